//! Queues: their delays against theory, their bookkeeping, and their warnings.

use proptest::prelude::*;
use proptest::sample::select;
use serde_json::{Value, json};

use crate::random_scenarios::{scenarios, seeded};
use crate::support::{json_of, mean, refusal};

fn lone(traffic: Value, max_ampdu: u32) -> Value {
    json!({"traffic": traffic, "mac": {"max_ampdu": max_ampdu}, "bss": [{"ap": [0, 0], "stations": [[0.5, 0]]}]})
}

/// Light to overloaded queues of both kinds, small enough to overflow.
pub fn loads() -> BoxedStrategy<Value> {
    (select(vec![2, 20, 200, 2000]), select(vec!["poisson", "periodic"]), select(vec![1, 30, 500]))
        .prop_map(|(mbps, arrivals, room)| json!({"load_mbps": mbps, "arrivals": arrivals, "queue_packets": room, "deadline_ms": 2}))
        .boxed()
}

/// A packet holds the AP for its exchange (292 µs), AIFS and the post-backoff. An AP with nothing to
/// send looks again one slot later. That is M/G/1 with vacations of one slot, and DATA ends 244 µs in.
#[test]
fn a_lone_bss_with_single_mpdus_is_an_m_g_1_queue() {
    let service_us: Vec<f64> = (0..16).map(|slots| 292.0 + 43.0 + 9.0 * f64::from(slots)).collect();
    let moment = |power: i32| service_us.iter().map(|us| us.powi(power)).sum::<f64>() / 16.0;
    for (mechanism, load_mbps) in [("dcf", 1.0), ("dcf", 12.0), ("dcf", 24.0), ("conpa", 12.0)] {
        let per_us = load_mbps / 12_000.0;
        let expected_ms = (per_us * moment(2) / (2.0 * (1.0 - per_us * moment(1))) + 4.5 + 244.0) / 1e3;
        let flags = ["--duration", "100", "--mechanism", mechanism];
        let delay = &json_of("run", &lone(json!({"load_mbps": load_mbps}), 1), &flags)["bss"][0]["delay_mean_ms"];
        let (found_ms, interval_ms) = (delay["mean"].as_f64().unwrap(), delay["ci95"].as_f64().unwrap());
        assert!(
            interval_ms < 0.02 * expected_ms && (found_ms - expected_ms).abs() < 2.0 * interval_ms,
            "{delay} {expected_ms}"
        );
    }
}

#[test]
fn sparse_periodic_packets_wait_for_the_next_boundary_alone() {
    let traffic = json!({"load_mbps": 1, "arrivals": "periodic", "deadline_ms": 0.2531});
    let bss = &json_of("run", &lone(traffic, 64), &["--duration", "12"])["bss"][0];
    assert_eq!(bss["packets"]["arrived"], 8 * 1000);
    assert!((0.244..0.253).contains(&mean(bss, "delay_mean_ms")) && mean(bss, "deadline_miss_ratio") == 0.0);
}

#[test]
fn an_overload_is_lost_and_warned_of_at_no_cost_per_packet() {
    for arrivals in ["poisson", "periodic"] {
        let traffic = json!({"load_mbps": 1e6, "arrivals": arrivals, "queue_packets": 100, "deadline_ms": 0.1});
        let results = json_of("run", &lone(traffic, 64), &[]);
        let bss = &results["bss"][0];
        assert!((mean(bss, "loss_ratio") - (1.0 - mean(bss, "throughput_mbps") / 1e6)).abs() < 1e-6);
        assert!(mean(bss, "deadline_miss_ratio") == 1.0 && results["warnings"].to_string().contains("overloaded"));
    }
}

#[test]
fn a_quantile_on_too_few_packets_is_warned_of_and_a_sound_queue_is_not() {
    let warnings =
        |seconds| json_of("run", &lone(json!({"load_mbps": 50}), 64), &["--duration", seconds])["warnings"].to_string();
    assert!(warnings("1").contains("too few packets for delay_p999_ms:"));
    assert_eq!(warnings("5"), "[]");
}

#[test]
fn a_station_out_of_reach_misses_every_deadline() {
    let mut scenario = lone(json!({"load_mbps": 1, "deadline_ms": 50}), 64);
    scenario["bss"][0]["stations"] = json!([[100, 0]]);
    let results = json_of("run", &scenario, &[]);
    let bss = &results["bss"][0];
    assert_eq!((mean(bss, "loss_ratio"), mean(bss, "deadline_miss_ratio")), (1.0, 1.0));
    assert!(bss["delay_p99_ms"].is_null() && results["warnings"].to_string().contains("no packet was delivered"));
}

