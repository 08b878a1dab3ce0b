//! The nodes and flows of a deployment, numbered, and the gain between any two nodes.

use std::ops::Range;
use std::sync::Arc;

use super::flows::{FlowSpec, Flows};
use super::propagation::shadowing::Shadowing;
use super::propagation::{path_loss, walls};
use crate::base::units::Db;
use crate::scenario::settings::Settings;
use crate::scenario::timing::Timing;
use crate::scenario::{Bss, Deployment, Point, Position, Profile, distance_m};
use crate::wifi::phy::{Blocks, Channels};

/// Nodes are numbered BSS by BSS, each AP before its stations.
pub struct Network {
    pub deployment: Deployment,
    pub flows: Flows,
    /// The AP of each BSS, and then the number of nodes.
    first_node: Vec<usize>,
    positions: Vec<Position>,
    owners: Vec<usize>,
    /// The channels of each BSS at each width.
    blocks: Vec<Blocks>,
    antenna_gains: Vec<Db>,
    pub(super) shadowing: Shadowing,
}

/// What a loss is made of.
#[derive(Clone, Copy)]
pub struct LossTerms {
    /// The loss by the model over the distance, or from the matrix.
    pub path: Db,
    pub floors: Db,
    pub walls: Db,
    pub shadowing: Db,
    /// The gains of the two antennas, as a loss.
    pub antennas: Db,
}

impl LossTerms {
    pub fn total(&self) -> Db {
        Db((self.path.0 + self.floors.0 + self.walls.0 + self.shadowing.0 + self.antennas.0).max(0.0))
    }
}

impl Network {
    pub fn new(deployment: Deployment) -> Network {
        let (mut first_node, mut positions, mut owners) = (vec![0], Vec::new(), Vec::new());
        for (index, bss) in deployment.bss.iter().enumerate() {
            positions.extend(bss.positions());
            owners.resize(positions.len(), index);
            first_node.push(positions.len());
        }
        let (flows, shadowing) = (Flows::new(&deployment, &first_node), Shadowing::new(&deployment));
        let blocks = deployment.bss.iter().map(Bss::blocks).collect();
        let profiles = deployment.bss.iter().flat_map(|bss| (0..bss.node_count()).map(|node| bss.node_profile(node)));
        let antenna_gains = profiles.map(|profile| profile.settings.radio.antenna_gain_dbi).collect();
        Network { flows, deployment, first_node, positions, owners, blocks, antenna_gains, shadowing }
    }

    pub fn bss_count(&self) -> usize {
        self.deployment.bss.len()
    }

    pub fn node_count(&self) -> usize {
        self.positions.len()
    }

    pub fn name(&self, bss: usize) -> &str {
        &self.deployment.bss[bss].name
    }

    /// A node's name, such as `A` for an AP, and `A.1` for its first station.
    pub fn node_name(&self, node: usize) -> String {
        let bss = self.owner(node);
        self.deployment.bss[bss].node_name(node - self.ap(bss))
    }

    pub fn settings(&self, bss: usize) -> &Settings {
        self.deployment.bss[bss].settings()
    }

    pub fn profile(&self, node: usize) -> &Arc<Profile> {
        self.deployment.bss[self.owner(node)].node_profile(node - self.ap(self.owner(node)))
    }

    pub fn node_settings(&self, node: usize) -> &Settings {
        &self.profile(node).settings
    }

    pub fn timing(&self) -> &Timing {
        &self.deployment.shared.timing
    }

    pub fn ap(&self, bss: usize) -> usize {
        self.first_node[bss]
    }

    pub fn nodes(&self, bss: usize) -> Range<usize> {
        self.first_node[bss]..self.first_node[bss + 1]
    }

    pub fn stations(&self, bss: usize) -> Range<usize> {
        self.first_node[bss] + 1..self.first_node[bss + 1]
    }

    /// The node of a flow's station, which sends in the uplink and receives in the downlink.
    pub fn station_of(&self, flow: &FlowSpec) -> usize {
        self.ap(flow.bss) + flow.station
    }

