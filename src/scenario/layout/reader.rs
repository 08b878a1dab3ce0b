//! Reads the BSSs of each kind of layout, with their settings.

use std::collections::HashSet;
use std::sync::Arc;

use serde_json::Value;

use super::building::Building;
use super::{Drawn, Layout, default_name};
use crate::input::{Problem, with_defaults};
use crate::limits;
use crate::phy::{Channel, Standard};
use crate::scenario::bss::{Bss, Position, Profile, Station};
use crate::scenario::resolve::{self, Layers};
use crate::scenario::timing::Timing;
use crate::scenario::{allowed, channels, keys};

impl Layout {
    /// Reads the layout of a checked scenario, whose shared settings resolve to `shared`.
    pub fn read(scenario: &Value, shared: &Value, timing: &Timing) -> Result<Layout, Problem> {
        let reader = Reader::new(scenario, shared, timing)?;
        let given = Vec::from_iter(keys::LAYOUTS.into_iter().filter(|key| scenario.get(key).is_some()));
        let layout = match given[..] {
            ["bss"] => reader.listed(&scenario["bss"]),
            ["grid"] => reader.cubicles(&with_defaults(keys::GRID, &scenario["grid"])),
            ["building"] => reader.building(&scenario["building"]),
            [_] => reader.clique(&with_defaults(keys::CLIQUE, &scenario["clique"])),
            [one, other, ..] => {
                return Err(Problem::at(other, format!("`{one}` and `{other}` both give the layout; keep one")));
            }
            [] => {
                let listed = "`bss`, a list such as [{\"ap\": [0, 0], \"stations\": [[1, 0]]}]";
                return Err(Problem::new(format!(
                    "there is no layout; add {listed}, or `grid`, `building` or `clique`"
                )));
            }
        };
        // What a BSS takes from the top of the scenario is to be mended there.
        let place = |problem: Problem| match problem.path.last() {
            Some(last)
                if *last == channels::KEY.into()
                    && !problem.is_written_in(&scenario[given[0]])
                    && scenario.get(channels::KEY).is_some() =>
            {
                problem.moved_to(channels::KEY)
            }
            _ => problem.within(given[0]),
        };
        let layout = layout.map_err(place)?;
        layout.check_overlaps(reader.standard).map_err(|problem| problem.within(given[0]))?;
        allowed::check_links(&layout.bss, scenario, timing)?;
        Ok(layout)
    }

    fn check_overlaps(&self, standard: Standard) -> Result<(), Problem> {
        let (planned, off_plan) = match &self.drawn {
            Drawn::InBuilding(building) => (&building.primaries[..], building.off_plan),
            _ => (&[][..], self.bss.len()),
        };
        let width_mhz = |bss: &Bss| bss.settings().radio.bandwidth_mhz;
        let fixed =
            self.bss[..off_plan].iter().filter_map(|bss| Some((bss.name.as_str(), bss.primary?, width_mhz(bss))));
        let drawn = self.bss[off_plan..]
            .iter()
            .flat_map(|bss| planned.iter().map(move |&primary| (channels::PLAN, primary, width_mhz(bss))));
        channels::check_overlaps(fixed.chain(drawn), standard)
    }
}

fn check_node_count(nodes: usize) -> Result<(), Problem> {
    if nodes > limits::NODES {
        return Err(Problem::new(format!("{nodes} APs and stations are over the limit of {}", limits::NODES)));
    }
    Ok(())
}

fn position(written: &Value) -> Position {
    [0, 1, 2].map(|axis| written[axis].as_f64().unwrap_or(0.0))
}

struct Reader<'a> {
    scenario: &'a Value,
    shared: &'a Value,
    timing: &'a Timing,
    standard: Standard,
    /// The profile of every BSS that has no settings of its own.
    common: Arc<Profile>,
}

