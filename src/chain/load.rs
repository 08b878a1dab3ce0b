//! The `alpha` at which each source carries its `load_mbps`: a fixed point over the loads of a channel.

use std::ops::Range;
use std::sync::Arc;

use nalgebra::DVector;

use super::graph::Graph;
use super::medium::{Medium, Tallies, contenders};
use super::solver;
use crate::analysis::stats::Tally;
use crate::base::error::{Error, Result};
use crate::control::Rules;
use crate::scenario::settings::Scheduling;
use crate::wifi::{Contender, Network, SourceSpec, fair_level};

/// How far a throughput may be from its load, relative to it.
const TOLERANCE: f64 = 1e-9;
const ITERATIONS: usize = 5000;
/// The most that a step resting on an extrapolation multiplies an `alpha` by.
const MOST_GROWTH: f64 = 1.5;
/// A smaller load counts as this, so that its `alpha` does not underflow.
const LEAST_LOAD_MBPS: f64 = 1e-120;

/// A source with a load. Its flows share one `alpha`.
struct LoadedSource {
    flows: Range<usize>,
    bits_per_ns: f64,
    /// The `alpha` that would carry the load only if its sender could always start and every TXOP were its fullest.
    least_alpha: f64,
    /// Whether it has all the `alpha` that its sender can give.
    is_capped: bool,
}

impl LoadedSource {
    fn of(medium: &Medium, contender: &Contender, source: &SourceSpec) -> Option<LoadedSource> {
        let (network, rules) = (medium.network, &medium.rules[source.flows.start]);
        let bits_per_ns = source.demand.load()?.load_mbps.filter(|&mbps| mbps > 0.0)?.max(LEAST_LOAD_MBPS) / 1e3;
        let in_ampdu = f64::from(network.node_settings(contender.node).mac.max_ampdu) * f64::from(rules.payload_bits);
        let in_bursts = rules.rates.all().iter().map(|rate| rate.bits_per_ns * rate.success.ns());
        let most_bits = in_bursts.fold(in_ampdu, f64::max);
        let least_alpha = (bits_per_ns * rules.mean_backoff_ns / most_bits).min(1.0);
        Some(LoadedSource { flows: source.flows.clone(), bits_per_ns, least_alpha, is_capped: false })
    }

    fn is_settled(&self, tally: &Tally) -> bool {
        let carried = tally.bits / self.bits_per_ns;
        (carried - 1.0).abs() <= TOLERANCE || (self.is_capped && carried < 1.0)
    }

    /// The factor on `alpha` that would meet the load if the others kept theirs.
    fn response(&self, tally: &Tally) -> f64 {
        let (shortfall, airtime) = (self.bits_per_ns / tally.bits, tally.airtime_ns);
        // The factor is exact for a product form, where the odds of being on the air are proportional to alpha.
        let needed_airtime = shortfall * airtime;
        let factor = if needed_airtime < 1.0 { shortfall * (1.0 - airtime) / (1.0 - needed_airtime) } else { f64::MAX };
        // Elsewhere it can overshoot the least fixed point, so it may outrun the shortfall only a little.
        factor.clamp(1.0 / MOST_GROWTH, shortfall.clamp(MOST_GROWTH, 4.0))
    }
}

/// Each flow's `alpha`, where every load is taken to be more than its sender can carry.
pub fn saturated_alphas(network: &Network, rules: &[Arc<Rules>]) -> Vec<f64> {
    let mut alphas =
        Vec::from_iter((0..network.flows.specs.len()).map(|flow| network.flows.demand(flow).wanted_alpha()));
    for contender in &network.flows.contenders {
        share_out(network, contender, &mut alphas);
        if shares_airtime(network, contender) {
            share_by_airtime(network, rules, contender, &mut alphas);
        }
    }
    alphas
}

/// Whether the `airtime` scheduler has a choice to make. An `alpha` under 1 leaves it none.
pub fn shares_airtime(network: &Network, contender: &Contender) -> bool {
    let flows = network.flows.live_flows(contender);
    network.node_settings(contender.node).mac.scheduler == Scheduling::Airtime
        && flows.clone().count() > 1
        && flows.into_iter().all(|flow| network.flows.demand(flow).wanted_alpha() > 1.0)
}

