//! What is kept of one group at one point, over all its drops.

use super::demands::Demand;
use super::queues::{QueueStats, QueueTally};
use super::starvation::StarvedDrops;
use crate::analysis::stats::{Estimate, Metric, Moments, PerMetric, Sketch, Totals};
use crate::base::warning::Codes;
use crate::engine::Fidelity;
use crate::present::figure::{BoxStats, Reading};
use crate::study::{Method, Row};

/// The metrics whose whole distribution is kept. The throughput comes first.
pub const BOXED: [Metric; 4] = [Metric::ThroughputMbps, Metric::AirtimePct, Metric::MeanMcs, Metric::MeanSinrDb];

/// A CDF is drawn through the quantiles at these shares, which are the whole percentages.
pub const CDF_SHARES: [f64; 101] = {
    let (mut shares, mut percent) = ([0.0; 101], 0);
    while percent < shares.len() {
        shares[percent] = percent as f64 / 100.0;
        percent += 1;
    }
    shares
};

/// The chain and the fidelities below this one keep no queues.
const FIRST_WITH_QUEUES: Method = Method::Simulated(Fidelity::Frames);

pub struct Stats {
    pub drops: usize,
    /// The mean over the drops of each one's mean over its BSSs.
    pub means: PerMetric<Estimate>,
    pub boxes: PerMetric<BoxStats>,
    pub throughput_cdf: Option<[f64; CDF_SHARES.len()]>,
    /// The mean over the drops of the least throughput in each.
    pub least_throughput: Option<Estimate>,
    pub starved_pct: Option<Reading>,
    pub queues: Option<QueueStats>,
    pub total_throughput: Option<Estimate>,
    pub fairness: Option<Estimate>,
    pub warnings: Codes,
}

#[derive(Default)]
pub struct Tally {
    drop_means: [Moments; Metric::ALL.len()],
    values: [Sketch; BOXED.len()],
    least_throughput: Moments,
    starved: StarvedDrops,
    queues: QueueTally,
    total_throughput: Moments,
    fairness: Moments,
    pub warnings: Codes,
}

impl Tally {
    /// Takes in one drop of a group of like BSSs.
    pub fn add_members<'a>(
        &mut self,
        members: impl Iterator<Item = (&'a Row, &'a Demand)> + Clone,
        whole_drop: &[Row],
    ) {
        let values = |metric: Metric| members.clone().filter_map(move |(row, _)| row.metrics[metric]);
        for (means, &metric) in self.drop_means.iter_mut().zip(Metric::ALL) {
            let of_drop: Moments = values(metric).collect();
            means.extend((of_drop.count > 0).then_some(of_drop.mean));
        }
        for (sketch, metric) in self.values.iter_mut().zip(BOXED) {
            values(metric).for_each(|value| sketch.add(value));
        }
        self.least_throughput.extend(values(Metric::ThroughputMbps).reduce(f64::min));
        self.starved.add(members.clone(), whole_drop);
        self.warnings.extend(members.clone().flat_map(|(row, _)| row.warnings.iter()));
        self.queues
            .add_drop(members.filter(|(row, demand)| demand.packets.is_some() && row.engine >= FIRST_WITH_QUEUES));
    }

    /// Takes in one drop of the group of all BSSs.
    pub fn add_whole(&mut self, rows: &[Row]) {
        let totals = Totals::of(rows.iter().map(|row| &row.metrics));
        self.total_throughput.extend(totals.map(|totals| totals.throughput_mbps));
        self.fairness.extend(totals.and_then(|totals| totals.jain_fairness));
        self.warnings.extend(rows.iter().flat_map(|row| row.warnings.iter()));
    }

    pub fn finish(&self) -> Stats {
        Stats {
            drops: self.least_throughput.count,
            means: PerMetric::from_fn(|metric| self.drop_means[metric as usize].estimate()),
            boxes: PerMetric::from_fn(|metric| {
                BoxStats::of(&self.values[BOXED.iter().position(|&own| own == metric)?])
            }),
            throughput_cdf: self.values[0].quantiles(CDF_SHARES),
            least_throughput: self.least_throughput.estimate(),
            starved_pct: self.starved.percent(),
            queues: self.queues.finish(),
            total_throughput: self.total_throughput.estimate(),
            fairness: self.fairness.estimate(),
            warnings: self.warnings,
        }
    }
}
