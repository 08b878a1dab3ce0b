//! A contender's random stream, and the backoff counters that it draws from that.

use rand::RngExt;
use rand_distr::{Distribution, Exp1, StandardNormal};

use crate::base::random::{Seed, Stream};
use crate::base::units::Time;

/// After this many counters in a row without data, the rest are drawn as one sum.
const MOST_SINGLE_DRAWS: u32 = 4096;

pub struct Draws {
    pub stream: Stream,
    alpha: f64,
    /// A counter this long outlasts any run.
    endless_slots: i64,
    /// Counters to give in place of random ones.
    #[cfg(test)]
    pub script: std::collections::VecDeque<i64>,
}

impl Draws {
    /// `alpha` must be above 0.
    pub fn new(seed: Seed, alpha: f64, slot: Time) -> Draws {
        Draws {
            stream: seed.named("access").stream(),
            alpha,
            endless_slots: Time::NEVER.0 / slot.0,
            #[cfg(test)]
            script: Default::default(),
        }
    }

    /// The slots until the contender starts. A counter that expires without data is drawn again and examined
    /// at the same boundary, so the draws up to the one that finds data simply add.
    #[inline(always)]
    pub fn counter(&mut self, cw: u32) -> i64 {
        #[cfg(test)]
        if let Some(slots) = self.script.pop_front() {
            return slots;
        }
        let slots = i64::from(self.stream.random_range(0..cw));
        self.until_data(slots, cw)
    }

    /// Adds the further draws to a first counter.
    #[inline(always)]
    pub fn until_data(&mut self, slots: i64, cw: u32) -> i64 {
        if self.alpha == 1.0 { slots } else { slots + self.further_slots(cw) }
    }

    fn further_slots(&mut self, cw: u32) -> i64 {
        let mut slots = 0;
        for _ in 0..MOST_SINGLE_DRAWS {
            if self.stream.random::<f64>() < self.alpha {
                return slots;
            }
            slots += i64::from(self.stream.random_range(0..cw));
        }
        // The number of draws still to come is geometric, and so large that their sum is normal.
        let (wait, noise): (f64, f64) = (Exp1.sample(&mut self.stream), StandardNormal.sample(&mut self.stream));
        let (draws, cw) = ((wait / -libm::log1p(-self.alpha)).floor().min(1e30), f64::from(cw));
        let sum = draws * (cw - 1.0) / 2.0 + noise * (draws * (cw * cw - 1.0) / 12.0).sqrt();
        slots + (sum.round() as i64).clamp(0, self.endless_slots)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::stats::Moments;

    #[test]
    fn a_counter_has_the_mean_and_the_spread_of_its_sum_at_any_alpha() {
        for alpha in [0.5, 1e-3, 2e-4, 1e-9] {
            let mut draws = Draws::new(Seed::new(1), alpha, Time(1000));
            let counters: Moments = (0..4000).map(|_| draws.counter(16) as f64).collect();
            let variance = 255.0 / 12.0 / alpha + 7.5 * 7.5 * (1.0 - alpha) / (alpha * alpha);
            assert!((counters.mean * alpha / 7.5 - 1.0).abs() < 0.05, "{alpha}: {}", counters.mean);
            assert!((counters.variance().unwrap() / variance - 1.0).abs() < 0.15, "{alpha}");
        }
    }
}
