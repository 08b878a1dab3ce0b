//! A traced run, as the library gives it.

use std::path::Path;

use super::{Setting, Trace, TraceWindow};
use crate::analysis::stats::Results;
use crate::base::error::Error;
use crate::engine::trace::{Observer, Record};
use crate::engine::{RunOptions, run_observed};
use crate::scenario::Scenario;

/// What [`run_traced`] gives.
#[derive(Debug)]
#[non_exhaustive]
pub struct Traced {
    /// Those of the same run without a trace. They are kept even if a file could not be written.
    pub results: Results,
    /// What the files had to leave out, or why one could not be written.
    pub notes: Result<Vec<String>, Error>,
}

/// Like [`run`](crate::run), and writes the first replication to each of `files`, as `sim run --trace` does.
///
/// A file's ending picks its form: `.jsonl`, `.csv`, `.perfetto.json`, `.svg` or `.html`. `window` is the part to
/// trace, from the start of the warm-up, such as `2ms..7ms`.
pub fn run_traced(
    scenario: &Scenario,
    options: &RunOptions,
    files: &[impl AsRef<Path>],
    window: Option<&str>,
) -> Result<Traced, Error> {
    let read = |text: &str| text.parse().map_err(|cause| Error::Input(format!("the trace window {text}: {cause}")));
    let window: Option<TraceWindow> = window.map(read).transpose()?;
    options.check(scenario.bss_count()).map_err(|error| error.during(scenario.origin()))?;
    let setting = Setting::new(scenario.name(), &scenario.deploy(options.seed, 0), options, window)?;
    let inputs = Vec::from_iter(scenario.trace_paths().chain([Path::new(scenario.origin())]));
    let create = |path| Trace::create(path, &inputs, &setting);
    let mut traces = files.iter().map(AsRef::as_ref).map(create).collect::<Result<Vec<_>, _>>()?;
    let results = run_observed(scenario, options, &mut traces)?;
    // One file's failure does not cost the others.
    let finished = Vec::from_iter(traces.into_iter().map(Trace::finish));
    Ok(Traced { results, notes: finished.into_iter().collect::<Result<Vec<_>, _>>().map(|notes| notes.concat()) })
}

impl Observer for Vec<Trace> {
    fn observe(&mut self, record: Record) {
        self.iter_mut().for_each(|trace| trace.observe(record.clone()));
    }
}
