//! What a contender decides when its counter expires: the flow, the width, the power, the MCS and the A-MPDU.

use std::borrow::Cow;

use super::exchange::Exchange;
use super::plan::{GroupPlan, Link};
use super::state::Mac;
use crate::access::BuiltIn;
use crate::engine::frame::medium::{Lanes, locate};
use crate::engine::frame::traffic::Sent;
use crate::engine::trace::Event;
use crate::policy::Outcome;
use crate::radio::{Frames, Rate};
use crate::units::{Milliwatts, Time};

impl Mac {
    /// Lets the counters of a block that expire now start their TXOPs, the highest category first.
    #[inline(always)]
    pub(super) fn launch_expired(&mut self, plan: &GroupPlan, index: usize) {
        self.expiries.cancel(index);
        self.blocks[index].unscheduled = true;
        let holding_before = self.blocks[index].radios.holding;
        for category in 0..plan.categories {
            let expired = self.blocks[index].parts(plan).0[category].take_expired(self.now);
            if expired.any() {
                self.medium.disturb(index, expired);
            }
            for lane in expired {
                let id = self.blocks[index].countdowns(plan)[category].contender(lane);
                if category > 0 && self.blocks[index].radios.holding.has(lane) {
                    self.collide_internally(plan, id);
                } else {
                    self.launch(plan, id);
                }
            }
        }
        if plan.categories > 1 {
            // This boundary still counts for the other categories of a node that starts.
            self.freeze_at_once(plan, index, self.blocks[index].radios.holding - holding_before, self.now + Time(1));
        }
    }

    /// A higher category of the same node has taken this boundary, and the lower acts as after a failure.
    #[cold]
    fn collide_internally(&mut self, plan: &GroupPlan, id: usize) {
        self.report(plan, self.now, id, Event::InternalCollision);
        if self.edcafs[id].count_attempt(false, &plan.edcafs[id]) && plan.edcafs[id].drops_at_limit {
            self.settle_arrivals(plan, id);
            if let Some((flow, packets)) = self.traffic.pick(&plan.traffic, id, &mut self.edcafs[id].draws.stream) {
                let link = &plan.links[flow];
                let (rate, txop_limit) = (link.rules.rates.of(link.mcs), plan.edcafs[id].txop_limit);
                let of_sizes = self.sizes(plan, flow).map(|sizes| rate.frames.sized_opening(sizes, txop_limit).mpdus);
                let mpdus = of_sizes.unwrap_or(rate.fullest.mpdus.min(packets));
                self.give_up(plan, Sent { contender: id, flow, mpdus, time: self.now..self.now });
            }
        }
        self.tell_outcome(plan, id, Outcome::default());
        self.contend(plan, id);
    }

    #[inline(always)]
    fn launch(&mut self, plan: &GroupPlan, id: usize) {
        let (own, mut reuse_level) = (&plan.edcafs[id], None);
        if own.repeats_itself {
            self.edcafs[id].exchange.repeat(self.now);
        } else if !self.shape_txop(plan, id, &mut reuse_level) {
            return;
        }
        let (index, lane) = locate(own.node);
        self.blocks[index].radios.holding |= Lanes::only(lane);
        self.launched.push(id);
        if plan.has_rivals(own) {
            self.traffic.airtime(own.bss).begin(self.now);
        }
        if self.is_traced() {
            self.report_launch(plan, id, reuse_level);
        }
    }

    /// Sets up the first exchange, and says whether there is one. There is none without data, if a policy or the bonding
    /// rule declines, or for an SR TXOP with no room for a single MPDU.
    #[inline(always)]
    fn shape_txop(&mut self, plan: &GroupPlan, id: usize, reuse_level: &mut Option<u8>) -> bool {
        let Some((flow, packets)) = self.pick_flow(plan, id) else { return false };
        let (now, own, chosen) = (self.now, &plan.edcafs[id], self.ask_transmission(plan, id, flow));
        if (plan.has_policies || plan.is_bonded()) && chosen.declined {
            self.decline(plan, id);
            return false;
        }
        if plan.has_policies {
            (self.edcafs[id].forced_mcs, self.edcafs[id].forced_rts) = (chosen.mcs, chosen.rts);
        }
        let link = plan.link_within(flow, chosen.width_mhz.min(chosen.free_width_mhz));
        let access = &link.rules.access;
        let power = chosen.power.0 * access.narrowing;
        let rate = self.choose_rate(plan, id, link, power);
        let frames = self.frames_at(plan, id, rate);

        let is_fullest = packets >= rate.fullest.mpdus && matches!(frames, Cow::Borrowed(_));
        let mut sequence = match self.sizes(plan, flow) {
            Some(sizes) => frames.sized_opening(sizes, own.txop_limit),
            None if is_fullest => rate.fullest,
            None => frames.opening(packets, own.txop_limit),
        };
        let mut reuse_end = Time::NEVER;
        if chosen.ends_with_ignored
            && let Some(earliest) = self.view(plan, id).0.ignored_txops().map(|ignored| ignored.earliest)
        {
            let bound = self.edcafs[earliest].exchange.announced_end;
            let fitted = self.sequence_within(plan, &frames, (flow, sequence.mpdus), bound - now);
            if matches!(self.policies[id].mechanism, BuiltIn::Sr(_)) {
                self.traffic.count_sr_chance(flow, now, fitted.is_some());
            }
            let Some(fitted) = fitted else {
                self.wait_for_txop(plan, id, earliest);
                return false;
            };
            (sequence, reuse_end) = (fitted, bound);
        }

        let exchange = &mut self.edcafs[id].exchange;
        *exchange = Exchange { reuse_end, ..Exchange::new(flow, link, now, rate.mcs, sequence) };
        if power != access.full_power {
            exchange.set_power(link, power, self.decibels);
        }
        if plan.has_txop_limits {
            exchange.limit_to(reuse_end.min(now + own.txop_limit), link);
        }
        *reuse_level = chosen.reuse_level;
        true
    }

