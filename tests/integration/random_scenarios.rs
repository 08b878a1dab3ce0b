//! What must hold for any scenario, at every fidelity.

use conpa_sim::{Fidelity, Metric, Results, RunOptions, Scenario};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() }
}

/// Positions are multiples of 1/8 m, so that moving them changes no distance by a rounding.
fn bss(traffic: BoxedStrategy<Value>) -> impl Strategy<Value = Value> {
    let eighths = |range: std::ops::Range<i32>| range.prop_map(|count| f64::from(count) / 8.0);
    let place = (eighths(0..64), eighths(0..64), prop::collection::vec((eighths(1..20), eighths(-20..20)), 1..3));
    let mac = (select(vec![2, 16, 32]), select(vec![32, 1024]), prop::bool::weighted(0.8), select(vec![1, 16, 1024]));
    let radio = (select(vec!["capture", "per-mcs"]), select(vec![-3, 10, 10]), select(vec![15, 20]));
    let access = (select(vec!["dcf", "sr", "conpa"]), prop::bool::weighted(0.1), select(vec!["shared", "own"]));
    (place, mac, radio, access, traffic).prop_map(
        |((x, y, stations), mac, radio, (mechanism, apart, departure), traffic)| {
            json!({
                "ap": [x, y], "stations": stations.iter().map(|(dx, dy)| [x + dx, y + dy]).collect::<Vec<_>>(),
                "mechanism": mechanism, "channel": u8::from(apart), "traffic": traffic, "sr": {"departure": departure},
                "mac": {"cw_min": mac.0, "cw_max": mac.1, "rts_cts": mac.2, "max_ampdu": mac.3},
                "radio": {"decoding": radio.0, "capture_db": radio.1, "tx_power_dbm": radio.2},
            })
        },
    )
}

/// One to five BSSs of mixed mechanisms and settings, named A, B, ….
pub fn scenarios(traffic: BoxedStrategy<Value>) -> impl Strategy<Value = Value> {
    prop::collection::vec(bss(traffic), 1..6).prop_map(|mut all| {
        all.iter_mut().zip('A'..).for_each(|(bss, name)| bss["name"] = name.to_string().into());
        json!({"bss": all})
    })
}

/// The same with traffic in either direction and in several categories, and some stations with their own settings.
pub fn two_way_scenarios(traffic: BoxedStrategy<Value>) -> impl Strategy<Value = Value> {
    let own = select(vec![
        json!({}),
        json!({}),
        json!({"mechanism": "conpa", "radio": {"tx_power_dbm": 12, "spatial_streams": 1}}),
        json!({"mechanism": "sr", "mac": {"cw_min": 4, "rts_cts": false}, "radio": {"mcs": 3, "decoding": "per-mcs"}}),
        json!({"traffic": {"direction": "both", "payload_bytes": 200}, "radio": {"tx_power_dbm": 20, "cca_dbm": -60}}),
        json!({"traffic": [{"direction": "both", "category": "vi", "load_mbps": 5}, {"direction": "uplink", "category": "bk"}]}),
    ]);
    let of_bss = (select(vec!["uplink", "both", "both", "downlink"]), prop::bool::weighted(0.3), [own.clone(), own]);
    (scenarios(traffic), prop::collection::vec(of_bss, 5)).prop_map(|(mut scenario, changes)| {
        for (bss, (direction, has_voice, own)) in scenario["bss"].as_array_mut().unwrap().iter_mut().zip(changes) {
            bss["traffic"]["direction"] = direction.into();
            if has_voice {
                bss["traffic"] = json!([bss["traffic"], {"direction": "both", "category": "vo", "load_mbps": 2}]);
            }
            for (station, mut own) in bss["stations"].as_array_mut().unwrap().iter_mut().zip(own) {
                own["at"] = station.take();
                *station = own;
            }
        }
        scenario
    })
}

