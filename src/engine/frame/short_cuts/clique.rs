//! For a group of one block, in which a TXOP's first frame stops every other counter.
//!
//! A lone exchange then succeeds, and a collision fails, before anything else can happen. So the engine goes straight to
//! its end, without the agenda and without putting anything on the air.

use crate::base::units::{DecibelTable, Milliwatts, NOTICE, Time};
use crate::engine::agenda::{Agenda, Phase};
use crate::engine::frame::features::Features;
use crate::engine::frame::ids::{ById, Id, PathId, TxopId};
use crate::engine::frame::medium::{Changes, Decoders, Emission, Incoming, LANES, Lanes, Medium, MediumPlan};
use crate::engine::frame::parts::Parts;
use crate::engine::frame::plan::{GroupPlan, Path};
use crate::engine::frame::txop::{Exchange, SingleUser};
use crate::engine::trace::FrameKind;

const SUPPORTED: Features = Features::CATEGORIES
    .union(Features::RIVALS)
    .union(Features::FRAME_SENSING)
    .union(Features::BURSTS)
    .union(Features::QUEUES)
    .union(Features::SIZES)
    .union(Features::NUMBERING)
    .union(Features::SCHEDULING)
    .union(Features::BONDING)
    .union(Features::CONTROL_RATES)
    .union(Features::WATCHING)
    .union(Features::NOTICED_POWER);

/// By path: who is silenced by an exchange at full power, if that succeeds in silence and silences all contenders.
pub struct CliquePlan(ById<PathId, Option<Silenced>>);

#[derive(Clone, Copy)]
struct Silenced {
    /// The radios that overhear its first frame.
    hearers: Lanes,
    /// Whether they overhear its answers too, and so need no NAV to wait until its end.
    hear_answers: bool,
}

impl CliquePlan {
    /// `None` for a group that it does not serve.
    pub fn new(plan: &GroupPlan) -> Option<CliquePlan> {
        let medium = &plan.medium;
        let remembers_frames = medium.spectrum.as_ref().is_some_and(|spectrum| spectrum.memory > Time::ZERO);
        if !plan.features.are_among(SUPPORTED) || medium.listeners.len() > 1 || remembers_frames {
            return None;
        }
        let by_path: ById<_, _> = plan.paths.iter().map(|path| silenced_by(path, medium)).collect();
        by_path.iter().any(Option::is_some).then_some(CliquePlan(by_path))
    }
}

fn silenced_by(path: &Path, medium: &MediumPlan) -> Option<Silenced> {
    let listeners = &medium.listeners[0];
    let [of_rts, of_cts] =
        [FrameKind::Rts, FrameKind::Cts].map(|kind| medium.hearers_in_lone_block(path.emission(kind, 1.0)));
    let [sender, receiver] = [path.sender(), path.receiver()].map(|radio| Lanes::only(radio.index()));
    let is_simple = path.rules.answer_power.is_none()
        && path.rules.edca.txop_limit == Time::ZERO
        && medium.rows.spans(path.sender()).len() == 1;
    let all_wait = listeners.contending - of_rts.overhearing == sender
        && !(of_rts.overhearing - listeners.decode_in_silence).any()
        && !(of_cts.overhearing - of_rts.overhearing).any();
    let none_records = !(of_rts.recording | of_cts.recording).any();
    (is_simple && all_wait && none_records && succeeds_in_silence(path)).then(|| Silenced {
        hearers: of_rts.overhearing,
        hear_answers: !(listeners.contending - sender - receiver - of_cts.overhearing).any(),
    })
}

fn succeeds_in_silence(path: &Path) -> bool {
    let (signal, rate) = (path.full_powers[0] * path.gain, path.rules.rates.of(path.mcs_in_silence));
    path.ways.iter().all(|way| way.noise <= way.usable(signal) * way.inverse_sinr_for(rate.per_mcs_control_sinr))
        && path.ways[0].noise <= signal * (1.0 / rate.needed_sinr)
}

/// What frames that were never on the air have meant for the radios.
#[derive(Clone, Copy)]
pub struct Played {
    overheard: Lanes,
    decoded: Lanes,
}

impl Played {
    /// Every contender finds the medium idle, whatever that has noted meanwhile.
    #[inline(always)]
    pub fn in_place_of(self, medium: &mut Medium) -> Changes {
        medium.forget_changes();
        Changes { disturbed: Lanes::ALL, overheard: self.overheard, decoded: self.decoded, ..Changes::default() }
    }
}

/// The first frame of a TXOP, in a collision.
#[derive(Clone, Copy, Default)]
struct Collider {
    emission: Emission,
    receiver: Lanes,
    receiver_lane: usize,
    incoming: Incoming,
    /// The radios that overhear it. There are none until it has first collided.
    hearers: Lanes,
    /// Once it is judged: those of them that decode it, and the noise and interference at its receiver.
    decoders: Lanes,
    disturbance_dbm: f64,
}

