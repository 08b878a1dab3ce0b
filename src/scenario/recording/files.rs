//! Where the traces of a scenario are found, and which of them have been read.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde_json::Value;

use super::hints::Hints;
use super::{Recording, TraceFile};
use crate::base::limits;
use crate::scenario::input::{Assignment, Problem, excerpt};

/// The files that have been read, by name and by the places where that name was looked for, and then by their hints.
type Known = BTreeMap<(String, Vec<PathBuf>), BTreeMap<String, Arc<TraceFile>>>;

/// Finds and reads traces. Clones share what has been read, so all points of a study see one state of each file.
#[derive(Clone, Debug)]
pub struct TraceFiles {
    /// The folder of the scenario's file.
    folder: PathBuf,
    /// Where the next assignments are written. A name that they give is looked for there too.
    folder_of_changes: PathBuf,
    assigned: BTreeSet<(String, PathBuf)>,
    /// A result folder's copies, which stand in for the files of these names.
    copies: Arc<BTreeMap<String, PathBuf>>,
    known: Arc<Mutex<Known>>,
}

/// The traces of a checked scenario. Its settings name each by its checksum, so that no result depends on a path.
#[derive(Debug, Default)]
pub struct Recordings {
    by_checksum: BTreeMap<u64, Arc<TraceFile>>,
    paths: BTreeMap<String, PathBuf>,
    /// Two files may have the same rows and need different hints.
    paths_by_checksum_and_hints: BTreeMap<(u64, String), PathBuf>,
}

/// A folder as an absolute path, since a program may change its current folder.
fn anchored(folder: &Path) -> PathBuf {
    std::path::absolute(Path::new(".").join(folder)).unwrap_or_else(|_| folder.into())
}

impl TraceFiles {
    pub fn in_folder(folder: &Path) -> TraceFiles {
        let (assigned, copies, known) = Default::default();
        TraceFiles { folder: anchored(folder), folder_of_changes: PathBuf::new(), assigned, copies, known }
    }

    pub fn take_changes_from(&mut self, folder: &Path) {
        self.folder_of_changes = folder.into();
    }

    /// Notes the names that an assignment gives.
    pub fn note(&mut self, assignment: &Assignment) {
        for name in names_in(assignment) {
            self.assigned.insert((name, anchored(&self.folder_of_changes)));
        }
    }

    /// Forgets what has been read if a change names a file, since a program that names a file anew may have written it
    /// anew. New hints do so too, or else a program that tries many would run into the limit on all traces.
    pub fn read_again_if_named(&mut self, changes: &[Assignment]) {
        let is_hint = |change: &Assignment| {
            change.words().into_iter().skip_while(|word| *word != "traffic").any(|word| Hints::KEYS.contains(&word))
        };
        if changes.iter().any(|change| is_hint(change) || !names_in(change).is_empty()) {
            self.known = Arc::default();
        }
    }

    /// Reads a result folder's copies in place of the originals. A name that has been assigned still means the user's
    /// own file.
    pub fn use_copies(&mut self, mut copies: BTreeMap<String, PathBuf>) {
        copies.retain(|name, _| self.assigned.iter().all(|(assigned, _)| assigned != name));
        self.copies = Arc::new(copies);
    }

    pub fn is_copy(&self, name: &str) -> bool {
        self.copies.contains_key(name)
    }

    /// All that this and its clones have read.
    pub fn all(&self) -> Vec<Arc<TraceFile>> {
        self.known().values().flat_map(BTreeMap::values).cloned().collect()
    }

    /// Reads the traces of a checked scenario, and puts their checksums in the place of their names.
    pub fn resolve(&self, scenario: &mut Value) -> Result<Recordings, Problem> {
        let mut recordings = Recordings::default();
        visit_tables(scenario, &mut |table| {
            if let Some(name) = table["file"].as_str().filter(|_| table["arrivals"] == "trace") {
                let hints = Hints::read(table)?;
                let file = self.open(name, &hints).map_err(|message| Problem::at("file", message))?;
                let reading = (file.recording.checksum, hints.text);
                recordings.paths_by_checksum_and_hints.entry(reading).or_insert_with(|| file.path.clone());
                recordings.paths.insert(name.into(), file.path.clone());
                table["file"] = file.recording.checksum.into();
                recordings.by_checksum.entry(file.recording.checksum).or_insert(file);
            }
            Ok(())
        })?;
        Ok(recordings)
    }

