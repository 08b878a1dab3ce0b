//! Merges the tables that a node takes its settings from, and fills in the defaults.

use std::cell::Cell;

use serde_json::{Value, json};

use super::{allowed, channels, defaults, keys, traffic};
use crate::scenario::input::{Key, Kind, Problem, retain};
use crate::wifi::phy::Standard;

/// The loss between any two nodes of a clique, at which the default power arrives at -40 dBm.
const CLIQUE_LOSS_DB: u32 = 60;
const NOISE: &str = "radio.noise_dbm";

/// The sections that a BSS overrides key by key.
const SECTIONS: [(&str, &[Key]); 4] =
    [("radio", keys::RADIO), ("mac", keys::MAC), ("conpa", keys::CONPA), ("sr", keys::SR)];

pub fn has_overrides(table: &Value) -> bool {
    let names = ["mechanism", "traffic"].into_iter().chain(SECTIONS.map(|(name, _)| name));
    names.chain(Role::ALL.map(Role::key)).any(|name| table.get(name).is_some())
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Ap,
    Station,
}

impl Role {
    pub const ALL: [Role; 2] = [Role::Ap, Role::Station];

    /// The key of the table for all nodes of this role.
    pub fn key(self) -> &'static str {
        ["every_ap", "every_station"][self as usize]
    }
}

/// The checked tables that settings come from. Each overrides those before it: the scenario's, the scenario's for a
/// role, a BSS's, the BSS's for that role, and a station's.
#[derive(Clone, Copy)]
pub struct Layers<'a> {
    scenario: &'a Value,
    bss: Option<&'a Value>,
    role: Option<Role>,
    station: Option<&'a Value>,
    /// A key that counts as not written in the [`own`](Self::own) table.
    ignored: Option<&'a str>,
}

fn within<'a>(table: &'a Value, name: &str) -> Option<&'a Value> {
    name.split('.').try_fold(table, |value, word| value.get(word))
}

impl<'a> Layers<'a> {
    pub fn of(scenario: &'a Value) -> Layers<'a> {
        Layers { scenario, bss: None, role: None, station: None, ignored: None }
    }

    pub fn in_bss(self, bss: &'a Value) -> Layers<'a> {
        Layers { bss: Some(bss), ..self }
    }

    pub fn in_role(self, role: Role) -> Layers<'a> {
        Layers { role: Some(role), ..self }
    }

    pub fn of_station(self, station: &'a Value) -> Layers<'a> {
        Layers { station: Some(station), ..self.in_role(Role::Station) }
    }

    /// The tables, the one that overrides all others first.
    fn tables(self) -> impl Iterator<Item = &'a Value> {
        let for_role = |table: Option<&'a Value>| table?.get(self.role?.key());
        let scenario = Some(self.scenario);
        [self.station, for_role(self.bss), self.bss, for_role(scenario), scenario].into_iter().flatten()
    }

    /// The table of the station, or else of the BSS, or else of the scenario.
    pub fn own(self) -> &'a Value {
        self.station.or(self.bss).unwrap_or(self.scenario)
    }

    /// Whether a role has a table in the scenario or in the BSS.
    pub fn has_table_for(self, role: Role) -> bool {
        self.tables().any(|table| table.get(role.key()).is_some())
    }

    pub fn standard(self) -> Standard {
        self.scenario["standard"].as_str().and_then(Standard::named).unwrap_or(Standard::ConpaPaper)
    }

    /// What a table says of a dotted key, under that name or its other one.
    fn written_in(self, table: &Value, name: &str) -> Option<Value> {
        within(table, name).cloned().or_else(|| match name {
            "mac.txop_limit_us" => within(table, "mac.max_ppdu_us").cloned(),
            "radio.mcs" => Some(self.standard().phy().mcs_of_rate(within(table, "radio.rate_mbps")?.as_f64()?)?.into()),
            _ => None,
        })
    }

    pub fn written(self, name: &str) -> Option<Value> {
        let is_read = |table: &&Value| self.ignored != Some(name) || !std::ptr::eq(*table, self.own());
        let written = self.tables().filter(is_read).find_map(|table| self.written_in(table, name));
        // Whoever writes one idle time means it for plain DCF too.
        written.or_else(|| self.written(Some("timing.aifs_us").filter(|_| name == "timing.difs_us")?))
    }

    pub fn has_own(self, name: &str) -> bool {
        self.written_in(self.own(), name).is_some()
    }

    /// The value of a dotted key, or null if it has none.
    pub fn value(self, name: &str) -> Value {
        match self.written(name) {
            Some(written) => written,
            // Only whether there is one bears on other keys.
            None if name == channels::KEY && channels::are_given(self.scenario) => true.into(),
            None if name == "mac.qos" && self.names_category() => true.into(),
            None => default_of(name, self.standard(), &|name| self.value(name)).unwrap_or_default(),
        }
    }

    /// The noise as a number, though it may be `thermal`.
    pub fn noise_dbm(self) -> Value {
        match self.value(NOISE) {
            Value::String(_) => defaults::thermal_noise_dbm(&|name| self.value(name)).unwrap_or_default(),
            number => number,
        }
    }

