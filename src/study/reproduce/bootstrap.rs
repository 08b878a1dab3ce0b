//! Intervals for medians, gains and choices, by a paired percentile bootstrap over the drops.
//!
//! Drop `k` places the same stations at every point of a study, so one resample serves all points, and a
//! comparison of two mechanisms stays paired. A drop is drawn whole, because its BSSs are not independent.

use rand::RngExt;
use rayon::prelude::*;

use super::verdict::{Interval, LEAST_DROPS, Measured};
use crate::analysis::stats::{Moments, student_quantile};
use crate::base::random::Seed;

pub const RESAMPLES: usize = 1000;
/// Only the first drops are resampled, which bounds the memory. With more, an interval is wider than it need be.
const MOST_DROPS: u64 = 10_000;

/// The drops that a statistic is taken over.
#[derive(Clone, Copy)]
pub enum Drops<'a> {
    All,
    /// How often each drop was drawn.
    Resampled(&'a [u16]),
}

/// One metric at one point, with the drop that each value came from.
#[derive(Clone, Default)]
pub struct DropValues {
    /// The values are in rising order once [`sort`](Self::sort) has run.
    values: Vec<(f64, u16)>,
    /// For each drop, the count and the mean of its values.
    drops: Vec<(u32, f64)>,
}

impl DropValues {
    pub fn add_drop(&mut self, values: impl Iterator<Item = f64>) {
        if (self.drops.len() as u64) < MOST_DROPS {
            let drop = self.drops.len() as u16;
            let moments: Moments = values.inspect(|&value| self.values.push((value, drop))).collect();
            self.drops.push((moments.count as u32, moments.mean));
        }
    }

    pub fn sort(&mut self) {
        self.values.sort_by(|a, b| a.0.total_cmp(&b.0));
    }

    /// The mean of the drops' means, as in a study's summary.
    pub fn mean(&self, draws: &[u16]) -> Option<f64> {
        let drawn = self.drops.iter().zip(draws).filter(|((count, _), _)| *count > 0);
        let (sum, weight) = drawn.fold((0.0, 0.0), |(sum, weight), (&(_, mean), &times)| {
            (sum + mean * f64::from(times), weight + f64::from(times))
        });
        (weight > 0.0).then(|| sum / weight)
    }

    pub fn median(&self, draws: &[u16]) -> Option<f64> {
        let total: u32 = self.drops.iter().zip(draws).map(|((count, _), &times)| count * u32::from(times)).sum();
        let lower_rank = total.checked_sub(1)? / 2;
        let (mut passed, mut lower) = (0, None);
        for &(value, drop) in &self.values {
            passed += u32::from(draws[usize::from(drop)]);
            if passed > lower_rank {
                let lower = *lower.get_or_insert(value);
                if passed > total / 2 {
                    return Some(lower + 0.5 * (value - lower));
                }
            }
        }
        None
    }
}

pub struct Bootstrap {
    resamples: Vec<Vec<u16>>,
    /// How many resamples an interval leaves out at each end.
    tail: usize,
}

impl Bootstrap {
    pub fn new(seed: u64, drops: u64) -> Bootstrap {
        if drops < LEAST_DROPS {
            return Bootstrap { resamples: Vec::new(), tail: 0 };
        }
        let (drops, mut stream) = (drops.min(MOST_DROPS) as u32, Seed::new(seed).named("bootstrap").stream());
        let resample = |_| {
            let mut draws = vec![0; drops as usize];
            (0..drops).for_each(|_| draws[stream.random_range(0..drops) as usize] += 1);
            draws
        };
        // Plain 2.5% tails are too narrow for few drops. These make a mean's interval as wide as Student's.
        let count = f64::from(drops);
        let reach = student_quantile(drops as usize - 1, 0.025) * (count / (count - 1.0)).sqrt();
        let tail_share = 0.5 * libm::erfc(reach / std::f64::consts::SQRT_2);
        Bootstrap { resamples: (0..RESAMPLES).map(resample).collect(), tail: (tail_share * RESAMPLES as f64) as usize }
    }

    /// A statistic of all the drops, with a 95% interval that always includes it.
    pub fn measure(&self, statistic: impl Fn(Drops) -> Option<f64> + Sync) -> Measured {
        let value = statistic(Drops::All);
        if self.resamples.is_empty() {
            return Measured { value, interval: None };
        }
        let mut found: Vec<f64> =
            self.resamples.par_iter().filter_map(|draws| statistic(Drops::Resampled(draws))).collect();
        found.sort_by(f64::total_cmp);
        let tail = self.tail * found.len() / RESAMPLES;
        let inner = (found.len() > self.tail).then(|| [found[tail], found[found.len() - 1 - tail]]);
        let reached = || inner.into_iter().flatten().chain(value);
        let ends = reached().reduce(f64::min).zip(reached().reduce(f64::max)).map(<[f64; 2]>::from);
        let may_be_none = value.is_none() || RESAMPLES - found.len() > self.tail;
        Measured { value, interval: Some(Interval { ends, may_be_none }) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn values_of(drops: &[Vec<f64>]) -> DropValues {
        let mut values = DropValues::default();
        drops.iter().for_each(|drop| values.add_drop(drop.iter().copied()));
        values.sort();
        values
    }

    fn measure(values: &DropValues, seed: u64, statistic: fn(&DropValues, &[u16]) -> Option<f64>) -> Measured {
        let once = vec![1; values.drops.len()];
        Bootstrap::new(seed, once.len() as u64).measure(|drops| match drops {
            Drops::All => statistic(values, &once),
            Drops::Resampled(draws) => statistic(values, draws),
        })
    }

    #[test]
    fn a_drop_counts_as_often_as_it_was_drawn() {
        let values = values_of(&[vec![9.0, 1.0], vec![], vec![4.0], vec![2.0, 20.0]]);
        let expected = [
            ([1, 1, 1, 1], Some(4.0), Some(20.0 / 3.0)),
            ([1, 2, 0, 1], Some(5.5), Some(8.0)),
            ([0, 0, 1, 3], Some(4.0), Some(9.25)),
            ([0, 4, 0, 0], None, None),
        ];
        for (draws, median, mean) in expected {
            assert_eq!((values.median(&draws), values.mean(&draws)), (median, mean), "{draws:?}");
        }
    }

    #[test]
    fn intervals_cover_the_truth_19_times_in_20_though_a_drops_values_are_alike() {
        for statistic in [DropValues::mean, DropValues::median] {
            let covers = |&seed: &u64| {
                let mut stream = Seed::new(seed).stream();
                let drops: Vec<_> = (0..30).map(|_| vec![stream.random::<f64>(); 4]).collect();
                let [low, high] = measure(&values_of(&drops), seed, statistic).ends().unwrap();
                (low..=high).contains(&0.5)
            };
            // The range is three standard deviations to either side of 380.
            let covered = (0..400).filter(covers).count();
            assert!((367..=393).contains(&covered), "{covered}");
        }
    }

    #[test]
    fn few_drops_give_no_interval_and_a_rare_value_may_be_none() {
        assert!(measure(&values_of(&vec![vec![1.0]; 9]), 1, DropValues::mean).interval.is_none());
        let mut drops = vec![vec![]; 20];
        let interval = |drops: &[Vec<f64>]| measure(&values_of(drops), 1, DropValues::mean).interval.unwrap();
        assert_eq!(interval(&drops), Interval { ends: None, may_be_none: true });
        drops[0].push(3.0);
        assert_eq!(interval(&drops), Interval { ends: Some([3.0, 3.0]), may_be_none: true });
    }
}