#[test]
fn every_fidelity_carries_a_load_that_fits() {
    let scenario = json!({"grid": {"rows": 1, "columns": 2, "side_m": 2}, "traffic": {"load_mbps": 200}});
    for fidelity in ["markov", "fixed-durations", "slotted", "held-power", "frames", "protocol"] {
        let bss = &json_of("run", &scenario, &["--fidelity", fidelity, "--duration", "20"])["bss"][1];
        assert!((mean(bss, "throughput_mbps") - 200.0).abs() < 8.0, "{fidelity}");
        assert_eq!(bss["delay_mean_ms"].is_null(), !["frames", "protocol"].contains(&fidelity));
    }
}

/// The time-average of a BSS's queue length between two instants, from its `queue` records.
fn mean_queue_length(trace: &[Value], name: &Value, from_us: f64, to_us: f64) -> f64 {
    let records = trace.iter().filter(|record| record["event"] == "queue" && record["bss"] == *name);
    let changes: Vec<(f64, f64)> = records
        .map(|record| (record["t_us"].as_f64().unwrap().clamp(from_us, to_us), record["packets"].as_f64().unwrap()))
        .chain([(to_us, 0.0)])
        .collect();
    changes.windows(2).map(|pair| pair[0].1 * (pair[1].0 - pair[0].0)).sum::<f64>() / (to_us - from_us)
}

#[test]
fn packets_are_conserved_and_obey_littles_law() {
    let checked = std::cell::Cell::new(0);
    proptest!(seeded(40), |(scenario in scenarios(loads()))| {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("trace.jsonl");
        let flags = ["--duration", "0.5", "--warmup", "0.02", "--replications", "1"];
        let results = json_of("run", &scenario, &[&flags[..], &["--trace", path.to_str().unwrap()]].concat());
        prop_assert_eq!(&results, &json_of("run", &scenario, &flags), "the trace changed the results");
        let text = std::fs::read_to_string(path).unwrap();
        let lines = text.lines().filter(|line| line.contains("\"queue\""));
        let trace: Vec<Value> = lines.map(|line| serde_json::from_str(line).unwrap()).collect();

        for bss in results["bss"].as_array().unwrap() {
            let count = |name: &str| bss["packets"][name].as_u64().unwrap();
            let lost = count("lost_to_full_queue") + count("lost_at_retry_limit");
            prop_assert_eq!(count("queued_at_start") + count("arrived"), count("delivered") + lost + count("queued_at_end"));

            // The law is for packets that leave by delivery, and for many more than the edges cut.
            let cut = count("queued_at_start") + count("queued_at_end");
            if count("lost_at_retry_limit") == 0 && count("delivered") > 100 * (cut + 1) {
                // A packet takes room until its Block Ack ends, 48 µs after its delay does.
                let by_law = count("delivered") as f64 / 500.0 * (mean(bss, "delay_mean_ms") + 0.048);
                let length = mean_queue_length(&trace, &bss["name"], 20_000.0, 520_000.0);
                prop_assert!((by_law / length - 1.0).abs() < 0.03, "{by_law} against {length}");
                checked.set(checked.get() + 1);
            }
        }
    });
    assert!(checked.get() >= 15, "only {} queues could be held to the law", checked.get());
}

#[test]
fn a_queue_that_would_only_churn_is_refused_and_one_with_less_room_runs() {
    for (arrivals, lifetime_ms, room) in
        [("poisson", 0.001, 10_000), ("periodic", 0.1, 10_000), ("video", 20.0, 5_000_000)]
    {
        let traffic = json!({"load_mbps": 1e6, "arrivals": arrivals, "payload_bytes": 100, "queue_packets": room});
        let mut file = lone(traffic, 64);
        file["mac"]["lifetime_ms"] = lifetime_ms.into();
        let message = refusal(&["run", "-", "--duration", "1ms"], file.to_string());
        assert!(
            ["mac.lifetime_ms", "queue of A", "limit of 20000000"].iter().all(|part| message.contains(part)),
            "{message}"
        );
        file["traffic"]["queue_packets"] = 50.into();
        json_of("run", &file, &["--duration", "10ms"]);
    }
}
