//! Results as a table for people.

use std::io::{self, Write};

use super::fold::folded;
pub use super::grid::Grid;
use crate::analysis::stats::{Estimate, Metric, Results, Subject};
use crate::base::warning::{Codes, Warning};

pub fn write(out: &mut dyn Write, results: &Results) -> io::Result<()> {
    folded(out, |out| write_unfolded(out, results))
}

fn write_unfolded(out: &mut dyn Write, results: &Results) -> io::Result<()> {
    writeln!(out, "{}: {}\n", results.deployment.shared.title(), title(results).join("\n"))?;
    for subjects in [Vec::from_iter(results.bss_subjects()), results.flow_subjects().collect()] {
        for metrics in blocks_of(results, &subjects) {
            writeln!(out, "{}", block(results, &subjects, &metrics))?;
        }
    }
    let total = estimate(Metric::ThroughputMbps, Some(results.total_throughput_mbps));
    let fairness = rounded(results.jain_fairness.map(|value| as_shown(results, value)), 3);
    writeln!(out, "Total {total} Mb/s, Jain's fairness {fairness}")?;
    let attempts = counted(results.attempts, "attempt");
    match results.samples.len() {
        0 => Ok(()),
        1 => writeln!(out, "From {attempts}; one replication gives no intervals"),
        _ => writeln!(out, "Means ± 95% intervals, from {attempts}"),
    }?;
    write_codes(out, &results.warnings)
}

/// A table that is saved without standard error still shows that it came with warnings.
pub fn write_codes(out: &mut dyn Write, warnings: &[Warning]) -> io::Result<()> {
    let codes: Codes = warnings.iter().map(|warning| warning.code).collect();
    if codes.is_empty() { Ok(()) } else { writeln!(out, "Warnings: {codes}") }
}

/// The metrics to show for some BSSs or some flows, in blocks of those that belong together.
pub fn blocks_of(results: &Results, subjects: &[Subject]) -> Vec<Vec<Metric>> {
    use Metric::*;
    let values = || subjects.iter().map(|&subject| results.metrics(subject));
    let all_send_rts = values().all(|values| values[FailureProbability] == values[RtsFailureProbability]);
    let of_access = match subjects.first() {
        Some(Subject::Flow(_)) => {
            let of_access = [ThroughputMbps, AirtimePct, AirtimeEfficiencyPct, FailureProbability];
            vec![[of_access, [MeanMcs, MeanPhyRateMbps, MeanSinrDb, MeanTxPowerDbm]].concat()]
        }
        _ => {
            vec![[Metric::OF_CHAIN, &[if all_send_rts { RtsFailureProbability } else { FailureProbability }]].concat()]
        }
    };
    let of_channels =
        if results.deployment.bss[0].primary.is_some() { vec![MeanBandwidthMhz, MeanPhyRateMbps] } else { Vec::new() };
    let of_channels = Vec::from_iter(of_channels.into_iter().filter(|metric| !of_access.concat().contains(metric)));
    let of_waits = [Metric::OF_WAITS, Metric::OF_QUEUES, Metric::OF_FRAMES].map(Vec::from);
    let mut blocks = [of_access, vec![of_channels], of_waits.into()].concat();
    blocks.iter_mut().for_each(|block| block.retain(|&metric| values().any(|values| values[metric].is_some())));
    blocks.retain(|block| !block.is_empty());
    blocks
}

/// What computed the results, and then for a run how much of it there was.
pub fn title(results: &Results) -> Vec<String> {
    let seed = results.deployment.seed;
    let Some(run) = results.run else {
        return vec![format!("Markov chain of {}, seed {seed}", counted(results.states.unwrap_or(0) as u64, "state"))];
    };
    let (replications, warmup_s) =
        (counted(results.samples.len() as u64, "replication"), (run.warmup_s * 1e9).round() / 1e9);
    vec![
        format!("{} fidelity, seed {seed}", run.fidelity),
        format!("{replications} of {} s after {warmup_s} s of warm-up", run.duration_s),
    ]
}

/// A metric's label with its unit, such as `throughput (Mb/s)`.
pub fn with_unit(metric: Metric) -> String {
    match metric.unit() {
        "" => metric.label().into(),
        unit => format!("{} ({unit})", metric.label()),
    }
}

pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A row for each subject, under a line of labels and one of units.
fn block(results: &Results, subjects: &[Subject], metrics: &[Metric]) -> Grid {
    let line = |name: &str, mechanism: &str, cell: &dyn Fn(Metric) -> String| {
        [name.into(), mechanism.into()].into_iter().chain(metrics.iter().copied().map(cell)).collect()
    };
    let kind = if matches!(subjects[0], Subject::Flow(_)) { "flow" } else { "BSS" };
    let mut grid = Grid::new(line(kind, "access", &|metric| metric.label().into())).led_by(2);
    grid.row(line("", "", &|metric| metric.unit().into()));
    for &subject in subjects {
        let mechanism = match subject {
            Subject::Bss(bss) => results.bss[bss].mechanism,
            Subject::Flow(flow) => results.flows[flow].mechanism,
        };
        let shown = |metric: Metric| results.metrics(subject)[metric].map(|value| as_shown(results, value));
        grid.row(line(&results.name_of(subject), mechanism.name(), &|metric| {
            rounded(shown(metric), metric.decimals())
        }));
    }
    grid
}

/// A run's interval stays when it is 0, which keeps a column in line. The chain has none to show.
fn as_shown(results: &Results, estimate: Estimate) -> Estimate {
    Estimate { ci95: estimate.ci95.filter(|_| results.states.is_none()), ..estimate }
}

/// Gives `mean ± interval`, or the mean alone if it is exact or has no interval, or `-` if the metric does not apply.
pub fn estimate(metric: Metric, estimate: Option<Estimate>) -> String {
    let inexact = |estimate: Estimate| Estimate { ci95: estimate.ci95.filter(|&ci95| ci95 > 0.0), ..estimate };
    rounded(estimate.map(inexact), metric.decimals())
}

fn rounded(estimate: Option<Estimate>, decimals: usize) -> String {
    let Some(Estimate { mean, ci95 }) = estimate else { return "-".into() };
    // A small negative mean would show as "-0.0".
    let mean = if mean.abs() * 10f64.powi(decimals as i32) < 0.5 { 0.0 } else { mean };
    match ci95 {
        Some(ci95) => format!("{mean:.decimals$} ± {ci95:.decimals$}"),
        None => format!("{mean:.decimals$}"),
    }
}
