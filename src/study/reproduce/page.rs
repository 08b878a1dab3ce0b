//! `report.html`.

use std::path::Path;

use super::bootstrap::RESAMPLES;
use super::claims::{Claim, Column};
use super::evaluation::Evaluation;
use super::paper::{self, DEFAULT_INTERCEPT_DB, PRINTED_INTERCEPT_DB};
use super::plan::FIGURES_FOLDER;
use super::verdict::rule;
use super::{diagram, figures, page_sensitivity, throughput_map, wording};
use crate::base::error::Result;
use crate::present::figure::Page;
use crate::present::output::dot;
use crate::present::output::file::OutputFile;
use crate::study::Method;

const DIAGRAM_CAPTION: &str = "The chains of the example two-bss, with the probability of each state. \
    ♠ marks an SR TXOP and ♦ an adapted power. The folder of figures also has each as DOT.";

pub fn save(evaluation: &Evaluation, out: &Path) -> Result<()> {
    let mut page = Page::new("The ConPA paper, computed again");
    verdict(&mut page, evaluation);
    if let Some(cliff) = &evaluation.cliff {
        page_sensitivity::cliff(&mut page, cliff);
    }
    paper_figures(&mut page, evaluation)?;
    if let Some(sensitivity) = &evaluation.sensitivity {
        page_sensitivity::open_settings(&mut page, sensitivity);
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
        let ours =
            claim.ours.iter().map(|&ours| wording::judged_cell(wording::judged(claim, ours), claim.verdict(ours)));
        [claim.label.as_str().into(), wording::printed(claim).into()].into_iter().chain(ours).collect()
    };
    page.table(&wording::claims_header(columns), claims.iter().map(row));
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
    wording::verdicts(claims).iter().for_each(|verdict| page.paragraph(verdict));
    if let Some(cliff) = &evaluation.cliff {
        page.paragraph(&format!(
            "The chain's median gain is a cliff, which the range between full and least power decides. {} \
             The paper prints 20 dBm and the log-distance loss, so this shows how its gain can arise, and not how it did.",
            wording::cliff_edges(cliff).join(" ")
        ));
    }
    claims_table(page, &claims.columns, &claims.stated);
    page.paragraph(&format!("{} {} The last section defines each claim.", wording::LEGEND, rule()));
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
    page.figure("table-ii", &figures::efficiency(claims).draw(), "The mean share of the airtime that delivers.");
}

fn paper_figures(page: &mut Page, evaluation: &Evaluation) -> Result<()> {
    page.heading("The mechanisms");
    let mapping = figures::power_mapping(&diagram::scenarios()?);
    page.figure("power-mapping", &mapping.draw(), "Where a line ends, the AP defers.");
    page.figure("two-bss-chains", &diagram::draw(&diagram::chains()?), DIAGRAM_CAPTION);

    page.heading("The constant C");
    let caption = "The dark bar is each drop's lowest throughput, averaged over the drops.";
    page.figure("c-sweep", &figures::c_sweep(&evaluation.c_sweep).draw(), caption);

    page.heading("Box plots");
    for bss_count in [2, 4] {
        let figure = figures::boxes(&evaluation.mechanisms, &evaluation.alone, bss_count);
        let caption = "Quartiles over every BSS of every drop. As in the paper, the whiskers reach the extremes. \
                       The lines are the means of one BSS alone under DCF.";
        page.figure(&format!("boxes-{bss_count}-bss"), &figure.draw(), caption);
    }

    page.heading("The map");
    let drops = evaluation.mechanisms.study().drops.min(throughput_map::MAPPED_DROPS);
    let caption = format!(
        "A dot for each station, up to drop {drops}. The walls mark the cubicles; in the paper's model the loss depends on distance alone."
    );
    page.figure("throughput-map", &throughput_map::plan(&evaluation.mechanisms)?.draw(), &caption);

    page.heading("Load");
    let caption = "Cumulative distributions. α is the chance that an AP has data when its backoff ends.";
    page.figure("load-cdfs", &figures::load_cdfs(&evaluation.load).draw(), caption);
    Ok(())
}

fn definitions(page: &mut Page, evaluation: &Evaluation) {
    page.heading("Definitions");
    page.paragraph(&format!(
        "Means and medians are over every BSS of every drop. All mechanisms share the same drops. An interval comes \
         from {RESAMPLES} resamples of whole drops, the same for every mechanism. It covers the luck of the drops, \
         and not the choices of the model."
    ));
    let row = |label: &str, claim: &Claim| vec![label.into(), claim.definition.as_str().into()];
    let stated = evaluation.claims.stated.iter().map(|claim| row(&claim.label, claim));
    page.table(&["claim", "definition"], stated.chain([row("Efficiency", &evaluation.claims.cells[0])]));
}
