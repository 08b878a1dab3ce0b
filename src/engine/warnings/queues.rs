//! Signs that a BSS's delays are not what they seem.

use crate::engine::replication::Sample;
use crate::stats::{Packets, QUANTILE_TAILS};

/// A quantile needs this many packets above it in every replication.
const PACKETS_ABOVE_QUANTILE: f64 = 10.0;
/// A queue that falls behind by a smaller share of its arrivals is not called overloaded.
const LEAST_SHORTFALL: f64 = 0.002;

fn packets(samples: &[&Sample]) -> Option<Packets> {
    samples.iter().filter_map(|sample| sample.packets).reduce(Packets::plus)
}

pub fn overload(samples: &[&Sample], _: f64) -> Option<String> {
    let all = packets(samples)?;
    let (arrived, growth) = (all.arrived as f64, all.queued_at_end as f64 - all.queued_at_start as f64);
    let shortfall = growth + all.lost_to_full_queue as f64;
    // A stable queue wanders by about the square root of its arrivals.
    let beyond_chance = all.lost_to_full_queue > 0 || growth > 4.0 * arrived.sqrt();
    (beyond_chance && shortfall > LEAST_SHORTFALL * arrived).then(|| {
        format!(
            "the queue is overloaded: {:.1}% of the packets piled up or found it full, \
             so the delays depend on the duration and on queue_packets",
            100.0 * shortfall / arrived
        )
    })
}

pub fn starvation(samples: &[&Sample], _: f64) -> Option<String> {
    let starved = |packets: &Packets| packets.delivered == 0 && packets.arrived.max(packets.queued_at_start) > 0;
    let count = samples.iter().filter_map(|sample| sample.packets).filter(starved).count();
    (count > 0).then(|| {
        format!("no packet was delivered in {count} of {} replications, which the delays leave out", samples.len())
    })
}

pub fn hidden_losses(samples: &[&Sample], _: f64) -> Option<String> {
    let all = packets(samples).filter(|all| all.delivered > 0)?;
    let loss = all.lost() as f64 / (all.lost() as f64 + all.delivered as f64);
    let (quantiles, percent) = (quantiles_where(|tail| loss > tail)?, 100.0 * loss);
    Some(format!("{percent:.2}% of the packets were lost and have no delay; with them, {quantiles} would be endless"))
}

pub fn few_packets(samples: &[&Sample], _: f64) -> Option<String> {
    let delivered = samples.iter().filter_map(|sample| sample.packets).map(|packets| packets.delivered);
    let fewest = delivered.filter(|&count| count > 0).min()?;
    let quantiles = quantiles_where(|tail| (fewest as f64) * tail < PACKETS_ABOVE_QUANTILE)?;
    Some(format!("too few packets for {quantiles}: a replication delivered only {fewest}; lengthen --duration"))
}

/// The names of the quantiles whose tail passes a test, if any does.
fn quantiles_where(test: impl Fn(f64) -> bool) -> Option<String> {
    let passing = QUANTILE_TAILS.iter().filter(|(_, tail)| test(*tail));
    let names: Vec<&str> = passing.map(|(metric, _)| metric.name()).collect();
    (!names.is_empty()).then(|| names.join(", "))
}
