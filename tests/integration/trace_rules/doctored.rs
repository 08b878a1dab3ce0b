//! The checker notices when a trace or its scenario has been tampered with.

use serde_json::{Value, json};

use super::audit::Audit;
use super::quantities::number;
use super::{check, traced};

fn honest_run() -> (Value, Vec<Value>) {
    let bss = |mechanism: &str, x: f64, y: f64| json!({"mechanism": mechanism, "ap": [x, y], "stations": [[x + 0.7, y + 0.4]]});
    let all = [bss("dcf", 0.0, 0.0), bss("dcf", 2.0, 0.0), bss("sr", 0.0, 3.5), bss("conpa", 5.0, 2.5)];
    let (results, records) = traced(&json!({"bss": all, "mac": {"txop_limit_us": 1000}}), "0.1");
    assert_eq!(broken_rules(&results, &records), [""; 0]);
    (results, records)
}

fn broken_rules(results: &Value, records: &[Value]) -> Vec<&'static str> {
    let mut audit = Audit::default();
    check(results, records, &mut audit);
    audit.breaches.into_iter().map(|breach| breach.0).collect()
}

#[test]
fn one_changed_number_breaks_its_rule() {
    let (results, records) = honest_run();
    for (key, value, field, change, rule) in [
        ("kind", "cts", "/t_us", -0.001, "frame order and gaps"),
        ("kind", "rts", "/duration_us", 1.0, "frame duration"),
        ("kind", "block-ack", "/sinr_db", 0.001, "lowest SINR"),
        ("kind", "data", "/mpdus_decoded", -1.0, "MPDUs decoded"),
        ("kind", "data", "/sequence_numbers/0/0", -1.0, "a packet is new or has failed"),
        ("kind", "data", "/sequence_numbers/0/1", 1.0, "a number for each MPDU"),
        ("kind", "data", "/sequence_numbers/0/2", 500.0, "a packet's tries"),
        ("event", "backoff", "/slots", 1.0, "start at the counter's boundary"),
        ("event", "backoff", "/cw", 16.0, "contention window"),
        ("event", "txop-start", "/obss_pd_dbm", 1.0, "SR threshold"),
        ("event", "txop-end", "/delivered_bits", 12e3, "delivered bits"),
        ("kind", "data", "/mpdus_decoded", -1.0, "throughput"),
        ("event", "power", "/tx_power_dbm", -0.01, "ConPA power"),
        ("event", "power", "/history/0/1", 0.01, "ConPA history"),
    ] {
        let mut records = records.clone();
        let candidates = records.iter_mut().filter(|record| record[key] == value && number(&record["t_us"]) > 2e4);
        let target = candidates.filter_map(|record| record.pointer_mut(field)).find(|found| found.is_number()).unwrap();
        *target = json!(number(target) + change);
        records.sort_by(|a, b| number(&a["t_us"]).total_cmp(&number(&b["t_us"])));
        assert!(broken_rules(&results, &records).contains(&rule), "{rule}");
    }
}

#[test]
fn a_trace_under_a_standard_breaks_each_rule_of_the_paper() {
    let bss = |x: f64, category: &str| {
        let traffic = json!({"direction": "both", "category": category, "load_mbps": 30});
        json!({"ap": [x, 0], "stations": [{"at": [x + 20.0, 9], "radio": {"tx_power_dbm": 17}}], "traffic": traffic})
    };
    let (all, mac) = ([bss(0.0, "vi"), bss(50.0, "be"), bss(110.0, "be")], json!({"lifetime_ms": 3, "max_ampdu": 2}));
    let (results, records) = traced(&json!({"standard": "802.11ax", "bss": all, "mac": mac}), "0.1");
    assert_eq!(broken_rules(&results, &records), [""; 0]);
    for (key, value, rule) in [
        ("/radio/carrier_sense", json!("whole-channel"), "no start within AIFS of a busy medium"),
        ("/radio/reception", json!("any-frame"), "decoded"),
        ("/radio/control_rate_mbps", json!(54), "frame duration"),
        ("/timing/eifs", json!(true), "no start within EIFS"),
        ("/timing/timeouts", json!("answer"), "exchange end"),
        ("/mac/lone_mpdu_answer", json!("block-ack"), "frame order and gaps"),
        ("/mac/answer_power", json!("sender"), "frame power"),
        ("/mac/nav_from", json!("rts-cts"), "start at the counter's boundary"),
        ("/mac/countdown", json!("dcf"), "start at the counter's boundary"),
        ("/mac/txop_nav", json!("limit"), "CF-End"),
        ("/mac/block_ack_window", json!(1), "within the Block Ack window"),
        ("/mac/lifetime_ms", json!(2), "no packet too old is sent"),
        ("/mac/lifetime_ms", json!(4), "packets too old"),
        ("/mac/edca/vi/txop_limit_us", json!(0), "only a success within a limit is followed"),
        ("/mac/edca/vi/txop_limit_us", json!(500), "an MPDU fits"),
    ] {
        let mut results = results.clone();
        *results["scenario"].pointer_mut(key).unwrap() = value;
        assert!(broken_rules(&results, &records).contains(&rule), "{key}: {rule}");
    }
}

#[test]
fn a_trace_breaks_the_rules_of_another_scenario() {
    let (results, records) = honest_run();
    for (key, value, rule) in [
        ("/radio/cca_dbm", json!(-95), "no start within AIFS of a busy medium"),
        ("/radio/capture_db", json!(25), "decoded"),
        ("/timing/aifs_us", json!(52), "no start within AIFS of a NAV"),
        ("/timing/aifs_us", json!(52), "no start within EIFS"),
        ("/timing/eifs", json!(false), "start at the counter's boundary"),
        ("/sr/reference_power_dbm", json!(20), "SR power"),
        ("/sr/limit_txop", json!(false), "A-MPDU size"),
    ] {
        let mut results = results.clone();
        *results["scenario"].pointer_mut(key).unwrap() = value;
        assert!(broken_rules(&results, &records).contains(&rule), "{key}: {rule}");
    }
}
