//! The JSON Schema of a whole scenario: its keys, and the rules between them that `allowed.rs` and `layout/` apply.
//!
//! No schema can compare two values, so it cannot say that names differ or that `cw_max` is at least `cw_min`.

use serde_json::{Map, Value, json};

use super::keys;
use crate::scenario::input::Kind;
use crate::scenario::input::schema::{self, given, having, spelling_of};
use crate::wifi::phy::{Mode, Standard};

/// What a scenario must meet besides the schema of [`keys::SCENARIO`].
pub fn rules() -> Value {
    let is_matrix = having("radio.path_loss.model", spelling_of(&["matrix"]));
    let implies_tgax = json!({"anyOf": [having("standard", spelling_of(&Standard::NAMES[1..])), given(&["building"])]});
    let with_first = |mut layout: Value| {
        layout["properties"]["first"] = json!({"allOf": [given(&["count"]), {"properties": {"traffic": traffic()}}]});
        layout
    };
    let of_bss = |rule: Value| json!({"properties": {"bss": {"items": rule}}});
    let of_stations = |rule: Value| json!({"properties": {"stations": {"items": rule}}});
    let has_traffic = json!({"properties": {"traffic": traffic()}});
    let with_model =
        |default: &str| json!({"properties": {"radio": {"properties": {"path_loss": path_loss(default)}}}});
    let only_matrix = json!({"properties": {"radio": {"properties": {"path_loss": {"properties": {"model": spelling_of(&["matrix"])}}}}}});
    json!({
        "oneOf": keys::LAYOUTS.map(|layout| given(&[layout])),
        "properties": {
            "mac": mac(),
            "traffic": traffic(),
            "grid": with_first(given(&["rows", "columns", "side_m"])),
            "clique": with_first(given(&["bss"])),
            "building": with_first(given(&["kind"])),
            "walls": {"items": given(&["from", "to"])},
        },
        "allOf": [
            of_bss(json!({"allOf": [has_traffic, of_stations(has_traffic.clone())]})),
            {"if": is_matrix, "else": of_bss(json!({"allOf": [given(&["ap", "stations"]), of_stations(given(&["at"]))]}))},
            {"if": given(&["clique"]), "then": {"allOf": [only_matrix, with_model("matrix")]}, "else": {"if": implies_tgax, "then": with_model("tgax"), "else": with_model("log-distance")}},
            {"allOf": Standard::ALL.map(of_standard)},
        ],
    })
}

/// The values that a standard's PHY has, wherever a radio is set.
fn of_standard(standard: Standard) -> Value {
    let phy = standard.phy();
    let rates = |modes: &[Mode]| Vec::from_iter(modes.iter().map(|mode| json!(mode.reference_mbps)));
    let named_rates = if phy.has_named_rates() { rates(phy.modes) } else { Vec::new() };
    let of_node = json!({"properties": {"radio": {"properties": {
        "bandwidth_mhz": {"enum": Vec::from_iter(phy.widths.iter().map(|width| width.0))},
        "spatial_streams": {"maximum": phy.most_streams},
        "mcs": {"maximum": phy.modes.len() - 1},
        "rate_mbps": {"enum": ([named_rates, vec![Value::Null]].concat())},
        "guard_interval_us": {"enum": phy.guard_intervals_us},
        "packet_padding_us": {"enum": phy.packet_paddings_us},
        "control_rate_mbps": {"anyOf": [{"type": "string"}, {"enum": rates(phy.of_control().modes)}]},
    }}}});
    let own = json!({"allOf": [of_node, {"properties": {"every_ap": of_node, "every_station": of_node}}]});
    let first = json!({"properties": {"first": own}});
    let bss = json!({"items": {"allOf": [own, {"properties": {"stations": {"items": of_node}}}]}});
    let resolved = json!({"properties": {"standard": {"anyOf": [spelling_of(&[standard.name()]), {"type": "null"}]}}});
    let mut is_chosen = json!({"properties": {"standard": spelling_of(&[standard.name()])}});
    if standard != Standard::ConpaPaper {
        is_chosen["required"] = json!(["standard"]);
    }
    json!({"if": is_chosen, "then": {"allOf": [own, {"properties": {"bss": bss, "grid": first, "clique": first, "building": first, "resolved": resolved}}]}})
}

fn without(names: impl IntoIterator<Item = &'static str>) -> Value {
    let properties: Map<_, _> = names.into_iter().map(|name| (name.into(), json!({"type": "null"}))).collect();
    json!({"properties": properties})
}

fn traffic() -> Value {
    let are = |arrivals: &[&str]| having("arrivals", spelling_of(arrivals));
    let has_load = json!({"anyOf": [given(&["load_mbps"]), are(keys::WITH_OWN_LOAD)]});
    let mut rules = vec![json!({"if": has_load, "then": without(["alpha"]), "else": without(keys::QUEUE_KEYS)})];
    for (key, readers) in keys::KEYS_OF_ARRIVALS {
        let by_default = json!({"properties": {"arrivals": spelling_of(readers)}});
        let is_read = if readers.contains(&"poisson") { by_default } else { are(readers) };
        rules.push(json!({"if": is_read, "else": without([key])}));
    }
    rules.push(json!({"if": are(&["trace"]), "then": given(&["file"])}));
    let of_columns = |rule: Value| json!({"properties": {"columns": rule}});
    for names in [keys::TIME_COLUMNS, keys::SIZE_COLUMNS] {
        let alone = |name: &&str| without(names.iter().copied().filter(|other| other != name));
        rules.push(of_columns(json!({"anyOf": Vec::from_iter(names.iter().map(alone))})));
    }
    rules.push(json!({"if": given(&["fps"]), "then": of_columns(without(keys::TIME_COLUMNS.iter().copied()))}));
    let table = json!({"allOf": rules});
    json!({"allOf": [table, {"items": table}]})
}

fn mac() -> Value {
    let cw_min = &schema::of(&Kind::Table(keys::MAC))["properties"]["cw_min"]["default"];
    json!({"if": given(&["cw_min"]), "else": {"properties": {"cw_max": {"minimum": cw_min}}}})
}

/// Each model takes only its own parameters.
fn path_loss(default: &str) -> Value {
    let [model_key, parameters @ ..] = keys::PATH_LOSS else { unreachable!("the model is the first key") };
    let Kind::Choice(models) = model_key.kind else { unreachable!("the model is a choice") };
    let rule = |model: &&str| {
        let mut is_chosen = json!({"properties": {"model": spelling_of(&[model])}});
        if *model != default {
            is_chosen["required"] = json!(["model"]);
        }
        let foreign = parameters.iter().map(|key| key.name).filter(|name| !keys::keys_of_model(model).contains(name));
        json!({"if": is_chosen, "then": without(foreign)})
    };
    json!({"allOf": Vec::from_iter(models.iter().map(rule))})
}
