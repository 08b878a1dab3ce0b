//! A TXOP with one receiver at a time: one exchange, or a burst of them within a TXOP limit (10.23.2.8), and the
//! CF-End that gives back what is left of that.

use super::exchange::Exchange;
use super::shape::{Overrides, Powers, Shape, sequence_within};
use super::{Procedure, Step, width};
use crate::base::units::Time;
use crate::engine::frame::features::Features;
use crate::engine::frame::ids::{EdcafId, RadioId};
use crate::engine::frame::medium::Lanes;
use crate::engine::frame::parts::Parts;
use crate::engine::frame::plan::{GroupPlan, Path};
use crate::engine::frame::sightings::Sighting;
use crate::engine::frame::tracer::Subject;
use crate::engine::frame::traffic::{Fate, Lease};
use crate::engine::trace::{Event, FrameKind};

pub struct SingleUser {
    edcaf: EdcafId,
    start: Time,
    limits: Limits,
    overrides: Overrides,
    /// The exchange under way, or else the last.
    exchange: Exchange,
    /// The packets of the exchange under way.
    lease: Option<Lease>,
    /// When the receiver's first frame started, if it has. It is kept only where TXOPs are watched.
    first_answer: Time,
    /// It is kept only for a trace.
    delivered_bits: u64,
}

#[derive(Clone, Copy)]
pub struct Limits {
    /// Further exchanges may follow if they end by then.
    pub burst_end: Time,
    /// The end of the TXOP that this one talks over, if it must be over by then.
    pub reuse_end: Time,
}

impl Limits {
    /// Until when the frames on a path reserve the medium, whenever their exchange ends.
    #[inline(always)]
    fn reserved_until(self, plan: &GroupPlan, path: &Path) -> Time {
        if plan.features.has(Features::BURSTS) && path.announces_limit { self.burst_end } else { Time::ZERO }
    }
}

impl SingleUser {
    /// A TXOP that is long over, with the shape that its contender's first flow has in silence.
    pub fn none_yet(plan: &GroupPlan, edcaf: EdcafId) -> SingleUser {
        let path = plan.widest_path(plan.contenders[edcaf].flows.iter().next().expect("a contender has a flow"));
        let (mcs, long_ago) = (path.mcs_in_silence, Time::ZERO - Time::NEVER);
        let powers = Powers::new(path, path.full_powers[0]);
        let shape = Shape { flow: path.flow, path: path.id, mcs, sequence: path.rules.rates.of(mcs).fullest, powers };
        SingleUser {
            edcaf,
            start: long_ago,
            limits: Limits { burst_end: long_ago, reuse_end: Time::NEVER },
            overrides: Overrides::default(),
            exchange: Exchange::new(shape, long_ago, long_ago),
            lease: None,
            first_answer: Time::NEVER,
            delivered_bits: 0,
        }
    }

    #[inline(always)]
    pub(super) fn begin(
        parts: &mut Parts,
        plan: &GroupPlan,
        edcaf: EdcafId,
        shape: Shape,
        limits: Limits,
        overrides: Overrides,
    ) -> SingleUser {
        let start = parts.now;
        let exchange = Exchange::new(shape, start, limits.reserved_until(plan, &plan.paths[shape.path]));
        let mut txop = SingleUser {
            edcaf,
            start,
            limits,
            overrides,
            exchange,
            lease: None,
            first_answer: Time::NEVER,
            delivered_bits: 0,
        };
        txop.begin_exchange(parts, plan);
        txop
    }

    /// Begins a TXOP just like the last, which had one exchange.
    #[inline(always)]
    pub fn repeat(&mut self, parts: &mut Parts, plan: &GroupPlan) {
        self.start = parts.now;
        self.first_answer = Time::NEVER;
        self.exchange.repeat(parts.now);
        self.begin_exchange(parts, plan);
    }

    #[inline(always)]
    pub fn edcaf(&self) -> EdcafId {
        self.edcaf
    }

    #[inline(always)]
    pub fn exchange(&self) -> &Exchange {
        &self.exchange
    }

    #[inline(always)]
    pub fn exchange_mut(&mut self) -> &mut Exchange {
        &mut self.exchange
    }

