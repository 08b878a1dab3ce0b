//! The groups of one replication, which together can stop at any instant and go on.

use std::sync::Arc;

use super::mac::{GroupPlan, Mac};
use super::plan::Plan;
use crate::engine::replication::MeasuredTime;
use crate::engine::trace::Record;
use crate::error::{Result, refuse};
use crate::random::Seed;
use crate::stats::{QueueSample, Replication, Sample, Tally};
use crate::units::Time;

pub struct Engine {
    plan: Arc<Plan>,
    /// By group.
    pub(super) macs: Vec<Mac>,
    now: Time,
    has_failed: bool,
}

impl Engine {
    pub fn new(plan: Arc<Plan>, seed: Seed, is_traced: bool) -> Engine {
        Engine::prepared(plan, seed, is_traced, |_, _| {})
    }

    /// `prepare` may change each group before its first counters are drawn.
    pub fn prepared(plan: Arc<Plan>, seed: Seed, is_traced: bool, prepare: impl Fn(&GroupPlan, &mut Mac)) -> Engine {
        let begin = |group: &GroupPlan| {
            let mut mac = Mac::new(group, seed, is_traced);
            prepare(group, &mut mac);
            mac.begin(group);
            mac
        };
        Engine { macs: plan.groups.iter().map(begin).collect(), plan, now: Time::ZERO, has_failed: false }
    }

    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// Goes on under a [revision](Plan::revised) of its plan.
    pub fn revise(&mut self, plan: Plan) {
        for ((mac, earlier), later) in self.macs.iter_mut().zip(&self.plan.groups).zip(&plan.groups) {
            mac.revise(earlier, later);
        }
        self.plan = Arc::new(plan);
    }

    pub fn now(&self) -> Time {
        self.now
    }

    fn groups(&mut self) -> impl Iterator<Item = (&GroupPlan, &mut Mac)> {
        self.plan.groups.iter().zip(&mut self.macs)
    }

    /// Handles every event before `time`. How the way there is cut into steps changes nothing.
    pub fn advance_to(&mut self, time: Time) -> Result<()> {
        if self.has_failed {
            refuse!("a policy has failed, so this simulation cannot go on; start a new one");
        }
        self.groups().for_each(|(group, mac)| mac.advance_to(group, time));
        let failure = self.macs.iter_mut().find_map(|mac| mac.failure.take());
        (self.now, self.has_failed) = (time, failure.is_some());
        failure.map_or(Ok(()), Err)
    }

    /// The group of a node of the network, and the node's number in it.
    pub fn mac_of(&mut self, node: usize) -> (&GroupPlan, &mut Mac, usize) {
        let find = |(group, mac)| Some((group, mac, GroupPlan::number_of(group, node)?));
        self.groups().find_map(find).expect("every node is in a group")
    }

    /// Visits each contender's node in the network, the tally of its flows so far, and its queue's length.
    pub fn visit_contenders(&mut self, mut visit: impl FnMut(usize, Tally, usize)) {
        for (group, mac) in self.groups() {
            for (id, own) in group.edcafs.iter().enumerate() {
                visit(
                    group.roster.nodes[own.node],
                    mac.traffic.total(own.flows.clone()),
                    mac.queued_packets(group, id),
                );
            }
        }
    }

    pub fn next_event(&self) -> Time {
        self.macs.iter().map(|mac| mac.next_event().time()).min().unwrap_or(Time::NEVER)
    }

    /// The records since the last call, in no order.
    pub fn take_records(&mut self) -> Vec<Record> {
        self.groups().flat_map(|(group, mac)| mac.take_records(group)).collect()
    }

    /// From now on, a TXOP is tallied only by the part of it that falls in this time.
    pub fn tally_within(&mut self, measured: MeasuredTime) {
        self.macs.iter_mut().for_each(|mac| mac.traffic.measured = measured);
    }

    /// Counts packets from now on, and with `per_flow` keeps each flow's delays too.
    pub fn start_counting_packets(&mut self, per_flow: bool) {
        let now = self.now;
        for (group, mac) in self.groups() {
            mac.settle_queues(group);
            mac.traffic.start_measuring(&group.traffic, now, per_flow);
        }
    }

    /// By BSS: what has become of its packets since counting began.
    pub fn count_packets(&mut self) -> Vec<Option<QueueSample>> {
        let (now, mut all) = (self.now, Vec::from_iter((0..self.plan.bss_count).map(|_| None)));
        for (group, mac) in self.groups() {
            mac.settle_queues(group);
            for (own, &bss) in group.roster.bss.iter().enumerate() {
                all[bss] = mac.traffic.measure_queues(&group.traffic, own, now);
            }
        }
        all
    }

    /// By when every exchange that has started will be over, with whatever may start a SIFS after it.
    pub fn end_of_txops(&self) -> Time {
        let of_group = |(group, mac): (&GroupPlan, &Mac)| {
            let timing = &group.timing;
            let cf_end = if group.has_txop_limits { timing.sifs + timing.cf_end } else { Time::ZERO };
            let started = mac.edcafs.iter().filter(|edcaf| edcaf.exchange.announced_end > Time::ZERO);
            started.map(|edcaf| edcaf.exchange.start + edcaf.exchange.sequence.longest(timing) + cf_end).max()
        };
        self.plan.groups.iter().zip(&self.macs).filter_map(of_group).fold(self.now, Time::max)
    }

    /// By BSS: the bits that have been tallied.
    pub fn delivered_bits(&self) -> Vec<f64> {
        self.by_bss(|group, mac, own, _| mac.traffic.delivered_bits(&group.traffic, own))
    }

    pub fn samples(&self, mut of_queues: Vec<Option<QueueSample>>, per_flow: bool) -> Replication {
        self.by_bss(|group, mac, own, bss| -> Sample {
            mac.traffic.sample(&group.traffic, own, of_queues[bss].take(), per_flow)
        })
    }

    /// `value` is given a BSS's number in its group, and in the network.
    fn by_bss<T: Clone + Default>(&self, mut value: impl FnMut(&GroupPlan, &Mac, usize, usize) -> T) -> Vec<T> {
        let mut all = vec![T::default(); self.plan.bss_count];
        for (group, mac) in self.plan.groups.iter().zip(&self.macs) {
            group.roster.bss.iter().enumerate().for_each(|(own, &bss)| all[bss] = value(group, mac, own, bss));
        }
        all
    }
}
