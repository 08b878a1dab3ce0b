//! What `standard` gives: its defaults, its airtimes, its carrier sense and its retry rule, and what it refuses.

use serde_json::{Value, json};

use crate::support::{json_of, refusal, repo, sim};

const STANDARDS: [&str; 7] = ["802.11b", "802.11a", "802.11g", "802.11n", "802.11ac", "802.11ax", "802.11be"];

fn link(standard: &str) -> Value {
    json!({"standard": standard, "bss": [{"ap": [0, 0], "stations": [[2, 0]]}]})
}

fn with_sets<'a>(sets: &'a str, more: &[&'a str]) -> Vec<&'a str> {
    sets.split_whitespace().flat_map(|set| ["--set", set]).chain(more.iter().copied()).collect()
}

fn mean(results: &Value, bss: usize, metric: &str) -> f64 {
    results["bss"][bss][metric]["mean"].as_f64().unwrap()
}

fn at<'a>(table: &'a Value, key: &str) -> &'a Value {
    key.split('.').fold(table, |value, word| &value[word])
}

fn codes(results: &Value) -> Vec<&str> {
    results["warning_details"].as_array().unwrap().iter().map(|warning| warning["code"].as_str().unwrap()).collect()
}

/// Each rule's key, and its values under the paper and under 802.11ax.
fn rules_of_the_manual() -> Vec<(String, [Value; 2])> {
    let page = std::fs::read_to_string(repo("docs/standards.md")).unwrap();
    let rows = page.split("## The rules").nth(1).unwrap().lines().skip_while(|line| !line.starts_with("| ---")).skip(1);
    let rule = |row: &str| {
        let cells = Vec::from_iter(row.split('|').map(|cell| cell.trim().trim_matches('`')));
        (cells[2].to_string(), [3, 4].map(|at| serde_json::from_str(cells[at]).unwrap_or(json!(cells[at]))))
    };
    rows.take_while(|row| row.starts_with('|')).map(rule).collect()
}

#[test]
fn the_manuals_two_columns_are_the_resolved_defaults_and_each_rule_works_under_the_other() {
    let rules = rules_of_the_manual();
    assert!(rules.len() > 20);
    for (column, standard) in ["conpa-paper", "802.11ax"].into_iter().enumerate() {
        let resolved = json_of("ctmc", &link(standard), &[])["scenario"].take();
        for (key, values) in &rules {
            assert_eq!(at(&resolved, key), &values[column], "{standard} {key}");
            let set = format!("{key}={}", values[1 - column]);
            let stepped = json_of("run", &link(standard), &["--set", &set, "--duration", "0.05"]);
            assert_eq!(at(&stepped["scenario"], key), &values[1 - column]);
            assert!(mean(&stepped, 0, "throughput_mbps") > 100.0, "{standard} {set}");
        }
    }
}

#[test]
fn a_lone_link_carries_its_payload_once_in_each_backoff_and_exchange() {
    // The idle time, the mean backoff, DATA, SIFS and the answer, in µs.
    for (standard, sets, mpdus, cycle_us) in [
        ("802.11b", "", 1.0, 50.0 + 310.0 + 1310.0 + 10.0 + 248.0),
        ("802.11a", "", 1.0, 34.0 + 67.5 + 248.0 + 16.0 + 28.0),
        ("802.11a", "radio.rate_mbps=9", 1.0, 34.0 + 67.5 + 1388.0 + 16.0 + 44.0),
        ("802.11a", "traffic.category=be", 1.0, 43.0 + 67.5 + 252.0 + 16.0 + 28.0),
        ("802.11a", "timing.aifs_us=50", 1.0, 50.0 + 67.5 + 248.0 + 16.0 + 28.0),
        ("802.11a", "mac.rts_threshold_bytes=1535", 1.0, 34.0 + 67.5 + 88.0 + 248.0 + 16.0 + 28.0),
        ("802.11a", "mac.rts_threshold_bytes=1536", 1.0, 34.0 + 67.5 + 248.0 + 16.0 + 28.0),
        ("802.11a", "traffic.category=vi", 13.0, 34.0 + 31.5 + 13.0 * (252.0 + 16.0 + 28.0) + 12.0 * 16.0),
        ("802.11a", "traffic.category=vi mac.txop_nav=limit", 13.0, 34.0 + 31.5 + 13.0 * 312.0 - 16.0),
        ("802.11a", "traffic.category=vo mac.txop_nav=limit", 6.0, 34.0 + 13.5 + 6.0 * 312.0 + 52.0),
        ("802.11g", "", 1.0, 28.0 + 67.5 + 254.0 + 10.0 + 34.0),
        ("802.11n", "", 28.0, 43.0 + 67.5 + 5360.0 + 16.0 + 32.0),
        ("802.11n", "radio.bandwidth_mhz=40", 42.0, 43.0 + 67.5 + 3880.0 + 16.0 + 32.0),
        ("802.11ac", "", 64.0, 43.0 + 67.5 + 1060.0 + 16.0 + 32.0),
        ("802.11ax", "", 256.0, 43.0 + 67.5 + 50.4 + 194.0 * 13.6 + 16.0 + 40.0),
        ("802.11ax", "mac.max_ppdu_us=100", 3.0, 43.0 + 67.5 + 50.4 + 3.0 * 13.6 + 16.0 + 32.0),
        ("802.11be", "radio.bandwidth_mhz=320", 1024.0, 43.0 + 67.5 + 58.4 + 162.0 * 13.6 + 16.0 + 72.0),
    ] {
        let expected_mbps = mpdus * 12_000.0 / cycle_us;
        let chain = json_of("ctmc", &link(standard), &with_sets(sets, &[]));
        assert!((mean(&chain, 0, "throughput_mbps") / expected_mbps - 1.0).abs() < 1e-9, "{standard} {sets}: {chain}");
        let run = json_of("run", &link(standard), &with_sets(sets, &["--duration", "4"]));
        assert!((mean(&run, 0, "throughput_mbps") / expected_mbps - 1.0).abs() < 0.003, "{standard} {sets}: {run}");
        assert_eq!(codes(&run), [""; 0], "{standard} {sets}");
    }
}

