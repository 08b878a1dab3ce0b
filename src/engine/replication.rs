//! Takes an engine through its warm-up and its measured time.

use std::time::{Duration, Instant};

use super::options::RunOptions;
use crate::analysis::stats::{BATCHES, Moments, Replication, Sample};
use crate::base::error::Result;
use crate::base::monitor::Monitor;
use crate::base::units::Time;

/// Called from any thread with the share of one replication that has just been done.
pub type Progress<'a> = &'a (dyn Fn(f64) + Sync);

pub const NO_PROGRESS: Progress = &|_| {};

#[derive(Clone, Copy, Debug)]
pub struct MeasuredTime {
    pub start: Time,
    pub end: Time,
}

impl MeasuredTime {
    pub const ALWAYS: MeasuredTime = MeasuredTime { start: Time::ZERO, end: Time::NEVER };

    pub fn new(options: &RunOptions) -> MeasuredTime {
        let start = Time::from_seconds(options.warmup_or_default_s());
        MeasuredTime { start, end: start + Time::from_seconds(options.duration_s) }
    }

    pub fn length(self) -> Time {
        self.end - self.start
    }

    pub fn contains(self, time: Time) -> bool {
        self.start <= time && time < self.end
    }

    pub fn overlap(self, from: Time, to: Time) -> Time {
        (to.min(self.end) - from.max(self.start)).max(Time::ZERO)
    }
}

/// An engine that has been told the measured time.
pub trait Measurable {
    /// Handles every event before `time`.
    fn advance_to(&mut self, time: Time) -> Result<()>;
    /// Called once, at the end of the warm-up.
    fn start_measuring(&mut self);
    /// The bits that each BSS has delivered in the measured time so far.
    fn delivered_bits(&self) -> Vec<f64>;
    /// Called at the end of the measured time.
    fn finish(self) -> Result<Replication>;
}

/// Advances an engine in strides that take a moment by the clock, and looks between them whether it is cancelled.
/// No result depends on where an engine stops.
struct Strides<'a> {
    now: Time,
    length: Time,
    end: Time,
    progress: Progress<'a>,
    monitor: &'a Monitor,
}

impl Strides<'_> {
    const QUICK: Duration = Duration::from_millis(20);

    fn advance(&mut self, engine: &mut impl Measurable, to: Time) -> Result<()> {
        while self.now < to {
            self.monitor.check()?;
            let (began, stop) = (Instant::now(), to.min(self.now + self.length));
            engine.advance_to(stop)?;
            (self.progress)((stop - self.now).ns() / self.end.ns());
            if began.elapsed() < Strides::QUICK {
                self.length = self.length.max((stop - self.now) * 2);
            }
            self.now = stop;
        }
        Ok(())
    }
}

pub fn measure(
    mut engine: impl Measurable,
    measured: MeasuredTime,
    progress: Progress,
    monitor: &Monitor,
) -> Result<Replication> {
    let edge = |batch: usize| measured.start + Time(measured.length().0 * batch as i64 / BATCHES as i64);
    let mut strides =
        Strides { now: Time::ZERO, length: Time::from_seconds(0.01), end: measured.end, progress, monitor };
    strides.advance(&mut engine, measured.start)?;
    engine.start_measuring();

    let batch_ns = measured.length().ns() / BATCHES as f64;
    let mut batches = vec![(0.0, [Moments::default(); 2]); engine.delivered_bits().len()];
    for batch in 0..BATCHES {
        strides.advance(&mut engine, edge(batch + 1))?;
        for ((bits_before, halves), bits) in batches.iter_mut().zip(engine.delivered_bits()) {
            halves[2 * batch / BATCHES].add((bits - *bits_before) / batch_ns * 1e3);
            *bits_before = bits;
        }
    }
    let samples = engine.finish()?.into_iter().zip(batches);
    Ok(samples.map(|(sample, (_, halves))| Sample { halves, ..sample }).collect())
}
