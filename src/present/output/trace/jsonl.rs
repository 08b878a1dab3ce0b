//! A trace as one JSON object a line.

use std::io::{self, Write};
use std::sync::Arc;

use serde::Serializer;

use super::fields::Names;
use super::form::{Form, Setting};
use super::window::Span;
use crate::engine::trace::Record;

pub struct JsonLines {
    names: Arc<Names>,
    span: Span,
}

impl JsonLines {
    pub fn new(setting: &Setting) -> JsonLines {
        JsonLines { names: setting.names.clone(), span: setting.span_of_records() }
    }
}

impl Form for JsonLines {
    fn record(&mut self, out: &mut dyn Write, record: Record) -> io::Result<()> {
        if !self.span.contains(record.time) {
            return Ok(());
        }
        serde_json::Serializer::new(&mut *out).collect_map(self.names.fields(&record))?;
        out.write_all(b"\n")
    }
}
