//! Flows that start and stop.

use serde_json::{Value, json};

use crate::support::{flows_of, json_of, mean, ns, refusal, trace_of};

fn joining_late(own: Value) -> Value {
    let mut late = json!({"direction": "uplink", "start_s": 3});
    own.as_object().unwrap().iter().for_each(|(key, value)| late[key] = value.clone());
    let stations = json!([{"at": [2, 0], "traffic": {"direction": "uplink"}}, {"at": [0, 2], "traffic": late}]);
    json!({"standard": "802.11a", "bss": [{"ap": [0, 0], "stations": stations}]})
}

#[test]
fn a_station_is_alone_until_another_joins_and_again_once_that_has_left() {
    let scenario = joining_late(json!({"stop_s": 5}));
    let from = |warmup_s: &str, duration_s: &str| {
        let flows = flows_of(&scenario, &["--warmup", warmup_s, "--duration", duration_s]);
        [0, 1].map(|flow| mean(&flows[flow], "throughput_mbps"))
    };
    let (before, during, after, whole) = (from("1", "2"), from("3", "2"), from("5.1", "2"), from("1", "4"));
    assert!(before[0] > 29.0 && before[1] == 0.0 && after[0] > 29.0 && after[1] == 0.0, "{before:?} {after:?}");
    assert!((during[0] / during[1] - 1.0).abs() < 0.1, "{during:?}");
    assert!((whole[1] - during[1] / 2.0).abs() < 1e-6, "the throughput is a mean over the whole measured time");
}

#[test]
fn every_kind_of_traffic_keeps_to_its_time() {
    for mut traffic in [
        json!({}),
        json!({"alpha": 0.3}),
        json!({"load_mbps": 5}),
        json!({"load_mbps": 5, "arrivals": "periodic"}),
        json!({"load_mbps": 900, "queue_packets": 3}),
        json!({"load_mbps": 5, "arrivals": "video"}),
        json!({"arrivals": "gaming"}),
    ] {
        (traffic["start_s"], traffic["stop_s"], traffic["direction"]) = (json!(0.2), json!(0.5), json!("both"));
        let scenario = json!({"traffic": traffic, "bss": [{"ap": [0, 0], "stations": [[1, 0], [0, 1]]}]});
        let records = trace_of(&scenario, "0.8");
        let starts = records.iter().filter(|record| record["event"] == "txop-start");
        let starts_ms = Vec::from_iter(starts.map(|record| ns(&record["t_us"]) / 1_000_000));
        let span = [starts_ms[0], starts_ms[starts_ms.len() - 1]];
        assert!(matches!(span, [200..260, 440..510]), "{traffic}: {span:?}");
    }
}

#[test]
fn what_cannot_follow_time_says_so() {
    let scenario = joining_late(json!({}));
    for args in [&["ctmc", "-"][..], &["validate", "-"], &["run", "-", "--fidelity", "slotted"]] {
        let message = refusal(args, scenario.to_string());
        assert!(message.contains("A.2 has a traffic.start_s") && message.contains("`protocol`"), "{message}");
    }
    assert!(refusal(&["run", "-"], joining_late(json!({"stop_s": 3})).to_string()).contains("after the start"));

    let warnings = |duration_s| json_of("run", &scenario, &["--duration", duration_s])["warning_details"].to_string();
    assert!(warnings("1").contains("unmeasured-traffic") && !warnings("4").contains("unmeasured-traffic"));
    let stopping = json!({"traffic": {"stop_s": 1.2}, "mac": {"max_ampdu": 8}, "clique": {"bss": 1}});
    let said = json_of("run", &stopping, &["--duration", "2"])["warnings"].to_string();
    assert!(said.contains("as traffic starts or stops") && !said.contains("lengthen"), "{said}");
}
