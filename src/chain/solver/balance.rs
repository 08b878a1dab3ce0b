//! The equations `πQ = 0`, as the fluxes into and out of each state.

use crate::chain::graph::{Graph, Transition};

/// Longer sums are taken in runs of this many terms, or their rounding would exceed the solver's tolerance.
const RUN: usize = 256;

pub struct Balance {
    /// The rate at which each state is left.
    pub exit_rates: Vec<f64>,
    /// Where the inflows of each state begin in `sources` and `weights`, and then their end.
    bounds: Vec<usize>,
    sources: Vec<u32>,
    /// The rate from the source, over the exit rate of the state that it leads to.
    weights: Vec<f64>,
}

impl Balance {
    pub fn new(graph: &Graph, alphas: &[f64]) -> Balance {
        Balance::restarting(graph, alphas, 0.0)
    }

    /// For a chain that also jumps from every state to the empty one, at some rate.
    pub fn restarting(graph: &Graph, alphas: &[f64], restarts_per_ns: f64) -> Balance {
        let count = graph.states.count();
        let restarting = 1..if restarts_per_ns > 0.0 { count } else { 1 };
        let rate_of = |run: &[Transition]| run.iter().map(|transition| transition.rate_per_ns(alphas)).sum::<f64>();
        let exit_rate = |state: usize| graph.transitions_from(state).chunks(RUN).map(rate_of).sum();
        let (mut exit_rates, mut bounds): (Vec<f64>, _) = ((0..count).map(exit_rate).collect(), vec![0; count + 1]);
        exit_rates[restarting.clone()].iter_mut().for_each(|rate| *rate += restarts_per_ns);
        bounds[1] = restarting.len();
        for (_, transition) in graph.transitions() {
            bounds[transition.to() + 1] += 1;
        }
        for state in 0..count {
            bounds[state + 1] += bounds[state];
        }
        let (mut sources, mut weights, mut free) = (vec![0; bounds[count]], vec![0.0; bounds[count]], bounds.clone());
        let own = graph.transitions().map(|(from, transition)| (from, transition.to(), transition.rate_per_ns(alphas)));
        for (from, to, rate_per_ns) in own.chain(restarting.map(|from| (from, 0, restarts_per_ns))) {
            sources[free[to]] = from as u32;
            weights[free[to]] = rate_per_ns / exit_rates[to];
            free[to] += 1;
        }
        Balance { exit_rates, bounds, sources, weights }
    }

    /// In balance, a state's probability is the weighted sum of these states' probabilities.
    pub fn inflows(&self, state: usize) -> impl Iterator<Item = (usize, f64)> {
        let span = self.bounds[state]..self.bounds[state + 1];
        self.sources[span.clone()].iter().zip(&self.weights[span]).map(|(&source, &weight)| (source as usize, weight))
    }

    /// One Gauss-Seidel sweep. It only adds and multiplies, so small values keep their digits and sign.
    pub fn sweep(&self, values: &mut [f64]) {
        for state in 0..values.len() {
            let count = self.bounds[state + 1] - self.bounds[state];
            let mut inflows = self.inflows(state).map(|(source, weight)| values[source] * weight);
            let total = match count <= RUN {
                true => inflows.sum(),
                false => (0..count.div_ceil(RUN)).map(|_| inflows.by_ref().take(RUN).sum::<f64>()).sum(),
            };
            values[state] = total;
        }
    }
}
