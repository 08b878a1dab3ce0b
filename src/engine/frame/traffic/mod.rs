//! The middle layer: what each contender has to send, and what became of it.

mod arrivals;
mod cutter;
mod expiry;
mod flow;
mod frames;
mod pieces;
mod plan;
mod queue;

use std::ops::Range;

pub use expiry::check_expiry;
use flow::{Flow, Line};
use frames::VideoFrames;
use pieces::Pieces;
pub use plan::TrafficPlan;
use queue::{Queue, Source};
use rand::RngExt;

use super::prefetch::prefetch;
use crate::engine::replication::MeasuredTime;
use crate::random::{Seed, Stream};
use crate::stats::{Airtime, Deadlines, Delays, FrameSample, LinkQuality, Packets, QueueSample, Sample, Tally};
use crate::units::Time;

pub struct Traffic {
    /// Only what falls in this time is tallied.
    pub measured: MeasuredTime,
    flows: Vec<Flow>,
    /// By contender. One whose flows are all backlogs has none.
    queues: Vec<Option<Box<Queue>>>,
    /// By BSS. The airtime is kept only where TXOPs can overlap, and the delays only where there is a load.
    airtimes: Vec<Airtime>,
    delays: Vec<Option<Box<Delays>>>,
}

/// What an exchange that has ended adds to its flow's tally.
pub struct Outcome {
    pub airtime: Range<Time>,
    pub quality: LinkQuality,
    pub mpdus: u32,
    pub mpdus_acknowledged: u32,
    /// Of a full packet, and what the acknowledged ones together lack of that.
    pub payload_bits: u32,
    pub unfilled_bits: u64,
    pub opens_txop: bool,
    pub sent_rts: bool,
    pub was_answered: bool,
}

impl Traffic {
    pub fn new(plan: &TrafficPlan, seed: Seed) -> Traffic {
        let count = plan.bss.last().map_or(0, |bss| bss.flows.end);
        let mut flows = Vec::from_iter((0..count).map(|_| Flow { tally: Tally::default(), line: None }));
        let (mut queues, mut delays) = (Vec::new(), vec![None; plan.bss.len()]);
        for offer in &plan.contenders {
            let (mut sources, of_bss) = (Vec::new(), seed.named(&plan.bss[offer.bss].name));
            for load in &offer.loads {
                let deadline = load.load.deadline_ms.map(|ms| Time::from_us(ms * 1e3));
                let (source, arrivals) = (Source::new(load, load.stream.within(of_bss)), load.load.arrivals);
                for flow in &mut flows[load.flows.clone()] {
                    let frames = source.has_frames().then(|| VideoFrames::new(deadline));
                    let pieces = arrivals.is_application().then(|| Pieces::new(load.payload_bits, frames));
                    flow.line = Some(Box::new(Line::new(deadline, pieces)));
                }
                sources.push(source);
                delays[offer.bss].get_or_insert_with(|| Box::new(Delays::new()));
            }
            queues.push((!sources.is_empty()).then(|| Box::new(Queue::new(sources))));
        }
        let airtimes = vec![Airtime::default(); plan.bss.len()];
        Traffic { measured: MeasuredTime::ALWAYS, flows, queues, airtimes, delays }
    }

    #[inline(always)]
    pub fn has_queue(&self, contender: usize) -> bool {
        self.queues[contender].is_some()
    }

    pub fn queued(&self, contender: usize) -> usize {
        self.queues[contender].as_ref().map_or(0, |queue| queue.len())
    }

    /// When a contender will next have something to send, if it has nothing now.
    #[inline(always)]
    pub fn idle_until(&self, plan: &TrafficPlan, contender: usize) -> Option<Time> {
        self.queues[contender].as_ref().filter(|_| plan.contenders[contender].backlog.is_none())?.empty_until()
    }

    /// Takes in the arrivals up to `now` that find room, and tells `admitted` of their times.
    #[inline]
    pub fn admit(&mut self, contender: usize, now: Time, admitted: impl FnMut(Time)) {
        if let Some(queue) = &mut self.queues[contender] {
            queue.admit(now, &mut self.flows, admitted);
        }
    }

    /// Loses the arrivals up to `now` that `admit` had no room for, and counts them.
    pub fn shed(&mut self, contender: usize, now: Time) -> u64 {
        self.queues[contender].as_mut().map_or(0, |queue| queue.shed(now, &mut self.flows))
    }

