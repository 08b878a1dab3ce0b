//! What a BSS gets on average, across the sweep.

use std::cmp::Reverse;

use crate::analysis::stats::Metric::{AirtimePct, MeanSinrDb, ThroughputMbps};
use crate::present::figure::Page;
use crate::present::report::layout::is_numeric;
use crate::present::report::trends::{Trend, Trends};
use crate::present::report::view::{View, drawn};
use crate::study::Quantity::{LeastThroughput, Mean};

pub fn add(page: &mut Page, view: &View) {
    let (layout, first) = (view.layout, &view.arrangement);
    if !view.has_trends() || view.groups.is_empty() {
        return;
    }
    page.heading("Across the sweep");
    let is_other_number = |&axis: &usize| Some(axis) != first.x && is_numeric(&layout.axes[axis]);
    let second = layout.varied().filter(is_other_number).min_by_key(|&axis| Reverse(layout.shown[axis].len()));
    for (index, arrangement) in [first.clone()].into_iter().chain(second.map(|axis| first.against(axis))).enumerate() {
        // With one place there is room for a fourth quantity, in a grid of two by two.
        let has_one_place =
            layout.varied().all(|axis| arrangement.x == Some(axis) || arrangement.series.contains(&axis));
        let quantities = [Mean(ThroughputMbps), LeastThroughput, Mean(AirtimePct), Mean(MeanSinrDb)];
        let trends =
            Vec::from_iter(quantities.into_iter().take(3 + usize::from(has_one_place)).map(|one| Trend::of(view, one)));
        let figure =
            Trends { title: "Means per BSS", arrangement: &arrangement, groups: &drawn(&view.groups), trends: &trends };
        let (picture, note) = figure.draw(view);
        let caption = format!(
            "Means over the drops, with 95% intervals where there is more than one drop. \
             The least throughput is that of each drop's worst BSS.{note}"
        );
        page.figure(&format!("sweep-{}", index + 1), &picture, &caption);
    }
}
