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
/// The most that a step resting on an extrapolation multiplies an `alpha` by.
const MOST_GROWTH: f64 = 1.5;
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

    /// The factor on `alpha` that would meet the load if the others kept theirs.
    fn response(&self, tally: &Tally) -> f64 {
        let (shortfall, airtime) = (self.bits_per_ns / tally.bits, tally.airtime_ns);
        // Exact for a product form, where the odds of being on the air are proportional to alpha.
        let needed_airtime = shortfall * airtime;
        let factor = if needed_airtime < 1.0 { shortfall * (1.0 - airtime) / (1.0 - needed_airtime) } else { f64::MAX };
        // Elsewhere it can overshoot the least fixed point, so it may outrun the shortfall only a little.
        factor.clamp(1.0 / MOST_GROWTH, shortfall.clamp(MOST_GROWTH, 4.0))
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
    let (mut earlier, mut pace) = (None, Pace::new(demands.len()));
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
            let step = alpha * (demand.response(&tallies[demand.bss]) - 1.0);
            if alpha == 1.0 { step.min(0.0) } else { step }
        });
        let step = pace.step(wanted, &current);
        for (index, demand) in demands.iter().enumerate() {
            alphas[demand.bss] = (current[index] + step[index]).clamp(demand.least_alpha, 1.0);
        }
    }
    Err(Error::Failed(format!(
        "no alphas that carry each `load_mbps` were found in {ITERATIONS} iterations; \
         set `traffic.alpha`, or use `sim run` at the `protocol` fidelity"
    )))
}

/// Chooses how much of each wanted step to take.
struct Pace {
    dampings: DVector<f64>,
    last_wanted: DVector<f64>,
}

impl Pace {
    /// Under 1, or two BSSs would take turns at answering each other, and no step would resemble the last.
    const FULL: f64 = 0.8;

    fn new(demands: usize) -> Pace {
        Pace { dampings: DVector::repeat(demands, Pace::FULL), last_wanted: DVector::zeros(demands) }
    }

    fn step(&mut self, wanted: DVector<f64>, alphas: &DVector<f64>) -> DVector<f64> {
        let (now, before) = (wanted.component_div(alphas), self.last_wanted.component_div(alphas));
        self.dampings.zip_zip_apply(&now, &before, |damping, now, before| {
            let swings = now * before < 0.0 && now.abs() > before.abs() / 2.0;
            *damping = (*damping * if swings { 0.5 } else { 1.05 }).clamp(0.01, Pace::FULL);
        });
        let step = wanted.component_mul(&self.dampings);
        let ratio = now.dot(&before) / before.norm_squared();
        if ratio > 0.0 && (&now - before * ratio).norm() < 0.1 * (1.0 - ratio) * now.norm() {
            // The steps shrink geometrically, as they do slowly near saturation, so take their sum (Aitken).
            self.last_wanted.fill(0.0);
            return step * (1.0 / (1.0 - ratio)).min((MOST_GROWTH - 1.0) / now.amax()).max(1.0);
        }
        self.last_wanted = wanted;
        step
    }
}
