//! What the public results do not show: distributions, labels and alphas.

use std::collections::HashSet;

use proptest::prelude::*;

use super::*;

pub fn grid(mechanism: &str, rows: usize, columns: usize, side_m: f64, settings: &str, seed: u64) -> Chain {
    let grid = format!(r#""grid": {{"rows": {rows}, "columns": {columns}, "side_m": {side_m}}}"#);
    chain_of(&format!(r#"{{"mechanism": "{mechanism}", {grid}, {settings}}}"#), seed)
}

fn chain_of(text: &str, seed: u64) -> Chain {
    Chain::solve(Scenario::parse(text).unwrap().deploy(seed, 0), limits::DEFAULT_STATES).unwrap()
}

fn labels(chain: &Chain) -> Vec<String> {
    (0..chain.state_count()).map(|index| chain.label(&chain.groups[0], index)).collect()
}

#[test]
fn states_are_named_as_in_the_paper() {
    let pair = |mechanism, side_m| labels(&grid(mechanism, 1, 2, side_m, r#""version": 1"#, 1));
    assert_eq!(pair("dcf", 4.0), ["∅", "A", "B"]);
    assert_eq!(pair("dcf", 9.0), ["∅", "A", "B", "AB"]);
    assert_eq!(pair("sr", 4.0), ["∅", "A", "B", "AB♠", "BA♠"]);
    assert_eq!(pair("conpa", 4.0), ["∅", "A", "B", "AB♦", "BA♦"]);
    let named = r#"{"mechanism": "conpa", "bss": [{"name": "hall", "ap": [0, 0], "stations": [[1, 0], [0, 1]]},
        {"name": "attic", "ap": [4, 0], "stations": [[5, 0]]}]}"#;
    assert!(labels(&chain_of(named, 1)).contains(&"attic hall.2♦".to_string()));
}

#[test]
fn order_matters_to_a_lookup_unless_all_use_dcf() {
    let [a, b] = [0, 1].map(|flow| Entry::new(flow, 80, None));
    for (mechanism, side_m, found) in
        [("dcf", 9.0, [Some(3); 2]), ("conpa", 9.0, [Some(3), Some(4)]), ("dcf", 2.0, [None; 2])]
    {
        let chain = grid(mechanism, 1, 2, side_m, r#""version": 1"#, 1);
        assert_eq!([[a, b], [b, a]].map(|state| chain.groups[0].index_of(&state)), found);
    }
}

#[test]
fn alphas_need_no_chain_for_a_channel_without_loads() {
    let bss = |x: usize| format!(r#"{{"ap": [{x}, 0], "stations": [[{x}, 1]], "traffic": {{"alpha": 0.5}}}}"#);
    let crowd = (0..30).map(bss).collect::<Vec<_>>().join(",");
    let with_load_on = |channel: u8| {
        let loaded =
            format!(r#"{{"ap": [0, 5], "stations": [[1, 5]], "channel": {channel}, "traffic": {{"load_mbps": 50}}}}"#);
        let scenario = Scenario::parse(&format!(r#"{{"mechanism": "conpa", "bss": [{crowd}, {loaded}]}}"#)).unwrap();
        alphas(&Network::new(scenario.deploy(1, 0)))
    };
    let found = with_load_on(1).unwrap();
    assert!(found[..30] == [0.5; 30] && found[30] > 0.0 && found[30] < 0.01, "{found:?}");
    assert!(with_load_on(0).unwrap_err().to_string().contains("`protocol`"));
}

/// The definition of the fixed point: small plain steps up from near 0, with no extrapolation.
fn alphas_by_creeping(chain: &Chain, load_mbps: f64) -> Vec<f64> {
    let (group, budget) = (&chain.groups[0], Budget::new(limits::DEFAULT_STATES, "").unwrap());
    let medium = Medium::new(&chain.network, &chain.network.channels(), &budget).unwrap();
    let mut alphas = vec![1e-6; group.bss.len()];
    for _ in 0..100_000 {
        let (before, mut tallies) = (alphas.clone(), Tallies::new(&chain.network));
        medium.tally(
            &group.bss,
            &group.graph.states,
            &solver::stationary(&group.graph, &alphas, None).unwrap(),
            &mut tallies,
        );
        for (alpha, tally) in alphas.iter_mut().zip(tallies.flows) {
            *alpha = (*alpha * (load_mbps / 1e3 / tally.bits).min(4.0).sqrt()).min(1.0);
        }
        if alphas.iter().zip(before).all(|(now, before)| (now / before - 1.0).abs() < 1e-8) {
            return alphas;
        }
    }
    panic!("the plain iteration did not settle: {alphas:?}");
}

#[test]
fn loads_settle_where_the_plain_iteration_does() {
    for mechanism in ["dcf", "sr", "conpa"] {
        for (side_m, load_mbps) in [(2.0, 230.0), (3.0, 200.0), (4.0, 250.0)] {
            for seed in 18..=24 {
                let traffic = format!(r#""traffic": {{"load_mbps": {load_mbps}}}"#);
                let chain = grid(mechanism, 2, 2, side_m, &traffic, seed);
                let plain = alphas_by_creeping(&chain, load_mbps);
                let same = chain.alphas.iter().zip(&plain).all(|(ours, plain)| (ours / plain - 1.0).abs() < 1e-3);
                assert!(
                    same,
                    "{mechanism} {side_m} m {load_mbps} seed {seed}: {:.4?} against {plain:.4?}",
                    chain.alphas
                );
            }
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 100,
        rng_seed: prop::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_distribution_sums_to_1_and_balances_every_state(
        mechanism in prop::sample::select(vec!["dcf", "sr", "conpa"]),
        (rows, columns) in prop::sample::select(vec![(1, 3), (2, 2), (1, 5)]),
        (side_m, alpha_decades, seed) in (1.0..8.0, -4.0..0.0, 0..1000_u64),
    ) {
        let traffic = format!(r#""traffic": {{"alpha": {}}}"#, libm::exp10(alpha_decades));
        let chain = grid(mechanism, rows, columns, side_m, &traffic, seed);
        let (group, count) = (&chain.groups[0], chain.state_count());
        assert!((group.probabilities.iter().sum::<f64>() - 1.0).abs() < 1e-12);
        let (mut inflows, mut outflows) = (vec![0.0; count], vec![0.0; count]);
        for (from, transition) in group.transitions() {
            let flow = group.probabilities[from] * chain.rate_per_s(transition);
            outflows[from] += flow;
            inflows[transition.to()] += flow;
        }
        for index in 0..count {
            assert!(group.probabilities[index] > 0.0 && (inflows[index] / outflows[index] - 1.0).abs() < 1e-8);
            assert_eq!(group.index_of(group.state(index)), Some(index));
        }
        assert_eq!(labels(&chain).into_iter().collect::<HashSet<_>>().len(), count);
    }
}
