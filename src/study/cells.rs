//! The cells and lines that `results.csv` and `flows.csv` have in common: how they are written, and read back.

use std::borrow::Cow;
use std::path::Path;

use csv::StringRecord;

use crate::analysis::stats::{Metric, Packets, PerMetric};
use crate::base::error::Error;

pub fn lines(records: impl IntoIterator<Item = Vec<String>>) -> Vec<u8> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    records.into_iter().try_for_each(|record| writer.write_record(record)).expect("rows of one length go into memory");
    writer.into_inner().expect("memory takes every byte")
}

pub fn count_cell(count: Option<u64>) -> String {
    count.map(|count| count.to_string()).unwrap_or_default()
}

pub fn packet_cells(packets: Option<Packets>) -> impl Iterator<Item = String> {
    (0..Packets::COLUMNS.len()).map(move |at| count_cell(packets.map(|packets| packets.counts()[at])))
}

/// Lines of CSV, each filled up with empty cells to `width` of them.
pub fn widened<'a>(records: impl IntoIterator<Item = &'a StringRecord>, width: usize) -> Vec<u8> {
    let cells =
        |record: &StringRecord| record.iter().chain(std::iter::repeat("")).take(width).map(String::from).collect();
    lines(records.into_iter().map(cells))
}

/// The lines of a drop as they are, or [`widened`] if they were written before the last columns were added.
pub fn filled_up(lines: &[u8], width: usize) -> Cow<'_, [u8]> {
    let ends_of_cells = lines.iter().scan(false, |is_quoted, &byte| {
        *is_quoted ^= byte == b'"';
        (*is_quoted || byte != b'\n').then_some(!*is_quoted && byte == b',')
    });
    if lines.is_empty() || ends_of_cells.filter(|&is_end| is_end).count() + 1 == width {
        return lines.into();
    }
    let records = csv::ReaderBuilder::new().has_headers(false).from_reader(lines).into_records();
    widened(&Vec::from_iter(records.flatten()), width).into()
}

pub fn damaged(path: &Path, cause: impl std::fmt::Display) -> Error {
    let fix = "move it and summary.csv aside, and run the study again";
    Error::Input(format!("{}: {cause}, so it is not as `sim batch` wrote it; {fix}", path.display()))
}

/// The number in a cell, unless it is no result.
pub fn value(cell: &str) -> Option<f64> {
    /// Far above any result, and low enough that sums of squares stay finite.
    const LARGEST: f64 = 1e100;
    cell.parse().ok().filter(|value: &f64| value.abs() < LARGEST)
}

/// The metrics in some columns of a row, unless one of them is unreadable.
pub fn read_metrics(record: &StringRecord, columns: &PerMetric<usize>) -> Option<PerMetric<f64>> {
    let mut metrics = PerMetric::default();
    for &metric in Metric::ALL {
        if let Some(column) = columns[metric].filter(|&column| !record[column].is_empty()) {
            metrics[metric] = Some(value(&record[column])?);
        }
    }
    Some(metrics)
}
