//! How the metrics are spread over BSSs and drops: box plots and CDFs.

use crate::analysis::stats::Metric;
use crate::present::figure::{Axis, BoxStats, Page, Panel, Plot, Point};
use crate::present::report::choice::Setting;
use crate::present::report::gather::{BOXED, CDF_SHARES};
use crate::present::report::selection::{Selection, columns_for};
use crate::present::report::view::{View, drawn};

const MOST_CATEGORIES: usize = 12;
const MOST_BOXES: usize = 60;
const MOST_BOXES_IN_HALF_WIDTH: usize = 24;
const MOST_CDFS: usize = 6;

pub fn add(page: &mut Page, view: &View) {
    if view.groups.is_empty() {
        return;
    }
    let select = |most| {
        let has_data = |setting: &Setting, group| view.stats(setting, group).is_some();
        Selection::new(view, view.arrangement.without_x(view.layout), &drawn(&view.groups), most, has_data)
    };
    page.heading("Distributions");
    let one = select(1);
    let series_count = one.series(&one.places(), |_, _| Some(())).len().max(1);
    add_boxes(page, view, &select((MOST_BOXES / series_count).min(MOST_CATEGORIES)), series_count);
    add_cdfs(page, view, &select(MOST_CDFS));
}

fn add_boxes(page: &mut Page, view: &View, selection: &Selection, series_count: usize) {
    let places = selection.places();
    let panel = |metric: Metric| {
        let (categories, label) = selection.categories(&places);
        let series = selection.series(&places, |setting, group| view.stats(setting, group)?.boxes[metric]);
        let plot = Plot::Boxes { categories, series, whiskers: BoxStats::WHISKERS };
        Panel::new("", Axis::linear(label), Axis::linear(view.layout.words.metric(metric)), plot)
    };
    let columns = if places.len() * series_count > MOST_BOXES_IN_HALF_WIDTH { 1 } else { 2 };
    let caption = format!(
        "Over every BSS of every drop. A box spans the quartiles, with the median across it, and its whiskers reach the \
         5th and 95th percentiles. A BSS that never sent has no MCS or SINR, and is missing from those two.{}",
        selection.note
    );
    page.figure("boxes", &selection.draw("Spread over BSSs and drops", columns, BOXED.map(panel).into()), &caption);
}

fn add_cdfs(page: &mut Page, view: &View, selection: &Selection) {
    let panel = |place: &Setting| {
        let plot = selection.curves(place, |setting, group| {
            let quantiles = view.stats(setting, group)?.throughput_cdf?;
            Some(quantiles.into_iter().zip(CDF_SHARES).map(|(mbps, share)| Point::new(mbps, share)).collect())
        });
        let x = Axis::linear(view.layout.words.metric(Metric::ThroughputMbps));
        Panel::new(selection.title(place), x, Axis::linear("share of BSSs").between(0.0, 1.0), plot)
    };
    let panels = Vec::from_iter(selection.places().iter().map(panel));
    let caption = format!("The share of all BSSs of all drops that get at most a given throughput.{}", selection.note);
    page.figure("throughput-cdf", &selection.draw("CDF of throughput", columns_for(panels.len()), panels), &caption);
}
