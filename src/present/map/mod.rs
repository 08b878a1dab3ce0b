//! The map of a deployment: coloured by channel and showing who bears on whom, or coloured by a result.
//!
//! `ground` places the nodes, and `ties` picks the lines between them. Together they make a `FloorPlan`, which
//! `figure/` draws.

mod file;
mod ground;
mod ties;

use std::collections::BTreeSet;

pub use file::MapFile;
use ground::Ground;
pub use ground::check_size;

use crate::analysis::inspect::Inspection;
use crate::analysis::stats::{Metric, Results};
use crate::base::error::{Error, Result};
use crate::base::warning::{Codes, Warning};
use crate::present::figure::{Axis, FloorPlan, Paint, nth_colour};
use crate::present::output::table;
use crate::scenario::Bss;
use crate::wifi::Network;

/// The colours of channels. Those that are left out would be taken for a wall, or for a hidden pair.
const CHANNEL_COLOURS: [usize; 6] = [0, 1, 2, 4, 5, 7];

impl Inspection {
    /// The floor plan as SVG, as `sim inspect --map` draws it.
    pub fn map_svg(&self) -> std::result::Result<String, Error> {
        Ok(of_inspection(self)?.draw().svg())
    }
}

impl Results {
    /// The floor plan as SVG, coloured by a metric, as `sim run --map` draws it.
    pub fn map_svg(&self, metric: Metric) -> std::result::Result<String, Error> {
        Ok(of_results(self, metric)?.draw().svg())
    }
}

pub fn of_inspection(inspection: &Inspection) -> Result<FloorPlan> {
    let network = &inspection.network;
    let all = &network.deployment.bss;
    let kind = |bss: &Bss| (bss.channel, bss.primary, bss.channel_span(bss.settings().radio.bandwidth_mhz));
    let channels = Vec::from_iter(BTreeSet::from_iter(all.iter().map(kind)));
    let colour = |rank: usize| nth_colour(CHANNEL_COLOURS[rank % CHANNEL_COLOURS.len()]);
    let paint =
        |node: usize| Paint::Fixed(colour(channels.partition_point(|&other| other < kind(&all[network.owner(node)]))));
    let key = |first: usize| {
        let alike =
            channels[first..].iter().step_by(CHANNEL_COLOURS.len()).map(|&(label, primary, span)| {
                match primary.zip(span) {
                    Some((primary, [lowest, highest])) if lowest < highest => {
                        format!("{} of {lowest}–{highest}", primary.number)
                    }
                    Some((primary, _)) => primary.number.to_string(),
                    None => label.to_string(),
                }
            });
        (format!("channel {}", Vec::from_iter(alike).join(", ")), colour(first))
    };
    let ground = Ground::new(network)?;
    let (ties, left_out) = ties::of_inspection(inspection, &ground.floors);
    let mut plan = ground.plan(paint, ties, [left_out, warned(&inspection.warnings)].concat());
    plan.title = format!("{}, seed {}", network.deployment.shared.title(), network.deployment.seed);
    plan.keys = (0..channels.len().min(CHANNEL_COLOURS.len())).map(key).collect();
    Ok(plan)
}

/// Where the results have flows, each station shows its own value. Otherwise every node shows that of its BSS.
pub fn of_results(results: &Results, metric: Metric) -> Result<FloorPlan> {
    let network = Network::new(results.deployment.clone());
    let mut values = vec![Vec::new(); network.node_count()];
    for flow in &results.flows {
        let station = network.station_of(&network.flows.specs[flow.number]);
        values[station].extend(flow.get(metric).map(|value| value.mean));
    }
    for (number, bss) in results.bss.iter().enumerate().filter(|_| !results.per_flow) {
        values[network.nodes(number)].fill(Vec::from_iter(bss.get(metric).map(|value| value.mean)));
    }
    let adds_up = matches!(metric, Metric::ThroughputMbps | Metric::AirtimePct);
    let paint = |node: usize| match (values[node].iter().sum::<f64>(), values[node].len()) {
        (_, 0) => Paint::Blank,
        (sum, count) => Paint::Value(if adds_up { sum } else { sum / count as f64 }),
    };
    let meaning = match results.per_flow {
        true => format!("Each station shows the {} of its flows.", if adds_up { "sum" } else { "mean" }),
        false => "Each node shows the value of its BSS.".into(),
    };
    let notes = [vec![meaning], warned(&results.warnings)].concat();
    let mut plan = Ground::new(&network)?.plan(paint, ties::links(&network, |_| true), notes);
    plan.title = format!("{}: {}", network.deployment.shared.title(), table::title(results).join(", "));
    // Values that hardly differ would otherwise be spread over all the colours.
    let most = (0..network.node_count())
        .filter_map(|node| if let Paint::Value(value) = paint(node) { Some(value) } else { None });
    let most = most.fold(0.0, f64::max);
    plan.value = Some(if adds_up && most > 0.0 { Axis::of(metric).between(0.0, most) } else { Axis::of(metric) });
    Ok(plan)
}

fn warned(warnings: &[Warning]) -> Vec<String> {
    let codes: Codes = warnings.iter().map(|warning| warning.code).collect();
    Vec::from_iter((!codes.is_empty()).then(|| format!("Warnings: {codes}.")))
}
