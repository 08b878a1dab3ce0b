//! The resolved scenario of a result: its nodes, its contenders and the gains between them.

use serde_json::Value;

use super::flow::Flow;
use super::quantities::{Ns, db, meets, mw, ns, number, whole};
use super::timing::Timing;

/// That of the lowest rate, at which every header goes.
pub const HEADER_SENSITIVITY_DBM: f64 = -82.0;

/// The keys of `own`, and those of `inherited` where it has none. Only `traffic` is not merged.
fn merged(inherited: &Value, own: &Value) -> Value {
    let (Some(_), Some(table)) = (inherited.as_object(), own.as_object()) else {
        return if own.is_null() { inherited.clone() } else { own.clone() };
    };
    let mut keys = inherited.clone();
    table.iter().for_each(|(name, value)| {
        keys[name] = if name == "traffic" { value.clone() } else { merged(&inherited[name], value) }
    });
    keys
}

/// An AP or a station.
pub struct Node {
    pub name: String,
    pub bss: usize,
    /// With those of its BSS and of the scenario wherever it has none of its own.
    pub keys: Value,
    /// What its whole channel is above the part that it senses, which every other power here is within.
    pub spread_db: f64,
    pub noise_dbm: f64,
    pub cca_dbm: f64,
    /// What it defers to and overhears of other BSSs: `cca_dbm`, or SR's threshold. For ConPA it is infinite.
    pub threshold_dbm: f64,
}

impl Node {
    fn new(name: String, bss: usize, keys: Value) -> Node {
        let [cca_dbm, width_mhz, figure_db] =
            ["cca_dbm", "bandwidth_mhz", "noise_figure_db"].map(|key| number(&keys["radio"][key]));
        let thermal_dbm = ((-174.0 + db(width_mhz * 1e6) + figure_db) * 1e6).round() / 1e6;
        let noise_dbm = keys["radio"]["noise_dbm"].as_f64().unwrap_or(thermal_dbm);
        let threshold_dbm = match keys["mechanism"].as_str().unwrap() {
            "sr" => keys["sr"]["obss_pd_dbm"].as_f64().unwrap_or(-62.0).max(cca_dbm),
            "conpa" => f64::INFINITY,
            _ => cca_dbm,
        };
        let is_primary = keys["radio"]["carrier_sense"] == "primary";
        let spread_db = if is_primary { db(number(&keys["radio"]["bandwidth_mhz"]) / 20.0) } else { 0.0 };
        Node { name, bss, keys, spread_db, noise_dbm: noise_dbm - spread_db, cca_dbm, threshold_dbm }
    }

    pub fn uses(&self, mechanism: &str) -> bool {
        self.keys["mechanism"] == mechanism
    }

    pub fn locks(&self) -> bool {
        self.keys["radio"]["reception"] == "first-preamble"
    }

    pub fn is_blockable(&self) -> bool {
        self.keys["mac"]["own_rts_blocks"] == true
    }

    pub fn full_power_dbm(&self) -> f64 {
        number(&self.keys["radio"]["tx_power_dbm"])
    }

    pub fn per_mcs(&self) -> bool {
        self.keys["radio"]["decoding"] == "per-mcs"
    }

    pub fn needed_sinr_db(&self, sensitivity_dbm: f64) -> f64 {
        if self.per_mcs() { sensitivity_dbm + 86.0 } else { number(&self.keys["radio"]["capture_db"]) }
    }
}

/// One category of one node.
pub struct Contender {
    pub node: usize,
    pub category: String,
    pub flows: Vec<usize>,
    pub cw_min: i64,
    pub cw_max: i64,
    pub aifs: Ns,
    pub txop_limit: Ns,
}

pub struct Setting {
    pub timing: Timing,
    /// BSS by BSS, each AP before its stations.
    pub nodes: Vec<Node>,
    pub flows: Vec<Flow>,
    pub contenders: Vec<Contender>,
    /// By sender and receiver. It is 0 across channels and for a link that is dropped as too weak.
    pub gain: Vec<Vec<f64>>,
    /// The most that any node could receive.
    pub largest_sum_mw: f64,
}

