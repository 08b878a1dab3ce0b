//! Delay and loss. A packet that was never delivered has no delay, so here it counts as an endless one.

use super::demands::Demand;
use super::tail::Tail;
use crate::analysis::stats::{Estimate, Metric, Moments, Sketch};
use crate::study::Row;

/// This stands for infinity, between which and a number no quantile could be interpolated.
const ENDLESS_MS: f64 = 1e200;
/// Beyond this loss, the 99th percentile of all of a BSS's packets is a lost one.
const MOST_LOSS: f64 = 0.01;

#[derive(Default)]
pub struct QueueTally {
    mean_ms: Moments,
    p99_ms: Sketch,
    tail: Tail,
    loss: Moments,
    misses: Moments,
    endless: Moments,
}

/// Delays may be infinite. They pool all BSSs, since the median BSS does well while nearly half starve.
pub struct QueueStats {
    pub mean_ms: f64,
    pub p99_ms: f64,
    /// The p99 of the BSS at the 90th percentile.
    pub worst_tenth_p99_ms: f64,
    pub tail: Tail,
    pub loss: Estimate,
    pub misses: Option<Estimate>,
    pub share_endless: f64,
}

impl QueueTally {
    pub fn add_drop<'a>(&mut self, bss: impl Iterator<Item = (&'a Row, &'a Demand)>) {
        let (mut losses, mut misses) = (Moments::default(), Moments::default());
        // A BSS that had nothing to deliver says nothing about delay or loss.
        let tried = bss.filter(|(row, demand)| row.metrics[Metric::DelayMeanMs].is_some() || demand.is_stuck(row));
        for metrics in tried.map(|(row, _)| &row.metrics) {
            let loss = metrics[Metric::DelayMeanMs].and(metrics[Metric::LossRatio]).unwrap_or(1.0);
            self.mean_ms.add(metrics[Metric::DelayMeanMs].unwrap_or(ENDLESS_MS));
            self.p99_ms.add(metrics[Metric::DelayP99Ms].filter(|_| loss <= MOST_LOSS).unwrap_or(ENDLESS_MS));
            let [p50, p99, p999] =
                [Metric::DelayP50Ms, Metric::DelayP99Ms, Metric::DelayP999Ms].map(|metric| metrics[metric]);
            self.tail.add(p50.zip(p99).zip(p999).map(|((p50, p99), p999)| [p50, p99, p999]), loss);
            self.endless.add(f64::from(loss > MOST_LOSS));
            losses.add(metrics[Metric::LossRatio].unwrap_or(0.0));
            misses.extend(metrics[Metric::DeadlineMissRatio]);
        }
        self.loss.extend((losses.count > 0).then_some(losses.mean));
        self.misses.extend((misses.count > 0).then_some(misses.mean));
    }

    pub fn finish(&self) -> Option<QueueStats> {
        let or_endless = |ms: Option<f64>| ms.filter(|&ms| ms < ENDLESS_MS.sqrt()).unwrap_or(f64::INFINITY);
        let loss = self.loss.estimate()?;
        Some(QueueStats {
            loss,
            mean_ms: or_endless((loss.mean <= MOST_LOSS).then_some(self.mean_ms.mean)),
            p99_ms: self.tail.exceeded_by(MOST_LOSS),
            worst_tenth_p99_ms: or_endless(self.p99_ms.quantiles([0.9]).map(|[ms]| ms)),
            tail: self.tail.clone(),
            misses: self.misses.estimate(),
            share_endless: self.endless.mean,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::stats::PerMetric;
    use crate::scenario::settings::Mechanism;
    use crate::study::Method;

    /// Tallies one drop, from each BSS's delay and loss.
    fn stats(bss: &[(Option<f64>, Option<f64>)]) -> QueueStats {
        let row = |&(delay_ms, loss): &(Option<f64>, Option<f64>)| Row {
            engine: Method::Chain,
            bss: String::new(),
            mechanism: Mechanism::Dcf,
            station_m: [0.0; 2],
            metrics: PerMetric::from_fn(|metric| if metric == Metric::LossRatio { loss } else { delay_ms }),
            error: None,
            attempts: None,
            noise_mbps: None,
            packets: None,
            warnings: Default::default(),
        };
        let mut tally = QueueTally::default();
        tally.add_drop(
            Vec::from_iter(bss.iter().map(row)).iter().map(|row| (row, &Demand { mbps: 1.0, packets: Some(1e3) })),
        );
        tally.finish().unwrap()
    }

    #[test]
    fn starving_a_bss_or_losing_its_packets_never_lowers_a_delay() {
        let served = |ms| (Some(ms), Some(0.0));
        let fair = stats(&[served(1.0), served(5.0), served(9.0)]);
        assert!(fair.mean_ms == 5.0 && (fair.p99_ms / 9.0 - 1.0).abs() < 0.08);
        for harmed in [(None, None), (None, Some(1.0)), (Some(0.1), Some(0.3))] {
            let one = stats(&[served(1.0), served(5.0), harmed]);
            assert_eq!((one.mean_ms, one.p99_ms), (f64::INFINITY, f64::INFINITY));
            assert!(one.tail.line([1.0, 100.0], 0.001).iter().all(|point| point.y.value > 0.099));
        }
        assert!(stats(&[served(1.0), served(1.0), served(500.0)]).p99_ms > 450.0);
    }
}
