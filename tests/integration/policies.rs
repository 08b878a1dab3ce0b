//! Mechanisms that a user writes: they can do all that the built-in ones do, and their faults are told plainly.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use conpa_sim::policy::{FrameKind, Interests, Node, Outcome, Overheard, Policy, Power, Rule, Transmission};
use conpa_sim::{
    Error, Fidelity, Metric, Results, RunOptions, Scenario, SolveOptions, Study, ValidateOptions, Verdict,
};
use serde_json::{Value, json};

use crate::chain::mean;
use crate::support::refusal;

fn scenario(file: Value) -> Scenario {
    Scenario::parse(&file.to_string()).unwrap()
}

fn options(duration_s: f64) -> RunOptions {
    let mut options = RunOptions::default();
    (options.duration_s, options.replications) = (duration_s, 2);
    options
}

fn run(scenario: &Scenario) -> Results {
    conpa_sim::run(scenario, &options(0.5)).unwrap()
}

/// The two make the same draws, so only rounding may part them.
fn assert_same(ours: &Results, built_in: &Results, case: &str) {
    assert_eq!(ours.attempts, built_in.attempts, "{case}");
    for (bss, &metric) in (0..ours.bss.len()).flat_map(|bss| Metric::ALL.iter().map(move |metric| (bss, metric))) {
        let [ours, theirs] =
            [ours, built_in].map(|results| results.bss[bss].get(metric).map_or(-1.0, |value| value.mean));
        assert!((ours - theirs).abs() < 1e-4, "{case} {metric:?}: {ours} against {theirs}");
    }
}

/// Layouts in which BSSs half hear each other, in the paper's world and in the standard's.
fn crowds() -> [Value; 3] {
    let grid = |side_m: u32| json!({"rows": 2, "columns": 2, "side_m": side_m, "stations_per_bss": 2});
    let two_way = json!([{"direction": "both", "load_mbps": 30}, {"category": "vi", "alpha": 0.01}]);
    [
        json!({"grid": grid(3), "mac": {"cw_max": 1024, "max_ampdu": 16}}),
        json!({"grid": grid(3), "mac": {"cw_max": 1024}, "traffic": two_way}),
        json!({"grid": grid(30), "standard": "802.11ax", "traffic": {"direction": "both"}}),
    ]
}

struct Doubling;

impl Policy for Doubling {
    fn backoff(&mut self, node: &mut Node) -> u32 {
        node.draw((node.cw_min() << node.retries()).min(node.cw_max()))
    }
}

#[test]
fn a_policy_that_only_draws_leaves_the_scenarios_mechanism_as_it_is() {
    for (mut file, mechanism) in
        crowds().into_iter().flat_map(|file| ["dcf", "sr", "conpa"].map(|name| (file.clone(), name)))
    {
        file["mechanism"] = mechanism.into();
        let plain = scenario(file.clone());
        assert_same(&run(&plain.with_policy("doubling", &[], || Doubling).unwrap()), &run(&plain), &file.to_string());
    }
}

#[derive(Default)]
struct OwnConpa(VecDeque<(u64, Power)>);

impl Policy for OwnConpa {
    fn start(&mut self, node: &mut Node) -> Interests {
        node.set_thresholds(Power::from_dbm(-82.0), Power::INFINITE);
        let mut interests = Interests::default();
        interests.sensed = true;
        interests
    }

    fn sensed(&mut self, node: &mut Node, interference: Power) {
        self.0.push_front((node.now_ns(), interference));
        self.0.truncate(8);
    }

    fn transmit(&mut self, node: &mut Node, transmission: &mut Transmission) {
        self.0.retain(|&(time_ns, _)| node.now_ns() - time_ns <= 11_000_000);
        let mean = Power::from_mw(self.0.iter().map(|record| record.1.mw()).sum::<f64>() / self.0.len().max(1) as f64);
        transmission.power = Power::from_dbm((-65.0 - mean.dbm()).max(1.0));
    }
}

struct OwnSr {
    has_lasting_cap: bool,
}

impl Policy for OwnSr {
    fn start(&mut self, node: &mut Node) -> Interests {
        node.set_thresholds(Power::from_dbm(-82.0), Power::from_dbm(-70.0));
        Interests::default()
    }

