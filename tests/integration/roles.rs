//! `every_ap` and `every_station`, and the examples that follow TGax with them.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::sample::select;
use serde_json::{Value, json};

use crate::random_scenarios::{backlogs, seeded, two_way_scenarios};
use crate::support::{example, json_of, mean, refusal};

const QUICK: [&str; 6] = ["--duration", "0.05", "--warmup", "0.01", "--replications", "2"];

fn links(scenario: &Value) -> Vec<Value> {
    json_of("inspect", scenario, &[])["links"].as_array().unwrap().clone()
}

/// The power of the AP and of the station of each link.
fn powers_dbm(scenario: &Value) -> Vec<[f64; 2]> {
    let sent = |link: &Value, key: &str| (link[key].as_f64().unwrap() + link["loss_db"].as_f64().unwrap()).round();
    links(scenario).iter().map(|link| [sent(link, "rx_power_dbm"), sent(link, "uplink_rx_power_dbm")]).collect()
}

#[test]
fn a_role_overrides_the_sections_beside_it_and_yields_to_a_bss_and_a_station() {
    let power = |dbm: i32| json!({"radio": {"tx_power_dbm": dbm}});
    let scenario = json!({
        "radio": {"tx_power_dbm": 10}, "every_station": power(11),
        "bss": [
            {"ap": [0, 0], "stations": [[1, 0]]},
            {"ap": [0, 2], "stations": [[1, 2]], "radio": {"tx_power_dbm": 12}},
            {"ap": [0, 4], "radio": {"tx_power_dbm": 12}, "every_ap": power(13), "every_station": power(14),
             "stations": [[1, 4], {"at": [1, 5], "radio": {"tx_power_dbm": 15}}]},
        ],
    });
    assert_eq!(powers_dbm(&scenario), [[10.0, 11.0], [12.0, 12.0], [13.0, 14.0], [13.0, 15.0]]);
    let first = json!({"count": 1, "every_ap": power(7)});
    let grid = json!({"every_ap": power(5), "grid": {"rows": 1, "columns": 2, "side_m": 2, "first": first}});
    assert_eq!(powers_dbm(&grid), [[7.0, 20.0], [5.0, 20.0]]);
}

#[test]
fn an_aps_own_edca_values_raise_its_video_beside_many_stations() {
    let scenario = json!({
        "standard": "802.11ax", "clique": {"bss": 1, "stations_per_bss": 10},
        "traffic": {"direction": "both", "category": "vi"},
    });
    let downlink_mbps = |flags: &[&str]| {
        let result = json_of("run", &scenario, &[&["--per-flow", "--duration", "2"], flags].concat());
        let flows = result["flows"].as_array().unwrap().iter().filter(|flow| flow["direction"] == "downlink");
        flows.map(|flow| mean(flow, "throughput_mbps")).sum::<f64>()
    };
    assert!(downlink_mbps(&["--set", "every_ap.mac.edca.vi.aifsn=1"]) > 1.5 * downlink_mbps(&[]));
}

#[test]
fn faults_and_unused_keys_of_a_role_are_named_by_it() {
    let with = |table: Value| json!({"standard": "802.11ax", "every_station": table, "clique": {"bss": 1}});
    for (table, place) in [
        (json!({"radio": {"bandwidth_mhz": 320}}), "every_station.radio.bandwidth_mhz"),
        (json!({"traffic": {}}), "every_station.traffic"),
    ] {
        assert!(refusal(&["ctmc", "-"], with(table).to_string()).contains(place), "{place}");
    }
    let warnings = |table: Value| json_of("ctmc", &with(table), &[])["warnings"].to_string();
    assert!(warnings(json!({"mac": {"cw_min": 64}})).contains("every_station.mac.cw_min has no effect"));
    assert_eq!(warnings(json!({"radio": {"tx_power_dbm": 15}})), "[]");
    let replaced = json_of("ctmc", &with(json!({"mechanism": "conpa"})), &["--mechanism", "sr"]);
    assert_eq!(replaced["scenario"]["every_station"], json!({}));
}

#[test]
fn a_bss_cannot_have_the_name_of_a_station() {
    let named = |name: &str| json!({"bss": [{"name": name, "ap": [5, 0], "stations": [[6, 0]]}, {"name": "x.y", "ap": [0, 0], "stations": [[1, 0]]}]});
    assert!(refusal(&["ctmc", "-"], named("x.y.1").to_string()).contains("bss[0].name: `x.y.1` names both"));
    json_of("ctmc", &named("x.y.2"), &[]);
}

