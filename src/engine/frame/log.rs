//! Puts trace records in time order. A frame is stamped with its start, but known only at its end.

use crate::base::units::Time;
use crate::engine::trace::Record;

#[derive(Default)]
pub struct Log {
    /// They span about one longest frame, however long the run.
    held: Vec<Record>,
}

impl Log {
    pub fn add(&mut self, records: Vec<Record>) {
        self.held.extend(records);
    }

    /// Hands on the records stamped before `time`, of which no more may come. Those of one time keep their order.
    pub fn release_before(&mut self, time: Time) -> impl Iterator<Item = Record> {
        self.held.sort_by_key(|record| record.time);
        self.held.drain(..self.held.partition_point(|record| record.time < time))
    }
}
