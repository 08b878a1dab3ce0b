//! The access delay, the time spent deferring and the lost MPDUs, against closed forms and against the trace.

use serde_json::{Value, json};

use crate::support::{json_of, mean, ns, trace_of};

fn first_bss(scenario: &Value, args: &[&str]) -> Value {
    json_of("run", scenario, &[&["--duration", "3", "--replications", "2"], args].concat())["bss"][0].take()
}

#[test]
fn a_lone_link_waits_for_its_aifs_and_backoff_and_never_defers() {
    let lone = json!({"mac": {"max_ampdu": 1}, "clique": {"bss": 1}});
    let bss = first_bss(&lone, &[]);
    assert!((mean(&bss, "access_delay_mean_ms") / (0.043 + 7.5 * 0.009) - 1.0).abs() < 0.01, "{bss}");
    assert!((mean(&bss, "access_delay_p99_ms") / (0.043 + 15.0 * 0.009) - 1.0).abs() < 0.008, "{bss}");
    assert_eq!([mean(&bss, "deferring_pct"), mean(&bss, "mpdu_loss_ratio")], [0.0; 2]);
    // A rare packet finds the counter run out, and waits only for the next slot boundary.
    let light = first_bss(&lone, &["--set", "traffic.load_mbps=0.2"]);
    assert!(mean(&light, "access_delay_mean_ms") < 0.009, "{light}");
    assert!(first_bss(&lone, &["--fidelity", "slotted"])["access_delay_mean_ms"].is_null());
}

#[test]
fn in_a_clique_the_time_is_all_accounted_for() {
    let clique = json!({"standard": "802.11a", "mac": {"cw_max": 16}, "clique": {"bss": 5}});
    let results = json_of("run", &clique, &["--duration", "5", "--replications", "1"]);
    let bss = &results["bss"][0];
    // Each packet takes its access delay, and then 248 µs of DATA, a SIFS and an Ack of 28.
    let period_ms = 12.0 / mean(bss, "throughput_mbps");
    assert!(((mean(bss, "access_delay_mean_ms") + 0.292) / period_ms - 1.0).abs() < 0.002, "{bss}");
    // A contender sends, counts down or defers. An attempt counts down 7.5 slots.
    let attempts_per_ms = 1.0 / period_ms / (1.0 - mean(bss, "failure_probability"));
    let counting_pct = 100.0 * attempts_per_ms * 7.5 * 0.009;
    assert!((mean(bss, "airtime_pct") + counting_pct + mean(bss, "deferring_pct") - 100.0).abs() < 0.3, "{bss}");
    assert_eq!(bss["mpdu_loss_ratio"], bss["failure_probability"]);
}

#[test]
fn the_access_delays_are_the_gaps_between_the_traced_successes() {
    let clique = json!({"mac": {"max_ampdu": 2, "cw_max": 256}, "clique": {"bss": 4}});
    let (mut gaps_ms, mut since, mut start) = (Vec::new(), 0, 0);
    for record in trace_of(&clique, "1").iter().filter(|record| record["bss"] == "A") {
        let at = ns(&record["t_us"]);
        if record["event"] == "txop-start" {
            start = at;
        } else if record["event"] == "txop-end" && record["delivered_bits"] != 0.0 && start < 1_000_000_000 {
            gaps_ms.push((start - std::mem::replace(&mut since, at)) as f64 / 1e6);
        }
    }
    gaps_ms.sort_by(f64::total_cmp);
    let bss = json_of("run", &clique, &["--duration", "1", "--warmup", "0", "--replications", "1"])["bss"][0].take();
    let traced_mean_ms = gaps_ms.iter().sum::<f64>() / gaps_ms.len() as f64;
    assert!((mean(&bss, "access_delay_mean_ms") / traced_mean_ms - 1.0).abs() < 0.01);
    assert!((mean(&bss, "access_delay_p99_ms") / gaps_ms[gaps_ms.len() * 99 / 100] - 1.0).abs() < 0.008);
}

#[test]
fn a_contender_without_data_does_not_dilute_the_time_spent_deferring() {
    let station = |start_s: u32| json!({"at": [2, 0], "traffic": {"direction": "uplink", "start_s": start_s}});
    let deferring = |stations: Value| {
        mean(
            &first_bss(&json!({"standard": "802.11a", "bss": [{"ap": [0, 0], "stations": stations}]}), &[]),
            "deferring_pct",
        )
    };
    assert!((deferring(json!([0, 0, 9].map(station))) / deferring(json!([0, 0].map(station))) - 1.0).abs() < 0.02);
}

#[test]
fn a_starved_link_never_looks_quick() {
    let dead = json!({"standard": "802.11a", "bss": [{"ap": [0, 0], "stations": [[900, 0]]}]});
    let bss = first_bss(&dead, &[]);
    assert!(mean(&bss, "access_delay_mean_ms") >= 3000.0 && mean(&bss, "mpdu_loss_ratio") == 1.0, "{bss}");
}
