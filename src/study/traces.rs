//! The copies of its traces that a result folder keeps. `study.json` lists them under `traces`.
//!
//! A copy's name holds a checksum. So a changed trace makes another study, and a changed copy shows. It is that of the
//! rows, or of the whole text if the study gives `columns` or `fps`, since one file may then be read in many ways.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Deserialize;
use serde_json::Value;

use super::file_names::{PARTIAL_FOLDER, TRACES_FOLDER};
use crate::base::error::{Error, Result, refuse};
use crate::present::output::file::OutputFile;
use crate::scenario::input::{Problem, excerpt};
use crate::scenario::{TraceFile, TraceFiles};

const MOST_NAME_CHARS: usize = 60;

/// The path of a trace's copy from the result folder. It is the same on every platform, and safe on each.
fn copy_name(file: &TraceFile, checksum: u64) -> String {
    let base = file.name.rsplit(['/', '\\']).next().unwrap_or_default();
    let stem = base.rsplit_once('.').map_or(base, |(stem, _)| stem).chars().take(MOST_NAME_CHARS);
    let stem = String::from_iter(stem.map(|letter| if letter.is_ascii_alphanumeric() { letter } else { '_' }));
    format!("{TRACES_FOLDER}/{stem}-{checksum:016x}.csv")
}

/// Each trace that has been read, once, with the path of its copy.
fn with_copy_names(files: &TraceFiles) -> Vec<(Arc<TraceFile>, String)> {
    let mut all = files.all();
    all.sort_by_key(|file| (file.name.clone(), file.is_plain));
    all.dedup_by_key(|file| file.name.clone());
    let named = |file: Arc<TraceFile>| {
        let copy = copy_name(&file, if file.is_plain { file.recording.checksum } else { file.text_checksum() });
        (file, copy)
    };
    all.into_iter().map(named).collect()
}

/// Whether a copy was made of this trace, by a study that may have read it in another way.
fn is_copy_of(file: &TraceFile, copy: &Value) -> bool {
    let fits = |checksum: u64| *copy == copy_name(file, checksum);
    file.plain_checksum().is_some_and(fits) || fits(file.text_checksum())
}

/// The paths of the copies that a study in the folder `home` has `listed`.
pub fn copies(listed: &Value, home: &Path) -> std::result::Result<BTreeMap<String, PathBuf>, Problem> {
    // A study whose drops are being raised stands among the partial work.
    let is_raised = home.ends_with(PARTIAL_FOLDER) && !home.join(TRACES_FOLDER).is_dir();
    let home = home.parent().filter(|_| is_raised).unwrap_or(home);
    let wrong = || Problem::at("traces", "expected the names and copies that `sim batch` writes here; remove the key");
    let listed = Option::<BTreeMap<String, String>>::deserialize(listed).map_err(|_| wrong())?;
    Ok(listed.into_iter().flatten().map(|(name, copy)| (name, home.join(copy))).collect())
}

/// The study's `traces`, once all its points have been checked. `listed` is what its file had there.
pub fn list(files: &TraceFiles, listed: &Value) -> Result<Option<Value>> {
    let mut all = BTreeMap::new();
    for (file, copy) in with_copy_names(files) {
        if files.is_copy(&file.name) && listed[&file.name] != copy && !is_copy_of(&file, &listed[&file.name]) {
            refuse!(
                "{} is no longer the trace that the study began with; copy the original `{}` there again",
                file.path.display(),
                excerpt(&file.name)
            );
        }
        all.insert(file.name.clone(), copy);
    }
    Ok((!all.is_empty()).then(|| all.into_iter().collect()))
}

/// Writes the copies that a folder lacks, from the bytes that the study has read.
pub fn keep(files: &TraceFiles, folder: &Path) -> Result<()> {
    for (file, copy) in with_copy_names(files) {
        let path = folder.join(copy);
        if !path.exists() {
            fs::create_dir_all(folder.join(TRACES_FOLDER)).map_err(|cause| Error::writing(&path, cause))?;
            OutputFile::create(&path, &[])?.fill(|out| out.write_all(&file.bytes))?;
        }
    }
    Ok(())
}

/// Refuses a study whose trace has the name, but no longer the rows, of one that the folder holds results of.
pub fn check_unchanged(files: &TraceFiles, held: &Value, folder: &Path) -> Result<()> {
    for (file, _) in with_copy_names(files) {
        if held.get(&file.name).is_some_and(|copy| !is_copy_of(&file, copy)) {
            refuse!(
                "{0} holds another study, since the trace `{1}` has changed; give another --out, or go on with the \
                 earlier trace by running {0}/study.json",
                folder.display(),
                excerpt(&file.name)
            );
        }
    }
    Ok(())
}
