//! Finding case files: those named, those in a folder, or those built in.

use std::path::{Path, PathBuf};

use super::CaseFile;
use crate::error::{Error, Result, refuse};
use crate::input::{Document, text};

macro_rules! built_in {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../validation/", $name)))),*]
    };
}

/// The files of `validation/`, in the order of their names. Their scenarios must be inline.
const BUILT_IN: &[(&str, &str)] = built_in!["bianchi.json", "ns3.json", "product-form.json"];

/// Reads and checks every file before any case runs. No paths stand for the built-in files.
pub fn open(paths: &[PathBuf]) -> Result<Vec<CaseFile>> {
    if paths.is_empty() {
        return BUILT_IN.iter().map(|(name, text)| parse(text, name, Path::new(""))).collect();
    }
    let mut files = Vec::new();
    for path in paths {
        for path in if path.is_dir() { files_in(path)? } else { vec![path.clone()] } {
            files.push(parse(&text::read(&path)?, &text::label(&path), path.parent().unwrap_or(Path::new("")))?);
        }
    }
    Ok(files)
}

fn parse(text: &str, origin: &str, folder: &Path) -> Result<CaseFile> {
    if text.trim().is_empty() {
        refuse!("{origin}: the file is empty; `sim compare --help` shows a case file");
    }
    CaseFile::read(&Document::parse(text, origin)?, folder)
}

/// Subfolders are left out, so that they can hold the scenarios.
fn files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let listed = folder.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> =
        listed.map_err(|cause| Error::Input(format!("cannot read {}: {cause}", folder.display())))?;
    let is_data = |end: &std::ffi::OsStr| end.eq_ignore_ascii_case("json") || end.eq_ignore_ascii_case("toml");
    paths.retain(|path| path.is_file() && path.extension().is_some_and(is_data));
    if paths.is_empty() {
        refuse!("{}: the folder holds no .json or .toml file; name the case files themselves", folder.display());
    }
    paths.sort();
    Ok(paths)
}
