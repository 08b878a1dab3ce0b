//! Studies: many drops over a sweep, in a folder that survives any interruption.
//!
//! A `definition` with its `sweep` says what to compute, and a `folder` is claimed for it. `batch` has each drop of a
//! `shard` computed, and appends it to that shard's `journal`. `merge` joins the journals into the `rows` of
//! `results.csv` and the `flow_rows` of `flows.csv`, from which the `summary` and the `warnings` follow. `slurm` has a
//! cluster take the same steps.

mod batch;
pub mod cases;
mod cells;
mod compute;
mod definition;
mod earlier;
mod file_names;
mod flow_rows;
mod folder;
mod journal;
pub mod keys;
mod lock;
mod merge;
mod policies;
mod quantity;
pub mod range;
mod report_options;
#[cfg(feature = "cli")]
pub mod reproduce;
mod rows;
mod sbatch_options;
mod shard;
pub mod slurm;
mod summary;
mod sweep;
mod traces;
mod warnings;

use std::path::Path;

pub use batch::run;
pub use definition::{Changes, Method, Study};
pub use file_names::STUDY_FILE;
pub use flow_rows::FlowRow;
pub use folder::Folder;
pub use merge::merge;
pub use quantity::Quantity;
pub use report_options::{ReportOptions, value_name};
pub use rows::{DropRows, Row};
pub use shard::Shard;
pub use summary::Spread;
pub use sweep::{Axis, value_text};
pub use warnings::{Counted, WarningTally};

use crate::base::error::Error;
use crate::base::warning::Warning;

/// Runs a study into a folder, as `sim batch` does, going on from any work of it that is there.
/// The drops run on the current `rayon` pool. Each warning says at which points it holds.
pub fn run_study(study: &Study, folder: impl AsRef<Path>) -> Result<Vec<Warning>, Error> {
    let progress = |done: u64, size: u64| study.run.monitor.set(&study.name, done as f64, size as f64);
    Ok(run(&Folder::claim(folder.as_ref(), study)?, None, &progress)?.unwrap_or_default())
}
