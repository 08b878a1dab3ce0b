//! The studies behind the evaluation, and their folders.

use std::path::Path;

use serde_json::json;

use crate::analysis::stats::Metric::{self, AirtimeEfficiencyPct, AirtimePct, MeanSinrDb, ThroughputMbps};
use crate::base::error::{Result, refuse};
use crate::scenario::examples;
use crate::scenario::input::Assignment;
use crate::study::{Changes, Folder, STUDY_FILE, Study};

pub const MECHANISMS: &str = "paper-mechanisms";
pub const ALONE: &str = "paper-alone";
pub const C_SWEEP: &str = "paper-c";
pub const LOAD: &str = "paper-load";
/// These have so many points that `--drops` can only lower their drops.
const SENSITIVITY: [&str; 4] = ["sensitivity-dcf", "sensitivity-sr", "sensitivity-conpa", "sensitivity-power"];
const CLIFF: &str = "sensitivity-cliff";

pub const CLAIMS_FILE: &str = "claims.csv";
pub const SENSITIVITY_FILE: &str = "sensitivity.csv";
pub const CLIFF_FILE: &str = "cliff.csv";
pub const FIGURES_FOLDER: &str = "figures";
pub const REPORT_FILE: &str = "report.html";

/// The metrics of a study that intervals are taken from, and whose values must therefore be kept.
pub fn resampled_metrics(study: &str) -> &'static [Metric] {
    match study {
        MECHANISMS | CLIFF => &[ThroughputMbps, AirtimePct, AirtimeEfficiencyPct, MeanSinrDb],
        ALONE | LOAD => &[],
        _ => &[ThroughputMbps],
    }
}

/// How a run departs from the built-in studies.
pub struct Plan {
    pub drops: Option<u64>,
    pub seed: Option<u64>,
    pub chain_only: bool,
    pub with_sensitivity: bool,
}

impl Plan {
    /// Claims a folder under `out` for each study. If `out` holds other work, it is refused untouched.
    pub fn claim(&self, out: &Path) -> Result<Vec<Folder>> {
        check_not_foreign(out)?;
        let sensitivity = SENSITIVITY.into_iter().chain([CLIFF]).filter(|_| self.with_sensitivity);
        let names = [MECHANISMS, ALONE, C_SWEEP, LOAD].into_iter().chain(sensitivity);
        let studies = names.map(|name| self.study(name)).collect::<Result<Vec<_>>>()?;
        let claim = |study: &Study| Folder::claim(&out.join(&study.name), study);
        // Claiming a new folder writes to it, so those that may refuse go first.
        for study in studies.iter().filter(|study| is_in_use(&out.join(&study.name))) {
            claim(study)?;
        }
        studies.iter().map(claim).collect()
    }

    /// Reads the built-in study, whatever files the current folder has.
    fn study(&self, name: &str) -> Result<Study> {
        let (text, path) = (examples::find(name).expect("the study is built in").text, Path::new(name));
        let most_drops = match SENSITIVITY.contains(&name) {
            true => Study::parse_at(text, path, &Changes::default())?.drops,
            false => u64::MAX,
        };
        let given = [
            ("drops", "--drops", self.drops.map(|drops| json!(drops.min(most_drops)))),
            ("seed", "--seed", self.seed.map(|seed| json!(seed))),
            ("engines", "--engine", self.chain_only.then(|| json!(["ctmc"]))),
        ];
        let study = given
            .into_iter()
            .filter_map(|(key, flag, value)| Some(Assignment { key: key.into(), value: value?, source: flag.into() }));
        Study::parse_at(text, path, &Changes { study: study.collect(), ..Changes::default() })
    }
}

fn is_in_use(path: &Path) -> bool {
    path.read_dir().map_or(path.exists(), |mut entries| entries.next().is_some())
}

fn check_not_foreign(out: &Path) -> Result<()> {
    let shown = out.display();
    if out.exists() && !out.is_dir() {
        refuse!("{shown} is a file, not a folder; give another --out");
    }
    if out.join(STUDY_FILE).exists() {
        refuse!("{shown} holds a study of its own, from `sim batch`; give another --out");
    }
    // Each output is ours only beside the study that it is computed from.
    let outputs = [REPORT_FILE, CLAIMS_FILE, SENSITIVITY_FILE, FIGURES_FOLDER].map(|name| (name, MECHANISMS));
    let is_foreign =
        |&(name, study): &(&str, &str)| !out.join(study).join(STUDY_FILE).exists() && is_in_use(&out.join(name));
    if let Some((name, _)) = outputs.into_iter().chain([(CLIFF_FILE, CLIFF)]).find(is_foreign) {
        refuse!("{shown} already holds a `{name}` that `sim reproduce` did not write; give another --out");
    }
    Ok(())
}
