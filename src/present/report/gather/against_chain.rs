//! The chain's values paired with each simulated engine's, BSS by BSS, over every point of the sweep.

use std::collections::BTreeMap;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::SplitMix64;

use crate::analysis::stats::{Metric, Moments};
use crate::scenario::settings::Mechanism;
use crate::study::{DropRows, Method};

const COMPARED: [Metric; 2] = [Metric::ThroughputMbps, Metric::AirtimePct];
pub const MOST_DOTS: usize = 400;

#[derive(Default)]
pub struct AgainstChain(pub BTreeMap<(Method, Metric, Mechanism), Pairs>);

#[derive(Default)]
pub struct Pairs {
    pub chain: Moments,
    pub simulated: Moments,
    pub distance: Moments,
    pub greatest_distance: f64,
    pub dots: Vec<[f64; 2]>,
}

impl Pairs {
    fn add(&mut self, chain: f64, simulated: f64) {
        self.chain.add(chain);
        self.simulated.add(simulated);
        self.distance.add((simulated - chain).abs());
        self.greatest_distance = self.greatest_distance.max((simulated - chain).abs());
        // The dots are a reservoir sample, whose draws depend on the count alone.
        let count = self.chain.count as u64;
        if self.dots.len() < MOST_DOTS {
            self.dots.push([chain, simulated]);
        } else if let Some(dot) = self.dots.get_mut(SplitMix64::seed_from_u64(count).random_range(0..count) as usize) {
            *dot = [chain, simulated];
        }
    }
}

impl AgainstChain {
    pub fn add(&mut self, drop: &DropRows) {
        let Some(chain) = drop.by_engine().find(|rows| rows[0].engine == Method::Chain) else { return };
        for rows in drop.by_engine().filter(|rows| rows[0].engine != Method::Chain) {
            for (row, of_chain) in rows.iter().zip(chain) {
                for metric in COMPARED {
                    if let Some((chain, simulated)) = of_chain.metrics[metric].zip(row.metrics[metric]) {
                        self.0.entry((row.engine, metric, row.mechanism)).or_default().add(chain, simulated);
                    }
                }
            }
        }
    }
}
