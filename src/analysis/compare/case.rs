//! A case file, read and checked, and the running of its cases.

use std::path::Path;

use serde_json::Value;

use super::finding::{Expectation, Outcome};
use super::keys::{CASE_FILE, required};
use crate::base::error::Result;
use crate::base::limits;
use crate::base::warning::{Codes, WarningCode};
use crate::chain::{SolveOptions, solve};
use crate::engine::{self, Fidelity, RunOptions};
use crate::scenario::input::{Assignment, Document, Problem};
use crate::scenario::{Bss, Draft, Scenario};
use crate::wifi::Network;

/// The share of its duration for which a case runs in the short form.
const QUICK_SHARE: f64 = 0.2;

pub struct CaseFile {
    pub origin: String,
    pub source: String,
    pub cases: Vec<Case>,
}

pub struct Case {
    pub name: String,
    scenario: Scenario,
    /// `None` for the chain.
    run: Option<RunOptions>,
    expectations: Vec<Expectation>,
    silenced: Codes,
}

impl CaseFile {
    /// The paths of scenarios start from `folder`.
    pub(super) fn read(document: &Document, folder: &Path) -> Result<CaseFile> {
        let located = |problem| document.error(problem);
        let file = CASE_FILE.check(&document.value).map_err(located)?;
        let source = required(&file, "source", "say where the figures come from", Value::as_str).map_err(located)?;
        let entries = required(&file, "cases", "list what to run and expect", Value::as_array).map_err(located)?;
        let (mut cases, mut nodes) = (Vec::<Case>::new(), 0);
        for (index, entry) in entries.iter().enumerate() {
            let reader = CaseReader { document, folder, file: &file, entry, index };
            let case = reader.case()?;
            if cases.iter().any(|earlier| earlier.name == case.name) {
                return Err(reader.error(Problem::at("name", "an earlier case has this name; rename one")));
            }
            nodes += case.scenario.unplaced_bss().iter().map(Bss::node_count).sum::<usize>();
            if nodes > limits::NODES {
                let message = format!("the nodes of all cases are over the limit of {}; split the file", limits::NODES);
                return Err(reader.error(Problem::new(message)));
            }
            cases.push(case);
        }
        Ok(CaseFile { origin: document.origin.clone(), source: source.into(), cases })
    }
}

impl Case {
    pub fn run(&self, seed: u64, quick: bool) -> Result<Outcome> {
        let share = if quick { QUICK_SHARE } else { 1.0 };
        let per_flow = self.expectations.iter().any(|expected| expected.subject.flows.is_some());
        let run = self.run.clone().map(|run| RunOptions { seed, per_flow, duration_s: run.duration_s * share, ..run });
        let results = match &run {
            Some(options) => engine::run(&self.scenario, options),
            None => solve(&self.scenario, &SolveOptions { seed, per_flow, ..SolveOptions::default() }),
        };
        let mut results = results.map_err(|error| error.during(format_args!("case `{}`", self.name)))?;
        results.warnings.retain(|warning| !self.silenced.contains(warning.code));
        let findings = self.expectations.iter().map(|expected| expected.judge(&results)).collect();
        Ok(Outcome { case: self.name.clone(), run, findings, warnings: results.warnings })
    }
}

/// One entry of `cases`, with the file around it.
struct CaseReader<'a> {
    document: &'a Document,
    folder: &'a Path,
    file: &'a Value,
    entry: &'a Value,
    index: usize,
}

