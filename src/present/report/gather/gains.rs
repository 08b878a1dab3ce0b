//! Gains in throughput over DCF, paired: the same BSSs in the same drops.

use std::collections::BTreeMap;

use super::group::{Group, Members};
use crate::analysis::stats::{Estimate, Metric, Moments};
use crate::present::report::choice::Setting;
use crate::present::report::layout::Layout;
use crate::scenario::settings::Mechanism;
use crate::study::{Method, Row};

/// A point's baseline may come before or after it, so throughputs are held: at most this many, in 32 MB.
const MOST_HELD: usize = 4_000_000;

/// The throughputs at each shown point, for each engine.
#[derive(Default)]
pub struct Throughputs(BTreeMap<(usize, Method), Held>);

struct Held {
    /// The kind of each BSS.
    members: Vec<Members>,
    /// The throughputs drop by drop, and within a drop BSS by BSS. They are NaN where a drop failed.
    mbps: Vec<f64>,
    room: usize,
}

pub struct Gain {
    pub pairs: usize,
    pub baseline_mbps: f64,
    pub difference_mbps: Estimate,
    /// There is no percentage if the baseline delivered nothing.
    pub percent: Option<Estimate>,
    pub share_won: f64,
}

impl Throughputs {
    pub fn add(&mut self, layout: &Layout, point: usize, rows: &[Row], members: &[Members]) {
        if layout.baseline.is_none() {
            return;
        }
        let held = self.0.entry((point, rows[0].engine)).or_insert_with(|| Held {
            members: members.into(),
            mbps: Vec::new(),
            room: MOST_HELD / layout.shown_computations(),
        });
        if held.mbps.len() < held.room {
            held.mbps.extend(rows.iter().map(|row| row.metrics[Metric::ThroughputMbps].unwrap_or(f64::NAN)));
        }
    }

    pub fn gain(&self, layout: &Layout, setting: &Setting, group: Group) -> Option<Gain> {
        let point = layout.point(setting, group.variant);
        let baseline = layout.baseline_of(point).filter(|&baseline| baseline != point)?;
        let (ours, theirs) = (self.0.get(&(point, group.engine))?, self.0.get(&(baseline, group.engine))?);
        let count = ours.members.len();
        let members: Vec<usize> = (0..count).filter(|&bss| Some(ours.members[bss]) == group.members).collect();
        if theirs.members.len() != count || members.iter().any(|&bss| theirs.members[bss].mechanism != Mechanism::Dcf) {
            return None;
        }
        let mean = |drop: &[f64]| members.iter().map(|&bss| drop[bss]).sum::<f64>() / members.len() as f64;
        let pairs = theirs.mbps.chunks_exact(count).map(mean).zip(ours.mbps.chunks_exact(count).map(mean));
        Gain::of(pairs.filter(|(baseline, value)| (baseline + value).is_finite()))
    }
}

impl Gain {
    /// Computes the gain from pairs of a baseline and a value.
    fn of(pairs: impl Iterator<Item = (f64, f64)> + Clone) -> Option<Gain> {
        let moments =
            |of: &dyn Fn(f64, f64) -> f64| pairs.clone().map(|(base, value)| of(base, value)).collect::<Moments>();
        let (baseline, difference_mbps) = (moments(&|base, _| base), moments(&|base, value| value - base).estimate()?);
        // The gain is a ratio of means, since a mean of ratios is ruled by starved baselines. Its interval is the delta method's.
        let percent = (baseline.mean > 0.0).then(|| {
            let gain = difference_mbps.mean / baseline.mean;
            let residuals = moments(&|base, value| value - (1.0 + gain) * base);
            Estimate { mean: 100.0 * gain, ci95: residuals.half_width(0.025).map(|half| 100.0 * half / baseline.mean) }
        });
        let share_won = moments(&|base, value| f64::from(value > base * (1.0 + 1e-9))).mean;
        Some(Gain { pairs: baseline.count, baseline_mbps: baseline.mean, difference_mbps, percent, share_won })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pairing_takes_the_spread_of_the_drops_out_of_a_gain() {
        let gain = Gain::of([(10.0, 15.0), (100.0, 150.0), (40.0, 60.0)].into_iter()).unwrap();
        let percent = gain.percent.unwrap();
        assert!((percent.mean - 50.0).abs() < 1e-9 && percent.ci95.unwrap() < 1e-9);
        // The differences are 1, 2 and 3, whose interval is 2.484 to either side.
        let percent = Gain::of([(10.0, 11.0), (10.0, 12.0), (10.0, 13.0)].into_iter()).unwrap().percent.unwrap();
        assert!((percent.ci95.unwrap() - 24.84).abs() < 0.01);
        assert!(Gain::of([(0.0, 5.0)].into_iter()).unwrap().percent.is_none());
    }
}
