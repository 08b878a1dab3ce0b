//! Asking each contender's policies, and telling them what happens.
//!
//! A contender has a mechanism, which is called directly. It may also have a rule of `mac.backoff` and a policy of the
//! user's, which are called after it, in that order.

use super::plan::{GroupPlan, Link};
use super::policies::Policies;
use super::state::Mac;
use super::view::View;
use crate::access::BuiltIn;
use crate::engine::frame::medium::{LANES, Lanes, locate};
use crate::error::Error;
use crate::policy::{Interests, Node, Outcome, Overheard, Policy, Power, Transmission};
use crate::scenario::keys::LEAST_POWER_DBM;
use crate::units::Dbm;

impl Mac {
    #[inline(always)]
    pub(super) fn view<'a>(&'a mut self, plan: &'a GroupPlan, id: usize) -> (View<'a>, &'a mut Policies) {
        let Mac { now, edcafs, medium, traffic, requests, policies, .. } = self;
        (View { plan, id, now: *now, edcafs, medium, traffic, requests, rule: None }, &mut policies[id])
    }

    /// Lets `call` at a contender's policies unless one has failed, and then sees to what they have asked for.
    fn with_policies<T>(
        &mut self,
        plan: &GroupPlan,
        id: usize,
        call: impl for<'a> FnOnce(&'a mut Policies, View<'a>) -> T,
    ) -> Option<T> {
        let Policies { rule, users, .. } = &self.policies[id];
        if (rule.is_none() && users.is_none()) || self.failure.is_some() {
            return None;
        }
        let (view, policies) = self.view(plan, id);
        let answer = call(policies, view);
        if let Some(source) = self.requests.failure.take() {
            let policy = self.policies[id].with_state().last().map(|own| own.name.clone()).unwrap_or_default();
            self.failure = Some(Error::Policy { policy, node: plan.edcafs[id].node_name.clone(), source });
        }
        self.grant_thresholds(plan, id);
        Some(answer)
    }

    /// Calls each of a contender's policies that `wants` the call.
    fn call(
        &mut self,
        plan: &GroupPlan,
        id: usize,
        wants: impl Fn(Interests) -> bool,
        mut call: impl FnMut(&mut dyn Policy, &mut Node),
    ) {
        self.with_policies(plan, id, |policies, mut view| {
            for own in policies.with_state().filter(|own| wants(own.interests)) {
                call(own.policy.as_mut(), &mut Node(&mut view));
            }
        });
    }

    fn grant_thresholds(&mut self, plan: &GroupPlan, id: usize) {
        if let Some(thresholds) = self.requests.thresholds.take() {
            self.set_thresholds(plan, plan.edcafs[id].node, thresholds);
        }
    }

    pub(super) fn start_policies(&mut self, plan: &GroupPlan, id: usize) {
        let (mut view, policies) = self.view(plan, id);
        let mut is_recording = policies.mechanism.start(&mut Node(&mut view)).sensed;
        self.with_policies(plan, id, |policies, mut view| {
            for own in policies.with_state() {
                own.interests = own.policy.start(&mut Node(&mut view));
                is_recording |= own.interests.sensed;
            }
        });
        if is_recording {
            self.medium.start_recording(plan.edcafs[id].node);
        }
    }

    /// `None` if the contender has no policy of its own.
    #[inline(never)]
    pub(super) fn ask_backoff(&mut self, plan: &GroupPlan, id: usize) -> Option<u32> {
        self.with_policies(plan, id, |Policies { rule, users, .. }, view| {
            let mut view = View { rule: rule.as_deref_mut(), ..view };
            let mut node = Node(&mut view);
            users.as_mut().map(|users| users.policy.backoff(&mut node)).or_else(|| node.ruled_backoff())
        })?
    }

    /// Lets the mechanism, the bonding rule and then any policy shape a TXOP.
    #[inline(always)]
    pub(super) fn ask_transmission(&mut self, plan: &GroupPlan, id: usize, flow: usize) -> Transmission {
        let (link, power) = (&plan.links[flow], self.edcafs[id].full_power);
        let usual = || Transmission {
            power,
            mcs: None,
            rts: None,
            ends_with_ignored: false,
            declined: false,
            width_mhz: link.rules.width_mhz,
            free_width_mhz: link.rules.width_mhz,
            receiver: link.receiver_id,
            loss_db: link.loss.0 - link.rules.spread.0,
            reuse_level: None,
        };
        let (view, policies) = self.view(plan, id);
        let mut transmission = policies.mechanism.transmit(|| view, usual);
        if plan.is_bonded() {
            self.choose_width(plan, id, flow, &mut transmission);
        }
        if plan.has_policies { self.ask_own_policy(plan, id, link, transmission) } else { transmission }
    }

    #[inline(never)]
    fn ask_own_policy(&mut self, plan: &GroupPlan, id: usize, link: &Link, mut chosen: Transmission) -> Transmission {
        let (unchanged, full_power) = (chosen.clone(), self.edcafs[id].full_power);
        let ask = |policy: &mut dyn Policy, node: &mut Node| {
            policy.transmit(node, &mut chosen);
            impossibility(&chosen, link).into_iter().for_each(|cause| node.fail(cause));
        };
        self.call(plan, id, |_| true, ask);
        chosen.power = Power::from_mw(chosen.power.mw().min(full_power.mw()));
        chosen.free_width_mhz = unchanged.free_width_mhz;
        if self.failure.is_some() { unchanged } else { chosen }
    }

    #[inline(never)]
    pub(super) fn tell_outcome(&mut self, plan: &GroupPlan, id: usize, outcome: Outcome) {
        let (mut view, policies) = self.view(plan, id);
        if let BuiltIn::Polite(polite) = &mut policies.mechanism {
            polite.outcome(&mut Node(&mut view), &outcome);
            let threshold = polite.threshold;
            for sibling in &mut self.policies[plan.contenders_of(plan.edcafs[id].node)] {
                if let BuiltIn::Polite(polite) = &mut sibling.mechanism {
                    polite.threshold = threshold;
                }
            }
            self.grant_thresholds(plan, id);
        }
        self.call(plan, id, |_| true, |policy, node| policy.outcome(node, &outcome));
    }

    /// Tells some nodes of a block, in each of their categories, what they sense of other BSSs now.
    #[inline(always)]
    pub(super) fn tell_sensed(&mut self, plan: &GroupPlan, index: usize, lanes: Lanes) {
        let Mac { now, edcafs, medium, traffic, requests, policies, blocks, .. } = self;
        let (edcafs, policies, medium) = (&mut edcafs[..], &mut policies[..], &*medium);
        let interference = medium.foreign_power(&plan.medium, index);
        for countdowns in blocks[index].countdowns(plan) {
            for lane in lanes & countdowns.present {
                let id = countdowns.contender(lane);
                let is_per_channel = plan.medium.receivers.sense_frames || plan.is_bonded();
                let widening = if is_per_channel { plan.edcafs[id].access.widening } else { 1.0 };
                let mut view = View { plan, id, now: *now, edcafs, medium, traffic, requests, rule: None };
                policies[id].mechanism.sensed(&mut Node(&mut view), Power(interference(lane) * widening));
            }
        }
        if plan.has_policies {
            self.tell_own_policies_sensed(plan, index, lanes);
        }
    }

    #[inline(never)]
    fn tell_own_policies_sensed(&mut self, plan: &GroupPlan, index: usize, lanes: Lanes) {
        self.for_contenders(plan, index, lanes, |mac, id, lane| {
            let interference =
                Power(mac.medium.foreign_power(&plan.medium, index)(lane) * plan.edcafs[id].access.widening);
            mac.call(plan, id, |interests| interests.sensed, |policy, node| policy.sensed(node, interference));
        });
    }

    /// Tells those that have decoded a contender's frame, which has just left the air.
    #[inline(never)]
    pub(super) fn tell_overheard(&mut self, plan: &GroupPlan, sender: usize) {
        let (emission, exchange) = (self.medium.frame(sender).emission, &self.edcafs[sender].exchange);
        let (kind, duration_ns) = (exchange.frame, exchange.frame_duration().0 as u64);
        while let Some((index, lanes)) = self.decoders.pop() {
            self.for_contenders(plan, index, lanes, |mac, id, lane| {
                let frame = || Overheard {
                    kind,
                    sender: plan.roster.nodes[emission.sender],
                    receiver: plan.roster.nodes[emission.receiver],
                    is_own_bss: plan.edcafs[id].bss == plan.edcafs[sender].bss,
                    power: Power(plan.medium.rows.between(emission.sender, index * LANES + lane, emission.share)),
                    duration_ns,
                };
                mac.tell(plan, id, |interests| interests.overheard, |policy, node| policy.overheard(node, &frame()));
            });
        }
    }

    /// Tells those of a category that have just frozen, if they had begun to count and had not run out.
    #[inline(never)]
    pub(super) fn tell_interrupted(&mut self, plan: &GroupPlan, index: usize, category: usize, frozen: Lanes) {
        for lane in frozen {
            let countdowns = &self.blocks[index].countdowns(plan)[category];
            let noticed_at = countdowns.noticed_at[lane];
            if countdowns.first_boundary[lane] < noticed_at && noticed_at <= countdowns.expiry[lane] {
                let id = countdowns.contender(lane);
                self.tell(plan, id, |interests| interests.interrupted, |policy, node| policy.interrupted(node));
            }
        }
    }

    /// For the events after which a policy may want a new counter.
    fn tell(
        &mut self,
        plan: &GroupPlan,
        id: usize,
        wants: fn(Interests) -> bool,
        tell: impl FnMut(&mut dyn Policy, &mut Node),
    ) {
        self.requests.restarts_backoff = false;
        self.call(plan, id, wants, tell);
        let ((index, lane), own) = (locate(plan.edcafs[id].node), &plan.edcafs[id]);
        if self.requests.restarts_backoff && self.blocks[index].countdowns(plan)[own.category].frozen.has(lane) {
            self.draw_counter(plan, id);
            let now = self.now;
            self.countdowns_of(plan, id).0.hold(lane, now);
        }
    }

    fn for_contenders(
        &mut self,
        plan: &GroupPlan,
        index: usize,
        lanes: Lanes,
        mut visit: impl FnMut(&mut Mac, usize, usize),
    ) {
        for category in 0..plan.categories {
            for lane in lanes & self.blocks[index].countdowns(plan)[category].present {
                let id = self.blocks[index].countdowns(plan)[category].contender(lane);
                visit(self, id, lane);
            }
        }
    }
}

