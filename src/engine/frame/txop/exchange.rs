//! One exchange: any RTS and CTS, the data and its answer, each a SIFS after the last, or the timeout that cuts it short.

use super::Step;
use super::shape::Shape;
use crate::analysis::stats::LinkQuality;
use crate::base::units::{Db, Time};
use crate::control::policy;
use crate::engine::frame::channel_access::Claim;
use crate::engine::frame::features::Features;
use crate::engine::frame::ids::{EdcafId, RadioId};
use crate::engine::frame::medium::{Incoming, Part, Payload, Ppdu, Reservation};
use crate::engine::frame::parts::Parts;
use crate::engine::frame::plan::{GroupPlan, Path};
use crate::engine::frame::tallies;
use crate::engine::frame::tracer::Subject;
use crate::engine::trace::{self, Event, FrameKind};
use crate::scenario::settings::Bonding;
use crate::scenario::timing::Timing;
use crate::wifi::Sequence;

pub struct Exchange {
    shape: Shape,
    start: Time,
    /// Until when its frames set a NAV.
    announced_end: Time,
    /// The frame that is on the air, or is to follow, or else was the last.
    frame: FrameKind,
    progress: Progress,
}

/// How an exchange has fared so far.
#[derive(Clone, Copy, Default)]
struct Progress {
    is_timing_out: bool,
    /// Whether its receiver is bound to it. That is noted only where the receiver could be doing something else.
    has_engaged: bool,
    /// The width that its CTS is yet to take, if the receiver found some channels of the RTS busy.
    narrowed_mhz: Option<u32>,
    got_cts: bool,
    sent_data: bool,
    /// The MPDUs that the receiver decoded. They count once its answer has been decoded too.
    mpdus_decoded: u32,
    is_acknowledged: bool,
    /// How long the sender has sent, and the receiver's noise and interference in dBm, integrated over that time.
    sent: Time,
    disturbance_dbm_ns: f64,
}

impl Exchange {
    /// An exchange whose frames announce at least `reserved_until`.
    #[inline(always)]
    pub fn new(shape: Shape, start: Time, reserved_until: Time) -> Exchange {
        Exchange {
            shape,
            start,
            announced_end: reserved_until.max(start + shape.sequence.length),
            frame: shape.sequence.first_frame(),
            progress: Progress::default(),
        }
    }

    /// Begins anew with the same shape.
    #[inline(always)]
    pub fn repeat(&mut self, start: Time) {
        self.start = start;
        self.announced_end = start + self.shape.sequence.length;
        self.frame = self.shape.sequence.first_frame();
        self.progress = Progress::default();
    }

    #[inline(always)]
    pub fn shape(&self) -> &Shape {
        &self.shape
    }

    #[inline(always)]
    pub fn start(&self) -> Time {
        self.start
    }

    #[inline(always)]
    pub fn announced_end(&self) -> Time {
        self.announced_end
    }

    #[inline(always)]
    pub fn frame(&self) -> FrameKind {
        self.frame
    }

    #[inline(always)]
    pub fn has_engaged(&self) -> bool {
        self.progress.has_engaged
    }

    #[inline(always)]
    pub fn is_acknowledged(&self) -> bool {
        self.progress.is_acknowledged
    }

    #[inline(always)]
    pub fn mpdus_acknowledged(&self) -> u32 {
        if self.progress.is_acknowledged { self.progress.mpdus_decoded } else { 0 }
    }

    /// The radio that sends its next frame, or whose backoff follows.
    #[inline(always)]
    pub fn next_sender(&self, path: &Path) -> RadioId {
        path.ways[usize::from(self.frame.is_answer() && !self.progress.is_timing_out)].from
    }

    #[inline(always)]
    pub fn frame_duration(&self, timing: &Timing) -> Time {
        match self.frame {
            FrameKind::Rts => self.shape.sequence.rts,
            FrameKind::Cts => self.shape.sequence.cts,
            FrameKind::Data => self.shape.sequence.data,
            FrameKind::Ack | FrameKind::BlockAck => self.shape.sequence.answer,
            FrameKind::CfEnd => timing.cf_end,
        }
    }

