//! The random choices of an AP: backoff counters, and which station to serve.

use rand::RngExt;

use crate::random::{Seed, Stream};

pub struct Dice {
    pub stream: Stream,
    alpha: f64,
    /// More slots than the run has.
    endless_slots: i64,
    /// Counters to give in place of random ones.
    #[cfg(test)]
    pub script: std::collections::VecDeque<i64>,
}

impl Dice {
    pub fn new(seed: Seed, alpha: f64, endless_slots: i64) -> Dice {
        Dice {
            stream: seed.named("access").stream(),
            alpha,
            endless_slots,
            #[cfg(test)]
            script: Default::default(),
        }
    }

    /// The slots until the AP starts. A counter that expires without data is drawn again and examined
    /// at the same boundary, so the draws up to the one that finds data simply add.
    #[inline(always)]
    pub fn counter(&mut self, cw: u32) -> i64 {
        #[cfg(test)]
        if let Some(slots) = self.script.pop_front() {
            return slots;
        }
        if self.alpha == 0.0 {
            return self.endless_slots;
        }
        let mut slots = 0;
        loop {
            slots += i64::from(self.stream.random_range(0..cw));
            if self.alpha == 1.0 || slots >= self.endless_slots || self.stream.random::<f64>() < self.alpha {
                return slots;
            }
        }
    }

    /// One of `count` stations, from 0.
    #[inline]
    pub fn station(&mut self, count: usize) -> usize {
        if count == 1 { 0 } else { self.stream.random_range(0..count as u32) as usize }
    }
}