fn impossibility(chosen: &Transmission, link: &Link) -> Option<String> {
    let (rates, least_dbm) = (link.rules.rates.all(), LEAST_POWER_DBM);
    let has_mcs = |mcs: u8| rates.get(usize::from(mcs)).is_some_and(|rate| rate.is_allowed);
    match chosen.mcs {
        _ if chosen.declined => None,
        _ if chosen.power.mw().is_nan() || chosen.power.0 < Dbm(least_dbm).threshold() => {
            Some(format!("it chose a power of {} dBm; a power is {least_dbm} dBm or more", chosen.power.dbm()))
        }
        _ if link.rules.widths().all(|rules| rules.width_mhz != chosen.width_mhz) => {
            let allowed = Vec::from_iter(link.rules.widths().map(|rules| rules.width_mhz));
            let why = if link.narrower.is_none() { "; to narrow, it needs a primary_channel and bonding" } else { "" };
            Some(format!("it chose a width of {} MHz, and this link has {allowed:?}{why}", chosen.width_mhz))
        }
        Some(mcs) if !has_mcs(mcs) => {
            let allowed = Vec::from_iter((0..rates.len() as u8).filter(|&mcs| has_mcs(mcs)));
            Some(format!("it chose MCS {mcs}, and this link has {allowed:?}"))
        }
        _ => None,
    }
}
