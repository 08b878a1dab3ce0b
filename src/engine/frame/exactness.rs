//! The engine's economies against the exact computation: dropped links, running sums of power, and long steps.

use std::sync::Arc;

use super::{Engine, Measuring, Plan, Tunable};
use crate::analysis::stats::{Metric, Moments, Replication};
use crate::base::random::Seed;
use crate::base::units::{Milliwatts, Time};
use crate::engine::replication::{MeasuredTime, measure};
use crate::engine::trace::Unobserved;
use crate::engine::{Fidelity, NO_PROGRESS};
use crate::scenario::Scenario;
use crate::scenario::settings::Mechanism;
use crate::wifi::{Neighbours, Network, Reach};

/// Two rows of 20 cubicles, of which each reaches only the nearest few.
fn corridor(mechanism: Mechanism) -> Network {
    let scenario = Scenario::parse(r#"{"grid": {"rows": 2, "columns": 20, "side_m": 4}}"#).unwrap();
    Network::new(scenario.with_mechanism(mechanism).unwrap().deploy(1, 0))
}

#[test]
fn dropping_inaudible_links_moves_no_result_beyond_its_interval() {
    let measured = MeasuredTime { start: Time::from_seconds(0.02), end: Time::from_seconds(0.15) };
    for mechanism in Mechanism::ALL {
        let network = corridor(mechanism);
        assert!(Neighbours::find(&network, Reach::Audible).unwrap().of.iter().all(|others| others.len() < 25));
        let [exact, pruned] = [Reach::Exact, Reach::Audible].map(|reach| {
            let plan = Arc::new(Plan::new(&network, Fidelity::Protocol, reach, Tunable::IfNeeded).unwrap());
            let replicate = |seed| {
                let engine = Engine::new(plan.clone(), Seed::new(seed), false);
                measure(
                    Measuring::new(engine, measured, false, &mut Unobserved),
                    measured,
                    NO_PROGRESS,
                    &Default::default(),
                )
                .unwrap()
            };
            (0..8).map(replicate).collect::<Vec<_>>()
        });
        for bss in 0..network.bss_count() {
            for &metric in Metric::OF_CHAIN {
                let estimate =
                    |all: &[Replication]| all.iter().filter_map(|one| one[bss].metrics[metric]).collect::<Moments>();
                let Some((exact, pruned)) = estimate(&exact).estimate().zip(estimate(&pruned).estimate()) else {
                    continue;
                };
                // A SINR that hardly varies has next to no interval, and each dropped link may cost it 0.004 dB.
                let floor = if metric == Metric::MeanSinrDb { 0.01 } else { 1e-9 };
                let interval = exact.ci95.unwrap_or(f64::INFINITY).max(floor);
                assert!(
                    (exact.mean - pruned.mean).abs() <= interval,
                    "{mechanism} {bss} {metric:?}: {exact:?} {pruned:?}"
                );
            }
        }
    }
}

#[test]
fn running_sums_equal_fresh_ones_after_a_long_run() {
    let network = corridor(Mechanism::Conpa);
    let plan = Arc::new(Plan::new(&network, Fidelity::Protocol, Reach::Audible, Tunable::IfNeeded).unwrap());
    let mut engine = Engine::new(plan.clone(), Seed::new(1), false);
    engine.advance_to(Time::from_seconds(5.0)).unwrap();
    let (plan, parts) = engine.parts().next().unwrap();
    let on_air = Vec::from_iter(parts.medium.senders().map(|sender| parts.medium.ppdu(sender).emission));
    assert!(on_air.iter().filter(|frame| frame.share < 1.0).count() > 10);
    for radio in plan.edcafs_of.ids() {
        let fresh = on_air.iter().map(|frame| plan.medium.rows.between(frame.sender, radio, frame.share));
        let running = parts.medium.noticed_power(&plan.medium, radio, network.channels_of(0), Time::NEVER);
        assert_eq!(running, fresh.sum::<Milliwatts>());
    }
}

#[test]
fn the_size_of_the_steps_changes_nothing() {
    let text = r#"{"grid": {"rows": 1, "columns": 3, "side_m": 3, "stations_per_bss": 2, "first": {"count": 1, "mechanism": "sr"}},
        "mac": {"max_ampdu": 4}, "traffic": [{"direction": "both", "load_mbps": 9}, {"category": "vi", "alpha": 0.01},
            {"category": "vo", "direction": "both", "arrivals": "video", "load_mbps": 4, "queue_packets": 3, "deadline_ms": 2}]}"#;
    let network = Network::new(Scenario::parse(text).unwrap().deploy(1, 0));
    let plan = Arc::new(Plan::new(&network, Fidelity::Protocol, Reach::Audible, Tunable::IfNeeded).unwrap());
    let after_steps_of = |step_ns: i64| {
        let mut engine = Engine::new(plan.clone(), Seed::new(1), false);
        (1..=210_000_000 / step_ns).for_each(|step| engine.advance_to(Time(step * step_ns)).unwrap());
        let of_queues = engine.stop_measuring();
        format!("{:?}", engine.into_samples(of_queues, true))
    };
    let in_one_step = after_steps_of(210_000_000);
    assert!(in_one_step.contains("delivered: 3") && in_one_step.contains("FrameCounts"), "{in_one_step}");
    for step_ns in [1000, 7000, 3_000_000] {
        assert!(after_steps_of(step_ns) == in_one_step, "{step_ns} ns");
    }
}

