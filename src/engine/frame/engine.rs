//! The groups of one replication, which together can stop at any instant and go on.

use std::sync::Arc;

use super::group::Group;
use super::ids::{EdcafId, QueueId};
use super::parts::Parts;
use super::plan::{GroupPlan, Plan};
use super::short_cuts;
use super::tracer::Subject;
use crate::analysis::stats::{QueueSample, Replication, Sample, Tally};
use crate::base::error::{Result, refuse};
use crate::base::random::Seed;
use crate::base::units::Time;
use crate::engine::replication::MeasuredTime;
use crate::engine::trace::Record;

pub struct Engine {
    plan: Arc<Plan>,
    groups: Vec<Group>,
    now: Time,
    has_failed: bool,
}

impl Engine {
    pub fn new(plan: Arc<Plan>, seed: Seed, is_traced: bool) -> Engine {
        Engine::unbegun(plan, seed, is_traced).begin()
    }

    /// An engine that may be changed before its first counters are drawn, by [`begin`](Self::begin).
    pub fn unbegun(plan: Arc<Plan>, seed: Seed, is_traced: bool) -> Engine {
        let groups = plan.groups.iter().map(|group| Group::new(group, seed, is_traced)).collect();
        Engine { plan, groups, now: Time::ZERO, has_failed: false }
    }

    pub fn begin(mut self) -> Engine {
        self.plan.groups.iter().zip(&mut self.groups).for_each(|(plan, group)| group.begin(plan));
        self
    }

    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// Goes on under a [revision](Plan::revised) of its plan.
    pub fn revise(&mut self, plan: Plan) {
        for ((group, earlier), later) in self.groups.iter_mut().zip(&self.plan.groups).zip(&plan.groups) {
            group.revise(earlier, later);
        }
        self.plan = Arc::new(plan);
    }

    pub fn now(&self) -> Time {
        self.now
    }

    pub(super) fn parts(&mut self) -> impl Iterator<Item = (&GroupPlan, &mut Parts)> {
        self.plan.groups.iter().zip(self.groups.iter_mut().map(Group::parts_mut))
    }

    /// Handles every event before `time`. How the way there is cut into steps changes nothing.
    pub fn advance_to(&mut self, time: Time) -> Result<()> {
        if self.has_failed {
            refuse!("a policy has failed, so this simulation cannot go on; start a new one");
        }
        self.plan.groups.iter().zip(&mut self.groups).for_each(|(plan, group)| short_cuts::advance(group, plan, time));
        let failure = self.parts().find_map(|(_, parts)| parts.control.take_failure());
        self.now = time;
        self.has_failed = failure.is_some();
        failure.map_or(Ok(()), Err)
    }

    /// Gives each contender of a node of the network a first and a widest window.
    pub fn set_windows(&mut self, node: usize, windows: impl Iterator<Item = [u32; 2]>) {
        let find = |(plan, parts): (&GroupPlan, _)| Some((plan.edcafs_of[plan.roster.radio_of(node)?], parts));
        let (edcafs, parts): (_, &mut Parts) = self.parts().find_map(find).expect("every node is in a group");
        edcafs.iter().zip(windows).for_each(|(edcaf, bounds)| parts.access.edcaf_mut(edcaf).set_bounds(bounds));
    }

    /// Visits each contender's node in the network, the tally of its flows so far, and its queue's length.
    pub fn visit_contenders(&mut self, mut visit: impl FnMut(usize, Tally, usize)) {
        for (plan, parts) in self.parts() {
            for (edcaf, own) in plan.contenders.with_ids() {
                parts.traffic.admit(&plan.traffic, own.queue, parts.now, &mut parts.trace);
                let node = plan.roster.node(plan.access.edcafs[edcaf].radio);
                visit(node, parts.tallies.total(own.flows), parts.traffic.queued(own.queue));
            }
        }
    }

    pub fn next_event(&self) -> Time {
        self.groups.iter().map(|group| group.next_event().time()).min().unwrap_or(Time::NEVER)
    }

