//! Video, calls and games: their loads, their packets of differing sizes, and the metrics of frames.

use std::fs;

use serde_json::{Value, json};

use crate::support::{json_of, mean, refusal, run_traced, sim};

/// One BSS under 802.11ax.
pub fn room(stations: usize, traffic: Value) -> Value {
    let stations = Vec::from_iter((1..=stations).map(|nth| [nth, 0]));
    json!({"standard": "802.11ax", "traffic": traffic, "bss": [{"ap": [0, 0], "stations": stations}]})
}

pub fn run(scenario: &Value, duration_s: &str) -> Value {
    json_of("run", scenario, &["--per-flow", "--replications", "1", "--duration", duration_s])
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, share: f64) {
    assert!((found / expected - 1.0).abs() <= share, "{found} is not {expected}");
}

/// The results of a short run, and the records of its trace.
pub fn traced(scenario: &Value, duration_s: &str) -> (Value, Vec<Value>) {
    run_traced(scenario, &["--per-flow", "--duration", duration_s])
}

#[test]
fn each_flow_has_its_own_stream_call_or_game() {
    let both = |arrivals: &str| json!({"arrivals": arrivals, "direction": "both"});
    let video = json!({"arrivals": "video", "direction": "both", "load_mbps": 3});
    // Half the time 36 bytes every 20 ms and half 10 every 160; and a mean size over a mean gap.
    for (traffic, duration_s, [down_mbps, up_mbps], share) in [
        (video, "30", [1.0, 1.0], 0.01),
        (both("voip"), "1000", [0.00745, 0.00745], 0.1),
        (both("gaming"), "100", [8e-3 * 56.35 / 15.136, 8e-3 * 40.14 / 18.29], 0.02),
    ] {
        let results = run(&room(3, traffic.clone()), duration_s);
        let flows = results["flows"].as_array().unwrap();
        for flow in flows {
            assert_near(
                mean(flow, "throughput_mbps"),
                if flow["direction"] == "uplink" { up_mbps } else { down_mbps },
                share,
            );
            assert_eq!(flow["frame_delay_p99_ms"].is_null(), traffic["arrivals"] != "video");
        }
        assert!(flows.len() == 6 && flows[0]["throughput_mbps"] != flows[2]["throughput_mbps"]);
    }
}

#[test]
fn a_frame_on_the_air_is_as_long_as_its_real_bytes() {
    let mut scenario = room(1, json!({"arrivals": "gaming"}));
    (scenario["standard"], scenario["radio"]) = ("802.11a".into(), json!({"rate_mbps": 6}));
    let (_, records) = traced(&scenario, "2");
    let durations = records.iter().filter(|record| record["kind"] == "data").map(|frame| &frame["duration_us"]);
    let bits = records.iter().filter_map(|record| record["delivered_bits"].as_f64());
    let pairs = Vec::from_iter(durations.zip(bits));
    assert!(pairs.len() > 100 && pairs.iter().any(|pair| pair.0 != pairs[0].0));
    for (duration_us, bits) in pairs {
        // A preamble, and symbols of 24 bits for the service field, 36 bytes of headers, the payload and the tail.
        assert_eq!(duration_us.as_f64().unwrap(), 20.0 + 4.0 * ((16.0 + 288.0 + bits + 6.0) / 24.0).ceil());
    }
}

#[test]
fn a_frame_waits_for_its_last_packet() {
    // At 54 Mb/s, a packet of 1500 bytes takes 393.5 µs with its backoff. The mean frame has 50, and 1% have over 62.2.
    let video = |deadline_ms: f64| {
        let mut scenario =
            room(1, json!({"arrivals": "video", "fps": 20, "load_mbps": 12, "deadline_ms": deadline_ms}));
        (scenario["standard"], scenario["radio"]) = ("802.11a".into(), json!({"rate_mbps": 54}));
        run(&scenario, "100")["bss"][0].take()
    };
    let tight = video(50.0 * 0.3935);
    assert_near(mean(&tight, "frame_delay_p99_ms"), 62.2 * 0.3935, 0.03);
    assert_near(mean(&tight, "frame_miss_ratio"), 0.5, 0.1);
    assert!(mean(&tight, "deadline_miss_ratio") < 0.06);
    assert_eq!(mean(&video(40.0), "frame_miss_ratio"), 0.0);
}

#[test]
fn one_lost_packet_costs_its_frame_and_the_result_says_so() {
    // Half the frames have more than the 20 packets that the queue holds.
    let video = json!({"arrivals": "video", "fps": 50, "load_mbps": 12, "queue_packets": 20, "deadline_ms": 100});
    let results = run(&room(1, video), "20");
    assert_near(mean(&results["bss"][0], "frame_miss_ratio"), 0.5, 0.1);
    assert!(mean(&results["bss"][0], "loss_ratio") < 0.08);
    for words in ["of the frames lost a packet", "too few frames"] {
        assert!(results["warnings"].to_string().contains(words), "{}", results["warnings"]);
    }
}

