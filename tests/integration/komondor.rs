//! Komondor's nodes files: what carries over, what is named, and where they are accepted.

use std::path::Path;

use serde_json::{Value, json};

use crate::support::{input, refusal, repo, sim, stdout_of};

const IMPORT: [&str; 3] = ["import", "komondor", "-"];
const AP_A: &[usize] = &[2];
const BSS_A: &[usize] = &[2, 3];
const BSS_B: &[usize] = &[4, 5];
const ALL: &[usize] = &[2, 3, 4, 5];

pub const LEGACY: &str = "\
node_code;node_type;wlan_code;destination_id;x;y;z;primary;low;high;cw;cw_stage;p0;p;p1;c0;c;c1;gt;gr;bond;mcs;f;l;i;load
AP_A;0;A;-1;1;2;3;0;0;0;32;2;1;17;20;-82;-75;-62;0;0;0;0;5;10000;1;500
STA_A;1;A;-1;2;2;3;0;0;0;32;2;1;17;20;-82;-75;-62;0;0;0;0;5;10000;1;0
";
const SYSTEM: &str = "num_channels;b;c;d;e;f;g;h;i;j;k;l;m;n;o;p;q\n2;20;0;0;8000;16;4;12;-90;0;0;0;1;0;1;0;0\n";

pub fn nodes_file(name: &str) -> String {
    std::fs::read_to_string(repo(&format!("validation/komondor/{name}.csv"))).unwrap()
}

/// Lines, a column, and the text to put there.
pub type Edit<'a> = (&'a [usize], usize, &'a str);

pub fn edited(name: &str, edits: &[Edit]) -> String {
    let text = nodes_file(name);
    let mut rows: Vec<Vec<&str>> = text.lines().map(|line| line.split(';').collect()).collect();
    for &(lines, column, value) in edits {
        for line in lines {
            let row = &mut rows[line - 1];
            row.resize(row.len().max(column), "");
            row[column - 1] = value;
        }
    }
    rows.iter().map(|row| row.join(";") + "\n").collect()
}

/// The scenario and the warnings.
pub fn import(file: &str, flags: &[&str], input: impl Into<Vec<u8>>) -> (Value, String) {
    let done = sim().args(["import", "komondor", file]).args(flags).write_stdin(input).assert().success();
    let output = done.get_output();
    (serde_json::from_slice(&output.stdout).unwrap(), String::from_utf8(output.stderr.clone()).unwrap())
}

pub fn write(folder: &Path, name: &str, text: &str) -> String {
    let path = folder.join(name);
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(&path, text).unwrap();
    path.to_str().unwrap().into()
}

#[test]
fn the_validation_files_import_without_a_word_but_on_a_backoff_rule_or_bonding() {
    for entry in repo("validation/komondor").read_dir().unwrap() {
        let path = entry.unwrap().path();
        // The pair that shares a whole bonded channel has notes on that.
        if !["results.csv", "config_models", "same_pair.csv"].iter().any(|name| path.ends_with(name)) {
            let name = path.file_name().unwrap().to_str().unwrap();
            let noted = [
                ("iyt_", "the token"),
                ("eca_growing", "never shrinks"),
                ("edca_", "the AIFS holds"),
                ("wide_", "share a part"),
                ("two_halves", "share a part"),
                ("static_", "idle for a PIFS"),
            ];
            let note = noted.into_iter().find(|(start, _)| name.starts_with(start)).map(|(_, note)| note);
            let said = import(path.to_str().unwrap(), &[], "").1;
            assert!(said.lines().count() == note.iter().count() && said.contains(note.unwrap_or("")), "{name}: {said}");
        }
    }
}

