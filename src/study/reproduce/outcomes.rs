//! A finished study, reduced to a summary for each point and engine.

use super::bootstrap::{DropValues, Drops};
use crate::analysis::stats::{Metric, Moments, PerMetric};
use crate::base::error::{Error, Result};
use crate::study::{Folder, Method, Row, Spread, Study, value_text};

const METRICS: [Metric; 5] =
    [Metric::ThroughputMbps, Metric::AirtimePct, Metric::AirtimeEfficiencyPct, Metric::MeanMcs, Metric::MeanSinrDb];

/// The airtime efficiency of a BSS that delivers in every state of the chain, less room for rounding.
const ALWAYS_DELIVERING_PCT: f64 = 100.0 - 1e-6;

/// Some keys of a sweep, each with one of its values as text.
pub type Place = Vec<(&'static str, String)>;

/// One metric over every BSS of every drop.
pub struct Distribution {
    pub mean: f64,
    /// The whole percentiles, from the least value to the greatest.
    pub percentiles: [f64; 101],
}

impl Distribution {
    fn of(spread: &Spread) -> Option<Distribution> {
        let percentiles = spread.values.quantiles(std::array::from_fn(|percent| percent as f64 / 100.0))?;
        Some(Distribution { mean: spread.drop_means.mean, percentiles })
    }

    pub fn median(&self) -> f64 {
        self.percentiles[50]
    }
}

pub struct Summary {
    pub metrics: PerMetric<Box<Distribution>>,
    /// The mean over the drops of the throughput of each one's worst BSS.
    pub worst_throughput_mbps: f64,
    always_delivering_pct: f64,
    kept: Kept,
}

impl Summary {
    pub fn mean(&self, metric: Metric, drops: Drops) -> Option<f64> {
        match drops {
            Drops::All => Some(self.metrics[metric].as_ref()?.mean),
            Drops::Resampled(draws) => self.kept.of(metric).mean(draws),
        }
    }

    pub fn median(&self, metric: Metric, drops: Drops) -> Option<f64> {
        match drops {
            Drops::All => Some(self.metrics[metric].as_ref()?.median()),
            Drops::Resampled(draws) => self.kept.of(metric).median(draws),
        }
    }

    /// The share of the BSSs that lose none of their airtime. It is resampled wherever the efficiency is.
    pub fn always_delivering_pct(&self, drops: Drops) -> Option<f64> {
        match drops {
            Drops::All => Some(self.always_delivering_pct),
            Drops::Resampled(draws) => self.kept.always_delivering_pct.mean(draws),
        }
    }
}

/// The values that resamples are drawn from.
#[derive(Clone)]
struct Kept {
    metrics: Vec<(Metric, DropValues)>,
    always_delivering_pct: DropValues,
}

impl Kept {
    fn of(&self, metric: Metric) -> &DropValues {
        &self.metrics.iter().find(|(kept, _)| *kept == metric).expect("the plan resamples this metric").1
    }
}

#[derive(Clone)]
struct Gathering {
    spreads: [Spread; METRICS.len()],
    worst_throughput_mbps: Moments,
    always_delivering_pct: Moments,
    kept: Kept,
}

impl Gathering {
    fn new(resampled: &[Metric]) -> Gathering {
        let metrics = resampled.iter().map(|&metric| (metric, DropValues::default())).collect();
        Gathering {
            spreads: Default::default(),
            worst_throughput_mbps: Moments::default(),
            always_delivering_pct: Moments::default(),
            kept: Kept { metrics, always_delivering_pct: DropValues::default() },
        }
    }

    fn add(&mut self, rows: &[Row]) {
        let values = |metric: Metric| rows.iter().filter_map(move |row| row.metrics[metric]);
        self.spreads.iter_mut().zip(METRICS).for_each(|(spread, metric)| spread.add_drop(values(metric)));
        self.worst_throughput_mbps.extend(values(Metric::ThroughputMbps).reduce(f64::min));
        let delivering = values(Metric::AirtimeEfficiencyPct).filter(|&pct| pct > ALWAYS_DELIVERING_PCT).count();
        let delivering_pct = 100.0 * delivering as f64 / rows.len() as f64;
        self.always_delivering_pct.add(delivering_pct);
        for (metric, kept) in &mut self.kept.metrics {
            kept.add_drop(values(*metric));
            if *metric == Metric::AirtimeEfficiencyPct {
                self.kept.always_delivering_pct.add_drop([delivering_pct].into_iter());
            }
        }
    }

    fn summary(mut self) -> Summary {
        self.kept.metrics.iter_mut().for_each(|(_, kept)| kept.sort());
        let spread = |metric| Some(&self.spreads[METRICS.iter().position(|&kept| kept == metric)?]);
        Summary {
            metrics: PerMetric::from_fn(|metric| Distribution::of(spread(metric)?).map(Box::new)),
            worst_throughput_mbps: self.worst_throughput_mbps.mean,
            always_delivering_pct: self.always_delivering_pct.mean,
            kept: self.kept,
        }
    }
}

pub struct Outcomes<'a> {
    pub folder: &'a Folder,
    /// The summaries are ordered by point, and within a point by engine.
    summaries: Vec<Summary>,
}

impl<'a> Outcomes<'a> {
    pub fn read(folder: &'a Folder, resampled: &[Metric]) -> Result<Outcomes<'a>> {
        let study = &folder.study;
        let (mut gatherings, mut summaries) = (vec![Gathering::new(resampled); study.engines.len()], Vec::new());
        folder.read_drops(|drop| {
            for (gathering, rows) in gatherings.iter_mut().zip(drop.by_engine()) {
                if let Some(error) = &rows[0].error {
                    return Err(Error::Failed(format!("{}: drop {} failed: {error}", study.name, drop.drop)));
                }
                gathering.add(rows);
                if drop.drop + 1 == study.drops {
                    summaries.push(std::mem::replace(gathering, Gathering::new(resampled)).summary());
                }
            }
            Ok(())
        })?;
        Ok(Outcomes { folder, summaries })
    }

    pub fn study(&self) -> &'a Study {
        &self.folder.study
    }

    /// The values that the study gives a key, as text.
    pub fn values(&self, key: &str) -> Vec<String> {
        let axes = self.study().sweep.axes.iter().filter(|axis| axis.key == key);
        axes.flat_map(|axis| axis.values.iter().map(value_text)).collect()
    }

    /// The point at `place`, in which a key that the study does not sweep is ignored.
    pub fn point(&self, place: &Place) -> usize {
        let sweep = &self.study().sweep;
        let positions = sweep.axes.iter().map(|axis| {
            let (_, wanted) = place.iter().find(|(key, _)| *key == axis.key)?;
            axis.values.iter().position(|value| value_text(value) == *wanted)
        });
        sweep.point_at(&positions.collect::<Option<Vec<_>>>().expect("the built-in study has this point"))
    }

    pub fn at(&self, engine: Method, place: &Place) -> &Summary {
        let engines = &self.study().engines;
        let position = engines.iter().position(|&ran| ran == engine).expect("the study ran this engine");
        &self.summaries[self.point(place) * engines.len() + position]
    }
}
