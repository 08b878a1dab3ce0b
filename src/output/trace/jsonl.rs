//! A trace as one JSON object a line.

use std::io::{self, Write};

use serde::Serializer;

use super::Form;
use super::fields::Names;
use crate::engine::trace::Record;
use crate::output::file::OutputFile;
use crate::scenario::Deployment;

pub struct JsonLines {
    names: Names,
}

impl JsonLines {
    pub fn new(deployment: &Deployment) -> JsonLines {
        JsonLines { names: Names::of(deployment) }
    }
}

impl Form for JsonLines {
    fn record(&mut self, out: &mut OutputFile, record: &Record) -> io::Result<()> {
        serde_json::Serializer::new(&mut *out).collect_map(self.names.fields(record))?;
        out.write_all(b"\n")
    }
}
