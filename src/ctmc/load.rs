//! The `alpha` at which a BSS carries its `load_mbps`: a fixed point over the BSSs of a channel.

use nalgebra::DVector;

use super::graph::Graph;
use super::medium::{Medium, senders};
use super::solver;
use crate::error::{Error, Result};
use crate::stats::Tally;

/// How far a throughput may be from its load, relative to it.
const TOLERANCE: f64 = 1e-9;
const ITERATIONS: usize = 5000;
/// A smaller load counts as this, so that its `alpha` does not underflow.
const LEAST_LOAD_MBPS: f64 = 1e-120;

/// A BSS with a load.
struct Demand {
    bss: usize,
    bits_per_ns: f64,
    /// Enough only if the BSS could always start and every TXOP were its fullest.
    least_alpha: f64,
}

impl Demand {
    fn of(medium: &Medium, bss: usize) -> Option<Demand> {
        let (settings, rules) = (medium.network.settings(bss), &medium.rules[bss]);
        let bits_per_ns = settings.traffic.load()?.load_mbps.max(LEAST_LOAD_MBPS) / 1e3;
        let most_bits = f64::from(settings.mac.max_ampdu) * f64::from(settings.mac.payload_bits);
        Some(Demand { bss, bits_per_ns, least_alpha: (bits_per_ns * rules.mean_backoff_ns / most_bits).min(1.0) })
    }

    fn is_settled(&self, alpha: f64, tally: &Tally) -> bool {
        let carried = tally.bits / self.bits_per_ns;
        (carried - 1.0).abs() <= TOLERANCE || (alpha == 1.0 && carried < 1.0)
    }

    /// The `alpha` that meets the load if the others keep theirs. It is exact for a product form, where
    /// the odds of being on the air are proportional to `alpha`.
    fn response(&self, alpha: f64, tally: &Tally) -> f64 {
        // Above 1, so that a damped step toward it does reach 1.
        const SATURATED: f64 = 2.0;
        let (shortfall, airtime) = (self.bits_per_ns / tally.bits, tally.airtime_ns);
        let needed_airtime = shortfall * airtime;
        if needed_airtime < 1.0 {
            SATURATED.min(alpha * shortfall * (1.0 - airtime) / (1.0 - needed_airtime))
        } else {
            SATURATED
        }
    }
}

/// Solves one channel, and sets the `alphas` and `tallies` of its BSSs. It returns the distribution.
/// The alphas of loads rise from below, so that of several fixed points they meet the least.
pub fn settle(
    medium: &Medium,
    channel: &[usize],
    graph: &Graph,
    alphas: &mut [f64],
    tallies: &mut [Tally],
) -> Result<Vec<f64>> {
    let senders = senders(medium.network, channel);
    let demands: Vec<Demand> = senders.iter().filter_map(|&bss| Demand::of(medium, bss)).collect();
    demands.iter().for_each(|demand| alphas[demand.bss] = demand.least_alpha);
    let (mut earlier, mut pace) = (None, Pace::default());
    for _ in 0..ITERATIONS {
        let probabilities = solver::stationary(graph, alphas, earlier)?;
        senders.iter().for_each(|&bss| tallies[bss] = Tally::default());
        medium.tally(&graph.states, &probabilities, tallies);
        if demands.iter().all(|demand| demand.is_settled(alphas[demand.bss], &tallies[demand.bss])) {
            return Ok(probabilities);
        }
        earlier = Some(probabilities);

        let current = DVector::from_iterator(demands.len(), demands.iter().map(|demand| alphas[demand.bss]));
        let wanted = DVector::from_fn(demands.len(), |index, _| {
            let (demand, alpha) = (&demands[index], current[index]);
            let step = demand.response(alpha, &tallies[demand.bss]) - alpha;
            if alpha == 1.0 { step.min(0.0) } else { step }
        });
        let stride = pace.stride(&wanted, &current);
        for (index, demand) in demands.iter().enumerate() {
            let alpha = current[index];
            alphas[demand.bss] = (alpha + stride * wanted[index]).max(alpha / 10.0).clamp(demand.least_alpha, 1.0);
        }
    }
    Err(Error::Failed(format!(
        "no alphas that carry each `load_mbps` were found in {ITERATIONS} iterations; \
         set `traffic.alpha`, or use `sim run` at the `protocol` fidelity"
    )))
}

/// Chooses how much of each wanted step to take.
struct Pace {
    damping: f64,
    last_step: Option<DVector<f64>>,
}

impl Default for Pace {
    fn default() -> Pace {
        // Under 1, or two BSSs would take turns for ever at answering each other.
        Pace { damping: 0.8, last_step: None }
    }
}

impl Pace {
    fn stride(&mut self, step: &DVector<f64>, alphas: &DVector<f64>) -> f64 {
        let Some(last_step) = self.last_step.replace(step.clone()) else { return self.damping };
        let (step, last_step) = (step.component_div(alphas), last_step.component_div(alphas));
        let ratio = step.dot(&last_step) / last_step.norm_squared();
        if ratio < -0.8 {
            self.damping = (self.damping * 0.7).max(0.01);
        } else if ratio > 0.0 && (&step - last_step * ratio).norm() < 0.1 * (1.0 - ratio) * step.norm() {
            // The steps shrink geometrically, so take their sum (Aitken). Growing no alpha by more than
            // half keeps that from leaping over the least fixed point.
            self.last_step = None;
            return (self.damping / (1.0 - ratio)).min(0.5 / step.amax()).max(self.damping);
        }
        self.damping
    }
}
