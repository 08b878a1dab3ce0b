//! `sim validate --ladder`.

use conpa_sim::{Fidelity, ValidateOptions, validate};
use serde_json::{Value, json};

use crate::bianchi::{WITH_RTS_US, bianchi, clique};
use crate::support::{json_of, stdout_of, unfolded};

/// The wide margins end the verdict at its first look, which is not under test here.
const QUICK: [&str; 3] = ["--ladder", "--margin-scale", "100"];

fn printed(args: &[&str]) -> String {
    stdout_of(&[&["validate"], args, &QUICK].concat())
}

fn document(args: &[&str]) -> Value {
    serde_json::from_str(&printed(&[args, &["--format", "json"]].concat())).unwrap()
}

/// The fidelities whose `flag` is set.
fn fidelities_that_are<'a>(document: &'a Value, flag: &str) -> Vec<&'a str> {
    let entries = document["ladder"].as_array().unwrap().iter();
    entries.filter(|entry| entry[flag] == true).map(|entry| entry["fidelity"].as_str().unwrap()).collect()
}

fn assert_blames(document: &Value, fidelity: &str) {
    let explanation = document["explanation"].as_str().unwrap();
    assert!(explanation.starts_with("The assumption that matters most"), "{explanation}");
    assert!(explanation.contains(&format!("dropping it at `{fidelity}`")), "{explanation}");
    assert_eq!(fidelities_that_are(document, "blamed"), [fidelity]);
}

#[test]
#[ignore = "slow tier"]
fn the_locking_pair_is_blamed_on_the_protocol_at_any_seed() {
    for seed in 1..=10 {
        assert_blames(&document(&["locking-pair", "--duration", "1", "--seed", &seed.to_string()]), "protocol");
    }
}

#[test]
fn the_other_examples_are_blamed_on_their_fidelities() {
    for (example, fidelity) in [
        ("two-bss", "protocol"),
        ("conpa-beside-dcf", "protocol"),
        ("hidden-pair", "frames"),
        ("cubicles-2", "held-power"),
    ] {
        assert_blames(&document(&[example, "--duration", "5"]), fidelity);
    }
}

/// Each BSS of a mirrored pair is as likely to win the lock, which leaves the means close to the chain's.
#[test]
fn lock_in_is_blamed_though_it_hardly_moves_the_means() {
    let mirrored = ["--set", "bss.B.stations=[[3.35, 0.3]]"];
    let document = document(&[&["locking-pair", "--duration", "2"], &mirrored[..]].concat());
    assert_blames(&document, "protocol");
    assert!(document["explanation"].as_str().unwrap().contains("lock in to different states"), "{document}");
    for step in document["ladder"][5]["steps"].as_array().unwrap() {
        let [mean, scatter] = ["change_mbps", "scatter_change_mbps"].map(|key| step[key].as_f64().unwrap());
        assert!(scatter > 200.0 && scatter > 2.0 * mean.abs(), "{step}");
    }
}

/// The look at the judged fidelity never grows, so here the noise of its short replications stays.
#[test]
fn a_larger_step_that_stays_unresolved_is_named_and_not_called_noise() {
    let args = ["line-of-three", "--fidelity", "slotted", "--duration", "0.2"];
    let (document, table) = (document(&args), printed(&args));
    assert!(fidelities_that_are(&document, "unresolved").contains(&"slotted"), "{table}");
    let sentence = unfolded(&table).lines().last().unwrap().to_string();
    for part in ["unresolved", "`slotted` could move", "raise --replications to 2048"] {
        assert!(sentence.contains(part) && !sentence.contains("matters most"), "{part} in {table}");
    }
    let row = table.lines().find(|line| line.starts_with("slotted")).unwrap();
    assert!(row.contains('?') && !row.contains('~'), "{table}");
}

#[test]
fn replications_are_added_only_where_they_are_needed() {
    let counts = |example: &str| -> Vec<u64> {
        let document = document(&[example]);
        document["ladder"].as_array().unwrap().iter().map(|entry| entry["replications"].as_u64().unwrap()).collect()
    };
    assert_eq!(counts("conpa-beside-dcf"), [8; 6]);
    assert_eq!(counts("hidden-pair"), [8, 8, 8, 32, 32, 32]);
}

#[test]
#[ignore = "slow tier"]
fn on_a_clique_two_fidelities_equal_the_chain_and_four_equal_bianchi() {
    let mut options = ValidateOptions::default();
    (options.ladder, options.margin_scale) = (true, 100.0);
    for count in [4, 8, 16] {
        let validation = validate(&clique(count), &options).unwrap();
        let (chain, slots) = (validation.ctmc.total_throughput_mbps.mean, bianchi(count, 0, WITH_RTS_US).0);
        assert!(chain / slots > 1.02, "the two must be far enough apart to tell");
        for &fidelity in Fidelity::ALL {
            let total = validation.simulated(fidelity).unwrap().total_throughput_mbps.mean;
            let expected = if fidelity < Fidelity::Slotted { chain } else { slots };
            assert!((total / expected - 1.0).abs() < 0.005, "{count} BSSs at {fidelity}: {total} against {expected}");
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
        let entry = &document["ladder"][index];
        assert_eq!(entry["fidelity"], fidelity.name());
        for bss in 0..4 {
            let (step, change) = (&entry["steps"][bss], throughput(entry, bss) - throughput(before, bss));
            assert!((step["change_mbps"].as_f64().unwrap() - change).abs() < 1e-9);
            assert_eq!(step["within_noise"], *fidelity != Fidelity::Frames, "{fidelity}: {step}");
            assert_eq!(step["unresolved"], false, "{fidelity}: {step}");
        }
        before = entry;
    }
}

#[test]
fn conpa_on_the_same_layout_is_blamed_on_its_history() {
    let table = printed(&["hidden-stations", "--mechanism", "conpa"]);
    let sentence = unfolded(&table).lines().last().unwrap().to_string();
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
    assert!(rows.len() == 4 && rows.iter().all(|row| row.chars().count() <= 80 && row.contains('~')), "{table}");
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
    assert_eq!([cell("frames_blamed"), cell("slotted_blamed"), cell("frames_unresolved")], ["true", "false", "false"]);
    let scatter = document["ladder"][4]["steps"][0]["scatter_change_mbps"].as_f64().unwrap();
    assert!((cell("frames_scatter_step").parse::<f64>().unwrap() - scatter).abs() < 1e-9);
}