    /// What its frame, which ends at `end`, does to the NAV of those that decode it (9.2.5).
    #[inline(always)]
    pub fn reservation(&self, path: &Path, timing: &Timing, end: Time) -> Reservation {
        let until = self.announced_end;
        match self.frame {
            _ if !path.announces_nav(self.frame) || until <= end => Reservation::None,
            FrameKind::Rts => Reservation::OfRts {
                until,
                reset_at: end + timing.nav_timeout(self.shape.sequence.cts),
                exchange_end: self.start + self.shape.sequence.length,
            },
            FrameKind::CfEnd => Reservation::Ended,
            _ => Reservation::Until(until),
        }
    }

    /// Its frame, as a PPDU that starts now, and as its one receiver gets it.
    #[inline(always)]
    pub fn ppdu(&self, plan: &GroupPlan, now: Time) -> (Ppdu, Part) {
        let (kind, path) = (self.frame, &plan.paths[self.shape.path]);
        let end = usize::from(kind.is_answer());
        let (way, power) = (&path.ways[end], self.shape.powers.of_ends[end]);
        let time = now..now + self.frame_duration(&plan.timing);
        let signal = way.usable(power * path.gain);
        let mut emission = path.emission(kind, self.shape.powers.shares[end]);
        let mut incoming = Incoming {
            in_sum: plan.medium.rows.rounding.round(way.in_row * emission.share),
            noise: way.noise,
            noise_dbm: way.noise_dbm,
            header_limit: signal * way.inverse_control_sinr,
        };
        let mut payload = None;
        if kind == FrameKind::Data {
            let rate = path.rules.rates.of(self.shape.mcs);
            emission.payload_sinr = rate.per_mcs_sinr;
            payload = Some(Payload {
                time: rate.frames.payload_time(time.clone()),
                mpdus: self.shape.sequence.mpdus,
                limit: signal * (1.0 / rate.needed_sinr),
            });
        } else if plan.features.has(Features::CONTROL_RATES) && kind != FrameKind::CfEnd {
            emission.payload_sinr = path.rules.rates.of(self.shape.mcs).per_mcs_control_sinr;
            incoming.header_limit = signal * way.inverse_sinr_for(emission.payload_sinr);
        }
        let reservation = self.reservation(path, &plan.timing, time.end);
        let needs_primary_only =
            kind == FrameKind::Rts && plan.features.has(Features::BONDING) && path.cts_check.is_some();
        let part = Part { to: path.ways[1 - end].from, incoming, payload, needs_primary_only };
        (Ppdu { emission, kind, power, start: time.start, end: time.end, reservation }, part)
    }

    /// Hands its frame to the medium, and returns when that ends.
    #[inline(always)]
    pub fn send(&self, parts: &mut Parts, plan: &GroupPlan) -> Time {
        let (ppdu, part) = self.ppdu(plan, parts.now);
        let (sender, end) = (ppdu.emission.sender, ppdu.end);
        parts.medium.prepare(ppdu, [part]);
        if self.frame == FrameKind::Data
            && let Some(sizes) = parts.traffic.sizes(&plan.traffic, self.shape.flow)
        {
            let wrapping = plan.paths[self.shape.path].rules.rates.of(self.shape.mcs).frames.wrapping;
            parts.medium.lay_out_mpdus(sender, 0, wrapping.psdu_bits(sizes.take(self.shape.sequence.mpdus as usize)));
        }
        end
    }

