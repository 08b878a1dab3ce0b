//! Faults that other Wi-Fi simulators have had.

use conpa_sim::{Estimate, Fidelity, Metric, Results, Scenario};
use serde_json::{Value, json};

use crate::bianchi::{clique, simulate};
use crate::support::run_traced;

fn parsed(scenario: &Value) -> Scenario {
    Scenario::parse(&scenario.to_string()).unwrap()
}

fn throughput(results: &Results, name: &str) -> Estimate {
    results.bss.iter().find(|bss| bss.name == name).unwrap().get(Metric::ThroughputMbps).unwrap()
}

/// BSSs that hear their own stations well, and each other only over `links`.
fn linked(names: [&str; 3], links: &[(&str, &str, u32)]) -> Value {
    let own = names.iter().map(|name| json!([name, format!("{name}.1"), 60]));
    let links: Vec<Value> = own.chain(links.iter().map(|link| json!(link))).collect();
    json!({
        "radio": {"path_loss": {"model": "matrix", "default_db": 200, "links": links}},
        "bss": names.map(|name| json!({"name": name})),
    })
}

/// The records of two seconds of the protocol.
fn trace(scenario: &Value) -> Vec<Value> {
    run_traced(scenario, &["--duration", "2"]).1
}

fn time_us(record: &Value) -> f64 {
    record["t_us"].as_f64().unwrap()
}

/// A window of 4 makes ties common, so a rule that favours one side of them would show.
#[test]
fn identical_bsss_get_equal_shares() {
    for &fidelity in Fidelity::ALL {
        for window in [4, 16] {
            let results = simulate(&clique(4).with("mac.cw_min", window).unwrap(), fidelity, 10.0);
            for name in ["A", "B", "C", "D"] {
                let share = throughput(&results, name).mean / results.total_throughput_mbps.mean;
                assert!((share - 0.25).abs() < 0.0075, "{fidelity}, window {window}: {name} has {share}");
            }
        }
    }
}

/// Names decide the draws and the order of simultaneous events, so only the noise may change.
#[test]
fn swapping_the_names_along_a_line_favours_no_place() {
    for mechanism in ["dcf", "sr", "conpa"] {
        let line = |names @ [left, middle, right]: [&str; 3]| {
            let mut line = linked(names, &[(left, middle, 90), (middle, right, 95)]);
            (line["mechanism"], line["mac"]) = (json!(mechanism), json!({"cw_min": 4, "max_ampdu": 16}));
            parsed(&line)
        };
        for &fidelity in Fidelity::ALL {
            let [forth, back] = [["A", "B", "C"], ["C", "B", "A"]].map(|names| simulate(&line(names), fidelity, 2.0));
            for (first, second) in [("A", "C"), ("B", "B"), ("C", "A")] {
                let (first, second) = (throughput(&forth, first), throughput(&back, second));
                // Twice the 95% interval, as there are 54 comparisons.
                let noise = 2.0 * libm::hypot(first.ci95.unwrap(), second.ci95.unwrap());
                assert!((first.mean - second.mean).abs() <= noise, "{mechanism}, {fidelity}: {first:?}, {second:?}");
            }
        }
    }
}

/// B senses each of A and C at 20 dBm less the loss. With 106 dB they sum to −83 dBm, and with 104 dB to −81 dBm,
/// on either side of CCA.
fn between(to_a_db: u32, to_c_db: u32) -> Value {
    linked(["A", "B", "C"], &[("A", "B", to_a_db), ("B", "C", to_c_db)])
}

#[test]
fn two_signals_under_cca_add_up_to_over_it() {
    for &fidelity in Fidelity::ALL {
        let [alone, one, under, over] = [(200, 200), (104, 200), (106, 106), (104, 104)].map(|(to_a_db, to_c_db)| {
            simulate(&parsed(&between(to_a_db, to_c_db)), fidelity, 2.0).bss[1].get(Metric::AirtimePct).unwrap()
        });
        let is_held_back = |airtime: Estimate| alone.mean - airtime.mean > alone.ci95.unwrap() + airtime.ci95.unwrap();
        assert_eq!(
            [one, under, over].map(is_held_back),
            [false, false, true],
            "{fidelity}: {one:?}, {under:?}, {over:?}"
        );
    }
}

