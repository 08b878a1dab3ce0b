//! Warnings about other programs' units, channel labels and weak links, and what comes of taking their advice.

use conpa_sim::{Metric, RunOptions, Scenario, SolveOptions, WarningCode};
use serde_json::{Value, json};

fn scenario(file: &Value) -> Scenario {
    Scenario::parse(&file.to_string()).unwrap()
}

fn warnings(scenario: &Scenario, code: WarningCode) -> Vec<String> {
    let all = conpa_sim::solve(scenario, &SolveOptions::default()).unwrap().warnings.into_iter();
    all.filter(|warning| warning.code == code).map(|warning| warning.message).collect()
}

/// The numbers that the warnings of a wrong unit offer.
fn offered(scenario: &Scenario) -> Vec<u64> {
    let number = |message: String| message.rsplit(' ').next().unwrap().parse().unwrap();
    warnings(scenario, WarningCode::WrongUnit).into_iter().map(number).collect()
}

#[test]
fn hostapds_units_are_converted_in_every_category_and_at_every_level() {
    let link = scenario(&json!({"standard": "802.11ax", "bss": [{"ap": [0, 0], "stations": [[1, 0]]}]}));
    for level in ["", "bss.A.", "bss.A.stations.0."] {
        for table in ["mac", "mac.edca.vo", "mac.edca.vi", "mac.edca.be", "mac.edca.bk"] {
            let offered = |own: Value| offered(&link.with(&format!("{level}{table}"), own).unwrap());
            for (least, most) in [(2, 3), (3, 4), (4, 6), (4, 10), (5, 10)] {
                assert_eq!(offered(json!({"cw_min": least, "cw_max": most})), [1 << least, 1 << most], "{table}");
            }
            for (written, meant_us) in [(47.0, 1504), (94.0, 3008), (188.0, 6016), (1.5, 1500), (3.0, 3000)] {
                assert_eq!(offered(json!({"txop_limit_us": written})), [meant_us], "{table}");
            }
            for (least, most, txop_us) in [(4, 8, 1504), (8, 16, 3008), (16, 1024, 2528), (3, 7, 2080), (2, 2, 512)] {
                assert_eq!(offered(json!({"cw_min": least, "cw_max": most, "txop_limit_us": txop_us})), [0; 0]);
            }
        }
    }
    assert_eq!(offered(&link.with("mac.edca.be.cw_min", 4).unwrap()), [16]);
    assert_eq!(offered(&link.with("mac.edca.vo.cw_min", 4).unwrap()), [0; 0]);
}

fn labelled(standard: &str, ghz: f64, width_mhz: u32, key: &str, labels: &[u32]) -> Scenario {
    let bss = Vec::from_iter(labels.iter().map(|x| json!({"ap": [x, 0], "stations": [[x, 1]], key: x})));
    scenario(&json!({"standard": standard, "radio": {"frequency_ghz": ghz, "bandwidth_mhz": width_mhz}, "bss": bss}))
}

#[test]
fn labels_that_would_overlap_as_channels_are_warned_of() {
    for (standard, ghz, width_mhz, labels, advice) in [
        ("802.11g", 2.4, 20, &[1, 4, 7][..], Some("keep to 1, 6 and 11")),
        ("802.11b", 2.4, 20, &[1, 5], Some("keep to 1, 6 and 11")),
        ("802.11n", 2.4, 40, &[1, 6, 11], Some("keep to 1, 5, 9 and 13")),
        ("802.11ac", 5.0, 80, &[36, 44], Some("in place of `channel`")),
        ("802.11ac", 5.0, 80, &[36, 42], Some("such as 36 and 40")),
        ("802.11be", 6.0, 80, &[36, 44], Some("radio.frequency_ghz to 5")),
        ("802.11be", 6.0, 320, &[31, 63], Some("such as 29 and 61")),
        ("802.11g", 2.4, 20, &[1, 6, 11], None),
        ("802.11g", 2.4, 20, &[1, 5, 9, 13], None),
        ("802.11g", 2.4, 20, &[0, 1, 2], None),
        ("802.11ac", 5.0, 40, &[36, 44], None),
        ("802.11ac", 5.0, 80, &[36, 52, 149], None),
        ("802.11ac", 5.0, 80, &[1, 2, 3], None),
        ("conpa-paper", 5.0, 80, &[36, 44], None),
    ] {
        let found = warnings(&labelled(standard, ghz, width_mhz, "channel", labels), WarningCode::SharedChannel);
        let is_advised = |message: &String| message.contains("`primary_channel`") && message.contains(advice.unwrap());
        assert!(found.len() == advice.iter().len() && found.iter().all(is_advised), "{labels:?}: {found:?}");
    }
    let numbered = labelled("802.11ac", 5.0, 80, "primary_channel", &[36, 44]);
    assert_eq!(warnings(&numbered, WarningCode::SharedChannel), [""; 0]);
}

#[test]
fn a_label_is_advised_only_for_frequencies_that_lie_apart() {
    for (standard, other_ghz, key) in [
        ("conpa-paper", 2.437, "`channel`"),
        ("conpa-paper", 2.417, "`primary_channel`"),
        ("802.11g", 2.437, "`primary_channel`"),
    ] {
        let pair =
            labelled(standard, 2.412, 20, "name", &[1, 2]).with("bss[1].radio.frequency_ghz", other_ghz).unwrap();
        let found = warnings(&pair, WarningCode::SharedChannel);
        assert!(found.len() == 1 && found[0].split('`').count() == 3 && found[0].contains(key), "{found:?}");
    }
}

#[test]
fn a_weak_link_is_told_the_widest_channel_on_which_it_works() {
    let mut options = RunOptions::default();
    (options.duration_s, options.replications) = (0.05, 2);
    let mut advised = 0;
    let settings = [("name", "plain"), ("primary_channel", "36"), ("radio.noise_dbm", "-84"), ("radio.mcs", "2")];
    for (key, value) in settings.into_iter().chain([("bss.A.stations.0.radio.tx_power_dbm", "17")]) {
        for loss_db in [101.0, 103.99, 105.0, 108.0, 115.0] {
            let radio =
                json!({"bandwidth_mhz": 160, "path_loss": {"model": "matrix", "links": [["A", "A.1", loss_db]]}});
            let link = scenario(&json!({"standard": "802.11ax", "radio": radio, "bss": [{"stations": [{}]}]}));
            let link = link.with(key, value).unwrap();
            let [message] = &warnings(&link, WarningCode::OutOfRange)[..] else { panic!("{key} at {loss_db} dB") };
            let figure =
                |lead: &str| message.split(lead).nth(1).map(|rest| rest.split(' ').next().unwrap().to_string());
            assert!(figure("SNR is ") != figure("dB where ") && !message.contains("list that link"), "{message}");

            let narrowed = |width_mhz: &str| link.with("radio.bandwidth_mhz", width_mhz).unwrap();
            let works = |width_mhz: &&str| warnings(&narrowed(width_mhz), WarningCode::OutOfRange).is_empty();
            let widest = ["80", "40", "20"].into_iter().find(works);
            assert_eq!(figure("radio.bandwidth_mhz to ").as_deref(), widest, "{key} at {loss_db} dB: {message}");
            if let Some(width_mhz) = widest {
                let results = conpa_sim::run(&narrowed(width_mhz), &options).unwrap();
                assert!(results.bss[0].get(Metric::ThroughputMbps).unwrap().mean > 1.0, "{key} at {loss_db} dB");
                advised += 1;
            }
        }
    }
    assert!(advised >= 10, "{advised}");
}
