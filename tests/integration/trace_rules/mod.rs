//! The protocol's rules, checked on traces by code that follows `docs/model.md` and shares nothing with the engine.

mod air;
mod audit;
mod backoff;
mod bursts;
mod conpa;
mod contention;
mod doctored;
mod exchanges;
mod flow;
mod narrowing;
mod numbers;
mod overhearing;
mod packets;
mod plans;
mod quantities;
mod random;
mod setting;
mod standards;
mod throughput;
mod timing;
mod trace;

use std::ops::Range;

use serde_json::Value;

use crate::support::{json_lines, json_of};
use air::Air;
use audit::Audit;
use flow::Flow;
use plans::Plan;
use quantities::{Ns, number};
use setting::{Node, Setting};
use trace::{Exchange, Trace, Txop};

/// A traced run, and what follows from it.
struct Run<'a> {
    setting: &'a Setting,
    trace: &'a Trace<'a>,
    air: Air<'a>,
    measured: Range<Ns>,
    /// By exchange.
    plans: Vec<Plan>,
}

impl Run<'_> {
    fn node(&self, node: usize) -> &Node {
        &self.setting.nodes[node]
    }

    fn txops_of(&self, contender: usize) -> impl Iterator<Item = &Txop<'_>> {
        self.trace.doings[contender].txops.iter().map(|&txop| &self.trace.txops[txop])
    }

    fn exchanges_of(&self, txop: &Txop) -> impl Iterator<Item = &Exchange> {
        txop.exchanges.iter().map(|&exchange| &self.trace.exchanges[exchange])
    }

    fn flow_of(&self, exchange: &Exchange) -> &Flow {
        &self.setting.flows[exchange.flow]
    }

    /// The exchanges that a node answers and the first of each TXOP that it holds, with the time that they occupy it.
    fn occupations(&self, node: usize) -> Vec<(&Exchange, Range<Ns>)> {
        let span = |exchange: &Exchange| match &self.trace.txops[exchange.txop] {
            // The boundary at which a node starts still counts for its other categories.
            txop if (txop.sender, txop.start) == (node, exchange.start) => Some(txop.start + 1..txop.end),
            _ => Some(exchange.taken_up.filter(|_| exchange.receiver == node)?..exchange.end),
        };
        self.trace.exchanges.iter().filter_map(|exchange| Some((exchange, span(exchange)?))).collect()
    }
}

fn check(results: &Value, records: &[Value], audit: &mut Audit) {
    let setting = Setting::of(&results["scenario"]);
    let trace = Trace::of(&setting, records);
    let [warmup, duration] = ["warmup_s", "duration_s"].map(|key| (number(&results[key]) * 1e9).round() as Ns);
    let (air, measured) = (Air::of(&setting, &trace), warmup..warmup + duration);
    let plans = vec![Plan::default(); trace.exchanges.len()];
    let mut run = Run { setting: &setting, trace: &trace, air, measured, plans };
    let mut exchanges = Vec::from_iter(trace.exchanges.iter().enumerate());
    exchanges.sort_by_key(|(_, exchange)| (exchange.chosen_at, exchange.chosen_at == exchange.start));
    for (index, exchange) in exchanges {
        run.plans[index] = plans::check(&run, exchange, audit);
    }
    let deferrals: Vec<_> = (0..setting.nodes.len()).map(|node| overhearing::deferrals(&run, node, audit)).collect();
    exchanges::check(&run, &deferrals, audit);
    trace.txops.iter().filter(|txop| txop.end < run.measured.end).for_each(|txop| bursts::check(&run, txop, audit));
    throughput::check(&run, results, audit);
    for (index, contender) in setting.contenders.iter().enumerate() {
        contention::check(&run, index, &deferrals[contender.node], audit);
        packets::check(&run, index, audit);
        contender.flows.iter().for_each(|&flow| numbers::check(&run, index, flow, audit));
        if setting.nodes[contender.node].uses("conpa") {
            conpa::check(&run, index, audit);
        }
    }
}

/// The results and the trace of one replication, which must give the same results when it is not traced.
fn traced(scenario: &Value, seconds: &str) -> (Value, Vec<Value>) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("trace.jsonl");
    let flags = ["--duration", seconds, "--replications", "1", "--per-flow"];
    let results = json_of("run", scenario, &[&flags[..], &["--trace", path.to_str().unwrap()]].concat());
    assert!(results == json_of("run", scenario, &flags), "the trace changed the results of {scenario}");
    let text = std::fs::read_to_string(path).unwrap();
    (results, json_lines(&text))
}
