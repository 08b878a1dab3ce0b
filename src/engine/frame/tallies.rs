//! What the exchanges of one group add up to, by flow and by BSS.

use std::ops::Range;

use super::ids::{ById, EdcafId, FlowId, Ids};
use super::plan::{BssPlan, GroupPlan};
use super::prefetch::prefetch_at;
use crate::analysis::stats::{AccessDelays, Airtime, LinkQuality, Metric, PerMetric, Sample, Tally};
use crate::base::units::Time;
use crate::engine::replication::MeasuredTime;

pub struct Tallies {
    /// Only what falls in this time counts.
    measured: MeasuredTime,
    by_flow: ById<FlowId, Tally>,
    /// By BSS. The airtime is kept only where TXOPs can overlap.
    airtimes: Vec<Airtime>,
    access_delays: Vec<AccessDelays>,
    /// It is empty unless each flow's own results are asked for.
    access_delays_by_flow: ById<FlowId, AccessDelays>,
    /// By contender: since when it has had data and no success, or `NEVER` while it has none.
    waiting_since: ById<EdcafId, Time>,
    /// By contender: the time that it had deferred when the measured time began, and later that within it.
    deferred: ById<EdcafId, Time>,
}

/// What an exchange that has ended adds to its flow's tally.
pub struct Entry {
    pub airtime: Range<Time>,
    pub quality: LinkQuality,
    pub mpdus: u32,
    pub mpdus_acknowledged: u32,
    /// The payload of a full packet, and what the acknowledged ones together lack of theirs.
    pub payload_bits: u32,
    pub unfilled_bits: u64,
    pub opens_txop: bool,
    pub sent_rts: bool,
    pub sent_data: bool,
    pub was_answered: bool,
}

impl Tallies {
    pub fn new(plan: &GroupPlan) -> Tallies {
        Tallies {
            measured: MeasuredTime::ALWAYS,
            by_flow: plan.roster.flows.iter().map(|_| Tally::default()).collect(),
            airtimes: vec![Airtime::default(); plan.bss.len()],
            access_delays: vec![AccessDelays::default(); plan.bss.len()],
            access_delays_by_flow: ById::from_iter([]),
            waiting_since: plan.contenders.iter().map(|_| Time::NEVER).collect(),
            deferred: plan.contenders.iter().map(|_| Time::ZERO).collect(),
        }
    }

    pub fn measured(&self) -> MeasuredTime {
        self.measured
    }

    /// From now on, a TXOP counts only by the part of it that falls in this time.
    pub fn count_within(&mut self, measured: MeasuredTime) {
        self.measured = measured;
    }

    /// The measured time begins. `deferred` gives the time that each contender has deferred so far.
    pub fn start_measuring(&mut self, per_flow: bool, deferred: impl Fn(EdcafId) -> Time) {
        self.access_delays_by_flow =
            self.by_flow.iter().filter(|_| per_flow).map(|_| AccessDelays::default()).collect();
        self.deferred = self.deferred.ids().map(deferred).collect();
    }

    pub fn stop_measuring(&mut self, deferred: impl Fn(EdcafId) -> Time) {
        self.deferred = self.deferred.with_ids().map(|(edcaf, &before)| deferred(edcaf) - before).collect();
    }

    /// Counts an exchange by the share of its airtime that is in the measured time.
    #[inline(always)]
    pub fn add(&mut self, flow: FlowId, entry: Entry) {
        let tally = &mut self.by_flow[flow];
        let Range { start, end } = entry.airtime;
        let measured_ns = self.measured.overlap(start, end).ns();
        tally.add_airtime(measured_ns, entry.quality);
        if entry.mpdus_acknowledged > 0 {
            let mpdu_ns = f64::from(entry.mpdus_acknowledged) * measured_ns;
            tally.good_airtime_ns += mpdu_ns / f64::from(entry.mpdus);
            let mut mean_bits = f64::from(entry.payload_bits);
            if entry.unfilled_bits > 0 {
                mean_bits -= entry.unfilled_bits as f64 / f64::from(entry.mpdus_acknowledged);
            }
            tally.bits += mpdu_ns / (end - start).ns() * mean_bits;
        }
        if self.measured.contains(start) {
            let attempts = &mut tally.attempts[usize::from(entry.sent_rts)];
            attempts.all += u64::from(entry.opens_txop);
            attempts.failed += u64::from(entry.opens_txop & !entry.was_answered);
            let sent = if entry.sent_data { entry.mpdus } else { 0 };
            tally.mpdus.all += u64::from(sent);
            tally.mpdus.failed += u64::from(sent - entry.mpdus_acknowledged);
        }
    }

    #[inline(always)]
    pub fn begin_airtime(&mut self, bss: usize, start: Time) {
        self.airtimes[bss].begin(start);
    }

    #[inline(always)]
    pub fn end_airtime(&mut self, bss: usize, end: Time) {
        self.airtimes[bss].end(end, |from, to| self.measured.overlap(from, to));
    }

