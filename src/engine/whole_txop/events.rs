//! The event loop of the TXOP engine.

use super::state::Engine;
use crate::analysis::stats::{Replication, Sample, Tally};
use crate::base::error::Result;
use crate::base::units::Time;
use crate::engine::agenda::Phase;
use crate::engine::replication::Measurable;
use crate::engine::trace::Observer;

impl<O: Observer> Engine<'_, O> {
    /// Lets each contender that a change can reach react to it, once.
    fn settle(&mut self) {
        self.round += 1;
        while let Some(source) = self.changed.pop() {
            self.react(source);
            for other in &self.plan.edcafs[source].neighbours {
                self.react(other.contender);
            }
        }
    }

    #[inline(always)]
    fn react(&mut self, id: usize) {
        if std::mem::replace(&mut self.settled_in[id], self.round) == self.round {
            return;
        }
        if self.air.signals[id].is_active() {
            return self.judge(id);
        }
        let edcaf = &mut self.edcafs[id];
        if !self.air.lets_count(edcaf.plan) {
            // A node knows of its own start at once, and the boundary of that instant has counted.
            let until = if self.plan.realism.slotted && self.air.is_sending(edcaf.plan) {
                self.now + Time(1)
            } else {
                self.now
            };
            let slot = self.plan.realism.slotted.then_some(self.plan.timing.slot);
            if edcaf.backoff.freeze(until, slot, edcaf.plan.rules.edca.countdown) {
                self.timers.cancel(id);
            }
        } else if let Some(expiry) = edcaf.backoff.resume(self.now) {
            self.timers.schedule(id, expiry, Phase::Start);
        }
    }

    fn active(&self) -> Vec<usize> {
        (0..self.edcafs.len()).filter(|&id| self.air.signals[id].is_active()).collect()
    }
}

impl<O: Observer> Measurable for Engine<'_, O> {
    fn advance_to(&mut self, stop: Time) -> Result<()> {
        loop {
            self.settle();
            let next = self.timers.next();
            self.now = next.time().min(stop);
            if self.now == stop {
                return Ok(());
            }
            while let Some(id) = self.timers.due(next) {
                match next.phase() {
                    Phase::End => self.leave(id),
                    Phase::Between => self.notice(id),
                    Phase::Start => self.start(id),
                }
                // Exponential backoffs never collide, even when two round to one nanosecond.
                if next.phase() == Phase::Start && !self.plan.realism.slotted {
                    break;
                }
            }
            self.review_entries();
        }
    }

    fn start_measuring(&mut self) {
        for id in self.active() {
            let entry = &mut self.edcafs[id].entry;
            (entry.tallied_until, entry.pending, entry.counted) = (self.now, (0.0, 0.0), false);
        }
        self.tallies.fill(Tally::default());
    }

    fn delivered_bits(&self) -> Vec<f64> {
        self.plan
            .bss
            .iter()
            .map(|(_, flows)| self.tallies[flows.clone()].iter().map(|tally| tally.bits).sum())
            .collect()
    }

    fn finish(mut self) -> Result<Replication> {
        self.active().into_iter().for_each(|id| _ = self.close_entry(id));
        let of_bss = self.plan.bss.iter().zip(&self.airtimes);
        let measured_ns = self.measured.length().ns();
        Ok(of_bss
            .map(|((_, flows), airtime)| {
                Sample::of_flows(&self.tallies[flows.clone()], airtime.measured_ns(), measured_ns, self.per_flow)
            })
            .collect())
    }
}
