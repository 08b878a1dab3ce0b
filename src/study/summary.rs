//! What follows from `results.csv`: `summary.csv`, `totals.csv` and `warnings.csv`, in one pass.

use std::io::Write;

use super::file_names::{SUMMARY_FILE, TOTALS_FILE, WARNINGS_FILE};
use super::folder::Folder;
use super::rows::Row;
use super::warnings::{Counted, WarningTally};
use crate::analysis::stats::{Metric, Moments, Sketch, Totals};
use crate::base::error::{Error, Result};
use crate::base::warning::{Codes, Warning};
use crate::present::output::csv::{around, number};
use crate::present::output::escape::csv_text;

/// The files that follow from the results, in the order in which they are published. The summary comes last, since it
/// marks a study as finished.
pub const DERIVED_FILES: [&str; 3] = [TOTALS_FILE, WARNINGS_FILE, SUMMARY_FILE];

/// One metric over the drops of a point.
#[derive(Clone, Debug, Default)]
pub struct Spread {
    /// The moments of each drop's mean over its BSSs. Drops are independent where a drop's BSSs are not.
    pub drop_means: Moments,
    /// The values of every BSS of every drop.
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

#[derive(Clone, Default)]
struct EngineSummary {
    failed_drops: u64,
    spreads: [Spread; Metric::ALL.len()],
    total_throughput: Spread,
    fairness: Spread,
}

impl EngineSummary {
    /// Takes in one drop, and returns the cells of its totals.
    fn add(&mut self, rows: &[Row]) -> [String; 2] {
        self.failed_drops += u64::from(rows[0].error.is_some());
        for (spread, &metric) in self.spreads.iter_mut().zip(Metric::ALL) {
            spread.add_drop(rows.iter().filter_map(|row| row.metrics[metric]));
        }
        let totals = Totals::of(rows.iter().map(|row| &row.metrics));
        let [throughput, fairness] = [totals.map(|all| all.throughput_mbps), totals.and_then(|all| all.jain_fairness)];
        self.total_throughput.add_drop(throughput.into_iter());
        self.fairness.add_drop(fairness.into_iter());
        [throughput, fairness].map(number)
    }
}

/// A derived file, each of whose rows opens with the values of the sweep.
struct DerivedFile<'a> {
    writer: csv::Writer<&'a mut dyn Write>,
    path: std::path::PathBuf,
}

impl DerivedFile<'_> {
    fn put(&mut self, point_cells: &[String], cells: impl IntoIterator<Item = impl Into<String>>) -> Result<()> {
        let record = point_cells.iter().cloned().chain(cells.into_iter().map(Into::into));
        self.writer.write_record(record).map_err(|cause| Error::writing(&self.path, cause))
    }
}

/// Writes the [`DERIVED_FILES`] to `outs`, holding one point at a time, and returns the study's warnings.
pub fn write(folder: &Folder, outs: [&mut dyn Write; 3]) -> Result<Vec<Warning>> {
    let (study, mut names) = (&folder.study, DERIVED_FILES.iter());
    let [mut totals, mut warnings, mut summary] = outs.map(|out| DerivedFile {
        writer: csv::Writer::from_writer(out),
        path: folder.path.join(names.next().expect("each file has a name")),
    });
    let keys = Vec::from_iter(study.sweep.axes.iter().map(|axis| csv_text(&axis.key)));
    totals.put(&keys, ["drop", "engine", "throughput_mbps", "jain_fairness", "warnings"])?;
    warnings.put(&keys, ["engine", "code", "drops", "bss", "message"])?;
    let statistics = |quantity: &str| STATISTICS.map(|name| format!("{quantity}_{name}"));
    let others = ["total_throughput_mbps", "jain_fairness"].into_iter().flat_map(statistics).chain(["warnings".into()]);
    let counts = ["engine", "drops", "failed_drops"].map(String::from);
    summary.put(&keys, counts.into_iter().chain(around(others, |metric| statistics(metric.name()))))?;

    let (mut groups, mut tally) = (vec![EngineSummary::default(); study.engines.len()], WarningTally::new(study)?);
    let mut point_cells = Vec::new();
    folder.read_drops(|drop| {
        if drop.drop == 0 {
            point_cells = study.sweep.cells(drop.point);
        }
        for (group, rows) in groups.iter_mut().zip(drop.by_engine()) {
            let codes: Codes = rows.iter().flat_map(|row| row.warnings.iter()).collect();
            let place = [drop.drop.to_string(), rows[0].engine.name().into()];
            totals.put(&point_cells, place.into_iter().chain(group.add(rows)).chain([codes.to_string()]))?;
        }
        let counted = tally.add(drop)?;
        for Counted { engine, drops, warning: Warning { code, bss, message }, .. } in &counted {
            let (bss, message) = (csv_text(&bss.join(" ")), csv_text(message));
            warnings.put(&point_cells, [engine.name().into(), code.to_string(), drops.to_string(), bss, message])?;
        }
        if drop.drop + 1 < study.drops {
            return Ok(());
        }
        for (group, &engine) in groups.iter_mut().map(std::mem::take).zip(&study.engines) {
            let mut cells = vec![engine.name().into(), study.drops.to_string(), group.failed_drops.to_string()];
            let codes: Codes = counted.iter().filter(|one| one.engine == engine).map(|one| one.warning.code).collect();
            let others = [&group.total_throughput, &group.fairness]
                .into_iter()
                .flat_map(Spread::cells)
                .chain([codes.to_string()]);
            cells.extend(around(others, |metric| group.spreads[metric as usize].cells()));
            summary.put(&point_cells, cells)?;
        }
        Ok(())
    })?;
    for DerivedFile { mut writer, path } in [totals, warnings, summary] {
        writer.flush().map_err(|cause| Error::writing(&path, cause))?;
    }
    Ok(tally.finish())
}