    /// The records since the last call, in no order. Those of what needs no event are among them.
    pub fn take_records(&mut self) -> Vec<Record> {
        let mut records = Vec::new();
        for (plan, Parts { now, access, traffic, trace, .. }) in self.parts() {
            access.report_nav_resets(*now, trace);
            plan.traffic.queues.ids().for_each(|queue| traffic.admit(&plan.traffic, queue, *now, trace));
            records.extend(trace.take_notes().into_iter().map(|(time, subject, event)| {
                let holder = |edcaf: EdcafId| (plan.access.edcafs[edcaf].radio, Some(edcaf));
                let (radio, edcaf) = match subject {
                    Subject::Radio(radio) => (radio, None),
                    Subject::Frame(radio, edcaf) => (radio, Some(edcaf)),
                    Subject::Edcaf(edcaf) => holder(edcaf),
                    Subject::Queue(queue) => holder(plan.edcaf_of(queue)),
                };
                let contender = edcaf.map(|edcaf| plan.roster.contender(edcaf));
                Record { time, node: plan.roster.node(radio), contender, event }
            }));
        }
        records
    }

    /// From now on, a TXOP is tallied only by the part of it that falls in this time.
    pub fn tally_within(&mut self, measured: MeasuredTime) {
        self.parts().for_each(|(_, parts)| parts.tallies.count_within(measured));
    }

    /// Counts packets and waits from now on, and with `per_flow` keeps each flow's delays too.
    pub fn start_measuring(&mut self, per_flow: bool) {
        for (plan, parts) in self.parts() {
            settle_queues(plan, parts);
            let Parts { now, access, traffic, tallies, .. } = parts;
            tallies.start_measuring(per_flow, |edcaf| access.deferred(&plan.access, edcaf, *now));
            for (index, bss) in plan.bss.iter().enumerate() {
                traffic.start_measuring(index, (bss.queues, bss.flows), *now, per_flow);
            }
        }
    }

    /// Ends the count of packets and waits, and returns by BSS what has become of its packets.
    pub fn stop_measuring(&mut self) -> Vec<Option<Box<QueueSample>>> {
        let mut all = Vec::from_iter((0..self.plan.bss_count).map(|_| None));
        for (plan, parts) in self.parts() {
            settle_queues(plan, parts);
            let Parts { now, access, traffic, tallies, .. } = parts;
            tallies.stop_measuring(|edcaf| access.deferred(&plan.access, edcaf, *now));
            for (index, (bss, &number)) in plan.bss.iter().zip(&plan.roster.bss).enumerate() {
                all[number] =
                    traffic.measure(index, (bss.queues, bss.flows), tallies.measured().start..*now).map(Box::new);
            }
        }
        all
    }

    /// By when every exchange that has started will be over, with whatever may start a SIFS after it.
    pub fn end_of_txops(&self) -> Time {
        self.plan
            .groups
            .iter()
            .zip(&self.groups)
            .map(|(plan, group)| group.end_of_txops(plan))
            .fold(self.now, Time::max)
    }

    /// By BSS: the bits that have been tallied.
    pub fn delivered_bits(&self) -> Vec<f64> {
        let mut all = vec![0.0; self.plan.bss_count];
        for (plan, group) in self.plan.groups.iter().zip(&self.groups) {
            for (bss, &number) in plan.bss.iter().zip(&plan.roster.bss) {
                all[number] = group.parts().tallies.delivered_bits(bss.flows);
            }
        }
        all
    }

    pub fn into_samples(self, mut of_queues: Vec<Option<Box<QueueSample>>>, per_flow: bool) -> Replication {
        // The other parts are dropped first, so that the samples take their room.
        let all_tallies = Vec::from_iter(self.groups.into_iter().map(Group::into_tallies));
        let mut samples = vec![Sample::default(); self.plan.bss_count];
        for (plan, tallies) in self.plan.groups.iter().zip(all_tallies) {
            for (index, &bss) in plan.roster.bss.iter().enumerate() {
                samples[bss] = tallies.sample(plan, index, per_flow).with_queues(of_queues[bss].take().map(|own| *own));
            }
        }
        samples
    }
}

/// Brings every queue up to now, so that its packets can be counted.
fn settle_queues(plan: &GroupPlan, parts: &mut Parts) {
    let settle = |queue: QueueId| parts.traffic.settle_arrivals(&plan.traffic, queue, parts.now, &mut parts.trace);
    plan.traffic.queues.ids().for_each(settle);
}
