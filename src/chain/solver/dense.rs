//! Small chains, by LU decomposition.

use nalgebra::{DMatrix, DVector};

use super::balance::Balance;

/// Solves for the probabilities relative to that of one likely state. Pinning a state, where the
/// textbook adds a row of ones, leaves an M-matrix, whose elimination cancels only on the diagonal.
pub fn solve(balance: &Balance, pinned: usize) -> Option<Vec<f64>> {
    let count = balance.exit_rates.len();
    // The deepest states have the fewest transitions, so they go first.
    let place = |state: usize| count - 1 - state;
    let mut matrix = DMatrix::<f64>::identity(count, count);
    for state in (0..count).filter(|&state| state != pinned) {
        // In fluxes each column is dominated by its diagonal, so no rows are exchanged.
        for (source, weight) in balance.inflows(state) {
            matrix[(place(state), place(source))] -= weight * balance.exit_rates[state] / balance.exit_rates[source];
        }
    }
    let mut fluxes = DVector::zeros(count);
    fluxes[place(pinned)] = balance.exit_rates[pinned];
    let solved = matrix.lu().solve_mut(&mut fluxes);
    let values: Vec<f64> = (0..count).map(|state| fluxes[place(state)] / balance.exit_rates[state]).collect();
    (solved && values.iter().all(|value| (0.0..f64::INFINITY).contains(value))).then_some(values)
}