#[test]
fn a_resolved_scenario_runs_again_with_no_new_warning() {
    for standard in STANDARDS {
        let mut scenario = link(standard);
        let voice = json!({"at": [0, 3], "traffic": {"category": "vo", "direction": "uplink", "alpha": 0.1}});
        let second = json!({"ap": [9, 0], "stations": [voice, [8, 1]], "radio": {"noise_figure_db": 10}});
        scenario["bss"].as_array_mut().unwrap().push(second);
        let first = json_of("run", &scenario, &["--duration", "0.2"]);
        assert_eq!(json_of("run", &first["scenario"], &["--duration", "0.2"]), first);
        assert_eq!(first["scenario"]["mac"]["qos"], !STANDARDS[..3].contains(&standard));
    }
}

#[test]
fn the_chain_carries_a_light_load_in_every_category() {
    for (standard, category) in
        STANDARDS.into_iter().flat_map(|standard| ["vo", "vi", "bk"].map(|name| (standard, name)))
    {
        let sets = format!("traffic.category={category} traffic.load_mbps=0.064 traffic.payload_bytes=160");
        let carried_mbps = mean(&json_of("ctmc", &link(standard), &with_sets(&sets, &[])), 0, "throughput_mbps");
        assert!((carried_mbps / 0.064 - 1.0).abs() < 1e-6, "{standard} {category}: {carried_mbps}");
    }
}

#[test]
fn a_table_names_its_standard() {
    for command in ["run", "ctmc", "validate"] {
        let output = sim().args([command, "-"]).write_stdin(link("802.11n").to_string()).output().unwrap();
        assert!(String::from_utf8(output.stdout).unwrap().lines().next().unwrap().contains("(802.11n)"), "{command}");
    }
}

