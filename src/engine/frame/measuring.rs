//! A frame engine on its way through one replication, with the observer of its trace.

use super::engine::Engine;
use super::log::Log;
use crate::analysis::stats::Replication;
use crate::base::error::Result;
use crate::base::units::Time;
use crate::engine::replication::{Measurable, MeasuredTime};
use crate::engine::trace::Observer;

pub struct Measuring<'a, O> {
    engine: Engine,
    measured: MeasuredTime,
    per_flow: bool,
    observer: &'a mut O,
    log: Log,
    /// The trace stops here, once that is known.
    trace_end: Time,
}

impl<'a, O: Observer> Measuring<'a, O> {
    /// The engine must be traced if the observer listens.
    pub fn new(mut engine: Engine, measured: MeasuredTime, per_flow: bool, observer: &'a mut O) -> Measuring<'a, O> {
        engine.tally_within(measured);
        Measuring { engine, measured, per_flow, observer, log: Log::default(), trace_end: Time::NEVER }
    }
}

impl<O: Observer> Measurable for Measuring<'_, O> {
    fn advance_to(&mut self, time: Time) -> Result<()> {
        // The groups go in short steps, so that their records can be merged without holding many.
        let lag = self.engine.plan().longest_lag;
        while O::LISTENS && self.engine.now() < time {
            let stop = (self.engine.next_event() + lag).min(time);
            self.engine.advance_to(stop)?;
            self.log.add(self.engine.take_records());
            self.log.release_before((stop - lag).min(self.trace_end)).for_each(|record| self.observer.observe(record));
        }
        self.engine.advance_to(time)
    }

    // A TXOP needs nothing here: it is counted when it ends, by its overlap with the measured time.
    fn start_measuring(&mut self) {
        self.engine.start_measuring(self.per_flow);
    }

    fn delivered_bits(&self) -> Vec<f64> {
        self.engine.delivered_bits()
    }

    fn finish(mut self) -> Result<Replication> {
        assert_eq!(self.engine.now(), self.measured.end);
        let of_queues = self.engine.stop_measuring();
        // A TXOP that straddles the end counts in proportion, so its outcome must be known.
        self.trace_end = self.engine.end_of_txops() + Time(1);
        self.advance_to(self.trace_end)?;
        if O::LISTENS {
            // The trace runs to that point too, with the frames that are still on the air there.
            self.advance_to(self.trace_end + self.engine.plan().longest_lag)?;
        }
        Ok(self.engine.into_samples(of_queues, self.per_flow))
    }
}
