//! Signs that a BSS's throughput has no one steady value, as when ConPA locks in.

use statrs::distribution::{ContinuousCDF, FisherSnedecor};

use crate::engine::replication::{BATCHES, Sample};
use crate::stats::{Metric, Moments, student_quantile};

/// The variance between replications must exceed what their batches explain by this factor. Batches
/// are never quite independent, so a smaller excess is ordinary however significant it is.
const LEAST_EXCESS_VARIANCE: f64 = 5.0;
/// The same allowance for a drift, in standard errors.
const LEAST_DRIFT_ERRORS: f64 = 5.0;
/// A spread under this share of the link's rate is the ordinary unfairness of a doubling window.
const LEAST_SHARE: f64 = 0.1;
/// With fewer attempts in a batch, one long backoff spans several batches, and they understate the noise.
const LEAST_ATTEMPTS_PER_BATCH: f64 = 10.0;

fn mean_mbps(sample: &Sample) -> f64 {
    sample.metrics[Metric::ThroughputMbps].unwrap_or(0.0)
}

/// The least difference in Mb/s that is worth a warning, if the runs are long enough to judge.
fn notable_mbps(samples: &[&Sample]) -> Option<f64> {
    let link_mbps = |sample: &&Sample| {
        let good_share = sample.metrics[Metric::AirtimePct]? * sample.metrics[Metric::AirtimeEfficiencyPct]? / 1e4;
        (good_share > 0.0).then(|| mean_mbps(sample) / good_share)
    };
    let attempts: Moments = samples.iter().map(|sample| sample.attempts as f64).collect();
    let link_mbps = samples.iter().filter_map(link_mbps).reduce(f64::max)?;
    (attempts.mean >= LEAST_ATTEMPTS_PER_BATCH * BATCHES as f64).then_some(LEAST_SHARE * link_mbps)
}

/// The variance of a batch about the mean of its half of the run, and its degrees of freedom.
fn batch_noise(samples: &[&Sample]) -> (f64, usize) {
    let variances = samples.iter().flat_map(|sample| sample.halves).filter_map(|half| half.variance());
    (variances.collect::<Moments>().mean, samples.len() * (BATCHES - 2))
}

/// A one-way analysis of variance: do the replications differ more than their batches explain?
pub fn groups(samples: &[&Sample], tail: f64) -> Option<String> {
    let means = || samples.iter().map(|sample| mean_mbps(sample));
    let (least, most) = (means().fold(f64::MAX, f64::min), means().fold(0.0, f64::max));
    let (within_halves, degrees) = batch_noise(samples);
    // Slow wandering within a run is noise too, and shows as a step between its halves.
    let steps = samples.iter().map(|sample| (sample.halves[1].mean - sample.halves[0].mean).powi(2) / 4.0);
    let noise = within_halves + steps.collect::<Moments>().mean;
    let excess = means().collect::<Moments>().variance()? * BATCHES as f64 / noise.max(f64::MIN_POSITIVE);
    let chance = || FisherSnedecor::new((samples.len() - 1) as f64, degrees as f64).map(|f| f.sf(excess.min(1e12)));
    (most - least > notable_mbps(samples)? && excess > LEAST_EXCESS_VARIANCE && chance().ok()? < tail).then(|| {
        format!(
            "replications range from {least:.1} to {most:.1} Mb/s, far more than their own noise explains. \
             They lock in to different states for long spells, and the mean may describe none of them; \
             see each with `sim run --per-replication`"
        )
    })
}

/// Does the second half of the measured time differ from the first?
pub fn drift(samples: &[&Sample], tail: f64) -> Option<String> {
    let level = |half: usize| samples.iter().map(|sample| sample.halves[half].mean).collect::<Moments>().mean;
    let (first, second) = (level(0), level(1));
    let (noise, degrees) = batch_noise(samples);
    let error = (4.0 * noise / (BATCHES * samples.len()) as f64).sqrt();
    let change = (second - first).abs();
    let errors = || student_quantile(degrees, tail / 2.0).max(LEAST_DRIFT_ERRORS);
    (change > notable_mbps(samples)? && change > errors() * error).then(|| {
        format!(
            "the throughput is still drifting, from {first:.1} Mb/s in the first half of the measured time \
             to {second:.1} in the second; lengthen --warmup and --duration"
        )
    })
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
            (groups(&samples.each_ref(), 0.001).is_some(), drift(&samples.each_ref(), 0.001).is_some())
        };
        assert_eq!(faults([[200.0, 201.0], [202.0, 201.0], [199.0, 199.0], [198.0, 200.0]]), (false, false));
        assert_eq!(faults([[800.0; 2], [30.0; 2], [800.0; 2], [800.0; 2]]), (true, false));
        assert_eq!(faults([[400.0, 300.0]; 4]), (false, true));
    }
}
