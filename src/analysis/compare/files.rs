//! Finding case files: those named, those in a folder, or those built in.

use std::path::{Path, PathBuf};

use super::CaseFile;
use crate::base::error::{Error, Result, refuse};
use crate::scenario::input::{Document, text};
use crate::scenario::komondor;

macro_rules! built_in {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../../validation/", $name)))),*]
    };
}

/// The files of `validation/`, in the order of their names. Their scenarios are inline or in `NODES_FILES`.
const BUILT_IN: &[(&str, &str)] = built_in![
    "bianchi.json",
    "komondor-backoff.json",
    "komondor-bonding.json",
    "komondor-edca.json",
    "komondor.json",
    "ns3-contention.json",
    "ns3-examples.json",
    "ns3.json",
    "product-form.json",
    "sfctmn.json"
];

const NODES_FILES: &[(&str, &str)] = built_in![
    "komondor/clique_4.csv",
    "komondor/deterministic_beside_dcf.csv",
    "komondor/deterministic_clique_4.csv",
    "komondor/deterministic_clique_8.csv",
    "komondor/deterministic_pair.csv",
    "komondor/eca_beside_dcf.csv",
    "komondor/eca_clique_4.csv",
    "komondor/eca_clique_8.csv",
    "komondor/eca_growing_beside_dcf.csv",
    "komondor/eca_pair.csv",
    "komondor/edca_background_agg1.csv",
    "komondor/edca_best_effort_beside_dcf.csv",
    "komondor/edca_video_beside_dcf.csv",
    "komondor/edca_voice.csv",
    "komondor/hidden_pair.csv",
    "komondor/iyt_beside_dcf.csv",
    "komondor/iyt_clique_4.csv",
    "komondor/iyt_clique_8.csv",
    "komondor/iyt_line.csv",
    "komondor/iyt_pair.csv",
    "komondor/line_of_three.csv",
    "komondor/pair.csv",
    "komondor/poisson_100.csv",
    "komondor/same_pair.csv",
    "komondor/single_2.5m_agg1.csv",
    "komondor/single_2.5m_agg64.csv",
    "komondor/single_4.5m_agg64.csv",
    "komondor/single_5.5m_agg64.csv",
    "komondor/sr_pair_off.csv",
    "komondor/sr_pair_on.csv",
    "komondor/static_beside_half.csv",
    "komondor/static_beside_narrow.csv",
    "komondor/static_without_rts.csv",
    "komondor/static_within_wide.csv",
    "komondor/three_stations.csv",
    "komondor/two_halves.csv",
    "komondor/wide_beside_half.csv",
    "komondor/wide_beside_narrow.csv",
];

/// Reads and checks every file before any case runs. No paths stand for the built-in files.
pub fn open(paths: &[PathBuf]) -> Result<Vec<CaseFile>> {
    if paths.is_empty() {
        return BUILT_IN.iter().map(|(name, text)| parse_built_in(text, name)).collect();
    }
    let mut files = Vec::new();
    for path in paths {
        for path in if path.is_dir() { files_in(path)? } else { vec![path.clone()] } {
            files.push(parse(&text::read(&path)?, &text::label(&path), path.parent().unwrap_or(Path::new("")))?);
        }
    }
    Ok(files)
}

/// A built-in file has no folder, so the nodes files that it names are put inline.
fn parse_built_in(text: &str, origin: &str) -> Result<CaseFile> {
    let mut document = Document::parse(text, origin)?;
    for case in document.value["cases"].as_array_mut().into_iter().flatten() {
        if let Some((name, nodes)) = NODES_FILES.iter().find(|(name, _)| case["scenario"] == *name) {
            case["scenario"] = komondor::import(nodes, name, None, &komondor::Options::default())?.scenario;
        }
    }
    CaseFile::read(&document, Path::new(""))
}

fn parse(text: &str, origin: &str, folder: &Path) -> Result<CaseFile> {
    if text.trim().is_empty() {
        refuse!("{origin}: the file is empty; `sim compare --help` shows a case file");
    }
    CaseFile::read(&Document::parse(text, origin)?, folder)
}

/// The case files in a folder. Subfolders are left out, so that they can hold the scenarios.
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
