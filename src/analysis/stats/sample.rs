//! What one replication measured.

use super::delay::Delays;
use super::estimate::Moments;
use super::frames::FrameCounts;
use super::metric::PerMetric;
use super::packets::Packets;
use super::tally::Tally;

/// The measured time is cut into this many batches, whose throughputs show the noise within a run.
pub const BATCHES: usize = 20;

/// A sample for each BSS.
pub type Replication = Vec<Sample>;

#[derive(Clone, Debug, Default)]
pub struct Sample {
    pub metrics: PerMetric<f64>,
    pub attempts: u64,
    /// The attempts whose first frame got no answer.
    pub unanswered: u64,
    /// The SR TXOPs that started, and those for which the ignored TXOP left no room.
    pub sr_txops: u64,
    pub sr_misfits: u64,
    /// Set for a BSS with a queue.
    pub packets: Option<Packets>,
    /// Set for a BSS with traffic in frames.
    pub frames: Option<FrameCounts>,
    /// The longest time for which the queue did not catch up, over the measured time.
    pub longest_backlog_share: f64,
    /// The delays of this replication, and of any later ones that were [joined](join) to it.
    pub delays: Option<Box<Delays>>,
    /// The throughputs in Mb/s of the batches in the first half of the measured time, and in the second.
    pub halves: [Moments; 2],
    /// The samples of its flows in the network's order, if they are asked for.
    pub flows: Vec<FlowSample>,
}

#[derive(Clone, Debug)]
pub struct FlowSample {
    pub metrics: PerMetric<f64>,
    pub attempts: u64,
    pub packets: Option<Packets>,
}

/// What became of a BSS's packets.
pub struct QueueSample {
    pub metrics: PerMetric<f64>,
    pub packets: Packets,
    pub frames: Option<FrameCounts>,
    pub delays: Box<Delays>,
    pub longest_backlog_share: f64,
    /// The metrics and counts of each of its flows that has a load.
    pub flows: Vec<Option<(PerMetric<f64>, Packets)>>,
}

impl Sample {
    /// The sample of a BSS, from the tallies of its flows. `busy_ns` is its airtime, if their TXOPs can overlap.
    pub fn of_flows(tallies: &[Tally], busy_ns: Option<f64>, measured_ns: f64, per_flow: bool) -> Sample {
        let (sum, attempts) =
            (Tally::sum(tallies), |tally: &Tally| tally.judged_attempts().all + tally.unjudged_attempts);
        let flow = |tally: &Tally| FlowSample {
            metrics: tally.metrics(None, measured_ns),
            attempts: attempts(tally),
            packets: None,
        };
        Sample {
            metrics: sum.metrics(busy_ns, measured_ns),
            attempts: attempts(&sum),
            unanswered: sum.judged_attempts().failed,
            sr_txops: sum.sr_chances.all - sum.sr_chances.failed,
            sr_misfits: sum.sr_chances.failed,
            flows: tallies.iter().filter(|_| per_flow).map(flow).collect(),
            ..Sample::default()
        }
    }

    pub fn with_queues(mut self, of_queues: Option<QueueSample>) -> Sample {
        let Some(QueueSample { metrics, packets, frames, delays, longest_backlog_share, flows }) = of_queues else {
            return self;
        };
        for (flow, of_queue) in self.flows.iter_mut().zip(flows) {
            if let Some((metrics, packets)) = of_queue {
                (flow.metrics, flow.packets) = (flow.metrics.or(&metrics), Some(packets));
            }
        }
        Sample {
            metrics: self.metrics.or(&metrics),
            packets: Some(packets),
            frames,
            delays: Some(delays),
            longest_backlog_share,
            ..self
        }
    }
}

/// Appends replications. Their histograms of delay move into the first one, so that memory stays flat.
pub fn join(mut earlier: Vec<Replication>, later: Vec<Replication>) -> Vec<Replication> {
    for mut replication in later {
        for (pool, sample) in earlier.first_mut().into_iter().flatten().zip(&mut replication) {
            if let Some((pool, delays)) = pool.delays.as_mut().zip(sample.delays.take()) {
                pool.absorb(&delays);
            }
        }
        earlier.push(replication);
    }
    earlier
}
