//! Input past a limit is refused with that limit, and the manual lists them all.

use std::collections::BTreeMap;
use std::fs;

use serde_json::{Value, json};

use crate::support::{json_of, refusal, repo};

/// The constants of `src/base/limits.rs`.
fn limits() -> BTreeMap<String, u64> {
    let constant = |line: &str| {
        let (name, rest) = line.strip_prefix("pub const ")?.split_once(':')?;
        let written = rest.split_once("= ").unwrap().1.replace(['_', ';'], "");
        let (base, shift) = written.split_once(" << ").unwrap_or((&written, "0"));
        Some((name.into(), (base.parse::<f64>().unwrap() as u64) << shift.parse::<u32>().unwrap()))
    };
    fs::read_to_string(repo("src/base/limits.rs")).unwrap().lines().filter_map(constant).collect()
}

fn assert_over(limit: &str, args: &[&str], input: impl ToString) {
    let (message, value) = (refusal(args, input.to_string()), limits()[limit].to_string());
    let gives_value = message.split(|c: char| !c.is_ascii_digit()).any(|number| number == value);
    assert!(message.contains("limit") && gives_value, "{limit}: {message}");
}

fn grid(rows: u32, columns: u32, side_m: f64, stations: u32) -> Value {
    json!({"grid": {"rows": rows, "columns": columns, "side_m": side_m, "stations_per_bss": stations}})
}

#[test]
fn the_manual_lists_each_limit_with_its_value() {
    let row = |line: &str| {
        let cells: Vec<&str> = line.split('|').map(str::trim).collect();
        Some((cells.get(3)?.trim_matches('`').to_string(), cells[2].replace(',', "").parse().ok()?))
    };
    let listed: BTreeMap<String, u64> =
        fs::read_to_string(repo("docs/limits.md")).unwrap().lines().filter_map(row).collect();
    assert!(!listed.is_empty());
    assert_eq!(listed, limits());
}

#[test]
fn files_past_a_limit() {
    for (limit, text) in [
        ("FILE_BYTES", " ".repeat(17 << 20)),
        ("FILE_SEPARATORS", format!("a = [{}]", "1,".repeat(2_000_001))),
        ("FILE_KEYS", format!("{{{}}}", "\"a\":1,".repeat(500_001))),
        ("FILE_KEYS", "a=1\n".repeat(500_001)),
        ("FILE_KEYS", "[[a]]\n".repeat(500_001)),
        ("FILE_KEYS", "1.1.1.1.1.1=1\n".repeat(100_000)),
        ("NESTING", format!("{{\"a\": {}", "[".repeat(100_000))),
        ("NESTING", format!("a = {}", "[".repeat(100_000))),
        ("NESTING", format!("{}b = 1", "a.".repeat(100_000))),
        ("NAME_CHARS", format!("name = '{}'", "a".repeat(201))),
    ] {
        assert_over(limit, &["run", "-"], text);
    }
}

#[test]
fn networks_and_runs_past_a_limit() {
    let curve = format!("conpa.curve={}", json!(vec![[0, 0]; 101]));
    for (limit, scenario, flags) in [
        ("BSS", grid(50_000, 50_000, 30.0, 1), &[][..]),
        ("STATIONS_PER_BSS", grid(1, 1, 1.0, 2008), &[]),
        ("NODES", grid(10, 10, 30.0, 2007), &[]),
        ("LINKS", grid(1, 3, 1.0, 2007), &[]),
        ("LINKS", grid(100, 100, 0.001, 1), &["--fidelity", "markov"]),
        ("CURVE_POINTS", grid(1, 1, 1.0, 1), &["--set", &curve]),
        ("HISTORY_RECORDS", grid(1, 1, 1.0, 1), &["--set", "conpa.history_length=1024"]),
        ("QUEUED_PACKETS", grid(10, 10, 1.0, 1), &["--set", r#"traffic={"load_mbps": 1, "queue_packets": 1e7}"#]),
        ("DURATION_S", grid(1, 1, 1.0, 1), &["--duration", "1e9"]),
        ("BSS_SECONDS", grid(100, 100, 30.0, 1), &["--duration", "1e6"]),
        ("DEFAULT_STATES", grid(8, 8, 30.0, 1), &["--fidelity", "slotted", "--set", "traffic.load_mbps=1"]),
    ] {
        assert_over(limit, &[&["run", "-"], flags].concat(), scenario);
    }
}

#[test]
fn studies_and_case_files_past_a_limit() {
    let folder = tempfile::tempdir().unwrap();
    let counts = |count: u32| json!((2..count + 2).collect::<Vec<_>>());
    let listed = json!({"bss": vec![json!({"ap": [0, 0], "stations": [[1, 0]]}); 1000]});
    let nested: Value = (0..50_000).map(|index| (index.to_string(), json!({"a": [1]}))).collect();
    for (limit, scenario, sweep, drops) in [
        ("SWEEP_KEYS", json!("two-bss"), nested, 1),
        ("SWEEP_POINTS", listed.clone(), json!({"mac.cw_min": counts(90_000), "mac.max_ampdu": counts(2)}), 1),
        ("SWEEP_VALUES", listed, json!({"mac.cw_min": counts(10_000)}), 1),
        ("SWEEP_BSS", grid(100, 100, 30.0, 1), json!({"mac.cw_min": counts(2001)}), 1),
        ("STUDY_DROPS", json!("two-bss"), json!({"mac.cw_min": counts(2)}), 1_000_000_000),
    ] {
        let study = json!({"scenario": scenario, "sweep": sweep, "drops": drops});
        assert_over(limit, &["batch", "-", "--out", folder.path().to_str().unwrap()], study);
    }
    let expect = json!([{"bss": "A", "metric": "throughput_mbps", "value": 1, "tolerance": 1}]);
    let cases: Value = (0..1000).map(|name| json!({"name": name, "expect": expect})).collect();
    let file = folder.path().join("cases.json");
    fs::write(&file, json!({"source": "s", "scenario": grid(1, 40, 30.0, 2007), "cases": cases}).to_string()).unwrap();
    assert_over("NODES", &["compare", file.to_str().unwrap()], "");
}

#[test]
fn a_data_frame_too_short_to_notice_is_refused_where_frames_are_played() {
    let with = |preamble_us: f64, max_ampdu: u32, traffic: Value| {
        let mut scenario = grid(1, 2, 1.0, 1);
        scenario["timing"] = json!({"preamble_us": preamble_us, "symbol_us": 1});
        (scenario["mac"], scenario["traffic"]) = (json!({"max_ampdu": max_ampdu}), traffic);
        scenario
    };
    let (saturated, queued) = (json!({"alpha": 1}), json!({"load_mbps": 10}));
    for short in [with(2.5, 1, saturated.clone()), with(2.5, 64, queued.clone())] {
        for fidelity in ["frames", "protocol"] {
            let message = refusal(&["run", "-", "--fidelity", fidelity], short.to_string());
            assert!(message.contains("3.5 µs") && message.contains("timing.preamble_us by 0.5"), "{message}");
        }
    }
    for (scenario, fidelity) in [
        (with(3.0, 1, queued), "protocol"),
        (with(0.0, 64, saturated.clone()), "frames"),
        (with(0.0, 1, saturated), "slotted"),
    ] {
        let results = json_of("run", &scenario, &["--duration", "10ms", "--fidelity", fidelity]);
        assert!(results["total"]["throughput_mbps"]["mean"].as_f64().unwrap() > 0.0, "{scenario}");
    }
}
