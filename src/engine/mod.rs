//! The event simulators: `whole_txop` for the four lower fidelities, and `frame` for the two upper ones.
//!
//! A [`Replicator`] makes a deployment ready for one fidelity, and runs its replications in parallel. `replication`
//! takes either engine through its warm-up and its measured time, and `stepping` hands the frame engine to a user
//! instead. Both engines keep their events in an `agenda`, take their random choices from `draws`, and tell an observer
//! what `trace` defines.

mod agenda;
mod changes;
mod draws;
mod frame;
mod options;
mod replication;
mod replicator;
mod stepping;
pub mod trace;
mod whole_txop;

pub use changes::Change;
pub use options::{Fidelity, RunOptions, most_replications};
pub use replication::{MeasuredTime, NO_PROGRESS, Progress};
pub use replicator::Replicator;
pub use stepping::{Counters, Simulation};

use crate::analysis::diagnosis;
use crate::analysis::stats::Results;
use crate::base::error::Error;
use crate::scenario::Scenario;

/// Simulates a scenario. Replications run on the current `rayon` pool, and the results do not depend
/// on its size.
pub fn run(scenario: &Scenario, options: &RunOptions) -> Result<Results, Error> {
    run_observed(scenario, options, &mut trace::Unobserved)
}

/// Simulates as [`run`] does, and lets `observer` watch the first replication.
pub fn run_observed(
    scenario: &Scenario,
    options: &RunOptions,
    observer: &mut (impl trace::Observer + Send),
) -> Result<Results, Error> {
    let replicator = Replicator::new(scenario.deploy(options.seed, 0), options.fidelity);
    let progress = options.monitor.begin(scenario.name(), options.replications as f64);
    let results = replicator.and_then(|ready| ready.run(options, observer, &progress));
    let results = results.map_err(|error| error.during(scenario.origin()))?;
    let of_input = diagnosis::of_input(scenario, &results.deployment, &[options.fidelity.name()]);
    Ok(results.after_warnings(of_input))
}
