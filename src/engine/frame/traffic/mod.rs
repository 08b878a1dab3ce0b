//! What there is to send, and what became of it. It knows nothing of radios.
//!
//! An exchange takes a [`Lease`] on the first packets of a flow, and settles it with their [`Fate`]. A `flow` has a
//! `numbering` of its packets, and if it has a load, a `line` of them. A `queue` has the flows of one category of one
//! node, and its `source`s put packets in their lines, by `arrivals` or through a `cutter`.

mod arrivals;
mod cutter;
mod expiry;
mod flow;
mod frames;
mod line;
mod numbering;
mod pieces;
mod plan;
mod queue;
mod source;

use std::ops::Range;

pub use expiry::check_expiry;
use flow::Flow;
pub use flow::{Fate, Lease};
use frames::VideoFrames;
use line::Line;
use pieces::Pieces;
pub use plan::{QueuePlan, Retries, TrafficPlan};
use queue::Queue;
use source::Source;

use super::features::Features;
use super::ids::{ById, FlowId, Id, Ids, QueueId};
use super::tracer::{Subject, Tracer};
use crate::analysis::stats::{Deadlines, Delays, FrameSample, Packets, QueueSample};
use crate::base::random::Seed;
use crate::base::units::Time;
use crate::control::scheduler::{Backlog, Head, Queues};
use crate::engine::trace::{Event, LossCause, NumberRun};

pub struct Traffic {
    /// It is empty where no packet is ever told from another.
    flows: ById<FlowId, Flow>,
    /// There is none where what is to be sent never changes.
    queues: ById<QueueId, Option<Box<Queue>>>,
    /// By BSS, where it has a load.
    delays: Vec<Option<Box<Delays>>>,
    /// A trace shows the numbers of packets, even where no result depends on them.
    is_numbered: bool,
    spare_runs: Vec<NumberRun>,
}

impl Traffic {
    pub fn new(plan: &TrafficPlan, seed_of_bss: impl Fn(usize) -> Seed, is_traced: bool) -> Traffic {
        let is_numbered = is_traced || plan.features.has(Features::NUMBERING);
        let keeps_packets = is_numbered || plan.features.has(Features::QUEUES);
        let mut flows: ById<_, _> = plan.queue_of.iter().filter(|_| keeps_packets).map(|_| Flow::default()).collect();
        let mut delays = vec![None; plan.bss_count];
        let queue = |own: &QueuePlan| {
            let mut sources = Vec::new();
            for load in &own.loads {
                let deadline = load.load.deadline_ms.map(|ms| Time::from_us(ms * 1e3));
                let source = Source::new(load, load.stream.within(seed_of_bss(own.bss)));
                for flow in flows.within_mut(load.flows) {
                    let frames = source.has_frames().then(|| VideoFrames::new(deadline));
                    let pieces = load.load.arrivals.is_application().then(|| Pieces::new(load.payload_bits, frames));
                    *flow = Flow::with_line(Line::new(deadline, pieces));
                }
                sources.push(source);
                delays[own.bss].get_or_insert_with(|| Box::new(Delays::new()));
            }
            own.can_run_empty().then(|| Box::new(Queue::new(own, sources)))
        };
        let queues = plan.queues.iter().map(queue).collect();
        Traffic { flows, queues, delays, is_numbered, spare_runs: Vec::new() }
    }

    /// Whether a lease has anything to settle.
    #[inline(always)]
    pub fn keeps_packets(&self) -> bool {
        !self.flows.is_empty()
    }

    pub fn queued(&self, queue: QueueId) -> usize {
        self.queues[queue].as_ref().map_or(0, |queue| queue.len())
    }

    /// When a queue will next have something to send, if it has nothing now. Its arrivals must have been admitted.
    #[inline(always)]
    pub fn idle_until(&self, plan: &TrafficPlan, queue: QueueId) -> Option<Time> {
        self.queues[queue].as_ref()?.empty_until(&plan.queues[queue])
    }

    /// Takes in the arrivals up to `now` that find room.
    pub fn admit(&mut self, plan: &TrafficPlan, id: QueueId, now: Time, trace: &mut Tracer) {
        let Some(queue) = &mut self.queues[id] else { return };
        if !trace.is_on() {
            return queue.admit(&plan.queues[id], now, &mut self.flows, |_| {});
        }
        let (before, mut arrivals) = (queue.len(), Vec::new());
        queue.admit(&plan.queues[id], now, &mut self.flows, |arrival| arrivals.push(arrival));
        arrivals.sort_unstable();
        for (arrival, packets) in arrivals.into_iter().zip(before + 1..) {
            trace.note(arrival, Subject::Queue(id), || Event::Queue { packets });
        }
    }

