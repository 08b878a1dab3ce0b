//! The median user and the worst 5%, on the three measures of 802.11bn: throughput, p95 delay and loss.

use super::cells::{MISSING, delay_text};
use super::flows;
use crate::analysis::stats::{Metric, Percentile};
use crate::present::figure::{Axis, Page, Point};
use crate::present::report::gather::{CDF_SHARES, Kind};
use crate::present::report::view::View;

struct Measure {
    label: &'static str,
    /// The percentile at which the worst 5% begin.
    worst: f64,
    decimals: usize,
}

/// They are in the order in which each flow's are gathered.
const MEASURES: [Measure; 3] = [
    Measure { label: "throughput (Mb/s)", worst: 0.05, decimals: 2 },
    Measure { label: "p95 delay (ms)", worst: 0.95, decimals: 1 },
    Measure { label: "loss (%)", worst: 0.95, decimals: 1 },
];

/// The measures that some flow of a kind has. One without a queue has only a throughput.
fn measures_of(view: &View, kind: Kind) -> Vec<usize> {
    let is_known = |&at: &usize| view.gathered.flows.all_of(kind).any(|flows| flows.measures[at].drops() > 0);
    (0..MEASURES.len()).filter(is_known).collect()
}

pub fn add(page: &mut Page, view: &View) {
    let kinds = view.gathered.flows.kinds();
    if kinds.is_empty() {
        return;
    }
    page.heading("The median user and the worst 5%");
    page.paragraph(
        "Percentiles over all flows of one direction and category in all drops, with 95% intervals over the drops. \
             The worst 5% get the given value or worse, in each measure on its own. A p95 delay is endless (∞) where a \
             flow lost over 5% of its packets, and a flow that delivered none of its packets counts as losing all.",
    );
    add_figure(page, view);
    for &kind in &kinds {
        let measures = measures_of(view, kind);
        let names = measures.iter().flat_map(|&at| ["median", "worst 5%"].map(|of| (MEASURES[at].label, of)));
        let names = Vec::from_iter(names.map(|(label, of)| format!("{label}, {of}")));
        let header = Vec::from_iter(["drops"].into_iter().chain(names.iter().map(String::as_str)));
        page.paragraph(&format!("Users' flows that are {}:", flows::name(view, kind)));
        view.table(&view.wholes, page, &header, |setting, group| {
            let held = &view.gathered.flows.at(view.layout, setting, group, kind)?.measures;
            let cells = measures.iter().flat_map(|&at| {
                [0.5, MEASURES[at].worst].map(|share| text(held[at].percentile(share), MEASURES[at].decimals))
            });
            Some([held[0].drops().to_string()].into_iter().chain(cells).map(Into::into).collect())
        });
    }
}

fn add_figure(page: &mut Page, view: &View) {
    let queued =
        Vec::from_iter(view.gathered.flows.kinds().into_iter().filter(|&kind| measures_of(view, kind).len() > 1));
    if queued.is_empty() {
        return;
    }
    let (selection, mut panels) = (flows::select(view, 2 * queued.len()), Vec::new());
    let delay = Axis::log(view.layout.words.metric(Metric::DelayP95Ms));
    for &kind in &queued {
        for place in &selection.places() {
            for (at, x) in [(1, delay.clone()), (2, Axis::linear(MEASURES[2].label).between(0.0, 100.0))] {
                let plot = selection.curves(place, |setting, group| {
                    let values = &view.gathered.flows.at(view.layout, setting, group, kind)?.measures[at];
                    let points = CDF_SHARES.into_iter().filter_map(|share| Some(Point::new(values.at(share)?, share)));
                    Some(points.filter(|point| point.x.is_finite()).collect())
                });
                let panel = flows::cdf_panel(view, &selection, place, kind, x, plot);
                panels.push(panel.with_reference("the worst 5% are above", 0.95));
            }
        }
    }
    let caption = format!(
        "The share of all flows of all drops that do at least as well. A line of delays ends at the share whose \
         p95 is not endless.{}",
        selection.note
    );
    page.figure("flow-delay-cdf", &selection.draw("CDF of the flows' p95 delay and loss", 2, panels), &caption);
}

/// A percentile with its interval, such as `12.3 (9.0 to ∞)`.
fn text(percentile: Option<Percentile>, decimals: usize) -> String {
    let number = |value: f64| delay_text(value, decimals);
    let Some(Percentile { value, interval }) = percentile else { return MISSING.into() };
    match interval.map(|ends| ends.map(number)).filter(|[low, high]| low != high) {
        Some([low, high]) => format!("{} ({low} to {high})", number(value)),
        None => number(value),
    }
}
