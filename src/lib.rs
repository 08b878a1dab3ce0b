//! Wi-Fi channel access, three ways: an event simulator of DCF, 802.11ax spatial reuse and ConPA, the
//! ConPA paper's Markov chain on the same scenario, and a verdict on whether the two agree.
//!
//! Load a [`Scenario`], then [`run`] it, [`solve`] its chain, or [`validate`] the one against the other.
//! For many random drops over a sweep, load a [`Study`] and call [`run_study`]. To try an idea of your own,
//! write a [`policy`], or step a [`Simulation`] and change its nodes as it runs.
//!
//! ```
//! use conpa_sim::{Mechanism, Metric, RunOptions, Scenario, SolveOptions};
//!
//! // A file's path works too, and `Scenario::parse` takes JSON or TOML text.
//! let scenario = Scenario::load("two-bss")?.with_mechanism(Mechanism::Dcf)?.with("mac.max_ampdu", 64)?;
//! let chain = conpa_sim::solve(&scenario, &SolveOptions::default())?;
//!
//! let mut options = RunOptions::default();
//! options.duration_s = 2.0;
//! let protocol = conpa_sim::run(&scenario, &options)?;
//!
//! // Two APs that start in the same slot are both decoded here, which the chain cannot show.
//! assert!(protocol.total_throughput_mbps.mean > chain.total_throughput_mbps.mean);
//! for bss in &protocol.bss {
//!     println!("{}: {:?}", bss.name, bss.get(Metric::ThroughputMbps));
//! }
//! # Ok::<(), conpa_sim::Error>(())
//! ```
//!
//! The default feature `cli` builds the `sim` command. A program that only calls the library can turn it off.

// Most modules have parts that only the command uses. The default build still finds what nothing uses.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

// `docs/architecture.md` says how these work together.
mod analysis;
mod base;
mod chain;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod control;
mod engine;
mod present;
mod scenario;
mod study;
mod wifi;

pub use analysis::inspect::{Inspection, inspect};
pub use analysis::stats::{BssResults, Estimate, FlowResults, Metric, Results, Verdict};
pub use analysis::validate::{ValidateOptions, Validation, validate};
pub use base::error::Error;
pub use base::monitor::Monitor;
pub use base::warning::{Warning, WarningCode};
pub use chain::{SolveOptions, solve};
pub use control::policy;
pub use engine::{Change, Counters, Fidelity, RunOptions, Simulation, run};
pub use present::output::trace::{Traced, run_traced};
pub use present::report::{write_report, write_report_with};
pub use scenario::Scenario;
pub use scenario::settings::Mechanism;
pub use scenario::traffic::{Category, Direction};
pub use study::{ReportOptions, Study, run_study};

/// Has the manual's Rust run with the other examples.
#[cfg(doctest)]
#[doc = include_str!("../docs/own-mechanism.md")]
struct Manual;
