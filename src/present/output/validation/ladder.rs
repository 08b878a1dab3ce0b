//! The ladder as a table: a row for each fidelity, and two columns for each BSS.

use std::io::{self, Write};

use super::explanation::explanation;
use crate::analysis::stats::{Metric, Results};
use crate::analysis::validate::{Climb, FidelityRun, Validation};
use crate::present::output::table::{Grid, estimate};

const MOST_BSS: usize = 12;

/// Writes nothing unless the whole ladder was asked for.
pub fn write(out: &mut dyn Write, validation: &Validation) -> io::Result<()> {
    let Some(explanation) = explanation(validation) else { return Ok(()) };
    writeln!(out, "\nThroughput in Mb/s at each fidelity, and its step (~ is within noise)\n")?;
    let (shown, count) = (most_moved(validation), validation.ctmc.bss.len());
    writeln!(out, "{}", grid(validation, &shown))?;
    if shown.len() < count {
        writeln!(out, "These are the {MOST_BSS} of {count} BSSs that move most; --format csv or json has them all.")?;
    }
    writeln!(out, "{}", sizes(validation))?;
    let any_step = |is_marked: fn(&Climb, usize) -> bool| {
        validation.climbs.iter().any(|climb| shown.iter().any(|&bss| is_marked(climb, bss)))
    };
    if any_step(Climb::leaves_open) {
        writeln!(out, "? is unresolved: too uncertain to be told from 0, or to be called noise")?;
    }
    if any_step(changes_scatter) {
        writeln!(out, "* changes how far the replications lie apart, as lock-in does")?;
    }
    writeln!(out, "{explanation}")
}

/// The replications behind each row.
fn sizes(validation: &Validation) -> String {
    let size = |run: &FidelityRun| format!("{} × {} s", run.options.replications, run.options.duration_s);
    let alike = validation.ladder.chunk_by(|a, b| size(a) == size(b)).map(|runs| match runs {
        [first, .., last] => format!("{} for {} to {}", size(first), first.options.fidelity, last.options.fidelity),
        _ => format!("{} for {}", size(&runs[0]), runs[0].options.fidelity),
    });
    format!("Replications: {}", alike.collect::<Vec<_>>().join(", "))
}

/// The BSSs that the ladder moves most, in the scenario's order.
fn most_moved(validation: &Validation) -> Vec<usize> {
    let moved = |bss: usize| validation.climbs.iter().map(|climb| climb.steps[bss].evident_mbps()).sum::<f64>();
    let mut bsss: Vec<usize> = (0..validation.ctmc.bss.len()).collect();
    bsss.sort_by(|&a, &b| moved(b).total_cmp(&moved(a)));
    bsss.truncate(MOST_BSS);
    bsss.sort_unstable();
    bsss
}

fn grid(Validation { ctmc, ladder, climbs, .. }: &Validation, bsss: &[usize]) -> Grid {
    let line = |label: &str, cells: &dyn Fn(usize) -> [String; 2]| {
        [label.into()].into_iter().chain(bsss.iter().copied().flat_map(cells)).collect()
    };
    let throughput =
        |results: &Results, bss: usize| estimate(Metric::ThroughputMbps, results.bss[bss].get(Metric::ThroughputMbps));
    let mut grid = Grid::new(line("fidelity", &|bss| [ctmc.bss[bss].name.clone(), "step".into()])).in_runs_of(2);
    grid.row(line("chain", &|bss| [throughput(ctmc, bss), String::new()]));
    for (run, climb) in ladder.iter().zip(climbs) {
        grid.row(line(climb.to.name(), &|bss| [throughput(&run.results, bss), marked(climb, bss)]));
    }
    grid
}

fn marked(climb: &Climb, bss: usize) -> String {
    let mean = climb.steps[bss].mean;
    let doubt = match (climb.leaves_open(bss), mean.within_noise()) {
        (true, _) => "?",
        (false, true) => "~",
        (false, false) => "",
    };
    let scatter = if changes_scatter(climb, bss) { "*" } else { "" };
    format!("{scatter}{doubt}{}", signed(Metric::ThroughputMbps, mean.mbps()))
}

fn changes_scatter(climb: &Climb, bss: usize) -> bool {
    let step = &climb.steps[bss];
    step.scatter.is_some_and(|scatter| scatter.evident_mbps() > step.margin_mbps)
}

/// A difference with its sign, unless it rounds to 0.
pub fn signed(metric: Metric, difference: f64) -> String {
    let signed = format!("{difference:+.*}", metric.decimals());
    if signed.parse() == Ok(0.0) { signed[1..].into() } else { signed }
}
