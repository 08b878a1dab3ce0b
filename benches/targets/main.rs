//! The tables of `docs/performance.md`: `cargo bench --bench targets [-- SECTION…]`.
//!
//! The `komondor` section needs `KOMONDOR_BIN` and `KOMONDOR_DIR`, its binary and its source folder.
//! The `ns3` section compares if `NS3_TEN_STATIONS` names a program, which `standards.rs` describes.
//! The `itu` section, for `docs/komondor.md`, needs `ITU_2020_DIR`, which `itu.rs` describes.
//! The `baseline` section needs `SIM_BASELINE`, an earlier build of `sim`.

mod buildings;
mod flows;
mod itu;
mod measure;
mod peer;
mod standards;

use measure::{header, least, nodes_file, sim, simulate};

/// Komondor nodes files, and simulated seconds that take it about a second or more.
const LAYOUTS: [(&str, f64); 4] = [("clique_4", 400.0), ("clique_16", 20.0), ("clique_50", 3.0), ("grid_100", 0.5)];

fn against_komondor() {
    let Some(komondor) = peer::Komondor::from_environment() else {
        return println!("\nSet KOMONDOR_BIN and KOMONDOR_DIR to compare with Komondor.");
    };
    header(&["layout", "attempts/s, Komondor", "`sim`", "ratio", "simulated s/s, Komondor", "`sim`", "ratio"]);
    for (layout, their_s) in LAYOUTS {
        let (file, our_s) = (nodes_file(layout), 100.0 * their_s);
        // The two take turns, so that both meet the same machine.
        let (mut theirs, mut ours) = ((f64::INFINITY, 0.0), (f64::INFINITY, 0.0));
        for _ in 0..measure::ROUNDS {
            for (best, (usage, attempts)) in
                [(&mut theirs, komondor.run(&file, their_s)), (&mut ours, simulate(&[&file], our_s))]
            {
                *best = (best.0.min(usage.cpu_s), attempts);
            }
        }
        let (attempts, seconds) = ([theirs.1 / theirs.0, ours.1 / ours.0], [their_s / theirs.0, our_s / ours.0]);
        let cells = |[theirs, ours]: [f64; 2], decimals| {
            format!("{theirs:.decimals$} | {ours:.decimals$} | {:.0}", ours / theirs)
        };
        println!("| `{layout}` | {} | {} |", cells(attempts, 0), cells(seconds, 2));
    }
}

fn ns_per_attempt(args: &[&str], duration_s: f64) -> f64 {
    least(|| {
        let (usage, attempts) = simulate(args, duration_s);
        usage.cpu_s / attempts * 1e9
    })
}

fn mechanisms() {
    header(&["layout", "DCF, ns per attempt", "SR", "ConPA"]);
    for (layout, _) in LAYOUTS {
        let file = nodes_file(layout);
        let costs = ["dcf", "sr", "conpa"].map(|mechanism| {
            let args = [&file, "--mechanism", mechanism];
            let attempts_per_s = simulate(&args, 1.0).1;
            format!("{:.0}", ns_per_attempt(&args, 1.5e6 / attempts_per_s))
        });
        println!("| `{layout}` | {} |", costs.join(" | "));
    }
}

fn fidelities() {
    header(&["`cubicles-4`", "DCF, ns per attempt", "SR", "ConPA"]);
    for fidelity in conpa_sim::Fidelity::ALL.iter().map(|fidelity| fidelity.name()) {
        let cost =
            |mechanism| ns_per_attempt(&["cubicles-4", "--fidelity", fidelity, "--mechanism", mechanism], 1000.0);
        println!(
            "| `{fidelity}` | {} |",
            ["dcf", "sr", "conpa"].map(|mechanism| format!("{:.0}", cost(mechanism))).join(" | ")
        );
    }
}

fn grid_flags(rows: u32, columns: u32, side_m: u32) -> [String; 2] {
    ["cubicles-4".into(), format!("--set=grid={{\"rows\": {rows}, \"columns\": {columns}, \"side_m\": {side_m}}}")]
}

fn sizes() {
    header(&["BSSs in 6 m cubicles", "simulated s", "DCF, ns per attempt", "ConPA", "peak MB, ConPA"]);
    let sizes = [(22, 0.5), (70, 0.5), (100, 0.25)];
    // The sizes take turns, so that all meet the same machine.
    let mut least_ns = [[f64::INFINITY; 2]; 3];
    let mut peaks_mb = [0.0; 3];
    for _ in 0..measure::ROUNDS {
        for (size, (side, duration_s)) in sizes.into_iter().enumerate() {
            let [example, grid] = grid_flags(side, side, 6);
            for (least, mechanism) in least_ns[size].iter_mut().zip(["dcf", "conpa"]) {
                let (usage, attempts) = simulate(&[&example, &grid, "--mechanism", mechanism], duration_s);
                (*least, peaks_mb[size]) = (least.min(usage.cpu_s / attempts * 1e9), usage.peak_mb);
            }
        }
    }
    for (((side, duration_s), [dcf, conpa]), peak_mb) in sizes.into_iter().zip(least_ns).zip(peaks_mb) {
        println!("| {} | {duration_s} | {dcf:.0} | {conpa:.0} | {peak_mb:.0} |", side * side);
    }
}

fn threads() {
    header(&["`sim batch cubicle-study --drops 1000`, 1 thread, s", "2 threads", "speed-up"]);
    let [one, two] = ["1", "2"].map(|threads| {
        least(|| {
            let folder = tempfile::tempdir().expect("a temporary folder");
            let out = folder.path().to_string_lossy();
            sim(&["batch", "cubicle-study", "--drops", "1000", "--out", &out, "--threads", threads]).wall_s
        })
    });
    println!("| {one:.2} | {two:.2} | {:.2} |", one / two);
}

fn chains() {
    header(&["command", "s", "peak MB"]);
    let [eight, nine] = [grid_flags(2, 4, 4), grid_flags(3, 3, 4)];
    for (name, args) in [
        ("`sim ctmc`, 8 ConPA BSSs (109,601 states)", &["ctmc", &eight[0], &eight[1]][..]),
        ("the same at `alpha` 0.001", &["ctmc", &eight[0], &eight[1], "--set=traffic.alpha=0.001"]),
        ("`sim ctmc`, 9 ConPA BSSs (986,410 states)", &["ctmc", &nine[0], &nine[1]]),
        ("`sim validate cubicles-4`", &["validate", "cubicles-4"]),
    ] {
        let usage = sim(args);
        println!("| {name} | {:.1} | {:.0} |", usage.wall_s, usage.peak_mb);
    }
}

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|arg| !arg.starts_with('-')).collect();
    let sections: [(&str, fn()); 14] = [
        ("komondor", against_komondor),
        ("itu", itu::against_published),
        ("standards", standards::against_the_papers_world),
        ("ns3", standards::against_ns3),
        ("mechanisms", mechanisms),
        ("fidelities", fidelities),
        ("baseline", flows::against_baseline),
        ("stations", flows::stations_against_aps),
        ("memory", flows::memory),
        ("bonding", flows::bonding),
        ("sizes", sizes),
        ("buildings", buildings::measure),
        ("threads", threads),
        ("chains", chains),
    ];
    for (name, section) in sections {
        if measure::is_benchmarking() && (wanted.is_empty() || wanted.iter().any(|word| word == name)) {
            section();
        }
    }
}
