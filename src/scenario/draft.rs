//! A scenario as the user wrote it, open to changes and not yet checked.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use serde_json::{Value, json};

use super::resolve::{Layers, Role};
use super::settings::Mechanism;
use super::{TraceFiles, examples, keys, komondor, layout, resolved};
use crate::base::error::{Result, refuse};
use crate::control::policy::Attached;
use crate::scenario::input::{Assignment, Document, Step, retain, text};

#[derive(Clone, Debug)]
pub struct Draft {
    pub(super) document: Document,
    pub(super) default_name: String,
    /// What was assumed or substituted in reading another simulator's file.
    pub(super) import_notes: Arc<[String]>,
    pub(super) is_imported: bool,
    /// The mechanisms that `--mechanism` replaced, whose keys are no mistake.
    pub set_aside: Vec<String>,
    pub policies: Vec<Arc<Attached>>,
    pub traces: TraceFiles,
    /// How many of the assignments count as part of the file.
    settled: usize,
    /// Whether it is from a result of a release that did not mark its scenarios as resolved, and is still unchanged.
    is_unmarked_result: bool,
}

impl Draft {
    /// Opens a file, standard input for `-`, or the built-in example of that name.
    pub fn open(path: &Path) -> Result<Draft> {
        Draft::open_with(path, false)
    }

    /// Opens a scenario as [`open`](Self::open) does. With `approximate`, a stand-in replaces what a Komondor file has
    /// and the model lacks.
    pub fn open_with(path: &Path, approximate: bool) -> Result<Draft> {
        Draft::parse(&examples::read_file_or_example(path)?, &text::label(path), Some(path), approximate)
    }

    pub(super) fn parse(text: &str, origin: &str, path: Option<&Path>, approximate: bool) -> Result<Draft> {
        match Document::parse(text, origin) {
            Err(_) if komondor::is_meant(text, path) => {
                Draft::import(text, origin, path, &komondor::Options { system: None, approximate })
            }
            document => {
                let name = path.map_or("scenario".into(), |path| text::default_name(path, "scenario"));
                // Standard input, a pipe and an example have the current folder.
                let folder = path.filter(|path| path.is_file()).and_then(Path::parent).unwrap_or(Path::new(""));
                Ok(Draft::new(document?, &name)?.in_folder(folder))
            }
        }
    }

    /// Reads the text of a Komondor nodes file.
    pub fn import(text: &str, origin: &str, path: Option<&Path>, options: &komondor::Options) -> Result<Draft> {
        let import = komondor::import(text, origin, path, options)?;
        let draft = Draft::new(Document::from_value(import.scenario, origin), "scenario")?;
        Ok(Draft { import_notes: import.warnings.into(), is_imported: true, ..draft })
    }

    pub fn new(mut document: Document, default_name: &str) -> Result<Draft> {
        let is_result = is_result(&document.value);
        if is_result {
            document = document.part("scenario");
        }
        let (value, origin) = (&document.value, &document.origin);
        if !value.is_object() {
            refuse!("{origin}: a scenario is a table of keys; a list of BSSs goes inside {{\"bss\": […]}}");
        }
        if ["scenario", "sweep", "engines", "drops"].iter().any(|key| value.get(key).is_some()) {
            refuse!("{origin}: this is a study, not a scenario; run it with `sim batch {origin} --out DIR`");
        }
        // Spelling out the default names lets `bss.B.mechanism` find its BSS.
        for (index, entry) in bss_entries(&mut document.value).enumerate() {
            if entry.is_object() && entry.get("name").is_none() {
                entry["name"] = layout::default_name(index).into();
            }
        }
        let mut draft = Draft {
            is_unmarked_result: is_result && document.value.get(resolved::KEY).is_none(),
            document,
            default_name: default_name.into(),
            import_notes: Arc::default(),
            is_imported: false,
            set_aside: Vec::new(),
            policies: Vec::new(),
            traces: TraceFiles::in_folder(Path::new("")),
            settled: 0,
        };
        if draft.document.value[resolved::KEY].get("pinned").is_some() {
            draft.drop_implied();
        }
        Ok(draft)
    }

