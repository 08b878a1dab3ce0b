//! `sim validate` agrees on true models, catches false ones, and says so when it cannot tell.

use conpa_sim::{Fidelity, Mechanism, Metric, Scenario, ValidateOptions, Verdict, validate};
use serde_json::{Value, json};

use crate::support::sim;

/// The JSON of `sim validate ARGS`, whose exit status must follow its verdict.
pub fn validation(args: &str) -> Value {
    let output = sim().args(["validate", "--format", "json"]).args(args.split(' ')).output().unwrap();
    let result: Value = serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{output:?}"));
    assert_eq!(output.status.code(), Some(i32::from(result["verdict"] != "agree")));
    result
}

fn comparisons(result: &Value) -> impl Iterator<Item = &Value> {
    result["comparisons"].as_array().unwrap().iter()
}

fn disagrees_on(result: &Value, metric: &str) -> bool {
    comparisons(result).any(|comparison| comparison["metric"] == metric && comparison["verdict"] == "disagree")
}

#[test]
fn true_models_agree() {
    for args in [
        "two-bss --mechanism dcf",
        "two-bss --mechanism sr",
        "two-bss",
        "conpa-beside-dcf --set traffic.alpha=0.01",
        "line-of-three --set bss.C.channel=3",
        "cubicles-2 --set grid.stations_per_bss=2 --margin-scale 2",
    ] {
        let result = validation(&format!("{args} --duration 1"));
        assert_eq!(result["verdict"], "agree", "{args}");
        assert_eq!(result["states"]["outside_chain_pct"], 0.0, "{args}");
        for comparison in comparisons(&result) {
            let difference = comparison["simulated"]["mean"].as_f64().unwrap() - comparison["ctmc"].as_f64().unwrap();
            assert!(difference.abs() < comparison["margin"].as_f64().unwrap(), "{args}: {comparison}");
        }
    }
}

#[test]
fn a_power_rule_off_by_3_db_disagrees() {
    let result = validation("two-bss --set-sim conpa.c_db=-68 --duration 1");
    assert_eq!(result["verdict"], "disagree");
    assert!(disagrees_on(&result, "mean_tx_power_dbm"));
    assert_eq!(result["scenario"]["conpa"]["c_db"], -65);
    assert_eq!(result["simulated_scenario"]["conpa"]["c_db"], -68);
}

#[test]
fn a_window_of_20_for_16_disagrees_with_single_mpdus() {
    for mechanism in ["dcf", "conpa"] {
        let args = format!("two-bss --mechanism {mechanism} --set mac.max_ampdu=1 --duration 1");
        assert_eq!(validation(&args)["verdict"], "agree");
        assert_eq!(validation(&format!("{args} --set-sim mac.cw_min=20"))["verdict"], "disagree");
    }
}

#[test]
fn time_in_states_that_the_chain_lacks_disagrees_though_every_metric_agrees() {
    let one_station = "two-bss --mechanism dcf --set bss.A.stations=[[-1,0]] --duration 1";
    let result = validation(&format!("{one_station} --set-sim bss.A.stations=[[-1,0],[-1,0]]"));
    assert_eq!(result["verdict"], "disagree");
    assert!(comparisons(&result).all(|comparison| comparison["verdict"] != "disagree"));
    // Half of A's airtime goes to a station that the chain does not know.
    assert!((result["states"]["outside_chain_pct"].as_f64().unwrap() - 24.9).abs() < 2.0);
    assert!((result["states"]["total_variation"].as_f64().unwrap() - 0.249).abs() < 0.02);
}

#[test]
fn a_higher_fidelity_is_judged_on_its_metrics_alone() {
    let result = validation("hidden-pair --fidelity protocol --duration 1");
    assert_eq!(result["verdict"], "disagree");
    assert!(result["states"].is_null());
    assert_eq!(result["ladder"].as_array().unwrap().len(), 1);
}

#[test]
fn too_little_simulation_is_inconclusive_and_keeps_to_the_budget() {
    let result = validation("two-bss --mechanism dcf --duration 1 --budget 20000");
    assert_eq!(result["verdict"], "inconclusive");
    assert!(result["ladder"][0]["attempts"].as_u64().unwrap() <= 20_000);
}

#[test]
fn margins_that_the_budget_cannot_resolve_end_the_run_early() {
    let result = validation("two-bss --margin-scale 0.001 --duration 1");
    assert_eq!((&result["verdict"], &result["looks"]), (&"inconclusive".into(), &2.into()));
}

#[test]
fn a_first_look_that_sees_next_to_nothing_decides_nothing() {
    for size in
        ["--duration 1e-6 --replications 64", "--duration 1e-4 --warmup 0 --replications 500", "--replications 1"]
    {
        assert_eq!(validation(&format!("two-bss {size} --budget 1"))["verdict"], "inconclusive", "{size}");
        assert_eq!(validation(&format!("two-bss {size}"))["verdict"], "agree", "{size}");
    }
}

