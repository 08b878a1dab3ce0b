//! The one pass over `results.csv`. It holds the values of one point at a time.

use std::collections::BTreeMap;

use super::against_chain::AgainstChain;
use super::facts::FailedDrops;
use super::gains::Throughputs;
use super::layout::Layout;
use super::queues::{QueueStats, QueueTally};
use super::starvation::StarvedDrops;
use crate::engine::Fidelity;
use crate::error::Result;
use crate::figure::BoxStats;
use crate::scenario::settings::Mechanism;
use crate::stats::{Estimate, Metric, Moments, PerMetric};
use crate::study::{Folder, Method, Row, Spread};

/// A CDF is drawn through the quantiles at this many even steps.
pub const CDF_STEPS: usize = 100;
/// The chain and the rungs below this one keep no queues.
const FIRST_WITH_QUEUES: Method = Method::Simulated(Fidelity::Frames);

/// The BSSs that use one mechanism under one variant, as one engine computed them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Group {
    pub variant: usize,
    pub mechanism: Mechanism,
    pub engine: Method,
}

/// A group at one point, over all its drops.
pub struct Stats {
    pub drops: usize,
    pub means: PerMetric<Estimate>,
    pub boxes: PerMetric<BoxStats>,
    pub throughput_cdf: Option<[f64; CDF_STEPS + 1]>,
    /// The mean over drops of the least throughput in each.
    pub least_throughput: Option<Estimate>,
    pub starved_pct: Option<Estimate>,
    pub queues: Option<QueueStats>,
}

#[derive(Default)]
struct Tally {
    spreads: [Spread; Metric::OF_CHAIN.len()],
    least_throughput: Moments,
    starved: StarvedDrops,
    queues: QueueTally,
}

impl Tally {
    fn add_drop<'a>(&mut self, rows: impl Iterator<Item = &'a Row> + Clone, whole_drop: &[Row]) {
        let values = |metric: Metric| rows.clone().filter_map(move |row| row.metrics[metric]);
        self.spreads.iter_mut().zip(Metric::OF_CHAIN).for_each(|(spread, &metric)| spread.add_drop(values(metric)));
        if let Some(least_mbps) = values(Metric::ThroughputMbps).reduce(f64::min) {
            self.least_throughput.add(least_mbps);
            self.starved.add(least_mbps, whole_drop);
        }
    }

    fn finish(&self) -> Stats {
        let spread = |metric: Metric| self.spreads.get(metric as usize);
        let shares = std::array::from_fn(|step| step as f64 / CDF_STEPS as f64);
        Stats {
            drops: self.least_throughput.count,
            means: PerMetric::from_fn(|metric| spread(metric)?.drop_means.estimate()),
            boxes: PerMetric::from_fn(|metric| BoxStats::of(&spread(metric)?.values)),
            throughput_cdf: spread(Metric::ThroughputMbps).and_then(|spread| spread.values.quantiles(shares)),
            least_throughput: self.least_throughput.estimate(),
            starved_pct: self.starved.percent(),
            queues: self.queues.finish(),
        }
    }
}

#[derive(Default)]
pub struct Gathered {
    /// By point, for those that are shown.
    pub stats: BTreeMap<(usize, Group), Stats>,
    pub throughputs: Throughputs,
    pub against_chain: AgainstChain,
    pub failed: FailedDrops,
}

pub fn read(folder: &Folder, layout: &Layout) -> Result<Gathered> {
    let study = &folder.study;
    let (mut gathered, mut tallies) = (Gathered::default(), BTreeMap::<Group, Tally>::new());
    let (mut variant, mut has_queue) = (None, Vec::new());
    folder.read_drops(|drop| {
        gathered.failed.add(study, drop);
        gathered.against_chain.add(drop);
        if drop.drop == 0 {
            variant = layout.variant_shown_at(drop.point);
        }
        let Some(variant) = variant else { return Ok(()) };
        if drop.drop == 0 {
            let deployment = study.sweep.scenario(drop.point)?.deploy(study.run.seed, 0);
            has_queue = deployment.bss.iter().map(|bss| bss.settings().traffic.load().is_some()).collect();
        }
        for rows in drop.by_engine() {
            let engine = rows[0].engine;
            gathered.throughputs.add(layout, drop.point, rows);
            for mechanism in Mechanism::ALL {
                let is_member = |row: &&Row| row.mechanism == mechanism && row.error.is_none();
                if rows.iter().any(|row| is_member(&row)) {
                    let tally = tallies.entry(Group { variant, mechanism, engine }).or_default();
                    tally.add_drop(rows.iter().filter(is_member), rows);
                    let queued =
                        rows.iter().zip(&has_queue).filter(|(_, has_queue)| **has_queue && engine >= FIRST_WITH_QUEUES);
                    tally.queues.add_drop(queued.map(|(row, _)| row).filter(is_member));
                }
            }
        }
        if drop.drop + 1 == study.drops {
            let finished = std::mem::take(&mut tallies).into_iter();
            gathered.stats.extend(finished.map(|(group, tally)| ((drop.point, group), tally.finish())));
        }
        Ok(())
    })?;
    Ok(gathered)
}
