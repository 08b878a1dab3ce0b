//! `Simulation::set` equals the key written in the scenario, for every key, mechanism and direction of change.

use conpa_sim::policy::{Interests, Node, Policy, Power};
use conpa_sim::{Change, Scenario, Simulation};
use serde_json::{Value, json};

use crate::stepping::{change, live, totals};

const MECHANISMS: [&str; 4] = ["dcf", "sr", "conpa", "polite"];

/// Each key, with the value that the scenarios start from, a lower one and a higher one.
const KEYS: [(&str, &str, [f64; 3]); 5] = [
    ("mac", "cw_min", [16.0, 4.0, 64.0]),
    ("mac", "cw_max", [128.0, 16.0, 1024.0]),
    ("radio", "tx_power_dbm", [10.0, 2.0, 35.0]),
    ("radio", "cca_dbm", [-82.0, -100.0, -55.0]),
    ("sr", "obss_pd_dbm", [-72.0, -80.0, -62.0]),
];

fn change_of(key: &str, value: f64) -> Change {
    change(|new| match key {
        "cw_min" => new.cw_min = Some(value as u32),
        "cw_max" => new.cw_max = Some(value as u32),
        "tx_power_dbm" => new.tx_power_dbm = Some(value),
        "cca_dbm" => new.cca_dbm = Some(value),
        _ => new.obss_pd_dbm = Some(value),
    })
}

/// Three BSSs that half hear each other, each with a far station: without a standard, with one, and with bonding.
fn scenarios(mechanism: &str) -> [Value; 4] {
    let file = |standard: &str, unit_m: f64, direction: &str| {
        let bss = [0.0, 4.0, 9.0].map(|x| {
            json!({"ap": [x * unit_m, 0], "stations": [[x * unit_m, 0.5 * unit_m], [(x + 1.0) * unit_m, -2.0 * unit_m]]})
        });
        json!({
            "standard": standard, "mechanism": mechanism, "bss": bss, "traffic": {"direction": direction},
            "radio": {"tx_power_dbm": 10}, "sr": {"obss_pd_dbm": -72}, "mac": {"max_ampdu": 4}
        })
    };
    let mut bonded = file("802.11ac", 5.0, "both");
    for (index, primary) in [36, 44, 40].into_iter().enumerate() {
        bonded["bss"][index]["primary_channel"] = primary.into();
    }
    bonded["mac"]["edca"] = json!({"be": {"txop_limit_us": 1500}});
    [file("conpa-paper", 0.7, "downlink"), file("802.11ax", 6.0, "downlink"), file("802.11a", 12.0, "both"), bonded]
}

fn write(table: &mut Value, (section, key, value): (&str, &str, f64)) {
    table[section][key] = (value as i64).into();
    if key == "obss_pd_dbm" {
        table["mechanism"] = "sr".into();
    }
}

fn set_senders(live: &mut Simulation, change: &Change) {
    for node in Vec::from_iter(live.senders().into_iter().map(String::from)) {
        live.set(&node, change).unwrap();
    }
}

/// Visits each scenario with each key that its mechanism takes.
fn for_each_case(mut visit: impl FnMut(&Value, &str, &str, [f64; 3])) {
    for (mechanism, (section, key, values)) in MECHANISMS.into_iter().flat_map(|name| KEYS.map(|key| (name, key))) {
        for mut file in scenarios(mechanism).into_iter().filter(|_| (mechanism, key) != ("conpa", "obss_pd_dbm")) {
            if key == "cw_max" {
                write(&mut file, (section, key, values[0]));
            }
            visit(&file, section, key, values);
        }
    }
}

#[test]
fn a_change_before_the_first_step_gives_the_very_results_of_the_written_key() {
    for_each_case(|file, section, key, [_, lower, higher]| {
        for value in [lower, higher] {
            let (mut written, mut changed) = (file.clone(), live(file));
            write(&mut written, (section, key, value));
            set_senders(&mut changed, &change_of(key, lower + higher - value));
            set_senders(&mut changed, &change_of(key, value));
            assert_eq!(totals(&mut changed, 1, 0.03), totals(&mut live(&written), 1, 0.03), "{key} {value} {file}");
        }
    });
}

/// Changes nothing, but a simulation that has it is never started afresh.
struct Idle;

impl Policy for Idle {}

fn never_restarted(file: &Value) -> Simulation {
    Simulation::new(&Scenario::parse(&file.to_string()).unwrap().with_policy("idle", &[], || Idle).unwrap(), 1).unwrap()
}

#[test]
fn a_running_engine_derives_from_a_change_all_that_it_would_from_the_written_key() {
    for_each_case(|file, section, key, [_, lower, higher]| {
        // The first counters are drawn by then, so windows are compared below.
        for value in [lower, higher].into_iter().filter(|_| section != "mac") {
            let (mut written, mut changed) = (file.clone(), never_restarted(file));
            write(&mut written, (section, key, value));
            set_senders(&mut changed, &change_of(key, value));
            assert_eq!(totals(&mut changed, 1, 0.03), totals(&mut live(&written), 1, 0.03), "{key} {value} {file}");
        }
    });
}

