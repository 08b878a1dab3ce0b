//! What 802.11ax costs: beside the paper's world, and with ten saturated stations beside
//! an ns-3 program that the user has built.
//!
//! `NS3_TEN_STATIONS` names that program. It takes no arguments, simulates the network of [`ten_stations`], and prints
//! two numbers as its last line: the data frames sent after its warm-up, and the CPU seconds that they took.

use std::process::Command;

use serde_json::{Value, json};

use crate::flows::saved;
use crate::measure::{ROUNDS, SIM, header, ns_per_attempt_side_by_side, simulate, usage};

/// About four million attempts.
const DURATION_S: f64 = 1000.0;

/// All in range of each other, each sending single packets of 1500 bytes without RTS/CTS.
fn ten_stations() -> Value {
    json!({
        "standard": "802.11ax",
        "radio": {"bandwidth_mhz": 20, "spatial_streams": 1, "mcs": 7, "guard_interval_us": 3.2},
        "mac": {"max_ampdu": 1},
        "traffic": {"direction": "uplink"},
        "clique": {"bss": 1, "stations_per_bss": 10},
    })
}

fn attempts_per_s_of_ns3(program: &std::ffi::OsStr) -> f64 {
    let output = usage(&mut Command::new(program)).output;
    let words = output.lines().last().unwrap_or_default().split_whitespace();
    match words.map(str::parse).collect::<Result<Vec<f64>, _>>().as_deref() {
        Ok(&[attempts, cpu_s]) if attempts > 0.0 && cpu_s > 0.0 => attempts / cpu_s,
        _ => panic!("NS3_TEN_STATIONS must print its attempts and its CPU seconds as its last line, not: {output}"),
    }
}

pub fn against_ns3() {
    let (program, (_kept, file)) = (std::env::var_os("NS3_TEN_STATIONS"), saved(&ten_stations()));
    // The two take turns, so that both meet the same machine.
    let (mut theirs, mut ours) = (0.0f64, 0.0f64);
    for _ in 0..ROUNDS {
        theirs = theirs.max(program.as_deref().map_or(0.0, attempts_per_s_of_ns3));
        let (usage, attempts) = simulate(&[&file], DURATION_S);
        ours = ours.max(attempts / usage.cpu_s);
    }
    header(&["ten 802.11ax stations at MCS 7: attempts per CPU second, ns-3", "`sim`", "ratio"]);
    match program {
        Some(_) => println!("| {theirs:.0} | {ours:.0} | {:.0} |", ours / theirs),
        None => println!("| - | {ours:.0} | - |\n\nSet NS3_TEN_STATIONS to compare with ns-3."),
    }
}

/// The same four saturated BSSs in the paper's world, which has short cuts of its own, and under 802.11ax.
pub fn against_the_papers_world() {
    header(&["a clique of four", "attempts per CPU s", "simulated s per CPU s"]);
    let standards = ["conpa-paper", "802.11ax"];
    let files = standards.map(|standard| saved(&json!({"standard": standard, "clique": {"bss": 4}})));
    let costs_ns = ns_per_attempt_side_by_side([(SIM, &[&files[0].1]), (SIM, &[&files[1].1])], 4e6);
    for ((standard, (_, file)), cost_ns) in standards.into_iter().zip(&files).zip(costs_ns) {
        let attempts_per_simulated_s = simulate(&[file], DURATION_S).1 / DURATION_S;
        println!("| `{standard}` | {:.0} | {:.0} |", 1e9 / cost_ns, 1e9 / cost_ns / attempts_per_simulated_s);
    }
}
