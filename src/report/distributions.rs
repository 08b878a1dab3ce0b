//! How the metrics are spread over BSSs and drops: box plots and CDFs.

use super::gather::{CDF_STEPS, Group};
use super::layout::{self, Setting};
use super::view::{View, columns_for};
use crate::figure::{Axis, Figure, Page, Panel, Plot, Point};
use crate::stats::Metric;

/// As many as one figure holds legibly.
pub const MOST_SETTINGS: usize = 12;
const MOST_BOXES_IN_HALF_WIDTH: usize = 36;
const BOXED: [Metric; 4] = [Metric::ThroughputMbps, Metric::AirtimePct, Metric::MeanMcs, Metric::MeanSinrDb];

pub fn add(page: &mut Page, view: &View) {
    if view.drawn.is_empty() {
        return;
    }
    let settings = layout::settings(&layout::thin(&view.layout.shown, MOST_SETTINGS));
    let note = view.layout.subset_note(settings.len());
    page.heading("Distributions");
    let caption = format!(
        "Over every BSS of every drop. A box spans the quartiles, with the median across it, and its whiskers reach the \
         5th and 95th percentiles. A BSS that never sent has no MCS or SINR, and is missing from those two.{note}"
    );
    page.figure("boxes", &boxes(view, &settings), &caption);
    let caption = format!("The share of all BSSs of all drops that get at most a given throughput.{note}");
    page.figure("throughput-cdf", &cdfs(view, &settings), &caption);
}

fn boxes(view: &View, settings: &[Setting]) -> Figure {
    let panel = |metric: Metric| {
        let (categories, label) = view.categories(settings);
        let series = view.series(&view.drawn, settings, |setting, group| view.stats(setting, group)?.boxes[metric]);
        Panel::new("", Axis::linear(label), Axis::of(metric), Plot::Boxes { categories, series })
    };
    let columns = if settings.len() * view.drawn.len() > MOST_BOXES_IN_HALF_WIDTH { 1 } else { 2 };
    Figure::new("Spread over BSSs and drops", columns, BOXED.map(panel).into())
}

fn cdfs(view: &View, settings: &[Setting]) -> Figure {
    let panel = |setting: &Setting| {
        let line = |&group: &Group| {
            let quantiles = view.stats(setting, group)?.throughput_cdf?.into_iter().enumerate();
            Some(view.key(group).with(quantiles.map(|(step, value)| Point::new(value, step as f64 / CDF_STEPS as f64))))
        };
        let plot = Plot::Lines { series: view.drawn.iter().filter_map(line).collect(), markers: false };
        let share = Axis::linear("share of BSSs").between(0.0, 1.0);
        Panel::new(view.layout.title(setting, None), Axis::of(Metric::ThroughputMbps), share, plot)
    };
    Figure::new("CDF of throughput", columns_for(settings.len()), settings.iter().map(panel).collect())
}