    /// The radio whose frame comes next.
    #[inline(always)]
    pub fn next_sender(&self, plan: &GroupPlan) -> RadioId {
        self.exchange.next_sender(self.path(plan))
    }

    #[inline(always)]
    pub fn path<'a>(&self, plan: &'a GroupPlan) -> &'a Path {
        &plan.paths[self.exchange.shape().path]
    }

    #[inline(always)]
    fn begin_exchange(&mut self, parts: &mut Parts, plan: &GroupPlan) {
        let Shape { flow, sequence, .. } = *self.exchange.shape();
        let earlier = self.lease.replace(parts.traffic.lease(flow, sequence.mpdus));
        assert!(earlier.is_none(), "an exchange is settled before the next begins");
        if plan.has_rivals(self.edcaf) {
            parts.tallies.begin_airtime(plan.contenders[self.edcaf].bss, self.exchange.start());
        }
        self.show(parts, plan);
    }

    /// Tells those who watch TXOPs how this one stands.
    #[inline(always)]
    fn show(&self, parts: &mut Parts, plan: &GroupPlan) {
        if plan.features.has(Features::WATCHING) {
            let path = self.path(plan);
            let sighting = Sighting {
                first_frames: [self.start, self.first_answer],
                announced_end: self.exchange.announced_end(),
                ends: [path.sender(), path.receiver()],
                powers: self.exchange.shape().powers.of_ends,
                channels: path.channels,
                identity: parts.control.identity(self.edcaf),
            };
            parts.sightings.show(plan.contenders[self.edcaf].txop, sighting);
        }
    }

    /// Moves the exchange to a narrower path as its CTS starts (10.3.2.9). It gets that path's MCS, and keeps as many
    /// of its MPDUs as its limits then allow, but at least one.
    #[cold]
    fn narrow(&mut self, parts: &mut Parts, plan: &GroupPlan, width_mhz: u32) {
        let wide = *self.exchange.shape();
        let path = plan.path_within(wide.flow, width_mhz);
        let powers = wide.powers.carried_to(path);
        let rate = self.overrides.rate(parts, plan, path, powers.of_ends[0]);
        let frames = rate.frames.with_rts(true);
        // A sequence's length counts an RTS at its own control rate, which the one that was sent may not have had.
        let start = parts.now - plan.timing.sifs - rate.fullest.rts;
        let has_limit = plan.contenders[self.edcaf].txop_limit > Time::ZERO;
        let latest_end = if has_limit { self.limits.burst_end } else { self.limits.reuse_end };
        let within = |mpdus, room| sequence_within(parts, plan, (wide.flow, mpdus), &frames, room);
        let fitted = within(wide.sequence.mpdus, latest_end - start).or_else(|| within(1, Time::NEVER));
        let sequence = fitted.expect("one MPDU fits where there is no limit");
        let shape = Shape { flow: wide.flow, path: path.id, mcs: rate.mcs, sequence, powers };
        self.exchange.reshape(shape, start, self.limits.reserved_until(plan, path));
        self.lease.iter().for_each(|lease| parts.traffic.shorten(lease, sequence.mpdus));
        self.show(parts, plan);
    }

    /// Settles the packets of the exchange that has ended, and returns by how much the delivered ones fall short of full.
    #[inline(always)]
    fn settle_packets(&mut self, parts: &mut Parts, plan: &GroupPlan, is_at_limit: bool) -> u64 {
        let lease = self.lease.take().expect("an exchange has a lease until it is settled");
        let Parts { now, traffic, medium, trace, .. } = parts;
        if !traffic.keeps_packets() {
            return 0;
        }
        let sequence = &self.exchange.shape().sequence;
        let fate = if self.exchange.is_acknowledged() {
            let has_lost_any = self.exchange.mpdus_acknowledged() < sequence.mpdus;
            let lost = if has_lost_any { medium.received(self.path(plan).sender(), 0).lost_mpdus() } else { &[] };
            Fate::Acknowledged { lost, data_end: *now - sequence.answer - plan.timing.sifs }
        } else {
            Fate::Unanswered { is_at_limit }
        };
        traffic.settle(&plan.traffic, lease, fate, self.exchange.start()..*now, trace)
    }

    /// The next exchange of a burst, if one fits. It may serve another of the contender's flows, at the power that the
    /// TXOP began with, and on no more channels.
    fn next_shape(&self, parts: &mut Parts, plan: &GroupPlan, start: Time) -> Option<Shape> {
        parts.refresh_queue(plan, self.edcaf);
        let flow = parts.pick_flow(plan, self.edcaf)?;
        let path = plan.path_within(flow, self.path(plan).rules.width_mhz);
        let powers = self.exchange.shape().powers.carried_to(path);
        let rate = self.overrides.rate(parts, plan, path, powers.of_ends[0]);
        let packets = (flow, parts.traffic.sendable(&plan.traffic, flow));
        let frames = self.overrides.frames(plan, rate);
        let sequence = sequence_within(parts, plan, packets, &frames, self.limits.burst_end - start)?;
        Some(Shape { flow, path: path.id, mcs: rate.mcs, sequence, powers })
    }

    /// After a success within a TXOP limit: another exchange or a CF-End, if either fits. The last exchange is then tallied.
    fn continue_burst(&mut self, parts: &mut Parts, plan: &GroupPlan, unfilled_bits: u64) -> Option<Step> {
        let start = parts.now + plan.timing.sifs;
        if let Some(shape) = self.next_shape(parts, plan, start) {
            self.tally(parts, plan, start, unfilled_bits);
            let event = || Event::NextExchange { flow: plan.roster.flow(shape.flow), mcs: shape.mcs };
            parts.trace.note(start, Subject::Edcaf(self.edcaf), event);
            if shape.flow != self.exchange.shape().flow {
                self.first_answer = Time::NEVER;
            }
            self.exchange = Exchange::new(shape, start, self.limits.reserved_until(plan, &plan.paths[shape.path]));
            self.begin_exchange(parts, plan);
            return Some(Step::SendAt(start));
        }
        let frames = &self.path(plan).rules.rates.of(self.exchange.shape().mcs).frames;
        frames.truncates(self.limits.burst_end - parts.now, &plan.timing).then(|| {
            let airtime_end = start + plan.timing.cf_end + plan.access.edcafs[self.edcaf].aifs;
            self.tally(parts, plan, airtime_end, unfilled_bits);
            self.exchange.follow_with(FrameKind::CfEnd, parts.now, &plan.timing)
        })
    }

    /// An exchange's airtime lasts until the next one starts, or until the AIFS after the TXOP has ended.
    #[inline(always)]
    fn tally(&self, parts: &mut Parts, plan: &GroupPlan, airtime_end: Time, unfilled_bits: u64) {
        let entry = self.exchange.tallied(self.path(plan), airtime_end, unfilled_bits, self.opens());
        parts.tallies.add(self.exchange.shape().flow, entry);
        if plan.has_rivals(self.edcaf) {
            parts.tallies.end_airtime(plan.contenders[self.edcaf].bss, airtime_end);
        }
    }

    /// Whether its exchange is its first.
    #[inline(always)]
    fn opens(&self) -> bool {
        self.exchange.start() == self.start
    }

    #[inline(always)]
    fn end(&self, parts: &mut Parts) -> Step {
        let delivered_bits = self.delivered_bits as f64;
        parts.trace.note(parts.now, Subject::Edcaf(self.edcaf), || Event::TxopEnd { delivered_bits });
        Step::Done
    }

    #[cold]
    pub(super) fn report_start(&self, parts: &mut Parts, plan: &GroupPlan, reuse_level: Option<u8>) {
        let Shape { flow, mcs, powers, .. } = *self.exchange.shape();
        let rules = &self.path(plan).rules;
        let tx_power = rules.exact_power_dbm(powers.of_ends[0]);
        let grounds = parts.control.grounds(self.edcaf, reuse_level, parts.now);
        let subject = Subject::Edcaf(self.edcaf);
        if let Some(estimate) = grounds.estimate {
            let history = estimate.records.into_iter().map(|(time, sensed)| (time, sensed.dbm())).collect();
            let interference = (estimate.interference.0 > 0.0).then(|| estimate.interference.dbm());
            parts.trace.note(parts.now, subject, || Event::Power { history, interference, tx_power });
        }
        parts.trace.note(parts.now, subject, || Event::TxopStart {
            flow: plan.roster.flow(flow),
            tx_power,
            mcs,
            width_mhz: rules.width_mhz,
            reuse_level,
            obss_pd: grounds.obss_pd,
        });
    }
}

