//! A study file, read and checked.

use std::fmt::Display;
use std::path::Path;

use rayon::prelude::*;
use serde_json::{Map, Value};

use super::report_options::ReportOptions;
use super::sweep::{Sweep, value_text};
use super::{keys, traces};
use crate::base::error::{Error, Result, refuse};
use crate::base::limits;
use crate::engine::{Fidelity, RunOptions};
use crate::scenario::input::{Assignment, Document, Problem, number, text, with_defaults};
use crate::scenario::keys::LAYOUTS;
use crate::scenario::settings::Mechanism;
use crate::scenario::{Draft, examples};

/// The keys that have no bearing on the results.
pub const LABELS: [&str; 6] = ["name", "description", "report", "sim_version", "set_aside", "$schema"];

/// What computes a drop: an entry of `engines`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Method {
    Chain,
    Simulated(Fidelity),
}

impl Method {
    pub fn name(self) -> &'static str {
        match self {
            Method::Chain => "ctmc",
            Method::Simulated(fidelity) => fidelity.name(),
        }
    }

    /// What a figure calls it.
    pub fn title(self) -> &'static str {
        if self == Method::Chain { "chain" } else { self.name() }
    }
}

/// A scenario, a sweep over it, and how many random drops to compute at each point, all checked.
#[derive(Clone, Debug)]
pub struct Study {
    pub(crate) name: String,
    pub(crate) sweep: Sweep,
    pub(crate) engines: Vec<Method>,
    pub(crate) drops: u64,
    /// For one drop. Its fidelity is that of the engine.
    pub(crate) run: RunOptions,
    pub(crate) max_states: usize,
    pub(crate) report: ReportOptions,
    /// The file with every default written out and its scenario inline.
    pub(crate) resolved: Value,
}

/// What a command changes in a study before it is checked.
#[derive(Default)]
pub struct Changes {
    /// To the study's own keys.
    pub study: Vec<Assignment>,
    pub mechanism: Option<Mechanism>,
    pub scenario: Vec<Assignment>,
    /// Whether a scenario that is a Komondor file may be approximated.
    pub approximate: bool,
}

impl Study {
    /// Reads a study file, or the built-in example of that name, and checks every point of its sweep.
    pub fn load(path: impl AsRef<Path>) -> std::result::Result<Study, Error> {
        Study::load_with(path.as_ref(), &Changes::default())
    }

    /// Like [`load`](Self::load), with some of the study's own keys replaced first: `[("drops", 20)]`.
    pub fn load_changed(
        path: impl AsRef<Path>,
        changes: impl IntoIterator<Item = (impl Display, impl Display)>,
    ) -> std::result::Result<Study, Error> {
        Study::load_with(path.as_ref(), &Changes { study: Assignment::settings(changes)?, ..Changes::default() })
    }

    /// Reads a study from JSON or TOML text. A path to its scenario starts from the current folder.
    pub fn parse(text: &str) -> std::result::Result<Study, Error> {
        Study::parse_at(text, Path::new("study"), &Changes::default())
    }

    pub(crate) fn load_with(path: &Path, changes: &Changes) -> Result<Study> {
        Study::parse_at(&examples::read_file_or_example(path)?, path, changes)
    }

