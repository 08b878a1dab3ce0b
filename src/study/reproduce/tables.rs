//! The claims and the sensitivity studies as text, CSV and JSON.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::claims::{Claim, Claims, Column};
use super::cliff::{Cliff, Step};
use super::evaluation::Evaluation;
use super::paper::{self, Cell};
use super::sensitivity::{OPEN_KEYS, Sensitivity, Trial};
use super::verdict::{Measured, rule};
use super::wording::{LEGEND, claims_header, cliff_edges, findings, judged, printed, verdicts};
use crate::present::output::csv::{number, write_rows};
use crate::present::output::fold::folded;
use crate::present::output::table::Grid;

fn end_cells(ours: Measured) -> [String; 2] {
    [0, 1].map(|end| number(ours.ends().map(|ends| ends[end])))
}

fn cliff_findings(cliff: &Cliff) -> Vec<String> {
    [cliff_edges(cliff), findings(&cliff.sensitivity)].concat()
}

pub fn table(out: &mut dyn Write, evaluation: &Evaluation) -> io::Result<()> {
    folded(out, |out| write_unfolded(out, evaluation))
}

fn write_unfolded(out: &mut dyn Write, evaluation: &Evaluation) -> io::Result<()> {
    let (claims, study) = (&evaluation.claims, evaluation.mechanisms.study());
    let mut grid = Grid::new(claims_header(&claims.columns)).led_by(2);
    for claim in claims.all() {
        let ours = claim.ours.iter().map(|&ours| judged(claim, ours));
        grid.row([claim.label.clone(), printed(claim)].into_iter().chain(ours).collect());
    }
    writeln!(out, "{grid}\nDrops: {}, seed {}. {LEGEND}\n{}", study.drops, study.run.seed, rule())?;
    writeln!(
        out,
        "The paper prints a path-loss intercept of {} dB. Our default, {} dB, was chosen to fit Table II.\n",
        paper::PRINTED_INTERCEPT_DB,
        paper::DEFAULT_INTERCEPT_DB
    )?;
    verdicts(claims).iter().try_for_each(|verdict| writeln!(out, "{verdict}"))?;
    if let Some(cliff) = &evaluation.cliff {
        let (drops, table_drops) = (cliff.drops, cliff.sensitivity.drops);
        writeln!(
            out,
            "\nFull power and the loss model, by the chain (drops: {drops}, and {table_drops} for Table II):"
        )?;
        cliff_findings(cliff).iter().try_for_each(|finding| writeln!(out, "{finding}"))?;
    }
    if let Some(sensitivity) = &evaluation.sensitivity {
        writeln!(out, "\nThe settings that the paper leaves open, by the chain (drops: {}):", sensitivity.drops)?;
        findings(sensitivity).iter().try_for_each(|finding| writeln!(out, "{finding}"))?;
    }
    Ok(())
}

/// Writes a row for each claim and column.
pub fn claims_csv(out: &mut dyn Write, claims: &Claims) -> io::Result<()> {
    let rows = claims.all().flat_map(|claim| {
        claims.columns.iter().zip(&claim.ours).map(|(column, &ours)| {
            let [low, high] = end_cells(ours);
            [
                claim.key.clone(),
                claim.label.clone(),
                claim.unit.into(),
                column.engine.name().into(),
                column.intercept_db.to_string(),
                number(Some(claim.printed)),
                number(ours.value),
                claim.holds(ours).to_string(),
                low,
                high,
                claim.verdict(ours).name().into(),
            ]
        })
    });
    let header = [
        "claim",
        "label",
        "unit",
        "engine",
        "intercept_db",
        "printed",
        "ours",
        "holds",
        "ci95_low",
        "ci95_high",
        "verdict",
    ];
    write_rows(out, header, rows)
}

