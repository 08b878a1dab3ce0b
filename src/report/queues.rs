//! Delay and loss. A packet that was never delivered has no delay, so here it counts as an endless one.

use super::distributions::MOST_SETTINGS;
use super::gather::{Group, Stats};
use super::layout::{self, Setting};
use super::trends::{self, Quantity};
use super::view::{View, columns_for, estimate_text};
use crate::figure::{Axis, Figure, Page, Panel, Plot, Point};
use crate::stats::{Estimate, Metric, Moments, QUANTILE_TAILS, Sketch};
use crate::study::Row;

/// Stands for infinity, between which and a number no quantile could be interpolated.
const ENDLESS_MS: f64 = 1e200;
/// Beyond this loss, the 99th percentile of all of a BSS's packets is a lost one.
const MOST_LOSS: f64 = 0.01;

#[derive(Default)]
pub struct QueueTally {
    mean_ms: Sketch,
    p99_ms: Sketch,
    /// Of the delivered packets, at each of `QUANTILE_TAILS`.
    quantiles_ms: [Sketch; QUANTILE_TAILS.len()],
    loss: Moments,
    misses: Moments,
    endless: Moments,
}

/// Delays are those of the median BSS, and may be infinite.
pub struct QueueStats {
    mean_ms: f64,
    p99_ms: f64,
    /// Of the BSS at the 90th percentile, since a median hides a starved minority.
    worst_tenth_p99_ms: f64,
    quantiles_ms: [f64; QUANTILE_TAILS.len()],
    loss: Estimate,
    misses: Option<Estimate>,
    share_endless: f64,
}

impl QueueTally {
    pub fn add_drop<'a>(&mut self, rows: impl Iterator<Item = &'a Row>) {
        let (mut losses, mut misses) = (Moments::default(), Moments::default());
        for metrics in rows.map(|row| &row.metrics) {
            let loss = metrics[Metric::DelayMeanMs].and(metrics[Metric::LossRatio]).unwrap_or(1.0);
            let delay_ms = |metric: Metric| metrics[metric].filter(|_| loss <= MOST_LOSS).unwrap_or(ENDLESS_MS);
            self.mean_ms.add(delay_ms(Metric::DelayMeanMs));
            self.p99_ms.add(delay_ms(Metric::DelayP99Ms));
            for (sketch, (metric, _)) in self.quantiles_ms.iter_mut().zip(QUANTILE_TAILS) {
                sketch.add(metrics[metric].unwrap_or(ENDLESS_MS));
            }
            self.endless.add(f64::from(loss > MOST_LOSS));
            losses.add(loss);
            misses.extend(metrics[Metric::DeadlineMissRatio]);
        }
        self.loss.extend((losses.count > 0).then_some(losses.mean));
        self.misses.extend((misses.count > 0).then_some(misses.mean));
    }

    pub fn finish(&self) -> Option<QueueStats> {
        let quantile = |sketch: &Sketch, share: f64| match sketch.quantiles([share]) {
            Some([ms]) if ms < ENDLESS_MS.sqrt() => ms,
            _ => f64::INFINITY,
        };
        let median = |sketch: &Sketch| quantile(sketch, 0.5);
        Some(QueueStats {
            loss: self.loss.estimate()?,
            mean_ms: median(&self.mean_ms),
            p99_ms: median(&self.p99_ms),
            worst_tenth_p99_ms: quantile(&self.p99_ms, 0.9),
            quantiles_ms: self.quantiles_ms.each_ref().map(median),
            misses: self.misses.estimate(),
            share_endless: self.endless.mean,
        })
    }
}

impl QueueStats {
    /// The share of packets later than each quantile. It never falls below the loss.
    fn tail(&self, [least_ms, greatest_ms]: [f64; 2]) -> Vec<Point> {
        let loss = self.loss.mean;
        let point = |(&ms, (_, tail)): (&f64, (Metric, f64))| Point::new(ms, loss + (1.0 - loss) * tail);
        match self.quantiles_ms[0].is_finite() {
            true => self.quantiles_ms.iter().zip(QUANTILE_TAILS).map(point).collect(),
            false => vec![Point::new(least_ms, loss), Point::new(greatest_ms, loss)],
        }
    }
}

pub fn add(page: &mut Page, view: &View) {
    let all = || view.gathered.stats.iter().filter_map(|(key, stats)| Some((key.1, stats.queues.as_ref()?)));
    let groups: Vec<Group> = view.drawn.iter().copied().filter(|&group| all().any(|found| found.0 == group)).collect();
    if groups.is_empty() {
        return;
    }
    let delays_ms = all().flat_map(|(_, queues)| {
        queues.quantiles_ms.into_iter().chain([queues.mean_ms, queues.p99_ms, queues.worst_tenth_p99_ms])
    });
    let finite = delays_ms.filter(|ms| ms.is_finite() && *ms > 0.0).map(|ms| [ms, ms]);
    let range_ms = finite.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).unwrap_or([1.0, 10.0]);

    page.heading("Delay and loss");
    if let Some(&axis) = view.layout.numeric().first() {
        add_trends(page, view, axis, &groups, range_ms[1], all().any(|(_, queues)| queues.misses.is_some()));
    }
    add_tails(page, view, &groups, range_ms);
    let header = ["mean delay (ms)", "p99 delay (ms)", "BSSs counted as endless (%)", "loss", "deadline misses"];
    page.paragraph("Delays are those of the median BSS, with ∞ for a BSS that delivered nothing or lost over 1%.");
    view.table(page, &header, |setting, group| {
        let queues = view.stats(setting, group)?.queues.as_ref()?;
        let [mean, p99] =
            [queues.mean_ms, queues.p99_ms].map(|ms| if ms.is_finite() { format!("{ms:.3}") } else { "∞".into() });
        let [loss, misses] = [Some(queues.loss), queues.misses].map(|ratio| estimate_text(ratio, 4));
        Some([mean, p99, format!("{:.1}", 100.0 * queues.share_endless), loss, misses].map(Into::into).into())
    });
}

