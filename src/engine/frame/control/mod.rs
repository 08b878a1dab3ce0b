//! The engine's side of each contender's mechanism, policies and scheduler, none of which it knows by name.
//!
//! [`Control`] keeps them. To call a mechanism or a policy takes a [`Controlling`], which joins them to the parts that
//! they may see, through a `view`, and may change. The mechanism is called first, then the rule of `mac.backoff`, and
//! then the user's policy.

mod controlling;
mod plan;
mod policies;
mod view;

use std::ops::Range;

pub use controlling::Controlling;
pub use plan::ControlPlan;
use policies::Policies;
use view::Requests;

use super::features::Features;
use super::ids::{ById, EdcafId, FlowId, Id, RadioId};
use super::medium::{Decoders, Lanes};
use super::plan::GroupPlan;
use super::prefetch::prefetch_at;
use crate::base::error::Error;
use crate::base::random::{Seed, Stream};
use crate::base::units::{Milliwatts, Time};
use crate::control::policy::Power;
use crate::control::scheduler::{Queues, Scheduler, Served};
use crate::control::{BuiltIn, Grounds};

pub struct Control {
    /// They are apart from the rest, since every frame in reach may write to one.
    mechanisms: ById<EdcafId, BuiltIn>,
    settings: ById<EdcafId, LiveSettings>,
    /// Only a contender with several flows, or with a queue, has a choice to make.
    schedulers: ById<EdcafId, Option<Box<Scheduler>>>,
    /// These three have room only in a group with policies.
    policies: ById<EdcafId, Policies>,
    /// By radio: the CCA and OBSS/PD thresholds that a policy has put in place of the plan's.
    moved_thresholds: ById<RadioId, Option<[Milliwatts; 2]>>,
    /// By block: the radios with a policy that wants to be told of the frames which they decode.
    overhearing: Vec<Lanes>,
    /// Those of them that have decoded the frame which is leaving the air, by block.
    decoders: Vec<Decoders>,
    requests: Requests,
    failure: Option<Error>,
}

/// What a contender goes by, which starts as the scenario has it.
struct LiveSettings {
    identity: Seed,
    full_power: Power,
    /// From its CCA threshold to its OBSS/PD threshold.
    ignorable: Range<Milliwatts>,
    /// Its queue's length when it last looked. The queue takes in arrivals at other times too, if the run is traced.
    known_packets: usize,
}

impl LiveSettings {
    fn new(plan: &ControlPlan, identity: Seed, known_packets: usize) -> LiveSettings {
        LiveSettings {
            identity,
            full_power: Power(plan.profile.settings.radio.tx_power_dbm.milliwatts()),
            ignorable: plan.access.own_busy_from..plan.access.busy_from,
            known_packets,
        }
    }
}

impl Control {
    pub fn new(plan: &GroupPlan, seed: Seed) -> Control {
        let with_policies = |count: usize| if plan.features.has(Features::POLICIES) { count } else { 0 };
        let live = |(edcaf, own): (EdcafId, &ControlPlan)| {
            LiveSettings::new(own, own.stream.within(seed.named(&plan.bss[plan.contenders[edcaf].bss].name)), 0)
        };
        let scheduler = |(edcaf, own): (EdcafId, &ControlPlan)| {
            let contender = &plan.contenders[edcaf];
            let new = || Box::new(Scheduler::new(&own.profile.settings.mac, contender.flows.indices()));
            contender.sole_backlog.is_none().then(new)
        };
        let all = &plan.control;
        Control {
            mechanisms: all
                .iter()
                .map(|own| BuiltIn::new(&own.access, &own.profile.settings, plan.is_protocol))
                .collect(),
            settings: all.with_ids().map(live).collect(),
            schedulers: all.with_ids().map(scheduler).collect(),
            policies: all
                .iter()
                .take(with_policies(all.len()))
                .map(|own| Policies::new(&own.profile.settings))
                .collect(),
            moved_thresholds: (0..with_policies(plan.edcafs_of.len())).map(|_| None).collect(),
            overhearing: vec![Lanes::NONE; with_policies(plan.medium.listeners.len())],
            decoders: Vec::new(),
            requests: Requests::default(),
            failure: None,
        }
    }

    /// The seed of a contender's own stream, which also breaks ties without regard to the order of the contenders.
    #[inline(always)]
    pub fn identity(&self, edcaf: EdcafId) -> Seed {
        self.settings[edcaf].identity
    }

    #[inline(always)]
    pub fn cca(&self, edcaf: EdcafId) -> Milliwatts {
        self.settings[edcaf].ignorable.start
    }

    #[inline(always)]
    pub fn prefetch(&self, edcaf: usize) {
        prefetch_at(&self.settings, edcaf);
    }

    /// Whether a policy has failed. The engine then stops.
    #[inline(always)]
    pub fn has_failed(&self) -> bool {
        self.failure.is_some()
    }

    pub fn take_failure(&mut self) -> Option<Error> {
        self.failure.take()
    }

    pub fn note_queue(&mut self, edcaf: EdcafId, packets: usize) {
        self.settings[edcaf].known_packets = packets;
    }

    #[inline(always)]
    pub fn note_decoders(&mut self, decoders: Decoders) {
        let lanes = decoders.lanes & self.overhearing[decoders.block];
        if lanes.any() {
            self.decoders.push(Decoders { lanes, ..decoders });
        }
    }

    /// What a mechanism's choice for a TXOP that has just begun rests on, which traces show.
    pub fn grounds(&self, edcaf: EdcafId, reuse_level: Option<u8>, now: Time) -> Grounds {
        self.mechanisms[edcaf].grounds(reuse_level, now)
    }

    #[inline(always)]
    pub fn pick_flow(&mut self, edcaf: EdcafId, queues: &impl Queues, stream: &mut Stream) -> Option<FlowId> {
        match &mut self.schedulers[edcaf] {
            Some(scheduler) => scheduler.pick(queues, stream),
            None => queues.backlog().map(|backlog| backlog.pick(stream)),
        }
        .map(FlowId::new)
    }

    /// Tells a contender's scheduler how an exchange has ended.
    #[inline(always)]
    pub fn tell_scheduler(&mut self, edcaf: EdcafId, flow: FlowId, time: Range<Time>, will_retry: bool) {
        if let Some(scheduler) = &mut self.schedulers[edcaf] {
            scheduler.settle(Served { flow: flow.index(), end: time.end, airtime: time.end - time.start, will_retry });
        }
    }
}
