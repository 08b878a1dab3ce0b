//! The ConPA paper's continuous-time Markov chain. `docs/chain.md` describes it.
//!
//! A state is the list of TXOPs under way, called entries. `graph` finds the states that a channel can reach, within
//! the budget of `size`, and asks `medium` what holds in each. `solver/` gives their probabilities, and `load` repeats
//! that until each source carries its load. `label` names the states.

pub mod expressible;
mod graph;
mod label;
mod load;
mod medium;
mod notation;
mod size;
mod solver;
mod states;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use graph::Transition;
pub use states::Entry;

use crate::analysis::diagnosis;
use crate::analysis::stats::{Results, Sample};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::monitor::Monitor;
use crate::control::Rules;
use crate::scenario::{Deployment, Scenario};
use crate::wifi::{FlowSpec, Network};
use graph::Graph;
use medium::{Medium, Tallies};
use notation::Notation;
use size::Budget;

/// How to [`solve`] a scenario.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SolveOptions {
    /// Places the stations of a grid, as it does in a simulation.
    pub seed: u64,
    /// A chain with more states than this, over all its channels, is refused.
    pub max_states: usize,
    /// Whether to give [`Results::flows`]. Default: `false`.
    pub per_flow: bool,
    /// Can cancel the solve while its states are being listed.
    pub monitor: Monitor,
}

impl Default for SolveOptions {
    fn default() -> SolveOptions {
        SolveOptions { seed: 1, max_states: limits::DEFAULT_STATES, per_flow: false, monitor: Monitor::default() }
    }
}

/// Solves a scenario's Markov chain.
///
/// ```
/// use conpa_sim::{Scenario, SolveOptions, solve};
///
/// let scenario = Scenario::parse(r#"{"mechanism": "conpa", "grid": {"rows": 1, "columns": 2, "side_m": 4}}"#)?;
/// assert_eq!(solve(&scenario, &SolveOptions::default())?.states, Some(5));
/// # Ok::<(), conpa_sim::Error>(())
/// ```
pub fn solve(scenario: &Scenario, options: &SolveOptions) -> std::result::Result<Results, Error> {
    let chain = Chain::solve_watched(scenario.deploy(options.seed, 0), options.max_states, &options.monitor);
    Ok(chain.map_err(|error| error.during(scenario.origin()))?.results_of(scenario, options.per_flow))
}

/// Each flow's `alpha`. Only the channels that have a `load_mbps` need their chain for that.
pub fn alphas(network: &Network) -> Result<Vec<f64>> {
    let has_load = |flow: usize| network.flows.demand(flow).load().is_some_and(|load| load.load_mbps > Some(0.0));
    let is_loaded = |&bss: &usize| network.flows.flows_of(bss).any(has_load);
    let mut channels = network.channels();
    channels.retain(|channel| channel.iter().any(is_loaded));
    let advice = "this fidelity needs the chain to turn `load_mbps` into an alpha, \
                  so set `traffic.alpha`, or use `sim run` at the `frames` or `protocol` fidelity";
    Ok(Solution::find(network, channels, Budget::new(limits::DEFAULT_STATES, advice)?)?.alphas)
}

/// A solved chain.
pub struct Chain {
    network: Network,
    rules: Vec<Arc<Rules>>,
    groups: Vec<Group>,
    alphas: Vec<f64>,
    tallies: Tallies,
}

/// The chain of one channel, which is independent of the others.
pub struct Group {
    pub channel: u64,
    pub bss: Vec<usize>,
    /// The probability of each state. State 0 is the empty one.
    pub probabilities: Vec<f64>,
    graph: Graph,
    notation: Notation,
}

impl Chain {
    pub fn solve(deployment: Deployment, max_states: usize) -> Result<Chain> {
        Chain::solve_watched(deployment, max_states, &Monitor::default())
    }

    pub fn solve_watched(deployment: Deployment, max_states: usize, monitor: &Monitor) -> Result<Chain> {
        let network = Network::new(deployment);
        expressible::check(&network)?;
        let mut budget = Budget::new(max_states, "simulate it with `sim run`, or raise --max-states")?;
        budget.monitor = monitor.clone();
        let Solution { rules, groups, alphas, tallies } = Solution::find(&network, network.channels(), budget)?;
        Ok(Chain { network, rules, groups, alphas, tallies })
    }

