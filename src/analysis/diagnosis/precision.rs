//! How many replications a wanted precision takes.

use crate::analysis::stats::{Metric, Moments, QUANTILE_TAILS, Replication};
use crate::base::warning::{Warning, WarningCode};
use crate::wifi::Network;

/// The metrics for which replications are added. The quantiles of the delay are left out, since they could take any
/// number.
const COVERED: [Metric; 2] = [Metric::ThroughputMbps, Metric::DelayMeanMs];
/// A value far under the mean of all BSSs, as a starved one's is, is held to the precision of this share of that mean.
const FLOOR_SHARE: f64 = 0.1;

#[derive(Clone, Copy, Debug)]
pub struct Precision {
    /// The widest 95% half-width of any BSS's throughput or mean delay, as a share of its mean.
    pub share: f64,
    pub most_replications: usize,
}

/// The value whose interval is widest for its size.
pub struct Loosest {
    bss: usize,
    metric: Metric,
    /// The half-width as a share of the mean. It is infinite after one replication.
    share: f64,
}

impl Precision {
    /// The loosest of the covered values, unless all are precise enough.
    pub fn unmet(&self, replications: &[Replication]) -> Option<Loosest> {
        self.unmet_among(&COVERED, replications)
    }

    fn unmet_among(&self, metrics: &[Metric], replications: &[Replication]) -> Option<Loosest> {
        let of_metric = |&metric: &Metric| {
            let values = |bss: usize| replications.iter().filter_map(|all| all[bss].metrics[metric]).collect();
            let all = (0..replications[0].len()).map(|bss| (bss, values(bss)));
            let all: Vec<(usize, Moments)> = all.filter(|(_, values): &(_, Moments)| values.count > 0).collect();
            let floor = FLOOR_SHARE * all.iter().map(|(_, values)| values.mean).collect::<Moments>().mean;
            all.into_iter().map(move |(bss, values)| {
                let relative = |width: f64| width / values.mean.max(floor).max(f64::MIN_POSITIVE);
                Loosest { bss, metric, share: values.half_width(0.025).map_or(f64::INFINITY, relative) }
            })
        };
        let loosest = metrics.iter().flat_map(of_metric).max_by(|a, b| a.share.total_cmp(&b.share));
        loosest.filter(|loosest| loosest.share > self.share)
    }

    /// The replications to have run before looking again. Long strides keep the looks few, since each
    /// is a chance to stop on an interval that is narrow by luck.
    pub fn next_count(&self, done: usize, loosest: &Loosest) -> usize {
        let growth = (1.1 * (loosest.share / self.share).powi(2)).clamp(1.25, 4.0);
        ((done as f64 * growth).ceil() as usize).min(self.most_replications)
    }

    /// Says which value is still looser than was asked for, once no more replications will be added.
    pub fn shortfall(&self, network: &Network, replications: &[Replication]) -> Option<Warning> {
        let (percent, done) = (100.0 * self.share, replications.len());
        let (loosest, cause, fix) = match self.unmet(replications) {
            Some(loosest) => (
                loosest,
                format!("the budget of {done} replications ran out before a precision of {percent}%"),
                "--max-replications",
            ),
            None => (
                self.unmet_among(&QUANTILE_TAILS.map(|(metric, _)| metric), replications)?,
                format!("the precision of {percent}% covers throughput and mean delay, and not the delay's quantiles"),
                "--replications",
            ),
        };
        let reached = Some(100.0 * loosest.share).filter(|percent| percent.is_finite());
        let reached = reached.map_or("no interval yet".into(), |percent| format!("±{percent:.2}%"));
        let (name, metric) = (network.name(loosest.bss), loosest.metric.name());
        let message = format!("{cause}: the {metric} of BSS {name} is at {reached}; raise {fix} or --duration");
        Some(Warning::new(WarningCode::PrecisionUnmet, message).about([name]))
    }
}
