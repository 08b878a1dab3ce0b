//! The resolved scenario that a result carries, and reading one again.
//!
//! It spells out every key, so it alone cannot tell a `cw_max` that was written from one that follows `cw_min`. Its
//! `resolved` table therefore lists, as `pinned`, the written keys that have the value which they would have anyway.
//! When it is read again, all other such keys are taken out, and so follow a change as they do in the original.

use serde_json::{Value, json};

use super::channels;
use super::resolve::{self, Layers, Role};
use crate::scenario::input::{Problem, at_key, retain};
use crate::wifi::phy::Standard;

pub const KEY: &str = "resolved";
pub const PLANNED: &str = "planned_mhz";
/// The sections whose keys can follow other keys.
const SECTIONS: [&str; 5] = ["radio", "mac", "timing", "conpa", "sr"];

/// What the scenario, a BSS or a station has in a resolved scenario, besides its name and its positions.
#[derive(Debug)]
pub struct Listing {
    keys: Value,
    pinned: Vec<String>,
}

impl Listing {
    /// The listing of the whole scenario, whose settings resolve to `keys`.
    pub fn of_scenario(layers: Layers, keys: Value) -> Listing {
        let is_pinned = |name: &String| layers.has_own(name) && layers.is_implied(name);
        let mut listing = Listing { pinned: dotted_names(&keys).into_iter().filter(is_pinned).collect(), keys };
        for name in Role::ALL.map(Role::key).into_iter().filter(|name| layers.own().get(name).is_some()) {
            listing.keys[name] = layers.own()[name].clone();
        }
        listing
    }

    /// The listing of a BSS or a station: what it wrote, and all else in which it departs from what it inherits.
    pub fn of_part(layers: Layers, inherited: &Value, resolved: &Value) -> Listing {
        let mut keys = resolve::departures(inherited, resolved);
        for name in dotted_names(resolved).into_iter().filter(|name| layers.has_own(name)) {
            *name.split('.').fold(&mut keys, |table, word| &mut table[word]) = at_key(resolved, &name).clone();
        }
        for name in ["mechanism", "traffic"].into_iter().filter(|name| layers.has_own(name)) {
            keys[name] = resolved[name].clone();
        }
        keys[channels::KEY] = layers.own()[channels::KEY].clone();
        retain(&mut keys, |name| name != channels::KEY || layers.has_own(name));
        Listing::of_scenario(layers, keys)
    }

    pub fn keys(&self) -> &Value {
        &self.keys
    }

    /// Adds the keys to an entry, and their pinned names, each after `prefix`, to a list.
    pub fn write(&self, entry: &mut Value, prefix: &str, pinned: &mut Vec<String>) {
        self.keys.as_object().into_iter().flatten().for_each(|(key, value)| entry[key] = value.clone());
        pinned.extend(self.pinned.iter().map(|name| format!("{prefix}{name}")));
    }
}

/// The dotted names of the keys of a table that can follow other keys.
fn dotted_names(table: &Value) -> Vec<String> {
    fn add(name: String, value: &Value, names: &mut Vec<String>) {
        match value {
            Value::Object(_) if name == "radio.path_loss" => {}
            Value::Object(inner) => inner.iter().for_each(|(key, value)| add(format!("{name}.{key}"), value, names)),
            Value::Null => {}
            _ => names.push(name),
        }
    }
    let mut names = Vec::new();
    SECTIONS.into_iter().chain([channels::KEY]).for_each(|name| add(name.into(), &table[name], &mut names));
    names
}

/// The `resolved` table of a scenario.
pub fn mark(standard: Standard, pinned: Vec<String>) -> Value {
    json!({"standard": standard.name(), "pinned": pinned})
}

/// Takes out of a checked, resolved scenario the keys that only follow from others.
pub fn drop_implied(scenario: &mut Value) {
    let mut mark = scenario[KEY].take();
    let pinned = Vec::from_iter(mark["pinned"].as_array().into_iter().flatten().filter_map(Value::as_str));
    let pinned: std::collections::HashSet<&str> = pinned.into_iter().collect();
    let drop_from = |scenario: &mut Value, place: &str, layers: &dyn Fn(&Value) -> Layers| {
        let (pointer, prefix) = (format!("/{place}").replace('.', "/"), place);
        for name in dotted_names(layers(scenario).own()) {
            if !pinned.contains(format!("{prefix}{name}").as_str()) && layers(scenario).is_implied(&name) {
                let path = format!("{pointer}{}", name.replace('.', "/"));
                let (table, key) = path.rsplit_once('/').expect("a pointer starts with a slash");
                scenario.pointer_mut(table).into_iter().for_each(|table| retain(table, |other| other != key));
            }
        }
    };
    drop_from(scenario, "", &|scenario| Layers::of(scenario));
    let count = |list: &Value| list.as_array().map_or(0, Vec::len);
    for bss in 0..count(&scenario["bss"]) {
        drop_from(scenario, &format!("bss.{bss}."), &|scenario| Layers::of(scenario).in_bss(&scenario["bss"][bss]));
        for station in 0..count(&scenario["bss"][bss]["stations"]) {
            drop_from(scenario, &format!("bss.{bss}.stations.{station}."), &|scenario| {
                let entry = &scenario["bss"][bss];
                Layers::of(scenario).in_bss(entry).of_station(&entry["stations"][station])
            });
        }
    }
    // What is left counts as written from now on.
    retain(&mut mark, |key| key != "pinned");
    scenario[KEY] = mark;
}

/// Refuses the changes that a resolved scenario cannot follow.
pub fn check(scenario: &Value) -> Result<(), Problem> {
    check_standard(scenario)?;
    let width_mhz = Layers::of(scenario).value("radio.bandwidth_mhz");
    match &scenario[KEY][PLANNED] {
        planned_mhz if planned_mhz.is_null() || *planned_mhz == width_mhz => Ok(()),
        planned_mhz => Err(Problem::at(
            "radio.bandwidth_mhz",
            format!(
                "this scenario is from a result, whose building has its channels planned for {planned_mhz} MHz; change \
                 the width of the original scenario, or to keep these channels, set {KEY}.{PLANNED} to {width_mhz}"
            ),
        )),
    }
}

/// A resolved scenario has the defaults of its standard written out, which would make nonsense of another.
fn check_standard(scenario: &Value) -> Result<(), Problem> {
    let standard = Layers::of(scenario).standard();
    match scenario[KEY]["standard"].as_str() {
        Some(earlier) if earlier != standard.name() => Err(Problem::at(
            "standard",
            format!(
                "this scenario is from a result, and has all the defaults of {earlier} written out; for {standard}, \
                 change the standard of the original scenario"
            ),
        )),
        _ => Ok(()),
    }
}
