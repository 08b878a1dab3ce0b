//! What nodes have to send: the checked form of `traffic`.

use std::fmt;
use std::ops::Range;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::keys;
use crate::base::units::Time;
use crate::scenario::input::{Problem, number, retain, typed, with_defaults};

/// Which way a flow's data goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Direction {
    /// From the AP to a station.
    Downlink,
    /// From a station to its AP.
    Uplink,
}

/// An access category of EDCA. They are in order of priority, the highest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Category {
    /// Voice.
    Vo,
    /// Video.
    Vi,
    /// Best effort.
    Be,
    /// Background.
    Bk,
}

impl Direction {
    pub(crate) const ALL: [Direction; 2] = [Direction::Downlink, Direction::Uplink];

    /// The name in files.
    pub fn name(self) -> &'static str {
        ["downlink", "uplink"][self as usize]
    }
}

impl Category {
    pub(crate) const ALL: [Category; 4] = [Category::Vo, Category::Vi, Category::Be, Category::Bk];

    /// The name in files.
    pub fn name(self) -> &'static str {
        ["vo", "vi", "be", "bk"][self as usize]
    }
}

impl fmt::Display for Direction {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl fmt::Display for Category {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// One table of `traffic`.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub struct Traffic {
    direction: Directions,
    category: Option<Category>,
    pub payload_bytes: Option<u32>,
    start_s: Option<f64>,
    stop_s: Option<f64>,
    #[serde(flatten)]
    pub demand: Demand,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Directions {
    Downlink,
    Uplink,
    Both,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(untagged)]
pub enum Demand {
    Load(Load),
    Backlog { alpha: f64 },
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub struct Load {
    /// `None` where the arrivals bring their own.
    pub load_mbps: Option<f64>,
    #[serde(flatten)]
    pub arrivals: Arrivals,
    pub queue_packets: usize,
    pub deadline_ms: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(tag = "arrivals", rename_all = "lowercase")]
pub enum Arrivals {
    Poisson,
    Periodic,
    Video {
        fps: f64,
    },
    Voip,
    Gaming,
    Trace {
        #[serde(rename = "file")]
        checksum: u64,
    },
}

impl Arrivals {
    pub fn name(self) -> &'static str {
        match self {
            Arrivals::Poisson => "poisson",
            Arrivals::Periodic => "periodic",
            Arrivals::Video { .. } => "video",
            Arrivals::Voip => "voip",
            Arrivals::Gaming => "gaming",
            Arrivals::Trace { .. } => "trace",
        }
    }

    /// Whether they are those of a stream, call, game or trace. Each flow then has its own, and packets differ in size.
    pub fn is_application(self) -> bool {
        !matches!(self, Arrivals::Poisson | Arrivals::Periodic)
    }
}

impl Traffic {
    pub fn category(&self) -> Category {
        self.category.unwrap_or(Category::Be)
    }

    pub fn active(&self) -> Range<Time> {
        self.start_s.map_or(Time::ZERO, Time::from_seconds)..self.stop_s.map_or(Time::NEVER, Time::from_seconds)
    }

    pub fn goes(&self, direction: Direction) -> bool {
        self.direction != if direction == Direction::Downlink { Directions::Uplink } else { Directions::Downlink }
    }

    pub fn directions(&self) -> impl Iterator<Item = Direction> {
        Direction::ALL.into_iter().filter(|&direction| self.goes(direction))
    }
}

impl Demand {
    pub fn load(&self) -> Option<&Load> {
        match self {
            Demand::Load(load) => Some(load),
            Demand::Backlog { .. } => None,
        }
    }

    pub fn is_application(&self) -> bool {
        self.load().is_some_and(|load| load.arrivals.is_application())
    }

    /// The `alpha` that a flow would take if its sender had it to give. A saturated one takes all that there is,
    /// and so does a load until the chain has found what it needs.
    pub fn wanted_alpha(&self) -> f64 {
        match *self {
            Demand::Load(Load { load_mbps: Some(0.0), .. }) => 0.0,
            Demand::Backlog { alpha } if alpha < 1.0 => alpha,
            _ => f64::INFINITY,
        }
    }

