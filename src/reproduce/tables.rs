//! The claims and the sensitivity study as text, CSV and JSON.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::Evaluation;
use super::claims::{self, Claim, Claims, Column};
use super::paper::{self, Cell};
use super::sensitivity::{Goal, OPEN_KEYS, Sensitivity, Trial};
use crate::output::csv::{number, write_rows};
use crate::output::table::Grid;
use crate::study::Method;

pub fn engine_title(engine: Method) -> &'static str {
    if engine == Method::Chain { "chain" } else { engine.name() }
}

pub fn column_title(column: Column) -> String {
    format!("{}, {} dB", engine_title(column.engine), column.intercept_db)
}

pub fn percentage(value: Option<f64>) -> String {
    // Adding zero turns a rounded -0 into 0.
    value.map_or("none".into(), |value| format!("{:.1}%", (value * 10.0).round() / 10.0 + 0.0))
}

fn shown(claim: &Claim, value: Option<f64>) -> String {
    match value {
        Some(value) if !claim.is_percentage() => format!("{value} {}", claim.unit),
        _ => percentage(value),
    }
}

pub fn mark(holds: bool) -> char {
    if holds { '✓' } else { '✗' }
}

pub fn judged(claim: &Claim, ours: Option<f64>) -> String {
    format!("{} {}", shown(claim, ours), mark(claim.holds(ours)))
}

pub fn printed(claim: &Claim) -> String {
    if claim.is_percentage() { format!("{}%", claim.printed) } else { shown(claim, Some(claim.printed)) }
}

pub fn claims_header(columns: &[Column]) -> Vec<String> {
    ["claim".into(), "printed".into()].into_iter().chain(columns.iter().copied().map(column_title)).collect()
}

/// For each column, a sentence on the headline and Table II.
pub fn verdicts(claims: &Claims) -> Vec<String> {
    let headline = &claims.stated[0];
    let verdict = |(index, column): (usize, &Column)| {
        let gain = headline.ours[index];
        format!(
            "By the {} at {} dB, the {}% gain {} (it is {}), and {} of the {} cells of Table II hold.",
            engine_title(column.engine),
            column.intercept_db,
            headline.printed,
            if headline.holds(gain) { "holds" } else { "does not hold" },
            percentage(gain),
            claims.cells.iter().filter(|cell| cell.holds(cell.ours[index])).count(),
            claims.cells.len(),
        )
    };
    claims.columns.iter().enumerate().map(verdict).collect()
}

/// For each goal, a sentence on the settings that give it and on what they cost.
pub fn findings(sensitivity: &Sensitivity) -> Vec<String> {
    let (total, defaults) = (sensitivity.trials.len(), sensitivity.defaults());
    let finding = |Goal { name, count, nearest }: Goal| {
        let Some(trial) = nearest else { return format!("None of the {total} combinations gives {name}.") };
        let lost = trial.cells_lost(defaults).len();
        format!(
            "{count} of the {total} combinations give {name}. The nearest to Table II ({}) has a gain of {} and \
             holds {} cells; it loses {lost} that the defaults hold.",
            trial.name(),
            percentage(trial.median_gain_pct),
            trial.cells_held(),
        )
    };
    let mut findings: Vec<String> = sensitivity.goals().into_iter().map(finding).collect();
    let gains = sensitivity.trials.iter().filter_map(|trial| Some((trial.median_gain_pct?, trial)));
    if let Some((gain, trial)) = gains.max_by(|a, b| a.0.total_cmp(&b.0)) {
        findings.push(format!("The largest gain is {} ({}).", percentage(Some(gain)), trial.name()));
    }
    if let Some(trial) = sensitivity.trials.iter().min_by(|a, b| a.rms_points().total_cmp(&b.rms_points())) {
        findings.push(format!(
            "The nearest of all to Table II ({}) is off by {:.1} points in root mean square, and the defaults by {:.1}.",
            trial.name(),
            trial.rms_points(),
            defaults.rms_points()
        ));
    }
    findings
}