#[test]
fn a_silent_bss_agrees_only_with_a_silent_one() {
    let silent = "two-bss --set bss.B.traffic.alpha=0 --duration 1";
    let result = validation(silent);
    assert_eq!(result["verdict"], "agree");
    assert_eq!(comparisons(&result).filter(|one| one["ctmc"].is_null() && one["simulated"].is_null()).count(), 4);
    assert!(disagrees_on(&validation(&format!("{silent} --set-sim bss.B.traffic.alpha=1")), "mean_mcs"));
    assert!(disagrees_on(&validation("two-bss --set-sim bss.B.traffic.alpha=0 --duration 1"), "airtime_pct"));
}

/// How often each of 200 seeds ends in `Agree` and in `Disagree`.
fn over_200_seeds(scenario: &Scenario, mut options: ValidateOptions) -> [usize; 2] {
    let verdicts: Vec<Verdict> = (1..=200)
        .map(|seed| {
            options.run.seed = seed;
            validate(scenario, &options).unwrap().verdict
        })
        .collect();
    [Verdict::Agree, Verdict::Disagree].map(|wanted| verdicts.iter().filter(|&&verdict| verdict == wanted).count())
}

fn small_options(margin_scale: f64, budget: u64) -> ValidateOptions {
    let mut options = ValidateOptions::default();
    (options.margin_scale, options.budget, options.run.duration_s) = (margin_scale, Some(budget), 0.2);
    options
}

#[test]
fn a_true_model_disagrees_at_most_at_the_error_rate() {
    // With margins of all but nothing, noise alone would be enough to disagree.
    for name in ["two-bss", "line-of-three"] {
        let [_, disagreed] = over_200_seeds(&Scenario::load(name).unwrap(), small_options(1e-6, 20_000));
        assert!(disagreed <= 10, "{name}: {disagreed}");
    }
    let [agreed, disagreed] = over_200_seeds(&Scenario::load("two-bss").unwrap(), small_options(10.0, 100_000));
    assert!(agreed >= 190 && disagreed <= 10, "{agreed} {disagreed}");
}

#[test]
fn a_model_just_beyond_the_margin_agrees_at_most_at_the_error_rate() {
    let scenario = Scenario::load("two-bss").unwrap().with_mechanism(Mechanism::Dcf).unwrap();
    let simulated = scenario.with("bss.A.mac.cw_min", 19).unwrap();
    let airtime = |scenario: &Scenario| {
        let chain = validate(scenario, &small_options(1.0, 1)).unwrap().ctmc;
        chain.bss[0].get(Metric::AirtimePct).unwrap().mean
    };
    // Throughput is in proportion to airtime, and its margin of 1% is the tightest.
    let mut options = small_options(99.9 * (1.0 - airtime(&simulated) / airtime(&scenario)), 50_000);
    options.simulated = Some(simulated);
    let [agreed, _] = over_200_seeds(&scenario, options);
    assert!(agreed <= 10, "{agreed}");
}

#[test]
fn the_library_keeps_the_results_of_each_fidelity_that_ran() {
    let outcome = validate(&Scenario::load("two-bss").unwrap(), &small_options(1.0, 1)).unwrap();
    let ran = Fidelity::ALL.iter().filter(|&&fidelity| outcome.simulated(fidelity).is_some());
    assert_eq!(ran.collect::<Vec<_>>(), [&Fidelity::Markov, &Fidelity::Protocol]);
    assert_eq!(outcome.ctmc.states, Some(5));
}

#[test]
fn a_chain_that_is_slow_to_forget_its_start_disagrees_only_with_a_false_model() {
    // Two eager BSSs nearly always start first, and keep six others out for a minute. In the long run the six prevail.
    let bss = (0..8).map(|index| {
        let cw_min = if index < 2 { 2 } else { 64 };
        json!({"name": format!("N{index}"), "ap": [0, 0], "stations": [[1, 0]], "mac": {"cw_min": cw_min}})
    });
    let rivals =
        (0..2).flat_map(|eager| (2..8).map(move |other| json!([format!("N{eager}"), format!("N{other}"), 90])));
    let own = (0..8).map(|index| json!([format!("N{index}"), format!("N{index}.1"), 40]));
    let loss = json!({"model": "matrix", "default_db": 200, "links": Vec::from_iter(rivals.chain(own))});
    let file = json!({"mechanism": "dcf", "bss": Vec::from_iter(bss), "radio": {"path_loss": loss}});
    let slow = Scenario::parse(&file.to_string()).unwrap();
    for (seed, fidelity) in (1..=6).zip([Fidelity::Markov, Fidelity::FixedDurations].into_iter().cycle()) {
        let mut options = small_options(1.0, 1);
        (options.run.seed, options.run.fidelity, options.run.replications) = (seed, fidelity, 64);
        assert_eq!(validate(&slow, &options).unwrap().verdict, Verdict::Inconclusive, "{seed}");
        options.simulated = Some(slow.with("radio.tx_power_dbm", 17).unwrap());
        assert_eq!(validate(&slow, &options).unwrap().verdict, Verdict::Disagree, "{seed}");
    }
}