    /// Whether a contender has a packet that arrived before `time`.
    #[inline]
    pub fn holds_older(&self, contender: usize, time: Time) -> bool {
        let mut flows = self.queues[contender].iter().flat_map(|queue| queue.flows());
        flows.any(|flow| self.flows[flow].line().oldest() < time)
    }

    /// Drops those packets, and counts them.
    pub fn expire(&mut self, contender: usize, time: Time) -> u64 {
        self.queues[contender].as_mut().map_or(0, |queue| queue.expire(time, &mut self.flows))
    }

    /// The flow that a TXOP starting now would serve, and the most MPDUs that there are for it.
    #[inline(always)]
    pub fn pick(&self, plan: &TrafficPlan, contender: usize, stream: &mut Stream) -> Option<(usize, u32)> {
        let backlog = plan.contenders[contender].backlog.as_ref();
        let Some(queue) = &self.queues[contender] else { return Some((backlog?.pick(stream), u32::MAX)) };
        let oldest = queue.oldest(&self.flows).map(|flow| (flow, self.flows[flow].line().len() as u32));
        let Some(backlog) = backlog else { return oldest };
        // Beside a backlog, each flow that has packets waiting counts as much as a saturated one.
        let waiting = queue.flows().filter(|&flow| self.flows[flow].line().len() > 0).count() as f64;
        let chance = if oldest.is_some() { backlog.weight / (backlog.weight + waiting) } else { backlog.alpha };
        if stream.random::<f64>() < chance { Some((backlog.pick(stream), u32::MAX)) } else { oldest }
    }

    /// The payload bits of a flow's packets, first in line first, if they are not all full.
    pub fn sizes(&self, flow: usize) -> Option<impl Iterator<Item = u32> + Clone> {
        Some(self.flows[flow].line.as_ref()?.pieces.as_ref()?.sizes())
    }

    /// Removes the first `sent` packets of a flow, but for those in `lost`, and returns by how many bits they fall
    /// short of full ones. A backlog has none to remove.
    pub fn deliver(&mut self, plan: &TrafficPlan, sent: Sent, lost: &[Range<u32>], data_end: Time) -> u64 {
        let delays = self.delays[plan.contenders[sent.contender].bss].as_mut();
        let Some((line, delays)) = self.flows[sent.flow].line.as_mut().zip(delays) else { return 0 };
        let (packets, unfilled_bits) = line.deliver(sent.mpdus, lost, data_end, delays);
        self.release(sent, packets);
        unfilled_bits
    }

    /// Drops the packets of a TXOP that has failed for the last time, and says whether there were any.
    pub fn give_up(&mut self, sent: Sent) -> bool {
        let (Some(line), packets) = (&mut self.flows[sent.flow].line, sent.mpdus) else { return false };
        line.give_up(packets);
        self.release(sent, packets as usize);
        true
    }

    fn release(&mut self, Sent { contender, flow, time, .. }: Sent, packets: usize) {
        if let Some(queue) = &mut self.queues[contender] {
            queue.release(flow, packets, time, &self.flows);
        }
    }

    #[inline(always)]
    pub fn airtime(&mut self, bss: usize) -> &mut Airtime {
        &mut self.airtimes[bss]
    }

    /// Counts an SR TXOP that fitted within the one that it ignored, or that found no room there.
    pub fn count_sr_chance(&mut self, flow: usize, now: Time, fitted: bool) {
        let (chances, counts) = (&mut self.flows[flow].tally.sr_chances, u64::from(self.measured.contains(now)));
        chances.all += counts;
        chances.failed += counts * u64::from(!fitted);
    }

    /// Counts an exchange by the share of its airtime that is in the measured time.
    #[inline(always)]
    pub fn tally(&mut self, flow: usize, exchange: Outcome) {
        let (tally, Range { start, end }) = (&mut self.flows[flow].tally, exchange.airtime);
        let measured_ns = self.measured.overlap(start, end).ns();
        tally.add_airtime(measured_ns, exchange.quality);
        if exchange.mpdus_acknowledged > 0 {
            let mpdu_ns = f64::from(exchange.mpdus_acknowledged) * measured_ns;
            tally.good_airtime_ns += mpdu_ns / f64::from(exchange.mpdus);
            let mut mean_bits = f64::from(exchange.payload_bits);
            if exchange.unfilled_bits > 0 {
                mean_bits -= exchange.unfilled_bits as f64 / f64::from(exchange.mpdus_acknowledged);
            }
            tally.bits += mpdu_ns / (end - start).ns() * mean_bits;
        }
        let counts = u64::from(exchange.opens_txop & self.measured.contains(start));
        let attempts = &mut tally.attempts[usize::from(exchange.sent_rts)];
        attempts.all += counts;
        attempts.failed += counts * u64::from(!exchange.was_answered);
    }