pub fn table(out: &mut dyn Write, evaluation: &Evaluation) -> io::Result<()> {
    let (claims, study) = (&evaluation.claims, evaluation.mechanisms.study());
    let mut grid = Grid::new(claims_header(&claims.columns));
    for claim in claims.all() {
        let ours = claim.ours.iter().map(|&ours| judged(claim, ours));
        grid.row([claim.label.clone(), printed(claim)].into_iter().chain(ours).collect());
    }
    writeln!(out, "{grid}\nDrops: {}, seed {}. ✓ holds, ✗ does not. {}", study.drops, study.run.seed, claims::rule())?;
    writeln!(
        out,
        "The paper prints a path-loss intercept of {} dB. Our default, {} dB, was chosen to fit Table II.\n",
        paper::PRINTED_INTERCEPT_DB,
        paper::DEFAULT_INTERCEPT_DB
    )?;
    verdicts(claims).iter().try_for_each(|verdict| writeln!(out, "{verdict}"))?;
    if let Some(sensitivity) = &evaluation.sensitivity {
        writeln!(out, "\nThe settings that the paper leaves open, by the chain (drops: {}):", sensitivity.drops)?;
        findings(sensitivity).iter().try_for_each(|finding| writeln!(out, "{finding}"))?;
    }
    Ok(())
}

/// One row for each claim and column.
pub fn claims_csv(out: &mut dyn Write, claims: &Claims) -> io::Result<()> {
    let rows = claims.all().flat_map(|claim| {
        claims.columns.iter().zip(&claim.ours).map(|(column, &ours)| {
            [
                claim.key.clone(),
                claim.label.clone(),
                claim.unit.into(),
                column.engine.name().into(),
                column.intercept_db.to_string(),
                number(Some(claim.printed)),
                number(ours),
                claim.holds(ours).to_string(),
            ]
        })
    });
    write_rows(out, ["claim", "label", "unit", "engine", "intercept_db", "printed", "ours", "holds"], rows)
}

pub fn json(out: &mut dyn Write, evaluation: &Evaluation) -> io::Result<()> {
    let (claims, study) = (&evaluation.claims, evaluation.mechanisms.study());
    let entry = |claim: &Claim| {
        let result = |(column, &ours): (&Column, &Option<f64>)| {
            json!({
                "engine": column.engine.name(), "intercept_db": column.intercept_db,
                "ours": ours, "holds": claim.holds(ours),
            })
        };
        json!({
            "claim": claim.key, "label": claim.label, "definition": claim.definition, "unit": claim.unit,
            "printed": claim.printed, "results": claims.columns.iter().zip(&claim.ours).map(result).collect::<Value>(),
        })
    };
    let document = json!({
        "version": 1, "sim_version": env!("CARGO_PKG_VERSION"), "seed": study.run.seed, "drops": study.drops,
        "rule": claims::rule(), "claims": claims.all().map(entry).collect::<Value>(),
        "sensitivity": evaluation.sensitivity.as_ref().map(findings),
    });
    crate::output::json::write(out, &document)
}

/// One row for each combination of settings.
pub fn sensitivity_csv(out: &mut dyn Write, sensitivity: &Sensitivity) -> io::Result<()> {
    let totals = ["drops", "median_gain_pct", "gain_holds", "cells_held", "rms_points"];
    let header = OPEN_KEYS.map(|(key, _)| key).into_iter().chain(totals).map(String::from);
    let row = |trial: &Trial| {
        let totals = [
            sensitivity.drops.to_string(),
            number(trial.median_gain_pct),
            trial.gives_gain().to_string(),
            trial.cells_held().to_string(),
            number(Some(trial.rms_points())),
        ];
        let settings = trial.settings.iter().map(|(_, value)| value.clone());
        settings.chain(totals).chain(trial.cells.iter().map(|&(_, ours)| number(ours))).collect::<Vec<_>>()
    };
    write_rows(out, header.chain(Cell::all().map(Cell::key)), sensitivity.trials.iter().map(row))
}