#[test]
fn a_value_that_a_node_has_changes_nothing_and_neither_does_a_change_that_is_taken_back() {
    for_each_case(|file, _, key, [present, _, higher]| {
        if key == "obss_pd_dbm" && file["mechanism"] != "sr" {
            return;
        }
        let (mut left_alone, mut set) = (live(file), live(file));
        for step in 0..20 {
            if step % 2 == 1 {
                set_senders(&mut set, &change_of(key, higher));
            }
            set_senders(&mut set, &change_of(key, present));
            assert_eq!(set.step(0.0017).unwrap(), left_alone.step(0.0017).unwrap(), "{key} {step} {file}");
        }
    });
}

#[test]
fn frames_on_the_air_go_on_as_they_began_while_a_node_far_away_changes_the_range() {
    for mut file in MECHANISMS.into_iter().flat_map(scenarios) {
        let mut far = json!({"name": "far", "ap": [1e5, 0], "stations": [[1e5, 0.1]]});
        if let Some(primary) = file["bss"][0].get("primary_channel") {
            far["primary_channel"] = primary.clone();
        }
        file["bss"].as_array_mut().unwrap().insert(0, far);
        let (mut left_alone, mut set) = (live(&file), live(&file));
        for step in 0..30 {
            assert_eq!(set.step(0.0013).unwrap()[2..], left_alone.step(0.0013).unwrap()[2..], "{step} {file}");
            set.set("far", &change_of("tx_power_dbm", f64::from(10 + step))).unwrap();
        }
    }
}

#[test]
fn after_any_changes_amid_frames_a_simulation_settles_where_the_written_keys_do() {
    for file in ["dcf", "sr"].into_iter().flat_map(scenarios) {
        let (mut written, mut changed) = (file.clone(), live(&file));
        for step in 0..60 {
            changed.step(0.0007).unwrap();
            let (section, key, values) = KEYS[[0, 2, 3][step % 3]];
            // It ends on the wide window, since under the narrow one a node keeps the channel for seconds.
            let value = values[(step / 3 + usize::from(section == "mac")) % 3];
            write(&mut written, (section, key, value));
            set_senders(&mut changed, &change_of(key, value));
        }
        let [ours, theirs] = [changed, live(&written)]
            .map(|mut live| totals(&mut live, 1, 1.5).iter().map(|sums| sums[0] as f64).sum::<f64>());
        assert!((ours / theirs - 1.0).abs() < 0.05, "{ours} against {theirs}: {file}");
    }
}

#[test]
fn a_change_brings_a_bss_into_reach_that_was_out_of_it() {
    let bss = json!([{"ap": [0, 0], "stations": [[1, 0]]}, {"ap": [9, 0], "stations": [[10, 0]]}]);
    let loss = json!({"model": "matrix", "default_db": 130, "links": [["A", "A.1", 40], ["B", "B.1", 40]]});
    let file = json!({"bss": bss, "mechanism": "dcf", "radio": {"tx_power_dbm": -5, "path_loss": loss}});
    for change in [change_of("tx_power_dbm", 50.0), change_of("cca_dbm", -140.0)] {
        let mut live = live(&file);
        let apart = live.step(0.5).unwrap()[0].airtime_ns as f64;
        set_senders(&mut live, &change);
        let together = live.step(0.5).unwrap()[0].airtime_ns as f64;
        assert!((0.4..0.7).contains(&(together / apart)), "{change:?}: {together} against {apart}");
    }
}

#[test]
fn a_change_is_for_one_node_and_the_stations_that_only_answer_it() {
    let [_, mut file, ..] = scenarios("dcf");
    file["bss"][0]["stations"][1] = json!({"at": [6, -12], "radio": {"tx_power_dbm": 0}});
    let mut uplink = file.clone();
    uplink["traffic"]["direction"] = "uplink".into();
    for (file, node, place) in
        [(&file, "A", "/bss/0"), (&file, "A.2", "/bss/0/stations/1"), (&uplink, "A.2", "/bss/0/stations/1")]
    {
        let (mut written, mut changed) = (file.clone(), live(file));
        write(written.pointer_mut(place).unwrap(), ("radio", "tx_power_dbm", 30.0));
        changed.set(node, &change_of("tx_power_dbm", 30.0)).unwrap();
        let ours = totals(&mut changed, 1, 0.2);
        assert_eq!(ours, totals(&mut live(&written), 1, 0.2), "{node} {file}");
        assert_ne!(ours, totals(&mut live(file), 1, 0.2), "{node} {file}");
    }
}

struct Deaf;

impl Policy for Deaf {
    fn start(&mut self, node: &mut Node) -> Interests {
        node.set_thresholds(Power::from_dbm(-82.0), Power::INFINITE);
        Interests::default()
    }
}

#[test]
fn a_policy_keeps_its_thresholds_as_it_does_against_the_written_key() {
    let [file, ..] = scenarios("dcf");
    let deaf = |file: &Value| {
        let scenario = Scenario::parse(&file.to_string()).unwrap().with_policy("deaf", &[], || Deaf).unwrap();
        Simulation::new(&scenario, 1).unwrap()
    };
    let (mut written, mut changed) = (file.clone(), deaf(&file));
    write(&mut written, ("radio", "cca_dbm", -90.0));
    set_senders(&mut changed, &change_of("cca_dbm", -90.0));
    assert_eq!(totals(&mut changed, 1, 0.2), totals(&mut deaf(&written), 1, 0.2));
}
