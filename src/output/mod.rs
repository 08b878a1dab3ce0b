//! Results as tables, JSON and CSV, traces, and the files that hold them.

pub mod compare;
pub mod csv;
pub mod distribution;
pub mod dot;
pub mod escape;
pub mod file;
mod grid;
pub mod json;
pub mod replications;
pub mod table;
pub mod trace;
pub mod validation;

use crate::engine::RunOptions;

/// What gave a set of results.
#[derive(Clone, Copy)]
pub enum Source<'a> {
    Run(&'a RunOptions),
    /// The seed places the stations of a grid.
    Chain {
        seed: u64,
    },
}
