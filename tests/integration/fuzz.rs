//! No text and no allowed value leads to a panic, or to a result that is not a number.

use std::fs;

use conpa_sim::{Error, Fidelity, Metric, Results, RunOptions, Scenario, SolveOptions};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use serde_json::{Value, json};

use crate::random_scenarios::seeded;
use crate::support::{sim, stdout_of};

const FILES: [&str; 2] = [
    r#"{"mac": {"cw_min": 8}, /* é */ "conpa": {"curve": [[-90, 20]]}, "bss": [{"ap": [0, 0], "stations": [[1.5, 0]]}]}"#,
    "name = 'é'\nradio.path_loss = {model = \"matrix\", links = [['A', 'A.1', 60]]}\n[[bss]]\nchannel = 1 # c\n",
];
const PIECES: &str =
    "{ } [ ] , : = . \" ' \\ \\u \\ud800 \n - 0 1e999 0x null nan é “ \u{a0} /* // # bss A mac ap name";

fn scraps() -> impl Strategy<Value = String> {
    prop::collection::vec(select(PIECES.split(' ').collect::<Vec<_>>()), 0..5).prop_map(|pieces| pieces.concat())
}

/// Every key of the sections with the ends of its range or its choices, as the schema declares them.
fn extremes() -> Vec<(String, Value)> {
    fn gather(key: &str, schema: &Value, all: &mut Vec<(String, Value)>) {
        let listed = |name: &str| schema[name].as_array().cloned().unwrap_or_default();
        let mut values = listed("enum");
        values.extend(["minimum", "maximum", "const"].iter().filter_map(|name| schema.get(name)).cloned());
        match schema["type"].get(0).unwrap_or(&schema["type"]).as_str() {
            Some("boolean") => values.push(false.into()),
            Some("number") if schema["minimum"] == 0 => values.push(1e-300.into()),
            _ => {}
        }
        all.extend(values.into_iter().map(|value| (key.to_string(), value)));
        listed("anyOf").iter().for_each(|form| gather(key, form, all));
        for (name, inner) in schema["properties"].as_object().into_iter().flatten() {
            gather(&format!("{key}.{name}"), inner, all);
        }
    }
    let schema: Value = serde_json::from_str(&stdout_of(&["schema", "scenario"])).unwrap();
    let mut all = vec![("conpa.curve".into(), json!([[-300, 100], [0, -100], [5e-324, 100]]))];
    for section in ["radio", "mac", "timing", "conpa", "sr", "traffic"] {
        gather(section, &schema["properties"][section], &mut all);
    }
    all
}

/// Nodes in one place, side by side, or out of all reach.
fn layouts() -> impl Strategy<Value = Value> {
    let x = || select(vec![0.0, 0.0, 1e-300, 1.0, 2.0, 4.0, 7.0, 1e7]);
    let bss = (x(), x(), select(vec!["dcf", "sr", "conpa"])).prop_map(
        |(ap, station, mechanism)| json!({"ap": [ap, 0], "stations": [[station, 0]], "mechanism": mechanism}),
    );
    let standard = select(vec!["conpa-paper", "conpa-paper", "802.11b", "802.11g", "802.11ac", "802.11be"]);
    (prop::collection::vec(bss, 1..4), standard).prop_map(|(bss, standard)| json!({"bss": bss, "standard": standard}))
}

fn is_finite(results: &Results) -> bool {
    let metrics = results.bss.iter().flat_map(|bss| Metric::ALL.iter().filter_map(|&metric| bss.get(metric)));
    let totals = [results.total_throughput_mbps];
    metrics.chain(totals).all(|value| value.mean.is_finite() && value.ci95.is_none_or(f64::is_finite))
}

proptest! {
    #![proptest_config(seeded(5000))]

    #[test]
    fn a_damaged_file_is_read_or_refused(file in select(&FILES[..]), at: Index, cut in 0..4_usize, scrap in scraps()) {
        let mut text: Vec<char> = file.chars().collect();
        let start = at.index(text.len());
        text.splice(start..text.len().min(start + cut), scrap.chars());
        if let Err(error) = Scenario::parse(&String::from_iter(text)) {
            prop_assert!(matches!(&error, Error::Input(message) if message.starts_with("scenario")), "{error}");
        }
    }

    #[test]
    #[ignore = "slow tier"]
    fn any_assignment_is_made_or_refused(
        table in select(vec!["", "bss", "bss.0.", "bss.A.ap", "mac.cw_min", "radio.path_loss.model", "traffic.alpha"]),
        (key, value) in (scraps(), scraps()),
    ) {
        if let Err(error) = Scenario::parse(FILES[0]).unwrap().with(&format!("{table}{key}"), value) {
            prop_assert!(matches!(error, Error::Input(_)), "{error}");
        }
    }
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn extreme_values_give_numbers_in_every_engine(
        layout in layouts(),
        settings in prop::collection::vec(select(extremes()), 1..12),
        duration_s in select(vec![1e-6, 0.002, 0.05]),
    ) {
        // A value that contradicts an earlier one is refused, and left out.
        let set = |scenario: Scenario, (key, value): &(String, Value)| scenario.with(key, value).unwrap_or(scenario);
        let scenario = settings.iter().fold(Scenario::parse(&layout.to_string()).unwrap(), set);
        let needs_frames = |error: &Error| error.to_string().contains("neither the chain nor a fidelity below `frames` can express");
        match conpa_sim::solve(&scenario, &SolveOptions::default()) {
            Ok(results) => prop_assert!(is_finite(&results)),
            Err(error) => prop_assert!(needs_frames(&error), "{error}"),
        }
        for &fidelity in Fidelity::ALL {
            let mut options = RunOptions::default();
            (options.fidelity, options.duration_s, options.replications) = (fidelity, duration_s, 2);
            match conpa_sim::run(&scenario, &options) {
                Ok(results) => prop_assert!(is_finite(&results), "{fidelity}"),
                Err(error) if fidelity < Fidelity::Frames => prop_assert!(needs_frames(&error), "{error}"),
                Err(error) => prop_assert!(error.to_string().contains("a data frame"), "{error}"),
            }
        }
    }
}