    /// Decides what follows the frame, or the timeout, that ends now.
    #[inline(always)]
    pub fn go_on(&mut self, parts: &mut Parts, plan: &GroupPlan, edcaf: EdcafId) -> Step {
        if self.progress.is_timing_out {
            return Step::Settle;
        }
        let (now, path) = (parts.now, &plan.paths[self.shape.path]);
        let sender = self.next_sender(path);
        parts.medium.conclude(&plan.medium, sender, now);
        if parts.trace.is_on() {
            self.report_frame(parts, plan, edcaf);
        }
        let received = parts.medium.received(sender, 0);
        let is_decoded = received.is_header_decoded();
        if !self.frame.is_answer() {
            self.progress.sent += self.frame_duration(&plan.timing);
            self.progress.disturbance_dbm_ns += received.disturbance_dbm_ns();
        }
        match self.frame {
            FrameKind::Rts => {
                // The RTS of a static sender is answered on its whole width or not at all (10.3.2.9).
                let lacks_channels = self.progress.narrowed_mhz.is_some() && path.rules.bonding == Bonding::Static;
                let is_willing = is_decoded && !lacks_channels && parts.access.may_answer_rts(path.receiver(), now);
                self.await_answer(parts, plan, edcaf, FrameKind::Cts, is_willing)
            }
            FrameKind::Cts if is_decoded => {
                self.progress.got_cts = true;
                self.follow_with(FrameKind::Data, now, &plan.timing)
            }
            FrameKind::Data => {
                self.progress.sent_data = true;
                self.progress.mpdus_decoded = received.mpdus_decoded();
                let answer = if self.shape.sequence.has_block_ack { FrameKind::BlockAck } else { FrameKind::Ack };
                self.await_answer(parts, plan, edcaf, answer, self.progress.mpdus_decoded > 0)
            }
            FrameKind::Ack | FrameKind::BlockAck => {
                self.progress.is_acknowledged = is_decoded;
                Step::Settle
            }
            FrameKind::Cts | FrameKind::CfEnd => Step::Settle,
        }
    }

    #[inline(always)]
    fn await_answer(
        &mut self,
        parts: &mut Parts,
        plan: &GroupPlan,
        edcaf: EdcafId,
        answer: FrameKind,
        is_willing: bool,
    ) -> Step {
        let step = self.follow_with(answer, parts.now, &plan.timing);
        let path = &plan.paths[self.shape.path];
        // Where only one radio of a BSS contends, its receiver has nothing else to do.
        let is_free = !plan.features.has(Features::RIVALS) || path.own_bss.is_empty() || self.progress.has_engaged;
        if is_willing && !is_free {
            let claim = Claim {
                txop: plan.contenders[edcaf].txop,
                radio: path.receiver(),
                received: self.shape.powers.of_ends[0] * path.gain,
                identity: parts.control.identity(edcaf),
            };
            self.progress.has_engaged = parts.access.engage(&plan.access, claim, parts.now, &mut parts.trace);
        }
        if is_willing && (is_free || self.progress.has_engaged) { step } else { self.time_out(parts.now, &plan.timing) }
    }

    #[inline(always)]
    pub fn follow_with(&mut self, kind: FrameKind, now: Time, timing: &Timing) -> Step {
        self.frame = kind;
        Step::SendAt(now + timing.sifs)
    }

    /// The answer that was to follow does not come (10.3.2.9, 10.3.2.11).
    #[inline(always)]
    pub fn time_out(&mut self, now: Time, timing: &Timing) -> Step {
        let Sequence { cts, answer, .. } = self.shape.sequence;
        self.progress.is_timing_out = true;
        Step::AwaitUntil(
            now + if self.frame == FrameKind::Cts { timing.cts_timeout(cts) } else { timing.timeout(answer) },
        )
    }

    pub fn lose_receiver(&mut self, now: Time, timing: &Timing) -> Step {
        assert!(self.progress.has_engaged && self.frame.is_answer(), "only an awaited answer can be lost");
        self.progress.has_engaged = false;
        self.time_out(now, timing)
    }

    #[inline(always)]
    pub fn expect_narrow_cts(&mut self, width_mhz: Option<u32>) {
        self.progress.narrowed_mhz = width_mhz;
    }

    /// The width that it must take before its next frame, which is then a CTS.
    #[inline(always)]
    pub fn take_narrowing(&mut self) -> Option<u32> {
        self.progress.narrowed_mhz.take()
    }

    /// Goes on with another shape, whose frames would have begun at `start`.
    pub fn reshape(&mut self, shape: Shape, start: Time, reserved_until: Time) {
        self.shape = shape;
        self.announced_end = reserved_until.max(start + shape.sequence.length);
    }

    /// It keeps its powers under a revised plan.
    pub fn revise(&mut self, plan: &GroupPlan) {
        self.shape.powers = self.shape.powers.against(&plan.paths[self.shape.path]);
    }