    /// Admits or loses every arrival up to `now`, before packets leave or are counted.
    pub fn settle_arrivals(&mut self, plan: &TrafficPlan, id: QueueId, now: Time, trace: &mut Tracer) {
        self.admit(plan, id, now, trace);
        let packets = self.queues[id].as_mut().map_or(0, |queue| queue.shed(now, &mut self.flows));
        if packets > 0 {
            trace.note(now, Subject::Queue(id), || Event::Loss { packets, cause: LossCause::QueueFull });
        }
    }

    /// Readies a queue for an exchange: it takes in what has arrived, and drops what has outlived its lifetime.
    #[inline(always)]
    pub fn refresh(&mut self, plan: &TrafficPlan, id: QueueId, now: Time, trace: &mut Tracer) {
        self.admit(plan, id, now, trace);
        let Some((queue, lifetime)) = self.queues[id].as_ref().zip(plan.queues[id].lifetime) else { return };
        let is_too_old = |line: &Line| line.oldest().is_some_and(|arrival| arrival < now - lifetime);
        if queue.loaded().any(|flow| self.flows[flow].line().is_some_and(is_too_old)) {
            self.expire(plan, id, [now - lifetime, now], trace);
        }
    }

    fn expire(&mut self, plan: &TrafficPlan, id: QueueId, [time, now]: [Time; 2], trace: &mut Tracer) {
        // The room that is freed now was not there for those that came before.
        self.settle_arrivals(plan, id, now, trace);
        let of_bss = self.delays[plan.queues[id].bss].as_deref_mut();
        let packets = self.queues[id].as_mut().map_or(0, |queue| queue.expire([time, now], &mut self.flows, of_bss));
        trace.note(now, Subject::Queue(id), || Event::Loss { packets, cause: LossCause::Lifetime });
        trace.note(now, Subject::Queue(id), || Event::Queue { packets: self.queued(id) });
    }

    /// A queue as its scheduler sees it.
    #[inline(always)]
    pub fn queues_of<'a>(&'a self, plan: &'a TrafficPlan, id: QueueId) -> impl Queues + 'a {
        Scheduled { plan: &plan.queues[id], queue: self.queues[id].as_deref(), flows: &self.flows }
    }

    /// The most MPDUs that an exchange may take of a flow.
    #[inline(always)]
    pub fn sendable(&self, plan: &TrafficPlan, flow: FlowId) -> u32 {
        if !self.keeps_packets() {
            return u32::MAX;
        }
        let has_windows = plan.features.has(Features::NUMBERING);
        self.flows[flow].sendable(if has_windows { plan.queues[plan.queue_of[flow]].window } else { None })
    }

