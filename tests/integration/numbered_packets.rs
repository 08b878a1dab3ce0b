//! Under a standard each packet has its own number and tries, a radio stays on its frame, and SR's cap outlasts a frame.

use conpa_sim::policy::{Node, Policy, Transmission};
use conpa_sim::{Metric, RunOptions, Scenario};
use serde_json::{Value, json};

use crate::support::{flows_of, json_of, mean, ns, trace_of};

fn data_frames(records: &[Value], station: &str) -> Vec<Value> {
    records.iter().filter(|record| record["kind"] == "data" && record["station"] == station).cloned().collect()
}

#[test]
fn a_packet_is_dropped_for_its_own_failures_alone() {
    // A rival makes some of A.1's packets fail, and A.2 is out of reach, so the window often reaches its limit.
    let stations =
        json!([{"at": [3, 0], "traffic": {"load_mbps": 2}}, {"at": [900, 0], "traffic": {"direction": "downlink"}}]);
    let scenario = json!({"standard": "802.11a", "mac": {"cw_max": 16}, "bss": [
        {"ap": [0, 0], "stations": stations}, {"ap": [0, 1], "stations": [[3, 1]]},
    ]});
    let dropped = |count: &str| {
        let flows = flows_of(&scenario, &["--duration", "10", "--set", &format!("mac.retry_count={count}")]);
        flows[0]["packets"]["lost_at_retry_limit"].as_u64().unwrap()
    };
    assert!(dropped("packet") == 0 && dropped("window") > 5, "{} {}", dropped("packet"), dropped("window"));

    let to_dead_station = data_frames(&trace_of(&scenario, "0.5"), "A.2");
    assert!(to_dead_station.len() > 50);
    for (index, frame) in to_dead_station.iter().enumerate() {
        assert_eq!(frame["sequence_numbers"], json!([[index / 7, 1, index % 7]]));
    }
}

#[test]
fn the_block_ack_window_holds_back_new_packets_and_delivers_in_order() {
    // A hidden neighbour's short frames punch holes in A's long ones.
    let links = json!([["A", "A.1", 80], ["B", "B.1", 60], ["B", "A.1", 85]]);
    let scenario = json!({"standard": "802.11ax", "radio": {"path_loss": {"model": "matrix", "links": links}}, "bss": [
        {"name": "A", "mac": {"max_ampdu": 32}, "traffic": {"load_mbps": 250}},
        {"name": "B", "mac": {"max_ampdu": 1}, "traffic": {"load_mbps": 8, "payload_bytes": 500}},
    ]});
    let under = |window: &str, load_mbps: &str| {
        let sets = [format!("mac.block_ack_window={window}"), format!("bss.A.traffic.load_mbps={load_mbps}")];
        flows_of(&scenario, &["--duration", "1", "--set", &sets[0], "--set", &sets[1]]).remove(0)
    };
    let [free, wide] = ["none", "1024"].map(|window| under(window, "1000"));
    assert!(mean(&free, "mpdu_loss_ratio") > 0.05);
    assert_eq!(free["throughput_mbps"], wide["throughput_mbps"]);
    let short_ampdus = |window: Value| {
        let mut scenario = scenario.clone();
        (scenario["mac"], scenario["bss"][0]["traffic"]) = (json!({"block_ack_window": window}), json!({}));
        data_frames(&trace_of(&scenario, "0.5"), "A.1").iter().filter(|frame| frame["mpdus"].as_u64() < Some(8)).count()
    };
    assert!(short_ampdus(json!("none")) == 0 && short_ampdus(json!(32)) > 10);
    // With the same frames on the air, a packet now waits for those before it.
    let [free, in_order] = ["none", "1024"].map(|window| under(window, "200"));
    assert_eq!(free["throughput_mbps"], in_order["throughput_mbps"]);
    assert!(mean(&in_order, "delay_mean_ms") > 1.02 * mean(&free, "delay_mean_ms"));
}

