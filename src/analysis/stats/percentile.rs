//! Percentiles of values that come in drops, with intervals that allow for a drop's values being alike.

use super::Moments;

/// The values of some drops, each remembered with its drop. They may be infinite.
#[derive(Default)]
pub struct ByDrop {
    /// Each value with the place of its drop, in rising order after [`sort`](Self::sort).
    values: Vec<(f64, usize)>,
    sizes: Vec<usize>,
    last_drop: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Percentile {
    pub value: f64,
    /// The 95% interval, which takes at least two drops.
    pub interval: Option<[f64; 2]>,
}

impl ByDrop {
    /// Adds a value. Those of one drop must follow each other, and once `room` values are held, no further drop is
    /// begun.
    pub fn add(&mut self, drop: u64, value: f64, room: usize) {
        if self.last_drop != Some(drop) {
            if self.values.len() >= room {
                return;
            }
            self.last_drop = Some(drop);
            self.sizes.push(0);
        }
        let place = self.sizes.len() - 1;
        self.sizes[place] += 1;
        self.values.push((value, place));
    }

    pub fn sort(&mut self) {
        self.values.sort_by(|a, b| a.0.total_cmp(&b.0));
    }

    pub fn drops(&self) -> usize {
        self.sizes.len()
    }

    /// The least value that this share of all values does not exceed. Nothing is interpolated, so it may be infinite.
    pub fn at(&self, share: f64) -> Option<f64> {
        let rank = (share * self.values.len() as f64 - 1e-9).ceil().max(1.0) as usize;
        self.values.get(rank - 1).or(self.values.last()).map(|found| found.0)
    }

    /// Woodruff's interval: that of the share of values up to the percentile, by Student's t over the drops, read
    /// back through the distribution.
    pub fn percentile(&self, share: f64) -> Option<Percentile> {
        let value = self.at(share)?;
        let mut counts = vec![0.0; self.sizes.len()];
        self.values.iter().take_while(|held| held.0 <= value).for_each(|held| counts[held.1] += 1.0);
        let all = self.values.len() as f64;
        let (reached, mean_size) = (counts.iter().sum::<f64>() / all, all / self.sizes.len() as f64);
        let residuals =
            counts.iter().zip(&self.sizes).map(|(count, &size)| (count - reached * size as f64) / mean_size);
        let half = residuals.collect::<Moments>().half_width(0.025);
        let interval = half.and_then(|half| Some([self.at(share - half)?, self.at(share + half)?]));
        Some(Percentile { value, interval })
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::base::random::Seed;

    fn of(drops: impl IntoIterator<Item = Vec<f64>>, room: usize) -> ByDrop {
        let mut all = ByDrop::default();
        (0..).zip(drops).for_each(|(drop, values)| values.into_iter().for_each(|value| all.add(drop, value, room)));
        all.sort();
        all
    }

    #[test]
    fn a_percentile_is_one_of_the_values_and_a_drop_is_held_whole() {
        let drops = [vec![3.0, f64::INFINITY], vec![1.0, 2.0], vec![0.0]];
        let held = of(drops.clone(), 3);
        assert_eq!([0.0, 0.5, 0.75, 0.95].map(|share| held.at(share).unwrap()), [1.0, 2.0, 3.0, f64::INFINITY]);
        assert_eq!(of(drops, 1).percentile(0.5), Some(Percentile { value: 3.0, interval: None }));
        assert_eq!(ByDrop::default().percentile(0.5), None);
    }

    #[test]
    fn intervals_cover_the_truth_19_times_in_20_though_a_drops_values_are_alike() {
        for share in [0.05, 0.5, 0.95] {
            let covers = |&seed: &u64| {
                let mut stream = Seed::new(seed).stream();
                let drops = (0..10).map(|_| (0..50).flat_map(|_| [stream.random::<f64>(); 4]).collect());
                let [low, high] = of(drops, usize::MAX).percentile(share).unwrap().interval.unwrap();
                (low..=high).contains(&share)
            };
            // Three standard deviations around 380.
            let covered = (0..400).filter(covers).count();
            assert!((367..=393).contains(&covered), "{share}: {covered}");
        }
    }
}
