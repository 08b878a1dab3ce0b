//! `docs/findings.md`: its tables and figures are those of its studies' reports.
//!
//! The whole studies take minutes, so only an ignored test runs them. It writes each study's tables into the page
//! under a seal: a checksum of the tables, the study's file and a small sample of its results. The quick test computes
//! the sample again, so the seal breaks when a table is edited, or the study or the simulator changes.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use crate::findings_tables as tables;
use crate::report::page_of;
use crate::studies::records;
use crate::support::{repo, sim, stdout_of};

const PAGE: &str = "docs/findings.md";
const RECIPE: &str = "cargo test --test integration findings -- --ignored";
const END: &str = "<!-- end -->";

struct Finding {
    study: &'static str,
    tables: fn(&str) -> Vec<String>,
    /// The name of its figure in the report, if the page shows one. The copy in `docs/figures` is named after the study.
    figure: Option<&'static str>,
}

const FINDINGS: [Finding; 9] = [
    Finding { study: "flats-rts", tables: tables::flats_rts, figure: None },
    Finding { study: "cubicles-rts", tables: tables::assumptions, figure: None },
    Finding { study: "neighbours-rts", tables: tables::neighbours_rts, figure: None },
    Finding { study: "cloud-gaming", tables: tables::cloud_gaming, figure: Some("flow-delay-cdf") },
    Finding { study: "assumptions", tables: tables::assumptions, figure: Some("gains") },
    Finding { study: "deadlines", tables: tables::deadlines, figure: Some("delay") },
    Finding { study: "neighbours", tables: tables::neighbours, figure: Some("gains") },
    Finding { study: "stability", tables: tables::stability, figure: Some("starvation") },
    Finding { study: "starvation", tables: tables::starvation, figure: Some("gains") },
];

impl Finding {
    fn batch(&self, folder: &Path, flags: &[&str]) {
        sim().args(["batch", self.study, "--out"]).arg(folder).args(flags).assert().success();
    }

    /// The start of the first drop of every point. It is long enough for a packet's lifetime to run out.
    fn sample(&self) -> TempDir {
        let folder = TempDir::new().unwrap();
        self.batch(folder.path(), &["--drops=1", "--warmup=0", "--duration=0.55"]);
        folder
    }

    fn seal(&self, sample: &Path, tables: &str) -> String {
        let mut text = stdout_of(&["example", self.study]) + tables;
        for row in records(&sample.join("results.csv")) {
            let numbers = ["throughput_mbps", "delay_p95_ms", "loss_ratio", "deadline_miss_ratio"]
                .map(|column| row[column].parse::<f64>().unwrap_or(-1.0));
            text += &format!("{numbers:.4?}");
        }
        format!("{:08x}", crc32fast::hash(text.as_bytes()))
    }

    /// The page before its seal, the seal, its tables, and the page after them.
    fn split<'a>(&self, page: &'a str) -> [&'a str; 4] {
        let opening = format!("<!-- {} ", self.study);
        let (before, rest) = page.split_at(page.find(&opening).expect(&opening) + opening.len());
        let (seal, rest) = rest.split_once(" -->").unwrap();
        let (tables, after) = rest.split_at(rest.find(END).unwrap());
        [before, seal, tables, after]
    }

    fn figures(&self, folder: &Path) -> Option<[PathBuf; 2]> {
        Some([folder.join(format!("figures/{}.svg", self.figure?)), repo(&format!("docs/figures/{}.svg", self.study))])
    }
}

fn read(path: &str) -> String {
    fs::read_to_string(repo(path)).unwrap()
}

/// Rewrites the page's tables and its figures, and fails if a table has changed. With `FINDINGS_DIR` the result
/// folders are kept there, and those that it already has are only drawn again. With `FINDINGS_ONLY`, only
/// the studies with that text in their names are run.
#[test]
#[ignore = "takes minutes"]
fn the_tables_are_what_the_whole_studies_give() {
    let temporary = TempDir::new().unwrap();
    let root = std::env::var_os("FINDINGS_DIR").map_or(temporary.path().into(), PathBuf::from);
    let mut changed = Vec::new();
    let only = std::env::var("FINDINGS_ONLY").unwrap_or_default();
    for finding in FINDINGS.iter().filter(|finding| finding.study.contains(&only)) {
        let folder = root.join(finding.study);
        finding.batch(&folder, &[]);
        let tables = format!("\n\n{}\n", (finding.tables)(&page_of(&folder)).join("\n"));
        if let Some([drawn, shown]) = finding.figures(&folder) {
            fs::copy(drawn, shown).unwrap();
        }
        let (seal, page) = (finding.seal(finding.sample().path(), &tables), read(PAGE));
        let [before, _, earlier, after] = finding.split(&page);
        fs::write(repo(PAGE), format!("{before}{seal} -->{tables}{after}")).unwrap();
        changed.extend((earlier != tables).then_some(finding.study));
    }
    assert!(changed.is_empty(), "{PAGE} has new tables for {changed:?}; check that its text still holds");
}

#[test]
fn no_table_has_gone_stale() {
    let page = read(PAGE);
    for finding in &FINDINGS {
        let ([_, seal, tables, _], study) = (finding.split(&page), finding.study);
        assert!(seal == finding.seal(finding.sample().path(), tables), "{study} has changed; run `{RECIPE}`");
        assert!(page.contains(&format!("sim batch {study} --out")));
        assert_eq!(page.contains(&format!("(figures/{study}.svg)")), finding.figure.is_some());
    }
    assert!(page.contains(RECIPE));
}

/// A word such as `p95` is a name, not a number.
fn numbers(text: &str) -> BTreeSet<&str> {
    let words =
        text.split(|letter: char| !letter.is_alphanumeric() && letter != '.').map(|word| word.trim_matches('.'));
    words.filter(|word| word.parse::<f64>().is_ok() && word.starts_with(|first: char| first.is_ascii_digit())).collect()
}

/// The bold text of the page, and the summaries elsewhere, hold the results. Other numbers describe the studies.
#[test]
fn every_result_that_is_quoted_stands_in_a_table() {
    let page = read(PAGE);
    let all_tables = String::from_iter(FINDINGS.iter().map(|finding| finding.split(&page)[2]));
    let (readme, known) = (read("README.md"), numbers(&all_tables));
    let summary = readme.split_once("## Beyond the paper").unwrap().1.split_once("\n## ").unwrap().0;
    let verdict = page.split_once("\n## Polite reuse").unwrap().1.split_once("```").unwrap().0;
    for text in page.split("**").skip(1).step_by(2).chain([summary, verdict]) {
        let unknown = Vec::from_iter(numbers(text).into_iter().filter(|number| !known.contains(number)));
        assert!(unknown.is_empty(), "no table has {unknown:?}: {text}");
    }
}