#[test]
fn two_way_traffic_on_a_lone_link_stays_near_the_one_way_figure_at_every_distance() {
    for standard in ["802.11a", "802.11ax"] {
        for distance_m in [2, 20, 40, 55, 69, 70, 80, 95] {
            let total_mbps = |direction: &str| {
                let link = json!({"ap": [0, 0], "stations": [[distance_m, 0]]});
                let scenario = json!({"standard": standard, "traffic": {"direction": direction}, "bss": [link]});
                flows_of(&scenario, &["--duration", "2"]).iter().map(|flow| mean(flow, "throughput_mbps")).sum::<f64>()
            };
            let share = total_mbps("both") / total_mbps("downlink");
            assert!((0.85..1.1).contains(&share), "{standard} at {distance_m} m: {share}");
        }
    }
}

#[test]
fn every_txop_after_an_ignored_frame_is_capped() {
    let bss = json!([{"ap": [0, 0], "stations": [[-2, 0]]}, {"ap": [50, 0], "stations": [[52, 0]]}]);
    let escapes = |power_cap: &str| {
        let scenario = json!({
            "standard": "802.11ax", "mechanism": "sr", "sr": {"obss_pd_dbm": -65, "power_cap": power_cap},
            "radio": {"bandwidth_mhz": 20}, "mac": {"max_ampdu": 1}, "bss": bss,
        });
        // Only a frame at full power reaches A's CCA threshold.
        let (mut has_ignored, mut counts) = (false, [0, 0]);
        let mut until_ns = 0;
        for record in trace_of(&scenario, "0.3") {
            let at_ns = ns(&record["t_us"]);
            match (record["event"].as_str().unwrap(), record["bss"] == "A") {
                ("frame", false) if record["tx_power_dbm"] == 20.0 && record["node"] == "B" => {
                    has_ignored = true;
                    until_ns = at_ns + ns(&record["duration_us"]);
                }
                ("txop-end", true) => has_ignored = until_ns > at_ns,
                // A frame that has only just started is yet to be noticed, so those are left out.
                ("txop-start", true) if has_ignored && until_ns <= at_ns => {
                    counts[usize::from(record["tx_power_dbm"].as_f64().unwrap() > 4.001)] += 1;
                }
                _ => {}
            }
        }
        counts
    };
    assert!(matches!(escapes("next-txop"), [(10..), 0]), "{:?}", escapes("next-txop"));
    assert!(matches!(escapes("overlap"), [_, (10..)]), "{:?}", escapes("overlap"));
    let resolved = json_of("ctmc", &json!({"standard": "802.11ax", "bss": bss}), &[]);
    assert_eq!(resolved["scenario"]["sr"]["power_cap"], "next-txop");
}

#[test]
fn a_policys_mcs_holds_only_for_the_receiver_that_it_was_chosen_for() {
    struct ByLoss;
    impl Policy for ByLoss {
        fn transmit(&mut self, _: &mut Node, transmission: &mut Transmission) {
            transmission.mcs = Some(if transmission.loss_db < 70.0 { 11 } else { 0 });
        }
    }
    let file = json!({"standard": "802.11ax", "traffic": {"category": "vi"}, "mac": {"max_ampdu": 16},
        "bss": [{"ap": [0, 0], "stations": [[2, 0], [60, 0]]}]});
    let scenario = Scenario::parse(&file.to_string()).unwrap().with_policy("by-loss", &[], || ByLoss).unwrap();
    let mut options = RunOptions::default();
    (options.duration_s, options.per_flow) = (0.5, true);
    let flows = conpa_sim::run(&scenario, &options).unwrap().flows;
    assert!((flows[0].get(Metric::MeanMcs).unwrap().mean - 11.0).abs() < 1e-9);
    assert_eq!(flows[1].get(Metric::MpduLossRatio).unwrap().mean, 0.0);
}