    /// The demand of each of some stations that share this one.
    pub fn split(self, stations: usize) -> Demand {
        match self {
            Demand::Load(load) => {
                Demand::Load(Load { load_mbps: load.load_mbps.map(|mbps| mbps / stations as f64), ..load })
            }
            Demand::Backlog { .. } => self,
        }
    }
}

/// The tables of a `traffic` that is one table or a list of them.
pub fn tables(traffic: &Value) -> &[Value] {
    traffic.as_array().map_or(std::slice::from_ref(traffic), Vec::as_slice)
}

/// A written `traffic`, or none, with its defaults.
pub(super) fn resolve(written: &Value) -> Result<Value, Problem> {
    let Some(list) = written.as_array() else { return resolve_table(written) };
    let (mut resolved, mut flows) = (Vec::new(), Vec::new());
    for (index, table) in list.iter().enumerate() {
        let table = resolve_table(table).map_err(|problem| problem.within(index))?;
        let traffic: Traffic = typed(&table)?;
        for flow @ (direction, category) in traffic.directions().map(|direction| (direction, traffic.category())) {
            if flows.contains(&flow) {
                let message = format!(
                    "an earlier entry is {direction} in category {category} too, and a station has one flow of each \
                     kind; give this one another `direction` or `category`, or add its load to the other"
                );
                return Err(Problem::new(message).within(index));
            }
            flows.push(flow);
        }
        resolved.push(table);
    }
    Ok(resolved.into())
}

fn resolve_table(written: &Value) -> Result<Value, Problem> {
    let mut resolved = with_defaults(keys::TRAFFIC, written);
    let arrivals = resolved["arrivals"].as_str().unwrap_or_default().to_string();
    let has_own_load = keys::WITH_OWN_LOAD.contains(&arrivals.as_str());
    let has_load = has_own_load || written.get("load_mbps").is_some();
    if has_load && written.get("alpha").is_some() {
        let other = if has_own_load { format!("{arrivals} arrivals") } else { "`load_mbps`".into() };
        return Err(Problem::at("alpha", format!("`alpha` and {other} exclude each other; keep one")));
    }
    for (key, readers) in keys::KEYS_OF_ARRIVALS {
        if written.get(key).is_some() && keys::is_ruled_out(key, &arrivals) {
            let cause = match readers {
                [only] => format!("only {only} arrivals read this key, and these are {arrivals}"),
                _ if key == "fps" => {
                    format!("only video arrivals read this key, or a trace of sizes alone, and these are {arrivals}")
                }
                _ if key == "load_mbps" => format!("each {arrivals} flow has the load of its own packets"),
                _ => format!("each {arrivals} flow has the packet sizes of its model"),
            };
            let needs_load = written.get("load_mbps").is_none() && !keys::WITH_OWN_LOAD.contains(&readers[0]);
            let needs_file = readers == ["trace"] && written.get("file").is_none();
            let needed = [(needs_load, " and add `load_mbps`"), (needs_file, " and add its `file`")];
            let addition =
                needed.into_iter().find_map(|(is_needed, words)| is_needed.then_some(words)).unwrap_or_default();
            let message = format!("{cause}; remove the key, or set `arrivals` to {}{addition}", readers.join(" or "));
            return Err(Problem::at(key, message));
        }
    }
    if arrivals == "trace" && written.get("file").is_none() {
        return Err(Problem::at("arrivals", "a trace needs its `file`, a CSV of `time_s` and `bytes`; add that key"));
    }
    if let Some(key) = keys::QUEUE_KEYS.iter().find(|key| !has_load && written.get(key).is_some()) {
        let place = if written.get("alpha").is_some() { "in place of `alpha`" } else { "beside it" };
        return Err(Problem::at(key, format!("this key needs a queue; add `load_mbps` {place}")));
    }
    let start_s = written["start_s"].as_f64().unwrap_or(0.0);
    if written["stop_s"].as_f64().is_some_and(|stop_s| stop_s <= start_s) {
        let message =
            format!("this must come after the start, which is at {} s; raise it, or remove it", number(start_s));
        return Err(Problem::at("stop_s", message));
    }
    retain(&mut resolved, |key| if has_load { key != "alpha" } else { !keys::QUEUE_KEYS.contains(&key) });
    retain(&mut resolved, |key| !keys::is_ruled_out(key, &arrivals));
    // A trace without `fps` has its own times.
    retain(&mut resolved, |key| key != "fps" || arrivals != "trace" || written.get(key).is_some());
    Ok(resolved)
}
