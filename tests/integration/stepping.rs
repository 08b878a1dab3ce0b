//! A simulation that is advanced, read and changed, and a run that is watched and cancelled.

use conpa_sim::{Change, Counters, Error, Metric, Monitor, RunOptions, Scenario, Simulation, SolveOptions};
use serde_json::{Value, json};

use crate::chain::mean;

pub fn live(file: &Value) -> Simulation {
    Simulation::new(&Scenario::parse(&file.to_string()).unwrap(), 1).unwrap()
}

pub fn change(set: impl FnOnce(&mut Change)) -> Change {
    let mut change = Change::default();
    set(&mut change);
    change
}

/// Each node's sums over some steps, and its queue after the last.
pub fn totals(live: &mut Simulation, steps: u32, step_s: f64) -> Vec<[u64; 5]> {
    let mut totals = vec![[0; 5]; live.nodes().len()];
    for _ in 0..steps {
        for (sums, step) in totals.iter_mut().zip(live.step(step_s).unwrap()) {
            let Counters { delivered_bits, attempts, failures, airtime_ns, queued_packets, .. } = step;
            *sums = [
                sums[0] + delivered_bits,
                sums[1] + attempts,
                sums[2] + failures,
                sums[3] + airtime_ns,
                queued_packets,
            ];
        }
    }
    totals
}

#[test]
fn the_size_of_the_steps_changes_no_result() {
    let traffic =
        json!([{"direction": "both", "load_mbps": 150, "queue_packets": 90}, {"category": "vo", "alpha": 0.01}]);
    for (standard, mechanism, side_m) in [("conpa-paper", "conpa", 3), ("802.11ax", "sr", 25), ("802.11a", "dcf", 70)] {
        let grid = json!({"rows": 1, "columns": 3, "side_m": side_m, "stations_per_bss": 2});
        let file = json!({"standard": standard, "mechanism": mechanism, "grid": grid, "traffic": traffic, "mac": {"lifetime_ms": 9}});
        let in_steps = |steps: u32| {
            let mut live = live(&file);
            let before = totals(&mut live, steps, 0.1 / f64::from(steps));
            live.set(
                "B",
                &change(|new| (new.tx_power_dbm, new.cca_dbm, new.cw_min) = (Some(25.0), Some(-70.0), Some(4))),
            )
            .unwrap();
            [before, totals(&mut live, steps, 0.1 / f64::from(steps))]
        };
        assert!(in_steps(1)[1].iter().filter(|sums| sums[0] > 0).count() > 3, "{standard}");
        assert!([7, 3000].into_iter().all(|steps| in_steps(steps) == in_steps(1)), "{standard}");
    }
}

#[test]
fn a_change_has_the_effect_of_the_same_key_in_the_scenario() {
    // Under a lasting cap on power, A would deliver too little for its mean to be known within 3%.
    let grid = json!({"rows": 1, "columns": 2, "side_m": 30});
    let file = json!({"standard": "802.11ax", "grid": grid, "mac": {"max_ampdu": 8}, "sr": {"power_cap": "overlap"}});
    let mut unchanged_mbps = 0.0;
    for (keys, change) in [
        (vec![], Change::default()),
        (vec![("mac.cw_min", "256")], change(|new| new.cw_min = Some(256))),
        (vec![("mac", r#"{"cw_min": 4, "cw_max": 4}"#)], change(|new| new.cw_max = Some(4))),
        (vec![("radio.tx_power_dbm", "32")], change(|new| new.tx_power_dbm = Some(32.0))),
        (vec![("radio.cca_dbm", "-60")], change(|new| new.cca_dbm = Some(-60.0))),
        (vec![("mechanism", "sr"), ("sr.obss_pd_dbm", "-62")], change(|new| new.obss_pd_dbm = Some(-62.0))),
    ] {
        let mut written = Scenario::parse(&file.to_string()).and_then(|file| file.with("grid.first.count", 1)).unwrap();
        for (key, value) in &keys {
            written = written.with(&format!("grid.first.{key}"), value).unwrap();
        }
        let run = conpa_sim::run(&written, &RunOptions::default()).unwrap();
        let mut live = live(&file);
        live.step(0.01).and_then(|_| live.set("A", &change)).unwrap();
        let stepped_mbps = live.step(40.0).unwrap()[0].delivered_bits as f64 / 40e6;
        let run_mbps = mean(&run, 0, Metric::ThroughputMbps);
        assert!((stepped_mbps / run_mbps - 1.0).abs() < 0.03, "{keys:?}: {stepped_mbps} against {run_mbps}");
        unchanged_mbps = if keys.is_empty() { run_mbps } else { unchanged_mbps };
        assert!(keys.is_empty() || (run_mbps / unchanged_mbps - 1.0).abs() > 0.1, "{keys:?} changes nothing");
    }
}

#[test]
fn a_step_or_a_change_that_cannot_be_is_refused_and_harms_nothing() {
    let file = json!({"clique": {"bss": 2, "first": {"count": 1, "mechanism": "conpa"}}});
    let mut refused = live(&file);
    for (node, change, said) in [
        ("C", Change::default(), "there is no node `C`"),
        ("A.1", Change::default(), "no flow to send"),
        ("A", change(|new| new.cw_min = Some(1)), "cw_min: 1 is under the limit of 2"),
        ("A", change(|new| (new.cw_min, new.cw_max) = (Some(64), Some(32))), "nearest valid value is 64"),
        ("A", change(|new| (new.cw_min, new.tx_power_dbm) = (Some(64), Some(f64::NAN))), "tx_power_dbm"),
        ("A", change(|new| new.tx_power_dbm = Some(1e300)), "over the limit"),
        ("A", change(|new| new.obss_pd_dbm = Some(-70.0)), "ConPA"),
        ("B", change(|new| new.obss_pd_dbm = Some(-50.0)), "over the limit of -62"),
    ] {
        let message = refused.set(node, &change).unwrap_err().to_string();
        assert!(message.contains(said), "{message}");
    }
    for seconds in [-1.0, -1e-300, f64::NAN, 1e7, 1e300] {
        assert!(refused.step(seconds).unwrap_err().to_string().len() < 100, "{seconds:?}");
    }
    assert_eq!(refused.step(0.2).unwrap(), live(&file).step(0.2).unwrap());
}

#[test]
fn a_monitor_tells_of_a_run_and_cancels_it() {
    let (scenario, monitor) = (Scenario::load("cubicles-4").unwrap(), Monitor::default());
    let mut options = RunOptions::default();
    (options.duration_s, options.monitor) = (0.1, monitor.clone());
    conpa_sim::run(&scenario, &options).unwrap();
    assert!(monitor.progress().0 == "cubicles-4" && monitor.progress().1 > 0.999);

    (options.duration_s, options.monitor) = (1e6, Monitor::default());
    std::thread::scope(|scope| {
        let endless = scope.spawn(|| conpa_sim::run(&scenario, &options));
        while options.monitor.progress().1 == 0.0 {
            std::thread::yield_now();
        }
        options.monitor.cancel();
        assert!(matches!(endless.join().unwrap(), Err(Error::Cancelled)));
    });
    let mut cancelled = SolveOptions::default();
    cancelled.monitor = options.monitor;
    assert!(matches!(conpa_sim::solve(&scenario, &cancelled), Err(Error::Cancelled)));
}
