//! The chain against each simulated engine, BSS by BSS.

use std::collections::BTreeSet;

use crate::analysis::stats::Metric;
use crate::present::figure::{Axis, Cell, Figure, Key, Look, Page, Panel, Plot};
use crate::present::report::gather::{MOST_DOTS, Pairs};
use crate::present::report::view::View;
use crate::scenario::settings::Mechanism;
use crate::study::Method;

fn panel(view: &View, engine: Method, metric: Metric) -> Panel {
    let words = &view.layout.words;
    let dots = |mechanism: Mechanism| {
        let pairs = view.gathered.against_chain.0.get(&(engine, metric, mechanism))?;
        Some(Key::new(words.mechanism(mechanism), Look::of(mechanism)).with(pairs.dots.iter().copied()))
    };
    let plot = Plot::Scatter { series: Mechanism::ALL.into_iter().filter_map(dots).collect(), diagonal: true };
    let axis = |engine: Method| Axis::linear(format!("{}: {}", engine.title(), words.metric(metric)));
    Panel::new("", axis(Method::Chain), axis(engine), plot)
}

pub fn add(page: &mut Page, view: &View) {
    let (all, words) = (&view.gathered.against_chain.0, &view.layout.words);
    if all.is_empty() {
        return;
    }
    let kinds: BTreeSet<_> = all.keys().map(|&(engine, metric, _)| (engine, metric)).collect();
    let panels = kinds.into_iter().map(|(engine, metric)| panel(view, engine, metric)).collect();
    let caption = format!(
        "A dot is one BSS in one drop, from a random sample of at most {MOST_DOTS} for each mechanism. The table covers \
             every BSS at every point that both computed. Its distances include the noise of a finite run, so they \
             are no verdict: sim validate gives one."
    );
    page.heading("The chain against the simulation");
    page.figure("chain", &Figure::new("The chain against the simulation", 2, panels).draw(), &caption);
    let row = |(&(engine, metric, mechanism), pairs): (&(Method, Metric, Mechanism), &Pairs)| {
        let names =
            [engine.name().into(), words.metric(metric), words.mechanism(mechanism), pairs.chain.count.to_string()];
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
    page.table(&header, all.iter().map(row));
}