pub fn json(out: &mut dyn Write, evaluation: &Evaluation) -> io::Result<()> {
    let (claims, study) = (&evaluation.claims, evaluation.mechanisms.study());
    let entry = |claim: &Claim| {
        let result = |(column, &ours): (&Column, &Measured)| {
            json!({
                "engine": column.engine.name(), "intercept_db": column.intercept_db,
                "ours": ours.value, "holds": claim.holds(ours),
                "ci95_low": ours.ends().map(|[low, _]| low), "ci95_high": ours.ends().map(|[_, high]| high),
                "verdict": claim.verdict(ours).name(),
            })
        };
        json!({
            "claim": claim.key, "label": claim.label, "definition": claim.definition, "unit": claim.unit,
            "printed": claim.printed, "results": claims.columns.iter().zip(&claim.ours).map(result).collect::<Value>(),
        })
    };
    let document = json!({
        "version": 1, "sim_version": env!("CARGO_PKG_VERSION"), "seed": study.run.seed, "drops": study.drops,
        "rule": rule(), "claims": claims.all().map(entry).collect::<Value>(),
        "sensitivity": evaluation.sensitivity.as_ref().map(findings),
        "cliff": evaluation.cliff.as_ref().map(cliff_findings),
    });
    crate::present::output::json::write(out, &document)
}

/// Writes a row for each combination of settings.
pub fn sensitivity_csv(out: &mut dyn Write, sensitivity: &Sensitivity) -> io::Result<()> {
    let totals = ["drops", "median_gain_pct", "gain_holds", "cells_held", "rms_points"];
    let header = OPEN_KEYS.map(|(key, _)| key).into_iter().chain(totals).map(String::from);
    let row = |trial: &Trial| {
        let totals = [
            sensitivity.drops.to_string(),
            number(trial.median_gain_pct.value),
            trial.gives_gain().to_string(),
            trial.cells_held().to_string(),
            number(Some(trial.rms_points())),
        ];
        let settings = trial.settings.iter().map(|(_, value)| value.clone());
        let cells = trial.cells.iter().map(|&(_, ours)| number(ours));
        let verdict = end_cells(trial.median_gain_pct).into_iter().chain([trial.gain_verdict().name().into()]);
        settings.chain(totals).chain(cells).chain(verdict).collect::<Vec<_>>()
    };
    let verdict = ["median_gain_pct_ci95_low", "median_gain_pct_ci95_high", "gain_verdict"].map(String::from);
    write_rows(out, header.chain(Cell::all().map(Cell::key)).chain(verdict), sensitivity.trials.iter().map(row))
}

/// Writes a row for each loss model and full power.
pub fn cliff_csv(out: &mut dyn Write, cliff: &Cliff) -> io::Result<()> {
    let mut header = [paper::LOSS_MODEL_KEY, paper::POWER_KEY, "range_db", "drops"].map(String::from).to_vec();
    for name in ["median_gain_pct", "mean_gain_pct", "airtime_gain_pct", "delivering_pct"] {
        header.extend(["", "_ci95_low", "_ci95_high"].map(|suffix| format!("{name}{suffix}")));
    }
    header.extend(["gain_verdict", "table_drops", "cells_held", "rms_points"].map(String::from));
    header.extend(Cell::all().map(Cell::key));
    let row = |(step, trial): (&Step, &Trial)| {
        let mut row: Vec<String> = trial.settings.iter().map(|(_, value)| value.clone()).collect();
        row.extend([number(Some(step.range_db)), cliff.drops.to_string()]);
        for ours in [trial.median_gain_pct, step.mean_gain_pct, step.airtime_gain_pct, step.delivering_pct] {
            row.extend([number(ours.value)].into_iter().chain(end_cells(ours)));
        }
        row.extend([
            trial.gain_verdict().name().into(),
            cliff.sensitivity.drops.to_string(),
            trial.cells_held().to_string(),
            number(Some(trial.rms_points())),
        ]);
        row.extend(trial.cells.iter().map(|&(_, ours)| number(ours)));
        row
    };
    write_rows(out, header, cliff.steps().map(row))
}
