//! Times whole processes, start-up included, as a user would.

use std::io::Read;
use std::process::{Command, Stdio};
use std::time::Instant;

use wait4::Wait4;

/// Each figure is the best of this many runs, since other work on the machine can only slow one.
pub const ROUNDS: usize = 3;

pub struct Usage {
    pub cpu_s: f64,
    pub wall_s: f64,
    pub peak_mb: f64,
    pub output: String,
}

/// False under `cargo test --all-targets`, which also starts benchmarks.
pub fn is_benchmarking() -> bool {
    std::env::args().any(|arg| arg == "--bench")
}

pub fn usage(command: &mut Command) -> Usage {
    let start = Instant::now();
    let mut child = command.stdout(Stdio::piped()).spawn().unwrap_or_else(|cause| panic!("{command:?}: {cause}"));
    let mut bytes = Vec::new();
    child.stdout.take().expect("it is piped").read_to_end(&mut bytes).expect("its output can be read");
    let ended = child.wait4().expect("it can be waited for");
    assert!(ended.status.success(), "{command:?} failed: {}", ended.status);
    Usage {
        cpu_s: (ended.rusage.utime + ended.rusage.stime).as_secs_f64(),
        wall_s: start.elapsed().as_secs_f64(),
        peak_mb: ended.rusage.maxrss as f64 / 1e6,
        output: String::from_utf8_lossy(&bytes).into_owned(),
    }
}

pub const SIM: &str = env!("CARGO_BIN_EXE_sim");

pub fn sim(args: &[&str]) -> Usage {
    run(SIM, args)
}

fn run(binary: &str, args: &[&str]) -> Usage {
    usage(Command::new(binary).args(args).arg("--quiet").stderr(Stdio::null()))
}

/// One replication on one thread without warm-up, so that every attempt counts. Gives the attempts too.
pub fn simulate(args: &[&str], duration_s: f64) -> (Usage, f64) {
    simulate_with(SIM, args, duration_s)
}

pub fn simulate_with(binary: &str, args: &[&str], duration_s: f64) -> (Usage, f64) {
    let flags = ["--threads", "1", "--replications", "1", "--warmup", "0", "--duration"];
    let usage = run(binary, &[&["run"], args, &flags, &[&duration_s.to_string()]].concat());
    // The table is read, not the JSON: a child's peak memory starts from ours, which must stay small.
    let count = usage.output.rsplit_once(" attempts").and_then(|(before, _)| before.rsplit(' ').next()?.parse().ok());
    (usage, count.expect("a run counts its attempts"))
}

/// The least that `cost` comes to in [`ROUNDS`] runs.
pub fn least(mut cost: impl FnMut() -> f64) -> f64 {
    (0..ROUNDS).map(|_| cost()).fold(f64::INFINITY, f64::min)
}

pub fn header(columns: &[&str]) {
    println!("\n| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}

pub fn nodes_file(layout: &str) -> String {
    format!("{}/validation/komondor/{layout}.csv", env!("CARGO_MANIFEST_DIR"))
}

/// The ns that an attempt takes with each of some binaries and arguments. They take turns, so that all meet the
/// same machine, and each simulates about three times `attempts` in all.
pub fn ns_per_attempt_side_by_side<const N: usize>(sides: [(&str, &[&str]); N], attempts: f64) -> [f64; N] {
    // A ratio needs a quiet moment for each side, which many short runs find more often than a few long ones.
    const SHORT_ROUNDS: usize = 15;
    let attempts = attempts * ROUNDS as f64 / SHORT_ROUNDS as f64;
    let mut least = [f64::INFINITY; N];
    let durations_s = sides.map(|(binary, args)| 0.2 * attempts / simulate_with(binary, args, 0.2).1);
    for _ in 0..SHORT_ROUNDS {
        for (side, (binary, args)) in sides.into_iter().enumerate() {
            let (usage, attempts) = simulate_with(binary, args, durations_s[side]);
            least[side] = least[side].min(usage.cpu_s / attempts * 1e9);
        }
    }
    least
}
