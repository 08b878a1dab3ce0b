//! A validation as a table for people.

use std::io::{self, Write};

use super::conclusion::{conclusion, state_name};
use super::ladder::{self, signed};
use crate::analysis::stats::{Metric, Results, Subject};
use crate::analysis::validate::{Comparison, FidelityRun, Validation};
use crate::engine::Fidelity;
use crate::present::output::fold::folded;
use crate::present::output::table::{Grid, counted, estimate, with_unit, write_codes};

pub fn write(out: &mut dyn Write, validation: &Validation) -> io::Result<()> {
    folded(out, |out| write_unfolded(out, validation))
}

fn write_unfolded(out: &mut dyn Write, validation: &Validation) -> io::Result<()> {
    let Validation { ctmc, look, ladder, .. } = validation;
    let (name, states) = (ctmc.deployment.shared.title(), counted(ctmc.states.unwrap_or(0) as u64, "state"));
    writeln!(out, "{name}: a chain of {states} against the simulator, seed {}\n", look.options.seed)?;
    writeln!(out, "{}", grid(validation))?;

    let in_grid = |run: &&FidelityRun| [look.options.fidelity, Fidelity::Protocol].contains(&run.options.fidelity);
    let size = |FidelityRun { options, .. }: &FidelityRun| {
        format!("{} × {} s at {}", options.replications, options.duration_s, options.fidelity)
    };
    writeln!(
        out,
        "Means ± 95% intervals, from {}",
        ladder.iter().filter(in_grid).map(size).collect::<Vec<_>>().join(", ")
    )?;
    if let Some(states) = look.state_summary() {
        writeln!(
            out,
            "Time in each state: {}; largest difference {:.2} points ({}), total variation {:.4}",
            states.verdict,
            states.largest_difference_pct,
            state_name(states.furthest, look),
            states.total_variation
        )?;
    }
    write_codes(out, &validation.warnings)?;
    writeln!(out, "{}", conclusion(look))?;
    ladder::write(out, validation)
}

/// Each BSS or flow has a row for each metric, which is narrower than a column for each.
fn grid(validation: &Validation) -> Grid {
    let Validation { ctmc, look, .. } = validation;
    let protocol = validation.side_runs().find(|run| run.options.fidelity == Fidelity::Protocol);
    let beside = protocol.iter().flat_map(|_| [Fidelity::Protocol.name(), "vs chain"]);
    let header = ["", "chain", look.options.fidelity.name(), "verdict"].into_iter().chain(beside);
    let mut grid = Grid::new(header.map(String::from).collect());
    for comparisons in look.comparisons.chunk_by(|a, b| a.subject == b.subject) {
        grid.heading(ctmc.name_of(comparisons[0].subject));
        for &Comparison { subject, metric, ref evidence } in comparisons {
            let value = |results: &Results| estimate(metric, results.metrics(subject)[metric]);
            let verdict = look.verdict_on(evidence).to_string();
            let mut row = vec![format!("  {}", with_unit(metric)), value(ctmc), value(&look.results), verdict];
            row.extend(
                protocol.iter().flat_map(|run| [value(&run.results), distance(ctmc, &run.results, subject, metric)]),
            );
            grid.row(row);
        }
    }
    grid
}

fn distance(chain: &Results, simulated: &Results, subject: Subject, metric: Metric) -> String {
    let (Some(exact), Some(measured)) = (chain.metrics(subject)[metric], simulated.metrics(subject)[metric]) else {
        return "-".into();
    };
    signed(metric, measured.mean - exact.mean)
}
