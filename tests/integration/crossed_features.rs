//! What must hold wherever any features of the frame engine meet.

use proptest::prelude::*;
use proptest::sample::{select, subsequence};
use serde_json::{Value, json};

use crate::random_scenarios::seeded;
use crate::support::{flows_of, json_of, mean};

/// A table with some of the keys, each at one of its listed values.
fn some_of(keys: Value) -> impl Strategy<Value = Value> {
    let keys = keys.as_object().unwrap().iter();
    let all = Vec::from_iter(keys.map(|(key, values)| (Just(key.clone()), select(values.as_array().unwrap().clone()))));
    all.prop_flat_map(|chosen| subsequence(chosen.clone(), 0..=chosen.len())).prop_map(Value::from_iter)
}

fn traffic(category: &'static str) -> impl Strategy<Value = Value> {
    let kinds = select(vec![
        json!({}),
        json!({"alpha": 0.2}),
        json!({"load_mbps": 3, "deadline_ms": 2}),
        json!({"load_mbps": 400, "queue_packets": 40, "arrivals": "periodic"}),
        json!({"load_mbps": 20, "arrivals": "video", "fps": 200, "deadline_ms": 5}),
        json!({"arrivals": "voip"}),
    ]);
    let others = some_of(json!({"direction": ["uplink", "both"], "start_s": [0, 0.015], "stop_s": [0.03, 9]}));
    (kinds, others).prop_map(move |(mut table, others)| {
        table.as_object_mut().unwrap().extend(others.as_object().unwrap().clone());
        table["category"] = category.into();
        table
    })
}

fn bss() -> impl Strategy<Value = Value> {
    let mac = some_of(json!({
        "scheduler": ["round-robin", "oldest", "airtime"], "block_ack_window": [1, 5, 64], "retry_limit": [0, 2],
        "retry_count": ["window", "packet"], "block_ack_agreement": [false], "lifetime_ms": [3], "rts_cts": [true, false],
        "max_ampdu": [1, 4, 16], "backoff": ["exponential", "eca", "deterministic", "iyt"], "txop_nav": ["limit"],
        "bonding": ["static", "random"], "cts_narrows": [true], "nav_reset": [false], "own_rts_blocks": [true],
        "edca": [{"be": {"txop_limit_us": 1500}}],
    }));
    let sr = some_of(json!({"power_cap": ["overlap", "next-txop"], "limit_txop": [true, false], "obss_pd_dbm": [-66]}));
    let tables = (traffic("be"), prop::option::weighted(0.4, traffic("vi")));
    let places = prop::collection::vec((0.0..1.0, 0.0..1.0), 2..5);
    (places, select(vec!["dcf", "sr", "conpa", "polite"]), mac, sr, tables).prop_map(
        |(places, mechanism, mac, sr, (one, other))| {
            let traffic = Vec::from_iter([one].into_iter().chain(other));
            json!({"stations": places, "mechanism": mechanism, "mac": mac, "sr": sr, "traffic": traffic})
        },
    )
}

/// One to four BSSs, in the paper's world or under a standard, on one channel or on primaries that overlap.
fn scenarios() -> impl Strategy<Value = Value> {
    let worlds = select(vec![
        ("conpa-paper", 1.0),
        ("conpa-paper", 5.0),
        ("802.11n", 40.0),
        ("802.11ax", 10.0),
        ("802.11ax", 70.0),
    ]);
    (prop::collection::vec(bss(), 1..5), worlds, any::<bool>()).prop_map(|(mut all, (standard, side_m), bonds)| {
        for (index, bss) in all.iter_mut().enumerate() {
            let place = |at: &Value| [0, 1].map(|axis| side_m * (at[axis].as_f64().unwrap() + 0.3 * index as f64));
            let places = Vec::from_iter(bss["stations"].as_array().unwrap().iter().map(place));
            (bss["ap"], bss["stations"]) = (json!(places[0]), json!(places[1..]));
            if bonds {
                bss["primary_channel"] = [36, 40][index % 2].into();
            }
        }
        json!({"standard": standard, "radio": {"frequency_ghz": 5, "bandwidth_mhz": 40}, "bss": all})
    })
}

const BRIEF: [&str; 7] = ["--duration", "0.05", "--warmup", "0.005", "--replications", "1", "--per-flow"];

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn a_traced_run_equals_an_untraced_one_and_keeps_its_bounds(scenario in scenarios()) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("trace.csv");
        let results = json_of("run", &scenario, &BRIEF);
        prop_assert!(results == json_of("run", &scenario, &[&BRIEF[..], &["--trace", path.to_str().unwrap()]].concat()));
        for subject in ["bss", "flows"].iter().flat_map(|list| results[list].as_array().unwrap()) {
            for (metric, most) in [("mpdu_loss_ratio", 1.0), ("deferring_pct", 100.0), ("access_delay_p99_ms", 56.0), ("loss_ratio", 1.0)] {
                let value = subject[metric]["mean"].as_f64().unwrap_or(0.0);
                prop_assert!((0.0..=most).contains(&value), "{metric} of {subject}");
            }
            let count = |name: &str| subject["packets"][name].as_u64().unwrap_or(0);
            let lost = ["lost_to_full_queue", "lost_at_retry_limit", "lost_at_lifetime"].map(count).iter().sum::<u64>();
            prop_assert_eq!(count("queued_at_start") + count("arrived"), count("delivered") + lost + count("queued_at_end"));
        }
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    /// Some stations are out of reach, so that every try of theirs fails.
    #[test]
    fn a_saturated_flow_does_as_an_overloaded_one(
        distances_m in prop::collection::vec(select(vec![3, 30, 60, 900]), 2..4),
        scheduler in select(vec!["auto", "round-robin", "airtime"]),
        retry_limit in select(vec![1, 6]),
    ) {
        let stations = Vec::from_iter(distances_m.iter().enumerate().map(|(index, metres)| [*metres, index]));
        let mac = json!({"lifetime_ms": "none", "scheduler": scheduler, "retry_limit": retry_limit, "cw_max": 64});
        let saturated = json!({"standard": "802.11a", "mac": mac, "bss": [{"ap": [0, 0], "stations": stations}]});
        let mut overloaded = saturated.clone();
        // Under a scheduler that takes turns, a dead station would fill a queue that it shared.
        overloaded["bss"][0]["stations"] = match scheduler {
            "auto" => json!(stations),
            _ => stations.iter().map(|at| json!({"at": at, "traffic": {"load_mbps": 60, "queue_packets": 50}})).collect(),
        };
        overloaded["traffic"] = json!({"load_mbps": 100, "queue_packets": 50});
        let [saturated, overloaded] = [saturated, overloaded].map(|scenario| flows_of(&scenario, &["--duration", "100"]));
        for (one, other) in saturated.iter().zip(&overloaded) {
            let [one, other] = [one, other].map(|flow| mean(flow, "throughput_mbps"));
            prop_assert!((one - other).abs() <= 0.05 * one, "{one} and {other} Mb/s");
        }
    }
}