    /// Takes the outcome that its frames would have had, with nothing else on the air.
    #[inline(always)]
    pub fn succeed_in_silence(&mut self, path: &Path) {
        let Sequence { has_rts, rts, data, mpdus, .. } = self.shape.sequence;
        let rts = if has_rts { rts } else { Time::ZERO };
        let noise_dbm = path.ways[0].noise_dbm;
        self.progress = Progress {
            got_cts: has_rts,
            sent_data: true,
            mpdus_decoded: mpdus,
            is_acknowledged: true,
            sent: rts + data,
            disturbance_dbm_ns: noise_dbm * rts.ns() + noise_dbm * data.ns(),
            ..Progress::default()
        };
    }

    /// Takes the outcome of a first frame that is lost under a steady disturbance.
    #[inline(always)]
    pub fn fail_at_once(&mut self, disturbance_dbm: f64, timing: &Timing) {
        let sent = self.frame_duration(timing);
        self.progress = Progress {
            is_timing_out: true,
            sent_data: self.frame == FrameKind::Data,
            sent,
            disturbance_dbm_ns: disturbance_dbm * sent.ns(),
            ..Progress::default()
        };
    }

    /// How it has ended, as far as its sender knows.
    pub fn outcome(&self, delivered_bits: u64, now: Time) -> policy::Outcome {
        policy::Outcome {
            succeeded: self.progress.is_acknowledged,
            answered: self.progress.got_cts | self.progress.is_acknowledged,
            mpdus: self.shape.sequence.mpdus,
            mpdus_acknowledged: self.mpdus_acknowledged(),
            delivered_bits,
            duration_ns: (now - self.start).0 as u64,
        }
    }

    /// What it adds to its flow's tally. Its acknowledged MPDUs fall short of full packets by `unfilled_bits`.
    #[inline(always)]
    pub fn tallied(&self, path: &Path, airtime_end: Time, unfilled_bits: u64, opens_txop: bool) -> tallies::Entry {
        let Shape { mcs, sequence, powers, .. } = self.shape;
        let sinr_db = powers.sender_dbm - path.loss.0 - self.progress.disturbance_dbm_ns / self.progress.sent.ns();
        tallies::Entry {
            airtime: self.start..airtime_end,
            quality: LinkQuality::new(path.rules.rates.of(mcs), sinr_db, powers.sender_dbm),
            mpdus: sequence.mpdus,
            mpdus_acknowledged: self.mpdus_acknowledged(),
            payload_bits: path.rules.payload_bits,
            unfilled_bits,
            opens_txop,
            sent_rts: sequence.has_rts,
            sent_data: self.progress.sent_data,
            was_answered: self.progress.got_cts | self.progress.is_acknowledged,
        }
    }

    #[cold]
    fn report_frame(&self, parts: &mut Parts, plan: &GroupPlan, edcaf: EdcafId) {
        let Shape { flow, mcs, sequence, powers, .. } = self.shape;
        let path = &plan.paths[self.shape.path];
        let sender = self.next_sender(path);
        let received = parts.medium.received(sender, 0);
        let payload = (self.frame == FrameKind::Data).then(|| trace::Payload {
            mcs,
            mpdus: sequence.mpdus,
            mpdus_decoded: received.mpdus_decoded(),
            numbers: parts.traffic.leased_numbers(flow),
            lost: if received.is_header_decoded() {
                received.lost_mpdus().into()
            } else {
                std::iter::once(0..sequence.mpdus).collect()
            },
        });
        let power = powers.of_ends[usize::from(self.frame.is_answer())];
        let duration = self.frame_duration(&plan.timing);
        let frame = trace::Frame {
            kind: self.frame,
            flow: plan.roster.flow(flow),
            duration,
            width_mhz: path.rules.width_mhz,
            tx_power: path.rules.exact_power_dbm(power),
            lowest_sinr_db: Db::from_ratio((power * path.gain / received.peak_disturbance()).max(f64::MIN_POSITIVE)).0,
            decoded: payload.as_ref().map_or(received.is_header_decoded(), |payload| payload.mpdus_decoded > 0),
            payload,
        };
        parts.trace.note(parts.now - duration, Subject::Frame(sender, edcaf), || Event::Frame(frame));
    }
}
