//! A validation as JSON.

use serde_json::{Map, Value, json};

use super::explanation::explanation;
use crate::analysis::stats::{Evidence, Results, Subject};
use crate::analysis::validate::{Climb, Comparison, ERROR_RATE, FidelityRun, Look, StateShare, Validation};
use crate::present::output::json::{add_flows, add_warnings, bss, flow_identity, header};
use crate::scenario::input::number;

pub fn document(validation: &Validation) -> Map<String, Value> {
    let Validation { verdict, ctmc, warnings, look, ladder, climbs } = validation;
    let comparison = |Comparison { subject, metric, evidence }: &Comparison| {
        let mut entry = match *subject {
            Subject::Bss(bss) => json!({"bss": ctmc.bss[bss].name}),
            Subject::Flow(flow) => flow_identity(&ctmc.flows[flow]),
        };
        entry["metric"] = metric.name().into();
        judged(entry, evidence, look)
    };
    let mut document = header(&ctmc.deployment);
    let mut add = |key: &str, value: Value| document.insert(key.into(), value);
    let simulated = look.results.deployment.to_json();
    if simulated != ctmc.deployment.to_json() {
        add("simulated_scenario", simulated);
    }
    add("fidelity", look.options.fidelity.name().into());
    add("seed", look.options.seed.into());
    add("verdict", verdict.name().into());
    add("error_rate", ERROR_RATE.into());
    add("looks", look.number.into());
    add("comparisons", look.comparisons.iter().map(comparison).collect());
    add("states", states(look));
    add("ctmc", with_flows(json!({"states": ctmc.states, "bss": bss(ctmc)}), ctmc));
    let mut entries: Vec<Value> = ladder.iter().map(|one| with_flows(of_fidelity(one), &one.results)).collect();
    for (entry, climb) in entries.iter_mut().zip(climbs) {
        entry["steps_from"] = climb.from.map_or("ctmc", |fidelity| fidelity.name()).into();
        entry["steps"] = ctmc.bss.iter().enumerate().map(|(index, bss)| step(climb, index, &bss.name)).collect();
        entry["blamed"] = climb.blamed.into();
        entry["unresolved"] = climb.unresolved.into();
    }
    add("ladder", entries.into());
    if let Some(explanation) = explanation(validation) {
        add("explanation", explanation.into());
    }
    add_flows(&mut document, &look.results);
    add_warnings(&mut document, warnings);
    document
}

fn with_flows(mut entry: Value, results: &Results) -> Value {
    entry.as_object_mut().into_iter().for_each(|table| add_flows(table, results));
    entry
}

fn judged(mut subject: Value, evidence: &Evidence, look: &Look) -> Value {
    subject["ctmc"] = json!(evidence.exact);
    subject["simulated"] = json!(evidence.measured.estimate());
    subject["margin"] = evidence.margin.into();
    subject["verdict"] = look.verdict_on(evidence).name().into();
    subject
}

fn states(look: &Look) -> Value {
    let Some(summary) = look.state_summary() else { return Value::Null };
    let StateShare { channel, label, evidence } = summary.furthest;
    json!({
        "verdict": summary.verdict.name(),
        "compared": summary.compared,
        "total_variation": summary.total_variation,
        "outside_chain_pct": summary.outside_chain_pct,
        "largest_difference_pct": summary.largest_difference_pct,
        "furthest": judged(json!({"channel": channel, "state": label}), evidence, look),
    })
}

fn step(climb: &Climb, bss: usize, name: &str) -> Value {
    let step = climb.steps[bss];
    json!({
        "bss": name,
        "change_mbps": step.mean.mbps(),
        "noise_mbps": step.mean.noise_mbps,
        "within_noise": step.mean.within_noise(),
        "unresolved": climb.leaves_open(bss),
        "scatter_change_mbps": step.scatter.map(|scatter| scatter.mbps()),
        "scatter_noise_mbps": step.scatter.and_then(|scatter| scatter.noise_mbps),
    })
}

fn of_fidelity(FidelityRun { options, results }: &FidelityRun) -> Value {
    json!({
        "fidelity": options.fidelity.name(),
        "duration_s": number(options.duration_s),
        "warmup_s": number(options.warmup_or_default_s()),
        "replications": options.replications,
        "attempts": results.attempts,
        "bss": bss(results),
    })
}
