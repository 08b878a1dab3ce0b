//! When the full packets of a Poisson or periodic source arrive, and for which of its flows.

use std::ops::Range;

use rand::RngExt;
use rand_distr::{Distribution, Exp1, Poisson};

use crate::base::random::{Seed, Stream};
use crate::base::units::Time;
use crate::scenario::traffic::{Arrivals, Load};

pub struct ArrivalProcess {
    /// Its own, so that every mechanism faces the same packets.
    stream: Stream,
    is_periodic: bool,
    mean_gap_ns: f64,
    /// Unrounded, so that a period that is no whole number of nanoseconds does not drift.
    next_ns: f64,
    /// `NEVER` once the source has stopped.
    next: Time,
    stop: Time,
}

impl ArrivalProcess {
    pub fn new(load: &Load, payload_bits: u32, active: Range<Time>, seed: Seed) -> ArrivalProcess {
        let mut stream = seed.named("arrivals").stream();
        let mean_gap_ns = (f64::from(payload_bits) / load.load_mbps.unwrap_or(0.0) * 1e3).min(1e100);
        let is_periodic = load.arrivals == Arrivals::Periodic;
        let phase: f64 = if is_periodic { stream.random() } else { Exp1.sample(&mut stream) };
        let mut process =
            ArrivalProcess { stream, is_periodic, mean_gap_ns, next_ns: 0.0, next: Time::ZERO, stop: active.end };
        process.move_to(active.start.ns() + phase * mean_gap_ns);
        process
    }

    #[inline]
    pub fn next_arrival(&self) -> Time {
        self.next
    }

    /// Moves past the next arrival, and returns which of `flows` it is for.
    #[inline]
    pub fn take(&mut self, flows: usize) -> usize {
        self.pass_gap();
        if flows == 1 { 0 } else { self.stream.random_range(0..flows as u32) as usize }
    }

    /// Moves past all arrivals up to `now` in one step, however many they are, and counts them.
    pub fn skip_to(&mut self, now: Time) -> u64 {
        if self.next_arrival() > now {
            return 0;
        }
        let now = now.min(self.stop - Time(1));
        let gaps = (now.ns() - self.next_ns).max(0.0) / self.mean_gap_ns;
        let further = if self.is_periodic {
            self.next_ns += gaps.floor() * self.mean_gap_ns;
            gaps.floor()
        } else {
            self.next_ns = self.next_ns.max(now.ns());
            Poisson::new(gaps).map_or(gaps, |count| count.sample(&mut self.stream))
        };
        self.pass_gap();
        1 + further as u64
    }

    #[inline]
    fn pass_gap(&mut self) {
        let gap_ns = self.mean_gap_ns * if self.is_periodic { 1.0 } else { Exp1.sample(&mut self.stream) };
        self.move_to(self.next_ns + gap_ns);
    }

    #[inline]
    fn move_to(&mut self, next_ns: f64) {
        self.next_ns = next_ns;
        self.next = Some(Time::from_ns(next_ns)).filter(|&next| next < self.stop).unwrap_or(Time::NEVER);
    }
}
