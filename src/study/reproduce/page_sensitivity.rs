//! The report's sections on the cliff and on the settings that the paper leaves open.

use super::cliff::{Cliff, Step};
use super::plan::{CLIFF_FILE, SENSITIVITY_FILE};
use super::sensitivity::{Sensitivity, Trial};
use super::verdict::Measured;
use super::wording::{self, judged_cell, measured_percentage};
use super::{figures, paper};
use crate::present::figure::{Axis, Cell, Figure, Key, Look, Page, Panel, Plot, Point, Reading};

fn gain_cell(trial: &Trial) -> Cell {
    let verdict = trial.gain_verdict();
    judged_cell(format!("{} {}", measured_percentage(trial.median_gain_pct), wording::mark(verdict)), verdict)
}

pub fn cliff(page: &mut Page, cliff: &Cliff) {
    page.heading("The cliff");
    page.paragraph(&format!(
        "Of two close ConPA BSSs, the first to start has full power and the second little more than the least. \
         A BSS that delivers even as the second does so nearly all the time, and any other for at most about half of it, \
         as under DCF. So the median gain jumps once the range between the two powers lets half of the BSSs deliver. \
         These results are the chain's at N=2, D=2 and {} GHz (drops: {}). {CLIFF_FILE} has them all.",
        cliff.frequency_ghz, cliff.drops
    ));
    let caption = "The bars are 95% intervals. The defaults are the right-hand end of log-distance.";
    page.figure("cliff", &cliff_figure(cliff).draw(), caption);
    page.paragraph(&format!(
        "Table II at the same settings (drops: {}) tells whether one of them could be the paper's:",
        cliff.sensitivity.drops
    ));
    wording::findings(&cliff.sensitivity).iter().for_each(|finding| page.paragraph(finding));

    let header = [
        "loss model".into(),
        "full power (dBm)".into(),
        format!("median gain ({}%)", paper::MEDIAN_GAIN_PCT),
        "mean gain".into(),
        format!("airtime gain ({}%)", paper::AIRTIME_GAIN_PCT),
        "cells held".into(),
        "RMS (points)".into(),
    ];
    let row = |(step, trial): (&Step, &Trial)| {
        vec![
            step.loss_model.as_str().into(),
            step.full_power_dbm.to_string().into(),
            gain_cell(trial),
            measured_percentage(step.mean_gain_pct).into(),
            measured_percentage(step.airtime_gain_pct).into(),
            trial.cells_held().to_string().into(),
            format!("{:.1}", trial.rms_points()).into(),
        ]
    };
    cliff.curves().into_iter().for_each(|curve| page.table(&header, curve.into_iter().rev().map(row)));
    page.paragraph(
        "Why the paper would have a smaller range than it prints is unexplained. Its authors' public chain framework, \
         SFCTMN, defaults to komondor-residential at 5 GHz, and takes 3 dB off for each further 20 MHz channel, which \
         would leave 11 dBm at 80 MHz. But its public code fixes the count of channels at one and has no ConPA, \
         so that is a guess.",
    );
}

/// The figure has a row of gains, and below it the share that decides the median. Each loss model has a column.
fn cliff_figure(cliff: &Cliff) -> Figure {
    let x = || Axis::linear("range from the least power to full power (dB)").between(0.0, 20.0);
    let (mut gains, mut shares) = (Vec::new(), Vec::new());
    for curve in cliff.curves() {
        let line = |label: &str, look: usize, measured: fn(&Step, &Trial) -> Measured| {
            Key::new(label, Look::other(look).of_chain(true)).with(curve.iter().map(|(step, trial)| {
                let ours = measured(step, trial);
                Point::new(step.range_db, Reading { value: ours.value.unwrap_or(f64::NAN), interval: ours.ends() })
            }))
        };
        let panel = |y: Axis, series| {
            Panel::new(format!("{} loss model", curve[0].0.loss_model), x(), y.between(0.0, 100.0), Plot::Lines(series))
        };
        let median = line("median gain", 1, |_, trial| trial.median_gain_pct);
        let mean = line("mean gain", 0, |step, _| step.mean_gain_pct);
        let gain_panel = panel(Axis::linear("throughput gain over DCF (%)"), vec![median, mean]);
        gains.push(gain_panel.with_reference("printed gain", paper::MEDIAN_GAIN_PCT));
        let share = line("BSSs that deliver as the second sender", 4, |step, _| step.delivering_pct);
        shares.push(panel(Axis::linear("share of BSSs (%)"), vec![share]).with_reference("half of the BSSs", 50.0));
    }
    let columns = gains.len();
    gains.append(&mut shares);
    Figure::new("ConPA's gain with 2 BSSs in 2 m cubicles against its range of power, by the chain", columns, gains)
}

pub fn open_settings(page: &mut Page, sensitivity: &Sensitivity) {
    page.heading("Sensitivity");
    page.paragraph(&format!(
        "The paper leaves open the intercept, where ConPA senses, how frames are decoded, the SR threshold and the \
         largest A-MPDU. These results are the chain's alone, at the default power and loss model. They have their \
         own number of drops ({}), so the defaults may differ from the tables above. {SENSITIVITY_FILE} has every \
         combination.",
        sensitivity.drops
    ));
    wording::findings(sensitivity).iter().for_each(|finding| page.paragraph(finding));
    let caption = "Settings that reproduced the paper would lie on the line, at the far left.";
    page.figure("sensitivity", &figures::sensitivity(sensitivity).draw(), caption);

    page.paragraph("The defaults, each setting changed alone, and the combinations named above:");
    let (defaults, goals) = (sensitivity.defaults(), sensitivity.goals());
    let alone = sensitivity.trials.iter().filter(|trial| trial.departures.len() == 1);
    let shown = std::iter::once(defaults).chain(alone).chain(goals.iter().filter_map(|goal| goal.nearest));
    let shown: indexmap::IndexMap<String, &Trial> = shown.map(|trial| (trial.name(), trial)).collect();
    let missed = defaults.missed_cells();
    let cell_title =
        |&index: &usize| format!("{0} ({1}%)", defaults.cells[index].0, defaults.cells[index].0.printed_pct);
    let mut header = vec!["settings".into(), format!("gain ({}%)", paper::MEDIAN_GAIN_PCT)];
    header.extend(
        missed.iter().map(cell_title).chain(["cells held", "RMS (points)", "other cells missed"].map(String::from)),
    );
    let row = |(name, trial): (String, &Trial)| {
        let cell = |&index: &usize| Cell::judged(wording::percentage(trial.cells[index].1), trial.gives_cell(index));
        let mut row = vec![name.into(), gain_cell(trial)];
        row.extend(missed.iter().map(cell));
        let lost: Vec<String> = trial.cells_lost(defaults).iter().map(ToString::to_string).collect();
        row.extend(
            [trial.cells_held().to_string(), format!("{:.1}", trial.rms_points()), lost.join("; ")].map(Cell::from),
        );
        row
    };
    page.table(&header, shown.into_iter().map(row));
}
