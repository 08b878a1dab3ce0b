//! A BSS: its nodes, where they stand, and their settings.

use std::sync::Arc;

use serde_json::{Value, json};

use super::resolved::Listing;
use super::settings::Settings;
use super::traffic::Traffic;
use crate::scenario::input::number;
use crate::wifi::phy::{Blocks, Channel};

/// x, y and z in metres.
pub type Position = [f64; 3];

pub fn distance_m(a: Position, b: Position) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum::<f64>().sqrt()
}

/// Settings that any number of nodes share.
#[derive(Debug)]
pub struct Profile {
    pub settings: Settings,
    /// How they differ from the scenario's, or one station's from those of the others in its BSS, as a file would write it.
    pub departures: Value,
    pub has_default_cw_max: bool,
}

#[derive(Clone, Debug)]
pub struct Bss {
    pub name: String,
    pub ap: Position,
    pub stations: Vec<Station>,
    /// The label of its channel. BSSs with different labels never interact. Where BSSs have primary channels, the label
    /// follows from those.
    pub channel: u64,
    pub primary: Option<Channel>,
    pub ap_profile: Arc<Profile>,
    /// The profile of every station that has none of its own.
    pub station_profile: Arc<Profile>,
    pub(super) listing: Option<Arc<Listing>>,
}

#[derive(Clone, Debug)]
pub struct Station {
    pub at: Position,
    pub profile: Option<Arc<Profile>>,
    pub(super) listing: Option<Arc<Listing>>,
}

impl Station {
    pub(super) fn plain(at: Position) -> Station {
        Station { at, profile: None, listing: None }
    }

    /// The station's own traffic. It is `None` if the station has a share of its BSS's traffic.
    pub fn traffic(&self) -> Option<&[Traffic]> {
        let profile = self.profile.as_ref().filter(|profile| profile.departures.get("traffic").is_some())?;
        Some(&profile.settings.traffic)
    }
}

impl Bss {
    /// The AP's settings, which have the BSS's width and traffic.
    pub fn settings(&self) -> &Settings {
        &self.ap_profile.settings
    }

    pub fn blocks(&self) -> Blocks {
        self.primary.map_or(Blocks::OF_LABEL, |primary| Blocks::new(primary, self.settings().radio.bandwidth_mhz))
    }

    /// The numbers of the lowest and the highest channel of a frame, if channels have numbers.
    pub fn channel_span(&self, width_mhz: u32) -> Option<[u32; 2]> {
        let (band, places) = (self.primary?.band, self.blocks().of(width_mhz).places());
        Some([places.clone().next()?, places.last()?].map(|place| band.channel_at(place).number))
    }

    /// The profile of a node. Index 0 is the AP, and the stations follow.
    pub fn node_profile(&self, index: usize) -> &Arc<Profile> {
        let of_station = |station: usize| self.stations[station].profile.as_ref().unwrap_or(&self.station_profile);
        index.checked_sub(1).map_or(&self.ap_profile, of_station)
    }

    /// Gives the BSS one station at each position.
    pub fn place_stations(&mut self, positions: &[Position]) {
        self.stations.resize(positions.len(), Station::plain(self.ap));
        self.stations.iter_mut().zip(positions).for_each(|(station, &at)| station.at = at);
    }

    /// The position of the AP, and then of each station.
    pub fn positions(&self) -> impl Iterator<Item = Position> {
        std::iter::once(self.ap).chain(self.stations.iter().map(|station| station.at))
    }

    pub fn node_count(&self) -> usize {
        1 + self.stations.len()
    }

    /// The name of the AP, and then of each station.
    pub fn node_names(&self) -> impl Iterator<Item = String> {
        (0..self.node_count()).map(|index| self.node_name(index))
    }

    /// The name of a node: `A` for the AP at index 0, then `A.1`, `A.2`, ….
    pub fn node_name(&self, index: usize) -> String {
        if index == 0 { self.name.clone() } else { format!("{}.{index}", self.name) }
    }

    /// Each table of traffic that has any flow, with the number of stations that it is split over.
    pub fn traffic(&self) -> impl Iterator<Item = (&Traffic, usize)> {
        let sharing = self.stations.iter().filter(|station| station.traffic().is_none()).count();
        let shared = self.settings().traffic.iter().filter(move |_| sharing > 0).map(move |traffic| (traffic, sharing));
        shared.chain(self.stations.iter().filter_map(Station::traffic).flatten().map(|traffic| (traffic, 1)))
    }

    /// What the BSS asks of the channel, by which two BSSs are told to be alike or not.
    pub fn traffic_tables(&self) -> Vec<Traffic> {
        self.traffic().map(|(traffic, _)| *traffic).collect()
    }

    pub fn flow_count(&self) -> usize {
        self.traffic().map(|(traffic, stations)| traffic.directions().count() * stations).sum()
    }

    /// The entry of this BSS, the one at `index`, in a resolved scenario. It adds its pinned keys to `pinned`.
    pub(super) fn to_json(&self, index: usize, pinned: &mut Vec<String>) -> Value {
        let written = |at: Position| at[..if at[2] == 0.0 { 2 } else { 3 }].iter().copied().map(number).collect();
        let station = |(number, station): (usize, &Station)| {
            let Some(listing) = &station.listing else { return written(station.at) };
            let mut entry = json!({"at": written(station.at)});
            listing.write(&mut entry, &format!("bss.{index}.stations.{number}."), pinned);
            entry
        };
        let stations: Value = self.stations.iter().enumerate().map(station).collect();
        let mut entry = json!({"name": self.name, "ap": written(self.ap), "stations": stations});
        if let Some(primary) = self.primary {
            entry["primary_channel"] = primary.number.into();
        } else if self.channel != 0 {
            entry["channel"] = self.channel.into();
        }
        if let Some(listing) = &self.listing {
            listing.write(&mut entry, &format!("bss.{index}."), pinned);
        }
        entry
    }
}
