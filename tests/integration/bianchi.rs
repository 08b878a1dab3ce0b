//! Cliques against Bianchi's model (IEEE JSAC 18(3), 2000).

use conpa_sim::{Fidelity, Metric, Results, RunOptions, Scenario};
use serde_json::json;

/// Saturated BSSs that all hear each other equally, so nothing is captured. Each sends 64 MPDUs.
pub fn clique(count: usize) -> Scenario {
    let scenario = json!({
        "radio": {"path_loss": {"model": "matrix", "default_db": 60}},
        "mac": {"max_ampdu": 64, "retry_limit": "none"},
        "bss": vec![json!({}); count],
    });
    Scenario::parse(&scenario.to_string()).unwrap()
}

/// `T_succ` and `T_fail` of [`clique`], in µs.
pub const WITH_RTS_US: (f64, f64) = (1103.0, 155.0);

/// The total throughput in Mb/s and the collision probability, for a window of 16 that doubles `stages` times.
pub fn bianchi(count: usize, stages: i32, (success_us, collision_us): (f64, f64)) -> (f64, f64) {
    let others = count as i32 - 1;
    let attempt_rate = |p: f64| 2.0 / (17.0 + 16.0 * p * (0..stages).map(|i| (2.0 * p).powi(i)).sum::<f64>());
    let collision = (0..2000).fold(0.0, |p: f64, _| 0.9 * p + 0.1 * (1.0 - (1.0 - attempt_rate(p)).powi(others)));
    let tau = attempt_rate(collision);
    let (idle, success) = ((1.0 - tau).powi(others + 1), count as f64 * tau * (1.0 - tau).powi(others));
    let slot_us = idle * 9.0 + success * success_us + (1.0 - idle - success) * collision_us;
    (success * 64.0 * 12_000.0 / slot_us, collision)
}

pub fn simulate(scenario: &Scenario, fidelity: Fidelity, duration_s: f64) -> Results {
    let mut options = RunOptions::default();
    (options.fidelity, options.duration_s) = (fidelity, duration_s);
    conpa_sim::run(scenario, &options).unwrap()
}

/// The relative distance in throughput and the distance in collision probability from `expected`.
pub fn distance(results: &Results, expected: (f64, f64)) -> (f64, f64) {
    let failures = results.bss.iter().map(|bss| bss.get(Metric::RtsFailureProbability).unwrap().mean);
    let collision = failures.sum::<f64>() / results.bss.len() as f64;
    ((results.total_throughput_mbps.mean / expected.0 - 1.0).abs(), (collision - expected.1).abs())
}

#[test]
fn a_fixed_window_gives_bianchi_exactly() {
    for count in [1, 2, 3, 4, 8, 16, 32] {
        let results = simulate(&clique(count), Fidelity::Protocol, 10.0);
        let (throughput, collision) = distance(&results, bianchi(count, 0, WITH_RTS_US));
        assert!(throughput < 0.005 && collision < 0.01, "{count} BSSs: {throughput}, {collision}");
    }
}

#[test]
fn a_doubling_window_comes_close_to_bianchis_approximation() {
    for count in [2, 4, 8, 16, 32] {
        let results = simulate(&clique(count).with("mac.cw_max", 1024).unwrap(), Fidelity::Protocol, 10.0);
        let (throughput, collision) = distance(&results, bianchi(count, 6, WITH_RTS_US));
        println!("{count} BSSs: {throughput:.4}, {collision:.4}");
        assert!(throughput < 0.005 && collision < 0.01, "{count} BSSs: {throughput}, {collision}");
    }
}
