//! The queue of one category of one node. Arrivals are taken in only when it is looked at, so they need no events.

use std::ops::Range;

use super::flow::Flow;
use super::plan::{QueuePlan, backlog_at};
use super::source::Source;
use crate::analysis::stats::Delays;
use crate::base::units::Time;
use crate::control::scheduler::Backlog;
use crate::engine::frame::ids::{ById, FlowId, Id};

/// Its packets are in the lines of its flows, which every method is given among all `flows`.
pub struct Queue {
    sources: Vec<Source>,
    len: usize,
    /// Where flows with an `alpha` start and stop: those that are active, and when that next changes.
    timed_backlog: Option<Backlog>,
    next_change: Time,
    /// Since when every TXOP has left behind packets that were waiting at its start.
    behind_since: Option<Time>,
    longest_behind: Time,
}

impl Queue {
    pub fn new(plan: &QueuePlan, sources: Vec<Source>) -> Queue {
        let next_change = if plan.timed_backlogs.is_empty() { Time::NEVER } else { Time::ZERO };
        Queue { sources, len: 0, timed_backlog: None, next_change, behind_since: None, longest_behind: Time::ZERO }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// The flows that have a load.
    #[inline]
    pub fn loaded(&self) -> impl Iterator<Item = FlowId> {
        self.sources.iter().flat_map(|source| source.flows().iter())
    }

    #[inline]
    pub fn backlog<'a>(&'a self, plan: &'a QueuePlan) -> Option<&'a Backlog> {
        plan.backlog.as_ref().or(self.timed_backlog.as_ref())
    }

    /// When it will next have something to send, if it has nothing until then.
    #[inline]
    pub fn empty_until(&self, plan: &QueuePlan) -> Option<Time> {
        (self.len == 0 && self.backlog(plan).is_none()).then(|| {
            let starts = plan.timed_backlogs.iter().filter(|one| one.wanted_alpha > 0.0).map(|one| one.active.start);
            let ahead = starts.filter(|&start| start >= self.next_change);
            self.sources.iter().map(Source::next_arrival).chain(ahead).fold(Time::NEVER, Time::min)
        })
    }

    /// Takes in the arrivals up to `now` that find room, and tells `admitted` of their times, source by source.
    /// How often this is called changes nothing, so a trace may call it at will.
    #[inline]
    pub fn admit(
        &mut self,
        plan: &QueuePlan,
        now: Time,
        flows: &mut ById<FlowId, Flow>,
        mut admitted: impl FnMut(Time),
    ) {
        for source in &mut self.sources {
            if source.next_arrival() <= now {
                self.len += source.admit(now, flows, &mut admitted);
            }
        }
        if self.next_change <= now {
            self.start_and_stop_backlogs(plan, now);
        }
    }

    #[cold]
    fn start_and_stop_backlogs(&mut self, plan: &QueuePlan, now: Time) {
        self.timed_backlog = backlog_at(&plan.timed_backlogs, now);
        let changes = plan.timed_backlogs.iter().flat_map(|one| [one.active.start, one.active.end]);
        self.next_change = changes.filter(|&time| time > now).fold(Time::NEVER, Time::min);
    }

    /// Loses the arrivals up to `now` that `admit` had no room for, and counts them.
    pub fn shed(&mut self, now: Time, flows: &mut ById<FlowId, Flow>) -> u64 {
        self.sources.iter_mut().map(|source| source.shed(now, flows)).fold(0, u64::saturating_add)
    }

    /// Drops the packets that arrived before `time`, and counts them.
    pub fn expire(
        &mut self,
        [time, now]: [Time; 2],
        flows: &mut ById<FlowId, Flow>,
        mut of_bss: Option<&mut Delays>,
    ) -> u64 {
        let before = self.len;
        for source in &mut self.sources {
            let own = flows.within_mut(source.flows()).iter_mut();
            let expired = own.map(|flow| flow.expire(time, now, of_bss.as_deref_mut())).sum();
            source.free(expired);
            self.len -= expired;
        }
        (before - self.len) as u64
    }

    /// Frees the room of packets that have left a flow in an exchange, and notes whether that has caught up with the
    /// flow, whose `oldest` packet is left.
    pub fn release(&mut self, flow: FlowId, packets: usize, exchange: Range<Time>, oldest: Option<Time>) {
        let source = self.sources.partition_point(|source| source.flows().indices().end <= flow.index());
        self.sources[source].free(packets);
        self.len -= packets;
        if oldest.is_some_and(|oldest| oldest <= exchange.start) {
            self.behind_since.get_or_insert(exchange.end);
        } else if let Some(since) = self.behind_since.take() {
            self.longest_behind = self.longest_behind.max(exchange.end - since);
        }
    }

    pub fn start_measuring(&mut self, now: Time) {
        self.behind_since = self.behind_since.and(Some(now));
        self.longest_behind = Time::ZERO;
        self.sources.iter_mut().for_each(Source::forget_overflow);
    }

    /// Completes the counts of its flows, and returns the longest time for which it did not catch up.
    pub fn stop_measuring(&mut self, now: Time, flows: &mut ById<FlowId, Flow>) -> Time {
        self.sources.iter_mut().for_each(|source| source.deal_out_overflow(flows));
        self.longest_behind.max(now - self.behind_since.unwrap_or(now))
    }
}
