//! Running `sim`, and reading what it says.

use std::path::{Path, PathBuf};

use assert_cmd::Command;
use serde_json::Value;

pub fn sim() -> Command {
    Command::new(env!("CARGO_BIN_EXE_sim"))
}

/// A path from the root of the repository.
pub fn repo(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The JSON that `sim COMMAND - ARGS --format json` prints for a scenario, which must succeed.
pub fn json_of(command: &str, scenario: &Value, args: &[&str]) -> Value {
    let mut sim = sim();
    sim.args([command, "-", "--format", "json"]).args(args).write_stdin(scenario.to_string());
    serde_json::from_slice(&sim.assert().success().get_output().stdout).unwrap()
}

/// The message with which `sim ARGS` refuses what it reads on standard input.
pub fn refusal(args: &[&str], input: impl Into<Vec<u8>>) -> String {
    String::from_utf8(sim().args(args).write_stdin(input).assert().code(2).get_output().stderr.clone()).unwrap()
}

/// What `sim ARGS` prints, which must succeed.
pub fn stdout_of(args: &[&str]) -> String {
    String::from_utf8(sim().args(args).assert().success().get_output().stdout.clone()).unwrap()
}

/// The path of a file of `tests/inputs`, as an argument.
pub fn input(name: &str) -> String {
    repo("tests/inputs").join(name).to_str().unwrap().into()
}

/// The JSON that `sim ARGS` prints, which must succeed.
pub fn printed_json(args: &[&str]) -> Value {
    serde_json::from_str(&stdout_of(args)).unwrap()
}

/// A built-in example.
pub fn example(name: &str) -> Value {
    printed_json(&["example", name])
}

/// The mean of a metric of one BSS or flow in a JSON result.
#[track_caller]
pub fn mean(of: &Value, metric: &str) -> f64 {
    of[metric]["mean"].as_f64().unwrap_or_else(|| panic!("no {metric} in {of}"))
}

/// The records of a `.jsonl` trace.
pub fn json_lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// A time of a trace in whole nanoseconds, so that instants can be compared exactly.
pub fn ns(us: &Value) -> i64 {
    (us.as_f64().unwrap() * 1e3).round() as i64
}

/// A table's sentences on one line each, as they were before they were folded to fit a terminal.
pub fn unfolded(text: &str) -> String {
    text.lines().fold(String::new(), |whole, line| match line.starts_with(' ') {
        true => format!("{whole} {}", line.trim_start()),
        false => format!("{whole}\n{line}"),
    })
}

/// The results of each flow, from two replications.
pub fn flows_of(scenario: &Value, args: &[&str]) -> Vec<Value> {
    let results = json_of("run", scenario, &[&["--per-flow", "--replications", "2"], args].concat());
    results["flows"].as_array().unwrap().clone()
}

/// The results and the trace of one replication.
pub fn run_traced(scenario: &Value, args: &[&str]) -> (Value, Vec<Value>) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("trace.jsonl");
    let results =
        json_of("run", scenario, &[args, &["--replications", "1", "--trace", path.to_str().unwrap()]].concat());
    (results, json_lines(&std::fs::read_to_string(path).unwrap()))
}

/// The records of one traced replication, with no warm-up.
pub fn trace_of(scenario: &Value, seconds: &str) -> Vec<Value> {
    run_traced(scenario, &["--duration", seconds, "--warmup", "0"]).1
}
