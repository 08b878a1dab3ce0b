//! Delay and loss, against the key on x and as the tail of the delay.

use super::cells::{delay_text, share_text};
use crate::analysis::stats::Metric::{DeadlineMissRatio, DelayMeanMs, DelayP99Ms, LossRatio};
use crate::present::figure::{Axis, Page, Panel};
use crate::present::report::choice::Setting;
use crate::present::report::gather::QueueStats;
use crate::present::report::selection::{Selection, columns_for};
use crate::present::report::trends::{Trend, Trends};
use crate::present::report::view::{View, drawn};

const LEAST_SHARE_DRAWN: f64 = 0.001;
const MOST_TAILS: usize = 12;

fn all_queues<'a>(view: &View<'a>) -> impl Iterator<Item = &'a QueueStats> {
    view.gathered.stats.values().filter_map(|stats| stats.queues.as_ref())
}

pub fn add(page: &mut Page, view: &View) {
    if all_queues(view).next().is_none() {
        return;
    }
    page.heading("Delay and loss");
    if view.has_trends() {
        add_trends(page, view);
    }
    add_tails(page, view);
    let header = ["mean delay (ms)", "p99 delay (ms)", "BSSs counted as endless (%)", "loss", "deadline misses"];
    page.paragraph("Delays are over all BSSs, with ∞ where over 1% of the packets are lost. The p99 is interpolated.");
    view.table(&view.groups, page, &header, |setting, group| {
        let queues = view.stats(setting, group)?.queues.as_ref()?;
        let [mean, p99] = [queues.mean_ms, queues.p99_ms].map(|ms| delay_text(ms, 2));
        let [loss, misses] = [Some(queues.loss), queues.misses].map(|ratio| share_text(ratio, 1.0, 4));
        Some([mean, p99, format!("{:.1}", 100.0 * queues.share_endless), loss, misses].map(Into::into).into())
    });
}

fn add_trends(page: &mut Page, view: &View) {
    let words = &view.layout.words;
    let share = |label: String| Axis::linear(label).between(0.0, 1.0);
    let delay = |label: String, of: fn(&QueueStats) -> f64| {
        Trend::new(view, Axis::log(label), move |stats| stats.queues.as_ref().map(of))
    };
    // Loss stands beside delay in the first figure, so that neither is read alone.
    let mut main = vec![
        delay(words.metric(DelayP99Ms), |queues| queues.p99_ms),
        Trend::new(view, share(words.metric(LossRatio)), |stats| Some(stats.queues.as_ref()?.loss)),
    ];
    if all_queues(view).any(|queues| queues.misses.is_some()) {
        main.push(Trend::new(view, share(words.metric(DeadlineMissRatio)), |stats| stats.queues.as_ref()?.misses));
    }
    let spread = vec![
        delay(words.metric(DelayMeanMs), |queues| queues.mean_ms),
        delay("p99 delay, 90th-percentile BSS (ms)".into(), |queues| queues.worst_tenth_p99_ms),
        Trend::new(view, share("share of BSSs that lose over 1%".into()), |stats| {
            Some(stats.queues.as_ref()?.share_endless)
        }),
    ];
    let main_caption = "The p99 is that of the tail below, over all BSSs of all drops. It is marked as lost where over 1% \
        of the packets never arrive, so that dropping packets does not pass for speed. Loss and misses are means with \
        95% intervals. The packets of a BSS that delivered none of them count as never arriving.";
    let spread_caption =
        "The mean is marked as lost where over 1% of all packets never arrive, or some BSS delivered none of its own.";
    for (name, title, trends, caption) in
        [("delay", "Delay and loss", main, main_caption), ("delay-spread", "Delay across BSSs", spread, spread_caption)]
    {
        let figure = Trends { title, arrangement: &view.arrangement, groups: &drawn(&view.groups), trends: &trends };
        let (picture, note) = figure.draw(view);
        page.figure(name, &picture, &format!("{caption}{note}"));
    }
}

/// The whole decades that hold every tail, from its median to where it ends or levels off.
fn tail_range_ms(view: &View) -> [f64; 2] {
    let delays_ms = all_queues(view).flat_map(|queues| {
        [0.5, queues.tail.share_endless() + LEAST_SHARE_DRAWN].map(|share| queues.tail.exceeded_by(share))
    });
    let finite = delays_ms.filter(|ms| ms.is_finite() && *ms > 0.0).map(|ms| [ms, ms]);
    let [least_ms, greatest_ms] = finite.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).unwrap_or([1.0, 10.0]);
    [libm::log10(least_ms).floor(), libm::log10(1.5 * greatest_ms).ceil()].map(libm::exp10)
}

fn add_tails(page: &mut Page, view: &View) {
    let (range_ms, queues) =
        (tail_range_ms(view), |setting: &Setting, group| view.stats(setting, group)?.queues.as_ref());
    let has_queues = |setting: &Setting, group| queues(setting, group).is_some();
    let selection =
        Selection::new(view, view.arrangement.without_x(view.layout), &drawn(&view.groups), MOST_TAILS, has_queues);
    let panel = |place: &Setting| {
        let plot = selection
            .curves(place, |setting, group| Some(queues(setting, group)?.tail.line(range_ms, LEAST_SHARE_DRAWN)));
        let share = Axis::log("share of packets later").between(LEAST_SHARE_DRAWN, 1.0);
        Panel::new(selection.title(place), Axis::log("delay (ms)").between(range_ms[0], range_ms[1]), share, plot)
    };
    let panels = Vec::from_iter(selection.places().iter().map(panel));
    let caption = format!(
        "Over all BSSs of all drops, interpolated between the p50, p99 and p99.9 of each. Lost packets are later than \
         any delay, so a tail levels off at the loss ratio.{}",
        selection.note
    );
    page.figure("delay-tail", &selection.draw("The tail of the delay", columns_for(panels.len()), panels), &caption);
}
