//! `trace` arrivals: what is sent, where the file is found, and the copies that a study keeps.

use std::fs;
use std::path::PathBuf;

use conpa_sim::Scenario;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::applications::{assert_near, room, run, traced};
use crate::support::{mean, sim};

/// 8 Mb/s in frames, and 0.8 Mb/s in single packets.
const FRAMES: &str = "time_s,bytes\n0,16000\n0.01,4000\n";
const PACKETS: &str = "gap_ms,bytes\n10,1000\n";

struct Desk(TempDir);

impl Desk {
    fn with(files: &[(&str, &str)]) -> Desk {
        let desk = Desk(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| desk.put(name, text));
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn put(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The standard output of a command that must succeed.
    #[track_caller]
    fn does(&self, args: &str) -> String {
        let ended = sim().current_dir(&self.0).args(args.split(' ')).assert().success();
        String::from_utf8(ended.get_output().stdout.clone()).unwrap()
    }

    #[track_caller]
    fn refuses(&self, args: &str, words: &str) {
        let ended = sim().current_dir(&self.0).args(args.split(' ')).assert().code(2);
        let message = String::from_utf8_lossy(&ended.get_output().stderr);
        assert!(message.contains(words), "{message}");
    }
}

fn trace(file: impl serde::Serialize) -> Value {
    json!({"arrivals": "trace", "file": file})
}

#[test]
fn each_flow_sends_the_whole_trace_from_its_own_point() {
    let desk = Desk::with(&[("frames.csv", FRAMES), ("packets.csv", PACKETS)]);
    for (file, mbps, has_frames) in [("frames.csv", 8.0, true), ("packets.csv", 0.8, false)] {
        let scenario =
            room(3, json!({"arrivals": "trace", "file": desk.path(file), "direction": "both", "deadline_ms": 9}));
        let results = run(&scenario, "2");
        assert_eq!(results["flows"].as_array().unwrap().len(), 6);
        for flow in results["flows"].as_array().unwrap() {
            assert_near(mean(flow, "throughput_mbps"), mbps, 0.01);
            assert_eq!([&flow["frame_delay_p99_ms"], &flow["frame_miss_ratio"]].map(Value::is_object), [has_frames; 2]);
        }
    }
    // The three flows are apart, and each comes again after the gap.
    let (_, records) = traced(&room(3, trace(desk.path("packets.csv"))), "0.1");
    let ends =
        Vec::from_iter(records.iter().filter(|record| record["delivered_bits"] == 8000.0).map(|end| &end["t_us"]));
    let after = |later: usize| ends[later].as_f64().unwrap() - ends[3].as_f64().unwrap();
    assert!(after(5) > 1000.0 && (after(6) - 10_000.0).abs() < 400.0, "{ends:?}");
}

#[test]
fn a_trace_is_found_from_its_scenario_and_a_result_runs_again_from_anywhere() {
    let scenario = room(1, trace("t.csv")).to_string();
    let desk = Desk::with(&[("in/s.json", &scenario), ("in/t.csv", FRAMES), ("t.csv", PACKETS), ("own.csv", PACKETS)]);
    let run = |args: &str| desk.does(&format!("run {args} --duration 1 --replications 1 --format json"));
    let mbps = |results: &str| mean(&serde_json::from_str::<Value>(results).unwrap()["total"], "throughput_mbps");
    let first = run("in/s.json");
    assert_near(mbps(&first), 8.0, 0.02);
    desk.put("far/away/result.json", &first);
    assert_eq!(run("far/away/result.json"), first);
    assert_near(mbps(&run("in/s.json --set traffic.file=own.csv")), 0.8, 0.02);
    desk.refuses("run in/s.json --set traffic.file=t.csv", "give the whole path");
    desk.refuses("run in/s.json --set traffic.file=in", "there is no file");
    desk.refuses("run two-bss --set traffic.arrivals=trace", "needs its `file`");
    desk.refuses("run two-bss --set traffic.file=t.csv", "set `arrivals` to trace");
    desk.refuses("ctmc in/s.json", "has trace arrivals");
    desk.refuses("run in/s.json --trace in/t.csv", "it is an input");
    desk.put("in/t.csv", "time_s,bytes\n0,1\n1,x\n");
    desk.refuses("run in/s.json", "t.csv, line 3: `bytes` has `x`");
    fs::File::create(desk.path("in/t.csv")).unwrap().set_len(129 << 20).unwrap();
    desk.refuses("run in/s.json", "limit of 134217728 bytes");
}

#[test]
fn a_program_keeps_the_trace_that_it_read_until_it_names_the_file_again() {
    let desk = Desk::with(&[("s.json", &room(1, trace("t.csv")).to_string()), ("t.csv", FRAMES)]);
    let scenario = Scenario::load(desk.path("s.json")).unwrap();
    Scenario::parse(&scenario.to_json()).unwrap();
    desk.put("t.csv", "spoilt");
    scenario.with("mac.cw_min", 32).unwrap();
    assert!(scenario.with("traffic.file", "t.csv").unwrap_err().to_string().contains("spoilt"));
}

#[test]
fn a_capture_of_both_directions_with_its_headers_is_warned_of() {
    let capture = "Time,Source,Length\n0.0,10.0.0.1,1514\n0.1,10.0.0.2,66\n";
    let desk = Desk::with(&[("both.csv", capture), ("one.csv", &capture.replace("0.0.2", "0.0.1"))]);
    for (file, payload_bytes, is_due) in [("both.csv", 1500, true), ("one.csv", 1514, false)] {
        let traffic = json!({"arrivals": "trace", "file": desk.path(file), "payload_bytes": payload_bytes});
        let said = run(&room(2, traffic), "0.1")["warning_details"].to_string();
        assert_eq!(["mixed-trace", "split-packets"].map(|code| said.matches(code).count()), [usize::from(is_due); 2]);
    }
}

#[test]
fn gaps_that_may_count_from_hidden_frames_are_warned_of() {
    for (capture, is_due) in [
        ("frame.time_delta\tframe.len\n0.0\t90\n0.01\t90\n", true),
        ("frame.number\tframe.time_delta\tframe.len\n4\t0.0\t90\n6\t0.01\t90\n", true),
        ("frame.number\tframe.time_delta\tframe.len\n4\t0.0\t90\n5\t0.01\t90\n", false),
        ("frame.time_delta_displayed\tframe.len\n0.0\t90\n0.01\t90\n", false),
        ("frame.time_relative\tframe.time_delta\tframe.len\n0.0\t0.0\t90\n0.02\t0.01\t90\n", false),
    ] {
        let desk = Desk::with(&[("t.csv", capture)]);
        let said = run(&room(1, trace(desk.path("t.csv"))), "0.1")["warning_details"].to_string();
        assert_eq!(said.contains("filtered-trace"), is_due, "{capture}");
    }
}

/// The rows of `FRAMES`, without a header.
const BARE: &str = "0 16000\n0.01 4000\n";

#[test]
fn columns_and_fps_are_set_saved_and_dropped_like_other_keys() {
    let bare = json!({"arrivals": "trace", "file": "bare.txt", "columns": {"time_s": 1, "bytes": 2}});
    let sizes = json!({"arrivals": "trace", "file": "sizes.csv", "fps": 100});
    // All three have the same rows, and only its own keys can read each.
    let stations = [trace("t.csv"), bare.clone(), sizes.clone()].map(|own| json!({"at": [1, 0], "traffic": own}));
    let desk = Desk::with(&[
        ("three.json", &json!({"bss": [{"ap": [0, 0], "stations": stations}]}).to_string()),
        ("bare.json", &room(1, bare).to_string()),
        ("sizes.json", &room(1, sizes).to_string()),
        ("video.json", &room(1, json!({"arrivals": "video", "load_mbps": 1, "fps": 25})).to_string()),
        ("t.csv", FRAMES),
        ("bare.txt", BARE),
        ("sizes.csv", "frame,bytes\n1,16000\n2,4000\n"),
    ]);
    let run = |args: &str| desk.does(&format!("run {args} --duration 2 --replications 1 --format json"));
    let saved = run("three.json");
    desk.put("far/result.json", &saved);
    assert_eq!(run("far/result.json"), saved);
    for (args, mbps) in [
        ("three.json", 24.0),
        ("bare.json --set traffic.columns.bytes=null --set traffic.columns.bits=2", 1.0),
        ("sizes.json --set traffic.fps=50 --set traffic.columns.bytes=bytes", 4.0),
        ("sizes.json --set traffic.arrivals=trace", 8.0),
        ("video.json --set traffic.arrivals=trace --set traffic.file=t.csv", 8.0),
        ("video.json --set traffic.fps=50 --set traffic.arrivals=trace --set traffic.file=sizes.csv", 4.0),
        ("bare.json --set traffic.arrivals=periodic --set traffic.load_mbps=3", 3.0),
    ] {
        let results: Value = serde_json::from_str(&run(args)).unwrap();
        assert_near(mean(&results["total"], "throughput_mbps"), mbps, 0.03);
        assert!(!results["warning_details"].to_string().contains("unused-key"), "{args}");
    }
    assert!(run("bare.json --set bss.0.traffic.load_mbps=1").contains("traffic.columns.bytes"));
    desk.refuses("run bare.json --set traffic.fps=50", "`fps` and `columns.time_s` both give");
    desk.refuses("run bare.json --set traffic.columns.gap_s=1", "`time_s` and `gap_s` exclude each other");
    desk.refuses("run bare.json --set traffic.columns.bytes=0", "under the limit of 1");
    desk.refuses("run bare.json --set traffic.columns.bytes=100001", "over the limit of 100000");
    desk.refuses("run video.json --set traffic.columns.bytes=1", "set `arrivals` to trace");
}

#[test]
fn a_study_reads_one_copy_in_several_ways() {
    let scenario = room(1, json!({"arrivals": "trace", "file": "t.csv", "fps": 50}));
    let sweep = json!({"traffic.fps": [50, 100], "traffic.columns.bytes": ["low", 2]});
    let study = json!({"scenario": scenario, "sweep": sweep, "duration_s": 1});
    let desk = Desk::with(&[("study.json", &study.to_string()), ("t.csv", "low,high\n1000,5000\n")]);
    desk.does("batch study.json --out whole");
    desk.does("batch study.json --out out --shard 0/2");
    desk.put("t.csv", "low,high\n1000,5001\n");
    desk.refuses("batch study.json --out out --shard 1/2", "the trace `t.csv` has changed");
    desk.does("batch out/study.json --out out --shard 1/2");
    desk.does("merge out");
    let results = desk.read("out/results.csv");
    assert_eq!(results, desk.read("whole/results.csv"));
    let lines = Vec::from_iter(results.lines().map(|line| Vec::from_iter(line.split(','))));
    let column = lines[0].iter().position(|&name| name == "throughput_mbps").unwrap();
    assert_eq!(lines.len(), 5);
    for (line, mbps) in lines[1..].iter().zip([0.4, 2.0, 0.8, 4.0]) {
        assert_near(line[column].parse().unwrap(), mbps, 0.03);
    }
    assert_eq!(fs::read_dir(desk.path("out/traces")).unwrap().count(), 1);

    // The copy serves a study with other values too.
    let mut stored: Value = serde_json::from_str(&desk.read("out/study.json")).unwrap();
    stored["sweep"]["traffic.fps"] = json!([25]);
    desk.put("out/other.json", &stored.to_string());
    desk.does("batch out/other.json --out other");
    desk.refuses("batch out/other.json --out out", "differs in `sweep`");
    desk.put(&format!("out/{}", stored["traces"]["t.csv"].as_str().unwrap()), "low,high\n1000,5001\n");
    desk.refuses("merge out", "no longer the trace that the study began with");
}

/// Its stations are in one place, so only their traffic gives them an order.
fn desk_with_study() -> Desk {
    let stations =
        [json!({"at": [1, 0], "traffic": trace("z/a.csv")}), json!({"at": [1, 0], "traffic": trace("b.csv")})];
    let scenario = json!({"bss": [{"ap": [0, 0], "stations": stations}]});
    let sweep = json!({"bss.0.stations.1.traffic.file": ["b.csv", "../a.csv"]});
    let study = json!({"scenario": "s/s.json", "sweep": sweep, "drops": 2, "duration_s": 0.1, "per_flow": true});
    Desk::with(&[
        ("in/study.json", &study.to_string()),
        ("in/s/s.json", &scenario.to_string()),
        ("in/s/z/a.csv", FRAMES),
        ("in/s/b.csv", PACKETS),
        ("a.csv", "gap_ms,bytes\n5,3000\n"),
    ])
}

#[test]
fn a_folder_needs_nothing_but_itself_to_go_on() {
    let desk = desk_with_study();
    desk.does("batch in/study.json --out whole --drops 3");
    desk.does("batch in/study.json --out begun --shard 0/2");
    fs::remove_dir_all(desk.path("in")).and(fs::remove_file(desk.path("a.csv"))).unwrap();
    fs::rename(desk.path("begun"), desk.path("out")).unwrap();
    for args in [
        "batch out/study.json --out out --shard 1/2",
        "merge out",
        "batch out/study.json --out out --drops 3 --slurm 1",
        // As the jobs do.
        "batch out/partial-work/study.json --out out --shard 0/1",
        "merge out",
        "report out",
        "batch out/study.json --out again",
    ] {
        desk.does(args);
    }
    for file in ["results.csv", "flows.csv", "summary.csv"] {
        for folder in ["out", "again"] {
            assert_eq!(desk.read(&format!("{folder}/{file}")), desk.read(&format!("whole/{file}")), "{folder}/{file}");
        }
    }
    assert_eq!(fs::read_dir(desk.path("again/traces")).unwrap().count(), 3);
    assert!(desk.read("out/report.html").contains("p99 frame delay"));
}

#[test]
fn a_changed_trace_is_never_mixed_with_stored_results() {
    let desk = desk_with_study();
    desk.does("batch in/study.json --out out --shard 0/2");
    desk.put("in/s/b.csv", &PACKETS.replace("1000", "1001"));
    desk.refuses("batch in/study.json --out out --shard 1/2", "the trace `b.csv` has changed");
    desk.put("in/s/b.csv", &PACKETS.replace(',', ";"));
    desk.does("batch in/study.json --out out --shard 1/2");

    let stored: Value = serde_json::from_str(&desk.read("out/study.json")).unwrap();
    let copy = format!("out/{}", stored["traces"]["b.csv"].as_str().unwrap());
    assert_eq!(desk.read(&copy), PACKETS);
    desk.put(&copy, FRAMES);
    desk.refuses("merge out", "no longer the trace that the study began with");
    fs::remove_file(desk.path(&copy)).unwrap();
    desk.refuses("merge out", "copy of `b.csv` is missing");
    desk.put(&copy, PACKETS);
    desk.does("merge out");
}
