//! The command's JSON and tables, as the library gives them.

use std::{fmt, io};

use serde::{Serialize, Serializer};

use super::{inspection, json, replications, table, validation};
use crate::analysis::inspect::Inspection;
use crate::analysis::stats::Results;
use crate::analysis::validate::Validation;

impl Results {
    /// Each replication's metrics, which serialise to the `per_replication` of `sim run --per-replication`.
    pub fn per_replication(&self) -> impl Serialize + use<> {
        replications::json(self)
    }
}

impl Serialize for Results {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        json::results(self).serialize(serializer)
    }
}

impl Serialize for Validation {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        validation::json::document(self).serialize(serializer)
    }
}

impl Serialize for Inspection {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        inspection::json::document(self).serialize(serializer)
    }
}

impl fmt::Display for Inspection {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        show(formatter, |out| inspection::table::write(out, self))
    }
}

impl fmt::Display for Results {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        show(formatter, |out| table::write(out, self))
    }
}

impl fmt::Display for Validation {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        show(formatter, |out| validation::table::write(out, self))
    }
}

fn show(formatter: &mut fmt::Formatter, write: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) -> fmt::Result {
    let mut text = Vec::new();
    write(&mut text).map_err(|_| fmt::Error)?;
    formatter.write_str(&String::from_utf8_lossy(&text))
}
