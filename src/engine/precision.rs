//! How many replications a wanted precision takes.

use super::replication::Replication;
use crate::stats::{Metric, Moments};

/// A starved BSS is held to the precision of one with this share of the mean BSS's throughput.
const FLOOR_SHARE: f64 = 0.1;

#[derive(Clone, Copy, Debug)]
pub struct Precision {
    /// The widest 95% half-width of any BSS's throughput, as a share of its mean.
    pub share: f64,
    pub most_replications: usize,
}

/// The BSS whose interval is widest for its throughput.
pub struct Loosest {
    pub bss: usize,
    /// Infinite after one replication.
    pub share: f64,
}

impl Precision {
    /// The loosest BSS, unless all are precise enough.
    pub fn unmet(&self, replications: &[Replication]) -> Option<Loosest> {
        let throughput =
            |bss: usize| replications.iter().filter_map(|all| all[bss].metrics[Metric::ThroughputMbps]).collect();
        let all: Vec<Moments> = (0..replications[0].len()).map(throughput).collect();
        let floor_mbps = FLOOR_SHARE * all.iter().map(|bss| bss.mean).collect::<Moments>().mean;
        let share = |bss: &Moments| {
            bss.half_width(0.025).map_or(f64::INFINITY, |width| width / bss.mean.max(floor_mbps).max(f64::MIN_POSITIVE))
        };
        let shares = all.iter().map(share).enumerate().map(|(bss, share)| Loosest { bss, share });
        shares.max_by(|a, b| a.share.total_cmp(&b.share)).filter(|loosest| loosest.share > self.share)
    }

    /// The replications to have run before looking again. Long strides keep the looks few, since each
    /// is a chance to stop on an interval that is narrow by luck.
    pub fn next_count(&self, done: usize, loosest: &Loosest) -> usize {
        let growth = (1.1 * (loosest.share / self.share).powi(2)).clamp(1.25, 4.0);
        ((done as f64 * growth).ceil() as usize).min(self.most_replications)
    }
}
