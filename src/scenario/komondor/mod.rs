//! Reads the nodes files of the Komondor simulator. `docs/komondor.md` gives the mapping.

mod access;
mod bonding;
mod cells;
mod channels;
mod convert;
mod dialect;
mod fields;
mod files;
mod loss;
mod notes;
mod reuse;
mod table;

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::base::error::Result;
use crate::scenario::input::text;

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The system file of the legacy dialect, in place of the one beside the nodes file.
    pub system: Option<PathBuf>,
    /// Whether to substitute for what is not modelled, and not refuse it.
    pub approximate: bool,
}

pub struct Import {
    pub scenario: Value,
    pub warnings: Vec<String>,
}

/// Whether text that is neither JSON nor TOML was meant as a nodes file.
pub fn is_meant(text: &str, path: Option<&Path>) -> bool {
    let ending = path.and_then(Path::extension).unwrap_or_default();
    let header = table::find_header(text).and_then(|(above, _)| text.lines().nth(above));
    // A long line of broken JSON or TOML has as many commas as a header.
    let is_table = |header: &str| !header.contains(['{', '[', ']', '#', ':']) || header.matches(';').count() > 20;
    let is_code = text.trim_start().starts_with(['{', '[', '/']);
    !is_code && (ending.eq_ignore_ascii_case("csv") || header.is_some_and(is_table))
}

/// Converts a nodes file. The settings outside it are looked for near `path`.
pub fn import(text: &str, origin: &str, path: Option<&Path>, options: &Options) -> Result<Import> {
    let mut notes = notes::Notes::default();
    let name = path.map_or("scenario".into(), |path| text::default_name(path, "scenario"));
    let on_disk = path.filter(|path| *path != Path::new("-"));
    let files = files::Files::open(table::Table::parse(text, origin)?, on_disk, options.system.as_deref(), &mut notes)?;
    let scenario = convert::scenario(&files, &name, &mut notes)?;
    Ok(Import { scenario, warnings: notes.into_warnings(options.approximate)? })
}
