//! The events of a replication, streamed to a file whose ending picks the form.

mod fields;
mod jsonl;

use std::io::{self, Write};
use std::path::Path;

use super::file::OutputFile;
use crate::engine::trace::{Observer, Record};
use crate::error::{Result, refuse};
use crate::scenario::Deployment;

/// One way to write a trace.
trait Form: Send {
    fn record(&mut self, out: &mut OutputFile, record: &Record) -> io::Result<()>;

    /// Writes whatever follows the last record.
    fn end(&mut self, _: &mut dyn Write) -> io::Result<()> {
        Ok(())
    }
}

type NewForm = fn(&Deployment) -> Box<dyn Form>;

/// Each form, by the ending of its files.
const FORMS: &[(&str, NewForm)] = &[(".jsonl", |deployment| Box::new(jsonl::JsonLines::new(deployment)))];

pub struct Trace {
    file: OutputFile,
    form: Box<dyn Form>,
    /// An engine cannot be told of a failure, so the first is kept for the end.
    outcome: io::Result<()>,
}

impl Trace {
    pub fn create(path: &Path, inputs: &[&Path], deployment: &Deployment) -> Result<Trace> {
        let name = path.to_string_lossy().to_lowercase();
        let Some((_, new_form)) = FORMS.iter().find(|(ending, _)| name.ends_with(ending)) else {
            let endings: Vec<&str> = FORMS.iter().map(|(ending, _)| *ending).collect();
            refuse!("--trace {}: the ending picks the form; end the name in {}", path.display(), endings.join(" or "));
        };
        Ok(Trace { file: OutputFile::create(path, inputs)?, form: new_form(deployment), outcome: Ok(()) })
    }

    pub fn finish(self) -> Result<()> {
        let Trace { file, mut form, outcome } = self;
        file.fill(|out| outcome.and_then(|()| form.end(out)))
    }
}

impl Observer for Trace {
    fn observe(&mut self, record: Record) {
        if self.outcome.is_ok() {
            self.outcome = self.form.record(&mut self.file, &record);
        }
    }
}
