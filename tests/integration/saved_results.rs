//! A saved result is a scenario, in which whatever is derived from a key follows it as it does in the original.

use conpa_sim::Scenario;
use serde_json::{Value, json};

use crate::studies::records;
use crate::support::{json_of, mean, printed_json, refusal, repo, sim};

/// Scenarios whose tables write derived keys, inherited values and other names at every level.
fn originals() -> Vec<Value> {
    let two = json!([{"ap": [0, 0], "stations": [[3, 0]]}, {"ap": [9, 0], "stations": [[9, 2]]}]);
    vec![
        json!({"bss": two}),
        json!({"bss": two, "radio": {"noise_dbm": "thermal"}, "mac": {"cw_max": 16}, "timing": {"aifs_us": 43}}),
        json!({"standard": "802.11ax", "primary_channel": 36, "traffic": {"load_mbps": 5}, "bss": two}),
        json!({"standard": "802.11a", "radio": {"rate_mbps": 24}, "timing": {"sifs_us": 16}, "bss": [
            {"ap": [0, 0], "stations": [[3, 0]], "traffic": {"category": "vi"}},
            {"ap": [9, 0], "stations": [[9, 2]], "radio": {"rate_mbps": 24, "tx_power_dbm": 20}, "mechanism": "dcf"},
        ]}),
        json!({
            "standard": "802.11ac", "primary_channel": 36, "every_station": {"mac": {"cw_min": 2048}},
            "bss": [
                {"ap": [0, 0], "primary_channel": 36, "radio": {"bandwidth_mhz": 40}, "every_ap": {"mac": {"qos": false}},
                 "stations": [{"at": [3, 0], "mac": {"cw_min": 2048, "edca": {"vo": {"cw_min": 64}}}}]},
                {"ap": [9, 0], "stations": [[9, 2]], "mac": {"edca": {"vi": {"aifsn": 1}}}, "traffic": {}},
            ],
        }),
    ]
}

/// Some values that a schema allows.
fn samples(schema: &Value) -> Vec<Value> {
    let of_options = schema["anyOf"].as_array().into_iter().flatten().flat_map(samples);
    let listed = schema["enum"].as_array().into_iter().flatten().chain(schema.get("const")).cloned();
    let in_range = |number: &f64| {
        schema["minimum"].as_f64().is_some_and(|least| least <= *number) && schema["maximum"].as_f64() >= Some(*number)
    };
    let numbers = [-70.0, 2.4, 6.0, 44.0, 4096.0].into_iter().filter(in_range).map(Value::from);
    let flags = [true, false].into_iter().filter(|_| schema["type"] == "boolean").map(Value::from);
    of_options.chain(listed).chain(numbers).chain(flags).filter(|value| !value.is_null()).collect()
}

/// Each dotted key of a table's schema, with each of its samples.
fn changes(prefix: &str, schema: &Value) -> Vec<(String, Value)> {
    let table = schema.get("properties").or(schema["anyOf"][0].get("properties"));
    match table.and_then(Value::as_object) {
        Some(keys) => keys.iter().flat_map(|(key, inner)| changes(&format!("{prefix}.{key}"), inner)).collect(),
        None => samples(schema).into_iter().map(|value| (prefix.to_string(), value)).collect(),
    }
}

#[test]
fn setting_any_key_on_a_saved_result_equals_setting_it_on_the_original() {
    let schema = printed_json(&["schema", "scenario"]);
    let of = |prefix: &str, section: &str| changes(&format!("{prefix}{section}"), &schema["properties"][section]);
    let sections = ["mechanism", "primary_channel", "radio", "mac", "timing", "conpa", "sr", "traffic"];
    let mut all = Vec::from_iter(sections.into_iter().flat_map(|section| of("", section)));
    let is_source =
        |key: &str| ["cw_min", "qos", "bandwidth_mhz", "noise_figure_db"].iter().any(|end| key.ends_with(end));
    for prefix in ["every_ap.", "bss.0.", "bss.1.every_station.", "bss.0.stations.0."] {
        all.extend([of(prefix, "radio"), of(prefix, "mac")].concat().into_iter().filter(|(key, _)| is_source(key)));
    }
    let mut accepted = 0;
    for original in originals() {
        let original = Scenario::parse(&original.to_string()).unwrap();
        let saved = Scenario::parse(&original.to_resolved_json(1)).unwrap();
        assert_eq!(saved.to_resolved_json(1), original.to_resolved_json(1));
        for (key, value) in &all {
            let [expected, found] =
                [&original, &saved].map(|one| one.with(key, value).ok().map(|changed| changed.to_resolved_json(1)));
            assert_eq!(found, expected, "{key}={value}");
            accepted += usize::from(expected.is_some());
        }
    }
    assert!(accepted > 1000, "{accepted}");
}

