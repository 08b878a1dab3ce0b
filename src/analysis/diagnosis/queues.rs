//! Signs that a BSS's delays are not what they seem.

use crate::analysis::stats::{Delays, FRAME_TAIL, Metric, Moments, Packets, QUANTILE_TAILS, Sample};

/// A quantile needs this many packets above it in every replication.
const PACKETS_ABOVE_QUANTILE: f64 = 10.0;
/// A queue that falls behind by a smaller share of its arrivals is not called overloaded.
const LEAST_SHORTFALL: f64 = 0.002;
/// A steady queue catches up many times in a run. One whose longest backlog takes this share of it has not.
const UNSTEADY_BACKLOG_SHARE: f64 = 0.25;
/// With fewer packets than this in a run, one slow packet would be a long backlog.
const LEAST_PACKETS_FOR_BACKLOG: u64 = 100;
/// The mean of quantiles may be this far from the pooled one, relative to it.
const QUANTILE_SLACK: f64 = 0.05;

fn packets(samples: &[&Sample]) -> Option<Packets> {
    samples.iter().filter_map(|sample| sample.packets).reduce(Packets::plus)
}

pub fn overload(samples: &[&Sample], _: f64) -> Option<String> {
    let all = packets(samples)?;
    let (arrived, growth) = (all.arrived as f64, all.queued_at_end as f64 - all.queued_at_start as f64);
    let turned_away = all.lost_to_full_queue as f64 + all.lost_at_lifetime as f64;
    let shortfall = growth + turned_away;
    // A stable queue wanders by about the square root of its arrivals.
    let beyond_chance = turned_away > 0.0 || growth > 4.0 * arrived.sqrt();
    let (fate, bound) = match all.lost_at_lifetime > all.lost_to_full_queue {
        true => ("outlived their lifetime", "mac.lifetime_ms"),
        false => ("found it full", "queue_packets"),
    };
    (beyond_chance && shortfall > LEAST_SHORTFALL * arrived).then(|| {
        format!(
            "the queue is overloaded: {:.1}% of the packets piled up or {fate}, \
             so the delays depend on the duration and on {bound}",
            100.0 * shortfall / arrived
        )
    })
}

pub fn no_steady_delay(samples: &[&Sample], tail: f64) -> Option<String> {
    let all = packets(samples).filter(|all| all.delivered >= LEAST_PACKETS_FOR_BACKLOG * samples.len() as u64)?;
    let longest = samples.iter().map(|sample| sample.longest_backlog_share).collect::<Moments>().mean;
    // A queue that overflows is held steady by its size.
    (longest > UNSTEADY_BACKLOG_SHARE
        && all.lost_to_full_queue == 0
        && all.lost_at_lifetime == 0
        && overload(samples, tail).is_none())
    .then(|| {
        format!(
            "the load is at the edge of what the link carries: one backlog lasts {:.0}% of the measured time, so the \
             delay has no steady state in this run and grows with the duration; lower the load, or lengthen --duration",
            100.0 * longest
        )
    })
}

pub fn pooled_quantiles(samples: &[&Sample], _: f64) -> Option<String> {
    let pooled = Delays::pooled(samples.iter().filter_map(|sample| sample.delays.as_deref()));
    let pooled = pooled.filter(|_| samples.len() > 1)?;
    let differing = |&(metric, tail): &(Metric, f64)| {
        let mean_ms = samples.iter().filter_map(|sample| sample.metrics[metric]).collect::<Moments>().estimate()?.mean;
        let pooled_ms = pooled.quantile_ms(1.0 - tail);
        ((mean_ms - pooled_ms).abs() > QUANTILE_SLACK * pooled_ms)
            .then(|| format!("{} is {pooled_ms:.3} and not {mean_ms:.3}", metric.name()))
    };
    let found = Vec::from_iter(QUANTILE_TAILS.iter().filter_map(differing)).join(", ");
    (!found.is_empty())
        .then(|| format!("the quantiles shown are means of each replication's own; over all packets together, {found}"))
}

pub fn starvation(samples: &[&Sample], _: f64) -> Option<String> {
    let count = samples.iter().filter_map(|sample| sample.packets).filter(Packets::are_stuck).count();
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

/// One lost packet costs a whole frame, so frames may be lost in numbers where few packets are.
pub fn lost_frames(samples: &[&Sample], _: f64) -> Option<String> {
    let all = samples.iter().filter_map(|sample| sample.frames);
    let (lost, judged) = all.fold((0, 0), |(lost, judged), one| (lost + one.lost, judged + one.lost + one.delivered));
    (lost as f64 > FRAME_TAIL * judged as f64).then(|| {
        let percent = 100.0 * lost as f64 / judged as f64;
        format!("{percent:.2}% of the frames lost a packet and have no delay; with them, frame_delay_p99_ms would be endless")
    })
}

pub fn few_frames(samples: &[&Sample], _: f64) -> Option<String> {
    let delivered = samples.iter().filter_map(|sample| sample.frames).map(|frames| frames.delivered);
    let fewest = delivered.filter(|&count| count > 0).min()?;
    ((fewest as f64) * FRAME_TAIL < PACKETS_ABOVE_QUANTILE).then(|| {
        format!("too few frames for frame_delay_p99_ms: a replication delivered only {fewest}; lengthen --duration")
    })
}

/// The names of the quantiles whose tail passes a test, if any does.
fn quantiles_where(test: impl Fn(f64) -> bool) -> Option<String> {
    let passing = QUANTILE_TAILS.iter().filter(|(_, tail)| test(*tail));
    let names: Vec<&str> = passing.map(|(metric, _)| metric.name()).collect();
    (!names.is_empty()).then(|| names.join(", "))
}
