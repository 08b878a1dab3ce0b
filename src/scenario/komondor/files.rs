//! A nodes file together with the settings that Komondor keeps outside it.

use std::path::{Path, PathBuf};

use super::dialect::Dialect;
use super::fields::{Allowed, Feature, Field, Home};
use super::notes::{Notes, Place};
use super::table::{Row, Table};
use crate::base::error::{Result, refuse};
use crate::scenario::input::{excerpt, text};

const SYSTEM_FILE: &str = "input_system_conf.csv";
/// Komondor's own examples lie three folders below its `config_models`.
const CONFIG_FOLDERS: usize = 4;

pub struct Files {
    pub nodes: Table,
    pub dialect: Dialect,
    system: Option<Table>,
    config: Option<Config>,
}

/// The `name=value` lines of `config_models`, which count by their order.
struct Config {
    origin: String,
    settings: Vec<Setting>,
}

struct Setting {
    line: usize,
    name: String,
    value: String,
}

impl Files {
    /// The other files are looked for near `path`, if the nodes came from a file.
    pub fn open(nodes: Table, path: Option<&Path>, system: Option<&Path>, notes: &mut Notes) -> Result<Files> {
        let dialect = Dialect::of(&nodes)?;
        dialect.check_layout(&nodes, notes);
        let folder = path.and_then(|path| Some(path.canonicalize().ok()?.parent()?.to_path_buf()));
        let mut files = Files { nodes, dialect, system: None, config: None };
        if dialect == Dialect::Legacy {
            let found = system.map(PathBuf::from).or_else(|| system_file_near(folder.as_deref()?));
            files.system = found.as_deref().map(read_system).transpose()?;
            if files.system.is_none() {
                notes.harmless(Place::file(&files.nodes.origin), &assumed_system());
            }
        } else if system.is_some() {
            refuse!("{}: this dialect has no system file, as its rows hold it all; drop --system", files.nodes.origin);
        } else if let Some(folder) = folder {
            let mut candidates = folder.ancestors().take(CONFIG_FOLDERS).map(|folder| folder.join("config_models"));
            files.config = candidates.find(|path| path.is_file()).as_deref().map(Config::read).transpose()?;
        }
        Ok(files)
    }

    pub fn nodes(&self) -> impl Iterator<Item = Node<'_>> {
        self.nodes.rows.iter().map(|row| Node { files: self, row })
    }
}

/// A row of the nodes file, through which the other files' settings are read too.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    pub files: &'a Files,
    pub row: &'a Row,
}

/// A value as it stands in a file.
struct Written<'a> {
    file: &'a str,
    line: usize,
    column: Option<usize>,
    text: &'a str,
}

impl<'a> Node<'a> {
    /// For a model that Komondor does not have, this is its substitute, which `report_forks` names.
    pub fn get(&self, field: &Field) -> Result<f64> {
        Ok(match (self.as_written(field)?, field.allowed) {
            (code, Allowed::Model { known, usual, .. }) if !is_among(code, known) => usual.into(),
            (value, _) => value,
        })
    }

    fn as_written(&self, field: &Field) -> Result<f64> {
        let (written, default) = self.find(field);
        let text = match (written, default) {
            (Some(written), _) if !written.text.is_empty() => written.text,
            (_, Some(default)) => return Ok(default),
            _ => refuse!("{}: the value is missing; fill it in, or check the row's separators", self.place(field)),
        };
        let value = self.files.nodes.number(text, field.is_large).and_then(|value| check(value, field.allowed));
        value.or_else(|fault| refuse!("{}: `{}` {fault}", self.place(field), excerpt(text)))
    }

    pub fn is_written(&self, field: &Field) -> bool {
        self.find(field).0.is_some_and(|written| !written.text.is_empty())
    }

    /// For a field that allows only whole numbers.
    pub fn whole(&self, field: &Field) -> Result<i64> {
        Ok(self.get(field)? as i64)
    }

    pub fn place(&self, field: &Field) -> Place {
        let Some(Written { file, line, column, .. }) = self.find(field).0 else {
            return Place::file(&self.files.nodes.origin);
        };
        let column = column.map_or(field.name.into(), |column| format!("column {column} ({})", field.name));
        Place { file: file.into(), line: Some(line), column: Some(column) }
    }

    pub fn report(&self, features: &[Feature], notes: &mut Notes) -> Result<()> {
        for feature in features {
            if self.get(&feature.field)? != feature.neutral {
                notes.unmodelled(self.place(&feature.field), feature.what, feature.substitute);
            }
        }
        Ok(())
    }