    pub fn results(&self, per_flow: bool) -> Results {
        let (flows, Tallies { flows: tallies, busy }) = (&self.network.flows, &self.tallies);
        let of_bss = |bss: usize| Sample::of_flows(&tallies[flows.flows_of(bss)], Some(busy[bss]), 1.0, per_flow);
        Results::exact(&self.network, (0..busy.len()).map(of_bss).collect(), per_flow, self.joint_state_count())
    }

    /// The results, with the warnings about the scenario that was solved.
    pub fn results_of(&self, scenario: &Scenario, per_flow: bool) -> Results {
        self.results(per_flow).after_warnings(diagnosis::of_input(scenario, &self.network.deployment, &["ctmc"]))
    }

    pub fn network(&self) -> &Network {
        &self.network
    }

    pub fn flow(&self, flow: usize) -> &FlowSpec {
        &self.network.flows.specs[flow]
    }

    /// The width of a flow of the chain that never narrows.
    pub fn sole_width_mhz(&self, flow: usize) -> Option<u32> {
        self.rules.get(flow).filter(|rules| rules.narrower.is_none()).map(|rules| rules.width_mhz)
    }

    /// The chain of each channel, by rising channel number.
    pub fn groups(&self) -> &[Group] {
        &self.groups
    }

    /// With primary channels a band is one chain, whose independent parts are solved apart. Its states are their
    /// product.
    fn joint_state_count(&self) -> usize {
        let mut by_band = std::collections::BTreeMap::new();
        for group in &self.groups {
            let Some(primary) = self.network.deployment.bss[group.bss[0]].primary else { return self.state_count() };
            let count = by_band.entry(primary.band).or_insert(1usize);
            *count = count.saturating_mul(group.probabilities.len());
        }
        by_band.into_values().fold(0, usize::saturating_add)
    }

    /// The number of states that are listed and solved.
    pub fn state_count(&self) -> usize {
        self.groups.iter().map(|group| group.probabilities.len()).sum()
    }

    /// The share of its time, from 0 to 1, that a run of about this length is expected to spend in other states than
    /// the chain's probabilities say, because it starts empty. It is that of the channel where it is largest.
    pub fn unsettled_share(&self, run_s: f64) -> Result<f64> {
        self.groups.iter().try_fold(0.0, |most: f64, Group { graph, probabilities, .. }| {
            let over_run = solver::over_run(graph, &self.alphas, probabilities, run_s * 1e9)?;
            Ok(most.max(over_run.iter().zip(probabilities).map(|(run, settled)| (run - settled).max(0.0)).sum()))
        })
    }

    pub fn rate_per_s(&self, transition: &Transition) -> f64 {
        transition.rate_per_ns(&self.alphas) * 1e9
    }
}

impl Group {
    pub fn state(&self, index: usize) -> &[Entry] {
        self.graph.states.get(index)
    }

    /// The state whose entries started in this order, if the chain can reach it.
    pub fn index_of(&self, entries: &[Entry]) -> Option<usize> {
        self.graph.states.index_of(entries)
    }

    /// Every transition, after the state that it leaves.
    pub fn transitions(&self) -> impl Iterator<Item = (usize, &Transition)> {
        self.graph.transitions()
    }
}

/// Some channels of a network, solved. The rules and the alphas go by flow.
struct Solution {
    rules: Vec<Arc<Rules>>,
    groups: Vec<Group>,
    alphas: Vec<f64>,
    tallies: Tallies,
}

impl Solution {
    fn find(network: &Network, channels: Vec<Vec<usize>>, mut budget: Budget) -> Result<Solution> {
        let medium = Medium::new(network, &channels, &budget)?;
        // All are explored before any is solved, so that a refusal comes at once.
        let explore = |channel: &Vec<usize>| Graph::explore(&medium, channel, &mut budget);
        let graphs = channels.iter().map(explore).collect::<Result<Vec<Graph>>>()?;

        let (mut alphas, mut tallies) = (load::saturated_alphas(network, &medium.rules), Tallies::new(network));
        let mut groups = Vec::new();
        for (bss, graph) in channels.into_iter().zip(graphs) {
            let probabilities = load::settle(&medium, &bss, &graph, &mut alphas, &mut tallies)?;
            let (channel, notation) = (network.deployment.bss[bss[0]].channel, Notation::new(network, &bss));
            groups.push(Group { channel, bss, probabilities, graph, notation });
        }
        Ok(Solution { rules: medium.rules, groups, alphas, tallies })
    }
}