    #[inline(always)]
    pub(super) fn choose_rate<'a>(&self, plan: &GroupPlan, id: usize, link: &'a Link, power: Milliwatts) -> &'a Rate {
        let (rates, noise) = (&link.rules.rates, link.rules.noise);
        if plan.has_policies
            && let Some(mcs) = self.edcafs[id].forced_mcs.filter(|&mcs| rates.all()[usize::from(mcs)].is_allowed)
        {
            return rates.of(mcs);
        }
        let interference = match rates.follows_sinr {
            _ if rates.fixed_mcs.is_some() => return rates.of(link.mcs),
            false if power == link.full_powers[0] => return rates.of(link.mcs),
            false => Milliwatts::ZERO,
            true => self.medium.noticed_power(&plan.medium, link.receiver(), link.channels, self.now),
        };
        rates.of(rates.choose(power * link.gain, noise + interference).mcs.min(link.highest_mcs))
    }

    #[inline(always)]
    pub(super) fn frames_at<'a>(&self, plan: &GroupPlan, id: usize, rate: &'a Rate) -> Cow<'a, Frames> {
        let forced_rts = if plan.has_policies { self.edcafs[id].forced_rts } else { None };
        forced_rts.map_or(Cow::Borrowed(&rate.frames), |has_rts| Cow::Owned(rate.frames.with_rts(has_rts)))
    }

    /// The flow to serve and the most MPDUs that it has, or `None` if there is none.
    #[inline(always)]
    fn pick_flow(&mut self, plan: &GroupPlan, id: usize) -> Option<(usize, u32)> {
        let own = &plan.edcafs[id];
        if let Some(flow) = own.sole_backlog {
            return Some((flow, u32::MAX));
        }
        if own.has_queue {
            self.refresh_queue(plan, id);
            if let Some(arrival) = self.traffic.idle_until(&plan.traffic, id) {
                self.rest(plan, id, arrival);
                return None;
            }
        }
        loop {
            let picked = self.traffic.pick(&plan.traffic, id, &mut self.edcafs[id].draws.stream);
            if picked.is_some() || !self.draw_again(plan, id) {
                return picked;
            }
        }
    }

    #[cold]
    fn report_launch(&mut self, plan: &GroupPlan, id: usize, reuse_level: Option<u8>) {
        let (now, mechanism, exchange) = (self.now, &self.policies[id].mechanism, &self.edcafs[id].exchange);
        let (flow, mcs) = (plan.roster.flows[exchange.flow], exchange.mcs);
        let rules = &plan.links[exchange.link].rules;
        let (tx_power, width_mhz) = (rules.exact_power_dbm(exchange.powers[0]), rules.width_mhz);
        let obss_pd = match mechanism {
            BuiltIn::Sr(sr) => reuse_level.map(|level| sr.reuse.threshold_dbm(level)),
            BuiltIn::Polite(polite) => polite.ignored.map(|_| polite.threshold),
            _ => None,
        };
        if let Some((history, estimate)) = mechanism.grounds(now) {
            let history = history.into_iter().map(|(time, sensed)| (time, sensed.dbm())).collect();
            let interference = (estimate > Milliwatts::ZERO).then(|| estimate.dbm());
            self.report(plan, now, id, Event::Power { history, interference, tx_power });
        }
        self.report(plan, now, id, Event::TxopStart { flow, tx_power, mcs, width_mhz, reuse_level, obss_pd });
    }
}