#[test]
fn a_cliques_short_cuts_change_nothing() {
    let uplink = r#"{"direction": "both", "alpha": 0.3}"#;
    let queues = r#"[{"direction": "both", "load_mbps": 4}, {"category": "vo", "alpha": 0.02}]"#;
    let variants: [&[(&str, &str)]; 17] = [
        &[],
        &[("mac.nav_reset", "false"), ("traffic", uplink)],
        &[("mac.own_rts_blocks", "true"), ("radio.capture_db", "2")],
        &[("mac.cts_narrows", "true"), ("primary_channel", "5")],
        &[("mac.rts_cts", "false")],
        &[("timing.eifs", "false"), ("mac.cw_min", "4")],
        &[("timing.eifs", "false"), ("mac.rts_cts", "false"), ("traffic", uplink)],
        &[("timing.cts_timeout_us", "140"), ("mac.cw_min", "4"), ("mac.scheduler", "airtime")],
        &[("mac.rts_cts", "false"), ("traffic", queues)],
        &[("mac.rts_cts", "false"), ("timing.slot_us", "1")],
        &[("mac.rts_cts", "false"), ("grid.side_m", "1.1")],
        &[("timing.eifs", "false"), ("mac.countdown", "dcf")],
        &[("traffic", uplink), ("mac.nav_from", "every-frame"), ("mac.rts_cts", "false")],
        &[("traffic", uplink), ("radio.capture_db", "-1")],
        &[("traffic", queues), ("mac.cw_max", "64"), ("mac.countdown", "dcf")],
        &[("grid.first", r#"{"count": 2, "mac": {"rts_cts": false}}"#), ("timing.slot_us", "3")],
        &[
            ("radio.decoding", "per-mcs"),
            ("radio.mcs", "3"),
            ("timing.cts_timeout_us", "20"),
            ("grid.stations_per_bss", "1"),
        ],
    ];
    let crowd = r#"{"grid": {"rows": 2, "columns": 3, "side_m": 0.5, "stations_per_bss": 2}, "mac": {"max_ampdu": 2}}"#;
    for changes in variants {
        let network =
            Network::new(Scenario::parse(crowd).unwrap().with_all(changes.iter().copied()).unwrap().deploy(1, 0));
        let plan = Arc::new(Plan::new(&network, Fidelity::Protocol, Reach::Audible, Tunable::IfNeeded).unwrap());
        let [quick, traced] = [false, true].map(|is_traced| {
            let mut engine = Engine::new(plan.clone(), Seed::new(1), is_traced);
            engine.advance_to(Time::from_seconds(1.0)).unwrap();
            let of_queues = engine.stop_measuring();
            format!("{:?}", engine.into_samples(of_queues, true))
        });
        assert!(quick == traced, "{changes:?}");
        assert!(plan.groups[0].clique.is_some() || changes[0].1 == "per-mcs", "{changes:?}");
    }
}