impl<'a> Reader<'a> {
    fn new(scenario: &'a Value, shared: &'a Value, timing: &'a Timing) -> Result<Reader<'a>, Problem> {
        let standard = Layers(&[scenario]).standard();
        let settings = allowed::checked(shared, standard, channels::are_given(scenario), timing)?;
        let has_default_cw_max = scenario["mac"]["cw_max"].is_null();
        let common = Arc::new(Profile { settings, departures: Value::Null, has_default_cw_max });
        Ok(Reader { scenario, shared, timing, standard, common })
    }

    fn bss_profile(&self, own: &Value) -> Result<Arc<Profile>, Problem> {
        if resolve::has_overrides(own)
            || (self.shared["mac"]["qos"] == false && Layers(&[self.scenario, own]).names_category())
        {
            self.profile(&[self.scenario, own], self.shared)
        } else {
            Ok(self.common.clone())
        }
    }

    /// The profile under the last of `layers`, which inherits the settings `inherited` from those before it.
    fn profile(&self, layers: &[&Value], inherited: &Value) -> Result<Arc<Profile>, Problem> {
        let resolved = Layers(layers).settings()?;
        let mut departures = resolve::departures(inherited, &resolved);
        // A station's traffic is its own, not a share, even where it reads like its BSS's.
        if let [_, _, station] = layers
            && station.get("traffic").is_some()
        {
            departures["traffic"] = resolved["traffic"].clone();
        }
        let has_default_cw_max = layers.iter().all(|layer| layer["mac"]["cw_max"].is_null());
        let settings = allowed::checked(&resolved, self.standard, channels::are_given(self.scenario), self.timing)?;
        Ok(Arc::new(Profile { settings, departures, has_default_cw_max }))
    }

    fn primary(&self, own: &Value, profile: &Profile) -> Result<Option<Channel>, Problem> {
        channels::read(self.scenario, own, &profile.settings.radio, self.standard)
    }

    fn needs_positions(&self) -> bool {
        self.scenario["radio"]["path_loss"]["model"] != "matrix"
    }

    fn listed(&self, entries: &Value) -> Result<Layout, Problem> {
        let mut names = HashSet::new();
        let mut read = |index: usize, entry: &Value| {
            if let Some(key) =
                ["ap", "stations"].into_iter().find(|key| self.needs_positions() && entry.get(key).is_none())
            {
                return Err(Problem::at(key, "missing; a BSS needs \"ap\": [x, y] and \"stations\": [[x, y], …]"));
            }
            let name = entry["name"].as_str().map_or_else(|| default_name(index), String::from);
            if !names.insert(name.clone()) {
                return Err(Problem::at("name", format!("duplicate name: an earlier BSS is `{name}` too; rename one")));
            }
            let (ap, channel, profile) =
                (position(&entry["ap"]), entry["channel"].as_u64().unwrap_or(0), self.bss_profile(entry)?);
            let stations = self.stations(entry, ap).map_err(|problem| problem.within("stations"))?;
            Ok(Bss { name, ap, stations, channel, primary: self.primary(entry, &profile)?, profile })
        };
        let entries = entries.as_array().into_iter().flatten().enumerate();
        let bss: Vec<Bss> =
            entries.map(|(index, entry)| read(index, entry).map_err(|p| p.within(index))).collect::<Result<_, _>>()?;
        check_node_count(bss.iter().map(Bss::node_count).sum())?;
        Ok(Layout { bss, drawn: Drawn::Nothing })
    }

    fn stations(&self, bss: &Value, ap: Position) -> Result<Vec<Station>, Problem> {
        let Some(entries) = bss["stations"].as_array() else { return Ok(vec![Station { at: ap, profile: None }]) };
        let has_own = entries.iter().any(resolve::has_overrides);
        let inherited = if has_own { Layers(&[self.scenario, bss]).settings()? } else { Value::Null };
        let station = |entry: &Value| {
            let at = if entry.is_array() { Some(entry) } else { entry.get("at") };
            if at.is_none() && self.needs_positions() {
                return Err(Problem::at("at", "missing; a station needs its position, as in \"at\": [1, 0]"));
            }
            let profile = resolve::has_overrides(entry).then(|| self.profile(&[self.scenario, bss, entry], &inherited));
            let departs = |profile: &Arc<Profile>| profile.departures.as_object().is_some_and(|own| !own.is_empty());
            Ok(Station { at: at.map_or(ap, position), profile: profile.transpose()?.filter(departs) })
        };
        entries
            .iter()
            .enumerate()
            .map(|(index, entry)| station(entry).map_err(|problem| problem.within(index)))
            .collect()
    }

    fn cubicles(&self, grid: &Value) -> Result<Layout, Problem> {
        let needed =
            |key| grid[key].as_f64().ok_or_else(|| Problem::at(key, "missing; a grid needs rows, columns and side_m"));
        let (rows, columns, side_m) = (needed("rows")? as usize, needed("columns")? as usize, needed("side_m")?);
        if rows * columns > limits::BSS {
            return Err(Problem::new(format!("{rows} × {columns} BSSs are over the limit of {}", limits::BSS)));
        }
        let centre =
            |index: usize| [((index % columns) as f64 + 0.5) * side_m, ((index / columns) as f64 + 0.5) * side_m, 0.0];
        Ok(Layout { bss: self.alike(grid, rows * columns, centre)?, drawn: Drawn::InCubicles { side_m } })
    }

    fn building(&self, written: &Value) -> Result<Layout, Problem> {
        let floor_height_m = Layers(&[self.scenario]).value("radio.path_loss.floor_height_m");
        let mut building = Building::read(written, floor_height_m.as_f64().unwrap_or_default())?;
        let mut table = written.clone();
        table["stations_per_bss"] = building.stations_per_bss.into();
        let bss = self.alike(&table, building.bss_count(), |index| building.middle_of(index))?;
        let planned = &bss[building.off_plan..];
        if let Some(first) = planned.first().and_then(|bss| bss.primary) {
            let widest_mhz = planned.iter().map(|bss| bss.settings().radio.bandwidth_mhz).max().unwrap_or_default();
            if planned.iter().any(|bss| bss.primary != Some(first)) {
                return Err(Problem::at(
                    "first",
                    "these are in another band than the channel plan; give them a primary_channel",
                ));
            }
            building.primaries = channels::plan(first, widest_mhz, building.channels, self.standard)?;
        }
        Ok(Layout { bss, drawn: Drawn::InBuilding(building) })
    }

    fn clique(&self, clique: &Value) -> Result<Layout, Problem> {
        let count =
            clique["bss"].as_u64().ok_or_else(|| Problem::at("bss", "missing; a clique needs its number of BSSs"))?;
        Ok(Layout { bss: self.alike(clique, count as usize, |_| [0.0; 3])?, drawn: Drawn::Nothing })
    }

    /// The BSSs of a layout that has `stations_per_bss` and `first`, each with its stations on its AP.
    fn alike(&self, layout: &Value, count: usize, ap_at: impl Fn(usize) -> Position) -> Result<Vec<Bss>, Problem> {
        let (first, stations) = (&layout["first"], layout["stations_per_bss"].as_u64().unwrap_or(1) as usize);
        check_node_count(count * (1 + stations))?;
        let first_count = match first["count"].as_u64().map(|first_count| first_count as usize) {
            None if first.is_null() => 0,
            Some(first_count) if first_count <= count => first_count,
            _ => return Err(Problem::at("first.count", format!("expected a number of BSSs from 0 to {count}"))),
        };
        let first_profile = self.bss_profile(first).map_err(|problem| problem.within("first"))?;
        let first_primary = if first_count > 0 { self.primary(first, &first_profile) } else { Ok(None) };
        let first_primary = first_primary.map_err(|problem| problem.within("first"))?;
        let other_primary = if first_count < count { self.primary(&Value::Null, &self.common)? } else { None };
        let bss = |index: usize| {
            let (channel, primary, profile) = match index < first_count {
                true => (first["channel"].as_u64().unwrap_or(0), first_primary, first_profile.clone()),
                false => (0, other_primary, self.common.clone()),
            };
            let ap = ap_at(index);
            Bss {
                name: default_name(index),
                ap,
                stations: vec![Station { at: ap, profile: None }; stations],
                channel,
                primary,
                profile,
            }
        };
        Ok((0..count).map(bss).collect())
    }
}
