//! The width of a TXOP that is about to start, and that of the CTS which answers its RTS.

use super::plan::GroupPlan;
use super::state::Mac;
use crate::access::BuiltIn;
use crate::engine::trace::FrameKind;
use crate::policy::Transmission;
use crate::units::{Milliwatts, Time};

impl Mac {
    /// Looks at the secondary channels, and applies the bonding rule. If that takes no block, the TXOP is declined.
    #[inline(always)]
    pub(super) fn choose_width(&mut self, plan: &GroupPlan, id: usize, flow: usize, chosen: &mut Transmission) {
        let (own, rules) = (&plan.edcafs[id], &plan.links[flow].rules);
        let threshold = rules.access.secondary_threshold(self.edcafs[id].ignorable.start, self.obss_pd(id, chosen));
        chosen.free_width_mhz = rules.free_mhz(&own.blocks, |channel| {
            let time = self.now - own.secondary_idle..self.now;
            self.medium.has_been(&plan.medium, (own.node, channel), time, |signals| {
                rules.access.finds_idle(signals, threshold)
            })
        });
        let width_mhz = rules.choose_mhz(chosen.free_width_mhz, &mut self.edcafs[id].draws.stream);
        chosen.width_mhz = width_mhz.unwrap_or(chosen.free_width_mhz);
        chosen.declined |= width_mhz.is_none();
    }

    /// The raised threshold that a TXOP starts under. Those that pay for it with their power raise it only when they do.
    #[inline(always)]
    fn obss_pd(&self, id: usize, chosen: &Transmission) -> Option<Milliwatts> {
        let ignorable = &self.edcafs[id].ignorable;
        match &self.policies[id].mechanism {
            BuiltIn::Sr(sr) => chosen.reuse_level.map(|level| sr.reuse.threshold(level)),
            BuiltIn::Polite(polite) => polite.ignored.map(|_| ignorable.end),
            _ => (ignorable.end > ignorable.start).then_some(ignorable.end),
        }
    }

    /// Has a receiver look at the secondary channels of an RTS that starts now, as they were before it (10.3.2.9).
    #[inline(always)]
    pub(super) fn sense_before_rts(&mut self, plan: &GroupPlan, id: usize) {
        let exchange = &mut self.edcafs[id].exchange;
        let link = &plan.links[exchange.link];
        let Some(check) = &link.cts_check else { return };
        // Within a TXOP, a PIFS would reach back to that TXOP's own frames.
        let since = if exchange.opens_txop() { self.now - check.secondary_idle } else { self.now };
        let threshold = check.access.secondary_threshold_at(None);
        let idle_mhz = link.rules.free_mhz(&plan.edcafs[id].blocks, |channel| {
            self.medium.has_been(&plan.medium, (link.receiver(), channel), since..self.now, |signals| {
                check.access.finds_idle(signals, threshold)
            })
        });
        exchange.narrowed_mhz = (idle_mhz < link.rules.width_mhz).then_some(idle_mhz);
    }

    /// Moves an exchange to a narrower link as its CTS starts. It gets that link's MCS, and keeps as many of its MPDUs
    /// as its limits then allow, but at least one.
    #[cold]
    pub(super) fn narrow(&mut self, plan: &GroupPlan, id: usize, width_mhz: u32) {
        let wide = &self.edcafs[id].exchange;
        let link = plan.link_within(wide.flow, width_mhz);
        let power = link.rules.access.full_power * wide.shares[0];
        let rate = self.choose_rate(plan, id, link, power);
        let frames = rate.frames.with_rts(true);
        // A sequence's length counts an RTS at its own control rate, which the one that was sent may not have had.
        let start = self.now - plan.timing.sifs - rate.fullest.rts;
        let latest_end = if plan.edcafs[id].txop_limit > Time::ZERO { wide.txop_end } else { wide.reuse_end };
        let within = |mpdus, room| self.sequence_within(plan, &frames, (wide.flow, mpdus), room);
        let fitted = within(wide.sequence.mpdus, latest_end - start).or_else(|| within(1, Time::NEVER));
        let sequence = fitted.expect("one MPDU fits where there is no limit");

        let exchange = &mut self.edcafs[id].exchange;
        (exchange.link, exchange.mcs, exchange.sequence) = (link.number, rate.mcs, sequence);
        (exchange.powers, exchange.announced_end) = (link.full_powers, start + sequence.length);
        if !exchange.has_full_power() {
            exchange.set_power(link, power, self.decibels);
        }
        exchange.limit_to(exchange.txop_end, link);
        exchange.follow_with(FrameKind::Cts, &plan.timing);
    }
}
