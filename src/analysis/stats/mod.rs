//! Metrics, their intervals, and the results that hold them.
//!
//! An engine adds to a [`Tally`], and to the counts and delays of its packets. Those become a [`Sample`] for each BSS,
//! and a [`Replication`] is one run's samples. [`Results`] holds the means and intervals over the replications.
//! `equivalence` judges them against the chain, and `percentile` and `sketch` serve the many drops of a study.

mod access_delay;
mod delay;
mod equivalence;
mod estimate;
mod frames;
mod metric;
mod packets;
mod percentile;
mod results;
mod sample;
mod sketch;
mod tally;

pub use access_delay::AccessDelays;
pub use delay::{Delays, QUANTILE_RESOLUTION, QUANTILE_TAILS};
pub use equivalence::{Evidence, REPLICATIONS_TO_DISAGREE, Tails, Verdict};
pub use estimate::{Estimate, Moments, student_quantile};
pub use frames::{FRAME_TAIL, FrameCounts, FrameSample};
pub use metric::{Metric, PerMetric};
pub use packets::{Deadlines, Packets};
pub use percentile::{ByDrop, Percentile};
pub use results::{BssResults, FlowResults, Results, RunFacts, Subject, Totals};
pub use sample::{BATCHES, QueueSample, Replication, Sample, join};
pub use sketch::Sketch;
pub use tally::{Airtime, LinkQuality, Tally};
