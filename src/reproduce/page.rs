//! `report.html`.

use std::path::Path;

use super::claims::{self, Claim, Column};
use super::paper::{self, DEFAULT_INTERCEPT_DB, PRINTED_INTERCEPT_DB};
use super::plan::{FIGURES_FOLDER, SENSITIVITY_FILE};
use super::sensitivity::{Sensitivity, Trial};
use super::{Evaluation, diagram, figures, tables};
use crate::error::Result;
use crate::figure::{Cell, Page};
use crate::output::dot;
use crate::output::file::OutputFile;
use crate::study::Method;

/// The diagram of the chains is no plot, and is set into the page ahead of this paragraph.
const DIAGRAM_CAPTION: &str = "The chains of the example two-bss, with the probability of each state. \
    ♠ marks an SR TXOP and ♦ an adapted power. The folder of figures also has each as DOT.";

pub fn save(evaluation: &Evaluation, out: &Path) -> Result<()> {
    let mut page = Page::new("The ConPA paper, computed again");
    verdict(&mut page, evaluation);
    paper_figures(&mut page, evaluation)?;
    if let Some(sensitivity) = &evaluation.sensitivity {
        open_settings(&mut page, sensitivity);
    }
    definitions(&mut page, evaluation);
    page.save(out)?;
    for (mechanism, chain) in &diagram::chains()? {
        let path = out.join(FIGURES_FOLDER).join(format!("two-bss-{mechanism}.dot"));
        OutputFile::create(&path, &[])?.fill(|file| dot::write(chain, file))?;
    }
    Ok(())
}

fn claims_table(page: &mut Page, columns: &[Column], claims: &[Claim]) {
    let row = |claim: &Claim| {
        let ours = claim.ours.iter().map(|&ours| Cell::judged(tables::judged(claim, ours), claim.holds(ours)));
        [claim.label.as_str().into(), tables::printed(claim).into()].into_iter().chain(ours).collect()
    };
    page.table(&tables::claims_header(columns), claims.iter().map(row));
}

fn verdict(page: &mut Page, evaluation: &Evaluation) {
    let (claims, study) = (&evaluation.claims, evaluation.mechanisms.study());
    page.paragraph(&format!(
        "The evaluation of arXiv:2402.14667, by sim {}. Random drops at each point: {}, from seed {}. \
         N is the number of BSSs, and D the side of a cubicle in metres.",
        env!("CARGO_PKG_VERSION"),
        study.drops,
        study.run.seed
    ));
    page.heading("Claims");
    tables::verdicts(claims).iter().for_each(|verdict| page.paragraph(verdict));
    claims_table(page, &claims.columns, &claims.stated);
    page.paragraph(&format!("✓ holds, ✗ does not. {} The last section defines each claim.", claims::rule()));
    page.paragraph(&format!(
        "The paper prints a path-loss intercept of {PRINTED_INTERCEPT_DB} dB. Our default, {DEFAULT_INTERCEPT_DB} dB, \
         was chosen to fit Table II, so the cells that hold with it are not independent evidence. \
         The figures use the default."
    ));
    if study.engines != [Method::Chain] {
        page.paragraph(&format!(
            "The chain is the paper's own model. The protocol simulates frames, for {} s of each drop after {} s of \
             warm-up. ConPA's powers can lock in for longer than that, so its values there describe that time alone.",
            study.run.duration_s,
            study.run.warmup_or_default_s()
        ));
    }
    page.heading("Table II");
    claims.cells.chunks(paper::Layout::ALL.len()).for_each(|row| claims_table(page, &claims.columns, row));
    page.figure("table-ii", &figures::efficiency(claims), "The mean share of the airtime that delivers.");
}

fn paper_figures(page: &mut Page, evaluation: &Evaluation) -> Result<()> {
    page.heading("The mechanisms");
    let mapping = figures::power_mapping(&diagram::scenarios()?);
    page.figure("power-mapping", &mapping, "Where a line ends, the AP defers.");
    page.drawing("two-bss-chains", diagram::svg(&diagram::chains()?), DIAGRAM_CAPTION);

    page.heading("The constant C");
    let caption = "The dark bar is each drop's lowest throughput, averaged over the drops.";
    page.figure("c-sweep", &figures::c_sweep(&evaluation.c_sweep), caption);

    page.heading("Box plots");
    for bss_count in [2, 4] {
        let figure = figures::boxes(&evaluation.mechanisms, &evaluation.alone, bss_count);
        let caption = "Quartiles over every BSS of every drop. As in the paper, the whiskers reach the extremes. \
                       The lines are the means of one BSS alone under DCF.";
        page.figure(&format!("boxes-{bss_count}-bss"), &figure, caption);
    }

    page.heading("The map");
    let drops = evaluation.mechanisms.study().drops.min(figures::MAPPED_DROPS);
    let caption = format!("A dot for each station, up to drop {drops}. The APs stand at the centres of the cubicles.");
    page.figure("throughput-map", &figures::throughput_map(&evaluation.mechanisms)?, &caption);

    page.heading("Load");
    let caption = "Cumulative distributions. α is the chance that an AP has data when its backoff ends.";
    page.figure("load-cdfs", &figures::load_cdfs(&evaluation.load), caption);
    Ok(())
}

fn open_settings(page: &mut Page, sensitivity: &Sensitivity) {
    page.heading("Sensitivity");
    page.paragraph(&format!(
        "The paper leaves open the intercept, where ConPA senses, how frames are decoded, the SR threshold and the \
         largest A-MPDU. These results are the chain's alone, with their own number of drops ({}), so the defaults \
         may differ from the tables above. {SENSITIVITY_FILE} has every combination.",
        sensitivity.drops
    ));
    tables::findings(sensitivity).iter().for_each(|finding| page.paragraph(finding));
    let caption = "Settings that reproduced the paper would lie on the line, at the far left.";
    page.figure("sensitivity", &figures::sensitivity(sensitivity), caption);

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
        let judged =
            |value, holds| Cell::judged(format!("{} {}", tables::percentage(value), tables::mark(holds)), holds);
        let mut row = vec![name.into(), judged(trial.median_gain_pct, trial.gives_gain())];
        row.extend(missed.iter().map(|&index| judged(trial.cells[index].1, trial.gives_cell(index))));
        let lost: Vec<String> = trial.cells_lost(defaults).iter().map(ToString::to_string).collect();
        row.extend(
            [trial.cells_held().to_string(), format!("{:.1}", trial.rms_points()), lost.join("; ")].map(Cell::from),
        );
        row
    };
    page.table(&header, shown.into_iter().map(row));
}

fn definitions(page: &mut Page, evaluation: &Evaluation) {
    page.heading("Definitions");
    page.paragraph("Means and medians are over every BSS of every drop. All mechanisms share the same drops.");
    let row = |label: &str, claim: &Claim| vec![label.into(), claim.definition.as_str().into()];
    let stated = evaluation.claims.stated.iter().map(|claim| row(&claim.label, claim));
    page.table(&["claim", "definition"], stated.chain([row("Efficiency", &evaluation.claims.cells[0])]));
}
