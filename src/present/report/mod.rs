//! The report of a finished study: one pass over its results, then a page of figures and tables.
//!
//! Each module uses only those above it.

// What things are called, and which points are shown.
mod choice;
mod key_names;
mod words;

mod layout;

// The pass over the results.
mod gather;

// What goes where in a figure.
mod arrangement;

mod view;

mod selection;

mod trends;

// The parts of the page.
mod sections;

use std::path::{Path, PathBuf};

use crate::base::error::{Error, Result};
use crate::base::warning::{Codes, Warning};
use crate::study::{Folder, ReportOptions};

/// Writes the report of the finished study in a folder, as `sim report` does, and returns the path of its page.
pub fn write_report(folder: impl AsRef<Path>) -> std::result::Result<PathBuf, Error> {
    write_report_with(folder, &ReportOptions::default())
}

/// Like [`write_report`], with options that replace those of the study's own `report`.
pub fn write_report_with(folder: impl AsRef<Path>, options: &ReportOptions) -> std::result::Result<PathBuf, Error> {
    write(&Folder::open(folder.as_ref())?, options, Codes::default()).map(|(page, _)| page)
}

/// Writes `report.html` and its figures into the study's folder, and returns the page's path and its warnings.
pub fn write(folder: &Folder, options: &ReportOptions, silenced: Codes) -> Result<(PathBuf, Vec<Warning>)> {
    let (study, options) = (&folder.study, options.over(&folder.study.report));
    let refusal =
        |problem: crate::scenario::input::Problem| Error::Input(format!("{}: {problem}", folder.path.display()));
    options.check(&study.sweep).map_err(refusal)?;
    let layout = layout::Layout::new(study, words::Words(options.labels.clone()));
    let gathered = gather::read(folder, &layout, silenced)?;
    let page = sections::page(&view::View::new(study, &options, &layout, &gathered)).map_err(refusal)?;
    Ok((page.save(&folder.path)?, gathered.warnings.digest))
}
