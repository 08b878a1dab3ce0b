//! The parts of one group. Each keeps its state to itself, and a TXOP's procedure works through their methods.

use super::channel_access::{ChannelAccess, Counter};
use super::control::{Control, Controlling};
use super::features::Features;
use super::ids::{EdcafId, FlowId};
use super::medium::Medium;
use super::plan::GroupPlan;
use super::sightings::Sightings;
use super::tallies::Tallies;
use super::tracer::Tracer;
use super::traffic::Traffic;
use crate::base::random::Seed;
use crate::base::units::Time;
use crate::control::policy::Outcome;
use crate::engine::draws::Draws;

pub struct Parts {
    pub now: Time,
    pub medium: Medium,
    pub traffic: Traffic,
    pub access: ChannelAccess,
    pub control: Control,
    pub sightings: Sightings,
    pub tallies: Tallies,
    pub trace: Tracer,
}

impl Parts {
    pub fn new(plan: &GroupPlan, seed: Seed, is_traced: bool) -> Parts {
        let control = Control::new(plan, seed);
        let draws = plan.contenders.with_ids().map(|(edcaf, own)| {
            Draws::new(control.identity(edcaf), plan.traffic.queues[own.queue].alpha_in_counter(), plan.timing.slot)
        });
        Parts {
            now: Time::ZERO,
            medium: Medium::new(&plan.medium),
            traffic: Traffic::new(&plan.traffic, |bss| seed.named(&plan.bss[bss].name), is_traced),
            access: ChannelAccess::new(&plan.access, draws),
            sightings: Sightings::new(if plan.features.has(Features::WATCHING) { plan.first_edcafs.len() } else { 0 }),
            tallies: Tallies::new(plan),
            trace: Tracer::new(is_traced),
            control,
        }
    }

    /// The mechanisms and policies, with all that they may see and change.
    #[inline(always)]
    pub fn control<'a>(&'a mut self, plan: &'a GroupPlan) -> Controlling<'a> {
        let Parts { now, medium, access, control, sightings, trace, .. } = self;
        Controlling::new(control, plan, *now, medium, access, sightings, trace)
    }

    /// A contender's next counter, from its policies or else from its window.
    #[inline(always)]
    pub fn draw_counter(&mut self, plan: &GroupPlan, edcaf: EdcafId) -> Counter {
        self.control(plan).draw_counter(edcaf)
    }

    /// Readies a queue for an exchange: it takes in what has arrived, and drops what has outlived its lifetime.
    #[inline(always)]
    pub fn refresh_queue(&mut self, plan: &GroupPlan, edcaf: EdcafId) {
        let queue = plan.contenders[edcaf].queue;
        self.traffic.refresh(&plan.traffic, queue, self.now, &mut self.trace);
        if plan.has_policies(edcaf) {
            self.control.note_queue(edcaf, self.traffic.queued(queue));
        }
    }

    /// The flow that a contender's scheduler serves next, if any has data.
    #[inline(always)]
    pub fn pick_flow(&mut self, plan: &GroupPlan, edcaf: EdcafId) -> Option<FlowId> {
        let queues = self.traffic.queues_of(&plan.traffic, plan.contenders[edcaf].queue);
        self.control.pick_flow(edcaf, &queues, self.access.edcaf_mut(edcaf).stream())
    }

    pub fn tell_outcome(&mut self, plan: &GroupPlan, edcaf: EdcafId, outcome: &Outcome) {
        if plan.has_policies(edcaf) {
            self.control.note_queue(edcaf, self.traffic.queued(plan.contenders[edcaf].queue));
            self.control(plan).tell_outcome(edcaf, outcome);
        }
    }
}