    /// A fork of Komondor may number models of its own.
    pub fn report_forks(&self, models: &[Field], notes: &mut Notes) -> Result<()> {
        for field in models {
            let code = self.as_written(field)?;
            if let Allowed::Model { known, usual, meaning } = field.allowed
                && !is_among(code, known)
            {
                let what = format!("number {code}, which is a slip or a fork's own, as Komondor has {known:?},");
                notes.unmodelled(self.place(field), &what, &format!("{usual} ({meaning})"));
            }
        }
        Ok(())
    }

    /// Where a field is written, and its default if it may be left out.
    fn find(&self, field: &Field) -> (Option<Written<'a>>, Option<f64>) {
        let Files { nodes, dialect, system, config } = self.files;
        let cell = |table: &'a Table, row: &'a Row, column| {
            Some(Written { file: &table.origin, line: row.line, column: Some(column), text: row.cell(column) })
        };
        match (dialect.home(field), system, config) {
            (Home::Nodes(column), ..) => (cell(nodes, self.row, column), None),
            (Home::NodesOr(column, default), ..) => (cell(nodes, self.row, column), Some(default)),
            (Home::System(column, _), Some(system), _) => (cell(system, &system.rows[0], column), None),
            (Home::Config(number, default), _, Some(config)) => {
                (config.settings.get(number - 1).map(|setting| config.written(setting)), Some(default))
            }
            (Home::ConfigOf2019(name), _, Some(config)) => {
                let setting = config.settings.iter().find(|setting| setting.name == name);
                (setting.map(|setting| config.written(setting)), Some(0.0))
            }
            (Home::ConfigOf2019(_), ..) => (None, Some(0.0)),
            (Home::System(_, value) | Home::Config(_, value) | Home::Fixed(value), ..) => (None, Some(value)),
        }
    }
}

fn is_among(value: f64, codes: &[u8]) -> bool {
    codes.iter().any(|&code| f64::from(code) == value)
}

fn check(value: f64, allowed: Allowed) -> std::result::Result<f64, String> {
    let expected = match allowed {
        Allowed::Number(least, most) if !(least..=most).contains(&value) => format!("a number from {least} to {most}"),
        Allowed::Whole(least, most) if !(least..=most).contains(&value) || value.fract() != 0.0 => {
            format!("a whole number from {least} to {most}")
        }
        Allowed::Code(codes) if !is_among(value, codes) => format!("one of {codes:?}"),
        Allowed::Model { known, .. } if value.abs() > 1e9 || value.fract() != 0.0 => format!("one of {known:?}"),
        _ => return Ok(value),
    };
    Err(format!("is not allowed; write {expected}"))
}

fn system_file_near(folder: &Path) -> Option<PathBuf> {
    [folder.join(SYSTEM_FILE), folder.with_file_name("system").join(SYSTEM_FILE)]
        .into_iter()
        .find(|path| path.is_file())
}

fn read_system(path: &Path) -> Result<Table> {
    let table = Table::parse(&text::read(path)?, &text::label(path))?;
    if let Some(second) = table.rows.get(1) {
        refuse!("{}, line {}: a system file has a header and one row; keep one", table.origin, second.line);
    }
    Ok(table)
}

fn assumed_system() -> String {
    format!(
        "no {SYSTEM_FILE} lies beside this legacy file, so these were assumed: saturated traffic, 11728-bit packets, \
         64 per A-MPDU, a fixed window, TGax residential loss, 10 dB SINR and -95 dBm noise; `sim import komondor \
         --system FILE` takes another"
    )
}

impl Config {
    fn written<'a>(&'a self, setting: &'a Setting) -> Written<'a> {
        Written { file: &self.origin, line: setting.line, column: None, text: &setting.value }
    }

    fn read(path: &Path) -> Result<Config> {
        let mut config = Config { origin: text::label(path), settings: Vec::new() };
        for (line, written) in (1..).zip(text::read(path)?.lines()) {
            let setting = written.split('#').next().unwrap_or_default().trim();
            match setting.split_once('=') {
                Some((name, value)) => {
                    config.settings.push(Setting { line, name: name.trim().into(), value: value.trim().into() })
                }
                None if setting.is_empty() => {}
                None => refuse!("{}, line {line}: expected name=value, or a comment after `#`", config.origin),
            }
        }
        Ok(config)
    }
}
