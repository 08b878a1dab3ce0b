//! The waits of some contenders for the medium. Every BSS has them, so they are kept in little room.

use super::metric::{Metric, PerMetric};
use crate::base::units::Time;

/// A bucket is the leading bits of a wait as an `f32` of nanoseconds. That splits each octave into 64.
const DROPPED_BITS: u32 = 17;
/// Up to this many waits are listed, which takes less room than a count for each bucket between them.
const MOST_LISTED: usize = 512;
const TAIL: f64 = 0.01;

#[derive(Clone, Default)]
pub struct AccessDelays {
    buckets: Buckets,
    count: u64,
    total: Time,
}

#[derive(Clone)]
enum Buckets {
    Listed(Vec<u16>),
    Counted { lowest: u16, counts: Box<[u32]> },
}

impl Default for Buckets {
    fn default() -> Buckets {
        Buckets::Listed(Vec::new())
    }
}

impl Buckets {
    #[inline(always)]
    fn add(&mut self, bucket: u16) {
        if let Buckets::Counted { lowest, counts } = self
            && let Some(count) = counts.get_mut(usize::from(bucket.wrapping_sub(*lowest)))
        {
            *count = count.saturating_add(1);
        } else {
            self.add_beyond_counts(bucket);
        }
    }

    #[inline(never)]
    fn add_beyond_counts(&mut self, bucket: u16) {
        if let Buckets::Listed(listed) = self
            && listed.len() < MOST_LISTED
        {
            return listed.push(bucket);
        }
        let mut all = self.falling();
        all.push((bucket, 1));
        let lowest = all.iter().map(|entry| entry.0).fold(bucket, u16::min);
        let highest = all.iter().map(|entry| entry.0).fold(bucket, u16::max);
        let mut counts = vec![0; usize::from(highest - lowest) + 1];
        all.into_iter().for_each(|(bucket, count)| counts[usize::from(bucket - lowest)] += count);
        *self = Buckets::Counted { lowest, counts: counts.into() };
    }

    /// Buckets with their counts, the highest first.
    fn falling(&self) -> Vec<(u16, u32)> {
        let mut all: Vec<_> = match self {
            Buckets::Listed(listed) => listed.iter().map(|&bucket| (bucket, 1)).collect(),
            Buckets::Counted { lowest, counts } => (*lowest..).zip(counts.iter().copied()).collect(),
        };
        all.sort_unstable_by(|a, b| b.cmp(a));
        all
    }
}

impl AccessDelays {
    #[inline(always)]
    pub fn add(&mut self, delay: Time) {
        // Waits under a microsecond share a bucket, or their octaves would take most of the room.
        self.buckets.add(((delay.0.max(1000) as f32).to_bits() >> DROPPED_BITS) as u16);
        self.count += 1;
        self.total += delay;
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// A wait that is `unfinished` will be longer still. So each metric is taken with and without those, and the
    /// greater stands: a contender that starves never looks quick.
    pub fn metrics(&self, unfinished: impl Iterator<Item = Time>) -> PerMetric<f64> {
        let (mut with_unfinished, mut metrics) = (self.clone(), PerMetric::default());
        unfinished.for_each(|wait| with_unfinished.add(wait));
        let greater = |of: fn(&AccessDelays) -> f64| {
            [self, &with_unfinished].into_iter().filter(|delays| !delays.is_empty()).map(of).reduce(f64::max)
        };
        metrics[Metric::AccessDelayMeanMs] = greater(|delays| delays.total.ns() / delays.count as f64 / 1e6);
        metrics[Metric::AccessDelayP99Ms] = greater(AccessDelays::tail_ms);
        metrics
    }

    /// The middle of the quantile's bucket, which is within 0.8% of it.
    fn tail_ms(&self) -> f64 {
        let falling = self.buckets.falling();
        let mut above = TAIL * falling.iter().map(|entry| f64::from(entry.1)).sum::<f64>();
        let holds_quantile = |&(_, count): &(u16, u32)| {
            above -= f64::from(count);
            above < 0.0
        };
        let bucket = falling.into_iter().find(holds_quantile).map_or(0, |entry| entry.0);
        f64::from(f32::from_bits(u32::from(bucket) << DROPPED_BITS | 1 << (DROPPED_BITS - 1))) / 1e6
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mean_and_the_tail_are_right_however_many_waits_there_are() {
        for count in [100, 500, 600, 20_000] {
            let mut delays = AccessDelays::default();
            // A prime step visits each rank once, in no order.
            (0..count).for_each(|step| delays.add(Time(10_000 * (1 + (step * 7919 + 50) % count))));
            let metrics = delays.metrics([Time(1)].into_iter());
            assert_eq!(metrics[Metric::AccessDelayMeanMs], Some((count + 1) as f64 * 5000.0 / 1e6));
            assert!((metrics[Metric::AccessDelayP99Ms].unwrap() / (0.0099 * count as f64) - 1.0).abs() < 0.008);
        }
        let starved = AccessDelays::default().metrics([Time(3_000_000)].into_iter());
        assert_eq!(starved[Metric::AccessDelayMeanMs], Some(3.0));
    }
}