    /// Reads the text of the study at `path`.
    pub(crate) fn parse_at(source: &str, path: &Path, changes: &Changes) -> Result<Study> {
        let mut document = Document::parse(source, &text::label(path))?;
        if LAYOUTS.iter().any(|key| document.value.get(key).is_some()) {
            refuse!(
                "{}: this is a scenario, not a study; use `sim run`, or name it as a study's `scenario`",
                document.origin
            );
        }
        changes.study.iter().try_for_each(|change| document.assign(change))?;
        let checked = keys::STUDY.check(&document.value).map_err(|problem| document.error(problem))?;
        let mut resolved = with_defaults(keys::KEYS, &checked);
        let name = resolved["name"].as_str().map_or_else(|| text::default_name(path, "study"), String::from);

        let home = path.parent().unwrap_or(Path::new(""));
        let mut base = base_scenario(&document, home, changes)?;
        base.traces.use_copies(traces::copies(&checked["traces"], home).map_err(|problem| document.error(problem))?);
        base.traces.take_changes_from(home);
        // The stored study must give the warnings that this one does.
        base.settle();
        base.set_aside.extend(resolved["set_aside"].as_array().into_iter().flatten().map(value_text));
        if !base.set_aside.is_empty() {
            resolved["set_aside"] = base.set_aside.clone().into();
        }
        resolved["scenario"] = base.spelled_out()?;
        let sweep = Sweep::read(&document, &resolved["sweep"], base)?;
        resolved["sweep"] =
            sweep.axes.iter().map(|axis| (axis.key.clone(), axis.written())).collect::<Map<_, _>>().into();

        let report = ReportOptions::read(&resolved["report"], &sweep);
        let report = report.map_err(|problem| document.error(problem.within("report")))?;

        let whole = |key: &str| resolved[key].as_u64().unwrap_or_default();
        let run = RunOptions {
            duration_s: resolved["duration_s"].as_f64().unwrap_or_default(),
            warmup_s: resolved["warmup_s"].as_f64(),
            replications: whole("replications") as usize,
            seed: whole("seed"),
            per_flow: resolved["per_flow"] == true,
            ..RunOptions::default()
        };
        let (drops, max_states) = (whole("drops"), whole("max_states") as usize);
        let engines = engines(&resolved["engines"]).map_err(|problem| document.error(problem))?;
        (resolved["name"], resolved["warmup_s"]) = (name.as_str().into(), number(run.warmup_or_default_s()));
        crate::scenario::input::retain(&mut resolved, |key| key != "$schema" && key != "traces");
        let mut study = Study {
            name,
            sweep,
            engines,
            drops,
            run,
            max_states,
            report,
            resolved: with_defaults(keys::KEYS, &resolved),
        };
        study.check_points(&document)?;
        if let Some(listed) = traces::list(&study.sweep.base.traces, &checked["traces"])? {
            study.resolved["traces"] = listed;
        }
        Ok(study)
    }

    /// The drops of all points together.
    pub(crate) fn total_drops(&self) -> u64 {
        self.sweep.point_count() as u64 * self.drops
    }

    /// All that decides the results, as text.
    pub(crate) fn identity(&self) -> String {
        self.identity_with(self.drops)
    }

    /// What the identity would be with another number of drops.
    pub(crate) fn identity_with(&self, drops: u64) -> String {
        let mut essence = self.resolved.clone();
        essence["drops"] = drops.into();
        let decides = |key: &str| !LABELS.contains(&key);
        crate::scenario::input::retain(&mut essence, decides);
        crate::scenario::input::retain(&mut essence["scenario"], decides);
        essence.to_string()
    }

    fn check_points(&self, document: &Document) -> Result<()> {
        if self.total_drops() > limits::STUDY_DROPS {
            let message = format!("points times drops is over the limit of {}", limits::STUDY_DROPS);
            return Err(document.error(Problem::at("drops", message)));
        }
        let points = self.sweep.point_count();
        let check = |point: usize| {
            let scenario = self.sweep.scenario(point)?;
            let bss_count = scenario.bss_count();
            if bss_count * points > limits::SWEEP_BSS {
                let message = format!("points times BSSs is over the limit of {}; split the study", limits::SWEEP_BSS);
                return Err(document.error(Problem::at("sweep", message)));
            }
            self.run
                .check(bss_count)
                .and(self.run.check_flows(scenario.flow_count()))
                .map_err(|error| error.during(&document.origin))
        };
        (0..points).into_par_iter().find_map_first(|point| check(point).err()).map_or(Ok(()), Err)
    }
}

fn base_scenario(document: &Document, home: &Path, changes: &Changes) -> Result<Draft> {
    let mut base = match &document.value["scenario"] {
        Value::Object(_) => Draft::new(document.part("scenario"), "scenario")?.in_folder(home),
        Value::String(name) => {
            let beside = home.join(name);
            let found = if !beside.is_file() && examples::find(name).is_some() { Path::new(name) } else { &beside };
            Draft::open_with(found, changes.approximate)
                .map_err(|error| document.error(Problem::at("scenario", error.to_string())))?
        }
        _ => {
            return Err(
                document.error(Problem::at("scenario", "expected a scenario, or the path of one from this file"))
            );
        }
    };
    changes.mechanism.map_or(Ok(()), |mechanism| base.use_mechanism(mechanism))?;
    changes.scenario.iter().try_for_each(|change| base.assign(change))?;
    Ok(base)
}

fn engines(names: &Value) -> std::result::Result<Vec<Method>, Problem> {
    let mut engines = Vec::new();
    for name in names.as_array().into_iter().flatten().filter_map(Value::as_str) {
        let engine = Fidelity::named(name).map_or(Method::Chain, Method::Simulated);
        if engines.contains(&engine) {
            return Err(Problem::at("engines", format!("`{name}` is listed twice; keep one")));
        }
        engines.push(engine);
    }
    Ok(engines)
}