impl Setting {
    pub fn of(scenario: &Value) -> Setting {
        let (mut nodes, mut places, mut flows) = (Vec::new(), Vec::new(), Vec::new());
        let shared: Value = ["mechanism", "traffic", "radio", "mac", "conpa", "sr"]
            .into_iter()
            .map(|key| (key, scenario[key].clone()))
            .collect();
        for (bss, entry) in scenario["bss"].as_array().unwrap().iter().enumerate() {
            let (ap, name, keys) = (nodes.len(), entry["name"].as_str().unwrap(), merged(&shared, entry));
            nodes.push(Node::new(name.into(), bss, keys.clone()));
            places.push(&entry["ap"]);
            for (station, number) in entry["stations"].as_array().unwrap().iter().zip(1..) {
                let (own, at) = if station.is_array() { (&Value::Null, station) } else { (station, &station["at"]) };
                nodes.push(Node::new(format!("{name}.{number}"), bss, merged(&keys, own)));
                places.push(at);
                flows.extend(Flow::all_of(&nodes, ap, ap + number));
            }
        }
        let least = |of: fn(&Node) -> f64| nodes.iter().map(of).fold(f64::MAX, f64::min);
        let loudest_dbm = -least(|node| -node.full_power_dbm()) - least(|node| node.spread_db);
        let faintest_dbm = least(|node| node.noise_dbm.min(node.cca_dbm));
        let gain = |from: usize, to: usize| {
            let loss_db = loss_db(&scenario["radio"], places[from], places[to]);
            let too_weak = !meets(loudest_dbm - loss_db, faintest_dbm - 30.0);
            let [here, there] = [from, to].map(|node| nodes[node].keys["channel"].as_u64().unwrap_or(0));
            if nodes[from].bss != nodes[to].bss && (too_weak || here != there) { 0.0 } else { mw(-loss_db) }
        };
        let all = || 0..nodes.len();
        let gain: Vec<Vec<f64>> = all().map(|from| all().map(|to| gain(from, to)).collect()).collect();
        let from_others = |to: usize| all().filter(|&from| from != to).map(|from| gain[from][to]).sum();
        let (timing, largest_sum_mw) =
            (Timing::of(scenario), mw(loudest_dbm) * all().map(from_others).fold(0.0, f64::max));
        Setting { contenders: contenders(&nodes, &flows, &timing), timing, nodes, flows, gain, largest_sum_mw }
    }

    pub fn gain_db(&self, from: usize, to: usize) -> f64 {
        db(self.gain[from][to])
    }

    pub fn contends(&self, node: usize) -> bool {
        self.contenders.iter().any(|contender| contender.node == node)
    }
}

/// Of one node, the higher category comes first.
fn contenders(nodes: &[Node], flows: &[Flow], timing: &Timing) -> Vec<Contender> {
    let of = |(node, category): (usize, &str)| {
        let mac = &nodes[node].keys["mac"];
        let own = if mac["qos"] == true { &mac["edca"][category] } else { &Value::Null };
        let [cw_min, cw_max] = ["cw_min", "cw_max"].map(|key| whole(own.get(key).unwrap_or(&mac[key])));
        let flows = Vec::from_iter(
            (0..flows.len()).filter(|&flow| flows[flow].sender == node && flows[flow].category == category),
        );
        let aifs = own.get("aifsn").map_or(timing.difs, |aifsn| timing.aifs + (whole(aifsn) - 3) * timing.slot);
        let (category, txop_limit) = (category.into(), own.get("txop_limit_us").map_or(0, ns));
        (!flows.is_empty()).then_some(Contender { node, category, flows, cw_min, cw_max, aifs, txop_limit })
    };
    (0..nodes.len()).flat_map(|node| ["vo", "vi", "be", "bk"].map(|category| (node, category))).filter_map(of).collect()
}

fn loss_db(radio: &Value, from: &Value, to: &Value) -> f64 {
    let law = &radio["path_loss"];
    let metres = libm::hypot(number(&from[0]) - number(&to[0]), number(&from[1]) - number(&to[1]));
    if law["model"] == "tgax" {
        let near_m = metres.clamp(1.0, number(&law["breakpoint_m"]));
        return 40.05 + 2.0 * db(number(&radio["frequency_ghz"]) / 2.4 * near_m) + 3.5 * db(metres.max(1.0) / near_m);
    }
    assert_eq!(law["model"], "log-distance");
    let [intercept, exponent, shadowing, obstacles] =
        ["intercept_db", "exponent", "shadowing_db", "obstacles_db"].map(|key| number(&law[key]));
    (intercept + exponent * db(metres) + shadowing / 2.0 + obstacles * metres / 20.0).max(0.0)
}
