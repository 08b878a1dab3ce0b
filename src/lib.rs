//! Wi-Fi channel access, three ways: an event simulator of DCF, 802.11ax spatial reuse and ConPA, the
//! ConPA paper's Markov chain on the same scenario, and a verdict on whether the two agree.

// Data flows down this list, and a module uses only those above it.
mod error;
mod limits;
mod random;
mod units;

mod input;

mod scenario;

mod radio;

mod access;

mod stats;

mod ctmc;

mod engine;

mod validate;

mod compare;

mod output;

mod figure;

mod study;

mod report;
mod reproduce;

#[doc(hidden)]
pub mod cli;

pub use ctmc::{SolveOptions, solve};
pub use engine::{Fidelity, RunOptions, run};
pub use error::Error;
pub use scenario::Scenario;
pub use scenario::settings::Mechanism;
pub use stats::{BssResults, Estimate, Metric, Results, Verdict, Warning};
pub use study::{Study, run_study};
pub use validate::{ValidateOptions, Validation, validate};
