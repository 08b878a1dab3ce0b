//! Signs that a BSS's throughput has no one steady value, as when ConPA locks in.

use statrs::distribution::{ContinuousCDF, FisherSnedecor};

use crate::analysis::stats::{BATCHES, Metric, Moments, PerMetric, Sample, student_quantile};

/// The variance between replications must exceed what their batches explain by this factor. Batches
/// are never quite independent, so a smaller excess is ordinary however significant it is.
const LEAST_EXCESS_VARIANCE: f64 = 5.0;
/// A drift must exceed this many standard errors, since batches are never quite independent.
const LEAST_DRIFT_ERRORS: f64 = 5.0;
/// A spread under this share of the link's rate is the ordinary unfairness of a doubling window.
const LEAST_SHARE: f64 = 0.1;
/// With fewer attempts in a batch, one long backoff spans several batches, and they understate the noise.
const LEAST_ATTEMPTS_PER_BATCH: f64 = 10.0;

/// The standard error of a run's throughput, by its own batches.
pub fn noise_mbps(sample: &Sample) -> f64 {
    // Slow wandering within a run is noise too, and shows as a step between its halves.
    let step = sample.halves[1].mean - sample.halves[0].mean;
    ((batch_variance(&[sample]) + step * step / 4.0) / BATCHES as f64).sqrt()
}

/// The variance of a batch about the mean of its half of the run.
fn batch_variance(samples: &[&Sample]) -> f64 {
    samples.iter().flat_map(|sample| sample.halves).filter_map(|half| half.variance()).collect::<Moments>().mean
}

/// How the throughputs of one BSS differ over independent runs on the same positions.
#[derive(Clone, Default)]
pub struct ThroughputSpread {
    throughputs_mbps: Moments,
    range_mbps: Option<[f64; 2]>,
    squared_noise: Moments,
    attempts: Moments,
    /// The BSS's throughput while it delivers.
    link_mbps: Option<f64>,
}

impl ThroughputSpread {
    fn of(samples: &[&Sample]) -> ThroughputSpread {
        let mut spread = ThroughputSpread::default();
        samples.iter().for_each(|sample| spread.add(&sample.metrics, noise_mbps(sample), sample.attempts));
        spread
    }

    pub fn add(&mut self, metrics: &PerMetric<f64>, noise_mbps: f64, attempts: u64) {
        let value = |metric: Metric| metrics[metric].unwrap_or(0.0);
        let (mbps, good_share) =
            (value(Metric::ThroughputMbps), value(Metric::AirtimePct) * value(Metric::AirtimeEfficiencyPct) / 1e4);
        self.throughputs_mbps.add(mbps);
        self.range_mbps = Some(self.range_mbps.map_or([mbps; 2], |[least, most]| [least.min(mbps), most.max(mbps)]));
        self.squared_noise.add(noise_mbps * noise_mbps);
        self.attempts.add(attempts as f64);
        if good_share > 0.0 {
            self.link_mbps = Some(self.link_mbps.unwrap_or(0.0).max(mbps / good_share));
        }
    }

    /// The least difference in Mb/s that is worth a warning, if the runs are long enough to judge.
    fn notable_mbps(&self) -> Option<f64> {
        (self.attempts.mean >= LEAST_ATTEMPTS_PER_BATCH * BATCHES as f64).then_some(LEAST_SHARE * self.link_mbps?)
    }

    fn degrees_within(&self) -> usize {
        self.throughputs_mbps.count * (BATCHES - 2)
    }

    /// The least and the most throughput, if an analysis of variance finds them further apart than noise explains.
    pub fn locked_range_mbps(&self, tail: f64) -> Option<[f64; 2]> {
        let [least, most] = self.range_mbps?;
        let excess = self.throughputs_mbps.variance()? / self.squared_noise.mean.max(f64::MIN_POSITIVE);
        let between = (self.throughputs_mbps.count - 1) as f64;
        let chance = || FisherSnedecor::new(between, self.degrees_within() as f64).map(|f| f.sf(excess.min(1e12)));
        (most - least > self.notable_mbps()? && excess > LEAST_EXCESS_VARIANCE && chance().ok()? < tail)
            .then_some([least, most])
    }
}

pub fn lock_in(samples: &[&Sample], tail: f64) -> Option<String> {
    let [least, most] = ThroughputSpread::of(samples).locked_range_mbps(tail)?;
    Some(format!(
        "replications range from {least:.1} to {most:.1} Mb/s, far more than their own noise explains. \
         They lock in to different states for long spells, and the mean may describe none of them; \
         see each with `sim run --per-replication`"
    ))
}

pub fn drift(samples: &[&Sample], tail: f64) -> Option<String> {
    let [first, second] = unequal_halves_mbps(samples, tail)?;
    Some(format!(
        "the throughput is still drifting, from {first:.1} Mb/s in the first half of the measured time \
         to {second:.1} in the second; lengthen --warmup and --duration"
    ))
}

/// In place of [`drift`] where traffic starts or stops in the measured time, so that no longer run would mend it.
pub fn change_of_traffic(samples: &[&Sample], tail: f64) -> Option<String> {
    let [first, second] = unequal_halves_mbps(samples, tail)?;
    Some(format!(
        "as traffic starts or stops, the throughput goes from {first:.1} Mb/s in the first half of the measured time \
         to {second:.1} in the second, and the results are means over both; measure one stretch with --warmup and --duration"
    ))
}

/// The throughput in each half of the measured time, if they differ by more than noise explains.
fn unequal_halves_mbps(samples: &[&Sample], tail: f64) -> Option<[f64; 2]> {
    let level = |half: usize| samples.iter().map(|sample| sample.halves[half].mean).collect::<Moments>().mean;
    let (first, second) = (level(0), level(1));
    let (noise, spread) = (batch_variance(samples), ThroughputSpread::of(samples));
    let error = (4.0 * noise / (BATCHES * samples.len()) as f64).sqrt();
    let change = (second - first).abs();
    let errors = || student_quantile(spread.degrees_within(), tail / 2.0).max(LEAST_DRIFT_ERRORS);
    (change > spread.notable_mbps()? && change > errors() * error).then_some([first, second])
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A replication whose batches swing by 5 Mb/s about a level in each half.
    fn sample(levels: [f64; 2]) -> Sample {
        let half = |level: f64| (0..BATCHES / 2).map(|batch| level + [5.0, -5.0][batch % 2]).collect();
        let mut sample = Sample { halves: levels.map(half), attempts: 1000, ..Sample::default() };
        let mbps = (levels[0] + levels[1]) / 2.0;
        sample.metrics[Metric::ThroughputMbps] = Some(mbps);
        sample.metrics[Metric::AirtimePct] = Some(mbps / 9.0);
        sample.metrics[Metric::AirtimeEfficiencyPct] = Some(100.0);
        sample
    }

    #[test]
    fn each_fault_is_told_from_the_other_and_from_noise() {
        let faults = |levels: [[f64; 2]; 4]| {
            let samples = levels.map(sample);
            (lock_in(&samples.each_ref(), 0.001).is_some(), drift(&samples.each_ref(), 0.001).is_some())
        };
        assert_eq!(faults([[200.0, 201.0], [202.0, 201.0], [199.0, 199.0], [198.0, 200.0]]), (false, false));
        assert_eq!(faults([[800.0; 2], [30.0; 2], [800.0; 2], [800.0; 2]]), (true, false));
        assert_eq!(faults([[400.0, 300.0]; 4]), (false, true));
    }
}
