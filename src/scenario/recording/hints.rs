//! What a scenario says of a trace that the file does not: its `columns` and its `fps`.

use std::fmt;

use serde_json::{Value, json};

use crate::scenario::input::{Problem, excerpt};
use crate::scenario::keys::{SIZE_COLUMNS, TIME_COLUMNS};

#[derive(Default)]
pub struct Hints {
    pub time: Option<Pick>,
    pub size: Option<Pick>,
    pub decimal_mark: Option<char>,
    pub fps: Option<f64>,
    /// All of them as text, by which the readings of one file are told apart.
    pub text: String,
}

/// One entry of `columns`. Its key says what the column holds, as that name would in a header.
pub struct Pick {
    pub key: &'static str,
    pub place: Place,
}

pub enum Place {
    Index(usize),
    Name(String),
}

impl Hints {
    pub const KEYS: [&str; 2] = ["columns", "fps"];

    /// Reads a checked table of `traffic`.
    pub fn read(table: &Value) -> Result<Hints, Problem> {
        let columns = &table["columns"];
        let (time, fps) = (Pick::among(TIME_COLUMNS, columns)?, table["fps"].as_f64());
        if let (Some(Pick { key, .. }), Some(_)) = (&time, fps) {
            return Err(Problem::at("fps", format!("`fps` and `columns.{key}` both give the rows' times; keep one")));
        }
        let decimal_mark = columns["decimal_mark"].as_str().map(|mark| if mark == "comma" { ',' } else { '.' });
        Ok(Hints { time, size: Pick::among(SIZE_COLUMNS, columns)?, decimal_mark, fps, text: Hints::text_of(table) })
    }

    pub fn text_of(table: &Value) -> String {
        json!(Hints::KEYS.map(|key| &table[key])).to_string()
    }

    pub fn are_none(&self) -> bool {
        self.leave_columns_open() && self.decimal_mark.is_none()
    }

    /// Whether the header alone has to name both a column of times and one of sizes.
    pub fn leave_columns_open(&self) -> bool {
        self.time.is_none() && self.size.is_none() && self.fps.is_none()
    }
}

impl Pick {
    fn among(keys: &[&'static str], columns: &Value) -> Result<Option<Pick>, Problem> {
        let mut given = keys.iter().filter_map(|&key| {
            let place = match &columns[key] {
                Value::String(name) => Place::Name(name.trim().into()),
                position => Place::Index(position.as_u64()? as usize - 1),
            };
            Some(Pick { key, place })
        });
        match (given.next(), given.next()) {
            (Some(one), Some(other)) => {
                Err(Problem::at("columns", format!("`{}` and `{}` exclude each other; keep one", one.key, other.key)))
            }
            (pick, _) => Ok(pick),
        }
    }

    pub fn index(&self) -> Option<usize> {
        if let Place::Index(index) = self.place { Some(index) } else { None }
    }
}

impl fmt::Display for Pick {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match &self.place {
            Place::Index(index) => write!(formatter, "column {} for `columns.{}`", index + 1, self.key),
            Place::Name(name) => write!(formatter, "column `{}` for `columns.{}`", excerpt(name), self.key),
        }
    }
}
