//! The figures in `validation/` that come from a formula are what the formula gives.

use serde_json::Value;

use crate::bianchi::{WITH_RTS_US, bianchi};
use crate::support::repo;

/// Asserts that each expected value of a file is within `rounding` of `formula(set, expectation)`.
fn recompute(file: &str, rounding: f64, formula: impl Fn(&Value, &Value) -> f64) {
    let file: Value = serde_json::from_slice(&std::fs::read(repo(file)).unwrap()).unwrap();
    for case in file["cases"].as_array().unwrap() {
        for expected in case["expect"].as_array().unwrap() {
            let exact = formula(&case["set"], expected);
            assert!((expected["value"].as_f64().unwrap() - exact).abs() <= rounding, "{}: {exact}", case["name"]);
        }
    }
}

#[test]
fn bianchis_figures_follow_from_his_equations() {
    recompute("validation/bianchi.json", 5e-5, |set, expected| {
        let stages = (set["mac.cw_max"].as_u64().unwrap() / 16).ilog2() as i32;
        // DATA, SIFS, Block Ack and AIFS, whether or not the frame collides.
        let basic_us = 884.0 + 16.0 + 44.0 + 43.0;
        let durations_us = if set["mac.rts_cts"] == false { (basic_us, basic_us) } else { WITH_RTS_US };
        let (throughput, collision) = bianchi(set["grid.columns"].as_u64().unwrap() as usize, stages, durations_us);
        if expected["metric"] == "throughput_mbps" { throughput } else { collision }
    });
}

#[test]
fn product_form_figures_follow_from_the_independent_sets() {
    recompute("validation/product-form.json", 5e-8, |set, expected| {
        let bit = |name: &Value| name.as_str().filter(|name| name.len() == 1).map(|ap| 1 << (ap.as_bytes()[0] - b'A'));
        let links = set["radio.path_loss.links"].as_array().unwrap().iter();
        let edges: Vec<u32> = links.filter_map(|link| Some(bit(&link[0])? | bit(&link[1])?)).collect();
        let counted = bit(&expected["bss"]).unwrap_or(u32::MAX);
        let (txop_us, backoff_us) = (WITH_RTS_US.0, 7.5 * 9.0);
        let (mut all, mut active) = (0.0, 0.0);
        for state in 0..1u32 << set["grid.columns"].as_u64().unwrap() {
            if edges.iter().all(|&edge| state & edge != edge) {
                let weight = (txop_us / backoff_us).powi(state.count_ones() as i32);
                all += weight;
                active += weight * f64::from((state & counted).count_ones());
            }
        }
        active / all * 64.0 * 12_000.0 / txop_us
    });
}
