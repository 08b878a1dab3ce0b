//! The flows of one contender that have no queue, but a chance of data.

use std::ops::Range;

use rand::RngExt;

use crate::base::random::Stream;
use crate::wifi::fair_level;

#[derive(Clone)]
pub struct Backlog {
    flows: Vec<usize>,
    /// The running sum of their alphas, unless those are all the same.
    running_sums: Option<Vec<f64>>,
    /// The sum of their alphas, and the mean, which is the chance that an expired counter finds data.
    pub weight: f64,
    pub alpha: f64,
}

impl Backlog {
    /// Takes the flows of each source, and the `alpha` that they want. It is `None` if none of them ever has data.
    pub fn new(sources: impl Iterator<Item = (f64, Range<usize>)> + Clone) -> Option<Backlog> {
        let level = fair_level(sources.clone().map(|(wanted, flows)| (wanted, flows.len())));
        let live = sources.filter(|&(wanted, _)| wanted > 0.0);
        let (flows, alphas): (Vec<usize>, Vec<f64>) =
            live.flat_map(|(wanted, flows)| flows.map(move |flow| (flow, wanted.min(level)))).unzip();
        let (first, count) = (*alphas.first()?, flows.len() as f64);
        if alphas.iter().all(|&alpha| alpha == first) {
            return Some(Backlog { flows, running_sums: None, weight: first * count, alpha: first });
        }
        let add = |sum: &mut f64, alpha: f64| {
            *sum += alpha;
            Some(*sum)
        };
        let running_sums = Vec::from_iter(alphas.into_iter().scan(0.0, add));
        let weight = running_sums[flows.len() - 1];
        // Where a saturated flow takes up all that is left, only rounding keeps the mean from 1.
        let alpha = if weight / count > 1.0 - 1e-9 { 1.0 } else { weight / count };
        Some(Backlog { flows, running_sums: Some(running_sums), weight, alpha })
    }

    pub fn has(&self, flow: usize) -> bool {
        self.flows.binary_search(&flow).is_ok()
    }

    /// Whether none of its flows has an `alpha` under 1.
    pub fn is_saturated(&self) -> bool {
        self.alpha == 1.0 && self.running_sums.is_none()
    }

    /// One of the flows, each with a chance in proportion to its `alpha`.
    #[inline(always)]
    pub fn pick(&self, stream: &mut Stream) -> usize {
        self.flows[match &self.running_sums {
            None if self.flows.len() == 1 => 0,
            None => stream.random_range(0..self.flows.len() as u32) as usize,
            Some(sums) => {
                let drawn = stream.random::<f64>() * self.weight;
                sums[..sums.len() - 1].partition_point(|&sum| sum <= drawn)
            }
        }]
    }
}
