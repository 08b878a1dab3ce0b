//! Quantiles of a stream of values, in bounded memory.

/// Up to this many values the quantiles are exact. Beyond it, a rank is off by under 0.1% of the count.
const EXACT_UP_TO: usize = 1 << 15;

/// Keeps values in levels. A full level is sorted, and every other value moves up at twice the weight.
#[derive(Clone, Debug, Default)]
pub struct Sketch {
    levels: Vec<Vec<f64>>,
    /// Alternates, so that halving favours neither the lower nor the higher values.
    keeps_odd: bool,
}

impl Sketch {
    pub fn add(&mut self, value: f64) {
        let mut rising = vec![value];
        for level in 0.. {
            if self.levels.len() == level {
                self.levels.push(Vec::new());
            }
            let held = &mut self.levels[level];
            if held.len() + rising.len() <= EXACT_UP_TO {
                return held.append(&mut rising);
            }
            held.sort_by(f64::total_cmp);
            self.keeps_odd = !self.keeps_odd;
            let halved = held.iter().skip(self.keeps_odd.into()).step_by(2).copied().collect();
            *held = std::mem::replace(&mut rising, halved);
        }
    }

    /// The quantiles at `shares` from 0 to 1, interpolated as R and pandas do. `None` without values.
    pub fn quantiles<const N: usize>(&self, shares: [f64; N]) -> Option<[f64; N]> {
        let levels = self.levels.iter().enumerate();
        let mut ranked: Vec<(f64, u64)> =
            levels.flat_map(|(level, held)| held.iter().map(move |&v| (v, 1 << level))).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut count = 0;
        for (_, weight) in &mut ranked {
            count += *weight;
            *weight = count;
        }
        let last_rank = count.checked_sub(1)? as f64;
        let at = |rank: f64| ranked[ranked.partition_point(|&(_, up_to)| up_to as f64 <= rank)].0;
        Some(shares.map(|share| {
            let rank = share * last_rank;
            at(rank.floor()) + rank.fract() * (at(rank.ceil()) - at(rank.floor()))
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sketch(values: impl Iterator<Item = u64>) -> Sketch {
        let mut sketch = Sketch::default();
        values.for_each(|value| sketch.add(value as f64));
        sketch
    }

    #[test]
    fn few_values_give_exact_quantiles() {
        assert_eq!(sketch([4, 1, 3, 2].into_iter()).quantiles([0.0, 0.25, 0.5, 1.0]), Some([1.0, 1.75, 2.5, 4.0]));
        assert_eq!(Sketch::default().quantiles([0.5]), None);
    }

    #[test]
    fn many_values_keep_their_ranks_in_little_room() {
        let sketch = sketch((0..1_000_000).map(|index| index * 7919 % 1_000_000));
        let shares = [0.01, 0.25, 0.5, 0.75, 0.99];
        assert!(
            sketch.quantiles(shares).unwrap().iter().zip(shares).all(|(at, share)| (at / 1e6 - share).abs() < 1e-3)
        );
        assert!(sketch.levels.iter().map(Vec::len).sum::<usize>() < 200_000);
    }
}
