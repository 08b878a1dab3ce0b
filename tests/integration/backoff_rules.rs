//! The rules of `mac.backoff`: what each promises, and where they can be used.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use crate::support::{json_of, refusal, repo, run_traced, sim};

const RULES: [&str; 3] = ["deterministic", "eca", "iyt"];
/// Long enough for a round to form, with single MPDUs.
const SETTLED: [&str; 3] = ["--warmup=3", "--duration=0.5", "--replications=2"];

/// Senders that always have data and all hear each other: under the paper's model, under 802.11ax, as the stations
/// of one AP, and behind full queues.
fn crowds(rule: &str, senders: usize) -> [Value; 4] {
    let (mac, clique) = (json!({"backoff": rule, "max_ampdu": 1}), json!({"bss": senders}));
    let one_bss = json!({"bss": 1, "stations_per_bss": senders});
    [
        json!({"mac": mac, "clique": clique}),
        json!({"mac": mac, "clique": clique, "standard": "802.11ax"}),
        json!({"mac": mac, "clique": one_bss, "standard": "802.11ax", "traffic": {"direction": "uplink"}}),
        json!({"mac": mac, "clique": clique, "standard": "802.11ax", "traffic": {"load_mbps": 50}}),
    ]
}

fn of_each_flow(scenario: &Value, flags: &[&str], metric: &str) -> Vec<f64> {
    let results = json_of("run", scenario, &[&SETTLED[..], &["--per-flow"], flags].concat());
    results["flows"].as_array().unwrap().iter().map(|flow| flow[metric]["mean"].as_f64().unwrap()).collect()
}

fn worst_failure(scenario: &Value, flags: &[&str]) -> f64 {
    of_each_flow(scenario, flags, "failure_probability").into_iter().reduce(f64::max).unwrap()
}

/// The records of the second half of a second.
fn trace(scenario: &Value) -> Vec<Value> {
    run_traced(scenario, &["--warmup=0.5", "--duration=0.5", "--trace-window=0.5..1"]).1
}

fn counters<'a>(records: impl IntoIterator<Item = &'a Value>) -> BTreeSet<u64> {
    let draws = records.into_iter().filter(|record| record["event"] == "backoff");
    draws.map(|record| record["slots"].as_u64().unwrap()).collect()
}

/// The sender of each TXOP, and whether it delivered anything.
fn turns(records: &[Value]) -> Vec<(&str, bool)> {
    let ends = records.iter().filter(|record| record["event"] == "txop-end");
    ends.map(|end| (end["node"].as_str().unwrap(), end["delivered_bits"].as_f64().unwrap() > 0.0)).collect()
}

/// The most successes that any sender has between two attempts of another.
fn most_overtakings(turns: &[(&str, bool)]) -> usize {
    let mut since_attempt = BTreeMap::<&str, BTreeMap<&str, usize>>::new();
    let mut most = 0;
    for &(sender, succeeded) in turns {
        for successes in since_attempt.values_mut() {
            *successes.entry(sender).or_default() += usize::from(succeeded);
        }
        let waited = since_attempt.insert(sender, BTreeMap::new()).unwrap_or_default();
        most = waited.into_values().fold(most, usize::max);
    }
    most
}

#[test]
fn deterministic_backoff_and_eca_settle_into_a_round_without_collisions() {
    // The base count, and for deterministic backoff one slot for each of the three rivals.
    for (rule, counter) in [("deterministic", 5 + 3), ("eca", 7)] {
        for scenario in crowds(rule, 4) {
            let records = trace(&scenario);
            let turns = turns(&records);
            assert_eq!(counters(&records), [counter].into(), "{scenario}");
            assert_eq!(BTreeSet::from_iter(&turns).len(), 4, "{scenario}");
            assert!(turns.len() > 1000 && turns.windows(5).all(|five| five[0].1 && five[0] == five[4]), "{scenario}");
        }
        assert_eq!(worst_failure(&crowds(rule, 4)[0], &["--fidelity=frames"]), 0.0);
    }
}

#[test]
fn the_round_of_eca_has_one_more_place_than_its_count() {
    for (set, places) in [("mac.base_slots=auto", 8), ("mac.base_slots=3", 4), ("mac.cw_min=10", 5)] {
        for (full, overfull) in crowds("eca", places).iter().zip(&crowds("eca", places + 1)) {
            assert_eq!(worst_failure(full, &["--set", set]), 0.0, "{set}: {full}");
            assert!(worst_failure(overfull, &["--set", set]) > 0.02, "{set}: {overfull}");
        }
    }
}

#[test]
fn the_round_of_deterministic_backoff_grows_with_its_senders() {
    for scenario in crowds("deterministic", 7) {
        assert_eq!(worst_failure(&scenario, &[]), 0.0, "{scenario}");
    }
}

#[test]
fn iyt_gives_equal_turns_and_no_rival_overtakes_more_than_twice() {
    for senders in [4, 12] {
        for scenario in crowds("iyt", senders) {
            assert!((1..=2).contains(&most_overtakings(&turns(&trace(&scenario)))), "{scenario}");
            let mbps = of_each_flow(&scenario, &[], "throughput_mbps");
            let mean = mbps.iter().sum::<f64>() / senders as f64;
            assert!(mbps.iter().all(|own| (own / mean - 1.0).abs() < 0.05), "{scenario}: {mbps:?}");
        }
    }
    assert!(most_overtakings(&turns(&trace(&crowds("exponential", 4)[0]))) > 3);
}