impl CaseReader<'_> {
    fn error(&self, problem: Problem) -> crate::Error {
        self.document.error(problem.within(self.index).within("cases"))
    }

    fn inherited(&self, key: &str) -> &Value {
        self.entry.get(key).unwrap_or(&self.file[key])
    }

    fn case(&self) -> Result<Case> {
        let located = |problem| self.error(problem);
        let name = required(self.entry, "name", "name the case", Value::as_str).map_err(located)?;
        let expect = required(self.entry, "expect", "list the expected values", Value::as_array).map_err(located)?;
        let scenario = self.scenario(name)?;
        let network = Network::new(scenario.deploy(1, 0));
        let run = self.run_options();
        if let Some(options) = &run {
            options.check(network.bss_count()).map_err(|error| located(Problem::new(error.to_string())))?;
        }
        let read = |(index, entry): (usize, _)| {
            Expectation::read(entry, &network).map_err(|problem| located(problem.within(index).within("expect")))
        };
        let expectations = expect.iter().enumerate().map(read).collect::<Result<_>>()?;
        let codes = self.inherited("silence").as_array().into_iter().flatten();
        let silenced = codes.filter_map(|code| WarningCode::named(code.as_str()?)).collect();
        Ok(Case { name: name.into(), scenario, run, expectations, silenced })
    }

    fn run_options(&self) -> Option<RunOptions> {
        let default = RunOptions::default();
        Some(RunOptions {
            fidelity: self.inherited("engine").as_str().map_or(Some(default.fidelity), Fidelity::named)?,
            duration_s: self.inherited("duration_s").as_f64().unwrap_or(default.duration_s),
            replications: self.inherited("replications").as_u64().map_or(default.replications, |count| count as usize),
            ..default
        })
    }

    fn scenario(&self, name: &str) -> Result<Scenario> {
        let origin = &self.document.origin;
        let mut draft = match self.inherited("scenario") {
            Value::String(path) => Draft::open(&self.folder.join(path)).map_err(|error| error.during(origin))?,
            own @ Value::Object(_) if self.entry.get("scenario").is_some() => {
                Draft::new(Document::from_value(own.clone(), &format!("{origin}, scenario of case `{name}`")), name)?
                    .in_folder(self.folder)
            }
            Value::Object(_) => Draft::new(self.document.part("scenario"), name)?.in_folder(self.folder),
            _ => {
                let message = "give the case or the file a scenario: a table of keys, or the path of a scenario file";
                return Err(self.error(Problem::at("scenario", message)));
            }
        };
        draft.traces.take_changes_from(self.folder);
        let set = &self.entry["set"];
        if !set.is_null() && !set.is_object() {
            return Err(self.error(Problem::at("set", "expected dotted keys and values, as in {\"mac.cw_max\": 64}")));
        }
        for (key, value) in set.as_object().into_iter().flatten() {
            let source = format!("`set` of case `{name}`");
            draft.assign(&Assignment { key: key.clone(), value: value.clone(), source })?;
        }
        let replaces_the_files = !self.entry["scenario"].is_null() && !self.file["scenario"].is_null();
        if replaces_the_files && let Some(missing) = missing_from_layout(&draft.spelled_out()?) {
            let message = format!(
                "a case's scenario replaces the file's whole, and this one has no {missing}. To change single keys \
                 of the file's scenario, write them under `set` in its place, as in \"set\": {{\"mac.cw_max\": 64}}"
            );
            return Err(self.error(Problem::at("scenario", message)));
        }
        draft.check()
    }
}

/// What a scenario lacks to have a layout of its own, if it has none or only part of one.
fn missing_from_layout(scenario: &Value) -> Option<String> {
    let lacks = |table: &Value, key: &str| table[key].is_null();
    if let Some(entries) = scenario["bss"].as_array() {
        let needs_places = scenario["radio"]["path_loss"]["model"] != "matrix";
        let key = ["ap", "stations"].into_iter().find(|key| needs_places && entries.iter().any(|bss| lacks(bss, key)));
        return key.map(|key| format!("`{key}` for one of its BSSs"));
    }
    if !lacks(scenario, "clique") {
        return lacks(&scenario["clique"], "bss").then(|| "`clique.bss`".into());
    }
    if !lacks(scenario, "building") {
        return lacks(&scenario["building"], "kind").then(|| "`building.kind`".into());
    }
    if lacks(scenario, "grid") {
        return Some("layout (`bss`, `grid`, `building` or `clique`)".into());
    }
    ["rows", "columns", "side_m"]
        .into_iter()
        .find(|key| lacks(&scenario["grid"], key))
        .map(|key| format!("`grid.{key}`"))
}
