//! What every other module stands on: typed units, the tree of seeded streams, errors and warnings, the limits on input,
//! and progress and cancelling.

pub mod error;
pub mod limits;
pub mod monitor;
pub mod random;
pub mod units;
pub mod warning;