    fn known(&self) -> MutexGuard<'_, Known> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn open(&self, name: &str, hints: &Hints) -> Result<Arc<TraceFile>, String> {
        let others = self.assigned.iter().filter(|(assigned, _)| assigned == name).map(|(_, folder)| folder);
        let mut places = Vec::from_iter(std::iter::once(&self.folder).chain(others).map(|folder| folder.join(name)));
        places.dedup();
        let key = (name.to_string(), self.copies.get(name).map_or(places, |copy| vec![copy.clone()]));
        let mut known = self.known();
        if let Some(file) = known.get(&key).and_then(|readings| readings.get(&hints.text)) {
            return Ok(file.clone());
        }
        // Each reading holds its own rows, so each counts.
        let used: usize = known.values().flat_map(BTreeMap::values).map(|file| file.bytes.len()).sum();
        let room = limits::TRACE_BYTES - used;
        let (path, bytes, fix) = match known.get(&key).and_then(|readings| readings.values().next()) {
            Some(file) => (file.path.clone(), file.bytes.clone(), "read it with fewer values of `columns` and `fps`"),
            None => {
                let (path, mut bytes) = (self.find(name, &key.1)?, Vec::new());
                let outcome = File::open(&path).and_then(|file| file.take(room as u64 + 1).read_to_end(&mut bytes));
                outcome.map_err(|cause| format!("cannot read {}: {cause}", path.display()))?;
                (path, Arc::new(bytes), "keep fewer columns or rows")
            }
        };
        let origin = path.display().to_string();
        if bytes.len() > room {
            return Err(format!(
                "with {origin}, the traces are over the limit of {} bytes; {fix}",
                limits::TRACE_BYTES
            ));
        }
        let recording = Recording::read(&bytes, &origin, hints)?;
        let file = Arc::new(TraceFile { name: name.into(), path, bytes, is_plain: hints.are_none(), recording });
        known.entry(key).or_default().insert(hints.text.clone(), file.clone());
        Ok(file)
    }

    fn find(&self, name: &str, places: &[PathBuf]) -> Result<PathBuf, String> {
        let found = places.iter().filter(|place| place.is_file()).filter_map(|place| place.canonicalize().ok());
        let found = Vec::from_iter(BTreeSet::from_iter(found));
        let shown = |paths: &[PathBuf]| Vec::from_iter(paths.iter().map(|path| format!("{path:?}"))).join(" or ");
        match &found[..] {
            [path] => Ok(path.clone()),
            [] if self.is_copy(name) => {
                Err(format!("the study's copy of `{}` is missing; copy that file to {}", excerpt(name), shown(places)))
            }
            [] => Err(format!(
                "there is no file {}; give the path of a CSV file from the scenario's folder",
                shown(places)
            )),
            _ => Err(format!("`{}` could be {}; give the whole path", excerpt(name), shown(&found))),
        }
    }
}

impl Recordings {
    pub fn get(&self, checksum: u64) -> &Arc<TraceFile> {
        &self.by_checksum[&checksum]
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.paths.values().map(PathBuf::as_path)
    }

    /// Gives each trace of a scenario, written or resolved, its whole path, so that it is found from any folder.
    pub fn write_paths(&self, scenario: &mut Value) {
        _ = visit_tables(scenario, &mut |table| {
            let of_name = table["file"].as_str().and_then(|name| self.paths.get(name));
            let of_rows = || self.paths_by_checksum_and_hints.get(&(table["file"].as_u64()?, Hints::text_of(table)));
            if let Some(path) = of_name.or_else(of_rows) {
                table["file"] = path.to_string_lossy().into();
            }
            Ok(())
        });
    }
}

/// Visits every table that has a `file`, which only those of `traffic` can.
fn visit_tables(value: &mut Value, visit: &mut dyn FnMut(&mut Value) -> Result<(), Problem>) -> Result<(), Problem> {
    match value {
        Value::Object(table) if table.contains_key("file") => visit(value),
        Value::Object(table) => table
            .iter_mut()
            .try_for_each(|(key, inner)| visit_tables(inner, visit).map_err(|problem| problem.within(key.as_str()))),
        Value::Array(items) => items
            .iter_mut()
            .enumerate()
            .try_for_each(|(index, item)| visit_tables(item, visit).map_err(|problem| problem.within(index))),
        _ => Ok(()),
    }
}

fn names_in(assignment: &Assignment) -> Vec<String> {
    let (mut names, key) = (Vec::new(), assignment.words().pop().unwrap_or_default());
    _ = visit_tables(&mut Value::from_iter([(key, assignment.value.clone())]), &mut |table| {
        names.extend(table["file"].as_str().map(String::from));
        Ok(())
    });
    names
}