#[test]
fn settings_carry_over() {
    let cases: &[(&[Edit], &str, Value)] = &[
        (&[(AP_A, 6, "1.5")], "/bss/0/ap", json!([0, 0, 1.5])),
        (&[(BSS_B, 12, "15")], "/bss/1/radio", json!({"tx_power_dbm": 15})),
        (&[(BSS_A, 13, "-70")], "/bss/0/radio", json!({"cca_dbm": -70})),
        (&[(BSS_A, 18, "1")], "/bss/0/radio", json!({"decoding": "power", "sensitivity_dbm": -82})),
        (&[(ALL, 18, "1"), (ALL, 8, "1"), (ALL, 11, "1")], "/radio/sensitivity_dbm", json!(-79)),
        (&[(ALL, 17, "8")], "/mac/max_ampdu", json!(8)),
        (&[(ALL, 27, "0")], "/mac/rts_cts", json!(false)),
        (&[], "/timing", json!({"eifs": false})),
        (&[], "/mac/nav_reset", json!(false)),
        (&[(&[4], 2, "1"), (BSS_B, 3, "A")], "/mac/own_rts_blocks", json!(true)),
        (&[(ALL, 25, "31"), (ALL, 26, "3")], "/mac/cw_min", json!(32)),
        (&[(ALL, 23, "1"), (ALL, 26, "3")], "/mac/cw_max", json!(128)),
        (&[(ALL, 22, "2"), (ALL, 24, "4")], "/mac/cw_min", json!(16)),
        (&[(BSS_B, 22, "2"), (ALL, 23, "1"), (BSS_B, 26, "3")], "/bss/1/mac", json!({"backoff": "iyt"})),
        (
            &[(BSS_A, 22, "3"), (ALL, 23, "1"), (BSS_A, 26, "3")],
            "/bss/0/mac",
            json!({"backoff": "deterministic", "base_slots": 5}),
        ),
        (&[(ALL, 22, "5")], "/mac/backoff", json!("eca")),
        (&[(ALL, 22, "5")], "/mac/base_slots", json!(5)),
        (&[(ALL, 22, "5"), (ALL, 26, "3")], "/mac/cw_min", json!(121)),
        (&[(ALL, 22, "5"), (ALL, 26, "3"), (ALL, 14, "0")], "/mac/cw_max", json!(128)),
        (&[(ALL, 22, "1")], "/mac/edca", json!({"be": {"cw_min": 33, "cw_max": 1025, "aifsn": 6}})),
        (&[(BSS_B, 22, "1"), (BSS_B, 36, "0")], "/bss/1/traffic/category", json!("vo")),
        (&[(BSS_B, 22, "1"), (BSS_B, 36, "1")], "/bss/1/mac/max_ppdu_us", json!(3008)),
        (&[(ALL, 14, "1"), (ALL, 15, "250")], "/traffic/load_mbps", json!(3)),
        (&[(ALL, 14, "0")], "/traffic", json!({"load_mbps": 12, "arrivals": "poisson", "queue_packets": 100})),
        (&[(ALL, 11, "3")], "/radio/bandwidth_mhz", json!(20)),
        (&[(ALL, 8, "1"), (ALL, 11, "3")], "/radio/bandwidth_mhz", json!(80)),
        (&[(ALL, 8, "1"), (ALL, 11, "3")], "/radio/cca_dbm", json!(-76)),
        (&[(BSS_A, 8, "1"), (BSS_A, 11, "3"), (BSS_B, 9, "4"), (BSS_B, 11, "4")], "/radio/cca_dbm", json!(-82)),
        (&[], "/radio/noise_dbm", json!(-95)),
        (&[(ALL, 8, "1"), (ALL, 11, "1")], "/radio/noise_dbm", json!(-92)),
        (&[(BSS_A, 8, "1"), (BSS_A, 11, "3"), (BSS_B, 9, "4"), (BSS_B, 11, "4")], "/bss/0/radio/noise_dbm", json!(-89)),
        (&[(ALL, 8, "4"), (ALL, 11, "2")], "/radio/bandwidth_mhz", json!(40)),
        (&[(ALL, 8, "1"), (&[2, 4], 11, "3"), (&[3, 5], 11, "1")], "/radio/bandwidth_mhz", json!(40)),
        (&[(BSS_B, 9, "2"), (BSS_B, 11, "2")], "/bss/1/channel", json!(2)),
        (&[], "/sr", json!({"obss_pd_dbm": -77, "reference_power_dbm": 21, "limit_txop": false})),
        (&[(ALL, 8, "1"), (ALL, 11, "1")], "/sr/reference_power_dbm", json!(24)),
        (&[(ALL, 29, "1"), (ALL, 31, "-70")], "/sr/obss_pd_dbm", json!(-70)),
        (&[(ALL, 28, "1")], "/mechanism", json!("dcf")),
        (&[(ALL, 28, "0")], "/mechanism", json!("sr")),
        (&[(BSS_B, 28, "-1")], "/mechanism", json!("dcf")),
    ];
    for (edits, pointer, expected) in cases {
        assert_eq!(import("-", &[], edited("sr_pair_on", edits)).0.pointer(pointer), Some(expected), "{edits:?}");
    }
}

