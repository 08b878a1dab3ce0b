//! The one pass over `flows.csv`: what single flows get, by direction and category.

use std::collections::{BTreeMap, BTreeSet};

use super::group::Group;
use crate::analysis::stats::{ByDrop, Metric, PerMetric};
use crate::base::error::Result;
use crate::present::report::choice::Setting;
use crate::present::report::layout::Layout;
use crate::scenario::traffic::{Category, Direction};
use crate::study::{FlowRow, Folder, Method, Spread};

/// Percentiles need every flow, so at most this many of a kind are held over all points, in 48 MB.
const MOST_HELD: usize = 1_000_000;
/// Beyond this loss, the 95th percentile of all of a flow's packets is a lost one.
const MOST_LOSS_PCT: f64 = 5.0;

/// The metrics of [`OfKind::spreads`].
const SPREAD: [Metric; 9] = [
    Metric::ThroughputMbps,
    Metric::FailureProbability,
    Metric::MeanPhyRateMbps,
    Metric::DelayP95Ms,
    Metric::LossRatio,
    Metric::AccessDelayMeanMs,
    Metric::DeferringPct,
    Metric::FrameDelayP99Ms,
    Metric::FrameMissRatio,
];

pub type Kind = (Direction, Category);

/// The flows of one kind at one point, as one engine computed them.
#[derive(Default)]
pub struct OfKind {
    pub spreads: [Spread; SPREAD.len()],
    /// Each flow's throughput, p95 delay and loss in percent, which are the three measures of 802.11bn.
    pub measures: [ByDrop; 3],
}

#[derive(Default)]
pub struct Flows(BTreeMap<(usize, Method, Kind), OfKind>);

fn measures(row: &FlowRow) -> [Option<f64>; 3] {
    let loss_pct = if row.is_stuck { Some(100.0) } else { row.metrics[Metric::LossRatio].map(|ratio| 100.0 * ratio) };
    let delay_ms =
        |loss_pct| if loss_pct > MOST_LOSS_PCT { Some(f64::INFINITY) } else { row.metrics[Metric::DelayP95Ms] };
    [row.metrics[Metric::ThroughputMbps], loss_pct.and_then(delay_ms), loss_pct]
}

impl Flows {
    pub fn read(folder: &Folder, layout: &Layout) -> Result<Flows> {
        let (mut flows, mut of_drop, mut at) = (Flows::default(), BTreeMap::new(), (0, 0));
        let room = MOST_HELD / layout.shown_computations();
        folder.read_flows(|row| {
            if std::mem::replace(&mut at, (row.point, row.drop)) != at {
                flows.add_drop(std::mem::take(&mut of_drop));
            }
            if layout.variant_shown_at(row.point).is_some() {
                let key = (row.point, row.engine, (row.direction, row.category));
                for (held, value) in flows.0.entry(key).or_default().measures.iter_mut().zip(measures(&row)) {
                    value.into_iter().for_each(|value| held.add(row.drop, value, room));
                }
                of_drop.entry(key).or_insert_with(Vec::new).push(row.metrics);
            }
        })?;
        flows.add_drop(of_drop);
        flows.0.values_mut().flat_map(|of_kind| &mut of_kind.measures).for_each(ByDrop::sort);
        Ok(flows)
    }

    fn add_drop(&mut self, of_drop: BTreeMap<(usize, Method, Kind), Vec<PerMetric<f64>>>) {
        for (key, flows) in of_drop {
            for (spread, metric) in self.0.entry(key).or_default().spreads.iter_mut().zip(SPREAD) {
                spread.add_drop(flows.iter().filter_map(|flow| flow[metric]));
            }
        }
    }

    pub fn kinds(&self) -> BTreeSet<Kind> {
        self.0.keys().map(|key| key.2).collect()
    }

    /// The flows of a kind at every point.
    pub fn all_of(&self, kind: Kind) -> impl Iterator<Item = &OfKind> {
        self.0.iter().filter(move |(key, _)| key.2 == kind).map(|(_, flows)| flows)
    }

    pub fn at(&self, layout: &Layout, setting: &Setting, group: Group, kind: Kind) -> Option<&OfKind> {
        self.0.get(&(layout.point(setting, group.variant), group.engine, kind))
    }
}
