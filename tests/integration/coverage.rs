//! A 95% interval holds the true value 95% of the time.

use conpa_sim::{Fidelity, Metric, RunOptions, Scenario, SolveOptions, run, solve};

#[test]
fn intervals_cover_the_chain_in_about_95_percent_of_400_runs() {
    let scenario = Scenario::parse(include_str!("../../scenarios/two-bss.json")).unwrap();
    let chain = solve(&scenario, &SolveOptions::default()).unwrap();
    let simulate = |seed| {
        let mut options = RunOptions::default();
        (options.fidelity, options.duration_s, options.seed) = (Fidelity::Markov, 1.0, seed);
        run(&scenario, &options).unwrap()
    };
    let runs: Vec<_> = (1..=400).map(simulate).collect();
    for (bss, exact) in chain.bss.iter().enumerate() {
        for metric in [Metric::ThroughputMbps, Metric::AirtimePct, Metric::MeanSinrDb, Metric::MeanTxPowerDbm] {
            let exact = exact.get(metric).unwrap().mean;
            let estimates = runs.iter().map(|run| run.bss[bss].get(metric).unwrap());
            let covered = estimates.filter(|value| (value.mean - exact).abs() <= value.ci95.unwrap()).count();
            println!("BSS {bss}, {metric:?}: {covered} of 400");
            // Three binomial standard deviations on either side of 380.
            assert!((367..=393).contains(&covered), "BSS {bss}, {metric:?}: {covered} of 400");
        }
    }
}
