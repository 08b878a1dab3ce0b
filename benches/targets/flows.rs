//! What flows cost: this build beside an earlier one, stations beside APs, memory, and bonding.

use serde_json::{Value, json};

use crate::measure::{SIM, header, ns_per_attempt_side_by_side, sim};

/// A file of the scenario, which lasts as long as the first of the two, and its name.
pub fn saved(scenario: &Value) -> (tempfile::TempPath, String) {
    let path = tempfile::NamedTempFile::new().expect("a temporary file").into_temp_path();
    std::fs::write(&path, scenario.to_string()).expect("it can be written");
    let name = path.to_string_lossy().into_owned();
    (path, name)
}

pub fn against_baseline() {
    let Ok(baseline) = std::env::var("SIM_BASELINE") else {
        return println!("\nSet SIM_BASELINE to an earlier build of sim to compare with it.");
    };
    header(&["scenario", "ns per attempt, baseline", "now", "ratio"]);
    let row = |name: &str, args: &[&str], attempts: f64| {
        let [before, now] = ns_per_attempt_side_by_side([(&baseline, args), (SIM, args)], attempts);
        println!("| {name} | {before:.0} | {now:.0} | {:.2} |", now / before);
    };
    // Komondor's files are left out, since two builds may import them with different rules.
    let clique = |bss: u32| json!({"clique": {"bss": bss}});
    for (name, scenario, mechanisms, attempts) in [
        ("a clique of 4", clique(4), &["dcf", "conpa"][..], 5e6),
        ("a clique of 16", clique(16), &["dcf"], 4e6),
        ("a clique of 50", clique(50), &["dcf"], 2e6),
        ("a grid of 100", json!({"grid": {"rows": 10, "columns": 10, "side_m": 4}}), &["dcf", "sr", "conpa"], 8e5),
    ] {
        let (_kept, file) = saved(&scenario);
        for mechanism in mechanisms {
            row(&format!("{name}, {mechanism}"), &[&file, "--mechanism", mechanism], attempts);
        }
    }
    row("`cubicles-4` with queues", &["cubicles-4", "--mechanism=dcf", "--set=traffic.load_mbps=50"], 2e6);
    let (_kept, two_channels) =
        saved(&json!({"grid": {"rows": 1, "columns": 5, "side_m": 1, "first": {"count": 1, "channel": 1}}}));
    row("four BSSs, and one on another channel", &[&two_channels], 4e6);
    let (_kept, clique) = saved(&json!({"standard": "802.11ax", "clique": {"bss": 6}}));
    row("an 802.11ax clique of six", &[&clique], 2e6);
    row("`residential`", &["residential"], 8e5);
    row("`residential`, sr", &["residential", "--mechanism=sr"], 8e5);
    row(
        "`residential`, one polite BSS",
        &["residential", r#"--set=building.first={"count": 1, "mechanism": "polite"}"#],
        4e5,
    );
}

pub fn stations_against_aps() {
    header(&["ten senders in a clique", "APs, ns per attempt", "stations of one BSS", "ratio"]);
    for (name, mac) in
        [("with RTS/CTS", json!({"cw_max": 1024})), ("without", json!({"cw_max": 1024, "rts_cts": false}))]
    {
        let (_kept, aps) = saved(&json!({"clique": {"bss": 10}, "mac": mac}));
        let (_kept_too, stations) = saved(
            &json!({"clique": {"bss": 1, "stations_per_bss": 10}, "mac": mac, "traffic": {"direction": "uplink"}}),
        );
        let [by_aps, by_stations] = ns_per_attempt_side_by_side([(SIM, &[&aps]), (SIM, &[&stations])], 4e6);
        println!("| {name} | {by_aps:.0} | {by_stations:.0} | {:.2} |", by_stations / by_aps);
    }
}

pub fn memory() {
    header(&["one AP, 2,007 stations, 20 Mb/s", "peak MB, 2 × 5 s", "2 × 50 s", "2 × 50 s, `--per-flow`"]);
    for direction in ["downlink", "uplink", "both"] {
        let traffic = json!({"direction": direction, "load_mbps": if direction == "both" { 10 } else { 20 }});
        let (_kept, file) = saved(
            &json!({"clique": {"bss": 1, "stations_per_bss": 2007}, "mac": {"cw_max": 1024}, "traffic": traffic}),
        );
        let [short, long, per_flow] = [&["--duration=5"][..], &["--duration=50"], &["--duration=50", "--per-flow"]]
            .map(|more| sim(&[&["run", &file, "--replications=2", "--threads=2"], more].concat()).peak_mb);
        println!("| {direction} | {short:.0} | {long:.0} | {per_flow:.0} |");
    }
}

/// Each BSS has 80 MHz. They take turns on one label, and then have their primaries spread over one block or two.
pub fn bonding() {
    header(&["80 MHz BSSs", "one label, ns per attempt", "bonding", "ratio"]);
    for (standard, side, apart_m, blocks) in
        [("conpa-paper", 2, 1.0, 1), ("conpa-paper", 10, 3.0, 2), ("802.11ax", 4, 3.0, 1), ("802.11ax", 10, 30.0, 2)]
    {
        let layout = |is_bonded: bool| {
            let bss = |index: u32| {
                let [x, y] = [index % side, index / side].map(|step| f64::from(step) * apart_m);
                let (mut bss, place) =
                    (json!({"ap": [x, y], "stations": [[x + 0.3, y + 0.4]]}), index * 3 % (4 * blocks));
                bss[if is_bonded { "primary_channel" } else { "channel" }] =
                    if is_bonded { 36 + 4 * place } else { place / 4 }.into();
                bss
            };
            let bss = Vec::from_iter((0..side * side).map(bss));
            saved(&json!({"standard": standard, "radio": {"frequency_ghz": 5}, "mac": {"max_ampdu": 64}, "bss": bss}))
        };
        let [(_kept, labelled), (_kept_too, bonded)] = [false, true].map(layout);
        let [plain, bonding] = ns_per_attempt_side_by_side([(SIM, &[&labelled]), (SIM, &[&bonded])], 1e6);
        println!(
            "| {}, {apart_m} m apart, `{standard}` | {plain:.0} | {bonding:.0} | {:.2} |",
            side * side,
            bonding / plain
        );
    }
}
