//! The cost of an attempt in each engine, and of solving a chain, on one thread.

use conpa_sim::{Fidelity, Mechanism, RunOptions, Scenario, SolveOptions};
use criterion::{Criterion, Throughput};

const MECHANISMS: [Mechanism; 3] = [Mechanism::Dcf, Mechanism::Sr, Mechanism::Conpa];

fn cubicles(rows: usize, columns: usize, side_m: f64, mechanism: Mechanism) -> Scenario {
    let grid = format!(r#"{{"grid": {{"rows": {rows}, "columns": {columns}, "side_m": {side_m}}}}}"#);
    Scenario::parse(&grid).and_then(|scenario| scenario.with_mechanism(mechanism)).expect("a valid grid")
}

/// Reports attempts per second, set-up included.
fn attempts(criterion: &mut Criterion, name: &str, scenario: &Scenario, fidelity: Fidelity, duration_s: f64) {
    let mut options = RunOptions::default();
    (options.fidelity, options.duration_s, options.warmup_s, options.replications) =
        (fidelity, duration_s, Some(0.0), 1);
    let run = || conpa_sim::run(scenario, &options).expect("the run succeeds");
    let mut group = criterion.benchmark_group(fidelity.name());
    group.throughput(Throughput::Elements(run().attempts)).bench_function(name, |bencher| bencher.iter(run));
}

fn main() {
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global().expect("no pool exists yet");
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    for mechanism in MECHANISMS {
        let four = cubicles(2, 2, 4.0, mechanism);
        for &fidelity in Fidelity::ALL {
            attempts(&mut criterion, &format!("{mechanism}-2x2"), &four, fidelity, 20.0);
        }
        attempts(
            &mut criterion,
            &format!("{mechanism}-10x10"),
            &cubicles(10, 10, 6.0, mechanism),
            Fidelity::Protocol,
            0.5,
        );
    }
    for columns in [2, 3, 4] {
        let scenario = cubicles(2, columns, 4.0, Mechanism::Conpa);
        let solve = || conpa_sim::solve(&scenario, &SolveOptions::default()).expect("the chain is within the limit");
        criterion.bench_function(&format!("ctmc/conpa-2x{columns}"), |bencher| bencher.iter(solve));
    }
    criterion.final_summary();
}
