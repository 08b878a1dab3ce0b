//! The rules of 802.11 hold on random scenarios, all together under a standard and each alone in the paper's model.

use proptest::prelude::Rng;
use proptest::test_runner::TestRunner;
use serde_json::{Value, json};

use super::random::{assert_rules_hold, samples, two_way};
use crate::random_scenarios::seeded;

/// What the paper's model never, or hardly ever, leads to.
pub const CASES: &[&str] = &[
    "a burst changes its MCS",
    "a burst empties its queue",
    "a burst goes on while an MPDU fits",
    "a burst turns to another flow",
    "a CF-End clears a NAV",
    "a ConPA power is mapped over a wide channel",
    "a control frame is too fast for its SINR",
    "a DCF counter is later than EDCA's",
    "a failure ends a burst",
    "a gap closes the Block Ack window",
    "a saturated sender retransmits",
    "no try beyond the retry limit",
    "within the Block Ack window",
    "a good frame finds its receiver on another",
    "a link is narrower than its node",
    "a lone MPDU passes the TXOP limit",
    "a long frame has an RTS",
    "a lowered TXOP goes on",
    "a NAV is kept",
    "an A-MPDU is cut to its bytes",
    "an A-MPDU is cut to the TXOP limit",
    "an Ack is lost",
    "an agreement spares packets",
    "an answer has its own power",
    "an answer is lowered with its TXOP",
    "an answer sets a NAV",
    "an EIFS follows a preamble",
    "an RTS of its own BSS blocks a node",
    "DATA sets a NAV",
    "energy alone makes the medium busy",
    "every packet is too old",
    "no EIFS without a preamble",
    "no room is left for a CF-End",
    "old packets go before an exchange",
    "one frame alone makes the medium busy",
    "packets too old",
    "the answers cap the MCS",
    "the retry limit drops packets",
];

struct Chance(TestRunner);

impl Chance {
    fn below(&mut self, count: usize) -> usize {
        self.0.rng().next_u32() as usize % count
    }

    fn one_of(&mut self, values: &Value) -> Value {
        values[self.below(values.as_array().unwrap().len())].clone()
    }

    /// A table that has each key one time in `rarity`, with one of the values listed for it.
    fn some_of(&mut self, rarity: usize, keys: Value) -> Value {
        let mut table = json!({});
        for (key, values) in keys.as_object().unwrap() {
            if self.below(rarity) == 0 {
                table[key] = self.one_of(values);
            }
        }
        table
    }

    fn near(&mut self, centre: [f64; 2], reach_m: f64) -> [f64; 2] {
        centre.map(|metres| metres + reach_m * (self.below(2001) as f64 / 1000.0 - 1.0))
    }

    fn radio(&mut self, is_ax: bool) -> Value {
        let mut keys = json!({
            "tx_power_dbm": [5, 14, 23], "mcs": [0, 3, 7, "auto"], "control_rate_mbps": [6, 18, 54, "auto"],
            "energy_detect_dbm": [-72, -86], "decoding": ["capture", "per-mcs"], "noise_figure_db": [4, 12],
            "cca_dbm": [-82, -75],
        });
        if is_ax {
            (keys["bandwidth_mhz"], keys["spatial_streams"]) = (json!([20, 40, 160]), json!([1, 3]));
            keys["guard_interval_us"] = json!([1.6, 3.2]);
        }
        self.some_of(4, keys)
    }