pub struct Clique {
    /// The frame that each TXOP last collided with, which a TXOP that repeats itself need not work out again.
    colliders: ById<TxopId, Collider>,
    /// The TXOPs that have just collided, and when they time out.
    collided: Vec<TxopId>,
    timeout: Time,
    /// Nothing else is due until then.
    quiet_until: Time,
    /// The TXOPs of the last collision, if their timeout is on the agenda because a bystander starts before it.
    overtaken: Vec<TxopId>,
    decibels: &'static DecibelTable,
}

impl Clique {
    pub fn new(plan: &GroupPlan) -> Clique {
        let colliders =
            plan.clique.iter().flat_map(|_| (0..plan.first_edcafs.len()).map(|_| Collider::default())).collect();
        Clique {
            colliders,
            collided: Vec::new(),
            timeout: Time::NEVER,
            quiet_until: Time::ZERO,
            overtaken: Vec::new(),
            decibels: DecibelTable::shared(),
        }
    }

    /// If a timeout is all that the first frame of a TXOP would overlap, gives its time, and until when nothing else is due.
    /// It can then be [taken](Self::take_overtaken) early, since its TXOPs would find the medium busy.
    #[inline(always)]
    pub fn timeout_within<'a>(&mut self, plan: &GroupPlan, first: impl FnOnce() -> &'a Exchange) -> Option<[Time; 2]> {
        if self.overtaken.is_empty() {
            return None;
        }
        let first = first();
        let frame = first.start()..first.start() + first.frame_duration(&plan.timing);
        // A queue that is empty at the timeout could be woken during the frames.
        if !(frame.start < self.timeout && frame.contains(&self.timeout)) || plan.features.has(Features::QUEUES) {
            self.overtaken.clear();
        }
        (!self.overtaken.is_empty()).then_some([self.timeout, self.quiet_until])
    }

    pub fn take_overtaken(&mut self) -> Option<TxopId> {
        self.overtaken.pop()
    }

    /// Some frames go on the air, so more than a timeout may be due.
    #[inline(always)]
    pub fn forget_overtaken(&mut self) {
        self.overtaken.clear();
    }

    /// Plays the TXOPs that are `beginning` to the end of their frames, if it can. A lone one is then `settling`.
    #[inline(always)]
    pub fn play(
        &mut self,
        parts: &mut Parts,
        plan: &GroupPlan,
        txops: &mut ById<TxopId, SingleUser>,
        [beginning, settling]: [&mut Vec<TxopId>; 2],
        undisturbed_until: Time,
    ) -> Option<Played> {
        let clique = plan.clique.as_ref().filter(|_| parts.medium.is_silent() && !parts.trace.is_on())?;
        let is_lone = beginning.len() == 1;
        let first = *beginning.first()?;
        let overheard = match is_lone {
            true => sure_success(parts, plan, clique, txops[first].exchange(), undisturbed_until)?,
            false => self.judge_collision(plan, clique, txops, beginning, parts.now..undisturbed_until)?,
        };
        // A counter that is about to expire goes ahead, and the frames must then go on the air after all.
        if !parts.access.silence(&plan.access, overheard, parts.now, &mut parts.trace) {
            return None;
        }
        if is_lone {
            let exchange = txops[first].exchange_mut();
            exchange.succeed_in_silence(&plan.paths[exchange.shape().path]);
            parts.now = exchange.announced_end();
            std::mem::swap(beginning, settling);
            return Some(Played { overheard, decoded: overheard });
        }
        std::mem::swap(beginning, &mut self.collided);
        self.quiet_until = undisturbed_until;
        Some(Played { overheard, decoded: self.collide(parts, plan, txops) })
    }

    /// The radios that overhear any of the first frames, if those are alike and all lost, and time out undisturbed.
    #[inline(always)]
    fn judge_collision(
        &mut self,
        plan: &GroupPlan,
        clique: &CliquePlan,
        txops: &ById<TxopId, SingleUser>,
        ids: &[TxopId],
        undisturbed: std::ops::Range<Time>,
    ) -> Option<Lanes> {
        let common_course = course(txops[ids[0]].exchange(), plan);
        if plan.features.has(Features::BONDING) || undisturbed.start + common_course.1 >= undisturbed.end {
            return None;
        }
        let mut overheard = Lanes::NONE;
        for &id in ids {
            if course(txops[id].exchange(), plan) != common_course {
                return None;
            }
            if !(plan.contenders[txops[id].edcaf()].repeats_itself && self.colliders[id].hearers.any()) {
                self.colliders[id] = Collider::new(plan, clique, txops[id].exchange(), undisturbed.start)?;
            }
            overheard |= self.colliders[id].hearers;
        }
        self.are_all_lost(&plan.medium, ids).then_some(overheard)
    }

    /// The frames start together and end together, so their sum never changes, and each is judged once.
    #[inline(always)]
    fn are_all_lost(&mut self, medium: &MediumPlan, ids: &[TxopId]) -> bool {
        let mut sums = [Milliwatts::ZERO; LANES];
        let mut sending = Lanes::NONE;
        for &id in ids {
            let emission = &self.colliders[id].emission;
            medium
                .rows
                .apply(&mut sums, &medium.rows.spans(emission.sender)[0], emission.share, |sum, power| sum + power);
            sending |= Lanes::only(emission.sender.index());
        }
        for &id in ids {
            let collider = &mut self.colliders[id];
            let disturbance = sums[collider.receiver_lane % LANES] - collider.incoming.in_sum + collider.incoming.noise;
            // A receiver that sends hears its own frame too, which is left to the general case.
            if disturbance <= collider.incoming.header_limit || (sending & collider.receiver).any() {
                return false;
            }
            collider.disturbance_dbm = self.decibels.db(disturbance.0);
            collider.decoders = medium.decoders_in_lone_block(&collider.emission, collider.hearers - sending, &sums);
        }
        true
    }

    /// Goes on to the end of the frames, and returns the radios that decode any of them.
    #[inline(always)]
    fn collide(&mut self, parts: &mut Parts, plan: &GroupPlan, txops: &mut ById<TxopId, SingleUser>) -> Lanes {
        let first = txops[self.collided[0]].exchange();
        self.timeout = parts.now + first.shape().sequence.until_first_timeout(&plan.timing);
        parts.now += first.frame_duration(&plan.timing);
        let mut decoded = Lanes::NONE;
        for &id in &self.collided {
            let (exchange, collider) = (txops[id].exchange_mut(), &self.colliders[id]);
            exchange.fail_at_once(collider.disturbance_dbm, &plan.timing);
            if collider.decoders.any() {
                let reservation = exchange.reservation(&plan.paths[exchange.shape().path], &plan.timing, parts.now);
                let own_bss = collider.emission.own_bss.within(0);
                let decoders = Decoders { block: 0, lanes: collider.decoders, own_bss, addressees: collider.receiver };
                parts.access.overhear(&plan.access, reservation, decoders, parts.now, &mut parts.trace);
                decoded |= collider.decoders;
            }
        }
        decoded
    }

    /// After a collision, goes on to its timeout, at which the TXOPs are `settling`. If a bystander without NAV or EIFS
    /// starts before that, the agenda of `steps` takes over.
    #[inline(always)]
    pub fn end_collision(
        &mut self,
        parts: &mut Parts,
        plan: &GroupPlan,
        steps: &mut Agenda,
        settling: &mut Vec<TxopId>,
    ) -> Option<Played> {
        if self.collided.is_empty() {
            return None;
        }
        parts.access.finish_resuming(&plan.access, &mut parts.trace);
        if parts.access.next_expiry().time() < self.timeout {
            self.collided.iter().for_each(|id| steps.schedule(id.index(), self.timeout, Phase::End));
            std::mem::swap(&mut self.collided, &mut self.overtaken);
            self.collided.clear();
            return None;
        }
        parts.now = self.timeout;
        std::mem::swap(&mut self.collided, settling);
        Some(Played { overheard: Lanes::NONE, decoded: Lanes::NONE })
    }
}

