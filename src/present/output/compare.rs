//! Our results beside a reference's, as a table, JSON and CSV.

use std::io::{self, Write};

use indexmap::IndexSet;
use serde_json::{Value, json};

use super::escape::csv_text;
use super::fold::folded;
use super::table::{Grid, estimate, with_unit};
use crate::analysis::compare::{CaseFile, Finding, Outcome, Report, Status};

pub fn table(out: &mut dyn Write, report: &Report) -> io::Result<()> {
    folded(out, |out| write_unfolded(out, report))
}

fn write_unfolded(out: &mut dyn Write, report: &Report) -> io::Result<()> {
    for (file, outcomes) in &report.files {
        let header = ["", "ours", "theirs", "diff.", "tol.", "allowed", "result"];
        let mut grid = Grid::new(header.map(String::from).into());
        let mut notes = IndexSet::new();
        for outcome in outcomes {
            let mut findings = Vec::from_iter(&outcome.findings);
            findings.sort_by_key(|finding| finding.expected.metric);
            for alike in findings.chunk_by(|a, b| a.expected.metric == b.expected.metric) {
                grid.heading(format!("{}: {}", outcome.case, with_unit(alike[0].expected.metric)));
                for finding in alike {
                    let mut row = cells(finding);
                    row.extend(
                        finding.expected.note.as_ref().map(|note| format!("[{}]", notes.insert_full(note).0 + 1)),
                    );
                    grid.row(row);
                }
            }
        }
        writeln!(out, "{}: {}\n\n{grid}", file.origin, file.source)?;
        for (index, note) in notes.iter().enumerate() {
            writeln!(out, "[{}] {}", index + 1, note.replace(char::is_control, " "))?;
        }
        if !notes.is_empty() {
            writeln!(out)?;
        }
    }
    let allowed = "Allowed: the tolerance (tol.) plus both intervals, ours up to the tolerance";
    writeln!(out, "Means ± 95% intervals, seed {}. {allowed}.", report.seed)?;
    if report.findings().any(|(.., finding)| finding.is_too_noisy()) {
        writeln!(out, "A noisy FAIL may be our own noise: raise the case's duration_s, or leave out --quick.")?;
    }
    if report.findings().any(|(.., finding)| finding.ours.is_none()) {
        writeln!(out, "Where ours is -, the case's engine does not give that metric for its scenario.")?;
    }
    let [pass, known, fail] = [Status::Pass, Status::Known, Status::Fail].map(|status| report.count(status));
    writeln!(out, "Passed: {pass}. Known differences: {known}. Failed: {fail}.")
}

fn cells(finding: &Finding) -> Vec<String> {
    let expected = &finding.expected;
    let metric = expected.metric;
    // A fine tolerance, and a difference of its size, must not show as 0.
    let shows_tolerance = |&decimals: &usize| expected.tolerance * 10f64.powi(decimals as i32) >= 0.99;
    let decimals = (metric.decimals()..=6).find(shows_tolerance).unwrap_or(metric.decimals());
    let signed = |difference: f64| match format!("{:.decimals$}", difference.abs()) {
        zero if zero.trim_matches(['0', '.']).is_empty() => zero,
        _ => format!("{difference:+.decimals$}"),
    };
    vec![
        format!("  {}", expected.subject.label()),
        estimate(metric, finding.ours),
        estimate(metric, Some(expected.theirs)),
        finding.difference().map_or("-".into(), signed),
        format!("{:.decimals$}", expected.tolerance),
        format!("{:.decimals$}", finding.allowance()),
        match finding.status() {
            Status::Fail if finding.is_too_noisy() => "noisy FAIL".into(),
            Status::Fail => "FAIL".into(),
            status => status.name().into(),
        },
    ]
}

/// The fields of one comparison, which JSON and CSV share.
fn record((file, outcome, finding): (&CaseFile, &Outcome, &Finding)) -> Value {
    let (expected, run) = (&finding.expected, outcome.run.as_ref());
    json!({
        "file": file.origin, "source": file.source, "case": outcome.case, "engine": outcome.engine(),
        "duration_s": run.map(|run| run.duration_s), "replications": run.map(|run| run.replications),
        "bss": expected.subject.bss, "all": expected.subject.all.map(|all| all.name()),
        "metric": expected.metric.name(),
        "ours": finding.ours.map(|ours| ours.mean), "ours_ci95": finding.ours.and_then(|ours| ours.ci95),
        "theirs": expected.theirs.mean, "theirs_ci95": expected.theirs.ci95,
        "difference": finding.difference(), "tolerance": expected.tolerance, "allowed": finding.allowance(),
        "known_difference": expected.known_difference, "result": finding.status().name(), "note": expected.note,
        "too_noisy": finding.is_too_noisy(), "flows": expected.subject.flows.as_ref().map(|flows| flows.label()),
    })
}

pub fn json(out: &mut dyn Write, report: &Report) -> io::Result<()> {
    let document = json!({
        "version": 1, "sim_version": env!("CARGO_PKG_VERSION"), "seed": report.seed,
        "passed": report.count(Status::Pass), "known": report.count(Status::Known),
        "failed": report.count(Status::Fail), "comparisons": report.findings().map(record).collect::<Value>(),
    });
    super::json::write(out, &document)
}

pub fn csv(out: &mut dyn Write, report: &Report) -> io::Result<()> {
    let records: Vec<Value> = report.findings().map(record).collect();
    let tables = || records.iter().filter_map(Value::as_object);
    let cell = |value: &Value| match value {
        Value::Null => String::new(),
        Value::String(text) => csv_text(text),
        number => number.to_string(),
    };
    let header = tables().take(1).flat_map(|table| table.keys());
    super::csv::write_rows(out, header, tables().map(|table| table.values().map(cell)))
}