    fn mac(&mut self, is_ax: bool) -> Value {
        let limits = |us: u32| json!({"vo": {"txop_limit_us": us}, "vi": {"txop_limit_us": 2 * us}, "be": {"txop_limit_us": us}});
        let mut keys = json!({
            "rts_cts": [true, false], "rts_threshold_bytes": [500, 4000], "txop_nav": ["limit"], "retry_limit": [0, 1],
            "lifetime_ms": [0.2, 1.5], "countdown": ["dcf", "edca"], "edca": [limits(200), limits(900)], "cw_min": [4, 8],
            "scheduler": ["auto", "round-robin", "oldest", "airtime"], "retry_count": ["window", "packet", "packet"],
        });
        if is_ax {
            (keys["max_ampdu"], keys["max_ampdu_bytes"]) = (json!([1, 4, 70]), json!([4000, 30_000]));
            keys["max_ppdu_us"] = json!([300, 1000]);
            keys["block_ack_agreement"] = json!([false]);
        }
        let mut mac = self.some_of(2, keys);
        // An unanswered RTS would not show what the window had left of its A-MPDU.
        if is_ax && mac["rts_cts"] != true && mac["rts_threshold_bytes"].is_null() {
            mac["block_ack_window"] = self.one_of(&json!(["none", 3, 8, 8, 32]));
        }
        mac
    }

    fn traffic(&mut self) -> Value {
        let names_category = self.below(3) > 0;
        let mut table = |category: Option<Value>| {
            let mut table = self.one_of(&json!([
                {}, {"payload_bytes": 301}, {"load_mbps": 2, "payload_bytes": 150}, {"load_mbps": 12},
                {"load_mbps": 100, "queue_packets": 30, "arrivals": "periodic"},
            ]));
            table["direction"] = self.one_of(&json!(["uplink", "downlink", "both"]));
            category.into_iter().for_each(|among| table["category"] = self.one_of(&among));
            table
        };
        if names_category {
            json!([json!(["vo", "vi"]), json!(["be", "bk"])].map(Some).map(table))
        } else {
            table(None)
        }
    }

    fn bss(&mut self, is_ax: bool, reach_m: f64) -> Value {
        let (ap, radius_m) = (self.near([0.0; 2], reach_m), [4.0, 20.0, 50.0][self.below(3)]);
        let stations = Vec::from_iter(
            (0..=self.below(3)).map(|_| json!({"at": self.near(ap, radius_m), "radio": self.radio(is_ax)})),
        );
        let mut bss = json!({
            "ap": ap, "stations": stations, "mechanism": self.one_of(&json!(["dcf", "sr", "conpa"])),
            "radio": self.radio(is_ax), "mac": self.mac(is_ax), "traffic": self.traffic(),
            "sr": self.some_of(3, json!({"limit_txop": [true], "obss_pd_dbm": [-70], "power_cap": ["overlap"]})),
        });
        show_lengths(&mut bss);
        bss
    }

    fn scenario(&mut self, standard: &str, bss_count: usize, reach_m: f64) -> Value {
        let all = Vec::from_iter((0..bss_count).map(|_| self.bss(standard == "802.11ax", reach_m)));
        json!({"standard": standard, "bss": all})
    }
}

/// An unanswered RTS announces a length that the trace shows only if all packets are for one station.
fn show_lengths(bss: &mut Value) {
    let may_send_rts = bss["mac"]["rts_cts"] == true || bss["mac"]["rts_threshold_bytes"].is_number();
    if may_send_rts && !bss["stations"][1].is_null() && bss.to_string().contains("load_mbps") {
        bss["mac"]["max_ampdu"] = 1.into();
    }
}

#[test]
fn networks_under_a_standard_keep_every_rule() {
    let mut chance = Chance(TestRunner::new(seeded(1)));
    let scenarios = (0..160).map(|index| {
        let (bss_count, reach_m) = (1 + chance.below(5), [10.0, 40.0, 90.0][chance.below(3)]);
        let mut scenario = chance.scenario(["802.11a", "802.11ax"][index % 2], bss_count, reach_m);
        scenario["mac"] = json!({"nav_reset": index % 3 != 0, "own_rts_blocks": index % 5 < 2});
        scenario
    });
    let of_any_model = ["SR power", "SR gives up only if nothing fits", "no CTS under NAV", "an internal collision"];
    assert_rules_hold(scenarios.collect(), "0.03", &[CASES, &of_any_model].concat());
}