#[test]
fn what_is_not_modelled_is_refused_by_its_line_unless_approximated() {
    let cases: &[(&[Edit], &str)] = &[
        (&[(BSS_A, 8, "6"), (BSS_A, 11, "1")], "line 2, column 8 (bonding): preamble puncturing"),
        (&[(BSS_A, 8, "3"), (BSS_A, 11, "3")], "line 2, column 8 (bonding): bonding of channels that are no aligned"),
        (&[(ALL, 8, "7"), (ALL, 11, "1")], "lines 2, 4, column 8 (bonding): bonding by dynamic subbands"),
        (
            &[(BSS_A, 8, "1"), (ALL, 9, "1"), (ALL, 10, "1"), (ALL, 11, "2")],
            "line 2, column 10 (lowest channel): a range",
        ),
        (&[(ALL, 7, "2.4"), (BSS_A, 8, "4"), (BSS_A, 11, "3")], "lines 2, 4, column 10 (lowest channel): bonding that"),
        (&[(BSS_B, 7, "6"), (BSS_A, 8, "4"), (BSS_A, 11, "1")], "where no one band of 802.11 has all the channels"),
        (&[(ALL, 8, "1"), (ALL, 11, "2")], "column 11 (highest channel): a width other than"),
        (&[(&[5], 12, "10")], "line 5, column 12 (transmit power): a station that differs"),
        (&[(BSS_B, 14, "3")], "line 4, column 14 (traffic model): traffic in bursts"),
        (&[(&[3], 18, "1")], "line 3, column 18 (reception model): a station that differs"),
        (&[(AP_A, 20, "0.1")], "line 2, column 20"),
        (&[(BSS_A, 22, "9")], "line 2, column 22 (access method): number 9, which is a slip or a fork's own"),
        (&[(BSS_A, 8, "8")], "line 2, column 8 (bonding): number 8"),
        (&[(BSS_A, 14, "4")], "line 2, column 14 (traffic model): number 4"),
        (&[(BSS_A, 18, "2")], "lines 2, 3, column 18 (reception model): number 2"),
        (&[(BSS_A, 22, "4")], "repeated backoff"),
        (&[(BSS_A, 22, "6")], "synchronised backoff"),
        (&[(BSS_A, 24, "4")], "line 2, column 24"),
        (&[(AP_A, 32, "1")], "line 2, column 32 (beamforming)"),
        (&[(AP_A, 37, "1")], "dynamic subband"),
        (&[(AP_A, 38, "1")], "non-primary"),
    ];
    for (edits, named) in cases {
        let file = edited("pair", edits);
        let refused = refusal(&IMPORT, file.clone());
        assert!(refused.contains(named) && refused.contains("--approximate"), "{refused}");
        let warned = import("-", &["--approximate"], file).1;
        assert!(warned.contains(named) && warned.contains("substituted"), "{warned}");
    }
}

