//! A validation as CSV.

use std::io::{self, Write};

use super::explanation::explanation;
use crate::analysis::stats::{Evidence, Metric, Subject};
use crate::analysis::validate::{Comparison, Validation};
use crate::present::output::csv::{identity, number, write_rows};
use crate::present::output::escape::csv_text;

const COLUMNS: [&str; 7] = ["bss", "metric", "ctmc", "simulated", "simulated_ci95", "margin", "verdict"];

/// A row for each comparison, with two more columns for each fidelity that is not judged. The whole ladder
/// adds its steps and its explanation to the rows of the BSSs' throughput.
pub fn write(out: &mut dyn Write, validation: &Validation) -> io::Result<()> {
    let look = &validation.look;
    let judged = |bss: &str, metric: &str, evidence: &Evidence| {
        let estimate = evidence.measured.estimate();
        let values = [evidence.exact, estimate.map(|e| e.mean), estimate.and_then(|e| e.ci95), Some(evidence.margin)];
        let verdict = look.verdict_on(evidence).to_string();
        [csv_text(bss), metric.into()].into_iter().chain(values.map(number)).chain([verdict])
    };
    let codes = validation.ctmc.codes_by_bss(&validation.warnings);
    let explanation = explanation(validation);
    let of_ladder = |bss: usize, is_filled: bool| {
        let means = validation.climbs.iter().map(move |climb| climb.steps[bss].mean);
        let cells = means.flat_map(|mean| [number(Some(mean.mbps())), mean.within_noise().to_string()]);
        let ranks = validation.climbs.iter().flat_map(move |climb| {
            let scatter = climb.steps[bss].scatter;
            [
                climb.blamed.to_string(),
                climb.leaves_open(bss).to_string(),
                number(scatter.map(|scatter| scatter.mbps())),
                number(scatter.and_then(|scatter| scatter.noise_mbps)),
            ]
        });
        cells.chain(explanation.clone()).chain(ranks).map(move |cell| if is_filled { cell } else { String::new() })
    };
    let flow_columns: &[&str] = if validation.ctmc.per_flow { &["station", "direction", "category"] } else { &[] };
    let row = |&Comparison { subject, metric, ref evidence }: &Comparison| {
        let (bss, is_bss) = (validation.ctmc.bss_of(subject), matches!(subject, Subject::Bss(_)));
        let of_flow = match is_bss {
            true => vec![String::new(); flow_columns.len()],
            false => identity(&validation.ctmc, subject)[1..=flow_columns.len()].to_vec(),
        };
        let beside = validation.side_runs().map(|run| run.results.metrics(subject)[metric]);
        let beside = beside.flat_map(|estimate| [estimate.map(|e| e.mean), estimate.and_then(|e| e.ci95)]);
        let cells = judged(&validation.ctmc.bss[bss].name, metric.name(), evidence).chain(beside.map(number));
        cells
            .chain(of_ladder(bss, is_bss && metric == Metric::ThroughputMbps))
            .chain([codes[bss].to_string()])
            .chain(of_flow)
            .collect::<Vec<_>>()
    };
    let fidelities = validation.side_runs().map(|run| run.options.fidelity);
    let fidelity_columns = fidelities.flat_map(|fidelity| [fidelity.to_string(), format!("{fidelity}_ci95")]);
    let for_each_climb = |ends: &'static [&str]| {
        validation.climbs.iter().flat_map(move |climb| ends.iter().map(move |end| format!("{}_{end}", climb.to)))
    };
    let ladder_columns = for_each_climb(&["step", "within_noise"])
        .chain(explanation.is_some().then(|| "explanation".into()))
        .chain(for_each_climb(&["blamed", "unresolved", "scatter_step", "scatter_noise"]));
    write_rows(
        out,
        COLUMNS
            .map(String::from)
            .into_iter()
            .chain(fidelity_columns)
            .chain(ladder_columns)
            .chain(["warnings"].iter().chain(flow_columns).map(ToString::to_string)),
        look.comparisons.iter().map(row),
    )
}
