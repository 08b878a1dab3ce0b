//! Where a map puts each node: on its floor and at its position, or in a diagram if the losses are a matrix.

use std::collections::BTreeSet;
use std::f64::consts::{PI, TAU};

use super::ties::Ties;
use crate::base::error::{Result, refuse};
use crate::base::limits;
use crate::present::figure::{Floor, FloorPlan, Paint, Spot};
use crate::scenario::settings::PathLoss;
use crate::scenario::{Bss, Deployment, Point};
use crate::wifi::Network;

pub struct Ground<'a> {
    network: &'a Network,
    /// The place of each node on the map.
    points: Vec<Point>,
    pub floors: Vec<i64>,
}

pub fn check_size(deployment: &Deployment) -> Result<()> {
    let nodes: usize = deployment.bss.iter().map(Bss::node_count).sum();
    if nodes > limits::MAP_NODES {
        refuse!(
            "{nodes} nodes are over the limit of {} that a map can show; draw a part of the layout",
            limits::MAP_NODES
        );
    }
    Ok(())
}

impl<'a> Ground<'a> {
    pub fn new(network: &'a Network) -> Result<Ground<'a>> {
        check_size(&network.deployment)?;
        let (shared, nodes) = (&network.deployment.shared, 0..network.node_count());
        let point =
            |node| if shared.has_geometry() { network.seen_from_above(node) } else { in_diagram(network, node) };
        let floor = |node| match shared.path_loss {
            PathLoss::Tgax { floor_height_m, .. } => (network.position(node)[2] / floor_height_m).floor() as i64,
            _ => 0,
        };
        Ok(Ground { network, points: nodes.clone().map(point).collect(), floors: nodes.map(floor).collect() })
    }

    /// A plan without a title or a legend. A tie between two floors is left out.
    pub fn plan(&self, paint: impl Fn(usize) -> Paint, mut ties: Ties, mut notes: Vec<String>) -> FloorPlan {
        let (network, numbers) = (self.network, BTreeSet::from_iter(self.floors.iter().copied()));
        let shared = &network.deployment.shared;
        ties.sort_unstable();
        let floor = |&number: &i64| {
            let spot = |node: usize| {
                let is_ap = node == network.ap(network.owner(node));
                Spot { at: self.points[node], is_ap, label: network.node_name(node), paint: paint(node) }
            };
            let within = ties.iter().filter(|(_, ends)| ends.iter().all(|&end| self.floors[end] == number));
            Floor {
                title: if numbers.len() > 1 { format!("floor {number}") } else { String::new() },
                spots: (0..network.node_count()).filter(|&node| self.floors[node] == number).map(spot).collect(),
                ties: within.map(|&(tie, ends)| (tie, ends.map(|end| self.points[end]))).collect(),
            }
        };
        if numbers.len() > limits::MAP_FLOORS {
            notes.insert(0, format!("Shown: the lowest {} of {} floors.", limits::MAP_FLOORS, numbers.len()));
        }
        if !shared.has_geometry() {
            notes.insert(0, "The losses are a matrix, so the places mean nothing.".into());
        }
        FloorPlan {
            title: String::new(),
            note: notes.join(" "),
            floors: numbers.iter().take(limits::MAP_FLOORS).map(floor).collect(),
            columns: None,
            walls: shared.walls.clone(),
            keys: Vec::new(),
            value: None,
            is_to_scale: shared.has_geometry(),
        }
    }
}

/// The APs stand in a ring, each with its stations on an arc outside it.
fn in_diagram(network: &Network, node: usize) -> Point {
    let (bss, count) = (network.owner(node), network.bss_count() as f64);
    let (stations, angle) = (network.stations(bss), PI - TAU * bss as f64 / count);
    let (radius, angle) = match stations.contains(&node) {
        true => {
            let (share, arc) =
                (((node - stations.start) as f64 + 0.5) / stations.len() as f64, if count > 1.0 { 0.7 } else { 1.0 });
            (1.5, angle - TAU / count * arc * (share - 0.5))
        }
        false => (if count > 1.0 { 1.0 } else { 0.0 }, angle),
    };
    [radius * libm::cos(angle), radius * libm::sin(angle)]
}