#[test]
fn iyt_draws_from_a_later_window_for_each_sender_before_it() {
    let records = trace(&crowds("iyt", 2)[0]);
    for (succeeded, window) in [(true, 16..32), (false, 0..32)] {
        let (mut has_succeeded, mut drawn) = (BTreeMap::new(), BTreeSet::new());
        for record in &records {
            let node = record["node"].as_str().unwrap();
            if record["event"] == "txop-end" {
                has_succeeded.insert(node, record["delivered_bits"].as_f64().unwrap() > 0.0);
            } else if has_succeeded.get(node) == Some(&succeeded) {
                drawn.extend(counters([record]));
            }
        }
        let (first, last) = (*drawn.first().unwrap(), *drawn.last().unwrap());
        assert!(window.start <= first && first < window.start + 4 && (28..window.end).contains(&last), "{drawn:?}");
    }
}

#[test]
fn an_idle_node_counts_no_interruptions_and_draws_afresh_for_its_next_packet() {
    for rule in ["deterministic", "eca"] {
        let mut scenario = json!({"standard": "802.11ax", "mac": {"backoff": rule, "max_ampdu": 1}});
        scenario["bss"] = json!([
            {"ap": [0, 0], "stations": [[1, 0]], "traffic": {"load_mbps": 2}},
            {"ap": [0, 1], "stations": [[1, 1]]},
        ]);
        scenario["mac"]["cw_max"] = 16.into();
        let drawn = counters(trace(&scenario).iter().filter(|record| record["node"] == "A"));
        assert!(drawn.len() > 12 && drawn.iter().all(|&slots| slots < 16), "{rule}: {drawn:?}");
    }
}

#[test]
fn a_light_load_is_carried_whole_and_with_few_collisions() {
    for rule in RULES {
        let (scenario, light) = (&crowds(rule, 4)[3], ["--set", "traffic.load_mbps=5"]);
        assert_eq!(of_each_flow(scenario, &light, "loss_ratio"), [0.0; 4], "{rule}");
        assert!(worst_failure(scenario, &light) < 0.06, "{rule}");
    }
}

#[test]
fn neither_a_trace_nor_the_threads_change_a_result() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("trace.jsonl");
    for rule in RULES {
        let both_ways = json!({"load_mbps": 40, "direction": "both"});
        let grid = json!({"rows": 2, "columns": 3, "side_m": 6});
        let cubicles = json!({"standard": "802.11ax", "mac": {"backoff": rule}, "grid": grid, "traffic": both_ways});
        for scenario in crowds(rule, 9).iter().chain([&cubicles]) {
            let run = |flags: [&str; 2]| json_of("run", scenario, &[&["--duration=0.1"], &flags[..]].concat());
            let alone = run(["--threads", "1"]);
            assert!(alone == run(["--threads", "3"]), "{scenario}");
            assert!(alone == run(["--trace", file.to_str().unwrap()]), "{scenario}");
            std::fs::remove_file(&file).unwrap();
        }
    }
}

#[test]
fn the_chain_and_the_lower_fidelities_refuse_a_rule_by_its_name() {
    for rule in RULES {
        let fidelities =
            ["markov", "fixed-durations", "slotted", "held-power"].map(|fidelity| ["run", "-", "--fidelity", fidelity]);
        for command in fidelities.iter().map(|args| &args[..]).chain([&["ctmc", "-"][..], &["validate", "-"]]) {
            let said = refusal(command, crowds(rule, 2)[0].to_string());
            assert!(said.contains(&format!("A follows mac.backoff `{rule}`")) && said.contains("`protocol`"), "{said}");
        }
    }
}

#[test]
fn a_rule_can_be_set_and_swept() {
    let usual = &crowds("exponential", 4)[0];
    for rule in RULES {
        let set = of_each_flow(usual, &["--set", &format!("mac.backoff={rule}")], "throughput_mbps");
        assert_eq!(set, of_each_flow(&crowds(rule, 4)[0], &[], "throughput_mbps"));
    }
    let folder = tempfile::tempdir().unwrap();
    let sweep = json!({"mac.backoff": ["exponential", "deterministic", "eca", "iyt"]});
    let study = json!({"scenario": usual, "sweep": sweep, "duration_s": 0.5, "warmup_s": 0.5});
    let out = folder.path().join("out");
    sim().args(["batch", "-", "--out"]).arg(&out).write_stdin(study.to_string()).assert().success();
    let mut failures = BTreeMap::new();
    for row in csv::Reader::from_path(out.join("results.csv")).unwrap().deserialize() {
        let row: BTreeMap<String, String> = row.unwrap();
        failures.insert(row["mac.backoff"].clone(), row["failure_probability"].parse::<f64>().unwrap());
    }
    assert_eq!([failures["deterministic"], failures["eca"]], [0.0; 2]);
    assert!(0.0 < failures["iyt"] && failures["iyt"] < 0.1 && failures["exponential"] > 0.25, "{failures:?}");
}

#[test]
fn the_manual_gives_what_the_example_study_measures() {
    let folder = tempfile::tempdir().unwrap();
    sim().args(["batch", "backoff-rules", "--out"]).arg(folder.path()).assert().success();
    let mut lines = BTreeMap::new();
    for row in csv::Reader::from_path(folder.path().join("summary.csv")).unwrap().deserialize() {
        let row: BTreeMap<String, String> = row.unwrap();
        let [mbps, failed] =
            ["total_throughput_mbps_mean", "failure_probability_mean"].map(|key| row[key].parse::<f64>().unwrap());
        let line = lines.entry(row["clique.bss"].clone()).or_insert(format!("| {} |", row["clique.bss"]));
        *line += &format!(" {mbps:.0} ({:.0}%) |", 100.0 * failed);
    }
    let page = std::fs::read_to_string(repo("docs/backoff.md")).unwrap();
    assert!(lines.len() == 5 && lines.values().all(|line| page.contains(line)), "{lines:#?}");
}
