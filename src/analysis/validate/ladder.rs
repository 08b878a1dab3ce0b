//! The fidelities beside the judged one, with replications added until the largest step is known.
//! `docs/ladder.md` gives the method.

use std::collections::BTreeMap;

use super::look::{ERROR_RATE, Look};
use super::options::ValidateOptions;
use super::ranking::rank;
use super::series::{FidelityRun, Series, Stages};
use super::steps::{Climb, climbs};
use crate::analysis::stats::Results;
use crate::base::error::Result;
use crate::engine::{Fidelity, RunOptions};

/// Each round tests all the replications so far, with an equal part of the error rate.
const MOST_ROUNDS: usize = 4;
/// The attempts that the rounds after the first may simulate together.
const BUDGET_ATTEMPTS: f64 = 20e6;
/// A round multiplies the replications by the first of these that the budget allows.
const GROWTHS: [usize; 3] = [4, 3, 2];
/// Fewer replications say so little of the scatter that a round is wasted on them.
const LEAST_BASE: usize = 8;

type SideRuns = BTreeMap<Fidelity, Result<FidelityRun>>;

/// The fidelities that `options` ask for beside the judged one, each unless it cannot run, and the climbs of the
/// whole ladder if that is asked for.
pub fn simulate(
    chain: &Results,
    look: &Look,
    options: &ValidateOptions,
    stages: Stages,
) -> Result<(SideRuns, Vec<Climb>)> {
    let is_beside = |fidelity: Fidelity| fidelity != options.run.fidelity;
    let is_wanted = |&&fidelity: &&Fidelity| options.ladder || (fidelity == Fidelity::Protocol && is_beside(fidelity));
    let (mut ladder, mut runs) = (Vec::new(), BTreeMap::new());
    for &fidelity in Fidelity::ALL.iter().filter(is_wanted) {
        match Series::start(&look.results.deployment, RunOptions { fidelity, ..options.run.clone() }, stages) {
            Ok(series) => ladder.push(series),
            Err(error) if error.is_fatal() => return Err(error),
            Err(error) => runs.extend([(fidelity, Err(error))]),
        }
    }
    let climbs = if options.ladder { resolve(chain, look, &mut ladder, stages)? } else { Vec::new() };
    let beside = ladder.iter().filter(|series| is_beside(series.options.fidelity));
    runs.extend(beside.map(|series| (series.options.fidelity, Ok(series.finished()))));
    Ok((runs, climbs))
}

fn resolve(chain: &Results, look: &Look, ladder: &mut [Series], stages: Stages) -> Result<Vec<Climb>> {
    let ranked = |ladder: &[Series]| {
        let mut climbs = climbs(chain, look, ladder, ERROR_RATE / MOST_ROUNDS as f64);
        rank(&mut climbs);
        climbs
    };
    let (mut climbs, mut attempts_left) = (ranked(ladder), BUDGET_ATTEMPTS);
    let mut size = ladder[0].options.clone();
    for _ in 1..MOST_ROUNDS {
        // Whoever asks for one replication wants a glance, not a test.
        if size.replications == 1 || !climbs.iter().any(|climb| climb.unresolved) {
            break;
        }
        let mut growing: Vec<_> = ladder.iter_mut().filter(|series| is_concerned(series, &climbs)).collect();
        let cost = |count: usize| growing.iter().map(|series| series.cost_to(count)).sum::<f64>();
        let larger = |growth| RunOptions { replications: growth * size.replications.max(LEAST_BASE), ..size.clone() };
        let is_allowed = |next: &RunOptions| {
            cost(next.replications) <= attempts_left
                && next.check(chain.bss.len()).and(next.check_flows(chain.flows.len())).is_ok()
        };
        let Some(next) = GROWTHS.into_iter().map(larger).find(is_allowed) else { break };
        attempts_left -= cost(next.replications);
        growing.iter_mut().try_for_each(|series| series.grow_to(next.replications, stages))?;
        (climbs, size) = (ranked(ladder), next);
    }
    Ok(climbs)
}

/// Whether a fidelity is at either end of an unresolved climb, or of the one that those are measured against.
fn is_concerned(series: &Series, climbs: &[Climb]) -> bool {
    let fidelity = series.options.fidelity;
    let mut in_question = climbs.iter().filter(|climb| climb.unresolved || climb.blamed);
    in_question.any(|climb| climb.to == fidelity || climb.from == Some(fidelity))
}