impl Procedure for SingleUser {
    #[inline(always)]
    fn send(&mut self, parts: &mut Parts, plan: &GroupPlan) -> Time {
        if plan.features.has(Features::BONDING) {
            if let Some(width_mhz) = self.exchange.take_narrowing() {
                self.narrow(parts, plan, width_mhz);
            } else if self.exchange.frame() == FrameKind::Rts {
                let width_mhz = width::narrowed_for_cts(&parts.medium, plan, self.path(plan), self.opens(), parts.now);
                self.exchange.expect_narrow_cts(width_mhz);
            }
        }
        if plan.features.has(Features::WATCHING) && self.exchange.frame().is_answer() && self.first_answer > parts.now {
            self.first_answer = parts.now;
            self.show(parts, plan);
        }
        self.exchange.send(parts, plan)
    }

    #[inline(always)]
    fn go_on(&mut self, parts: &mut Parts, plan: &GroupPlan) -> Step {
        self.exchange.go_on(parts, plan, self.edcaf)
    }

    fn lose_receiver(&mut self, now: Time, plan: &GroupPlan) -> Step {
        self.exchange.lose_receiver(now, &plan.timing)
    }

    #[inline(always)]
    fn settle(&mut self, parts: &mut Parts, plan: &GroupPlan) -> Step {
        let has_bursts = plan.features.has(Features::BURSTS);
        if has_bursts && self.exchange.frame() == FrameKind::CfEnd {
            return self.end(parts);
        }
        let (now, edcaf, flow) = (parts.now, self.edcaf, self.exchange.shape().flow);
        let (backoff, succeeded) = (&plan.access.edcafs[edcaf], self.exchange.is_acknowledged());
        let is_at_limit = parts.access.edcaf_mut(edcaf).count_attempt(succeeded, backoff);
        if plan.features.has(Features::RIVALS) && self.exchange.has_engaged() {
            let (block, lane) = self.path(plan).receiver().locate();
            parts.access.leave(self.path(plan).receiver());
            parts.medium.disturb(block, Lanes::only(lane));
        }
        let unfilled_bits = self.settle_packets(parts, plan, is_at_limit);
        if succeeded {
            parts.tallies.count_success(
                edcaf,
                plan.contenders[edcaf].bss,
                self.opens().then_some(flow),
                self.start..now,
            );
        }
        if plan.features.has(Features::SCHEDULING) {
            let gap = if self.opens() { backoff.aifs } else { plan.timing.sifs };
            parts.control.tell_scheduler(edcaf, flow, self.exchange.start() - gap..now, !succeeded && !is_at_limit);
        }
        if plan.has_policies(edcaf) || parts.trace.is_on() {
            let full_bits =
                u64::from(self.exchange.mpdus_acknowledged()) * u64::from(self.path(plan).rules.payload_bits);
            self.delivered_bits += full_bits - unfilled_bits;
            parts.tell_outcome(plan, edcaf, &self.exchange.outcome(full_bits - unfilled_bits, now));
        }
        if has_bursts
            && succeeded
            && self.limits.burst_end > now
            && let Some(step) = self.continue_burst(parts, plan, unfilled_bits)
        {
            return step;
        }
        self.tally(parts, plan, now + backoff.aifs, unfilled_bits);
        self.end(parts)
    }

    fn latest_end(&self, plan: &GroupPlan) -> Time {
        let timing = &plan.timing;
        let cf_end = if plan.features.has(Features::BURSTS) { timing.sifs + timing.cf_end } else { Time::ZERO };
        self.exchange.start() + self.exchange.shape().sequence.longest(timing) + cf_end
    }
}
