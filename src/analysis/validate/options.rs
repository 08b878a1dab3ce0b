//! What to judge, how strictly, and with how much simulation.

use crate::base::error::{Result, refuse};
use crate::base::limits;
use crate::engine::{Fidelity, RunOptions};
use crate::scenario::Scenario;

/// How to validate. Start from `ValidateOptions::default()` and change its fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ValidateOptions {
    /// The fidelity that is judged (default: [`Fidelity::Markov`]), the seed, and the size of the first look
    /// and of the fidelities shown beside it.
    pub run: RunOptions,
    /// A scenario with the same BSSs to simulate in place of the one that is solved. Default: `None`.
    pub simulated: Option<Scenario>,
    /// Multiplies every margin. Default: 1.
    pub margin_scale: f64,
    /// About the most TXOP attempts to simulate at the judged fidelity. The first look runs whatever it costs.
    /// Default: `None`, for 200 million, or 40 million at the fidelities that send frames.
    pub budget: Option<u64>,
    /// The most states that the chain may have. Default: a million.
    pub max_states: usize,
    /// Whether to simulate every fidelity, not just the judged one and [`Fidelity::Protocol`], with more
    /// replications where it takes them to find the largest step. Default: `false`.
    pub ladder: bool,
}

impl Default for ValidateOptions {
    fn default() -> ValidateOptions {
        ValidateOptions {
            run: RunOptions { fidelity: Fidelity::Markov, ..RunOptions::default() },
            simulated: None,
            margin_scale: 1.0,
            budget: None,
            max_states: limits::DEFAULT_STATES,
            ladder: false,
        }
    }
}

impl ValidateOptions {
    pub(super) fn budget_or_default(&self) -> u64 {
        self.budget.unwrap_or(if self.run.fidelity < Fidelity::Frames { 200_000_000 } else { 40_000_000 })
    }

    pub(super) fn check(&self, bss_count: usize) -> Result<()> {
        let (least, most) = (1.0 / limits::MARGIN_SCALE, limits::MARGIN_SCALE);
        if !(least..=most).contains(&self.margin_scale) {
            refuse!("the margin scale must be a number from {least} to the limit of {most}");
        }
        if self.budget == Some(0) {
            refuse!("the budget must be at least 1 attempt");
        }
        self.run.check(bss_count)
    }
}