    /// Whether a key of the [`own`](Self::own) table has the value that other keys would give it anyway.
    pub fn is_implied(self, name: &str) -> bool {
        let without = Layers { ignored: Some(name), ..self };
        let is_inherited = self.bss.is_some();
        if name == NOISE && self.value(NOISE).is_number() {
            return (is_inherited || without.value(NOISE).is_string()) && without.noise_dbm() == self.noise_dbm();
        }
        // The DIFS follows the AIFS only where that is written, and QoS follows the traffic.
        let is_derived = Cell::new(["timing.aifs_us", "mac.qos"].contains(&name));
        default_of(name, self.standard(), &|other| {
            is_derived.set(true);
            self.value(other)
        });
        (is_inherited || is_derived.get()) && without.value(name) == self.value(name)
    }

    /// Whether any flow of the BSS does, which makes it a QoS BSS.
    pub fn names_category(self) -> bool {
        let shared = self.bss.and_then(|bss| bss.get("traffic")).or(self.scenario.get("traffic"));
        let stations = self.bss.and_then(|bss| bss["stations"].as_array()).into_iter().flatten();
        let all = shared.into_iter().chain(stations.filter_map(|station| station.get("traffic")));
        all.flat_map(traffic::tables).any(|table| table.get("category").is_some())
    }

    /// A table with the value of each of its keys that has one.
    fn table(self, name: &str, keys: &[Key]) -> Value {
        let entry = |key: &Key| {
            let name = format!("{name}.{}", key.name);
            let value = match key.kind {
                _ if keys::OTHER_NAMES.iter().any(|names| names[1] == name) || key.name == "path_loss" => Value::Null,
                Kind::Table(inner) => self.table(&name, inner),
                _ => self.value(&name),
            };
            (!value.is_null()).then_some((key.name, value))
        };
        keys.iter().filter_map(entry).collect()
    }

    /// The settings, in full.
    pub fn settings(self) -> Result<Value, Problem> {
        self.tables().take(1).try_for_each(|table| allowed::check_other_names(table, self.standard()))?;
        let mut resolved = json!({"mechanism": self.value("mechanism")});
        for (name, keys) in SECTIONS {
            resolved[name] = self.table(name, keys);
        }
        let traffic = traffic::resolve(&self.written("traffic").unwrap_or_default());
        resolved["traffic"] = traffic.map_err(|problem| problem.within("traffic"))?;
        Ok(resolved)
    }

    pub fn timing(self) -> Value {
        self.table("timing", keys::TIMING)
    }

    pub fn path_loss(self) -> Result<Value, Problem> {
        let is_clique = self.scenario.get("clique").is_some();
        let mut resolved = self.table("radio.path_loss", keys::PATH_LOSS);
        let written = &self.scenario["radio"]["path_loss"];
        let of_layout = match self.scenario.get("building") {
            Some(building) => defaults::loss_in_building(building),
            None if is_clique => json!({"model": "matrix", "default_db": CLIQUE_LOSS_DB}),
            None => Value::Null,
        };
        for (key, value) in of_layout.as_object().into_iter().flatten().filter(|(key, _)| written.get(key).is_none()) {
            resolved[key] = value.clone();
        }
        if self.scenario["building"]["association"] == "strongest" {
            if written["shadowing_follows"] == "name" {
                let message = "a station takes its name from the AP that it joins, so its shadowing cannot follow \
                               that; remove this key";
                return Err(Problem::at("radio.path_loss.shadowing_follows", message));
            }
            resolved["shadowing_follows"] = "position".into();
        }
        let model = resolved["model"].as_str().unwrap_or_default().to_string();
        if is_clique && model != "matrix" {
            let message =
                "a clique has no positions for this model; set its one loss with `default_db`, or use another layout";
            return Err(Problem::at("radio.path_loss.model", message));
        }
        let applies = |key: &str| key == "model" || keys::keys_of_model(&model).contains(&key);
        if let Some((stray, _)) = written.as_object().into_iter().flatten().find(|(key, _)| !applies(key)) {
            let hint = if stray == "shadowing_db" && model != "matrix" {
                ". Random shadowing is `shadowing_sd_db`"
            } else {
                ""
            };
            let message = format!("the `{model}` model does not read this key; remove it, or change `model`{hint}");
            return Err(Problem::at(&format!("radio.path_loss.{stray}"), message));
        }
        let slopes = resolved["slopes"].as_array().into_iter().flatten();
        let starts_m = Vec::from_iter(slopes.map(|slope| slope["from_m"].as_f64().unwrap_or(0.0)));
        if starts_m.first() != Some(&0.0) || !starts_m.is_sorted_by(|near, far| near < far) {
            let message = "the first slope starts at 0 m, and each other one farther out than the last; see `from_m`";
            return Err(Problem::at("radio.path_loss.slopes", message));
        }
        retain(&mut resolved, applies);
        Ok(resolved)
    }
}

/// What a dotted key would be, were it not written.
pub fn default_of(name: &str, standard: Standard, value_of: defaults::Lookup) -> Option<Value> {
    let default = defaults::of(name, standard, value_of).or_else(|| keys::find(name)?.default_value())?;
    // A category's default never stands in the way of a written first window.
    let first_window = name.strip_suffix("cw_max").map(|table| value_of(&format!("{table}cw_min")));
    Some(first_window.filter(|first| first.as_u64() > default.as_u64()).unwrap_or(default))
}

/// What a BSS or a station must write to get the `resolved` settings where it inherits the `shared` ones.
pub fn departures(shared: &Value, resolved: &Value) -> Value {
    let mut own = resolved.clone();
    retain(&mut own, |name| shared[name] != resolved[name]);
    for (name, _) in SECTIONS {
        if let Some(section) = own.get_mut(name) {
            retain(section, |key| shared[name][key] != resolved[name][key]);
        }
    }
    own
}
