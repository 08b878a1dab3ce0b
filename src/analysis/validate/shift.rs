//! The shift in a mean from one fidelity to the next, and how much of it noise explains.

use crate::analysis::stats::{Moments, student_quantile};

#[derive(Clone, Copy, Debug)]
pub struct Shift {
    pub before_mbps: f64,
    pub after_mbps: f64,
    /// The largest change that noise explains. `None` if a side has too few replications to show any.
    pub noise_mbps: Option<f64>,
}

/// What a change must pass to be told from noise.
#[derive(Clone, Copy)]
pub struct Test {
    /// The chance that noise passes it in one direction.
    pub tail: f64,
    /// What one TXOP more or less would change. Replications that happen to be equal show no spread.
    pub resolution_mbps: f64,
}

impl Test {
    pub fn against_exact(self, before_mbps: f64, after: &[f64]) -> Shift {
        let after = moments(after);
        Shift { before_mbps, after_mbps: after.mean, noise_mbps: self.noise_mbps(&[after]) }
    }

    pub fn independent(self, before: &[f64], after: &[f64]) -> Shift {
        let sides = [before, after].map(moments);
        Shift { before_mbps: sides[0].mean, after_mbps: sides[1].mean, noise_mbps: self.noise_mbps(&sides) }
    }

    /// The shift between sides whose values at the same index share a seed. Where one side is longer, the difference of
    /// the two means is the sum of two independent parts: the weighted differences of the pairs, and the weighted rest.
    pub fn paired(self, before: &[f64], after: &[f64]) -> Shift {
        let pairs = before.len().min(after.len());
        let paired_share = |side: &[f64]| pairs as f64 / side.len() as f64;
        let differences = before.iter().zip(after).map(|(b, a)| a * paired_share(after) - b * paired_share(before));
        let mut parts: Vec<Moments> = vec![differences.collect()];
        for side in [before, after].into_iter().filter(|side| side.len() > pairs) {
            parts.push(side[pairs..].iter().map(|value| value * (1.0 - paired_share(side))).collect());
        }
        let [before_mbps, after_mbps] = [before, after].map(|side| moments(side).mean);
        Shift { before_mbps, after_mbps, noise_mbps: self.noise_mbps(&parts) }
    }

    /// Welch's half-width for a sum of independent means.
    fn noise_mbps(self, parts: &[Moments]) -> Option<f64> {
        let (mut variance, mut squares_per_degree) = (0.0, 0.0);
        for part in parts {
            let own = part.standard_error()?.powi(2);
            variance += own;
            squares_per_degree += own * own / (part.count - 1) as f64;
        }
        // Rounding down errs towards noise. The addend keeps a whole number from slipping under itself.
        let degrees = (variance * variance / squares_per_degree + 1e-9).max(1.0) as usize;
        let unseen_mbps = -libm::log(self.tail) * self.resolution_mbps;
        Some(unseen_mbps.max(variance.sqrt() * student_quantile(degrees, self.tail)))
    }
}

fn moments(values: &[f64]) -> Moments {
    values.iter().copied().collect()
}

impl Shift {
    pub fn mbps(&self) -> f64 {
        self.after_mbps - self.before_mbps
    }

    pub fn within_noise(&self) -> bool {
        self.least_mbps() == 0.0
    }

    /// The shift's size, or 0 if noise explains it.
    pub fn evident_mbps(&self) -> f64 {
        if self.within_noise() { 0.0 } else { self.mbps().abs() }
    }

    /// The least that its true size can be.
    pub fn least_mbps(&self) -> f64 {
        self.noise_mbps.map_or(0.0, |noise| (self.mbps().abs() - noise).max(0.0))
    }

    /// The most that its true size can be.
    pub fn most_mbps(&self) -> f64 {
        self.noise_mbps.map_or(f64::INFINITY, |noise| self.mbps().abs() + noise)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEST: Test = Test { tail: 0.025, resolution_mbps: 0.01 };

    #[test]
    fn noise_follows_the_t_table_at_welchs_degrees_of_freedom() {
        let (low, high) = ([1.0, 2.0, 3.0], [11.0, 12.0, 13.0]);
        let is_near = |change: Shift, mbps: f64| (change.noise_mbps.unwrap() - mbps).abs() < 1e-3;
        assert!(is_near(TEST.independent(&low, &high), 2.776 * (2.0f64 / 3.0).sqrt()));
        assert!(is_near(TEST.against_exact(2.0, &high), 4.303 * (1.0f64 / 3.0).sqrt()));
        assert!(is_near(TEST.paired(&low, &[11.0, 13.0, 15.0]), 4.303 * (1.0f64 / 3.0).sqrt()));
    }

    #[test]
    fn pairing_resolves_a_step_that_the_spread_of_the_seeds_would_hide() {
        let (before, after) = ([0.0, 300.0, 600.0], [10.0, 311.0, 609.0]);
        assert_eq!(TEST.independent(&before, &after).evident_mbps(), 0.0);
        assert_eq!(TEST.paired(&before, &after).evident_mbps(), 10.0);
    }

    #[test]
    fn replications_without_a_partner_bring_their_noise_along() {
        // The pairs differ by 0, 0 and -3 once weighted, and the rest weighs 5, 10 and 15.
        let change = TEST.paired(&[1.0, 2.0, 6.0], &[2.0, 4.0, 6.0, 10.0, 20.0, 30.0]);
        assert!((change.mbps() - 9.0).abs() < 1e-9);
        assert!((change.noise_mbps.unwrap() - 4.303 * (1.0 + 25.0f64 / 3.0).sqrt()).abs() < 0.01);
    }

    #[test]
    fn a_step_of_one_txop_or_from_one_replication_is_never_evident() {
        assert!(TEST.paired(&[100.0; 3], &[100.01; 3]).within_noise());
        assert!(!TEST.paired(&[100.0; 3], &[101.0; 3]).within_noise());
        let alone = TEST.paired(&[100.0], &[900.0]);
        assert!(alone.within_noise() && alone.most_mbps() == f64::INFINITY);
    }
}
