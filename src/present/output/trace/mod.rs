//! The events of a replication, streamed to a file whose ending picks the form.
//!
//! A [`Trace`] observes an engine, and hands each record to a `form`. `jsonl` and `csv` write the records' `fields` as
//! they come. `perfetto` and `timeline/` first join the records into `slices` of time.

mod csv;
mod fields;
mod form;
mod jsonl;
mod perfetto;
mod run;
mod slices;
mod timeline;
mod window;

use std::io;
use std::path::Path;

use super::file::OutputFile;
use crate::base::error::{Result, refuse};
use crate::engine::trace::{Observer, Record};
use form::Form;
pub use form::Setting;
pub use run::{Traced, run_traced};
pub use window::TraceWindow;

type NewForm = fn(&Setting) -> Box<dyn Form>;

/// Each form, by the ending of its files.
const FORMS: &[(&str, NewForm)] = &[
    (".jsonl", |setting| Box::new(jsonl::JsonLines::new(setting))),
    (".csv", |setting| Box::new(csv::CsvRows::new(setting))),
    (".perfetto.json", |setting| Box::new(perfetto::Perfetto::new(setting))),
    (".svg", |setting| Box::new(timeline::Timeline::new(setting, false))),
    (".html", |setting| Box::new(timeline::Timeline::new(setting, true))),
];

pub struct Trace {
    file: OutputFile,
    form: Box<dyn Form>,
    /// An engine cannot be told of a failure, so the first is kept for the end.
    outcome: io::Result<()>,
}

impl Trace {
    pub fn create(path: &Path, inputs: &[&Path], setting: &Setting) -> Result<Trace> {
        let name = path.to_string_lossy().to_lowercase();
        let Some((_, new_form)) = FORMS.iter().find(|(ending, _)| name.ends_with(ending)) else {
            let endings: Vec<&str> = FORMS.iter().map(|(ending, _)| *ending).collect();
            refuse!("--trace {}: the ending picks the form; use one of {}", path.display(), endings.join(", "));
        };
        let (mut file, mut form) = (OutputFile::create(path, inputs)?, new_form(setting));
        let outcome = form.begin(&mut file);
        Ok(Trace { file, form, outcome })
    }

    /// Completes the file, and says what it leaves out.
    pub fn finish(self) -> Result<Vec<String>> {
        let Trace { file, mut form, outcome } = self;
        file.fill(|out| outcome.and_then(|()| form.end(out)))?;
        Ok(form.notes())
    }
}

impl Observer for Trace {
    fn observe(&mut self, record: Record) {
        if self.outcome.is_ok() {
            self.outcome = self.form.record(&mut self.file, record);
        }
    }
}