fn far_link() -> Value {
    json!({"standard": "802.11ax", "bss": [{"ap": [0, 0], "stations": [[100, 0]]}]})
}

#[test]
fn thermal_noise_stays_a_word_and_follows_the_width_in_a_run_and_a_sweep() {
    let saved = json_of("ctmc", &far_link(), &[]);
    assert_eq!(saved["scenario"]["radio"]["noise_dbm"], "thermal");
    let narrow = |scenario: &Value| json_of("ctmc", scenario, &["--set", "radio.bandwidth_mhz=20"]);
    assert_eq!(narrow(&saved), narrow(&far_link()));

    let folder = tempfile::tempdir().unwrap();
    let study = json!({"scenario": saved, "sweep": {"radio.bandwidth_mhz": [20]}, "engines": ["ctmc"], "drops": 1});
    sim().args(["batch", "-", "--out"]).arg(folder.path()).write_stdin(study.to_string()).assert().success();
    let swept: f64 = records(&folder.path().join("results.csv"))[0]["throughput_mbps"].parse().unwrap();
    assert!((swept / mean(&narrow(&far_link())["bss"][0], "throughput_mbps") - 1.0).abs() < 1e-4);
}

#[test]
fn the_result_of_an_earlier_release_follows_a_change_too() {
    let stored = std::fs::read(repo("tests/stored/release-0.2/chain-result.json")).unwrap();
    let stored: Value = serde_json::from_slice(&stored).unwrap();
    assert!(stored["scenario"]["radio"]["noise_dbm"].is_number());
    let changed = &json_of("ctmc", &stored, &["--set", "timing.slot_us=20"])["scenario"];
    assert_eq!((&changed["radio"]["noise_dbm"], &changed["timing"]["aifs_us"]), (&json!("thermal"), &json!(76)));
    assert!(refusal(&["ctmc", "-", "--set", "standard=802.11n"], stored.to_string()).contains("original scenario"));
}

#[test]
fn another_standard_is_refused_and_a_key_edited_by_hand_holds() {
    let mut saved = json_of("ctmc", &far_link(), &[]);
    let message = refusal(&["ctmc", "-", "--set", "standard=802.11ac"], saved.to_string());
    assert!(message.contains("defaults of 802.11ax") && message.contains("--set standard"), "{message}");
    saved["scenario"]["timing"]["aifs_us"] = 50.into();
    assert_eq!(json_of("ctmc", &saved, &["--set", "timing.slot_us=20"])["scenario"]["timing"]["aifs_us"], 50);
}

#[test]
fn a_primary_channel_that_a_saved_building_no_longer_follows_draws_a_warning() {
    let building = json!({"kind": "residential", "floors": 1, "columns": 1, "stations_per_bss": 1});
    let saved = json_of("ctmc", &json!({"standard": "802.11ax", "primary_channel": 36, "building": building}), &[]);
    let changed = json_of("ctmc", &saved, &["--set", "primary_channel=100"]);
    assert!(changed["warnings"].to_string().contains("primary_channel has no effect"), "{}", changed["warnings"]);
}

#[test]
fn a_saved_building_refuses_a_width_for_which_its_channels_were_not_planned() {
    let building = json!({"kind": "residential", "floors": 1, "columns": 2, "stations_per_bss": 1});
    let original = json!({"standard": "802.11ax", "primary_channel": 36, "building": building});
    let saved = json_of("ctmc", &json_of("ctmc", &original, &[]), &[]);
    let narrowed =
        |changes: &[(&str, &str)]| Scenario::parse(&saved.to_string()).unwrap().with_all(changes.iter().copied());
    let message = narrowed(&[("radio.bandwidth_mhz", "20")]).unwrap_err().to_string();
    assert!(message.contains("planned for 80 MHz") && message.contains("resolved.planned_mhz to 20"), "{message}");
    narrowed(&[("radio.bandwidth_mhz", "20"), ("resolved.planned_mhz", "20")]).unwrap();
}
