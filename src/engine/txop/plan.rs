//! What the TXOP engine knows before it starts.

use std::sync::Arc;

use crate::access::Rules;
use crate::engine::Fidelity;
use crate::error::Result;
use crate::radio::{NOTICE, Neighbours, Network, Reach};
use crate::scenario::settings::Timing;
use crate::units::Time;

/// Networks up to this size keep every link, so that they face the chain on equal terms.
const EXACT_UP_TO_BSS: usize = 64;

/// The four lower rungs differ in these alone.
#[derive(Clone, Copy)]
pub struct Policy {
    /// A TXOP is one unit of work, not an exponential amount.
    pub fixed_durations: bool,
    /// Backoff counts slots, and an entry is noticed only after a delay.
    pub slotted: bool,
    /// Power and MCS are held, and the first RTS duration decides whether a TXOP fails.
    pub held_power: bool,
}

impl Policy {
    pub fn notice_delay(self) -> Time {
        if self.slotted { NOTICE } else { Time::ZERO }
    }
}

pub struct Plan {
    pub policy: Policy,
    pub timing: Timing,
    pub cells: Vec<CellPlan>,
}

pub struct CellPlan {
    pub name: String,
    pub rules: Arc<Rules>,
    pub alpha: f64,
    pub cw: u32,
    pub rts_cts: bool,
    pub neighbours: Vec<Neighbour>,
    /// From the AP to each of its stations.
    pub own_gains: Vec<f64>,
    /// Between each station and the AP of each neighbour, station by station.
    station_gains: Vec<f64>,
}

pub struct Neighbour {
    pub bss: usize,
    /// Our own place among its neighbours.
    pub back: usize,
    pub ap_gain: f64,
}

impl CellPlan {
    /// The gains between one station and the AP of each neighbour.
    #[inline]
    pub fn station_gains(&self, station: usize) -> &[f64] {
        &self.station_gains[station * self.neighbours.len()..][..self.neighbours.len()]
    }
}

impl Plan {
    pub fn new(network: &Network, fidelity: Fidelity) -> Result<Plan> {
        let reach = if network.bss_count() <= EXACT_UP_TO_BSS { Reach::Exact } else { Reach::Audible };
        let near = Neighbours::find(network, reach)?;
        let alphas = crate::ctmc::alphas(network)?;
        let rules = network.per_bss(|settings| Rules::new(settings, network.timing()));
        let cell = |(bss, rules): (usize, Arc<Rules>)| {
            let to_ap = |node: usize, other: usize| near.gain(network, node, network.ap(other));
            let neighbour = |&other: &usize| Neighbour {
                bss: other,
                back: near.of[other].partition_point(|&listed| listed < bss),
                ap_gain: to_ap(network.ap(bss), other),
            };
            let to_neighbours = |station| near.of[bss].iter().map(move |&other| to_ap(station, other));
            CellPlan {
                name: network.name(bss).into(),
                rules,
                alpha: alphas[bss],
                cw: network.settings(bss).mac.cw_min,
                rts_cts: network.settings(bss).mac.rts_cts,
                neighbours: near.of[bss].iter().map(neighbour).collect(),
                own_gains: network.stations(bss).map(|station| to_ap(station, bss)).collect(),
                station_gains: network.stations(bss).flat_map(to_neighbours).collect(),
            }
        };
        let policy = Policy {
            fixed_durations: fidelity >= Fidelity::FixedDurations,
            slotted: fidelity >= Fidelity::Slotted,
            held_power: fidelity >= Fidelity::HeldPower,
        };
        Ok(Plan { policy, timing: *network.timing(), cells: rules.into_iter().enumerate().map(cell).collect() })
    }
}
