//! `sim validate --ladder`.

use conpa_sim::{Fidelity, ValidateOptions, validate};
use serde_json::{Value, json};

use crate::bianchi::{WITH_RTS_US, bianchi, clique};
use crate::support::{json_of, stdout_of};

/// The wide margins end the verdict at its first look, which is not under test here.
const QUICK: [&str; 3] = ["--ladder", "--margin-scale", "100"];

fn printed(args: &[&str]) -> String {
    stdout_of(&[&["validate"], args, &QUICK].concat())
}

fn document(args: &[&str]) -> Value {
    serde_json::from_str(&printed(&[args, &["--format", "json"]].concat())).unwrap()
}

#[test]
fn on_a_clique_two_rungs_equal_the_chain_and_four_equal_bianchi() {
    let mut options = ValidateOptions::default();
    (options.ladder, options.margin_scale) = (true, 100.0);
    for count in [4, 8, 16] {
        let validation = validate(&clique(count), &options).unwrap();
        let (chain, slots) = (validation.ctmc.total_throughput_mbps.mean, bianchi(count, 0, WITH_RTS_US).0);
        assert!(chain / slots > 1.02, "the two must be far enough apart to tell");
        for &rung in Fidelity::ALL {
            let total = validation.simulated(rung).unwrap().total_throughput_mbps.mean;
            let expected = if rung < Fidelity::Slotted { chain } else { slots };
            assert!((total / expected - 1.0).abs() < 0.005, "{count} BSSs at {rung}: {total} against {expected}");
        }
    }
}

#[test]
fn hidden_stations_are_blamed_on_frames_and_the_steps_add_up() {
    let document = document(&["hidden-stations"]);
    assert!(document["explanation"].as_str().unwrap().contains("at `frames` takes C from"), "{document}");
    let throughput = |results: &Value, bss: usize| results["bss"][bss]["throughput_mbps"]["mean"].as_f64().unwrap();
    let mut before = &document["ctmc"];
    for (index, fidelity) in Fidelity::ALL.iter().enumerate() {
        let rung = &document["ladder"][index];
        assert_eq!(rung["fidelity"], fidelity.name());
        for bss in 0..4 {
            let (step, change) = (&rung["steps"][bss], throughput(rung, bss) - throughput(before, bss));
            assert!((step["change_mbps"].as_f64().unwrap() - change).abs() < 1e-9);
            assert_eq!(step["within_noise"], *fidelity != Fidelity::Frames, "{fidelity}: {step}");
        }
        before = rung;
    }
}

#[test]
fn conpa_on_the_same_layout_is_blamed_on_its_history() {
    let table = printed(&["hidden-stations", "--mechanism", "conpa"]);
    let sentence = table.lines().last().unwrap();
    assert!(
        sentence.contains("history") && sentence.contains("`protocol`") && !sentence.contains("doubles"),
        "{table}"
    );
}

#[test]
fn noise_is_seldom_blamed() {
    let lone = json!({"bss": [{"ap": [0, 0], "stations": [[1, 0]]}]});
    let is_blamed = |seed: &u32| {
        let seed = seed.to_string();
        let document = json_of("validate", &lone, &[&QUICK[..], &["--duration", "1", "--seed", &seed]].concat());
        !document["explanation"].as_str().unwrap().starts_with("No assumption")
    };
    assert!((1..=40).filter(is_blamed).count() <= 4);
}

#[test]
fn one_replication_blames_nothing() {
    let document = document(&["hidden-stations", "--replications", "1"]);
    assert!(document["explanation"].as_str().unwrap().contains("raise --replications"), "{}", document["explanation"]);
}

#[test]
fn the_table_of_many_bsss_is_narrow_and_says_what_it_leaves_out() {
    let apart = |channel| json!({"ap": [0, 0], "stations": [[1, 0]], "channel": channel});
    let list = format!("bss={}", Value::from_iter((0..14).map(apart)));
    let table = printed(&["two-bss", "--set", &list, "--duration", "1"]);
    let rows: Vec<&str> = table.lines().filter(|line| line.starts_with("held-power")).collect();
    assert!(rows.len() == 3 && rows.iter().all(|row| row.chars().count() <= 120 && row.contains('~')), "{table}");
    assert!(table.contains("12 of 14 BSSs"), "{table}");
}

#[test]
fn csv_has_the_steps_and_the_explanation_of_the_json() {
    let (text, document) = (printed(&["hidden-stations", "--format", "csv"]), document(&["hidden-stations"]));
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    let (header, row) = (reader.headers().unwrap().clone(), reader.records().next().unwrap().unwrap());
    let cell = |name: &str| &row[header.iter().position(|column| column == name).unwrap()];
    let change = document["ladder"][4]["steps"][0]["change_mbps"].as_f64().unwrap();
    assert!((cell("frames_step").parse::<f64>().unwrap() - change).abs() < 1e-9);
    assert_eq!((cell("frames_within_noise"), cell("slotted_within_noise")), ("false", "true"));
    assert_eq!(document["explanation"], cell("explanation"));
}
