//! A validation as CSV.

use std::io::{self, Write};

use crate::output::csv::{number, write_rows};
use crate::output::escape::csv_text;
use crate::stats::Evidence;
use crate::validate::{Comparison, Validation};

const COLUMNS: [&str; 7] = ["bss", "metric", "ctmc", "simulated", "simulated_ci95", "margin", "verdict"];

/// A row for each comparison, with two more columns for each rung that is not judged.
pub fn write(out: &mut dyn Write, validation: &Validation) -> io::Result<()> {
    let look = &validation.look;
    let judged = |bss: &str, metric: &str, evidence: &Evidence| {
        let estimate = evidence.measured.estimate();
        let values = [evidence.exact, estimate.map(|e| e.mean), estimate.and_then(|e| e.ci95), Some(evidence.margin)];
        let verdict = look.verdict_on(evidence).to_string();
        [csv_text(bss), metric.into()].into_iter().chain(values.map(number)).chain([verdict])
    };
    let row = |&Comparison { bss, metric, ref evidence }: &Comparison| {
        let beside = validation.side_rungs().map(|rung| rung.results.bss[bss].get(metric));
        let beside = beside.flat_map(|estimate| [estimate.map(|e| e.mean), estimate.and_then(|e| e.ci95)]);
        judged(&validation.ctmc.bss[bss].name, metric.name(), evidence).chain(beside.map(number)).collect::<Vec<_>>()
    };
    let rungs = validation.side_rungs().map(|rung| rung.options.fidelity);
    let rung_columns = rungs.flat_map(|fidelity| [fidelity.to_string(), format!("{fidelity}_ci95")]);
    write_rows(out, COLUMNS.map(String::from).into_iter().chain(rung_columns), look.comparisons.iter().map(row))
}