#[test]
fn bonding_that_overlaps_or_varies_gets_primary_channels() {
    let (narrow_b, ap_and_b) = ([(BSS_B, 8, "0"), (BSS_B, 9, "2")], &[2, 4, 5][..]);
    let cases: &[(&[Edit], &str, Value)] = &[
        (&narrow_b, "/bss/1/primary_channel", json!(44)),
        (&narrow_b, "/bss/1/mac", json!({"bonding": "primary-only"})),
        (&narrow_b, "/radio/noise_dbm", json!(-95)),
        (&narrow_b, "/radio/cca_dbm", json!(-82)),
        (&narrow_b, "/radio/secondary_cca_dbm", json!(-72)),
        (&narrow_b, "/sr/obss_pd_dbm", json!(-77)),
        (&[(BSS_B, 11, "1"), (ALL, 7, "6")], "/bss/0/primary_channel", json!(1)),
        (&[(ALL, 7, "2.4"), (ALL, 11, "1"), (BSS_B, 8, "0"), (BSS_B, 9, "1")], "/bss/1/primary_channel", json!(5)),
        (&[(ALL, 9, "9"), (ALL, 10, "8"), (ALL, 11, "15"), (BSS_B, 11, "9")], "/bss/0/primary_channel", json!(104)),
        (&[(BSS_B, 11, "1"), (ALL, 8, "2")], "/mac/bonding", json!("static")),
        (&[(BSS_B, 11, "1"), (ALL, 8, "1")], "/mac/secondary_idle", json!("pifs")),
        (&narrow_b, "/mac/cts_narrows", json!(true)),
        (&narrow_b, "/bss/0/stations/0/radio", json!({"secondary_cca_dbm": -79})),
        (&[(ALL, 8, "5")], "/mac/bonding", json!("random")),
        (&[(BSS_B, 11, "1"), (ALL, 21, "1")], "/mac/secondary_idle", json!("pifs")),
        (
            &[(&[4], 2, "1"), (ap_and_b, 3, "A"), (&[5], 11, "1")],
            "/bss/0/stations/2/radio",
            json!({"bandwidth_mhz": 40, "secondary_cca_dbm": -82}),
        ),
    ];
    for (edits, pointer, expected) in cases {
        let file = edited("sr_pair_on", &[&[(ALL, 8, "4"), (ALL, 11, "3")], *edits].concat());
        let scenario = import("-", &[], file).0;
        assert_eq!(scenario.pointer(pointer), Some(expected), "{edits:?}");
        conpa_sim::Scenario::parse(&scenario.to_string()).unwrap();
    }
}

#[test]
fn the_legacy_dialect_is_older_than_the_narrowing_cts() {
    let wide_row =
        |name, kind, x_m| format!("{name};{kind};B;-1;{x_m};2;3;1;0;1;32;2;1;17;20;-82;-75;-62;0;0;4;0;5;1;1;0\n");
    let scenario = import("-", &[], [LEGACY, &wide_row("AP_B", 0, 4), &wide_row("STA_B", 1, 5)].concat()).0;
    assert_eq!(scenario["bss"][1]["primary_channel"], 40);
    assert!(!scenario.to_string().contains("cts_narrows") && !scenario.to_string().contains("secondary_cca_dbm"));
}

#[test]
fn a_threshold_that_differs_by_neighbour_is_not_modelled() {
    let file = edited("line_of_three", &[(ALL, 28, "1"), (&[6, 7], 28, "2"), (ALL, 30, "-70")]);
    assert!(refusal(&IMPORT, file).contains("lines 2, 4, column 28 (BSS colour): an OBSS/PD threshold that depends"));
}

#[test]
fn a_legacy_file_takes_its_system_file_or_says_what_it_assumed() {
    let folder = tempfile::tempdir().unwrap();
    let nodes = write(folder.path(), "old/nodes.csv", LEGACY);
    let (assumed, warned) = import(&nodes, &[], "");
    assert!(warned.contains("assumed") && warned.contains("11728"), "{warned}");
    assert_eq!(
        assumed["mac"],
        json!({"cw_min": 32, "rts_cts": true, "payload_bits": 11728, "max_ampdu": 64, "nav_reset": false, "nav_from": "every-frame"})
    );
    assert_eq!(assumed["bss"][0]["ap"], json!([1, 2, 3]));

    let given = import(&nodes, &["--system", &write(folder.path(), "mine.csv", SYSTEM)], "");
    let expected = [
        ("/radio/tx_power_dbm", 17),
        ("/radio/cca_dbm", -75),
        ("/radio/noise_dbm", -90),
        ("/radio/capture_db", 12),
        ("/mac/max_ampdu", 16),
        ("/mac/cw_max", 128),
        ("/traffic/load_mbps", 4),
    ];
    for (pointer, value) in expected {
        assert_eq!(given.0.pointer(pointer), Some(&json!(value)), "{pointer}");
    }
    write(folder.path(), "old/input_system_conf.csv", SYSTEM);
    assert_eq!(import(&nodes, &[], ""), given);
}

