//! Asking a contender's mechanism and policies, telling them what happens, and seeing to what they ask for.

use std::sync::Arc;

use super::policies::Policies;
use super::view::View;
use super::{Control, LiveSettings};
use crate::base::error::Error;
use crate::base::units::{Milliwatts, Time};
use crate::control::BuiltIn;
use crate::control::policy::{Interests, Node, Outcome, Overheard, Policy, Power, Transmission};
use crate::engine::frame::channel_access::{ChannelAccess, Counter};
use crate::engine::frame::features::Features;
use crate::engine::frame::ids::{ById, EdcafId, RadioId, TxopId};
use crate::engine::frame::medium::{Lanes, Medium};
use crate::engine::frame::plan::{GroupPlan, Path};
use crate::engine::frame::sightings::Sightings;
use crate::engine::frame::tracer::Tracer;

pub struct Controlling<'a> {
    control: &'a mut Control,
    plan: &'a GroupPlan,
    now: Time,
    medium: &'a mut Medium,
    access: &'a mut ChannelAccess,
    sightings: &'a Sightings,
    trace: &'a mut Tracer,
}

impl<'a> Controlling<'a> {
    #[inline(always)]
    pub fn new(
        control: &'a mut Control,
        plan: &'a GroupPlan,
        now: Time,
        medium: &'a mut Medium,
        access: &'a mut ChannelAccess,
        sightings: &'a Sightings,
        trace: &'a mut Tracer,
    ) -> Controlling<'a> {
        Controlling { control, plan, now, medium, access, sightings, trace }
    }

    #[inline(always)]
    fn view(&mut self, edcaf: EdcafId) -> (View<'_>, &mut BuiltIn, &mut ById<EdcafId, Policies>) {
        let Controlling { control, plan, now, medium, access, sightings, .. } = self;
        let Control { mechanisms, settings, requests, policies, .. } = control;
        let view = View { plan, edcaf, now: *now, settings, access, medium, sightings, requests, rule: None };
        (view, &mut mechanisms[edcaf], policies)
    }

    /// Lets `call` at a contender's policies unless one has failed, and then sees to what they have asked for.
    fn with_policies<T>(
        &mut self,
        edcaf: EdcafId,
        call: impl for<'b> FnOnce(&'b mut Policies, View<'b>) -> T,
    ) -> Option<T> {
        if !self.plan.has_policies(edcaf) || !self.control.policies[edcaf].any(|_| true) || self.control.has_failed() {
            return None;
        }
        let (view, _, policies) = self.view(edcaf);
        let answer = call(&mut policies[edcaf], view);
        if let Some(source) = self.control.requests.failure.take() {
            let policy = self.control.policies[edcaf].each().last().map(|last| last.name.clone()).unwrap_or_default();
            let node = self.plan.control[edcaf].node_name.to_string();
            self.control.failure = Some(Error::Policy { policy, node, source });
        }
        self.grant_thresholds(edcaf);
        Some(answer)
    }

    /// Calls each of a contender's policies that `wants` the call.
    fn call(&mut self, edcaf: EdcafId, wants: fn(Interests) -> bool, mut call: impl FnMut(&mut dyn Policy, &mut Node)) {
        self.with_policies(edcaf, |policies, mut view| {
            for named in policies.each().filter(|named| wants(named.interests)) {
                call(named.policy.as_mut(), &mut Node(&mut view));
            }
        });
    }

    /// Like [`call`](Self::call), for the events after which a policy may want a new counter.
    fn tell(&mut self, edcaf: EdcafId, wants: fn(Interests) -> bool, tell: impl FnMut(&mut dyn Policy, &mut Node)) {
        self.control.requests.restarts_backoff = false;
        self.call(edcaf, wants, tell);
        if self.control.requests.restarts_backoff && self.access.is_frozen(&self.plan.access, edcaf) {
            let counter = self.draw_counter(edcaf);
            self.access.replace_frozen(&self.plan.access, counter);
        }
    }

    pub fn start(&mut self, edcaf: EdcafId) {
        let (mut view, mechanism, _) = self.view(edcaf);
        let of_mechanism = mechanism.start(&mut Node(&mut view));
        self.with_policies(edcaf, |policies, mut view| {
            policies.each().for_each(|named| named.interests = named.policy.start(&mut Node(&mut view)));
        });
        let radio = self.plan.access.edcafs[edcaf].radio;
        let has_policies = self.plan.has_policies(edcaf);
        let wants = |what: fn(Interests) -> bool| has_policies && self.control.policies[edcaf].any(what);
        if of_mechanism.sensed || wants(|interests| interests.sensed) {
            self.medium.start_recording(radio);
        }
        if wants(|interests| interests.interrupted) {
            self.access.tell_interruptions_of(edcaf);
        }
        if wants(|interests| interests.overheard) {
            let (block, lane) = radio.locate();
            self.control.overhearing[block] |= Lanes::only(lane);
        }
    }

    #[inline(always)]
    pub fn draw_counter(&mut self, edcaf: EdcafId) -> Counter {
        let chosen = if self.plan.has_policies(edcaf) { self.ask_backoff(edcaf) } else { None };
        self.access.draw(edcaf, chosen, self.now, self.trace)
    }

    #[inline(never)]
    fn ask_backoff(&mut self, edcaf: EdcafId) -> Option<u32> {
        self.with_policies(edcaf, |Policies { rule, users }, view| {
            let mut view = View { rule: rule.as_deref_mut(), ..view };
            let mut node = Node(&mut view);
            users.as_mut().map(|users| users.policy.backoff(&mut node)).or_else(|| node.ruled_backoff())
        })?
    }

    /// What a contender's mechanism makes of a TXOP on a flow's widest path.
    #[inline(always)]
    pub fn ask_mechanism(&mut self, edcaf: EdcafId, path: &Path) -> Transmission {
        let LiveSettings { full_power, ignorable, .. } = &self.control.settings[edcaf];
        let (power, obss_pd) = (*full_power, (ignorable.end > ignorable.start).then_some(ignorable.end));
        let usual = || Transmission {
            power,
            mcs: None,
            rts: None,
            ends_with_ignored: false,
            declined: false,
            width_mhz: path.rules.width_mhz,
            free_width_mhz: path.rules.width_mhz,
            receiver: path.receiver_node,
            loss_db: path.loss.0 - path.rules.spread.0,
            reuse_level: None,
            obss_pd,
        };
        let (view, mechanism, _) = self.view(edcaf);
        mechanism.transmit(|| view, usual)
    }

    /// Gives the policies the last word on a TXOP.
    #[inline(never)]
    pub fn ask_policies(&mut self, edcaf: EdcafId, path: &Path, mut chosen: Transmission) -> Transmission {
        let unchanged = chosen.clone();
        self.call(
            edcaf,
            |_| true,
            |policy, node| {
                policy.transmit(node, &mut chosen);
                path.rules.impossibility(&chosen).into_iter().for_each(|cause| node.fail(cause));
            },
        );
        chosen.power = Power::from_mw(chosen.power.mw().min(self.control.settings[edcaf].full_power.mw()));
        chosen.free_width_mhz = unchanged.free_width_mhz;
        if self.control.has_failed() { unchanged } else { chosen }
    }

    /// The first of the TXOPs under way that a contender is ignoring.
    #[inline(always)]
    pub fn earliest_ignored(&mut self, edcaf: EdcafId) -> Option<TxopId> {
        self.view(edcaf).0.ignored_txops().map(|ignored| ignored.earliest)
    }

    #[inline(never)]
    pub fn tell_outcome(&mut self, edcaf: EdcafId, outcome: &Outcome) {
        let (mut view, mechanism, _) = self.view(edcaf);
        mechanism.outcome(&mut Node(&mut view), outcome);
        if let Some(lesson) = mechanism.lesson() {
            let siblings = self.plan.edcafs_of[self.plan.access.edcafs[edcaf].radio];
            self.control.mechanisms.within_mut(siblings).iter_mut().for_each(|sibling| sibling.learn(lesson));
        }
        self.grant_thresholds(edcaf);
        self.call(edcaf, |_| true, |policy, node| policy.outcome(node, outcome));
    }

    /// Tells some radios of a block, in each of their categories, what they sense of other BSSs now.
    #[inline(always)]
    pub fn tell_sensed(&mut self, block: usize, lanes: Lanes) {
        let plan = self.plan;
        for category in 0..plan.access.categories() {
            for lane in lanes & self.access.contending(&plan.access, block, category) {
                let edcaf = self.access.edcaf_at(&plan.access, (block, category), lane);
                let is_per_channel = plan.features.has(Features::FRAME_SENSING | Features::BONDING);
                let widening = if is_per_channel { plan.control[edcaf].access.widening } else { 1.0 };
                let interference = Power(self.medium.foreign_power(&plan.medium, block, lane) * widening);
                let (mut view, mechanism, _) = self.view(edcaf);
                mechanism.sensed(&mut Node(&mut view), interference);
                if plan.has_policies(edcaf) {
                    self.tell_policies_sensed(edcaf, interference);
                }
            }
        }
    }

    #[inline(never)]
    fn tell_policies_sensed(&mut self, edcaf: EdcafId, interference: Power) {
        self.call(edcaf, |interests| interests.sensed, |policy, node| policy.sensed(node, interference));
    }

    /// Tells those that have decoded a radio's PPDU, which has just left the air.
    #[inline(always)]
    pub fn tell_overheard(&mut self, sender: RadioId) {
        while let Some(decoders) = self.control.decoders.pop() {
            self.tell_block_overheard(sender, decoders.block, decoders.lanes);
        }
    }

    #[inline(never)]
    fn tell_block_overheard(&mut self, sender: RadioId, block: usize, lanes: Lanes) {
        let plan = self.plan;
        let (ppdu, receiver) = (*self.medium.ppdu(sender), self.medium.received(sender, 0).radio());
        let bss_of = |radio: RadioId| plan.bss.partition_point(|bss| bss.first_radio <= radio);
        for category in 0..plan.access.categories() {
            for lane in lanes & self.access.contending(&plan.access, block, category) {
                let radio = RadioId::at(block, lane);
                let frame = Overheard {
                    kind: ppdu.kind,
                    sender: plan.roster.node(sender),
                    receiver: plan.roster.node(receiver),
                    is_own_bss: bss_of(radio) == bss_of(sender),
                    power: Power(plan.medium.rows.between(sender, radio, ppdu.emission.share)),
                    duration_ns: (ppdu.end - ppdu.start).0 as u64,
                };
                let edcaf = self.access.edcaf_at(&plan.access, (block, category), lane);
                self.tell(edcaf, |interests| interests.overheard, |policy, node| policy.overheard(node, &frame));
            }
        }
    }

    #[inline(never)]
    pub fn tell_interrupted(&mut self, edcaf: EdcafId) {
        self.tell(edcaf, |interests| interests.interrupted, |policy, node| policy.interrupted(node));
    }

    fn grant_thresholds(&mut self, edcaf: EdcafId) {
        if let Some(thresholds) = self.control.requests.thresholds.take() {
            self.set_thresholds(self.plan.access.edcafs[edcaf].radio, thresholds);
        }
    }

    /// Moves the CCA and OBSS/PD thresholds of a radio and its followers.
    fn set_thresholds(&mut self, radio: RadioId, thresholds: [Power; 2]) {
        let thresholds = thresholds.map(|power| power.0.as_threshold());
        self.plan.with_followers(radio).for_each(|radio| self.move_thresholds(radio, thresholds));
    }

    fn move_thresholds(&mut self, radio: RadioId, [cca, obss_pd]: [Milliwatts; 2]) {
        self.control.moved_thresholds[radio] = Some([cca, obss_pd]);
        self.medium.set_thresholds(&self.plan.medium, radio, cca, obss_pd);
        let own = self.control.settings.within_mut(self.plan.edcafs_of[radio]);
        own.iter_mut().for_each(|settings| settings.ignorable = cca..obss_pd);
    }

    /// Goes on under the plan, which is a revision of an `earlier` one. Policies keep all that they have learnt.
    pub fn revise(&mut self, earlier: &GroupPlan) {
        for (edcaf, own) in self.plan.control.with_ids() {
            let before = &earlier.control[edcaf];
            if !Arc::ptr_eq(&before.profile, &own.profile) {
                self.take_settings(edcaf, before.access.own_busy_from != own.access.own_busy_from);
            }
        }
        for radio in self.control.moved_thresholds.ids() {
            if let Some(thresholds) = self.control.moved_thresholds[radio] {
                self.move_thresholds(radio, thresholds);
            }
        }
    }

    fn take_settings(&mut self, edcaf: EdcafId, has_new_cca: bool) {
        let (plan, control) = (self.plan, &mut *self.control);
        let (own, radio) = (&plan.control[edcaf], plan.access.edcafs[edcaf].radio);
        let LiveSettings { identity, known_packets, .. } = control.settings[edcaf];
        control.settings[edcaf] = LiveSettings::new(own, identity, known_packets);
        let mechanism = BuiltIn::new(&own.access, &own.profile.settings, plan.is_protocol);
        let earlier = std::mem::replace(&mut control.mechanisms[edcaf], mechanism);
        control.mechanisms[edcaf].take_over(&earlier, self.now);
        // The thresholds that a mechanism has moved rest on its settings. Those of a user's policy overrule the settings.
        if earlier.own_thresholds().is_some() && control.moved_thresholds[radio].is_some() {
            match control.mechanisms[edcaf].own_thresholds() {
                Some(thresholds) if has_new_cca => self.set_thresholds(radio, thresholds),
                Some(_) => {}
                None => plan.with_followers(radio).for_each(|radio| control.moved_thresholds[radio] = None),
            }
        }
    }
}
