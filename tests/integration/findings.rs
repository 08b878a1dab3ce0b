//! The studies of `docs/findings.md` run, and their reports draw the figures that the page shows.

use std::collections::BTreeSet;
use std::fs;

use tempfile::TempDir;

use crate::support::{repo, sim};

/// A figure's titles, legend and axis labels. Ticks and the mark of an endless delay depend on the drops.
fn labels(svg: &str) -> BTreeSet<&str> {
    let texts = svg.split("</text>").filter_map(|part| part.rsplit('>').next());
    texts.map(str::trim).filter(|text| text.contains(char::is_alphabetic) && *text != "endless delay").collect()
}

/// `figures` pairs a name in the report with one in `docs/figures`.
fn check(study: &str, figures: &[(&str, &str)]) {
    let folder = TempDir::new().unwrap();
    sim().args(["batch", study, "--drops", "2", "--out"]).arg(folder.path()).assert().success();
    sim().arg("report").arg(folder.path()).assert().success();
    let page = fs::read_to_string(repo("docs/findings.md")).unwrap();
    assert!(page.contains(&format!("sim batch {study} --out")));
    for (name, copy) in figures {
        assert!(page.contains(&format!("(figures/{copy}.svg)")), "{copy}");
        let drawn = fs::read_to_string(folder.path().join(format!("figures/{name}.svg"))).unwrap();
        let shown = fs::read_to_string(repo(&format!("docs/figures/{copy}.svg"))).unwrap();
        assert!(labels(&shown).len() > 4 && shown.len() < 100_000, "{copy}");
        assert_eq!(labels(&drawn), labels(&shown), "{copy}");
    }
}

#[test]
fn latency_draws_delay_against_load_and_its_tail() {
    check("latency", &[("delay", "latency"), ("delay-tail", "latency-tail")]);
}

#[test]
fn coexistence_draws_what_dcf_loses() {
    check("coexistence", &[("gains", "coexistence"), ("delay", "coexistence-delay")]);
}

#[test]
fn stability_draws_starvation_beside_its_controls() {
    check("stability", &[("starvation", "stability")]);
}
