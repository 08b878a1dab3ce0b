//! The delay and the misses of whole frames, where there is video.

use super::cells::{estimate_text, share_text};
use crate::analysis::stats::Metric::{FrameDelayP99Ms, FrameMissRatio};
use crate::present::figure::Page;
use crate::present::report::gather::Stats;
use crate::present::report::trends::{Trend, Trends};
use crate::present::report::view::{View, drawn};
use crate::study::Quantity;

pub const DELAY: &str = "p99 frame delay (ms)";
pub const MISSES: &str = "frame misses";

pub fn add(page: &mut Page, view: &View) {
    let has_frames = |stats: &Stats| stats.means[FrameDelayP99Ms].or(stats.means[FrameMissRatio]).is_some();
    let all = || view.gathered.stats.iter().filter(|(_, stats)| has_frames(stats));
    if all().next().is_none() {
        return;
    }
    page.heading("Frames");
    page.paragraph(
        "A frame, of video or a trace, is as late as its last packet, and misses its deadline if any of its packets does. Each \
         figure is the mean over the BSSs of a drop, with its 95% interval over the drops. The delay is over the \
         frames that arrived whole, so read it with the misses beside it, which need a deadline_ms.",
    );
    if view.has_trends() {
        let mut trends = vec![Trend::of(view, Quantity::Mean(FrameDelayP99Ms))];
        if all().any(|(_, stats)| stats.means[FrameMissRatio].is_some()) {
            let misses = Trend::of(view, Quantity::Mean(FrameMissRatio));
            trends.push(Trend { axis: misses.axis.between(0.0, 1.0), ..misses });
        }
        let figure =
            Trends { title: "Frames", arrangement: &view.arrangement, groups: &drawn(&view.groups), trends: &trends };
        let (picture, note) = figure.draw(view);
        page.figure("frames", &picture, &format!("A frame that lost a packet is a miss, and has no delay.{note}"));
    }
    view.table(&view.groups, page, &[DELAY, MISSES], |setting, group| {
        let means = view.stats(setting, group).filter(|stats| has_frames(stats))?.means;
        Some(vec![estimate_text(means[FrameDelayP99Ms], 2).into(), share_text(means[FrameMissRatio], 1.0, 4).into()])
    });
}