#[test]
fn what_a_standard_forbids_is_refused_with_the_nearest_that_it_allows() {
    for (standard, sets, said) in [
        ("802.11a", "radio.bandwidth_mhz=40", "nearest valid value is 20"),
        ("802.11ax", "radio.bandwidth_mhz=320", "nearest valid value is 160"),
        ("conpa-paper", "radio.bandwidth_mhz=320", "nearest valid value is 160"),
        ("802.11be", "radio.bandwidth_mhz=320 radio.frequency_ghz=5.2", "at 5 GHz, 802.11be has"),
        ("802.11ax", "radio.bandwidth_mhz=80 radio.frequency_ghz=2.437", "nearest valid value is 40"),
        ("802.11ac", "radio.frequency_ghz=2.4", "nearest valid value is 5"),
        ("802.11n", "radio.spatial_streams=5", "nearest valid value is 4"),
        ("802.11n", "radio.mcs=15", "HT MCS 15 is 7 with 2 spatial_streams"),
        ("802.11ax", "bss.A.stations.0.radio.mcs=12", "nearest valid value is 11"),
        ("802.11ax", "radio.guard_interval_us=0.4", "nearest valid value is 0.8"),
        ("802.11ac", "radio.mcs=9 bss.A.stations.0.radio.bandwidth_mhz=20", "nearest valid value is 8"),
        ("802.11g", "radio.rate_mbps=11", "nearest valid value is 12"),
        ("802.11n", "radio.rate_mbps=54", "set radio.mcs"),
        ("802.11b", "radio.control_rate_mbps=6", "nearest valid value is 5.5"),
        ("802.11ac", "radio.packet_padding_us=8", "nearest valid value is 0"),
        ("802.11a", "mac.qos=false traffic.category=vo", "without QoS"),
        ("802.11a", r#"radio={"mcs":1,"rate_mbps":9}"#, "keep one"),
        ("802.11xa", "", "802.11"),
    ] {
        let message = refusal(&[&["ctmc", "-"], &with_sets(sets, &[])[..]].concat(), link(standard).to_string());
        assert!(message.contains(said), "{standard} {sets}: {message}");
    }
    assert_eq!(codes(&json_of("ctmc", &link("802.11ac"), &["--set", "mac.max_ampdu=65"])), ["beyond-standard"]);
    let narrow = json_of("ctmc", &link("802.11ac"), &["--set", "radio.bandwidth_mhz=20"]);
    assert_eq!(mean(&narrow, 0, "mean_mcs"), 8.0);
}

/// BSSs whose stations hear only their own AP, and of which A hears each other AP at `loss_db`.
fn star(others: usize, loss_db: f64) -> Value {
    let names = Vec::from_iter((0..=others).map(|index| format!("N{index}")));
    let own = names.iter().map(|name| json!([name, format!("{name}.1"), 50]));
    let links = Vec::from_iter(own.chain(names[1..].iter().map(|name| json!(["N0", name, loss_db]))));
    let bss = Vec::from_iter(names.iter().map(|name| json!({"name": name})));
    json!({"standard": "802.11ax", "radio": {"path_loss": {"model": "matrix", "links": links}}, "bss": bss})
}

#[test]
fn carrier_sense_goes_by_one_frame_in_the_primary_channel_or_by_energy() {
    // At 80 MHz, a loss of 95.9 dB leaves just over -82 dBm in the primary channel.
    for (others, loss_db, sets, defers) in [
        (1, 95.9, "", true),
        (1, 96.1, "", false),
        (1, 101.9, "radio.bandwidth_mhz=20", true),
        (1, 101.9, "radio.carrier_sense=whole-channel", true),
        (1, 101.9, "bss.N1.radio.bandwidth_mhz=20", true),
        (4, 96.1, "", false),
        (2, 78.0, "radio.cca_dbm=-60", true),
        (1, 78.0, "radio.cca_dbm=-60", false),
    ] {
        for engine in [&["ctmc"][..], &["run", "--fidelity", "markov"], &["run"]] {
            let results = json_of(engine[0], &star(others, loss_db), &with_sets(sets, &engine[1..]));
            assert_eq!(mean(&results, 0, "airtime_pct") < 90.0, defers, "{others} at {loss_db} dB, {sets} {engine:?}");
        }
    }
}

#[test]
fn packets_are_dropped_at_the_retry_limit_only_without_an_agreement_and_else_at_their_lifetime() {
    let packets = |standard: &str| {
        let sets = with_sets("bss.A.stations=[[3000,0]] traffic.load_mbps=0.1", &["--duration", "5"]);
        json_of("run", &link(standard), &sets)["bss"][0]["packets"].take()
    };
    let counts =
        |packets: Value| ["lost_at_retry_limit", "lost_at_lifetime"].map(|key| packets[key].as_u64() > Some(200));
    assert_eq!((counts(packets("802.11a")), counts(packets("802.11n"))), ([true, false], [false, true]));

    let overloaded =
        json_of("run", &link("802.11a"), &with_sets("traffic.load_mbps=60", &["--duration", "3", "--warmup", "2"]));
    assert!((499.0..502.0).contains(&mean(&overloaded, 0, "delay_p99_ms")), "{overloaded}");
    assert!((mean(&overloaded, 0, "loss_ratio") - 0.49).abs() < 0.02 && codes(&overloaded).contains(&"overloaded"));
}

#[test]
fn a_quiet_station_holds_the_mcs_down_to_what_its_answers_survive() {
    // At 2 dBm its answers arrive at an SNR of 9.5 dB, which is enough for 12 Mb/s and so for MCS 2.
    let quiet = |dbm: i32| {
        let sets = format!("bss.A.stations=[[37.5,0]] bss.A.stations.0.radio.tx_power_dbm={dbm}");
        json_of("run", &link("802.11n"), &with_sets(&sets, &["--duration", "0.2"]))
    };
    assert_eq!([20, 2].map(|dbm| mean(&quiet(dbm), 0, "mean_mcs").round()), [7.0, 2.0]);
    assert_eq!(mean(&quiet(2), 0, "failure_probability"), 0.0);
    assert_eq!(codes(&quiet(-6)), ["out-of-range"]);
}

#[test]
#[ignore = "slow tier"]
fn the_chain_agrees_with_its_simulation_under_a_standard() {
    let traffic = json!([{"direction": "both"}, {"category": "vi", "alpha": 0.05}]);
    for (standard, mechanism, side_m) in [("802.11ax", "sr", 25), ("802.11be", "conpa", 12), ("802.11g", "dcf", 90)] {
        let grid = json!({"rows": 1, "columns": 2, "side_m": side_m});
        let scenario = json!({"standard": standard, "mechanism": mechanism, "grid": grid, "traffic": traffic});
        assert_eq!(json_of("validate", &scenario, &[])["verdict"], "agree", "{standard}");
    }
}
