//! Reads the BSSs of each kind of layout, with their settings.

use std::collections::{HashMap, HashSet};

use serde_json::Value;

use super::building::Building;
use super::profiles::{BssProfiles, Profiles};
use super::{Drawn, Layout, default_name};
use crate::base::limits;
use crate::scenario::bss::{Bss, Position, Station};
use crate::scenario::input::{Problem, with_defaults};
use crate::scenario::resolve::{self, Layers, Role};
use crate::scenario::timing::Timing;
use crate::scenario::{allowed, channels, keys};
use crate::wifi::phy::{Channel, Standard};

impl Layout {
    /// Reads the layout of a checked scenario, whose shared settings resolve to `shared`.
    pub fn read(scenario: &Value, shared: &Value, timing: &Timing) -> Result<Layout, Problem> {
        let (standard, profiles) = (Layers::of(scenario).standard(), Profiles::new(scenario, shared, timing)?);
        let reader = Reader { scenario, standard, profiles };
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
            .flat_map(|bss| planned.iter().flatten().map(move |&primary| (channels::PLAN, primary, width_mhz(bss))));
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

/// A BSS called `A.1` would share its name with the first station of `A`, in results and in a loss matrix.
fn check_names(all: &[Bss]) -> Result<(), Problem> {
    let by_name: HashMap<&str, &Bss> = all.iter().map(|bss| (bss.name.as_str(), bss)).collect();
    for (index, Bss { name, .. }) in all.iter().enumerate() {
        let other = name.rsplit_once('.').and_then(|(stem, _)| by_name.get(stem));
        if let Some(other) = other.filter(|other| other.node_names().any(|node| node == *name)) {
            let message = format!("`{name}` names both an AP and a station of {}; rename this BSS", other.name);
            return Err(Problem::at("name", message).within(index));
        }
    }
    Ok(())
}

struct Reader<'a> {
    scenario: &'a Value,
    standard: Standard,
    profiles: Profiles<'a>,
}

impl Reader<'_> {
    /// A BSS with the channel and the settings of an entry, and with no name, place or stations yet.
    fn unplaced(&self, entry: &Value) -> Result<Bss, Problem> {
        let BssProfiles { ap, station, listing } = self.profiles.of_bss(entry)?;
        Ok(Bss {
            name: String::new(),
            ap: [0.0; 3],
            stations: Vec::new(),
            channel: entry["channel"].as_u64().unwrap_or(0),
            primary: channels::read(self.scenario, entry, &ap.settings.radio, self.standard)?,
            ap_profile: ap,
            station_profile: station,
            listing,
        })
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
            let (ap, unplaced) = (position(&entry["ap"]), self.unplaced(entry)?);
            let stations = self.stations(entry, ap).map_err(|problem| problem.within("stations"))?;
            Ok(Bss { name, ap, stations, ..unplaced })
        };
        let entries = entries.as_array().into_iter().flatten().enumerate();
        let bss: Vec<Bss> =
            entries.map(|(index, entry)| read(index, entry).map_err(|p| p.within(index))).collect::<Result<_, _>>()?;
        check_node_count(bss.iter().map(Bss::node_count).sum())?;
        check_names(&bss)?;
        Ok(Layout { bss, drawn: Drawn::Nothing })
    }

    fn stations(&self, bss: &Value, ap: Position) -> Result<Vec<Station>, Problem> {
        let Some(entries) = bss["stations"].as_array() else { return Ok(vec![Station::plain(ap)]) };
        let has_own = entries.iter().any(resolve::has_overrides);
        let layers = Layers::of(self.scenario).in_bss(bss);
        let inherited = if has_own { layers.in_role(Role::Station).settings()? } else { Value::Null };
        let station = |entry: &Value| {
            let at = if entry.is_array() { Some(entry) } else { entry.get("at") };
            if at.is_none() && self.needs_positions() {
                return Err(Problem::at("at", "missing; a station needs its position, as in \"at\": [1, 0]"));
            }
            let at = at.map_or(ap, position);
            match resolve::has_overrides(entry) {
                true => self.profiles.station(at, layers.of_station(entry), &inherited),
                false => Ok(Station::plain(at)),
            }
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
        let floor_height_m = Layers::of(self.scenario).value("radio.path_loss.floor_height_m");
        let mut building = Building::read(written, floor_height_m.as_f64().unwrap_or_default())?;
        let mut table = written.clone();
        table["stations_per_bss"] = building.stations_per_bss.into();
        let bss = self.alike(&table, building.bss_count(), |index| building.middle_of(index))?;
        let planned = &bss[building.off_plan..];
        let is_random = written["primaries"] == "random";
        if let Some(first) = planned.first().and_then(|bss| bss.primary) {
            let widest_mhz = planned.iter().map(|bss| bss.settings().radio.bandwidth_mhz).max().unwrap_or_default();
            if planned.iter().any(|bss| bss.primary != Some(first)) {
                return Err(Problem::at(
                    "first",
                    "these are in another band than the channel plan; give them a primary_channel",
                ));
            }
            let choices = |primary: Channel| {
                let is_alike = |other: &Channel| other.block(widest_mhz) == primary.block(widest_mhz);
                let all = channels::channels_of(primary.band, primary.channelisation, self.standard).into_iter();
                if is_random { all.filter(is_alike).collect() } else { vec![primary] }
            };
            let plan = channels::plan(first, widest_mhz, building.channels, self.standard)?;
            building.primaries = plan.into_iter().map(choices).collect();
        } else if is_random && !channels::are_given(self.scenario) {
            let message = "these channels are only labels; write the plan's first primary_channel at the top of the \
                           scenario, or remove this key";
            return Err(Problem::at("primaries", message));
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
        // The settings of `first` are checked even where no BSS has them.
        self.profiles.of_bss(first).map_err(|problem| problem.within("first"))?;
        let mut all = Vec::with_capacity(count);
        let mut add = |unplaced: Bss, until: usize| {
            for index in all.len()..until {
                let ap = ap_at(index);
                let stations = vec![Station::plain(ap); stations];
                all.push(Bss { name: default_name(index), ap, stations, ..unplaced.clone() });
            }
        };
        if first_count > 0 {
            add(self.unplaced(first).map_err(|problem| problem.within("first"))?, first_count);
        }
        if first_count < count {
            add(self.unplaced(&Value::Null)?, count);
        }
        Ok(all)
    }
}
