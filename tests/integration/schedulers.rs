//! Whom an AP serves under each `mac.scheduler`, in the protocol and in the chain.

use serde_json::{Value, json};

use crate::support::{flows_of, json_of, mean, refusal, trace_of};

fn at_rates(scheduler: &str, rates_mbps: &[u32]) -> Value {
    let station = |(index, mbps): (usize, &u32)| json!({"at": [2, index], "radio": {"rate_mbps": mbps}});
    let stations = Vec::from_iter(rates_mbps.iter().enumerate().map(station));
    json!({"standard": "802.11a", "mac": {"scheduler": scheduler}, "bss": [{"ap": [0, 0], "stations": stations}]})
}

fn each(scenario: &Value, metric: &str, args: &[&str]) -> Vec<f64> {
    flows_of(scenario, &[&["--duration", "2"], args].concat()).iter().map(|flow| mean(flow, metric)).collect()
}

#[test]
fn under_airtime_a_fast_and_a_slow_station_each_get_about_half_of_what_they_get_alone() {
    let alone = [54, 6].map(|mbps| each(&at_rates("airtime", &[mbps]), "throughput_mbps", &[])[0]);
    for load in [&[][..], &["--set", "traffic.load_mbps=100"]] {
        let together = each(&at_rates("airtime", &[54, 6]), "throughput_mbps", load);
        assert!((0..2).all(|flow| (0.43..0.57).contains(&(together[flow] / alone[flow]))), "{together:?} {alone:?}");
    }
    for scheduler in ["auto", "round-robin", "oldest"] {
        let together = each(&at_rates(scheduler, &[54, 6]), "throughput_mbps", &[]);
        assert!((together[0] / together[1] - 1.0).abs() < 0.1 && together[0] < alone[1], "{scheduler}: {together:?}");
    }
}

#[test]
fn the_chain_and_every_fidelity_follow_the_scheduler() {
    for scheduler in ["round-robin", "oldest", "airtime"] {
        let scenario = at_rates(scheduler, &[54, 24, 6]);
        let chain = json_of("ctmc", &scenario, &["--per-flow"])["flows"].take();
        for fidelity in ["fixed-durations", "slotted", "protocol"] {
            for (flow, mbps) in each(&scenario, "throughput_mbps", &["--fidelity", fidelity]).into_iter().enumerate() {
                let share = mbps / mean(&chain[flow], "throughput_mbps");
                assert!((share - 1.0).abs() < 0.1, "{scheduler} at {fidelity}, flow {flow}: {share}");
            }
        }
    }
    let message = refusal(&["ctmc", "-", "--set", "traffic.load_mbps=9"], at_rates("airtime", &[54, 6]).to_string());
    assert!(message.contains("mac.scheduler `airtime`") && message.contains("`protocol`"), "{message}");
}

#[test]
fn a_scheduler_that_an_alpha_overrules_draws_a_warning() {
    let warnings =
        |alpha: &str| json_of("ctmc", &at_rates("airtime", &[54, 6]), &["--set", alpha])["warnings"].to_string();
    assert!(
        warnings("traffic.alpha=0.9").contains("mac.scheduler") && !warnings("traffic.alpha=1").contains("scheduler")
    );
}

#[test]
fn airtime_counts_retries_so_a_dead_station_takes_only_its_half() {
    let mut scenario = at_rates("airtime", &[54, 54]);
    scenario["bss"][0]["stations"][1]["at"] = json!([900, 0]);
    let airtimes = each(&scenario, "airtime_pct", &[]);
    assert!((airtimes[0] / airtimes[1] - 1.0).abs() < 0.01, "{airtimes:?}");
}

#[test]
fn round_robin_takes_turns_and_oldest_serves_in_the_order_of_arrival() {
    let records = trace_of(&at_rates("round-robin", &[54, 6, 24]), "0.05");
    let served =
        Vec::from_iter(records.iter().filter(|record| record["kind"] == "data").map(|frame| &frame["station"]));
    assert!(served.len() > 30 && served.iter().enumerate().all(|(turn, to)| **to == format!("A.{}", 1 + turn % 3)));

    // Behind a flood, a light flow waits as long as the flood does, unless it gets turns of its own.
    let light_over_heavy = |scheduler: &str| {
        let mut scenario = at_rates(scheduler, &[54, 54]);
        scenario["bss"][0]["stations"][0]["traffic"] = json!({"load_mbps": 1});
        scenario["bss"][0]["stations"][1]["traffic"] = json!({"load_mbps": 60, "queue_packets": 100});
        let delays_ms = each(&scenario, "delay_mean_ms", &[]);
        delays_ms[0] / delays_ms[1]
    };
    assert!((light_over_heavy("oldest") - 1.0).abs() < 0.05);
    assert!(light_over_heavy("round-robin") < 0.05 && light_over_heavy("airtime") < 0.05);
}
