//! What became of the frames of some video streams.

use super::delay::Delays;
use super::metric::{Metric, PerMetric};
use super::packets::Deadlines;
use crate::base::units::Time;

/// The share of the frames that `frame_delay_p99_ms` leaves above it.
pub const FRAME_TAIL: f64 = 0.01;

/// Counts of frames over the measured time. A frame is lost if any of its packets is.
#[derive(Clone, Copy, Debug, Default)]
pub struct FrameCounts {
    pub delivered: u64,
    pub lost: u64,
}

pub struct FrameSample {
    pub counts: FrameCounts,
    pub deadlines: Deadlines,
    pub delays: Delays<u32>,
    /// The ages of the frames that are still waiting.
    pub ages: Vec<Time>,
}

impl FrameSample {
    pub fn plus(self, others: Option<FrameSample>) -> FrameSample {
        let Some(mut all) = others else { return self };
        all.counts.delivered += self.counts.delivered;
        all.counts.lost += self.counts.lost;
        all.deadlines = all.deadlines.plus(self.deadlines);
        all.delays.absorb(&self.delays);
        all.ages.extend(self.ages);
        all
    }

    pub fn metrics(&self) -> PerMetric<f64> {
        let mut metrics = PerMetric::default();
        metrics[Metric::FrameDelayP99Ms] = self.delays.metrics(self.ages.iter().copied())[Metric::DelayP99Ms];
        metrics[Metric::FrameMissRatio] = self.deadlines.miss_ratio();
        metrics
    }
}
