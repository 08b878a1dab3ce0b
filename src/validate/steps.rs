//! How far each rung moves each BSS's throughput, and whether noise explains it.

use super::Rung;
use super::comparison::LargestTxop;
use super::look::ERROR_RATE;
use crate::engine::Fidelity;
use crate::stats::{Metric, Moments, Results, student_quantile};

/// The move up to one rung.
#[derive(Clone, Debug)]
pub struct Climb {
    /// The last rung below that ran, or `None` for the chain.
    pub from: Option<Fidelity>,
    pub to: Fidelity,
    /// By BSS.
    pub steps: Vec<Step>,
}

#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub before_mbps: f64,
    pub after_mbps: f64,
    /// The largest change that noise explains. `None` if a side has one replication.
    pub noise_mbps: Option<f64>,
}

impl Step {
    pub fn change_mbps(&self) -> f64 {
        self.after_mbps - self.before_mbps
    }

    pub fn within_noise(&self) -> bool {
        self.noise_mbps.is_none_or(|noise| self.change_mbps().abs() <= noise)
    }

    /// The size of the change, or 0 if noise explains it.
    pub fn evident_mbps(&self) -> f64 {
        if self.within_noise() { 0.0 } else { self.change_mbps().abs() }
    }
}

impl Climb {
    pub fn evident_mbps(&self) -> f64 {
        self.steps.iter().map(Step::evident_mbps).sum()
    }
}

/// A climb for each rung of `ladder`. The error rate is shared among all their steps.
pub fn climbs(chain: &Results, ladder: &[Rung]) -> Vec<Climb> {
    let tail = ERROR_RATE / (2 * ladder.len() * chain.bss.len()) as f64;
    let exact = chain.bss.iter().map(|bss| bss.get(Metric::ThroughputMbps).map_or(0.0, |value| value.mean));
    let mut below = (None, exact.map(Level::exact).collect::<Vec<_>>());
    let climb = |rung: &Rung| {
        let (to, levels) = (rung.options.fidelity, Level::of_each_bss(rung));
        let steps = below.1.iter().zip(&levels).map(|(before, after)| before.step_to(after, tail)).collect();
        Climb { from: std::mem::replace(&mut below, (Some(to), levels)).0, to, steps }
    };
    ladder.iter().map(climb).collect()
}

/// One BSS's throughput at one rung.
struct Level {
    mbps: f64,
    standard_error: Option<f64>,
    degrees: f64,
    /// What one TXOP more or less would change. Replications that happen to be equal show no spread.
    resolution_mbps: f64,
}

impl Level {
    fn exact(mbps: f64) -> Level {
        Level { mbps, standard_error: Some(0.0), degrees: f64::INFINITY, resolution_mbps: 0.0 }
    }

    fn measured(moments: Moments, resolution_mbps: f64) -> Level {
        let degrees = moments.count as f64 - 1.0;
        Level { mbps: moments.mean, standard_error: moments.standard_error(), degrees, resolution_mbps }
    }

    fn of_each_bss(Rung { options, results }: &Rung) -> Vec<Level> {
        let measured_s = options.duration_s * options.replications as f64;
        let level = |(bss, txop): (usize, LargestTxop)| {
            Level::measured(results.moments(bss, Metric::ThroughputMbps), txop.mbps * txop.seconds / measured_s)
        };
        LargestTxop::of_each_bss(&results.deployment).into_iter().enumerate().map(level).collect()
    }

    fn step_to(&self, after: &Level, tail: f64) -> Step {
        let unseen_mbps = -tail.ln() * self.resolution_mbps.max(after.resolution_mbps);
        let noise_mbps = self.welch_half_width(after, tail).map(|width| width.max(unseen_mbps));
        Step { before_mbps: self.mbps, after_mbps: after.mbps, noise_mbps }
    }

    fn welch_half_width(&self, other: &Level, tail: f64) -> Option<f64> {
        let (ours, theirs) = (self.standard_error?.powi(2), other.standard_error?.powi(2));
        let variance = ours + theirs;
        if variance == 0.0 {
            return Some(0.0);
        }
        let degrees = 1.0 / ((ours / variance).powi(2) / self.degrees + (theirs / variance).powi(2) / other.degrees);
        // Rounding down errs towards noise. The addend keeps a whole number from slipping under itself.
        Some(variance.sqrt() * student_quantile((degrees + 1e-9) as usize, tail))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn level(values: &[f64]) -> Level {
        Level::measured(values.iter().copied().collect(), 0.01)
    }

    #[test]
    fn noise_follows_the_t_table_at_welchs_degrees_of_freedom() {
        let (low, high) = (level(&[1.0, 2.0, 3.0]), level(&[11.0, 12.0, 13.0]));
        let noise = |before: &Level| before.step_to(&high, 0.025).noise_mbps.unwrap();
        assert!((noise(&low) - 2.776 * (2.0f64 / 3.0).sqrt()).abs() < 1e-3);
        assert!((noise(&Level::exact(2.0)) - 4.303 * (1.0f64 / 3.0).sqrt()).abs() < 1e-3);
    }

    #[test]
    fn a_large_noisy_step_counts_for_less_than_a_small_sure_one() {
        let evident = |values: &[f64]| level(&[100.0, 100.0, 100.0]).step_to(&level(values), 0.025).evident_mbps();
        assert_eq!(evident(&[0.0, 300.0, 600.0]), 0.0);
        assert_eq!(evident(&[101.0, 101.0, 101.0]), 1.0);
        assert_eq!(evident(&[100.01, 100.01, 100.01]), 0.0);
        assert_eq!(evident(&[900.0]), 0.0);
    }
}