    fn transmit(&mut self, node: &mut Node, transmission: &mut Transmission) {
        let ignored = if self.has_lasting_cap { node.ignored_since_last_txop() } else { node.ignored() };
        if ignored.is_some() {
            (transmission.power, transmission.ends_with_ignored) = (Power::from_dbm(9.0), true);
        }
    }
}

#[test]
fn conpa_and_sr_can_be_written_with_nothing_but_the_public_interface() {
    for file in crowds() {
        let (plain, case) = (scenario(file.clone()), file.to_string());
        let conpa = plain.with("mechanism", "conpa").unwrap();
        assert_same(&run(&plain.with_policy("own", &[], OwnConpa::default).unwrap()), &run(&conpa), &case);
        let sr = plain
            .with("mechanism", "sr")
            .and_then(|sr| sr.with("sr", r#"{"obss_pd_dbm": -70, "limit_txop": true}"#))
            .unwrap();
        let has_lasting_cap = file["standard"] == "802.11ax";
        assert_same(&run(&plain.with_policy("own", &[], move || OwnSr { has_lasting_cap }).unwrap()), &run(&sr), &case);
    }
}

/// Changes each transmission.
struct Choosing<F>(F);

impl<F: FnMut(&mut Node, &mut Transmission) + Send> Policy for Choosing<F> {
    fn transmit(&mut self, node: &mut Node, transmission: &mut Transmission) {
        self.0(node, transmission);
    }
}

fn choosing(scenario: &Scenario, nodes: &[&str], choose: fn(&mut Node, &mut Transmission)) -> Scenario {
    scenario.with_policy("chooser", nodes, move || Choosing(choose)).unwrap()
}

/// Overrides every hook but the backoff, and wants to be told of nothing.
struct Onlooker;

impl Policy for Onlooker {
    fn start(&mut self, _: &mut Node) -> Interests {
        Interests::default()
    }

    fn transmit(&mut self, _: &mut Node, _: &mut Transmission) {}

    fn outcome(&mut self, _: &mut Node, _: &Outcome) {}

    fn overheard(&mut self, node: &mut Node, _: &Overheard) {
        node.fail("it has not asked to overhear");
    }

    fn interrupted(&mut self, node: &mut Node) {
        node.fail("it has not asked for interruptions");
    }
}

#[test]
fn the_scenarios_backoff_holds_unless_a_policy_draws_the_counters() {
    let crowd = scenario(json!({"standard": "802.11a", "clique": {"bss": 5}}));
    for backoff in ["exponential", "eca", "deterministic", "iyt"] {
        let ruled = crowd.with("mac.backoff", backoff).unwrap();
        assert_same(&run(&ruled.with_policy("onlooker", &[], || Onlooker).unwrap()), &run(&ruled), backoff);
        assert_same(&run(&ruled.with_policy("doubling", &[], || Doubling).unwrap()), &run(&crowd), backoff);
    }
}

#[test]
fn a_policy_picks_the_mcs_the_rts_and_the_power_or_declines() {
    let pair = scenario(json!({"standard": "802.11n", "clique": {"bss": 2}, "traffic": {"category": "vi"}}));
    let chosen = choosing(&pair, &[], |_, to_send| {
        (to_send.mcs, to_send.rts, to_send.power) = (Some(2), Some(true), Power::from_dbm(45.0));
    });
    let written = pair.with("radio.mcs", 2).and_then(|pair| pair.with("mac.rts_cts", true)).unwrap();
    assert_same(&run(&chosen), &run(&written), "chosen");

    let silent = run(&choosing(&pair, &["A"], |_, to_send| to_send.declined = true));
    assert!(mean(&silent, 0, Metric::ThroughputMbps) == 0.0 && mean(&silent, 1, Metric::ThroughputMbps) > 55.0);
}

#[test]
fn a_policy_goes_to_the_nodes_that_it_names_and_the_more_specific_name_holds() {
    let file = json!({"clique": {"bss": 2, "stations_per_bss": 2}, "traffic": {"direction": "both"}});
    let general = choosing(&scenario(file), &["B.2"], |_, to_send| to_send.power = Power::from_dbm(3.0));
    let of_bss = choosing(&general, &["B"], |_, to_send| to_send.power = Power::from_dbm(7.0));
    let mut per_flow = options(0.5);
    per_flow.per_flow = true;
    let results = conpa_sim::run(&of_bss, &per_flow).unwrap();
    let powers =
        Vec::from_iter(results.flows.iter().map(|flow| flow.get(Metric::MeanTxPowerDbm).unwrap().mean.round()));
    assert_eq!(powers, [20.0, 20.0, 20.0, 20.0, 7.0, 7.0, 7.0, 3.0]);
    assert!(
        general.with_policy("lost", &["B.3"], || Doubling).unwrap_err().to_string().contains("no BSS or station `B.3`")
    );
}

/// Counts its outcomes, the DATA frames that it overhears, and its interruptions.
struct Counting(Arc<Mutex<[u64; 3]>>);

impl Policy for Counting {
    fn start(&mut self, _: &mut Node) -> Interests {
        let mut interests = Interests::default();
        (interests.overheard, interests.interrupted) = (true, true);
        interests
    }

    fn outcome(&mut self, _: &mut Node, outcome: &Outcome) {
        self.0.lock().unwrap()[0] += outcome.delivered_bits / 12_000;
    }

    fn overheard(&mut self, node: &mut Node, frame: &Overheard) {
        assert!(!frame.is_own_bss && frame.sender != node.id() && (frame.power.dbm() + 40.0).abs() < 1e-6);
        self.0.lock().unwrap()[1] += u64::from(frame.kind == FrameKind::Data && frame.duration_ns == 248_000);
    }

    fn interrupted(&mut self, _: &mut Node) {
        self.0.lock().unwrap()[2] += 1;
    }
}

#[test]
fn a_policy_is_told_once_of_each_outcome_each_frame_and_each_interruption() {
    let counts = Arc::new(Mutex::new([0; 3]));
    let shared = counts.clone();
    let pair = scenario(json!({"standard": "802.11a", "clique": {"bss": 2}}));
    let mut live =
        conpa_sim::Simulation::new(&pair.with_policy("counting", &["A"], move || Counting(shared.clone())).unwrap(), 1)
            .unwrap();
    let step = live.step(0.5).unwrap();
    let ([delivered, overheard, interrupted], of_b) = (*counts.lock().unwrap(), step[2].delivered_bits / 12_000);
    assert_eq!(delivered, step[0].delivered_bits / 12_000);
    // One of B's exchanges may be under way.
    assert!(of_b > 500 && overheard - of_b <= 1 && interrupted - of_b <= 1, "{of_b} {overheard} {interrupted}");
}

#[test]
fn an_impossible_answer_is_an_error_that_names_the_policy_and_the_node() {
    let pair = scenario(json!({"standard": "802.11ac", "radio": {"bandwidth_mhz": 20}, "clique": {"bss": 2}}));
    type Answer = fn(&mut Node, &mut Transmission);
    let cases: [(Answer, &str); 7] = [
        (|_, to_send| to_send.power = Power::from_dbm(f64::NAN), "a power of NaN dBm"),
        (|_, to_send| to_send.power = Power::ZERO, "a power of -inf dBm"),
        (|_, to_send| to_send.mcs = Some(9), "MCS 9, and this link has [0, 1,"),
        (|_, to_send| to_send.mcs = Some(200), "MCS 200"),
        (|node, _| _ = node.draw(0), "a window of 0"),
        (|node, _| node.set_thresholds(Power::from_mw(-1.0), Power::INFINITE), "a threshold of NaN"),
        (|node, _| node.fail("out of ideas"), "out of ideas"),
    ];
    for (choose, said) in cases {
        let error = conpa_sim::run(&choosing(&pair, &["B"], choose), &options(1e5)).unwrap_err();
        let message = error.to_string();
        assert!(
            matches!(error, Error::Policy { .. }) && message.starts_with("policy chooser at node B: "),
            "{message}"
        );
        assert!(message.contains(said), "{message}");
    }
}

/// Defers from one power, and otherwise sends at `c_db` minus the interference.
struct Mapped {
    defers_from: Power,
    c_db: f64,
}

impl Rule for Mapped {
    fn defers_from(&self) -> Power {
        self.defers_from
    }

    fn power(&self, interference: Power) -> Power {
        Power::from_dbm(if self.c_db.is_nan() { f64::NAN } else { (self.c_db - interference.dbm()).max(1.0) })
    }
}

#[test]
fn a_rule_gets_the_chain_every_fidelity_and_the_verdict() {
    let plain = scenario(json!({"grid": {"rows": 1, "columns": 3, "side_m": 3}, "conpa": {"sensing": "transmitters"}}));
    let like_conpa = plain.with_rule("mapped", &[], Mapped { defers_from: Power::INFINITE, c_db: -65.0 }).unwrap();
    let conpa = plain.with("mechanism", "conpa").unwrap();
    let solve = |scenario| conpa_sim::solve(scenario, &SolveOptions::default()).unwrap();
    assert_same(&solve(&like_conpa), &solve(&conpa), "the chain");
    for &fidelity in &Fidelity::ALL[..5] {
        let mut at_fidelity = options(0.5);
        at_fidelity.fidelity = fidelity;
        let [ours, theirs] = [&like_conpa, &conpa].map(|scenario| conpa_sim::run(scenario, &at_fidelity).unwrap());
        assert_same(&ours, &theirs, fidelity.name());
    }
    let hybrid = plain.with_rule("hybrid", &[], Mapped { defers_from: Power::from_dbm(-75.0), c_db: -70.0 }).unwrap();
    let validation = conpa_sim::validate(&hybrid, &ValidateOptions::default()).unwrap();
    assert_eq!(validation.verdict, Verdict::Agree);
    let at_protocol = validation.simulated(Fidelity::Protocol).unwrap();
    assert!(mean(at_protocol, 0, Metric::MeanTxPowerDbm) < 19.9 && mean(at_protocol, 1, Metric::AirtimePct) < 90.0);

    let broken = plain.with_rule("broken", &[], Mapped { defers_from: Power::INFINITE, c_db: f64::NAN });
    assert!(broken.unwrap_err().to_string().contains("policy broken: its power"));
}

#[test]
fn a_rule_leaves_the_backoff_alone_and_so_keeps_the_warning_of_a_fixed_window() {
    let crowd = scenario(json!({"clique": {"bss": 20}}));
    let ruled = crowd.with_rule("like-dcf", &[], Mapped { defers_from: Power::from_dbm(-82.0), c_db: 0.0 }).unwrap();
    for scenario in [crowd, ruled] {
        let warnings = conpa_sim::run(&scenario, &options(0.5)).unwrap().warnings;
        assert!(warnings.iter().any(|warning| warning.code == conpa_sim::WarningCode::FixedWindow), "{warnings:?}");
    }
}

#[test]
fn the_chain_and_the_lower_fidelities_refuse_a_policy_by_name() {
    let pair = scenario(json!({"clique": {"bss": 2}})).with_policy("doubling", &["B"], || Doubling).unwrap();
    let mut slotted = options(0.1);
    slotted.fidelity = Fidelity::Slotted;
    for error in
        [conpa_sim::solve(&pair, &SolveOptions::default()).unwrap_err(), conpa_sim::run(&pair, &slotted).unwrap_err()]
    {
        assert!(error.to_string().contains("B follows the policy doubling"), "{error}");
    }
}

#[test]
fn a_study_keeps_the_work_of_a_policy_apart_from_any_other() {
    let folder = tempfile::tempdir().unwrap();
    let (file, out) = (folder.path().join("study.json"), folder.path().join("out"));
    std::fs::write(&file, r#"{"scenario": {"clique": {"bss": 2}}, "drops": 2, "duration_s": 0.1}"#).unwrap();
    let study = Study::load(&file).unwrap();
    let failing = study
        .with_policy("quiet", &["A"], || Choosing(|node: &mut Node, _: &mut Transmission| node.fail("oh")))
        .unwrap();
    assert!(matches!(conpa_sim::run_study(&failing, &out), Err(Error::Policy { .. })));
    let stored = out.join("study.json");
    assert!(refusal(&["batch", stored.to_str().unwrap(), "--out", out.to_str().unwrap()], "").contains("quiet at A"));
    assert!(conpa_sim::run_study(&study, &out).is_err());

    let mended = study
        .with_policy("quiet", &["A"], || Choosing(|_: &mut Node, to_send: &mut Transmission| to_send.declined = true));
    conpa_sim::run_study(&mended.unwrap(), &out).unwrap();
    let mut rows = csv::Reader::from_path(out.join("results.csv")).unwrap();
    let column = rows.headers().unwrap().iter().position(|name| name == "throughput_mbps").unwrap();
    let is_silent = Vec::from_iter(rows.records().map(|row| row.unwrap()[column].parse::<f64>().unwrap() == 0.0));
    assert_eq!(is_silent, [true, false, true, false]);
}