    /// Counts an SR TXOP that fitted within the one that it ignored, or that found no room there.
    pub fn count_sr_chance(&mut self, flow: FlowId, now: Time, fitted: bool) {
        if self.measured.contains(now) {
            self.by_flow[flow].sr_chances.all += 1;
            self.by_flow[flow].sr_chances.failed += u64::from(!fitted);
        }
    }

    /// A contender has something to send, from now on unless it had before.
    #[inline(always)]
    pub fn begin_waiting(&mut self, edcaf: EdcafId, now: Time) {
        self.waiting_since[edcaf] = self.waiting_since[edcaf].min(now);
    }

    pub fn stop_waiting(&mut self, edcaf: EdcafId, now: Time) {
        if now < self.measured.end {
            self.waiting_since[edcaf] = Time::NEVER;
        }
    }

    /// An exchange has succeeded in a TXOP that has lasted `so_far`. If it was the first, it ends an access delay of
    /// the flow that it `opened` with.
    #[inline(always)]
    pub fn count_success(&mut self, edcaf: EdcafId, bss: usize, opened: Option<FlowId>, so_far: Range<Time>) {
        // The run goes on past the measured time for as long as others need, and that must not change these waits.
        if so_far.start >= self.measured.end {
            return;
        }
        let delay = so_far.start - std::mem::replace(&mut self.waiting_since[edcaf], so_far.end);
        if let Some(flow) = opened.filter(|_| so_far.start >= self.measured.start) {
            self.access_delays[bss].add(delay);
            if !self.access_delays_by_flow.is_empty() {
                self.access_delays_by_flow[flow].add(delay);
            }
        }
    }

    pub fn total(&self, flows: Ids<FlowId>) -> Tally {
        Tally::sum(self.by_flow.within(flows))
    }

    pub fn delivered_bits(&self, flows: Ids<FlowId>) -> f64 {
        self.by_flow.within(flows).iter().map(|tally| tally.bits).sum()
    }

    /// A BSS's sample, once every TXOP that reaches into the measured time has ended.
    pub fn sample(&self, plan: &GroupPlan, bss: usize, per_flow: bool) -> Sample {
        let BssPlan { edcafs, flows, .. } = plan.bss[bss];
        let airtime_ns = self.airtimes[bss].measured_ns();
        let mut sample =
            Sample::of_flows(self.by_flow.within(flows), airtime_ns, self.measured.length().ns(), per_flow);
        sample.metrics = sample.metrics.or(&self.access_delays[bss].metrics(self.unfinished_waits(edcafs)));
        sample.metrics[Metric::DeferringPct] = self.deferring_pct(plan, edcafs);
        let of_flows = edcafs.iter().flat_map(|edcaf| self.waits_by_flow(plan, edcaf));
        for (of_flow, waits) in sample.flows.iter_mut().zip(of_flows) {
            of_flow.metrics = of_flow.metrics.or(&waits);
        }
        sample
    }

    /// For each flow of a contender, the metrics of its waits for the medium.
    fn waits_by_flow(&self, plan: &GroupPlan, edcaf: EdcafId) -> impl Iterator<Item = PerMetric<f64>> {
        let flows = plan.contenders[edcaf].flows;
        let delays = if self.access_delays_by_flow.is_empty() { &[] } else { self.access_delays_by_flow.within(flows) };
        let is_starved = delays.iter().all(AccessDelays::is_empty);
        let deferring_pct = self.deferring_pct(plan, Ids::only(edcaf));
        (0..flows.iter().len()).map(move |index| {
            // A flow that is passed over while others of its contender succeed has no share in their waits.
            let own = delays.get(index).filter(|own| is_starved || !own.is_empty());
            let mut metrics = own.map(|own| own.metrics(self.unfinished_waits(Ids::only(edcaf)))).unwrap_or_default();
            metrics[Metric::DeferringPct] = deferring_pct;
            metrics
        })
    }

    fn unfinished_waits(&self, edcafs: Ids<EdcafId>) -> impl Iterator<Item = Time> {
        let end = self.measured.end;
        self.waiting_since.within(edcafs).iter().filter(move |&&since| since < end).map(move |&since| end - since)
    }

    /// The mean over those of some contenders that have had data.
    fn deferring_pct(&self, plan: &GroupPlan, edcafs: Ids<EdcafId>) -> Option<f64> {
        let deferred_ns: f64 = self.deferred.within(edcafs).iter().map(|deferred| deferred.ns()).sum();
        let has_had_data = |&edcaf: &EdcafId| {
            let has_sent = self.total(plan.contenders[edcaf].flows).airtime_ns > 0.0;
            has_sent || self.waiting_since[edcaf] < self.measured.end || self.deferred[edcaf] > Time::ZERO
        };
        let all_ns = self.measured.length().ns() * edcafs.iter().filter(has_had_data).count() as f64;
        (all_ns > 0.0).then(|| 100.0 * (deferred_ns / all_ns).clamp(0.0, 1.0))
    }

    #[inline(always)]
    pub fn prefetch(&self, index: usize) {
        prefetch_at(&self.by_flow, index);
        prefetch_at(&self.waiting_since, index);
        prefetch_at(&self.access_delays, index);
    }
}
