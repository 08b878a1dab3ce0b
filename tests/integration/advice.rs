//! A message points to what was probably meant, and guesses nothing else.

use serde_json::{Value, json};

use crate::support::{json_of, refusal, sim, stdout_of};

fn refusal_of(set: &str) -> String {
    refusal(&["run", "two-bss", "--set", set], "")
}

fn assert_says(message: &str, words: &str) {
    assert!(message.contains(words), "no `{words}` in: {message}");
}

#[test]
fn a_key_is_found_in_its_own_section_or_by_a_near_miss() {
    for (key, meant) in [
        ("mac.tx_power_dbm", "`radio.tx_power_dbm`"),
        ("bss.B.mac.tx_power_dbm", "`bss[1].radio.tx_power_dbm`"),
        ("bss.B.radio.exponent", "`radio.path_loss.exponent`"),
        ("bss.B.timng.slot_us", "`timing.slot_us`"),
        ("conpa.max_power_dbm", "`radio.tx_power_dbm`"),
        ("exponent", "`radio.path_loss.exponent`"),
        ("radio.channel", "`bss[…].channel`"),
        ("radio.Slot-US", "`timing.slot_us`"),
        ("phy.noise_dbm", "`radio.noise_dbm`"),
        ("mac.tx_power", "`radio.tx_power_dbm`"),
        ("timing.blockack_us", "`block_ack_us`"),
        ("timing.slot_ms", "`slot_us`"),
        ("radio.freq", "`frequency_ghz`"),
        ("mac.payload_bytes", "`traffic.payload_bytes`"),
    ] {
        assert_says(&refusal_of(&format!("{key}=1")), &format!("did you mean {meant}?"));
    }
    assert_says(&refusal(&["run", "-"], r#"{"mac.cw_min": 8}"#), "`mac.cw_min` as tables inside each other");
    assert_says(&refusal(&["run", "-"], r#"{"mac.edca.vi.cw_min": 8}"#), "`mac.edca.vi.cw_min` as tables");
    assert_says(&refusal_of("seed=1"), "--seed");
    assert_says(&refusal_of("bss.B.timing.slot_us=1"), "belongs at the top level");
}

#[test]
fn a_far_word_gets_no_guess() {
    let sets = ["doors=2", "traffic.codec=h264", "radio.antennas=2", "mechanism=edca", "traffic.arrivals=bursty"];
    let mut messages = Vec::from(sets.map(refusal_of));
    messages.push(refusal_of("radio.bandwidth_mhz=1000"));
    messages.push(refusal_of(r#"radio.path_loss={"model": "matrix", "links": [["A", "kitchen", 1]]}"#));
    messages.extend(["run", "example"].map(|command| refusal(&[command, "office.json"], "")));
    messages.extend(["--mechanism=edca", "--rate=1"].map(|flag| refusal(&["run", "two-bss", flag], "")));
    for message in messages {
        assert!(["did you mean", "nearest", "similar"].iter().all(|guess| !message.contains(guess)), "{message}");
    }
}

#[test]
fn studies_and_case_files_get_the_same_help() {
    let folder = tempfile::tempdir().unwrap();
    let batch = ["batch", "-", "--out", folder.path().to_str().unwrap()];
    for (command, file, words) in [
        (&batch[..], json!({"scenario": "two-bss", "cw_min": 8}), "`scenario.mac.cw_min`"),
        (&batch, json!({"scenario": "two-bss", "sweep": {"mac.cca_dbm": [-70]}}), "`radio.cca_dbm`"),
        (&batch, json!({"scenario": "two-bss", "sweep": {"duration_s": [1]}}), "at the top of a study"),
        (&batch, json!({"scenario": "cubicles-4", "sweep": {"bss.A.channel": [1]}}), "grid.first"),
        (&["compare", "-"], json!({"cases": [{"tolerance": 1}]}), "`cases[0].expect[…].tolerance`"),
        (&["compare", "-"], json!({"cases": [{"source": "x"}]}), "belongs at the top level"),
    ] {
        assert_says(&refusal(command, file.to_string()), words);
    }
}

#[test]
fn a_number_out_of_range_is_tried_with_another_sign_or_unit() {
    for (set, hint) in [
        ("radio.cca_dbm=82", "minus sign lost? -82"),
        ("sr.obss_pd_dbm=72", "minus sign lost? -72"),
        (r#"radio.path_loss.links=[["A", "B", -90]]"#, "minus sign a slip? 90"),
        ("radio.frequency_ghz=5180", "In GHz it may be 5.18"),
        ("radio.frequency_ghz=2.4e9", "In GHz it may be 2.4"),
        ("timing.slot_us=0.009", "In µs it may be 9\n"),
        ("radio.bandwidth_mhz=40e6", "In MHz it may be 40"),
    ] {
        assert_says(&refusal_of(set), hint);
    }
    for set in ["radio.tx_power_dbm=100", "mac.cw_min=1", "traffic.alpha=1.5", "timing.slot_us=0"] {
        assert!(!refusal_of(set).contains('?'), "{set}");
    }
}

#[test]
fn an_unknown_flag_is_not_offered_as_a_value() {
    for command in ["run", "ctmc", "batch", "compare", "example"] {
        for flag in ["--walls", "-w"] {
            let message = refusal(&[command, "two-bss", flag, "1"], "");
            assert!(message.contains(flag) && !message.contains(&format!("-- {flag}")), "{message}");
        }
    }
    assert_says(&refusal(&["run", "two-bss", "--durration", "1"], ""), "'--duration'");
}

#[test]
fn yaml_is_named_and_broken_toml_is_not_taken_for_it() {
    for yaml in ["mechanism: dcf\n", "# flats\n\nbss:\n  - ap: [0, 0]\n", "---\ngrid: {rows: 1}\n", "- ap: [0, 0]\n"] {
        for command in ["run", "compare"] {
            assert_says(&refusal(&[command, "-"], yaml), "YAML");
        }
    }
    for toml in ["name = 'a: b'\nrows 2", "[mac]\ncw_min: 8"] {
        assert_says(&refusal(&["run", "-"], toml), "not valid TOML");
    }
}

#[test]
fn a_result_runs_as_its_scenario_wherever_one_is_taken() {
    let folder = tempfile::tempdir().unwrap();
    let chain = |scenario: &Value| json_of("ctmc", scenario, &[])["bss"].take();
    let grid = json!({"grid": {"rows": 1, "columns": 2, "side_m": 4}});
    for command in ["run", "ctmc", "validate"] {
        let output = sim().args([command, "-", "--format=json"]).write_stdin(grid.to_string()).output().unwrap();
        let result: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!(chain(&result), chain(&grid), "{command}");
        assert_eq!(json_of("ctmc", &result, &["--set", "bss.A.channel=1"])["scenario"]["bss"][0]["channel"], 1);

        std::fs::write(folder.path().join("result.json"), output.stdout).unwrap();
        let study = json!({"scenario": "result.json", "engines": ["ctmc"]}).to_string();
        sim().current_dir(&folder).args(["batch", "-", "--out", command]).write_stdin(study).assert().success();
    }
    let stored_study = folder.path().join("run/study.json");
    assert_says(&refusal(&["run", stored_study.to_str().unwrap()], ""), "this is a study");
    assert_says(&refusal(&["ctmc", "-", "--set", "bss[0].channel=1"], grid.to_string()), "a grid has no list of BSSs");
}

#[test]
fn every_time_takes_a_unit() {
    let run = |duration, warmup| {
        stdout_of(&["run", "two-bss", "--replications=1", "--format=json", "--duration", duration, "--warmup", warmup])
    };
    let plain = run("0.9", "0.1");
    for (duration, warmup) in [("0.9s", "100ms"), ("900 MS", "1e5us"), ("0.00025h", "1e8ns")] {
        assert_eq!(run(duration, warmup), plain, "{duration} {warmup}");
    }
    let folder = tempfile::tempdir().unwrap();
    let batch = ["batch", "-", "--out", ".", "--duration", "0.5min", "--warmup", "500µs"];
    sim().current_dir(&folder).args(batch).write_stdin("scenario = 'two-bss'\nengines = ['ctmc']").assert().success();
    let study: Value = serde_json::from_slice(&std::fs::read(folder.path().join("study.json")).unwrap()).unwrap();
    assert_eq!([&study["duration_s"], &study["warmup_s"]], [30.0, 0.0005]);
}
