//! An inspection as JSON, and its links as CSV with the same fields.

use std::io::{self, Write};

use serde_json::{Map, Value, json};

use crate::analysis::inspect::{Inspection, Pair, Ranges, Reception, Relation, StationLink};
use crate::base::warning::Codes;
use crate::present::output::escape::csv_text;
use crate::present::output::{csv, json};
use crate::wifi::Network;

pub fn document(inspection: &Inspection) -> Map<String, Value> {
    let Inspection { network, links, pairs, ranges, warnings } = inspection;
    let mut document = json::header(&network.deployment);
    let mut add = |key: &str, value: Value| document.insert(key.into(), value);
    add("seed", network.deployment.seed.into());
    add("links", links.iter().map(|one| link(network, one)).collect());
    for relation in Relation::ALL {
        add(relation.name(), pairs.listed(relation).iter().map(|one| pair(network, relation, one)).collect());
    }
    add("pair_counts", Relation::ALL.map(|relation| (relation.name(), pairs.count(relation))).into_iter().collect());
    add("range", ranges.as_ref().map(range).into());
    json::add_warnings(&mut document, warnings);
    document
}

fn link(network: &Network, link: &StationLink) -> Map<String, Value> {
    let (bss, loss, mut fields) = (network.owner(link.station), link.loss, Map::new());
    let distance_m =
        network.deployment.shared.has_geometry().then(|| network.distance_m(network.ap(bss), link.station));
    let of_reception = |prefix: &str, reception: Reception| {
        [
            ("rx_power_dbm", json!(reception.power)),
            ("snr_db", json!(reception.snr)),
            ("mcs", json!(reception.mcs)),
            ("phy_rate_mbps", json!(reception.phy_rate_mbps)),
            ("in_range", json!(reception.is_in_range)),
        ]
        .map(|(name, value)| (format!("{prefix}{name}"), value))
    };
    let of_path = [
        ("bss", json!(network.name(bss))),
        ("station", json!(network.node_name(link.station))),
        ("distance_m", json!(distance_m)),
        ("loss_db", json!(loss.total())),
        ("wall_loss_db", json!(loss.walls)),
        ("floor_loss_db", json!(loss.floors)),
        ("shadowing_db", json!(loss.shadowing)),
    ];
    fields.extend(of_path.map(|(name, value)| (name.into(), value)));
    fields.extend(of_reception("", link.downlink).into_iter().chain(of_reception("uplink_", link.uplink)));
    fields
}

fn pair(network: &Network, relation: Relation, pair: &Pair) -> Value {
    let [node, other] = [pair.node, pair.other].map(|node| network.node_name(node));
    let mut entry = json!({"node": node, "other": other, "sensed_dbm": pair.sensed});
    if let Some(worst) = pair.worst.filter(|_| relation != Relation::Defers) {
        entry["receiver"] = network.node_name(worst.receiver).into();
        (entry["sinr_db"], entry["needed_sinr_db"]) =
            (json!(worst.sinr()), json!((worst.needed_sinr().0 * 1e6).round() / 1e6));
    }
    entry
}

fn range(ranges: &Ranges) -> Value {
    let by_mcs = ranges
        .by_mcs
        .iter()
        .map(|one| json!({"mcs": one.mcs, "phy_rate_mbps": one.phy_rate_mbps, "range_m": one.range_m}));
    json!({"link_m": ranges.link_m(), "carrier_sense_m": ranges.carrier_sense_m, "by_mcs": Vec::from_iter(by_mcs)})
}

pub fn write_csv(out: &mut dyn Write, inspection: &Inspection) -> io::Result<()> {
    let Inspection { network, links, warnings, .. } = inspection;
    let codes = Codes::by_bss(warnings, (0..network.bss_count()).map(|bss| network.name(bss)));
    let cell = |value: Value| match value {
        Value::String(text) => csv_text(&text),
        Value::Null => String::new(),
        _ => value.to_string(),
    };
    let row = |one: &StationLink| {
        link(network, one).into_values().map(cell).chain([codes[network.owner(one.station)].to_string()])
    };
    let header = link(network, &links[0]).into_iter().map(|(name, _)| name).chain(["warnings".into()]);
    csv::write_rows(out, header, links.iter().map(row))
}
