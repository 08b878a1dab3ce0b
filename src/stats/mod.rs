//! Metrics, their intervals, and the results that hold them.

mod estimate;
mod metric;
mod results;
mod tally;

pub use estimate::{Estimate, Moments};
pub use metric::{Metric, PerMetric};
pub use results::{BssResults, Results, Warning};
pub use tally::Tally;
