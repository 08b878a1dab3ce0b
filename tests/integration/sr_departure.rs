//! `sr.departure`: whether an SR TXOP ends with the TXOPs that it ignores, or in its own time.

use serde_json::{Value, json};

use crate::support::json_of;
use crate::verdict::validation;

/// B talks over A, whose TXOPs are far shorter than its own. A never talks over B.
fn long_over_short(departure: &str) -> Value {
    json!({"sr": {"departure": departure}, "bss": [
        {"ap": [0, 0], "stations": [[-1, 0]], "mac": {"max_ampdu": 1}},
        {"ap": [4, 0], "stations": [[5, 0]], "mechanism": "sr", "sr": {"obss_pd_dbm": -62}},
    ]})
}

#[test]
fn an_sr_txop_is_ever_alone_only_with_its_own_departure() {
    for (departure, states) in [("shared", 4), ("own", 5)] {
        assert_eq!(json_of("ctmc", &long_over_short(departure), &[])["states"], states);
    }
}

#[test]
fn every_lower_fidelity_lets_it_outlive_the_txop_that_it_ignored() {
    let power_dbm = |command: &str, departure: &str, args: &[&str]| {
        json_of(command, &long_over_short(departure), args)["bss"][1]["mean_tx_power_dbm"]["mean"].as_f64().unwrap()
    };
    // An SR TXOP has 1 dBm and any other 20, so B's mean power tells how long its SR TXOPs are.
    let by_chain = ["shared", "own"].map(|departure| power_dbm("ctmc", departure, &[]));
    assert!(by_chain[0] > by_chain[1] + 5.0, "{by_chain:?}");
    for fidelity in ["markov", "fixed-durations", "slotted", "held-power"] {
        for (departure, by_chain) in ["shared", "own"].into_iter().zip(by_chain) {
            let simulated = power_dbm("run", departure, &["--fidelity", fidelity, "--duration", "2"]);
            assert!((simulated - by_chain).abs() < 2.0, "{fidelity}, {departure}: {simulated} for {by_chain}");
        }
    }
}

#[test]
#[ignore = "slow tier"]
fn the_chain_agrees_with_markov_under_the_same_rule_alone() {
    let own = "--mechanism sr --set sr.departure=own --duration 1";
    for scenario in [
        "two-bss",
        "cubicles-4 --margin-scale 2",
        "cubicles-4 --margin-scale 2 --set grid.first={\"count\":2,\"sr\":{\"departure\":\"shared\"}}",
    ] {
        let result = validation(&format!("{scenario} {own}"));
        assert_eq!(result["verdict"], "agree", "{scenario}");
        assert_eq!(result["states"]["outside_chain_pct"], 0.0, "{scenario}");
    }
    assert_eq!(validation(&format!("two-bss {own} --set-sim sr.departure=shared"))["verdict"], "disagree");
}
