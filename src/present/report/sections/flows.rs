//! What single flows get, by direction and category, in a study that kept them.

use super::cells::{MISSING, estimate_text, share_text};
use super::frames;
use crate::analysis::stats::Metric;
use crate::present::figure::{Axis, Page, Panel, Plot, Point};
use crate::present::report::choice::Setting;
use crate::present::report::gather::{CDF_SHARES, Kind};
use crate::present::report::selection::{Selection, columns_for};
use crate::present::report::view::{View, drawn};

const MOST_PANELS: usize = 12;

pub fn add(page: &mut Page, view: &View) {
    let flows = &view.gathered.flows;
    if flows.kinds().is_empty() {
        return;
    }
    page.heading("Flows");
    page.paragraph(
        "A flow is one station's traffic in one direction and one access category. Each figure is the mean over \
             the flows of a drop, with its 95% interval over the drops, but for the worst 5%, which is the 5th \
             percentile of all flows of all drops. A p95 delay is over the packets that were delivered, so read it \
             with the loss beside it. flows.csv has every flow.",
    );
    add_cdfs(page, view);
    let header = [
        "throughput (Mb/s)",
        "worst 5% (Mb/s)",
        "failures",
        "PHY rate (Mb/s)",
        "p95 delay (ms)",
        "loss",
        "access delay (ms)",
        "deferring (%)",
    ];
    for kind in flows.kinds() {
        page.paragraph(&format!("Flows that are {}:", name(view, kind)));
        let has_frames =
            flows.all_of(kind).flat_map(|of_kind| &of_kind.spreads[7..]).any(|spread| spread.drop_means.count > 0);
        let header = [&header[..], if has_frames { &[frames::DELAY, frames::MISSES] } else { &[] }].concat();
        view.table(&view.wholes, page, &header, |setting, group| {
            let spreads = &flows.at(view.layout, setting, group, kind)?.spreads;
            let [throughput, failures, rate, delay, loss, access_delay, deferring, frame_delay, frame_misses] =
                spreads.each_ref().map(|spread| spread.drop_means.estimate());
            let worst = spreads[0].values.quantiles([0.05]).map_or(MISSING.into(), |[mbps]| format!("{mbps:.2}"));
            let cells = [
                estimate_text(throughput, 2),
                worst,
                share_text(failures, 1.0, 3),
                estimate_text(rate, 1),
                estimate_text(delay, 2),
                share_text(loss, 1.0, 4),
                estimate_text(access_delay, 2),
                share_text(deferring, 100.0, 1),
                estimate_text(frame_delay, 2),
                share_text(frame_misses, 1.0, 4),
            ];
            Some(cells.into_iter().take(header.len()).map(Into::into).collect())
        });
    }
}

/// A kind of flow in words, such as `downlink, video category`.
pub fn name(view: &View, (direction, category): Kind) -> String {
    format!("{direction}, {} category", view.layout.words.value("traffic.category", &category.to_string().into()))
}

/// Selects as many places as leave room for `panels_per_place` panels each.
pub fn select<'a>(view: &'a View, panels_per_place: usize) -> Selection<'a> {
    let (arrangement, most) = (view.arrangement.without_x(view.layout), MOST_PANELS / panels_per_place);
    Selection::new(view, arrangement, &drawn(&view.wholes), most, |_, _| true)
}

/// A panel with the CDF of some value over the flows of a kind.
pub fn cdf_panel(view: &View, selection: &Selection, place: &Setting, kind: Kind, x: Axis, plot: Plot) -> Panel {
    let title = [name(view, kind), selection.title(place)].join("; ");
    Panel::new(title.trim_end_matches("; "), x, Axis::linear("share of flows").between(0.0, 1.0), plot)
}

fn add_cdfs(page: &mut Page, view: &View) {
    let (flows, mut panels) = (&view.gathered.flows, Vec::new());
    let selection = select(view, flows.kinds().len());
    let places = selection.places();
    for (family, kind) in flows.kinds().into_iter().enumerate() {
        for place in &places {
            let plot = selection.curves(place, |setting, group| {
                let quantiles = flows.at(view.layout, setting, group, kind)?.spreads[0].values.quantiles(CDF_SHARES)?;
                Some(quantiles.into_iter().zip(CDF_SHARES).map(|(mbps, share)| Point::new(mbps, share)).collect())
            });
            // A call and a download differ a thousandfold, so only flows of one kind share an axis.
            let x = Axis { family, ..Axis::linear(view.layout.words.metric(Metric::ThroughputMbps)) };
            panels.push(cdf_panel(view, &selection, place, kind, x, plot));
        }
    }
    let columns = if places.len() == 2 { 2 } else { columns_for(panels.len()) };
    let caption = format!("The share of all flows of all drops that get at most a given throughput.{}", selection.note);
    page.figure("flow-cdf", &selection.draw("CDF of the flows' throughput", columns, panels), &caption);
}