    /// Leaves of a resolved scenario what was written. One that has a fault stays as it is, for the check to refuse.
    fn drop_implied(&mut self) {
        let Ok(mut scenario) = self.spelled_out() else { return };
        if scenario.get(resolved::KEY).is_none() {
            scenario[resolved::KEY] = resolved::mark(Layers::of(&scenario).standard(), Vec::new());
        }
        resolved::drop_implied(&mut scenario);
        self.document.value = scenario;
    }

    /// Says where the scenario's file is, and so where the paths of its traces start.
    pub fn in_folder(self, folder: &Path) -> Draft {
        Draft { traces: TraceFiles::in_folder(folder), ..self }
    }

    /// Sets a key. Keys that the new value rules out are dropped: `alpha` by a load and the reverse,
    /// a key by its other name, and the parameters of one loss model, or one kind of arrivals, by another.
    pub fn assign(&mut self, assignment: &Assignment) -> Result<()> {
        self.check_bss_are_listed(assignment)?;
        if std::mem::take(&mut self.is_unmarked_result) {
            self.drop_implied();
        }
        let words = assignment.words();
        // A station that is only a position becomes a table once it is given a key.
        if let ["bss", _, "stations", _, key, ..] = words[..]
            && key.parse::<usize>().is_err()
            && let Some(station) = assignment.find_in(&mut self.document.value, 4).filter(|station| station.is_array())
        {
            *station = json!({"at": station.take()});
        }
        let earlier = assignment.find_in(&mut self.document.value, words.len());
        let was_trace =
            earlier.and_then(|value| value.as_str()).is_some_and(|word| word.trim().eq_ignore_ascii_case("trace"));
        self.document.assign(assignment)?;
        self.traces.note(assignment);
        let Some((&key, parents)) = words.split_last() else { return Ok(()) };
        let asked_for = self.asked_for_beside_last();
        let Some(table) = self.document.last_assigned_table() else { return Ok(()) };
        if key == "primary_channel" {
            retain(table, |key| key != "channel");
        }
        match (parents.iter().copied().rfind(|word| word.parse::<usize>().is_err()), key) {
            (Some("traffic"), "alpha") => retain(table, |key| !keys::QUEUE_KEYS.contains(&key)),
            (Some("traffic"), "load_mbps") => retain(table, |key| key != "alpha"),
            (Some("traffic"), "arrivals") => {
                let arrivals = assignment.value.as_str().unwrap_or_default().trim().to_lowercase();
                let has_own_load = keys::WITH_OWN_LOAD.contains(&arrivals.as_str());
                let is_foreign = |key: &str| keys::is_ruled_out(key, &arrivals) || (has_own_load && key == "alpha");
                // A video's rate would take the place of a trace's times.
                let is_foreign = |key: &str| is_foreign(key) || (key == "fps" && arrivals == "trace" && !was_trace);
                // What was set or swept as well stays, to be refused rather than ignored.
                retain(table, |key| !is_foreign(key) || asked_for.contains(&key.into()));
            }
            (Some("path_loss"), "model") => {
                let model = keys::PATH_LOSS[0].kind.check(&assignment.value).unwrap_or_default();
                let read = keys::keys_of_model(model.as_str().unwrap_or_default());
                let foreign = |key: &str| keys::PATH_LOSS[1..].iter().any(|k| k.name == key) && !read.contains(&key);
                retain(table, |key| !foreign(key));
            }
            (Some(section), _) => {
                let name = format!("{section}.{key}");
                if let Some(names) = keys::OTHER_NAMES.iter().find(|names| names.contains(&name.as_str())) {
                    retain(table, |other| other == key || !names.contains(&format!("{section}.{other}").as_str()));
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn check_bss_are_listed(&self, Assignment { key, source, .. }: &Assignment) -> Result<()> {
        let Document { value, origin, .. } = &self.document;
        let picks_bss = (key.starts_with("bss.") || key.starts_with("bss[")) && value["bss"].is_null();
        if let Some(layout) = keys::LAYOUTS.into_iter().find(|layout| picks_bss && !value[layout].is_null()) {
            refuse!(
                "{origin}, {source}: a {layout} has no list of BSSs to pick from. Change its first few through \
                 `{layout}.first`, as in {layout}.first.count=1 and {layout}.first.channel=1; or save the output of \
                 `sim run --format json`, whose scenario lists every BSS, and use that file as the scenario"
            );
        }
        Ok(())
    }

    /// Gives every node one mechanism, those that name their own included.
    pub fn use_mechanism(&mut self, mechanism: Mechanism) -> Result<()> {
        if let Ok(mut written) = self.spelled_out() {
            let mut all = BTreeSet::from([written["mechanism"].as_str().unwrap_or("dcf").to_string()]);
            visit_overrides(&mut written, &mut |own| all.extend(own["mechanism"].as_str().map(String::from)));
            self.set_aside.extend(all);
        }
        visit_overrides(&mut self.document.value, &mut |own| retain(own, |key| key != "mechanism"));
        self.assign(&Assignment {
            key: "mechanism".into(),
            value: mechanism.name().into(),
            source: "--mechanism".into(),
        })
    }

    /// Makes the assignments so far count as written in the file, as they will be once it is stored.
    pub fn settle(&mut self) {
        self.settled = self.document.assigned_paths().count();
    }

    /// Whether a key, or a table that holds it, was set or swept.
    pub(super) fn is_asked_for(&self, path: &[Step]) -> bool {
        self.document.assigned_paths().skip(self.settled).any(|assigned| path.starts_with(assigned))
    }

    /// The keys that were set or swept in the table of the last assignment.
    fn asked_for_beside_last(&self) -> Vec<Step> {
        let asked_for = || self.document.assigned_paths().skip(self.settled).filter_map(<[Step]>::split_last);
        let table = asked_for().last().map(|(_, table)| table);
        asked_for().filter(|(_, own)| Some(*own) == table).map(|(key, _)| key.clone()).collect()
    }

    /// The keys that were written, each checked on its own and in its one spelling.
    pub fn spelled_out(&self) -> Result<Value> {
        keys::check(&self.document.value).map_err(|problem| self.refusal(problem))
    }

    /// The value of an assignment, checked and in its one spelling.
    pub fn spelling_of(&self, assignment: &Assignment) -> Result<Value> {
        let mut changed = self.clone();
        changed.assign(assignment)?;
        Ok(changed.document.last_assigned_in(changed.spelled_out()?).unwrap_or_default())
    }
}

/// Whether this is the JSON of `run`, `ctmc` or `validate`. The study in a result folder names no fidelity.
fn is_result(file: &Value) -> bool {
    ["sim_version", "scenario", "fidelity"].iter().all(|key| file.get(key).is_some())
}

fn bss_entries(scenario: &mut Value) -> impl Iterator<Item = &mut Value> {
    scenario.get_mut("bss").and_then(Value::as_array_mut).into_iter().flatten()
}

/// Visits every table in which some nodes may depart from the scenario.
fn visit_overrides(scenario: &mut Value, visit: &mut dyn FnMut(&mut Value)) {
    fn visit_roles(table: &mut Value, visit: &mut dyn FnMut(&mut Value)) {
        Role::ALL.into_iter().for_each(|role| table.get_mut(role.key()).into_iter().for_each(&mut *visit));
    }
    visit_roles(scenario, visit);
    for bss in bss_entries(scenario) {
        bss.get_mut("stations").and_then(Value::as_array_mut).into_iter().flatten().for_each(&mut *visit);
        visit_roles(bss, visit);
        visit(bss);
    }
    for layout in keys::LAYOUTS {
        if let Some(first) = scenario.get_mut(layout).and_then(|layout| layout.get_mut("first")) {
            visit_roles(first, visit);
            visit(first);
        }
    }
}