/// The engine works on nodes in blocks of 64.
#[test]
#[ignore = "slow tier"]
fn large_networks_under_a_standard_keep_the_rules() {
    let mut chance = Chance(TestRunner::new(seeded(1)));
    let scenarios = vec![chance.scenario("802.11a", 30, 200.0), chance.scenario("802.11ax", 50, 400.0)];
    assert_rules_hold(
        scenarios,
        "0.015",
        &["a node past the first 64 sends", "a good frame finds its receiver on another"],
    );
}

#[test]
#[ignore = "slow tier"]
fn each_rule_holds_alone_in_the_papers_model() {
    let limits = json!({"be": {"txop_limit_us": 2500}, "vo": {"txop_limit_us": 700}});
    let rules = [
        ("radio", json!({"carrier_sense": "primary"}), "one frame alone makes the medium busy"),
        ("radio", json!({"reception": "first-preamble"}), "a good frame finds its receiver on another"),
        ("radio", json!({"noise_dbm": "thermal"}), "lowest SINR"),
        ("timing", json!({"eifs": "after-preamble"}), "no EIFS without a preamble"),
        ("timing", json!({"durations": "phy"}), "a control frame is too fast for its SINR"),
        ("timing", json!({"timeouts": "start-delay"}), "a NAV is reset"),
        ("timing", json!({"mpdu_overhead_bits": "auto"}), "frame duration"),
        ("mac", json!({"lone_mpdu_answer": "ack"}), "an Ack is lost"),
        ("mac", json!({"answer_power": "own"}), "an answer has its own power"),
        ("mac", json!({"nav_from": "every-frame"}), "DATA sets a NAV"),
        ("mac", json!({"countdown": "dcf"}), "a DCF counter is later than EDCA's"),
        ("mac", json!({"qos": false}), "a DCF counter is later than EDCA's"),
        ("mac", json!({"rts_threshold_bytes": 1000}), "a long frame has an RTS"),
        ("mac", json!({"max_ampdu_bytes": 9000}), "an A-MPDU is cut to its bytes"),
        ("mac", json!({"lifetime_ms": 0.3}), "every packet is too old"),
        ("mac", json!({"block_ack_agreement": true, "retry_limit": 1}), "an agreement spares packets"),
        ("mac", json!({"edca": limits}), "a failure ends a burst"),
        ("mac", json!({"edca": limits, "lone_mpdu_answer": "ack"}), "an A-MPDU is cut to the TXOP limit"),
        ("mac", json!({"edca": limits, "txop_nav": "limit"}), "a CF-End clears a NAV"),
        ("mac", json!({"nav_reset": false}), "a NAV is kept"),
        ("mac", json!({"own_rts_blocks": true}), "an RTS of its own BSS blocks a node"),
        ("mac", json!({"retry_count": "packet", "retry_limit": 1}), "no try beyond the retry limit"),
        ("sr", json!({"power_cap": "next-txop"}), "SR power"),
    ];
    let mut all = samples(two_way(), 600).into_iter().filter(|scenario| !scenario["bss"][2].is_null());
    for (section, keys, case) in rules {
        let suits = |scenario: &Value| keys["qos"] != false || !scenario.to_string().contains("category");
        let mut scenarios = Vec::from_iter(all.by_ref().filter(suits).take(8));
        for scenario in &mut scenarios {
            (scenario["timing"]["durations"], scenario["timing"]["timeouts"]) = ("fixed".into(), "answer".into());
            keys.as_object().unwrap().iter().for_each(|(key, value)| scenario[section][key] = value.clone());
            for bss in
                scenario["bss"].as_array_mut().unwrap().iter_mut().filter(|_| keys.get("rts_threshold_bytes").is_some())
            {
                bss["mac"]["rts_threshold_bytes"] = keys["rts_threshold_bytes"].clone();
                show_lengths(bss);
            }
        }
        assert_rules_hold(scenarios, "0.03", &[case]);
    }
}