#[test]
fn a_signal_too_faint_for_a_float_is_still_a_number_in_a_trace() {
    let folder = tempfile::tempdir().unwrap();
    let args = ["run", "two-bss", "--set", "bss.A.stations=[[1e7, 0]]", "--duration", "0.01", "--trace", "t.jsonl"];
    sim().current_dir(&folder).args(args).assert().success();
    let trace = fs::read_to_string(folder.path().join("t.jsonl")).unwrap();
    assert!(trace.contains("\"sinr_db\":-") && !trace.contains("\"sinr_db\":null"));
}

#[test]
fn a_chain_with_very_many_ways_out_of_one_state_is_solved() {
    let clique = json!({"grid": {"rows": 1, "columns": 49, "side_m": 0.01, "stations_per_bss": 2007}});
    let results = conpa_sim::solve(&Scenario::parse(&clique.to_string()).unwrap(), &SolveOptions::default()).unwrap();
    assert_eq!(results.states, Some(1 + 49 * 2007));
}

#[test]
fn impossible_numbers_in_a_result_folder_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    let study = json!({"scenario": "two-bss", "engines": ["ctmc"], "drops": 2});
    sim().current_dir(&folder).args(["batch", "-", "--out", "."]).write_stdin(study.to_string()).assert().success();
    let path = folder.path().join("results.csv");
    let results = fs::read_to_string(&path).unwrap();
    let lines: Vec<Vec<&str>> = results.lines().map(|line| line.split(',').collect()).collect();
    let column = lines[0].iter().position(|&name| name == "throughput_mbps").unwrap();
    for damage in ["NaN", "inf", "-1e308", "x"] {
        fs::write(&path, results.replacen(lines[1][column], damage, 1)).unwrap();
        for command in ["report", "merge"] {
            let ended = sim().current_dir(&folder).args([command, "."]).assert().code(2);
            assert!(String::from_utf8_lossy(&ended.get_output().stderr).contains("line 2"), "{command} {damage}");
        }
    }
}

const TRACES: [&str; 5] = [
    "0 1500\n0.001 64\n0.002 42000\n",
    "frame.time,frame.len\nMay  7, 2024 14:03:07.250 CEST,1514\nMay  7, 2024 14:03:07.251 CEST,60\n",
    "time_s,bytes\n0,1500\n0.001,64\n0.002,42000\n",
    "# Format: size (kB); gap (ms)\n1,5;0,5\n20;1\n0,25;\n",
    "\"Time\",\"Source\",\"Length\"\n\"2024-05-17 14:03:07.250\",\"é\",\"1514\"\n\"2024-05-17 14:03:07.251\",\"b\",\"60\"\n",
];
const TRACE_HINTS: [&str; 5] = [
    r#"{"columns": {"time_s": 1, "bytes": 2}}"#,
    r#"{"columns": {"gap_ms": 2, "bits": 1, "decimal_mark": "comma"}}"#,
    r#"{"columns": {"time_s": "Time", "bytes": 3}}"#,
    r#"{"columns": {"bytes": 2}, "fps": 1000}"#,
    r#"{"fps": 1}"#,
];
const TRACE_PIECES: &str =
    ", ; \t \n \r \" # . : - 0 9 000 e9 e300 e-300 nan inf é \u{a0} \u{feff} \0 _ns gap delta bits T";

proptest! {
    #![proptest_config(seeded(5000))]

    #[test]
    fn a_damaged_trace_gives_numbers_or_is_refused_by_name(
        trace in select(&TRACES[..]),
        hints in prop::option::of(select(&TRACE_HINTS[..])),
        damages in prop::collection::vec((any::<Index>(), 0..4_usize, select(Vec::from_iter(TRACE_PIECES.split(' ')))), 1..4),
    ) {
        let mut text: Vec<char> = trace.chars().collect();
        for (at, cut, piece) in damages {
            let start = at.index(text.len());
            text.splice(start..text.len().min(start + cut), piece.chars());
        }
        let file = tempfile::Builder::new().suffix(".csv").tempfile().unwrap();
        fs::write(&file, String::from_iter(text)).unwrap();
        let mut traffic: Value = serde_json::from_str(hints.unwrap_or("{}")).unwrap();
        (traffic["arrivals"], traffic["file"], traffic["deadline_ms"]) = (json!("trace"), json!(file.path()), json!(1));
        let scenario = json!({"clique": {"bss": 1}, "traffic": traffic});
        let mut options = RunOptions::default();
        (options.duration_s, options.replications) = (0.005, 1);
        match Scenario::parse(&scenario.to_string()) {
            Ok(scenario) => prop_assert!(is_finite(&conpa_sim::run(&scenario, &options).unwrap())),
            Err(error) => prop_assert!(matches!(&error, Error::Input(message) if message.contains(".csv")), "{error}"),
        }
    }
}