    pub fn total(&self, flows: Range<usize>) -> Tally {
        Tally::sum(self.flows[flows].iter().map(|flow| &flow.tally))
    }

    pub fn delivered_bits(&self, plan: &TrafficPlan, bss: usize) -> f64 {
        self.flows[plan.bss[bss].flows.clone()].iter().map(|flow| flow.tally.bits).sum()
    }

    /// Forgets the packets that have come and gone so far. All arrivals up to `now` must have been settled.
    pub fn start_measuring(&mut self, plan: &TrafficPlan, now: Time, per_flow: bool) {
        self.queues.iter_mut().flatten().for_each(|queue| queue.start_measuring(now));
        self.delays.iter_mut().flatten().for_each(|delays| **delays = Delays::new());
        for bss in &plan.bss {
            let lines = Vec::from_iter(self.flows[bss.flows.clone()].iter_mut().filter_map(|flow| flow.line.as_mut()));
            // The delays of a BSS's only queued flow are those of the BSS.
            let keeps_delays = per_flow && lines.len() > 1;
            lines.into_iter().for_each(|line| line.start_measuring(keeps_delays));
        }
    }

    /// What became of a BSS's packets in a measured time that ends `now`, and of those of each of its flows.
    pub fn measure_queues(&mut self, plan: &TrafficPlan, bss: usize, now: Time) -> Option<QueueSample> {
        let (own, delays) = (&plan.bss[bss], self.delays[bss].clone()?);
        let queues = self.queues[own.contenders.clone()].iter_mut().flatten();
        let longest_backlog = queues.map(|queue| queue.stop_measuring(now, &mut self.flows)).max()?;
        let flows = &mut self.flows[own.flows.clone()];
        let ages = flows.iter().flat_map(|flow| &flow.line).flat_map(|line| line.ages(now));
        let (of_delays, mut packets, mut deadlines) = (delays.metrics(ages), Packets::default(), Deadlines::default());
        let mut frames = None::<FrameSample>;
        let of_flow = |flow: &mut Flow| {
            let line = flow.line.as_mut()?;
            let (own_packets, own_deadlines) = line.measure(now);
            (packets, deadlines) = (packets.plus(own_packets), deadlines.plus(own_deadlines));
            let of_delays = line.delays.take().map_or(of_delays, |own| own.metrics(line.ages(now)));
            let mut metrics = own_packets.metrics(own_deadlines, of_delays);
            if let Some(own) = line.frames_mut().map(|frames| frames.measure(now)) {
                metrics = metrics.or(&own.metrics());
                frames = Some(own.plus(frames.take()));
            }
            Some((metrics, own_packets))
        };
        let flows = flows.iter_mut().map(of_flow).collect();
        let longest_backlog_share = longest_backlog.ns() / self.measured.length().ns();
        Some(QueueSample {
            metrics: packets
                .metrics(deadlines, of_delays)
                .or(&frames.as_ref().map(FrameSample::metrics).unwrap_or_default()),
            frames: frames.map(|frames| frames.counts),
            packets,
            delays,
            longest_backlog_share,
            flows,
        })
    }

    /// A BSS's sample, once every TXOP that reaches into the measured time has ended.
    pub fn sample(&self, plan: &TrafficPlan, bss: usize, of_queues: Option<QueueSample>, per_flow: bool) -> Sample {
        let tallies = Vec::from_iter(self.flows[plan.bss[bss].flows.clone()].iter().map(|flow| flow.tally));
        let airtime_ns = self.airtimes[bss].measured_ns();
        Sample::of_flows(&tallies, airtime_ns, self.measured.length().ns(), per_flow).with_queues(of_queues)
    }

    #[inline(always)]
    pub fn prefetch(&self, flow: usize) {
        prefetch(&self.flows[flow..=flow]);
    }
}

/// The packets that a TXOP carried: the first `mpdus` of its flow.
pub struct Sent {
    pub contender: usize,
    pub flow: usize,
    pub mpdus: u32,
    pub time: Range<Time>,
}
