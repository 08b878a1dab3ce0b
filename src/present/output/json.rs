//! Results as JSON.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::{Map, Value, json};

use crate::analysis::stats::{BssResults, FlowResults, Metric, Packets, PerMetric, Results};
use crate::base::warning::Warning;
use crate::scenario::Deployment;
use crate::scenario::input::number;

/// The keys that open every JSON result.
pub fn header(deployment: &Deployment) -> Map<String, Value> {
    let mut header = Map::new();
    header.insert("version".into(), 1.into());
    header.insert("sim_version".into(), env!("CARGO_PKG_VERSION").into());
    header.insert("scenario".into(), deployment.to_json());
    let policies = &deployment.shared.policies;
    header.extend((!policies.is_empty()).then(|| ("policies".into(), json!(policies))));
    header
}

/// The `bss` list, with every metric: `null` where it does not apply.
pub fn bss(results: &Results) -> Value {
    let entry = |bss: &BssResults| {
        with_metrics(json!({"name": bss.name, "mechanism": bss.mechanism}), &bss.metrics, bss.packets)
    };
    results.bss.iter().map(entry).collect()
}

/// Adds the `flows` list to a table, if flows were asked for.
pub fn add_flows(table: &mut Map<String, Value>, results: &Results) {
    let entry = |flow: &FlowResults| {
        let mut entry = flow_identity(flow);
        (entry["mechanism"], entry["attempts"]) =
            (json!(flow.mechanism), json!(results.states.is_none().then_some(flow.attempts)));
        with_metrics(entry, &flow.metrics, flow.packets)
    };
    table.extend(results.per_flow.then(|| ("flows".into(), results.flows.iter().map(entry).collect())));
}

pub fn flow_identity(flow: &FlowResults) -> Value {
    json!({"bss": flow.bss, "station": flow.station, "direction": flow.direction, "category": flow.category})
}

pub fn with_metrics(mut entry: Value, metrics: &PerMetric<impl Serialize>, packets: Option<Packets>) -> Value {
    Metric::ALL.iter().for_each(|&metric| entry[metric.name()] = json!(metrics[metric]));
    if let Some(packets) = packets {
        entry["packets"] = json!(packets);
    }
    entry
}

/// The whole result of `sim run` or `sim ctmc`.
pub fn results(results: &Results) -> Map<String, Value> {
    let run = results.run;
    let mut document = header(&results.deployment);
    let mut add = |key: &str, value: Value| document.insert(key.into(), value);
    add("fidelity", run.map_or("ctmc", |run| run.fidelity).into());
    add("seed", results.deployment.seed.into());
    add("duration_s", run.map(|run| number(run.duration_s)).into());
    add("warmup_s", run.map(|run| number(run.warmup_s)).into());
    add("replications", run.map(|_| results.samples.len()).into());
    add("attempts", run.map(|_| results.attempts).into());
    if let Some(states) = results.states {
        add("states", states.into());
    }
    add("bss", bss(results));
    add("total", json!({"throughput_mbps": results.total_throughput_mbps, "jain_fairness": results.jain_fairness}));
    add_flows(&mut document, results);
    add_warnings(&mut document, &results.warnings);
    document
}

/// Adds the warnings as sentences, and again with their codes and BSSs.
pub fn add_warnings(document: &mut Map<String, Value>, warnings: &[Warning]) {
    let detailed =
        |Warning { code, bss, message }: &Warning| json!({"code": code.name(), "bss": bss, "message": message});
    document.insert("warnings".into(), warnings.iter().map(|warning| warning.message.as_str()).collect());
    document.insert("warning_details".into(), warnings.iter().map(detailed).collect());
}

/// Writes an indented document and a line end.
pub fn write(out: &mut dyn Write, document: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut *out, document)?;
    writeln!(out)
}
