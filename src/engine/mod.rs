//! The event simulators: `txop` for the four lower rungs, and `frame` for the two upper ones.

mod agenda;
mod counter;
mod frame;
mod options;
mod precision;
mod replication;
mod simulation;
pub mod trace;
mod txop;
mod warnings;

pub use options::{Fidelity, RunOptions, most_replications};
pub use precision::Precision;
pub use replication::Window;
pub use simulation::{NO_PROGRESS, Progress, Simulation};

use crate::error::Error;
use crate::scenario::Scenario;
use crate::stats::Results;

/// Simulates a scenario. Replications run on the current `rayon` pool, and the results do not depend
/// on its size.
pub fn run(scenario: &Scenario, options: &RunOptions) -> Result<Results, Error> {
    let simulation = Simulation::new(scenario.deploy(options.seed, 0), options.fidelity);
    let results = simulation.and_then(|ready| ready.run(options, &mut trace::Unobserved, NO_PROGRESS));
    results.map(Results::with_input_warnings).map_err(|error| error.during(scenario.origin()))
}