#[test]
fn an_antennas_gain_acts_as_less_loss_on_every_link_of_its_node() {
    let at = |default_db: i32, gain_dbi: i32| {
        let radio = json!({"antenna_gain_dbi": gain_dbi, "path_loss": {"default_db": default_db}});
        json_of("run", &json!({"standard": "802.11ax", "radio": radio, "clique": {"bss": 3}}), &QUICK)["bss"].take()
    };
    assert_eq!(at(150, 30), at(90, 0));
    assert_ne!(at(90, -2), at(90, 0));
}

#[test]
fn the_tgax_flats_draw_their_primaries_within_three_blocks() {
    let inspection = json_of("inspect", &example("residential-tgax"), &[]);
    let all = inspection["scenario"]["bss"].as_array().unwrap();
    let primaries = BTreeSet::from_iter(all.iter().map(|bss| bss["primary_channel"].as_u64().unwrap()));
    assert!(primaries.into_iter().eq((36..=64).step_by(4).chain((100..=112).step_by(4))));
    assert!(all.len() == 100 && all.iter().all(|bss| bss["stations"].as_array().unwrap().len() == 2));
}

#[test]
fn each_station_of_the_tgax_offices_is_with_the_strongest_ap_of_its_office() {
    let mut scenario = example("enterprise-tgax");
    (scenario["building"]["rows"], scenario["building"]["columns"]) = (1.into(), 1.into());
    let saved = json_of("inspect", &scenario, &[])["scenario"].take();
    let stations = |bss: &Value| bss["stations"].as_array().unwrap().clone();
    let counts = Vec::from_iter(saved["bss"].as_array().unwrap().iter().map(|bss| stations(bss).len()));
    assert!(counts.iter().sum::<usize>() == 256 && counts != [64; 4], "{counts:?}");
    let losses_db = |scenario: &Value| Vec::from_iter(links(scenario).iter().map(|link| link["loss_db"].as_f64()));
    let joined = losses_db(&scenario);
    assert_eq!(losses_db(&saved), joined);
    // Handing the APs' places round gives each station its loss to another AP.
    for turn in 1..4 {
        let mut turned = saved.clone();
        (0..4).for_each(|bss| turned["bss"][bss]["ap"] = saved["bss"][(bss + turn) % 4]["ap"].clone());
        assert!(losses_db(&turned).iter().zip(&joined).all(|(other, own)| other > own));
    }
}

proptest! {
    #![proptest_config(seeded(25))]

    #[test]
    fn a_role_acts_as_the_same_keys_written_at_each_node(
        mut scenario in two_way_scenarios(backlogs()),
        table in select(vec![
            json!({"mechanism": "sr", "radio": {"antenna_gain_dbi": -3}}),
            json!({"mac": {"cw_min": 8, "cw_max": 64}, "radio": {"bandwidth_mhz": 40, "noise_dbm": "thermal"}}),
        ]),
    ) {
        // No station has keys of its own, so that the table can be written out for each as it is.
        let mut spelled = scenario.clone();
        for (by_role, by_node) in scenario["bss"].as_array_mut().unwrap().iter_mut().zip(spelled["bss"].as_array_mut().unwrap()) {
            let places = Vec::from_iter(by_role["stations"].as_array().unwrap().iter().map(|station| station["at"].clone()));
            let with_table = |at: &Value| {
                let mut station = table.clone();
                station["at"] = at.clone();
                station
            };
            by_node["stations"] = places.iter().map(with_table).collect();
            (by_role["stations"], by_role["every_station"]) = (places.into(), table.clone());
        }
        let result = json_of("run", &scenario, &QUICK);
        prop_assert_eq!(&result["bss"], &json_of("run", &spelled, &QUICK)["bss"]);
        prop_assert_eq!(&result["bss"], &json_of("run", &result, &QUICK)["bss"]);
    }
}

#[test]
fn a_station_that_sends_no_data_still_reads_the_keys_of_a_receiver() {
    let is_unused = |mac: Value| {
        let scenario =
            json!({"standard": "802.11ac", "primary_channel": 36, "clique": {"bss": 2}, "every_station": {"mac": mac}});
        json_of("run", &scenario, &QUICK)["warnings"].to_string().contains("every_station.mac")
    };
    assert!(is_unused(json!({"cw_min": 8})));
    assert!(!is_unused(json!({"nav_reset": false, "cts_narrows": true, "secondary_idle": "pifs"})));
}