/// Serves each saturated flow less often by as much as its TXOP is longer, at the rate that it has in silence.
fn share_by_airtime(network: &Network, rules: &[Arc<Rules>], contender: &Contender, alphas: &mut [f64]) {
    let per_ns = |flow: usize| {
        let spec = &network.flows.specs[flow];
        1.0 / rules[flow].rate_in_silence(network.gain(spec.sender, spec.receiver)).success.ns()
    };
    let flows = network.flows.live_flows(contender);
    let mean_per_ns = flows.clone().map(per_ns).sum::<f64>() / flows.clone().count() as f64;
    flows.for_each(|flow| alphas[flow] = per_ns(flow) / mean_per_ns);
}

/// Holds the flows of a contender to what it can give them. Saturated ones get all that the others leave.
fn share_out(network: &Network, contender: &Contender, alphas: &mut [f64]) {
    let sources = &network.flows.sources[contender.sources.clone()];
    for source in sources.iter().filter(|source| source.demand.load().is_none()) {
        alphas[source.flows.clone()].fill(source.demand.wanted_alpha());
    }
    let level = fair_level(sources.iter().map(|source| (alphas[source.flows.start], source.flows.len())));
    alphas[contender.flows.clone()].iter_mut().for_each(|alpha| *alpha = alpha.min(level));
}

/// Solves one channel, and sets the `alphas` and `tallies` of its flows. It returns the distribution.
/// The alphas of loads rise from below, so that of several fixed points they meet the least.
pub fn settle(
    medium: &Medium,
    channel: &[usize],
    graph: &Graph,
    alphas: &mut [f64],
    tallies: &mut Tallies,
) -> Result<Vec<f64>> {
    let (network, contenders) = (medium.network, contenders(medium.network, channel));
    let sources = contenders
        .iter()
        .flat_map(|own| network.flows.sources[own.sources.clone()].iter().map(move |source| (own, source)));
    let mut demands: Vec<LoadedSource> =
        sources.filter_map(|(contender, source)| LoadedSource::of(medium, contender, source)).collect();
    let mut asked = Vec::from_iter(demands.iter().map(|demand| demand.least_alpha));
    let (mut earlier, mut pace) = (None, Pace::new(demands.len()));
    for _ in 0..ITERATIONS {
        demands.iter().zip(&asked).for_each(|(demand, &alpha)| alphas[demand.flows.clone()].fill(alpha));
        for contender in contenders.iter().filter(|contender| !shares_airtime(network, contender)) {
            share_out(network, contender, alphas);
        }
        let current = DVector::from_iterator(demands.len(), demands.iter().map(|demand| alphas[demand.flows.start]));
        (0..demands.len()).for_each(|index| demands[index].is_capped = current[index] < asked[index]);

        let probabilities = solver::stationary(graph, alphas, earlier)?;
        medium.tally(channel, &graph.states, &probabilities, tallies);
        let tally = |demand: &LoadedSource| Tally::sum(&tallies.flows[demand.flows.clone()]);
        if demands.iter().all(|demand| demand.is_settled(&tally(demand))) {
            return Ok(probabilities);
        }
        earlier = Some(probabilities);

        let wanted = DVector::from_fn(demands.len(), |index, _| {
            let step = current[index] * (demands[index].response(&tally(&demands[index])) - 1.0);
            if demands[index].is_capped { step.min(0.0) } else { step }
        });
        let step = pace.step(wanted, &current);
        for (index, demand) in demands.iter().enumerate() {
            // One that is capped and still short goes on asking for all there is.
            let stays_capped = demand.is_capped && step[index] >= 0.0;
            asked[index] =
                if stays_capped { f64::INFINITY } else { (current[index] + step[index]).max(demand.least_alpha) };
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
    /// The largest share of a step that is taken. It is under 1, or two loads would take turns at answering each other,
    /// and no step would resemble the last.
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
