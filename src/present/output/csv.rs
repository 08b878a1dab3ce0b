//! Results as CSV.

use std::io::{self, Write};

use super::escape::csv_text;
use crate::analysis::stats::{Metric, PerMetric, Results, Subject};

/// One row for each BSS, or for each flow if those were asked for. Each metric has a column for its mean and one
/// for its interval.
pub fn write(out: &mut dyn Write, results: &Results) -> io::Result<()> {
    let codes = results.codes_by_bss(&results.warnings);
    let row = |subject: Subject| {
        let values = results.metrics(subject);
        let cells = |metric| [values[metric].map(|e| e.mean), values[metric].and_then(|e| e.ci95)].map(number);
        Vec::from_iter(
            identity(results, subject).into_iter().chain(around([codes[results.bss_of(subject)].to_string()], cells)),
        )
    };
    let names = |metric: Metric| [metric.name().into(), format!("{}_ci95", metric.name())];
    let header = identity_columns(results).iter().map(ToString::to_string).chain(around(["warnings".into()], names));
    write_rows(out, header, results.finest_subjects().into_iter().map(row))
}

pub fn identity_columns(results: &Results) -> &'static [&'static str] {
    if results.per_flow { &["bss", "station", "direction", "category", "mechanism"] } else { &["bss", "mechanism"] }
}

pub fn identity(results: &Results, subject: Subject) -> Vec<String> {
    match subject {
        Subject::Bss(bss) => vec![csv_text(&results.bss[bss].name), results.bss[bss].mechanism.to_string()],
        Subject::Flow(flow) => {
            let flow = &results.flows[flow];
            let names = [flow.direction.name(), flow.category.name(), flow.mechanism.name()].map(String::from);
            [csv_text(&flow.bss), csv_text(&flow.station)].into_iter().chain(names).collect()
        }
    }
}

/// The cells of all metrics, with some `others` between the first metrics and the later ones. That keeps every
/// column in its place when a metric is added.
pub fn around<const N: usize>(
    others: impl IntoIterator<Item = String>,
    cells: impl Fn(Metric) -> [String; N],
) -> Vec<String> {
    let of = |metrics: &'static [Metric]| metrics.iter().flat_map(|&metric| cells(metric));
    of(Metric::FIRST).chain(others).chain(of(Metric::LATER)).collect()
}

/// Like [`around`], with one plain number for each metric.
pub fn numbers_around(others: impl IntoIterator<Item = String>, values: &PerMetric<f64>) -> Vec<String> {
    around(others, |metric| [number(values[metric])])
}

/// The shortest text that reads back as the same number, or an empty cell.
pub fn number(value: Option<f64>) -> String {
    value.map(|value| format!("{value:?}")).unwrap_or_default()
}

/// Writes a header and rows, quoting cells as needed. A user's text must have been through [`csv_text`].
pub fn write_rows(
    out: &mut dyn Write,
    header: impl IntoIterator<Item = impl AsRef<[u8]>>,
    rows: impl IntoIterator<Item = impl IntoIterator<Item = impl AsRef<[u8]>>>,
) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(out);
    writer.write_record(header).map_err(io_cause)?;
    rows.into_iter().try_for_each(|row| writer.write_record(row)).map_err(io_cause)?;
    writer.flush()
}

/// The csv crate's own conversion hides the kind of the error, by which a closed pipe is known.
fn io_cause(error: csv::Error) -> io::Error {
    match error.kind() {
        csv::ErrorKind::Io(cause) => io::Error::new(cause.kind(), cause.to_string()),
        _ => error.into(),
    }
}