#[test]
fn no_txop_starts_over_two_frames_that_add_up_to_cca() {
    let starts_over_both = |loss_db| {
        let records = trace(&between(loss_db, loss_db));
        let spans_us = ["A", "C"].map(|name| {
            let data = records.iter().filter(|record| record["kind"] == "data" && record["bss"] == name);
            let noticed = |data: &Value| time_us(data) + 9.0..time_us(data) + data["duration_us"].as_f64().unwrap();
            data.map(noticed).collect::<Vec<_>>()
        });
        let starts = records.iter().filter(|record| record["kind"] == "rts" && record["bss"] == "B").map(time_us);
        starts.filter(|start| spans_us.iter().all(|spans| spans.iter().any(|span| span.contains(start)))).count()
    };
    assert!(starts_over_both(106) > 100);
    assert_eq!(starts_over_both(104), 0);
}

#[test]
fn in_a_clique_an_rts_goes_unanswered_only_if_it_shares_its_slot() {
    let radio = json!({"path_loss": {"model": "matrix", "default_db": 60}});
    let records = trace(&json!({"radio": radio, "mac": {"max_ampdu": 64}, "bss": vec![json!({}); 8]}));
    let frames: Vec<&Value> = records.iter().filter(|record| record["event"] == "frame").collect();
    let mut counts = [0, 0];
    for three in frames.windows(3).filter(|three| three[1]["kind"] == "rts") {
        let (rts, next) = (three[1], three[2]);
        let is_alone = time_us(rts) - time_us(three[0]) >= 9.0 && time_us(next) - time_us(rts) >= 9.0;
        let is_answered = next["kind"] == "cts" && next["bss"] == rts["bss"] && next["decoded"] == true;
        assert!(rts["decoded"] == is_alone && is_answered == is_alone, "{three:?}");
        counts[usize::from(is_alone)] += 1;
    }
    assert!(counts.iter().all(|&count| count > 500), "{counts:?}");
}

#[test]
fn a_bystander_sends_soon_after_an_unanswered_rts() {
    // A's station is out of reach, and A's wide window keeps its next RTS out of the way.
    let links = json!([["A", "B", 60], ["B", "B.1", 60]]);
    let records = trace(&json!({
        "radio": {"path_loss": {"model": "matrix", "default_db": 200, "links": links}},
        "bss": [{"mac": {"cw_min": 128}}, {"mac": {"max_ampdu": 16}}],
    }));
    let announced_us = |record: &Value| record["until_us"].as_f64().unwrap() - time_us(record);
    assert!(records.iter().any(|record| record["event"] == "nav" && announced_us(record) > 1000.0));

    // The RTS, the wait that clears the NAV, AIFS and the longest backoff.
    let longest_us = 52.0 + (2.0 * 16.0 + 44.0 + 2.0 * 9.0) + 43.0 + 15.0 * 9.0;
    let requests: Vec<&Value> = records.iter().filter(|record| record["kind"] == "rts").collect();
    let mut resumed = 0;
    for three in requests.windows(3).filter(|three| three[1]["bss"] == "A") {
        let [before_us, after_us] = [0, 1].map(|index| time_us(three[index + 1]) - time_us(three[index]));
        if before_us >= 9.0 && after_us >= 9.0 {
            assert!(after_us <= longest_us, "{three:?}");
            resumed += usize::from(three[2]["bss"] == "B");
        }
    }
    assert!(resumed > 100, "{resumed}");
}

#[test]
fn cw_max_does_not_change_a_lone_bss() {
    for &fidelity in Fidelity::ALL {
        let with = |cw_max: u32| simulate(&clique(1).with("mac.cw_max", cw_max).unwrap(), fidelity, 1.0);
        assert_eq!(with(16).total_throughput_mbps, with(1024).total_throughput_mbps, "{fidelity}");
    }
}

#[test]
fn an_ap_delivers_as_much_to_100_stations_as_to_one() {
    let ring = |count: u32| {
        let stations: Vec<_> = (0..count).map(|index| libm::sincos(f64::from(index))).collect();
        parsed(&json!({"bss": [{"ap": [0, 0], "stations": stations}]}))
    };
    for &fidelity in Fidelity::ALL {
        let [one, many] = [1, 100].map(|count| simulate(&ring(count), fidelity, 2.0).total_throughput_mbps.mean);
        assert!(one > 500.0 && (many / one - 1.0).abs() < 0.005, "{fidelity}: {one} then {many}");
    }
}
