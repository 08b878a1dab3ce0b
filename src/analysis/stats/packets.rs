//! What became of some packets: how many were delivered, lost, late or left in the queue.

use serde::Serialize;

use super::metric::{Metric, PerMetric};

/// A queue that ends with this many packets has had some waiting, since so many do not all arrive in a run's last
/// moments.
const SURELY_WAITING: u64 = 10;

/// Counts over the measured time: `queued_at_start + arrived` is the sum of the other five.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Packets {
    pub queued_at_start: u64,
    pub arrived: u64,
    pub delivered: u64,
    pub lost_to_full_queue: u64,
    pub lost_at_retry_limit: u64,
    pub lost_at_lifetime: u64,
    pub queued_at_end: u64,
}

impl Packets {
    /// The names of the counts in CSV.
    pub const COLUMNS: [&str; 7] = [
        "packets_queued_at_start",
        "packets_arrived",
        "packets_delivered",
        "packets_lost_to_full_queue",
        "packets_lost_at_retry_limit",
        "packets_lost_at_lifetime",
        "packets_queued_at_end",
    ];

    pub fn counts(self) -> [u64; 7] {
        [
            self.queued_at_start,
            self.arrived,
            self.delivered,
            self.lost_to_full_queue,
            self.lost_at_retry_limit,
            self.lost_at_lifetime,
            self.queued_at_end,
        ]
    }

    pub fn from_counts(counts: [u64; 7]) -> Packets {
        let [
            queued_at_start,
            arrived,
            delivered,
            lost_to_full_queue,
            lost_at_retry_limit,
            lost_at_lifetime,
            queued_at_end,
        ] = counts;
        Packets {
            queued_at_start,
            arrived,
            delivered,
            lost_to_full_queue,
            lost_at_retry_limit,
            lost_at_lifetime,
            queued_at_end,
        }
    }

    pub fn lost(&self) -> u64 {
        self.lost_to_full_queue.saturating_add(self.lost_at_retry_limit).saturating_add(self.lost_at_lifetime)
    }

    /// Whether packets were there to deliver, and none was. A quiet link may simply have had none in time.
    pub fn are_stuck(&self) -> bool {
        self.delivered == 0 && (self.lost() > 0 || self.queued_at_start > 0 || self.queued_at_end >= SURELY_WAITING)
    }

    pub fn plus(self, other: Packets) -> Packets {
        let (ours, theirs) = (self.counts(), other.counts());
        Packets::from_counts(std::array::from_fn(|at| ours[at].saturating_add(theirs[at])))
    }

    /// The metrics of queues, given those of the delays.
    pub fn metrics(&self, deadlines: Deadlines, mut of_delays: PerMetric<f64>) -> PerMetric<f64> {
        let settled = self.lost() as f64 + self.delivered as f64;
        of_delays[Metric::LossRatio] = (settled > 0.0).then(|| self.lost() as f64 / settled);
        of_delays[Metric::DeadlineMissRatio] = deadlines.miss_ratio();
        of_delays
    }
}

/// Counts of the packets, or the frames, that have a deadline and whose fate is known.
#[derive(Clone, Copy, Default)]
pub struct Deadlines {
    judged: f64,
    missed: f64,
}

impl Deadlines {
    /// `late` of those delivered came after their deadline. Those `never_in_time` are lost, or past it in the queue.
    pub fn of(delivered: u64, late: u64, never_in_time: f64) -> Deadlines {
        Deadlines { judged: delivered as f64 + never_in_time, missed: late as f64 + never_in_time }
    }

    pub fn miss_ratio(self) -> Option<f64> {
        (self.judged > 0.0).then(|| self.missed / self.judged)
    }

    pub fn plus(self, other: Deadlines) -> Deadlines {
        Deadlines { judged: self.judged + other.judged, missed: self.missed + other.missed }
    }
}
