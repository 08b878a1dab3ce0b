//! The delays of some packets, in a histogram of bounded size.

use hdrhistogram::{Counter, Histogram};

use super::metric::{Metric, PerMetric};
use crate::base::units::Time;

/// The histogram counts in ticks of this length, and splits each octave above 256 ticks into 128 buckets.
const TICK_NS: i64 = 32;
/// A quantile is the middle of its bucket, and so within this share of the true one.
pub const QUANTILE_RESOLUTION: f64 = 1.0 / 256.0;
/// The quantile metrics, and the share of the packets that each leaves above it.
pub const QUANTILE_TAILS: [(Metric, f64); 4] =
    [(Metric::DelayP50Ms, 0.5), (Metric::DelayP95Ms, 0.05), (Metric::DelayP99Ms, 0.01), (Metric::DelayP999Ms, 0.001)];

#[derive(Clone, Debug)]
pub struct Delays<Count: Counter = u64> {
    histogram: Histogram<Count>,
    total_ns: f64,
}

impl<Count: Counter> Delays<Count> {
    pub fn new() -> Delays<Count> {
        Delays { histogram: Histogram::new(2).expect("2 digits is a valid precision"), total_ns: 0.0 }
    }

    #[inline]
    pub fn add(&mut self, delay: Time) {
        self.histogram.record((delay.0 / TICK_NS) as u64).expect("the histogram grows to fit");
        self.total_ns += delay.ns();
    }

    /// The delay's mean and quantiles, given the ages of the packets that are still queued.
    ///
    /// A queued packet's delay will exceed its age. So each is taken with and without the ages, and the
    /// greater stands: a backlog can make it worse, but never better.
    pub fn metrics(&self, ages: impl Iterator<Item = Time>) -> PerMetric<f64> {
        let (mut with_queued, mut metrics) = (self.clone(), PerMetric::default());
        ages.for_each(|age| with_queued.add(age));
        if !self.histogram.is_empty() {
            metrics[Metric::DelayMeanMs] = Some(self.mean_ms().max(with_queued.mean_ms()));
            for (metric, tail) in QUANTILE_TAILS {
                metrics[metric] = Some(self.quantile_ms(1.0 - tail).max(with_queued.quantile_ms(1.0 - tail)));
            }
        }
        metrics
    }

    /// Takes in the delays of another run, for their quantiles alone.
    pub fn absorb(&mut self, other: &Self) {
        self.histogram.add(&other.histogram).expect("the histogram grows to fit");
    }

    /// The delays of several runs together, if there are any.
    pub fn pooled<'a>(mut runs: impl Iterator<Item = &'a Self>) -> Option<Self>
    where
        Count: 'a,
    {
        let mut pooled = runs.next()?.clone();
        runs.for_each(|run| pooled.absorb(run));
        (!pooled.histogram.is_empty()).then_some(pooled)
    }

    fn mean_ms(&self) -> f64 {
        self.total_ns / self.histogram.len() as f64 / 1e6
    }

    pub fn quantile_ms(&self, quantile: f64) -> f64 {
        let ticks = self.histogram.median_equivalent(self.histogram.value_at_quantile(quantile));
        ticks as f64 * TICK_NS as f64 / 1e6
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::stats::{Deadlines, Packets};

    fn metrics_of(delivered_us: &[f64], lost: u64, queued_us: &[f64]) -> PerMetric<f64> {
        let mut delays = Delays::<u64>::new();
        delivered_us.iter().for_each(|&us| delays.add(Time::from_us(us)));
        let packets = Packets { delivered: delivered_us.len() as u64, lost_at_retry_limit: lost, ..Packets::default() };
        let [late, overdue] = [delivered_us, queued_us].map(|all| all.iter().filter(|&&us| us > 500.0).count());
        let of_delays = delays.metrics(queued_us.iter().map(|&us| Time::from_us(us)));
        packets.metrics(Deadlines::of(packets.delivered, late as u64, lost as f64 + overdue as f64), of_delays)
    }

    #[test]
    fn quantiles_are_within_one_percent_at_any_scale() {
        for scale_us in [0.01, 1.0, 370.0, 1e6] {
            let delays_us: Vec<f64> = (1..=10_000).map(|rank| f64::from(rank) * scale_us).collect();
            for (metric, tail) in QUANTILE_TAILS {
                let exact_ms = (1.0 - tail) * 10.0 * scale_us;
                assert!((metrics_of(&delays_us, 0, &[])[metric].unwrap() / exact_ms - 1.0).abs() < 0.01);
            }
        }
    }

    #[test]
    fn packets_that_are_lost_or_still_queued_never_flatter() {
        let plain = metrics_of(&[200.0, 600.0], 0, &[]);
        assert_eq!(metrics_of(&[200.0, 600.0], 0, &[1.0, 2.0, 3.0]), plain);
        let troubled = metrics_of(&[200.0, 600.0], 1, &[1.0, 9199.0]);
        assert_eq!((plain[Metric::DelayMeanMs], troubled[Metric::DelayMeanMs]), (Some(0.4), Some(2.5)));
        assert_eq!((plain[Metric::DeadlineMissRatio], troubled[Metric::DeadlineMissRatio]), (Some(0.5), Some(0.75)));
        assert_eq!(troubled[Metric::LossRatio], Some(1.0 / 3.0));
        let starved = metrics_of(&[], 0, &[900.0]);
        assert_eq!((starved[Metric::DelayP99Ms], starved[Metric::DeadlineMissRatio]), (None, Some(1.0)));
    }
}