/// The same on primary channels, at several widths, and with each rule of bonding and of answering an RTS.
pub fn on_primary_channels(scenarios: impl Strategy<Value = Value>) -> impl Strategy<Value = Value> {
    let rules = select(vec!["widest", "widest", "static", "random"]);
    let flags = (prop::bool::weighted(0.8), any::<bool>(), any::<bool>());
    let of_bss = (select(vec![1, 5, 9, 13]), select(vec![20, 40, 80, 80]), rules, flags);
    (scenarios, prop::collection::vec(of_bss, 5)).prop_map(|(mut scenario, changes)| {
        for (bss, (primary, width_mhz, rule, flags)) in scenario["bss"].as_array_mut().unwrap().iter_mut().zip(changes)
        {
            bss.as_object_mut().unwrap().retain(|key, _| key != "channel");
            (bss["primary_channel"], bss["radio"]["bandwidth_mhz"]) = (primary.into(), width_mhz.into());
            let mac = &mut bss["mac"];
            (mac["bonding"], mac["cts_narrows"]) = (rule.into(), flags.0.into());
            (mac["nav_reset"], mac["own_rts_blocks"]) = (flags.1.into(), flags.2.into());
        }
        scenario
    })
}

pub fn backlogs() -> BoxedStrategy<Value> {
    select(vec![1.0, 1.0, 1.0, 0.1, 0.0]).prop_map(|alpha| json!({"alpha": alpha})).boxed()
}

fn simulate(scenario: &Value, fidelity: Fidelity) -> Results {
    let mut options = RunOptions::default();
    (options.fidelity, options.duration_s, options.replications) = (fidelity, 0.2, 2);
    conpa_sim::run(&Scenario::parse(&scenario.to_string()).unwrap(), &options).unwrap()
}

fn any_channels() -> impl Strategy<Value = Value> {
    prop_oneof![3 => scenarios(backlogs()), 1 => on_primary_channels(scenarios(backlogs()))]
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn metrics_are_numbers_within_their_bounds(scenario in any_channels()) {
        for &fidelity in Fidelity::ALL {
            for bss in simulate(&scenario, fidelity).bss {
                for (metric, least, most) in [
                    (Metric::ThroughputMbps, 0.0, 1021.0),
                    (Metric::AirtimePct, 0.0, 100.0),
                    (Metric::AirtimeEfficiencyPct, 0.0, 100.0),
                    (Metric::MeanMcs, 0.0, 11.000001),
                    (Metric::MeanSinrDb, -120.0, 115.0),
                    (Metric::MeanTxPowerDbm, 0.9999, 20.0001),
                    (Metric::RtsFailureProbability, 0.0, 1.0),
                ] {
                    let Some(value) = bss.get(metric) else { continue };
                    prop_assert!((least..=most).contains(&value.mean), "{fidelity} {metric:?} {value:?}");
                    prop_assert!(value.ci95.is_none_or(f64::is_finite));
                }
            }
        }
    }

    /// A BSS's draws follow its name, so not even the noise may change.
    #[test]
    fn reordering_and_moving_the_bsss_changes_nothing(scenario in any_channels()) {
        let mut changed = scenario.clone();
        let all = changed["bss"].as_array_mut().unwrap();
        all.reverse();
        let moved = |at: &Value| json!([at[0].as_f64().unwrap() - 100.0, at[1].as_f64().unwrap() + 32.0]);
        for bss in all {
            bss["ap"] = moved(&bss["ap"]);
            bss["stations"] = bss["stations"].as_array().unwrap().iter().map(moved).collect();
        }
        for &fidelity in Fidelity::ALL {
            let (before, after) = (simulate(&scenario, fidelity), simulate(&changed, fidelity));
            prop_assert_eq!(before.attempts, after.attempts, "{}", fidelity);
            for (before, after) in before.bss.iter().zip(after.bss.iter().rev()) {
                for &metric in Metric::ALL {
                    let [before, after] = [before, after].map(|bss| bss.get(metric).map_or(-1.0, |value| value.mean));
                    prop_assert!((before - after).abs() < 1e-6, "{fidelity} {metric:?}: {before} then {after}");
                }
            }
        }
    }
}
