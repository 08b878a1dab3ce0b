//! `results.csv`: one row for each point, drop, engine and BSS, in that order.

use std::path::Path;

use csv::StringRecord;

use super::cells::{count_cell, damaged, lines, packet_cells, read_metrics, value};
use super::definition::{Method, Study};
use crate::analysis::stats::{Packets, PerMetric};
use crate::base::error::Result;
use crate::base::warning::Codes;
use crate::present::output::csv::{around, number, numbers_around};
use crate::present::output::escape::csv_text;
use crate::scenario::Bss;
use crate::scenario::settings::Mechanism;

#[derive(Clone, Debug)]
pub struct Row {
    pub engine: Method,
    pub bss: String,
    pub mechanism: Mechanism,
    /// Where the BSS's first station is.
    pub station_m: [f64; 2],
    pub metrics: PerMetric<f64>,
    /// Why the engine could not compute this drop.
    pub error: Option<String>,
    /// The TXOPs of all the drop's replications. `None` for the chain.
    pub attempts: Option<u64>,
    /// The standard error of the throughput, by the batches within each replication.
    pub noise_mbps: Option<f64>,
    pub packets: Option<Packets>,
    pub warnings: Codes,
}

impl Row {
    pub fn blank(engine: Method, bss: &Bss) -> Row {
        Row {
            engine,
            bss: bss.name.clone(),
            mechanism: bss.settings().mechanism,
            station_m: [bss.stations[0].at[0], bss.stations[0].at[1]],
            metrics: PerMetric::default(),
            error: None,
            attempts: None,
            noise_mbps: None,
            packets: None,
            warnings: Codes::default(),
        }
    }
}

/// One drop at one point.
#[derive(Debug, Default)]
pub struct DropRows {
    pub point: usize,
    pub drop: u64,
    rows: Vec<Row>,
}

impl DropRows {
    /// The rows of each engine, in the study's order.
    pub fn by_engine(&self) -> impl Iterator<Item = &[Row]> {
        self.rows.chunk_by(|a, b| a.engine == b.engine)
    }
}

/// New columns only ever go last, so the rows of an earlier version just lack their last cells.
pub fn column_names(study: &Study) -> Vec<String> {
    let keys = study.sweep.axes.iter().map(|axis| axis.key.as_str());
    let names = keys.chain(["drop", "engine", "bss", "station_x_m", "station_y_m"]).map(csv_text);
    let others = ["bss_mechanism", "error", "attempts", "throughput_noise_mbps"].into_iter().chain(Packets::COLUMNS);
    names.chain(around(others.chain(["warnings"]).map(String::from), |metric| [metric.name().into()])).collect()
}

/// The lines of one drop, at the point whose sweep values are `point_cells`.
pub fn encode(point_cells: &[String], drop: u64, rows: &[Row]) -> Vec<u8> {
    lines(rows.iter().map(|row| {
        let mut cells = point_cells.to_vec();
        cells.extend([drop.to_string(), row.engine.name().into(), csv_text(&row.bss)]);
        cells.extend(row.station_m.map(Some).map(number));
        let error = csv_text(row.error.as_deref().unwrap_or_default());
        let others = [row.mechanism.to_string(), error, count_cell(row.attempts), number(row.noise_mbps)];
        let others = others.into_iter().chain(packet_cells(row.packets)).chain([row.warnings.to_string()]);
        cells.extend(numbers_around(others, &row.metrics));
        cells
    }))
}

/// Streams the drops of a results file, in order. Columns are found by name, so that a later version
/// with more of them still reads the file.
pub fn read(path: &Path, study: &Study, mut visit: impl FnMut(&DropRows) -> Result<()>) -> Result<()> {
    let damaged = |cause: String| damaged(path, cause);
    let mut reader = csv::Reader::from_path(path).map_err(|cause| damaged(cause.to_string()))?;
    let columns =
        Columns::find(reader.headers().map_err(|cause| damaged(cause.to_string()))?, study).map_err(damaged)?;
    let (mut record, mut current, mut point_cells) = (StringRecord::new(), DropRows::default(), study.sweep.cells(0));
    let mut drops_read = 0;
    while reader.read_record(&mut record).map_err(|cause| damaged(cause.to_string()))? {
        let is_at = |drop: u64, cells: &[String]| {
            record[columns.drop].parse() == Ok(drop) && cells.iter().zip(&record).all(|(cell, found)| cell == found)
        };
        if !is_at(current.drop, &point_cells) && !current.rows.is_empty() {
            visit(&current)?;
            drops_read += 1;
            current = DropRows {
                point: (drops_read / study.drops) as usize,
                drop: drops_read % study.drops,
                rows: Vec::new(),
            };
            point_cells = study.sweep.cells(current.point);
        }
        let row = columns
            .row(&record, study)
            .filter(|_| drops_read < study.total_drops() && is_at(current.drop, &point_cells));
        let line = record.position().map_or(0, csv::Position::line);
        current.rows.push(row.ok_or_else(|| damaged(format!("line {line} is out of order or unreadable")))?);
    }
    if drops_read + 1 != study.total_drops() || current.by_engine().count() != study.engines.len() {
        return Err(damaged(format!("it ends after {drops_read} of {} drops", study.total_drops())));
    }
    visit(&current)
}

struct Columns {
    /// `engine`, `bss` and the station's two coordinates follow it.
    drop: usize,
    metrics: PerMetric<usize>,
    mechanism: usize,
    error: usize,
    // The first release wrote none of these.
    attempts: Option<usize>,
    noise: Option<usize>,
    packets: [Option<usize>; Packets::COLUMNS.len()],
    warnings: Option<usize>,
}

impl Columns {
    fn find(header: &StringRecord, study: &Study) -> std::result::Result<Columns, String> {
        let drop = study.sweep.axes.len();
        let position =
            |name: &str| header.iter().skip(drop + 5).position(|found| found == name).map(|at| at + drop + 5);
        let needed = |name: &str| position(name).ok_or(format!("it has no column `{name}`"));
        let metrics = PerMetric::from_fn(|metric| position(metric.name()));
        Ok(Columns {
            drop,
            metrics,
            mechanism: needed("bss_mechanism")?,
            error: needed("error")?,
            attempts: position("attempts"),
            noise: position("throughput_noise_mbps"),
            packets: Packets::COLUMNS.map(position),
            warnings: position("warnings"),
        })
    }

    fn row(&self, record: &StringRecord, study: &Study) -> Option<Row> {
        let (value, metrics) = (|column: usize| value(&record[column]), read_metrics(record, &self.metrics)?);
        let name = &record[self.drop + 2];
        let count = |column: Option<usize>| record[column?].parse::<u64>().ok();
        let packets = self.packets.map(count);
        Some(Row {
            engine: study.engines.iter().copied().find(|engine| engine.name() == &record[self.drop + 1])?,
            bss: name.strip_prefix('\'').filter(|bare| csv_text(bare) == name).unwrap_or(name).into(),
            mechanism: Mechanism::ALL.into_iter().find(|mechanism| mechanism.name() == &record[self.mechanism])?,
            station_m: [value(self.drop + 3)?, value(self.drop + 4)?],
            metrics,
            error: Some(&record[self.error]).filter(|error| !error.is_empty()).map(String::from),
            attempts: count(self.attempts),
            noise_mbps: self.noise.and_then(value),
            packets: packets[0].map(|_| Packets::from_counts(packets.map(Option::unwrap_or_default))),
            warnings: self.warnings.map(|column| Codes::parse(&record[column])).unwrap_or_default(),
        })
    }
}
