//! What becomes of each key that the user wrote: whether anything reads it, by the conditions in the key table.

use indexmap::IndexMap;
use serde_json::Value;

use super::bss::{Bss, Profile};
use super::resolve::{self, Role};
use super::{Scenario, channels, keys, traffic};
use crate::scenario::input::{Condition, Key, Kind, Step, at, at_key};

/// The sections that hold settings, as opposed to names and the layout.
const SECTIONS: [&str; 9] = ["mechanism", "radio", "mac", "timing", "conpa", "sr", "traffic", "walls", channels::KEY];
/// A BSS's or a station's own value of these takes the place of the inherited one as a whole.
const REPLACED_WHOLE: [&str; 2] = ["mechanism", "traffic"];
/// A station reads these only if it holds TXOPs.
const OF_SENDERS: [&str; 3] = ["mac", "conpa", "sr"];
/// The keys among those that a node reads when it receives or overhears a frame.
const OF_RECEIVERS: [&str; 4] = ["nav_reset", "own_rts_blocks", "cts_narrows", "secondary_idle"];

/// A key as it stands in the scenario.
pub struct Written {
    /// Such as `bss.A.mac.cw_min`.
    pub place: String,
    /// Such as `mac.cw_min`.
    pub name: String,
    pub key: &'static Key,
    /// The value, which is null for a list, since that may be long.
    pub value: Value,
    /// The BSS that wrote it for itself.
    pub bss: Option<String>,
    pub usage: Usage,
}

/// Whether a key has any effect. Where BSSs or the points of a sweep differ, the later variant wins.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Usage {
    /// Nothing reads it, but it changes nothing either.
    AtDefault,
    Overridden,
    /// It would be read under this condition.
    Unread(String),
    Read,
}

/// A table of the scenario that holds settings: the top one, or one for some BSSs or for a station.
#[derive(Clone)]
struct Layer<'a> {
    table: &'a Value,
    path: Vec<Step>,
    prefix: String,
    bss: Option<&'a str>,
}

impl<'a> Layer<'a> {
    /// The table that this one has for a role.
    fn for_role(&self, role: Role) -> Option<Layer<'a>> {
        let (path, prefix) =
            ([&self.path[..], &[role.key().into()]].concat(), format!("{}{}.", self.prefix, role.key()));
        Some(Layer { table: self.table.get(role.key())?, path, prefix, bss: self.bss })
    }
}

/// Some layers, each followed by its table for a role.
fn with_role<'a>(layers: &[Layer<'a>], role: Role) -> Vec<Layer<'a>> {
    layers.iter().flat_map(|layer| [Some(layer.clone()), layer.for_role(role)]).flatten().collect()
}

/// The nodes that take their settings from some layers. An AP stands for its plain stations too, unless a role has a
/// table.
#[derive(Clone, Copy)]
struct Nodes<'a> {
    bss: &'a Bss,
    role: Role,
    /// The profile of one station, in place of all plain ones.
    station: Option<&'a Profile>,
}

/// One layer, as some nodes read it. There are no nodes if no BSS has the layer.
#[derive(Clone, Copy)]
struct Reading<'a> {
    layer: &'a Layer<'a>,
    /// The layers that override it.
    inner: &'a [Layer<'a>],
    nodes: Option<Nodes<'a>>,
}

struct Survey<'a> {
    scenario: &'a Scenario,
    engines: &'a [&'a str],
    found: IndexMap<String, Written>,
}

