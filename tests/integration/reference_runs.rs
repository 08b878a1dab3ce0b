//! The engines against independent implementations of the same model.

use conpa_sim::{Fidelity, Metric, RunOptions, Scenario};
use serde_json::Value;

use crate::support::repo;

/// Runs every case of a reference file as it was run there, and returns the figures that differ by
/// more than the reference's tolerance plus both intervals.
fn mismatches(file: &str, duration_s: f64, replications: usize) -> Vec<String> {
    let cases: Vec<Value> = serde_json::from_slice(&std::fs::read(repo(file)).unwrap()).unwrap();
    assert!(cases.len() >= 8);
    let mut found = Vec::new();
    for case in &cases {
        let scenario = Scenario::parse(&case["scenario"].to_string()).unwrap();
        let mut options = RunOptions::default();
        let rung = case["fidelity"].as_str().unwrap_or("protocol");
        options.fidelity = *Fidelity::ALL.iter().find(|fidelity| fidelity.name() == rung).unwrap();
        (options.duration_s, options.replications) = (duration_s, replications);
        let results = conpa_sim::run(&scenario, &options).unwrap();
        for (bss, expected) in results.bss.iter().zip(case["bss"].as_array().unwrap()) {
            for (metric, floor) in [(Metric::ThroughputMbps, 3.0), (Metric::RtsFailureProbability, 0.0)] {
                let Some(theirs) = expected[metric.name()]["mean"].as_f64() else { continue };
                let ours = bss.get(metric).unwrap();
                let intervals = ours.ci95.unwrap() + expected[metric.name()]["ci95"].as_f64().unwrap();
                let line =
                    format!("{} {rung} {} {}: {ours:.3?} against {theirs}", scenario.name(), bss.name, metric.name());
                println!("{line}");
                if (ours.mean - theirs).abs() > 0.02 * theirs + floor + intervals {
                    found.push(line);
                }
            }
        }
    }
    found
}

#[test]
fn the_protocol_matches_its_reference() {
    assert_eq!(mismatches("validation/reference/protocol.json", 8.0, 8), [""; 0]);
}

#[test]
fn every_rung_matches_its_reference() {
    assert_eq!(mismatches("validation/reference/ladder.json", 10.0, 32), [""; 0]);
}