    /// The payload bits of a flow's packets, first in line first, if they are not all full.
    #[inline(always)]
    pub fn sizes(&self, plan: &TrafficPlan, flow: FlowId) -> Option<impl Iterator<Item = u32> + Clone + use<'_>> {
        if plan.features.has(Features::SIZES) { self.flows[flow].line()?.sizes() } else { None }
    }

    /// Hands the first `mpdus` of a flow to an exchange, and numbers those that are new.
    #[inline(always)]
    pub fn lease(&mut self, flow: FlowId, mpdus: u32) -> Lease {
        if self.keeps_packets() {
            self.flows[flow].lease(mpdus, self.is_numbered);
        }
        Lease { flow }
    }

    /// Gives back all but the first `mpdus` of a lease, untried.
    pub fn shorten(&mut self, lease: &Lease, mpdus: u32) {
        if self.keeps_packets() {
            self.flows[lease.flow].shorten_lease(mpdus);
        }
    }

    pub fn leased_numbers(&self, flow: FlowId) -> Vec<NumberRun> {
        self.flows[flow].leased_numbers().collect()
    }

    /// Removes the packets that an `exchange` has delivered, or has failed on for the last time. It returns by how
    /// many bits the delivered ones fall short of full packets.
    #[inline(always)]
    pub fn settle(
        &mut self,
        plan: &TrafficPlan,
        lease: Lease,
        fate: Fate,
        exchange: Range<Time>,
        trace: &mut Tracer,
    ) -> u64 {
        if self.keeps_packets() { self.settle_kept(plan, lease.flow, fate, exchange, trace) } else { 0 }
    }

    fn settle_kept(
        &mut self,
        plan: &TrafficPlan,
        flow: FlowId,
        fate: Fate,
        exchange: Range<Time>,
        trace: &mut Tracer,
    ) -> u64 {
        let (id, now) = (plan.queue_of[flow], exchange.end);
        let own = &plan.queues[id];
        if !own.loads.is_empty() {
            self.settle_arrivals(plan, id, now, trace);
        }
        let spare = self.is_numbered.then_some(&mut self.spare_runs);
        let settled = self.flows[flow].settle(own, fate, now, spare, self.delays[own.bss].as_deref_mut());
        let is_acknowledged = matches!(fate, Fate::Acknowledged { .. });
        let has_changed = is_acknowledged || settled.dropped > 0;
        if let Some((line, queue)) = self.flows[flow].line().filter(|_| has_changed).zip(self.queues[id].as_mut()) {
            queue.release(flow, settled.acknowledged.packets + settled.dropped as usize, exchange, line.oldest());
        }
        if settled.dropped > 0 && self.flows[flow].line().is_some() {
            let packets = settled.dropped.into();
            trace.note(now, Subject::Queue(id), || Event::Loss { packets, cause: LossCause::RetryLimit });
        }
        if !own.loads.is_empty() && (is_acknowledged || (has_changed && self.flows[flow].line().is_some())) {
            trace.note(now, Subject::Queue(id), || Event::Queue { packets: self.queued(id) });
        }
        settled.acknowledged.unfilled_bits
    }

    /// Forgets the packets of a BSS that have come and gone so far. All arrivals up to `now` must have been settled.
    pub fn start_measuring(
        &mut self,
        bss: usize,
        (queues, flows): (Ids<QueueId>, Ids<FlowId>),
        now: Time,
        per_flow: bool,
    ) {
        let Some(delays) = &mut self.delays[bss] else { return };
        **delays = Delays::new();
        self.queues.within_mut(queues).iter_mut().flatten().for_each(|queue| queue.start_measuring(now));
        let lines = Vec::from_iter(self.flows.within_mut(flows).iter_mut().filter_map(Flow::line_mut));
        // The delays of a BSS's only queued flow are those of the BSS.
        let keeps_delays = per_flow && lines.len() > 1;
        lines.into_iter().for_each(|line| line.start_measuring(keeps_delays));
    }

    /// What became of a BSS's packets in the `measured` time, which ends now, and of those of each of its flows.
    pub fn measure(
        &mut self,
        bss: usize,
        (queues, flows): (Ids<QueueId>, Ids<FlowId>),
        measured: Range<Time>,
    ) -> Option<QueueSample> {
        let (delays, now) = (self.delays[bss].clone()?, measured.end);
        let queues = self.queues.within_mut(queues).iter_mut().flatten();
        let longest_behind = queues.map(|queue| queue.stop_measuring(now, &mut self.flows)).max()?;
        let flows = self.flows.within_mut(flows);
        let of_delays = delays.metrics(flows.iter().filter_map(Flow::line).flat_map(|line| line.ages(now)));
        let (mut packets, mut deadlines) = (Packets::default(), Deadlines::default());
        let mut frames = None::<FrameSample>;
        let of_flow = |flow: &mut Flow| {
            let own = flow.line_mut()?.measure(now);
            packets = packets.plus(own.packets);
            deadlines = deadlines.plus(own.deadlines);
            let mut metrics = own.packets.metrics(own.deadlines, own.of_delays.unwrap_or(of_delays));
            if let Some(own) = own.frames {
                metrics = metrics.or(&own.metrics());
                frames = Some(own.plus(frames.take()));
            }
            Some((metrics, own.packets))
        };
        let flows = flows.iter_mut().map(of_flow).collect();
        let of_frames = frames.as_ref().map(FrameSample::metrics).unwrap_or_default();
        Some(QueueSample {
            metrics: packets.metrics(deadlines, of_delays).or(&of_frames),
            frames: frames.map(|frames| frames.counts),
            packets,
            delays,
            longest_backlog_share: longest_behind.ns() / (now - measured.start).ns(),
            flows,
        })
    }
}

struct Scheduled<'a> {
    plan: &'a QueuePlan,
    queue: Option<&'a Queue>,
    flows: &'a [Flow],
}

impl Queues for Scheduled<'_> {
    #[inline(always)]
    fn head(&self, flow: usize) -> Option<Head> {
        match self.flows.get(flow).and_then(Flow::line) {
            Some(line) => line.oldest().map(Head::ArrivedAt),
            None => self.backlog()?.has(flow).then_some(Head::Saturated),
        }
    }

    #[inline(always)]
    fn loaded(&self) -> impl Iterator<Item = usize> {
        self.queue.into_iter().flat_map(Queue::loaded).map(Id::index)
    }

    #[inline(always)]
    fn backlog(&self) -> Option<&Backlog> {
        self.queue.map_or(self.plan.backlog.as_ref(), |queue| queue.backlog(self.plan))
    }

    #[inline(always)]
    fn has_drawn_alpha(&self) -> bool {
        self.queue.is_none()
    }
}
