//! Chains of any size, by restarted GMRES around a Gauss-Seidel sweep. Every solution leaves through
//! this file's check of the residual.

use nalgebra::DVector;

use super::balance::Balance;
use super::gmres;
use crate::base::error::{Error, Result};

/// The most that a sweep may move the fluxes, as a root mean square of relative changes weighted by flux.
const OVERALL_TOLERANCE: f64 = 1e-13;
/// The most that a sweep may move any one probability, relative to itself.
const STATE_TOLERANCE: f64 = 1e-9;
/// Smaller probabilities are too near underflow to have relative accuracy.
const NEGLIGIBLE: f64 = 1e-250;
const CYCLES: usize = 200;
const FIRST_STEPS: usize = 20;
const MOST_STEPS: usize = 320;
/// The numbers that the basis of a cycle may hold: 800 MB.
const BASIS_VALUES: usize = 100_000_000;

/// What one sweep changes in a distribution.
struct Residual {
    changes: DVector<f64>,
    /// The scales in which the sweep of a reversible chain is best conditioned.
    flux_scales: DVector<f64>,
    overall: f64,
    worst_state: f64,
}

impl Residual {
    fn of(balance: &Balance, values: &[f64]) -> Residual {
        let mut changes = DVector::from_column_slice(values);
        balance.sweep(changes.as_mut_slice());
        let size = |state: usize| values[state].max(changes[state]).max(NEGLIGIBLE);
        let total_flux: f64 = values.iter().zip(&balance.exit_rates).map(|(value, rate)| value * rate).sum();
        let flux_scale = |state: usize, _| size(state).sqrt() * (total_flux / balance.exit_rates[state]).sqrt();
        let flux_scales = DVector::from_fn(values.len(), flux_scale);
        let relative = |state: usize| (changes[state] - values[state]).abs() / size(state);
        let worst_state = (0..values.len()).map(relative).fold(0.0, f64::max);
        changes.iter_mut().zip(values).for_each(|(swept, value)| *swept -= value);
        Residual { overall: changes.component_div(&flux_scales).norm(), changes, flux_scales, worst_state }
    }
}

/// How far some values are from a multiple of the stationary distribution.
pub fn imbalance(balance: &Balance, values: &[f64]) -> f64 {
    let mut values = values.to_vec();
    normalise(&mut values);
    Residual::of(balance, &values).overall
}

/// Improves `values` until they are the stationary distribution.
pub fn refine(balance: &Balance, values: Vec<f64>) -> Result<Vec<f64>> {
    refine_within(balance, values, CYCLES)
}

pub fn refine_within(balance: &Balance, mut values: Vec<f64>, cycles: usize) -> Result<Vec<f64>> {
    let most_steps = (BASIS_VALUES / values.len()).clamp(FIRST_STEPS, MOST_STEPS).min(values.len() - 1);
    let (mut steps, mut overall) = (FIRST_STEPS, f64::INFINITY);
    for _ in 0..cycles {
        balance.sweep(&mut values);
        normalise(&mut values);
        let residual = Residual::of(balance, &values);
        if residual.overall <= OVERALL_TOLERANCE && residual.worst_state <= STATE_TOLERANCE {
            return Ok(values);
        }
        // A chain that seldom crosses between groups of states stalls short cycles.
        if residual.overall > OVERALL_TOLERANCE.max(overall / 10.0) {
            steps = most_steps.min(2 * steps);
        }
        overall = residual.overall;
        if !overall.is_finite() {
            break;
        }
        correct(balance, &mut values, residual, steps.min(most_steps));
    }
    Err(Error::Failed(format!(
        "the solver did not converge on a chain of {} states (residual {overall:.1e}); simulate it with `sim run`",
        values.len()
    )))
}

/// One cycle of GMRES: on the fluxes while they are out of balance, and then on the unlikely states.
fn correct(balance: &Balance, values: &mut [f64], residual: Residual, steps: usize) {
    let (scales, tolerance) = if residual.overall > OVERALL_TOLERANCE {
        (residual.flux_scales, OVERALL_TOLERANCE)
    } else {
        (DVector::from_fn(values.len(), |state, _| values[state].max(NEGLIGIBLE)), STATE_TOLERANCE)
    };
    let multiply = |direction: &DVector<f64>| {
        let mut swept = direction.component_mul(&scales);
        balance.sweep(swept.as_mut_slice());
        swept.zip_zip_apply(direction, &scales, |swept, unswept, scale| *swept = unswept - *swept / scale);
        swept
    };
    let correction = gmres::cycle(multiply, residual.changes.component_div(&scales), steps, tolerance / 10.0);
    for (state, value) in values.iter_mut().enumerate() {
        // A correction that overshoots zero says only that the value is far too large.
        *value = (*value + correction[state] * scales[state]).max(*value * 1e-3);
    }
}

fn normalise(values: &mut [f64]) {
    let total: f64 = values.iter().sum();
    values.iter_mut().for_each(|value| *value /= total);
}
