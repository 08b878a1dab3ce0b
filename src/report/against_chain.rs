//! The chain against each simulated engine, BSS by BSS, over every point of the sweep.

use std::collections::{BTreeMap, BTreeSet};

use rand::RngExt;
use rand::SeedableRng;
use rand_xoshiro::SplitMix64;

use crate::figure::{Axis, Cell, Figure, Key, Page, Panel, Plot, colour_of};
use crate::scenario::settings::Mechanism;
use crate::stats::{Metric, Moments};
use crate::study::{DropRows, Method};

const COMPARED: [Metric; 2] = [Metric::ThroughputMbps, Metric::AirtimePct];
const MOST_DOTS: usize = 400;

#[derive(Default)]
pub struct AgainstChain(BTreeMap<(Method, Metric, Mechanism), Pairs>);

#[derive(Default)]
struct Pairs {
    chain: Moments,
    simulated: Moments,
    distance: Moments,
    greatest_distance: f64,
    dots: Vec<[f64; 2]>,
}

impl Pairs {
    fn add(&mut self, chain: f64, simulated: f64) {
        self.chain.add(chain);
        self.simulated.add(simulated);
        self.distance.add((simulated - chain).abs());
        self.greatest_distance = self.greatest_distance.max((simulated - chain).abs());
        // A reservoir sample, whose draws depend on the count alone.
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

    fn panel(&self, engine: Method, metric: Metric) -> Panel {
        let dots = |mechanism: Mechanism| {
            let pairs = self.0.get(&(engine, metric, mechanism))?;
            Some(Key::new(mechanism.title(), colour_of(mechanism)).with(pairs.dots.iter().copied()))
        };
        let plot = Plot::Scatter { series: Mechanism::ALL.into_iter().filter_map(dots).collect(), diagonal: true };
        let axis = |engine: Method| Axis::linear(format!("{}: {}", engine.name(), Axis::of(metric).label));
        Panel::new("", axis(Method::Chain), axis(engine), plot)
    }

    pub fn add_to(&self, page: &mut Page) {
        if self.0.is_empty() {
            return;
        }
        let kinds: BTreeSet<_> = self.0.keys().map(|&(engine, metric, _)| (engine, metric)).collect();
        let panels = kinds.into_iter().map(|(engine, metric)| self.panel(engine, metric)).collect();
        let caption = format!(
            "A dot is one BSS in one drop, from a random sample of at most {MOST_DOTS} for each mechanism. The table covers \
             every BSS at every point that both computed. Its distances include the noise of a finite run, so they \
             are no verdict: sim validate gives one."
        );
        page.heading("The chain against the simulation");
        page.figure("chain", &Figure::new("The chain against the simulation", 2, panels), &caption);
        let row = |(&(engine, metric, mechanism), pairs): (&(Method, Metric, Mechanism), &Pairs)| {
            let names =
                [engine.name().into(), Axis::of(metric).label, mechanism.title().into(), pairs.chain.count.to_string()];
            let (chain, simulated) = (pairs.chain.mean, pairs.simulated.mean);
            let numbers = [chain, simulated, simulated - chain, pairs.distance.mean, pairs.greatest_distance];
            names.into_iter().chain(numbers.map(|number| format!("{number:.2}"))).map(Cell::from).collect()
        };
        let header = [
            "engine",
            "metric",
            "mechanism",
            "BSSs",
            "chain",
            "simulated",
            "difference",
            "mean distance",
            "greatest distance",
        ];
        page.table(&header, self.0.iter().map(row));
    }
}
