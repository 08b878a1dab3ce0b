//! The gains over DCF, as bars and as a table.

use super::cells::estimate_text;
use crate::analysis::stats::Estimate;
use crate::present::figure::{Axis, Cell, Page};
use crate::present::report::choice::{self, Setting};
use crate::present::report::gather::{Gain, Group};
use crate::present::report::trends::{Trend, Trends};
use crate::present::report::view::{View, drawn};

fn cells(gain: &Gain) -> Vec<Cell> {
    let Estimate { mean, ci95 } = gain.difference_mbps;
    let percent = estimate_text(gain.percent, 1);
    // Rounding in the chain can leave a difference that is sure but far too small to show.
    let is_clear = ci95.is_some_and(|ci95| mean.abs() > ci95.max(1e-6));
    vec![
        gain.pairs.to_string().into(),
        format!("{:.1}", gain.baseline_mbps).into(),
        estimate_text(Some(gain.difference_mbps), 1).into(),
        if is_clear { Cell::judged(percent, mean > 0.0) } else { percent.into() },
        format!("{:.0}", 100.0 * gain.share_won).into(),
    ]
}

pub fn add(page: &mut Page, view: &View) {
    let (layout, groups) = (view.layout, drawn(&view.groups));
    let gain = |setting: &Setting, group: Group| view.gathered.throughputs.gain(layout, setting, group);
    let has_gain = |setting: &Setting| groups.iter().any(|&group| gain(setting, group).is_some());
    let Some((axis, position)) = layout.baseline.filter(|_| choice::settings(&layout.shown).iter().any(has_gain))
    else {
        return;
    };
    // Unless it is the mechanism, the key that leads away from the baseline runs across each panel.
    let is_across = Some(axis) != layout.mechanism_axis && view.options.x.is_none();
    let arrangement = if is_across { view.arrangement.against(axis) } else { view.arrangement.clone() };
    let read = Box::new(|setting: &Setting, group| gain(setting, group)?.percent.map(Into::into));
    let trends = [Trend { axis: Axis::linear("gain in mean throughput (%)"), read }];
    let figure = Trends { title: "Paired gain over DCF", arrangement: &arrangement, groups: &groups, trends: &trends };
    let (picture, note) = figure.draw_bars(view);
    let caption = format!(
        "Each group of BSSs against the same BSSs in the same drops with {}, with 95% intervals from the paired drops. \
         The gain is the ratio of the two means, less one.{note}",
        layout.equations([(axis, position)])
    );
    page.heading("Gains over DCF");
    page.figure("gains", &picture, &caption);
    page.paragraph("A gain is shaded where the interval of the difference leaves out zero.");
    let header = ["paired drops", "under DCF (Mb/s)", "difference (Mb/s)", "gain (%)", "drops that gain (%)"];
    view.table(&view.groups, page, &header, |setting, group| Some(cells(&gain(setting, group)?)));
}