impl Scenario {
    /// Every setting that the user wrote. A file serves all engines, so only a key that was set or swept
    /// has to be read by one of `engines`.
    pub(crate) fn written_keys(&self, engines: &[&str]) -> Vec<Written> {
        let Ok(written) = self.draft.spelled_out() else { return Vec::new() };
        let mut survey = Survey { scenario: self, engines, found: IndexMap::new() };
        let top = Layer { table: &written, path: Vec::new(), prefix: String::new(), bss: None };
        let of_bss = |index: usize| self.layout.bss.get(index).map(|bss| Nodes { bss, role: Role::Ap, station: None });
        let mut has_plain_bss = false;
        for (index, (table, bss)) in written["bss"].as_array().into_iter().flatten().zip(&self.layout.bss).enumerate() {
            let (path, prefix) = (vec!["bss".into(), index.into()], format!("bss.{}.", bss.name));
            let own = Layer { table, path, prefix, bss: Some(&bss.name) };
            let stations =
                bss.stations.iter().enumerate().filter_map(|(at, station)| Some((at, station.profile.as_deref()?)));
            let has_own = resolve::has_overrides(table) || table.get(channels::KEY).is_some();
            let is_plain = !has_own && stations.clone().next().is_none();
            if !is_plain || !std::mem::replace(&mut has_plain_bss, true) {
                survey.visit_bss(&[top.clone(), own.clone()], of_bss(index));
            }
            for (at, profile) in stations {
                let (path, prefix) = (
                    [&own.path[..], &["stations".into(), at.into()]].concat(),
                    format!("{}stations.{at}.", own.prefix),
                );
                let station = Layer { table: &table["stations"][at], path, prefix, bss: own.bss };
                let layers = with_role(&[top.clone(), own.clone(), station], Role::Station);
                survey.visit(&layers, Some(Nodes { bss, role: Role::Station, station: Some(profile) }));
            }
        }
        for layout in keys::LAYOUTS.into_iter().filter(|&layout| written[layout].is_object()) {
            let (table, path) = (&written[layout]["first"], vec![layout.into(), "first".into()]);
            let (first, count) =
                (Layer { table, path, prefix: format!("{layout}.first."), bss: None }, table["count"].as_u64());
            match count.unwrap_or(0) {
                0 => survey.visit_bss(&[first], None),
                _ => survey.visit_bss(&[top.clone(), first], of_bss(0)),
            }
            if let Some(plain) = of_bss(count.unwrap_or(0) as usize) {
                survey.visit_bss(std::slice::from_ref(&top), Some(plain));
            }
        }
        // A grid must have a side even where nothing reads it, so only one that was set or swept counts.
        let side = ["grid", "side_m"].map(Step::from);
        if self.draft.is_asked_for(&side) {
            survey.walk(Reading { layer: &top, inner: &[], nodes: of_bss(0) }, &side, keys::GRID, &[]);
        }
        survey.found.into_values().collect()
    }

    /// The resolved value of a dotted key for some nodes.
    fn setting<'a>(&'a self, nodes: Nodes<'a>, name: &str) -> &'a Value {
        let within = |table: &'a Value| at_key(table, name);
        let section = name.split('.').next().unwrap_or_default();
        let decides = |table: &&'a Value| {
            !within(table).is_null() || (REPLACED_WHOLE.contains(&section) && table.get(section).is_some())
        };
        let of_role = if nodes.role == Role::Ap { &nodes.bss.ap_profile } else { &nodes.bss.station_profile };
        let mut own = nodes.station.into_iter().chain([&**of_role]).map(|profile| &profile.departures);
        within(own.find(decides).unwrap_or(self.shared.listing.keys()))
    }

    /// Like [`setting`](Self::setting), but it also knows the primary channel, which is kept apart from the settings.
    fn value_of(&self, nodes: Nodes, name: &str) -> Value {
        match name {
            channels::KEY => nodes.bss.primary.map(|primary| primary.number).into(),
            _ => self.setting(nodes, name).clone(),
        }
    }

    /// The values of a key of `traffic` over all flows that some nodes have an end of.
    fn traffic_values<'a>(&'a self, nodes: Nodes<'a>, key: &str) -> Vec<&'a Value> {
        let of_stations =
            nodes.bss.stations.iter().map(|station| Nodes { station: station.profile.as_deref(), ..nodes });
        let ends = if nodes.station.is_some() { vec![nodes] } else { of_stations.collect() };
        ends.into_iter()
            .flat_map(|end| traffic::tables(self.setting(end, "traffic")))
            .map(|table| &table[key])
            .collect()
    }
}

