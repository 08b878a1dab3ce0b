//! How entries start, change each other and leave.

use super::air::Signal;
use super::edcaf::Entry;
use super::state::Engine;
use crate::base::units::{Dbm, Milliwatts, Time};
use crate::engine::agenda::Phase;
use crate::engine::trace::{Event, Observer};

impl<O: Observer> Engine<'_, O> {
    pub(super) fn start(&mut self, id: usize) {
        let (now, realism, edcaf) = (self.now, self.plan.realism, &mut self.edcafs[id]);
        let own = edcaf.plan;
        let Some(backlog) = own.backlog.as_ref().filter(|_| !self.air.is_sending(own)) else {
            // A higher category of the same node has taken this boundary.
            edcaf.draw_backoff(self.plan);
            self.timers.cancel(id);
            return self.report(id, |_| Event::InternalCollision);
        };
        let flow = backlog.pick(&mut edcaf.draws.stream);
        let link = &self.plan.links[flow];
        let reuse_level =
            link.rules.access.reuse.as_ref().and_then(|reuse| reuse.level(self.air.sensed(own, &own.neighbours)));
        let free_mhz = self.air.free_mhz(own, flow, reuse_level);
        let Some(width_mhz) = link.rules.choose_mhz(free_mhz, &mut edcaf.draws.stream) else {
            edcaf.draw_again(self.plan);
            self.timers.cancel(id);
            return self.changed.push(id);
        };
        let (rules, channels) = (link.rules.at(width_mhz), own.blocks.of(width_mhz));
        self.starts += 1;
        self.air.signals[id] = Signal { flow, channels, started: now, rank: self.starts, ..Signal::default() };
        let power = rules.access.power(reuse_level, |adaptation| self.air.interference(id, adaptation.sensing));

        let noticed = || self.air.at_receiver(id, |signal| signal.noticed_power);
        let disturbance = if rules.rates.follows_sinr { rules.noise + noticed() } else { rules.noise };
        let rate = rules.rates.choose(power * link.gain, disturbance);
        let ends_below = rules.access.ends_below(reuse_level);
        edcaf.entry = Entry::new(flow, rules, rate, ends_below, now);
        match realism.slotted {
            true => self.tallies[flow].attempts[usize::from(rate.fullest.has_rts)].all += 1,
            false => self.tallies[flow].unjudged_attempts += 1,
        }
        if !own.own_bss.is_empty() {
            self.airtimes[own.bss].begin(now);
        }
        self.set_power(id, power, !realism.slotted);
        if realism.slotted {
            self.timers.schedule(id, now + realism.notice_delay(), Phase::Between);
        } else if ends_below.is_some() {
            // Any other entry gets its end when it is judged.
            self.timers.cancel(id);
        }
        self.report(id, |engine| Event::TxopStart {
            flow,
            tx_power: Dbm(engine.edcafs[id].entry.power_dbm),
            mcs: rate.mcs,
            width_mhz,
            reuse_level,
            obss_pd: rules.access.reuse.as_ref().zip(reuse_level).map(|(reuse, level)| reuse.threshold_dbm(level)),
        });
    }

    pub(super) fn notice(&mut self, id: usize) {
        let signal = &mut self.air.signals[id];
        signal.noticed_power = signal.power;
        self.timers.schedule(id, self.edcafs[id].entry.ends, Phase::End);
        self.changed.push(id);
    }

    pub(super) fn leave(&mut self, id: usize) {
        let delivered_bits = self.close_entry(id);
        self.edcafs[id].draw_backoff(self.plan);
        self.timers.cancel(id);
        let signal = &mut self.air.signals[id];
        (signal.power, signal.noticed_power) = (Milliwatts::ZERO, Milliwatts::ZERO);
        self.changed.push(id);
        self.review_later_entries(id);
        self.report(id, |_| Event::TxopEnd { delivered_bits });
    }

    /// Tallies an entry up to now, and returns the bits that it has delivered.
    pub(super) fn close_entry(&mut self, id: usize) -> f64 {
        let (own, entry) = (&self.plan.edcafs[id], &mut self.edcafs[id].entry);
        if !own.own_bss.is_empty() {
            self.airtimes[own.bss].end(self.now, |from, to| self.measured.overlap(from, to));
        }
        entry.tally_until(self.now, &mut self.tallies);
        entry.credit(&mut self.tallies)
    }

    /// After departures, goes through the entries that depended on them in the order of their starts:
    /// an adaptive power is set again, and an SR entry that shares their departure ends with them.
    pub(super) fn review_entries(&mut self) {
        while let Some((_, id)) = self.to_review.pop() {
            let (edcaf, signal) = (&self.edcafs[id], self.air.signals[id]);
            let (rules, access) = (edcaf.entry.rules, &edcaf.entry.rules.access);
            if let Some(least) = edcaf.entry.ends_below {
                if signal.is_active() && self.air.earlier_power(id) < least {
                    self.leave(id);
                }
            } else if access.adaptation.is_some() && signal.is_active() {
                let power = access.power(None, |adaptation| self.air.interference(id, adaptation.sensing));
                if power != signal.power {
                    let edcaf = &mut self.edcafs[id];
                    edcaf.entry.tally_until(self.now, &mut self.tallies);
                    edcaf.entry.rate = rules.rates.choose(power * self.plan.links[signal.flow].gain, rules.noise);
                    self.set_power(id, power, signal.noticed_power > Milliwatts::ZERO);
                    self.review_later_entries(id);
                }
            }
        }
    }

    fn review_later_entries(&mut self, id: usize) {
        let rank = self.air.signals[id].rank;
        for other in &self.plan.edcafs[id].neighbours {
            let (signal, edcaf) = (&self.air.signals[other.contender], &self.edcafs[other.contender]);
            if signal.rank > rank && signal.is_active() {
                let adapts = edcaf.plan.rules.access.adaptation.is_some() && !self.plan.realism.held_power;
                let place = self.to_review.binary_search_by(|listed| signal.rank.cmp(&listed.0));
                if let (true, Err(place)) = (adapts || edcaf.entry.ends_below.is_some(), place) {
                    self.to_review.insert(place, (signal.rank, other.contender));
                }
            }
        }
    }

    fn set_power(&mut self, id: usize, power: Milliwatts, noticed: bool) {
        let (signal, edcaf) = (&mut self.air.signals[id], &mut self.edcafs[id]);
        signal.power = power;
        signal.noticed_power = if noticed { power } else { Milliwatts::ZERO };
        edcaf.entry.power_dbm = edcaf.entry.rules.power_dbm(power, self.decibels);
        self.changed.push(id);
    }

    /// Takes an active contender's SINR anew, and with it its rate, its fate and its end.
    pub(super) fn judge(&mut self, id: usize) {
        let (now, realism, signal, edcaf) = (self.now, self.plan.realism, self.air.signals[id], &mut self.edcafs[id]);
        let (link, rules) = (&self.plan.links[signal.flow], edcaf.entry.rules);
        edcaf.entry.tally_until(now, &mut self.tallies);
        let received = signal.power * link.gain;
        let disturbance = rules.noise + self.air.at_receiver(id, |other| other.power);
        let (sinr, entry) = (received / disturbance, &mut edcaf.entry);
        if rules.rates.follows_sinr && !realism.held_power {
            entry.rate = rules.rates.choose(received, disturbance);
        }
        entry.sinr_db = self.decibels.db(sinr);
        entry.good = entry.rate.is_decoded(received, sinr);

        let just_started = entry.pace == Time::ZERO;
        let may_fail = if realism.held_power { now < signal.started + entry.rate.fullest.rts } else { just_started };
        if may_fail && !entry.good && !entry.failed {
            entry.failed = realism.held_power;
            self.tallies[signal.flow].attempts[usize::from(entry.opened_with_rts)].failed +=
                u64::from(entry.counted && realism.slotted);
        }
        let succeeds = if realism.held_power { !entry.failed } else { entry.good };
        let pace = if succeeds { entry.rate.success } else { entry.rate.failure };
        if pace == entry.pace || (entry.ends_below.is_some() && !realism.held_power) {
            entry.pace = pace;
            return;
        }
        edcaf.entry.ends = if realism.held_power {
            signal.started + pace
        } else {
            let work_left = match just_started {
                false => (entry.ends - now).ns() / entry.pace.ns(),
                true if realism.fixed_durations => 1.0,
                true => edcaf.exponential(),
            };
            now + Time::from_ns(work_left * pace.ns())
        };
        edcaf.entry.pace = pace;
        if signal.noticed_power > Milliwatts::ZERO {
            self.timers.schedule(id, edcaf.entry.ends, Phase::End);
        }
    }
}
