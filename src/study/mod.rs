//! Studies: many drops over a sweep, in a folder that survives any interruption.

mod batch;
mod compute;
mod definition;
mod folder;
mod journal;
pub mod keys;
mod merge;
mod rows;
mod shard;
pub mod slurm;
mod summary;
mod sweep;

use std::path::Path;

pub use batch::run;
pub use definition::{Changes, Method, Study};
pub use folder::{Folder, STUDY_FILE};
pub use merge::merge;
pub use rows::{DropRows, Row};
pub use shard::Shard;
pub use summary::{Failures, Spread};
pub use sweep::{Axis, value_text};

use crate::error::Error;
use crate::stats::Warning;

/// Runs a study into a folder, as `sim batch` does, going on from any work of it that is there.
/// The drops run on the current `rayon` pool. A warning tells of drops that could not be computed.
pub fn run_study(study: &Study, folder: impl AsRef<Path>) -> Result<Vec<Warning>, Error> {
    let failures = run(&Folder::claim(folder.as_ref(), study)?, None, &|_, _| {})?;
    Ok(failures.map(|failures| failures.warnings()).unwrap_or_default())
}

impl Failures {
    pub fn warnings(&self) -> Vec<Warning> {
        let message = |first| {
            format!(
                "{} drops could not be computed, and the `error` column says why. The first was at {first}",
                self.count
            )
        };
        self.first.iter().map(|first| Warning { message: message(first) }).collect()
    }
}