#[test]
fn config_models_above_the_file_picks_the_loss() {
    let folder = tempfile::tempdir().unwrap();
    let nodes = write(folder.path(), "input/nodes.csv", &nodes_file("pair"));
    write(folder.path(), "config_models", "# loss\npath_loss_model=0\n");
    assert_eq!(import(&nodes, &[], "").0["radio"]["path_loss"]["model"], "free-space");
    write(folder.path(), "config_models", "# loss\npath_loss_model=5\n");
    assert!(
        refusal(&["run", &nodes], "").contains("config_models, line 2, path loss model: path loss 5, which has random")
    );
    write(folder.path(), "config_models", "path_loss_model=13\n");
    assert!(refusal(&["run", &nodes], "").contains("number 13, which is a slip or a fork's own"));
    assert_eq!(import(&nodes, &["--approximate"], "").0["radio"]["path_loss"]["model"], "tgax-residential");
}

#[test]
fn a_nodes_file_gives_the_result_of_its_import() {
    let folder = tempfile::tempdir().unwrap();
    let nodes = write(folder.path(), "pair.txt", &nodes_file("sr_pair_on"));
    write(folder.path(), "config_models", "path_loss_model=4\n");
    let imported = write(folder.path(), "pair.json", &stdout_of(&["import", "komondor", &nodes]));
    let run = |file: &str| stdout_of(&["run", file, "--duration", "0.1", "--format", "json", "--silence", "not-tgax"]);
    assert_eq!(run(&nodes), run(&imported));
    assert_eq!(conpa_sim::Scenario::load(&nodes).unwrap().name(), "pair");
}

#[test]
fn substitutions_reach_the_warnings_of_results_and_studies() {
    let folder = tempfile::tempdir().unwrap();
    let nodes = write(folder.path(), "beams.csv", &edited("pair", &[(AP_A, 32, "1")]));
    let results: Value = serde_json::from_str(&stdout_of(&["ctmc", &nodes, "--approximate", "--format=json"])).unwrap();
    assert!(results["warnings"].to_string().contains("line 2, column 32 (beamforming)"));

    let study = write(folder.path(), "study.json", r#"{"scenario": "beams.csv", "engines": ["ctmc"], "drops": 1}"#);
    let out = folder.path().join("out");
    let batch = ["batch", &study, "--out", out.to_str().unwrap()];
    assert!(refusal(&batch, "").contains("beamforming"));
    let done = sim().args(batch).arg("--approximate").assert().success();
    assert!(String::from_utf8_lossy(&done.get_output().stderr).contains("substituted isotropic"));
}

/// At 6 m the station has 15 dB over the noise of 20 MHz, which leaves under the 10 dB it needs on a quarter of the power.
#[test]
fn a_wide_channel_reaches_no_further_than_in_komondor() {
    let wide = std::fs::read_to_string(input("komondor-wide-and-far.csv")).unwrap();
    for (highest_channel, delivers) in [(0, true), (1, true), (3, false), (7, false)] {
        let file = wide.replace(";4;0;0;3;", &format!(";4;0;0;{highest_channel};"));
        let done = sim().args(["run", "-", "--duration=1", "--format=json"]).write_stdin(file).assert().success();
        let results: Value = serde_json::from_slice(&done.get_output().stdout).unwrap();
        assert_eq!(results["total"]["throughput_mbps"]["mean"] != 0.0, delivers, "{highest_channel}");
    }
}

#[test]
fn an_assumed_path_loss_is_warned_of() {
    let (folder, text) =
        (tempfile::tempdir().unwrap(), std::fs::read_to_string(input("komondor-without-settings.csv")));
    let nodes = write(folder.path(), "a/b/c/nodes.csv", &text.unwrap());
    let warns = || stdout_of(&["ctmc", &nodes, "--format=json"]).contains("path loss 4 (residential) was assumed");
    assert!(warns());
    for (settings, is_assumed) in [("# nothing\n", true), ("path_loss_model=\n", true), ("path_loss_model=4\n", false)]
    {
        write(folder.path(), "config_models", settings);
        assert_eq!(warns(), is_assumed, "{settings}");
    }
}
