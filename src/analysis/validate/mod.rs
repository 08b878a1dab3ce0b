//! The chain against the engine. `docs/verdict.md` gives the method.
//!
//! The verdict comes from up to four looks, each a fresh set of replications. A `look` makes a `comparison` of each
//! metric and, at `markov`, of the `occupancy` of each state, and `sizing` says how long the next must be. The `ladder`
//! runs a `series` of replications at each fidelity, measures the `steps` between them, and blames the largest by their
//! `ranking`.

mod comparison;
mod ladder;
mod look;
mod occupancy;
mod options;
mod ranking;
mod series;
mod shift;
mod sizing;
mod steps;

pub use comparison::Comparison;
pub use look::{ERROR_RATE, Look};
pub use occupancy::StateShare;
pub use options::ValidateOptions;
pub use series::{FidelityRun, Stages};
pub use shift::Shift;
pub use steps::{Climb, Step};

use crate::analysis::diagnosis;
use crate::analysis::stats::{Results, Verdict};
use crate::base::error::{Error, Result, refuse};
use crate::base::warning::Warning;
use crate::chain::Chain;
use crate::engine::{Fidelity, Replicator, RunOptions};
use crate::scenario::{Deployment, Scenario};
use crate::wifi::Network;
use look::Trial;

/// Whether a simulation agrees with the chain, and the results of both.
///
/// It serialises to the JSON of `sim validate`, and displays as its table.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Validation {
    /// The verdict on the judged fidelity.
    pub verdict: Verdict,
    /// The chain's results.
    pub ctmc: Results,
    /// Reasons not to take a fidelity's means at face value.
    pub warnings: Vec<Warning>,
    /// The look on which the verdict rests.
    pub(crate) look: Look,
    /// The fidelities that ran, lowest first, the judged one among them.
    pub(crate) ladder: Vec<FidelityRun>,
    /// The climb to each fidelity if the whole ladder was asked for, and else none.
    pub(crate) climbs: Vec<Climb>,
}

impl Validation {
    /// The results of a fidelity, if it ran.
    pub fn simulated(&self, fidelity: Fidelity) -> Option<&Results> {
        self.ladder.iter().find(|run| run.options.fidelity == fidelity).map(|run| &run.results)
    }

    /// The fidelities that ran without being judged.
    pub(crate) fn side_runs(&self) -> impl Iterator<Item = &FidelityRun> {
        self.ladder.iter().filter(|run| run.options.fidelity != self.look.options.fidelity)
    }
}

/// Solves a scenario's chain, simulates the scenario until it can say whether the two agree, and
/// simulates [`Fidelity::Protocol`] beside them. Replications run on the current `rayon` pool, and the
/// outcome does not depend on its size.
pub fn validate(scenario: &Scenario, options: &ValidateOptions) -> std::result::Result<Validation, Error> {
    validate_in_stages(scenario, options, &|stage, replications| {
        Box::new(options.run.monitor.begin(stage, replications as f64))
    })
}

/// Validates, and tells `stages` of its progress.
pub fn validate_in_stages(scenario: &Scenario, options: &ValidateOptions, stages: Stages) -> Result<Validation> {
    let solved = scenario.deploy(options.run.seed, 0);
    let simulated = options.simulated.as_ref().unwrap_or(scenario).deploy(options.run.seed, 0);
    let (ctmc, look) = judge(solved, &simulated, options, stages).map_err(|error| error.during(scenario.origin()))?;
    let ctmc = ctmc.after_warnings(input_warnings(scenario, options));
    let (mut side_runs, climbs) = ladder::simulate(&ctmc, &look, options, stages)?;

    let (mut ladder, mut warnings) = (Vec::new(), ctmc.warnings.clone());
    for &fidelity in Fidelity::ALL {
        let run = if fidelity == options.run.fidelity {
            Ok(FidelityRun { options: look.options.clone(), results: look.results.clone() })
        } else if let Some(run) = side_runs.remove(&fidelity) {
            run
        } else {
            continue;
        };
        match run {
            Ok(run) => {
                warnings.extend(run.results.warnings.iter().map(|warning| warning.during(fidelity)));
                ladder.push(run);
            }
            // The verdict does not need this fidelity, and is not lost with it.
            Err(error) => warnings.push(diagnosis::not_computed(format!("{fidelity}: left out: {error}"))),
        }
    }
    Ok(Validation { verdict: look.verdict(), ctmc, warnings, look, ladder, climbs })
}

/// The warnings about the scenario, and any more that its simulated side has.
fn input_warnings(scenario: &Scenario, options: &ValidateOptions) -> Vec<Warning> {
    let runs = |fidelity: &&Fidelity| options.ladder || [options.run.fidelity, Fidelity::Protocol].contains(fidelity);
    let engines = Vec::from_iter(Fidelity::ALL.iter().filter(runs).map(|fidelity| fidelity.name()).chain(["ctmc"]));
    let of = |side: &Scenario| diagnosis::of_input(side, &side.deploy(options.run.seed, 0), &engines);
    let mut warnings = of(scenario);
    let further = Vec::from_iter(options.simulated.iter().flat_map(of).filter(|warning| !warnings.contains(warning)));
    warnings.extend(further.iter().map(|warning| warning.during("the simulated side")));
    warnings
}

/// The chain's results, and the look that decided or was the last worth taking.
fn judge(
    solved: Deployment,
    simulated: &Deployment,
    options: &ValidateOptions,
    stages: Stages,
) -> Result<(Results, Look)> {
    options.check(solved.bss.len())?;
    if !solved.bss.iter().map(|bss| &bss.name).eq(simulated.bss.iter().map(|bss| &bss.name)) {
        refuse!("the simulated side must keep the chain's list of BSSs; change that with --set, not --set-sim");
    }
    let chain = Chain::solve_watched(solved, options.max_states, &options.run.monitor)?;
    let exact = chain.results(options.run.per_flow);
    let replicator = Replicator::new(simulated.clone(), options.run.fidelity)?;
    let flows = |network: &Network| {
        Vec::from_iter(network.flows.listed().into_iter().map(|flow| network.flows.specs[flow].identity()))
    };
    if options.run.per_flow && flows(chain.network()) != flows(&replicator.network) {
        refuse!("to be compared flow by flow, the simulated side must keep the chain's flows; change them with --set");
    }
    options.run.check_flows(exact.flows.len())?;
    let trial = Trial { chain: &chain, exact: &exact, replicator, margin_scale: options.margin_scale };
    let take_look = |number: usize, size: RunOptions| {
        let progress = stages(&format!("{}, look {number}", size.fidelity), size.replications);
        trial.look(number, size, &progress)
    };

    let mut look = take_look(1, options.run.clone())?;
    let mut attempts_left = options.budget_or_default() as f64 - look.cost();
    while look.verdict() == Verdict::Inconclusive
        && let Some(size) = sizing::next_look(&look, &options.run, attempts_left)
    {
        look = take_look(look.number + 1, size)?;
        attempts_left -= look.cost();
    }
    Ok((exact, look))
}
