//! Values, verdicts and findings in words, which the terminal and the report share.

use super::claims::{Claim, Claims, Column};
use super::cliff::{Cliff, Step};
use super::paper;
use super::sensitivity::{Goal, Sensitivity, Trial};
use super::verdict::{Interval, Measured, Verdict};
use crate::present::figure::Cell;

pub const LEGEND: &str = "✓ holds, ✗ fails, ? undecided. In brackets are 95% intervals.";

pub fn column_title(column: Column) -> String {
    format!("{}, {} dB", column.engine.title(), column.intercept_db)
}

fn tenths(value: f64) -> String {
    // Adding zero turns a rounded -0 into 0.
    format!("{:.1}", (value * 10.0).round() / 10.0 + 0.0)
}

pub fn percentage(value: Option<f64>) -> String {
    value.map_or("none".into(), |value| format!("{}%", tenths(value)))
}

fn brackets(ours: Measured, number: fn(f64) -> String) -> String {
    let Some(Interval { ends: Some([low, high]), may_be_none }) = ours.interval else { return String::new() };
    format!(" [{}, {}{}]", number(low), number(high), if may_be_none { " or none" } else { "" })
}

pub fn measured_percentage(ours: Measured) -> String {
    percentage(ours.value) + &brackets(ours, tenths)
}

pub fn mark(verdict: Verdict) -> char {
    match verdict {
        Verdict::Holds => '✓',
        Verdict::Fails => '✗',
        Verdict::Undecided => '?',
    }
}

pub fn judged(claim: &Claim, ours: Measured) -> String {
    let shown = match claim.is_percentage() {
        true => measured_percentage(ours),
        false => {
            ours.value.map_or("none".into(), |value| format!("{value} {}", claim.unit))
                + &brackets(ours, |end| end.to_string())
        }
    };
    format!("{shown} {}", mark(claim.verdict(ours)))
}

/// A cell of the report, shaded by its verdict.
pub fn judged_cell(text: String, verdict: Verdict) -> Cell {
    if verdict == Verdict::Undecided { text.into() } else { Cell::judged(text, verdict == Verdict::Holds) }
}

pub fn printed(claim: &Claim) -> String {
    format!("{}{}{}", claim.printed, if claim.is_percentage() { "" } else { " " }, claim.unit)
}

pub fn claims_header(columns: &[Column]) -> Vec<String> {
    ["claim".into(), "printed".into()].into_iter().chain(columns.iter().copied().map(column_title)).collect()
}

fn tally(verdicts: impl Iterator<Item = Verdict> + Clone) -> String {
    let count = |verdict| verdicts.clone().filter(|&other| other == verdict).count();
    let [holds, fails, undecided] = [Verdict::Holds, Verdict::Fails, Verdict::Undecided].map(count);
    format!("holds in {holds}, fails in {fails} and is undecided in {undecided}")
}

/// For each column, two sentences on the headline and Table II.
pub fn verdicts(claims: &Claims) -> Vec<String> {
    let headline = &claims.stated[0];
    let verdict = |(index, column): (usize, &Column)| {
        let gain = headline.ours[index];
        format!(
            "By the {} at {} dB, the {}% gain {}: it is {}. Of its {} cells, Table II {}.",
            column.engine.title(),
            column.intercept_db,
            headline.printed,
            match headline.verdict(gain) {
                Verdict::Undecided => "is undecided",
                decided => decided.name(),
            },
            measured_percentage(gain),
            claims.cells.len(),
            tally(claims.cells.iter().map(|cell| cell.verdict(cell.ours[index]))),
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
            measured_percentage(trial.median_gain_pct),
            trial.cells_held(),
        )
    };
    let mut findings: Vec<String> = sensitivity.goals().into_iter().map(finding).collect();
    let gains = sensitivity.trials.iter().filter_map(|trial| Some((trial.median_gain_pct.value?, trial)));
    if let Some((_, trial)) = gains.max_by(|a, b| a.0.total_cmp(&b.0)) {
        let gain = measured_percentage(trial.median_gain_pct);
        findings.push(format!("The largest gain is {gain} ({}).", trial.name()));
    }
    if let Some(trial) = sensitivity.trials.iter().min_by(|a, b| a.rms_points().total_cmp(&b.rms_points())) {
        let (least, of_defaults) = (trial.rms_points(), defaults.rms_points());
        findings.push(match trial.departures.is_empty() {
            true => format!(
                "The defaults are the nearest of all to Table II, off by {least:.1} points in root mean square."
            ),
            false => format!(
                "The nearest of all to Table II ({}) is off by {least:.1} points in root mean square, \
                 and the defaults by {of_defaults:.1}.",
                trial.name()
            ),
        });
    }
    findings.push(format!(
        "These counts go by the estimates alone. By its interval, the {}% gain {} of the combinations.",
        paper::MEDIAN_GAIN_PCT,
        tally(sensitivity.trials.iter().map(Trial::gain_verdict))
    ));
    findings
}

/// For each loss model, where the median jumps and where it meets the printed gain.
pub fn cliff_edges(cliff: &Cliff) -> Vec<String> {
    let gain_at = |(step, trial): (&Step, &Trial)| {
        format!("{} at {} dBm", measured_percentage(trial.median_gain_pct), step.full_power_dbm)
    };
    let is_over_half = |step: &Step| step.delivering_pct.value > Some(50.0);
    let describe = |curve: Vec<(&Step, &Trial)>| {
        let edge = match curve.windows(2).rfind(|pair| is_over_half(pair[0].0) && !is_over_half(pair[1].0)) {
            Some(&[below, above]) => format!(
                "the median gain is {} of full power, and {}, where over half of the BSSs deliver as the second sender",
                gain_at(above),
                gain_at(below)
            ),
            _ => "no step of power takes the BSSs that deliver as the second sender past one half".into(),
        };
        let powers = |verdict: Verdict| {
            let found = curve.iter().filter(|(_, trial)| trial.gain_verdict() == verdict);
            let found: Vec<String> = found.map(|(step, _)| step.full_power_dbm.to_string()).collect();
            if found.is_empty() { "no power".into() } else { format!("{} dBm", found.join(", ")) }
        };
        format!(
            "With the {} loss, {edge}. The {}% holds at {}, and is undecided at {}.",
            curve[0].0.loss_model,
            paper::MEDIAN_GAIN_PCT,
            powers(Verdict::Holds),
            powers(Verdict::Undecided)
        )
    };
    cliff.curves().into_iter().map(describe).collect()
}
