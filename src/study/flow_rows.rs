//! `flows.csv`: one row for each point, drop, engine and flow, in that order.

use std::path::Path;

use super::cells::{count_cell, damaged, packet_cells, read_metrics};
use super::definition::{Method, Study};
use crate::analysis::stats::{FlowResults, Metric, Packets, PerMetric};
use crate::base::error::Result;
use crate::base::warning::Codes;
use crate::present::output::csv::number;
use crate::present::output::escape::csv_text;
use crate::scenario::traffic::{Category, Direction};
use crate::wifi::Network;

const IDENTITY: [&str; 9] =
    ["drop", "engine", "bss", "station", "direction", "category", "sender_mechanism", "station_x_m", "station_y_m"];

pub fn column_names(study: &Study) -> Vec<String> {
    let names = study.sweep.axes.iter().map(|axis| axis.key.as_str()).chain(IDENTITY).chain(["attempts"]);
    let metrics = Metric::ALL.iter().map(|metric| metric.name());
    names.chain(Packets::COLUMNS).chain(["warnings"]).chain(metrics).map(csv_text).collect()
}

/// The cells of a row from `engine` on. `warnings` are those of the flow's BSS.
pub fn cells(engine: Method, flow: &FlowResults, network: &Network, warnings: Codes) -> Vec<String> {
    let station = network.flows.specs[flow.number].station;
    let [x, y, _] = network.deployment.bss[flow.bss_number].stations[station - 1].at;
    let names =
        [engine.name(), &flow.bss, &flow.station, flow.direction.name(), flow.category.name(), flow.mechanism.name()];
    let mut cells = Vec::from(names.map(csv_text));
    cells.extend([number(Some(x)), number(Some(y)), count_cell((engine != Method::Chain).then_some(flow.attempts))]);
    cells.extend(packet_cells(flow.packets).chain([warnings.to_string()]));
    cells.extend(Metric::ALL.iter().map(|&metric| number(flow.get(metric).map(|value| value.mean))));
    cells
}

/// What a report needs of a row.
pub struct FlowRow {
    pub point: usize,
    pub drop: u64,
    pub engine: Method,
    pub direction: Direction,
    pub category: Category,
    pub metrics: PerMetric<f64>,
    /// Whether it had packets, and delivered none.
    pub is_stuck: bool,
}

/// Streams the rows in order. A drop that has no flow, or that an engine could not compute, has none.
pub fn read(path: &Path, study: &Study, mut visit: impl FnMut(FlowRow)) -> Result<()> {
    let mut reader = csv::Reader::from_path(path).map_err(|cause| damaged(path, cause))?;
    let (header, first) = (reader.headers().map_err(|cause| damaged(path, cause))?, study.sweep.axes.len());
    if !header.iter().skip(first).take(IDENTITY.len()).eq(IDENTITY) {
        return Err(damaged(path, "it has other columns"));
    }
    let columns =
        PerMetric::from_fn(|metric| Some(first + header.iter().skip(first).position(|name| name == metric.name())?));
    let packet_columns = Packets::COLUMNS.map(|name| header.iter().position(|found| found == name));
    let (mut point, mut point_cells) = (0, study.sweep.cells(0));
    for record in reader.records() {
        let record = record.map_err(|cause| damaged(path, cause))?;
        let mut row = || {
            while !record.iter().take(first).eq(&point_cells) {
                point = Some(point + 1).filter(|&next| next < study.sweep.point_count())?;
                point_cells = study.sweep.cells(point);
            }
            let counts = packet_columns.map(|column| column.and_then(|at| record[at].parse().ok()).unwrap_or(0));
            Some(FlowRow {
                is_stuck: Packets::from_counts(counts).are_stuck(),
                point,
                drop: record[first].parse().ok()?,
                engine: study.engines.iter().copied().find(|engine| engine.name() == &record[first + 1])?,
                direction: Direction::ALL.into_iter().find(|direction| direction.name() == &record[first + 4])?,
                category: Category::ALL.into_iter().find(|category| category.name() == &record[first + 5])?,
                metrics: read_metrics(&record, &columns)?,
            })
        };
        let line = record.position().map_or(0, csv::Position::line);
        visit(row().ok_or_else(|| damaged(path, format!("line {line} is out of order or unreadable")))?);
    }
    Ok(())
}
