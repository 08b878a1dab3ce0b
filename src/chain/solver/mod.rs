//! The stationary distribution of a graph.
//!
//! `balance` holds the equations. The first guess is the product form, or the `dense` solution of a small chain, and
//! `sparse` refines and checks it. A flux is a state's probability times a rate at which it is left.

mod balance;
mod dense;
mod gmres;
mod sparse;

use super::graph::Graph;
use crate::base::error::Result;
use balance::Balance;

/// Up to here a dense solve is the faster.
const DENSE_STATES: usize = 100;

/// The probability of each state. `earlier` is the distribution at similar `alphas`, if one is known.
pub fn stationary(graph: &Graph, alphas: &[f64], earlier: Option<Vec<f64>>) -> Result<Vec<f64>> {
    if graph.states.count() == 1 {
        return Ok(vec![1.0]);
    }
    let balance = Balance::new(graph, alphas);
    let guess = product_form(graph, alphas, &balance);
    let rival = if guess.len() <= DENSE_STATES { dense::solve(&balance, likeliest(&guess)) } else { earlier };
    let start = rival.filter(|rival| sparse::imbalance(&balance, rival) < sparse::imbalance(&balance, &guess));
    sparse::refine(&balance, start.unwrap_or(guess))
}

/// The share of the time in each state of a run that starts empty and lasts an exponential time. That is the
/// distribution of a chain that restarts at such times. `settled` is the [`stationary`] one.
pub fn over_run(graph: &Graph, alphas: &[f64], settled: &[f64], mean_ns: f64) -> Result<Vec<f64>> {
    if settled.len() == 1 {
        return Ok(vec![1.0]);
    }
    let balance = Balance::restarting(graph, alphas, 1.0 / mean_ns);
    let exact = (settled.len() <= DENSE_STATES).then(|| dense::solve(&balance, 0)).flatten();
    sparse::refine(&balance, exact.unwrap_or_else(|| settled.into()))
}

/// Balances the starts that lead to each state against the departures from it. That is exact if no
/// TXOP's length depends on the others, and every TXOP of a state could have been the last to start.
fn product_form(graph: &Graph, alphas: &[f64], balance: &Balance) -> Vec<f64> {
    const CEILING: f64 = 1e200;
    let count = graph.states.count();
    let (mut by_start, mut by_departure, mut guess) = (vec![0.0; count], vec![0.0; count], vec![1.0; count]);
    for state in 0..count {
        let transitions = graph.transitions_from(state);
        if by_start[state] > 0.0 {
            let departures = transitions.iter().filter(|transition| !transition.starts());
            let departure_rate: f64 = departures.map(|departure| departure.rate_per_ns(alphas)).sum();
            guess[state] = CEILING.min(by_start[state] / departure_rate);
        } else if state > 0 {
            guess[state] = CEILING.min(by_departure[state] / balance.exit_rates[state]);
        }
        for transition in transitions {
            let inflows = if transition.starts() { &mut by_start } else { &mut by_departure };
            inflows[transition.to()] += guess[state] * transition.rate_per_ns(alphas);
        }
    }
    guess
}

fn likeliest(values: &[f64]) -> usize {
    (0..values.len()).max_by(|&a, &b| values[a].total_cmp(&values[b])).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::chain::tests::grid;

    #[test]
    fn the_sparse_solver_equals_the_dense_one_in_every_state() {
        let metastable = r#""mac": {"cw_min": 4}"#;
        let stiff = r#""traffic": {"alpha": 0.001}"#;
        for (mechanism, rows, columns, side_m) in
            [("conpa", 1, 5, 3.0), ("sr", 2, 2, 4.0), ("dcf", 3, 4, 4.0), ("dcf", 3, 3, 4.5)]
        {
            for settings in [metastable, stiff] {
                let chain = grid(mechanism, rows, columns, side_m, settings, 1);
                let group = &chain.groups[0];
                let balance = Balance::new(&group.graph, &chain.alphas);
                let dense = dense::solve(&balance, likeliest(&group.probabilities)).unwrap();
                let total: f64 = dense.iter().sum();
                let from_uniform = sparse::refine(&balance, vec![1.0; dense.len()]).unwrap();
                for found in [&group.probabilities, &from_uniform] {
                    let errors = found.iter().zip(&dense).map(|(sparse, dense)| (sparse * total / dense - 1.0).abs());
                    let worst = errors.fold(0.0, f64::max);
                    assert!(worst < 1e-6, "{mechanism} {rows}x{columns} {settings}: {worst}");
                }
            }
        }
    }

    #[test]
    fn an_unfinished_solve_is_a_failure() {
        let chain = grid("conpa", 1, 5, 3.0, r#""version": 1"#, 1);
        let balance = Balance::new(&chain.groups[0].graph, &chain.alphas);
        let outcome = sparse::refine_within(&balance, vec![1.0; chain.state_count()], 1);
        assert!(matches!(outcome, Err(crate::Error::Failed(message)) if message.contains("did not converge")));
    }
}
