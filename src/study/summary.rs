//! `summary.csv`: one row for each point and engine.

use std::io::Write;
use std::path::Path;

use super::definition::Study;
use super::rows::{self, Row};
use crate::error::{Error, Result};
use crate::output::csv::number;
use crate::output::escape::csv_text;
use crate::stats::{Metric, Moments, Sketch};

/// One metric over the drops of a point.
#[derive(Clone, Debug, Default)]
pub struct Spread {
    /// Of each drop's mean over its BSSs. Drops are independent where a drop's BSSs are not.
    pub drop_means: Moments,
    /// Of every BSS of every drop.
    pub values: Sketch,
}

impl Spread {
    pub fn add_drop(&mut self, values: impl Iterator<Item = f64>) {
        let of_drop: Moments = values.inspect(|&value| self.values.add(value)).collect();
        self.drop_means.extend((of_drop.count > 0).then_some(of_drop.mean));
    }

    fn cells(&self) -> [String; STATISTICS.len()] {
        let (estimate, quartiles) = (self.drop_means.estimate(), self.values.quantiles([0.25, 0.5, 0.75]));
        let quartile = |index: usize| quartiles.map(|all| all[index]);
        [estimate.map(|e| e.mean), estimate.and_then(|e| e.ci95), quartile(0), quartile(1), quartile(2)].map(number)
    }
}

const STATISTICS: [&str; 5] = ["mean", "ci95", "q1", "median", "q3"];

/// The drops that some engine could not compute.
#[derive(Debug, Default)]
pub struct Failures {
    pub count: u64,
    /// Where the first was, and why.
    pub first: Option<String>,
}

#[derive(Clone, Default)]
struct Group {
    failed_drops: u64,
    spreads: [Spread; Metric::ALL.len()],
}

impl Group {
    fn add(&mut self, rows: &[Row]) {
        self.failed_drops += u64::from(rows[0].error.is_some());
        for (spread, &metric) in self.spreads.iter_mut().zip(Metric::ALL) {
            spread.add_drop(rows.iter().filter_map(|row| row.metrics[metric]));
        }
    }
}

/// Summarises the results at `results`, holding one point at a time. `path` names `out` in errors.
pub fn write(study: &Study, results: &Path, out: &mut dyn Write, path: &Path) -> Result<Failures> {
    let mut writer = csv::Writer::from_writer(out);
    let mut put = |cells: Vec<String>| writer.write_record(cells).map_err(|cause| Error::writing(path, cause));
    let keys = study.sweep.axes.iter().map(|axis| axis.key.as_str()).chain(["engine", "drops", "failed_drops"]);
    let statistics = Metric::ALL.iter().flat_map(|metric| STATISTICS.map(|name| format!("{}_{name}", metric.name())));
    put(keys.map(csv_text).chain(statistics).collect())?;

    let (mut groups, mut failures) = (vec![Group::default(); study.engines.len()], Failures::default());
    rows::read(results, study, |drop| {
        groups.iter_mut().zip(drop.by_engine()).for_each(|(group, rows)| group.add(rows));
        if let Some((engine, error)) = drop.by_engine().find_map(|rows| Some((rows[0].engine, rows[0].error.as_ref()?)))
        {
            failures.count += 1;
            failures.first.get_or_insert_with(|| format!("{}: {error}", engine.name()));
        }
        if drop.drop + 1 < study.drops {
            return Ok(());
        }
        for (group, engine) in groups.iter_mut().map(std::mem::take).zip(&study.engines) {
            let mut cells = study.sweep.cells(drop.point);
            cells.extend([engine.name().into(), study.drops.to_string(), group.failed_drops.to_string()]);
            cells.extend(group.spreads.iter().flat_map(Spread::cells));
            put(cells)?;
        }
        Ok(())
    })?;
    writer.flush().map_err(|cause| Error::writing(path, cause))?;
    Ok(failures)
}