impl Survey<'_> {
    /// Goes through the layers of a BSS for its AP, and for its plain stations if they have other ones.
    fn visit_bss(&mut self, layers: &[Layer], ap: Option<Nodes>) {
        let [of_ap, of_stations] = Role::ALL.map(|role| with_role(layers, role));
        self.visit(&of_ap, ap);
        let has_plain_station = ap.is_none_or(|ap| ap.bss.stations.iter().any(|station| station.profile.is_none()));
        if of_ap.len().max(of_stations.len()) > layers.len() && has_plain_station {
            self.visit(&of_stations, ap.map(|ap| Nodes { role: Role::Station, ..ap }));
        }
    }

    /// Goes through the layers that some nodes take their settings from, the outermost first.
    fn visit(&mut self, layers: &[Layer], nodes: Option<Nodes>) {
        let Kind::Table(top_keys) = keys::SCENARIO else { return };
        for (depth, layer) in layers.iter().enumerate() {
            for name in SECTIONS {
                let is_of_sending_station =
                    nodes.is_some_and(|nodes| nodes.role == Role::Station) && OF_SENDERS.contains(&name);
                let conditions = if is_of_sending_station { &[keys::SENDS_UPLINK][..] } else { &[] };
                self.walk(Reading { layer, inner: &layers[depth + 1..], nodes }, &[name.into()], top_keys, conditions);
            }
        }
    }

    /// Notes the key at `path`, which is one of `keys`, or all the keys in it if it is a table or a list of them.
    fn walk(&mut self, reading: Reading, path: &[Step], keys: &'static [Key], outer: &[Condition]) {
        let value = at(reading.layer.table, path);
        let Some(key) = keys.iter().find(|key| path.last() == Some(&key.name.into()) && !value.is_null()) else {
            return;
        };
        let outer = if OF_RECEIVERS.contains(&key.name) { &[] } else { outer };
        let conditions = [outer, key.read_if].concat();
        let (Kind::Table(inner) | Kind::TableOrList(Kind::Table(inner), _)) = &key.kind else {
            return self.note(reading, path, key, &conditions);
        };
        for (index, table) in traffic::tables(value).iter().enumerate() {
            let path = Vec::from_iter(path.iter().cloned().chain(value.is_array().then_some(index.into())));
            for name in table.as_object().into_iter().flat_map(|table| table.keys()) {
                self.walk(reading, &[&path[..], &[name.as_str().into()]].concat(), inner, &conditions);
            }
        }
    }

    fn note(&mut self, reading: Reading, path: &[Step], key: &'static Key, conditions: &[Condition]) {
        let (scenario, Reading { layer, nodes, .. }, value) = (self.scenario, reading, at(reading.layer.table, path));
        let word = |step: &Step| match step {
            Step::Key(key) => key.clone(),
            Step::Index(index) => index.to_string(),
        };
        let name = Vec::from_iter(path.iter().map(word)).join(".");
        let is_asked_for = scenario.draft.is_asked_for(&[&layer.path[..], path].concat());
        if scenario.shared.is_imported && !is_asked_for {
            return;
        }
        let mut usage = match nodes {
            None => Usage::Unread(format!("{}count is above 0", layer.prefix)),
            Some(_) if reading.overrides(path) => Usage::Overridden,
            Some(nodes) => self.usage(conditions, nodes, is_asked_for),
        };
        let setting = |name: &str| nodes.map_or(Value::Null, |nodes| scenario.value_of(nodes, name));
        let is_default = || {
            // The position of a table in a list of them is no part of its keys' names.
            let default = resolve::default_of(&name, scenario.standard(), &setting).or_else(|| key.default_value());
            default.as_ref() == Some(value) || (name == "timing.difs_us" && setting("timing.aifs_us") == *value)
        };
        if usage != Usage::Read && is_default() {
            usage = Usage::AtDefault;
        }
        let place = format!("{}{name}", layer.prefix);
        let entry = self.found.entry(place.clone()).or_insert_with(|| Written {
            place,
            name,
            key,
            value: if value.is_array() { Value::Null } else { value.clone() },
            bss: layer.bss.map(String::from),
            usage: Usage::AtDefault,
        });
        entry.usage = usage.max(entry.usage.clone());
    }

    fn usage(&self, conditions: &[Condition], nodes: Nodes, is_asked_for: bool) -> Usage {
        let text =
            |value: &Value| (!value.is_null()).then(|| value.as_str().map_or_else(|| value.to_string(), String::from));
        let values_of = |name: &str| {
            let own = || text(&self.scenario.value_of(nodes, name)).into_iter();
            match (name, name.strip_prefix("traffic.")) {
                (keys::ENGINE, _) if is_asked_for => self.engines.iter().map(ToString::to_string).collect(),
                (keys::ENGINE, _) => keys::ENGINES.iter().map(ToString::to_string).collect(),
                ("mechanism", _) if !is_asked_for => own().chain(self.scenario.draft.set_aside.clone()).collect(),
                (_, Some(key)) => {
                    let default = (key == "category").then(|| "be".to_string());
                    self.scenario
                        .traffic_values(nodes, key)
                        .into_iter()
                        .filter_map(|value| text(value).or(default.clone()))
                        .collect()
                }
                _ => own().collect(),
            }
        };
        let unmet = conditions.iter().find(|condition| !condition.holds(&values_of));
        unmet.map_or(Usage::Read, |condition| Usage::Unread(condition.in_words()))
    }
}

impl Reading<'_> {
    fn overrides(&self, path: &[Step]) -> bool {
        let is_in = |section: &&str| path[0] == (*section).into();
        let path = if REPLACED_WHOLE.iter().any(is_in) { &path[..1] } else { path };
        let all_have_traffic = |nodes: Nodes| {
            nodes.station.is_none() && nodes.bss.stations.iter().all(|station| station.traffic().is_some())
        };
        self.inner.iter().any(|inner| !at(inner.table, path).is_null())
            || (is_in(&"traffic") && self.nodes.is_some_and(all_have_traffic))
    }
}