#[test]
fn in_a_crowd_no_packet_goes_missing_and_a_trace_changes_nothing() {
    for (standard, mechanism) in
        [("conpa-paper", "sr"), ("conpa-paper", "conpa"), ("802.11g", "dcf"), ("802.11ax", "sr")]
    {
        let scenario = json!({
            "standard": standard, "mechanism": mechanism, "mac": {"lifetime_ms": 30, "retry_limit": 1},
            "grid": {"rows": 1, "columns": 3, "side_m": if standard == "conpa-paper" { 3 } else { 60 }, "stations_per_bss": 2},
            "traffic": [
                {"arrivals": "video", "category": "vi", "load_mbps": 150, "queue_packets": 200, "deadline_ms": 10},
                {"arrivals": "gaming", "direction": "both"},
                {"arrivals": "voip", "category": "vo", "direction": "both"}],
        });
        let (results, records) = traced(&scenario, "0.3");
        assert_eq!(results, run(&scenario, "0.3"));
        assert!(records.is_sorted_by_key(|record| record["t_us"].as_f64()));
        for flow in results["flows"].as_array().unwrap() {
            let counts = flow["packets"].as_object().unwrap().iter();
            let signed = |(name, count): (&String, &Value)| {
                count.as_i64().unwrap() * if name == "arrived" || name == "queued_at_start" { 1 } else { -1 }
            };
            assert_eq!(counts.map(signed).sum::<i64>(), 0, "{flow}");
            assert_eq!(flow["frame_miss_ratio"].is_null(), flow["category"] != "vi");
        }
        let misses = results["bss"].as_array().unwrap().iter().map(|bss| mean(bss, "frame_miss_ratio"));
        assert!(misses.sum::<f64>() > 0.0, "{standard} {mechanism}");
    }
}

#[test]
fn the_chain_takes_the_load_of_video_and_refuses_a_call_by_name() {
    let solved = json_of("ctmc", &room(2, json!({"arrivals": "video", "load_mbps": 30})), &[]);
    assert_near(mean(&solved["bss"][0], "throughput_mbps"), 30.0, 1e-3);
    for arrivals in ["voip", "gaming"] {
        for command in [&["ctmc", "-"][..], &["validate", "-"], &["run", "-", "--fidelity", "slotted"]] {
            let message = refusal(command, room(1, json!({"arrivals": arrivals})).to_string());
            assert!(
                message.contains(&format!("A has {arrivals} arrivals")) && message.contains("`protocol`"),
                "{message}"
            );
        }
    }
}

#[test]
fn a_key_that_the_arrivals_would_ignore_is_refused() {
    for (traffic, words) in [
        (json!({"arrivals": "voip", "load_mbps": 1}), "traffic.load_mbps: each voip flow has the load"),
        (json!({"arrivals": "gaming", "payload_bytes": 99}), "traffic.payload_bytes: each gaming flow"),
        (json!({"arrivals": "gaming", "alpha": 0.5}), "`alpha` and gaming arrivals exclude each other"),
        (json!({"load_mbps": 1, "fps": 30}), "traffic.fps: only video arrivals read this key"),
        (json!({"arrivals": "video"}), "add `load_mbps`"),
    ] {
        let message = refusal(&["run", "-"], room(1, traffic).to_string());
        assert!(message.contains(words), "{message}");
    }
    // Setting the arrivals drops the file's keys for other ones, but no key that was set as well.
    let video = room(1, json!({"arrivals": "video", "load_mbps": 5, "fps": 30}));
    let call = json_of("run", &video, &["--set", "traffic.arrivals=voip", "--set", "mac.lifetime_ms=9"]);
    assert!(call["scenario"]["traffic"].get("load_mbps").is_none() && !call["warnings"].to_string().contains("unused"));
    refusal(&["run", "-", "--set", "traffic.load_mbps=1", "--set", "traffic.arrivals=voip"], video.to_string());
}

#[test]
fn a_study_and_its_report_have_the_metrics_of_frames_in_their_last_columns() {
    let folder = tempfile::tempdir().unwrap();
    let study = json!({
        "scenario": room(2, json!({"arrivals": "video", "load_mbps": 200, "deadline_ms": 3})),
        "sweep": {"traffic.fps": [30, 120]}, "duration_s": 0.3, "drops": 2, "per_flow": true,
    });
    sim().current_dir(&folder).args(["batch", "-", "--out", "."]).write_stdin(study.to_string()).assert().success();
    sim().current_dir(&folder).args(["report", "."]).assert().success();
    let read = |name: &str| fs::read_to_string(folder.path().join(name)).unwrap();
    for table in ["results.csv", "flows.csv"].map(read) {
        let later = ",mean_bandwidth_mhz,mpdu_loss_ratio,access_delay_mean_ms,access_delay_p99_ms,deferring_pct";
        assert!(table.lines().next().unwrap().ends_with(&format!(",frame_delay_p99_ms,frame_miss_ratio{later}")));
        let misses =
            Vec::from_iter(table.lines().skip(1).map(|row| row.rsplit(',').nth(5).unwrap().parse::<f64>().unwrap()));
        assert!(misses[0] > misses[misses.len() - 1] + 0.5, "{misses:?}");
    }
    assert!(read("summary.csv").contains("frame_miss_ratio_ci95"));
    assert_eq!(read("report.html").matches(">p99 frame delay (ms)</th>").count(), 2);
}