/// How long an exchange's first frame lasts, and the wait for an answer that does not come.
#[inline(always)]
fn course(exchange: &Exchange, plan: &GroupPlan) -> (Time, Time) {
    (exchange.frame_duration(&plan.timing), exchange.shape().sequence.until_first_timeout(&plan.timing))
}

/// The radios that overhear a lone exchange, if it is sure to succeed while they all wait.
#[inline(always)]
fn sure_success(
    parts: &Parts,
    plan: &GroupPlan,
    clique: &CliquePlan,
    exchange: &Exchange,
    undisturbed_until: Time,
) -> Option<Lanes> {
    let shape = exchange.shape();
    let silenced = clique.0[shape.path]?;
    let receiver = plan.paths[shape.path].receiver();
    let is_gap_too_short = plan.timing.sifs + NOTICE <= plan.access.shortest_aifs;
    let others_wait = shape.sequence.has_rts || (silenced.hear_answers && is_gap_too_short);
    let answers = parts.access.may_answer_rts(receiver, parts.now)
        && !(plan.features.has(Features::RIVALS) && parts.access.is_occupied(receiver));
    let is_undisturbed = exchange.announced_end() < undisturbed_until;
    (others_wait && answers && is_undisturbed && shape.powers.are_full()).then_some(silenced.hearers)
}

impl Collider {
    #[inline(always)]
    fn new(plan: &GroupPlan, clique: &CliquePlan, exchange: &Exchange, now: Time) -> Option<Collider> {
        let (ppdu, part) = exchange.ppdu(plan, now);
        // A frame without a preamble has no header to lose.
        let has_header = part.payload.is_none_or(|payload| payload.time.start > now);
        let silenced = clique.0[exchange.shape().path].filter(|_| has_header && exchange.shape().powers.are_full())?;
        Some(Collider {
            emission: ppdu.emission,
            receiver: Lanes::only(part.to.index()),
            receiver_lane: part.to.index(),
            incoming: part.incoming,
            hearers: silenced.hearers,
            ..Collider::default()
        })
    }
}
