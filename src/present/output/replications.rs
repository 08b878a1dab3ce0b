//! The replications of a run, one by one.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::csv;
use super::json::{flow_identity, with_metrics};
use super::table::{self, Grid};
use crate::analysis::stats::{Estimate, Metric, Results, Subject};

/// Each BSS, or each flow, of each replication. Those are numbered from 0.
fn rows(results: &Results) -> impl Iterator<Item = (usize, Subject)> {
    (0..results.samples.len())
        .flat_map(|index| results.finest_subjects().into_iter().map(move |subject| (index, subject)))
}

/// A list of `{"replication", "bss"}`, and any `"flows"`, with each metric as a plain number or `null`.
pub fn json(results: &Results) -> Value {
    let replication = |index: usize| {
        let entry = |subject: Subject| {
            let identity = match subject {
                Subject::Bss(bss) => json!({"name": results.bss[bss].name}),
                Subject::Flow(flow) => flow_identity(&results.flows[flow]),
            };
            with_metrics(identity, results.sample(index, subject), None)
        };
        let mut replication = json!({"replication": index, "bss": Value::from_iter(results.bss_subjects().map(entry))});
        if results.per_flow {
            replication["flows"] = results.flow_subjects().map(entry).collect();
        }
        replication
    };
    (0..results.samples.len()).map(replication).collect()
}

pub fn write_csv(out: &mut dyn Write, results: &Results) -> io::Result<()> {
    let identity = ["replication"].iter().chain(csv::identity_columns(results)).map(ToString::to_string);
    let header = identity.chain(csv::around(["warnings".into()], |metric| [metric.name().into()]));
    let codes = results.codes_by_bss(&results.warnings);
    let row = |(index, subject): (usize, Subject)| {
        let numbers = csv::numbers_around([codes[results.bss_of(subject)].to_string()], results.sample(index, subject));
        [vec![index.to_string()], csv::identity(results, subject), numbers].concat()
    };
    csv::write_rows(out, header, rows(results).map(row))
}

pub fn write_table(out: &mut dyn Write, results: &Results) -> io::Result<()> {
    let metrics = table::blocks_of(results, &results.finest_subjects()).concat();
    let line = |replication: &str, name: &str, cell: &dyn Fn(Metric) -> String| {
        [replication.into(), name.into()].into_iter().chain(metrics.iter().copied().map(cell)).collect()
    };
    let mut grid =
        Grid::new(line("replication", if results.per_flow { "flow" } else { "BSS" }, &|metric| metric.label().into()))
            .led_by(2);
    grid.row(line("", "", &|metric| metric.unit().into()));
    for (index, subject) in rows(results) {
        let cell = |metric| table::estimate(metric, results.sample(index, subject)[metric].map(Estimate::exact));
        grid.row(line(&index.to_string(), &results.name_of(subject), &cell));
    }
    write!(out, "\n{grid}")
}