fn add_trends(page: &mut Page, view: &View, axis: usize, groups: &[Group], greatest_ms: f64, has_deadline: bool) {
    let ceiling_ms = 10f64.powf((3.0 * greatest_ms).log10().ceil());
    let delay = |label: &str, of: fn(&QueueStats) -> f64| {
        let capped =
            move |stats: &Stats| Some(Estimate { mean: of(stats.queues.as_ref()?).min(ceiling_ms), ci95: None });
        Quantity::new(Axis { endless_at: Some(ceiling_ms), ..Axis::log(label) }, capped)
    };
    let mut quantities = vec![
        delay("mean delay, median BSS (ms)", |queues| queues.mean_ms),
        delay("p99 delay, median BSS (ms)", |queues| queues.p99_ms),
        delay("p99 delay, 90th-percentile BSS (ms)", |queues| queues.worst_tenth_p99_ms),
        Quantity::new(Axis::linear("share of packets lost"), |stats| Some(stats.queues.as_ref()?.loss)),
    ];
    if has_deadline {
        quantities.push(Quantity::new(Axis::linear("share of BSSs counted as endless"), |stats| {
            Some(Estimate { mean: stats.queues.as_ref()?.share_endless, ci95: None })
        }));
        quantities
            .push(Quantity::new(Axis::linear("share that miss the deadline"), |stats| stats.queues.as_ref()?.misses));
    }
    let (mut figure, note) = trends::figure(view, "Delay and loss", axis, groups, &quantities);
    for panel in &mut figure.panels {
        let Plot::Lines { series, .. } = &panel.plot else { continue };
        if panel.y.is_log && series.iter().flat_map(|series| &series.data).any(|point| point.y == ceiling_ms) {
            panel.references.push(("endless delay".into(), ceiling_ms));
        }
    }
    let caption = format!(
        "Delays are ranked across all BSSs of all drops. A BSS that delivered nothing, or lost over 1% of its packets, \
         counts as endless, so that dropping packets does not pass for speed; an endless delay is drawn on the dashed \
         line. Loss and misses are means with 95% intervals, and a BSS that delivered nothing counts as losing all.{note}"
    );
    page.figure("delay", &figure, &caption);
}

fn add_tails(page: &mut Page, view: &View, groups: &[Group], range_ms: [f64; 2]) {
    let settings = layout::settings(&layout::thin(&view.layout.shown, MOST_SETTINGS));
    let panel = |setting: &Setting| {
        let line =
            |&group: &Group| Some(view.key(group).with(view.stats(setting, group)?.queues.as_ref()?.tail(range_ms)));
        let plot = Plot::Lines { series: groups.iter().filter_map(line).collect(), markers: true };
        let share = Axis::log("share of packets later").between(0.001, 1.0);
        Panel::new(view.layout.title(setting, None), Axis::log("delay (ms)"), share, plot)
    };
    let figure =
        Figure::new("The tail of the delay", columns_for(settings.len()), settings.iter().map(panel).collect());
    let caption = format!(
        "The markers are the p50, p99 and p99.9 delays of the median BSS, with BSSs that delivered nothing counted as \
         endless. Lost packets are later than any delay, so each tail is floored at the mean loss ratio, and it is flat \
         where most BSSs delivered nothing.{}",
        view.layout.subset_note(settings.len())
    );
    page.figure("delay-tail", &figure, &caption);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::settings::Mechanism;
    use crate::stats::PerMetric;
    use crate::study::Method;

    /// From each BSS's delay and loss.
    fn stats(bss: &[(Option<f64>, Option<f64>)]) -> QueueStats {
        let row = |&(delay_ms, loss): &(Option<f64>, Option<f64>)| Row {
            engine: Method::Chain,
            bss: String::new(),
            mechanism: Mechanism::Dcf,
            station_m: [0.0; 2],
            metrics: PerMetric::from_fn(|metric| if metric == Metric::LossRatio { loss } else { delay_ms }),
            error: None,
        };
        let mut tally = QueueTally::default();
        tally.add_drop(Vec::from_iter(bss.iter().map(row)).iter());
        tally.finish().unwrap()
    }

    #[test]
    fn starving_a_bss_or_losing_its_packets_never_lowers_a_delay() {
        let served = |ms| (Some(ms), Some(0.0));
        assert_eq!(stats(&[served(1.0), served(5.0), served(9.0)]).p99_ms, 5.0);
        for harmed in [(None, None), (None, Some(1.0)), (Some(0.1), Some(0.3))] {
            let one = stats(&[served(1.0), served(5.0), harmed]);
            assert_eq!((one.mean_ms, one.p99_ms), (5.0, 5.0));
            let most = stats(&[served(1.0), harmed, harmed]);
            assert_eq!((most.mean_ms, most.p99_ms), (f64::INFINITY, f64::INFINITY));
            assert!(most.tail([1.0, 2.0]).iter().all(|point| point.y > 0.199));
        }
    }
}