    /// The BSS that a node belongs to.
    pub fn owner(&self, node: usize) -> usize {
        self.owners[node]
    }

    #[inline]
    pub fn blocks(&self, bss: usize) -> &Blocks {
        &self.blocks[bss]
    }

    /// Either all BSSs have a primary channel, or none has.
    pub fn has_primary_channels(&self) -> bool {
        self.deployment.bss[0].primary.is_some()
    }

    /// All the channels that a node listens on.
    pub fn channels_of(&self, node: usize) -> Channels {
        self.blocks(self.owner(node)).of(self.node_settings(node).radio.bandwidth_mhz)
    }

    pub fn have_channel_in_common(&self, bss: usize, other: usize) -> bool {
        self.deployment.bss[bss].channel == self.deployment.bss[other].channel
            && self.blocks[bss].whole().meets(self.blocks[other].whole())
    }

    pub fn distance_m(&self, a: usize, b: usize) -> f64 {
        distance_m(self.positions[a], self.positions[b])
    }

    pub fn position(&self, node: usize) -> Position {
        self.positions[node]
    }

    pub fn seen_from_above(&self, node: usize) -> Point {
        [self.positions[node][0], self.positions[node][1]]
    }

    /// The loss between two nodes of one channel. It is symmetric, so it uses their mean frequency.
    pub fn loss(&self, a: usize, b: usize) -> Db {
        self.loss_terms(a, b).total()
    }

    pub fn loss_terms(&self, a: usize, b: usize) -> LossTerms {
        let walls = walls::loss(&self.deployment.shared.walls, self.seen_from_above(a), self.seen_from_above(b));
        self.loss_terms_behind(walls, a, b)
    }

    /// The terms of a loss whose walls have been added up already.
    pub(super) fn loss_terms_behind(&self, walls: Db, a: usize, b: usize) -> LossTerms {
        let (shared, model) = (&self.deployment.shared, &self.deployment.shared.path_loss);
        let path = shared.links.get(&(a.min(b), a.max(b))).copied().unwrap_or_else(|| {
            let frequency_ghz = |node| self.settings(self.owner(node)).radio.frequency_ghz;
            path_loss::loss(model, self.distance_m(a, b), (frequency_ghz(a) + frequency_ghz(b)) / 2.0)
        });
        let floors = path_loss::through_floors(model, [a, b].map(|node| self.positions[node][2]));
        LossTerms { path, floors, walls, shadowing: self.shadowing.between(a, b), antennas: self.antenna_loss(a, b) }
    }

    /// The gains of two nodes' antennas, as a loss.
    pub fn antenna_loss(&self, a: usize, b: usize) -> Db {
        Db(0.0 - self.antenna_gains[a].0 - self.antenna_gains[b].0)
    }

    /// Received over transmitted power between two nodes of one channel.
    pub fn gain(&self, a: usize, b: usize) -> f64 {
        Db(-self.loss(a, b).0).ratio()
    }

    /// The BSSs of each channel, or of each run of channels that their blocks join, by rising number.
    pub fn channels(&self) -> Vec<Vec<usize>> {
        let mut by_channel = std::collections::BTreeMap::<u64, Vec<usize>>::new();
        for (index, bss) in self.deployment.bss.iter().enumerate() {
            by_channel.entry(bss.channel).or_default().push(index);
        }
        by_channel.into_values().collect()
    }

    /// Derives something from each node's settings, once for a run of nodes that share them.
    pub fn per_node<T>(&self, derive: impl Fn(&Settings) -> T) -> Vec<Arc<T>> {
        let nodes = Vec::from_iter(0..self.node_count());
        let runs = nodes.chunk_by(|&a, &b| Arc::ptr_eq(self.profile(a), self.profile(b)));
        runs.flat_map(|run| std::iter::repeat_n(Arc::new(derive(self.node_settings(run[0]))), run.len())).collect()
    }
}
