//! Which BSSs can affect which, found through a spatial grid in time linear in their number.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::network::Network;
use super::propagation::panorama::Panorama;
use super::propagation::path_loss;
use crate::base::error::{Result, refuse};
use crate::base::limits;
use crate::base::units::Db;

/// Which links an engine keeps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reach {
    /// Every link within a channel is kept.
    Exact,
    /// A link is kept if, at full power, it arrives at most 30 dB under the noise.
    Audible,
}

const INAUDIBLE_UNDER_NOISE: Db = Db(30.0);

pub struct Neighbours {
    /// For each BSS the others that it may reach, in rising order. The relation is symmetric.
    pub of: Vec<Vec<usize>>,
    /// Links with a greater loss are dropped.
    most_loss: Db,
    range_m: f64,
    /// Where there are walls, the gain of each link that is kept: at one of its two nodes, by the rising number of the
    /// other. Without walls a gain is quicker to work out again than to look up.
    gains: Vec<Vec<(usize, f64)>>,
}

fn most_audible_loss(network: &Network) -> Db {
    let radios = || (0..network.node_count()).map(|node| &network.node_settings(node).radio);
    let least_spread = radios().map(|radio| radio.spread(radio.narrowest_mhz())).fold(f64::MAX, f64::min);
    let loudest_dbm =
        radios().map(|radio| radio.tx_power_dbm.0).fold(f64::MIN, f64::max) - Db::from_ratio(least_spread).0;
    let faintest_dbm = radios()
        .map(|radio| {
            radio.sensed_noise().0.min(radio.cca_dbm.0).min(radio.secondary_cca_dbm.map_or(f64::MAX, |cca| cca.0))
        })
        .fold(f64::MAX, f64::min);
    Db(loudest_dbm - faintest_dbm + INAUDIBLE_UNDER_NOISE.0)
}

impl Neighbours {
    pub fn find(network: &Network, reach: Reach) -> Result<Neighbours> {
        let radios = || (0..network.node_count()).map(|node| &network.node_settings(node).radio);
        let lowest_ghz = radios().map(|radio| radio.frequency_ghz).fold(f64::MAX, f64::min);
        let most_loss = match reach {
            Reach::Exact => Db(f64::INFINITY),
            Reach::Audible => most_audible_loss(network),
        };
        let (model, walls) = (&network.deployment.shared.path_loss, &network.deployment.shared.walls);
        let best_antenna_db = radios().map(|radio| radio.antenna_gain_dbi.0).fold(0.0, f64::max);
        let most_by_path = Db(most_loss.0 + network.shadowing.most().0 + 2.0 * best_antenna_db);
        let spare = |distance_m| Db(most_by_path.0 - path_loss::loss(model, distance_m, lowest_ghz).0);
        let mut neighbours = Neighbours {
            of: vec![Vec::new(); network.bss_count()],
            most_loss,
            range_m: path_loss::range_m(model, most_by_path, lowest_ghz),
            gains: vec![Vec::new(); if walls.is_empty() { 0 } else { network.node_count() }],
        };
        if spare(0.0).0 >= 0.0 {
            neighbours.add_near(
                network,
                (!walls.is_empty()).then(|| {
                    Panorama::new(walls, (0..network.node_count()).map(|node| network.seen_from_above(node)), spare)
                }),
            )?;
        }
        neighbours.add_listed(network);
        for list in &mut neighbours.of {
            list.sort_unstable();
            list.dedup();
        }
        Neighbours::check_links((0..network.bss_count()).map(|bss| neighbours.links_from(network, bss)).sum())?;
        Ok(neighbours)
    }

    /// Whether it still has every audible link, now that the powers or the thresholds of the network have changed.
    pub fn covers(&self, network: &Network) -> bool {
        most_audible_loss(network) <= self.most_loss
    }

    /// The gain of a link, or 0 if it is dropped. The link between a station and its AP never is.
    pub fn gain(&self, network: &Network, a: usize, b: usize) -> f64 {
        let inside = network.owner(a) == network.owner(b);
        let ap = network.ap(network.owner(a));
        let is_of_flow = inside && a.min(b) == ap;
        if !self.gains.is_empty() && !is_of_flow {
            let listed = |at: usize, other: usize| {
                Some(self.gains[at][self.gains[at].binary_search_by_key(&other, |link| link.0).ok()?].1)
            };
            return listed(a.min(b), a.max(b)).or_else(|| listed(a.max(b), a.min(b))).unwrap_or(0.0);
        }
        if !inside && network.deployment.shared.links.is_empty() && network.distance_m(a, b) > self.range_m {
            return 0.0;
        }
        let loss = network.loss(a, b);
        if inside || loss <= self.most_loss { Db(-loss.0).ratio() } else { 0.0 }
    }

    /// A BSS and those that it may reach, in rising order.
    pub fn with_own(&self, bss: usize) -> impl Iterator<Item = usize> {
        let (before, after) = self.of[bss].split_at(self.of[bss].partition_point(|&other| other < bss));
        before.iter().copied().chain([bss]).chain(after.iter().copied())
    }

    pub fn check_links(links: usize) -> Result<()> {
        if links > limits::LINKS {
            refuse!(
                "the links between nodes in range of each other are over the limit of {}; \
                 use fewer nodes, spread them out, or put them on several channels",
                limits::LINKS
            );
        }
        Ok(())
    }

    /// The sets of BSSs that reach each other, directly or through others.
    pub fn connected_groups(&self) -> Vec<Vec<usize>> {
        let (mut groups, mut is_placed) = (Vec::new(), vec![false; self.of.len()]);
        for first in 0..self.of.len() {
            let (mut group, mut pending) = (Vec::new(), vec![first]);
            while let Some(bss) = pending.pop() {
                if !std::mem::replace(&mut is_placed[bss], true) {
                    group.push(bss);
                    pending.extend(self.of[bss].iter().filter(|&&other| !is_placed[other]));
                }
            }
            groups.extend((!group.is_empty()).then_some(group));
        }
        groups
    }

    fn links_from(&self, network: &Network, bss: usize) -> usize {
        let listeners: usize = self.with_own(bss).map(|other| network.nodes(other).len()).sum();
        network.nodes(bss).len() * listeners
    }

    /// Adds the BSSs whose nodes may be within range of each other.
    fn add_near(&mut self, network: &Network, mut panorama: Option<Panorama>) -> Result<()> {
        let all = &network.deployment.bss;
        let radius_m = |bss| network.stations(bss).map(|s| network.distance_m(network.ap(bss), s)).fold(0.0, f64::max);
        let radii_m: Vec<f64> = (0..all.len()).map(radius_m).collect();
        // Each size of BSS has its own grid, so that one far-flung station does not coarsen everyone's.
        let sizes: Vec<u32> = radii_m.iter().map(|radius_m| libm::log2(1.0 + radius_m / self.range_m) as u32).collect();
        let mut links = 0;
        for size in sizes.iter().copied().collect::<BTreeSet<u32>>() {
            let no_larger = || (0..all.len()).filter(|&bss| sizes[bss] <= size);
            let cell_m = self.range_m + 2.0 * no_larger().map(|bss| radii_m[bss]).fold(0.0, f64::max);
            let cell_of = |bss: usize| all[bss].ap.map(|metres| (metres / cell_m).floor() as i64);
            let mut cells = FxHashMap::<(u64, [i64; 3]), Vec<usize>>::default();
            no_larger().for_each(|bss| cells.entry((all[bss].channel, cell_of(bss))).or_default().push(bss));
            for bss in no_larger().filter(|&bss| sizes[bss] == size) {
                let [x, y, z] = cell_of(bss);
                let around = (0..27).map(|cell| [x + cell % 3 - 1, y + cell / 3 % 3 - 1, z + cell / 9 - 1]);
                // Each pair is found once: by the larger BSS, or by the first of two alike.
                let is_near = |&other: &usize| {
                    let apart_m = || network.distance_m(network.ap(bss), network.ap(other));
                    (other > bss || sizes[other] < size)
                        && network.have_channel_in_common(bss, other)
                        && apart_m() <= self.range_m + (radii_m[bss] + radii_m[other])
                };
                let in_cells = around.filter_map(|cell| cells.get(&(all[bss].channel, cell))).flatten();
                let mut near = Vec::from_iter(in_cells.copied().filter(is_near));
                if let Some(panorama) = &mut panorama {
                    self.keep_audible(network, panorama, bss, &mut near);
                }
                let listeners: usize = near.iter().map(|&other| network.nodes(other).len()).sum();
                links += network.nodes(bss).len() * (network.nodes(bss).len() + 2 * listeners);
                Neighbours::check_links(links)?;
                near.iter().for_each(|&other| self.of[other].push(bss));
                self.of[bss].append(&mut near);
            }
        }
        Ok(())
    }

    /// Notes the gains within a BSS and to some others, and keeps those that it reaches through the walls.
    fn keep_audible(&mut self, network: &Network, panorama: &mut Panorama, bss: usize, others: &mut Vec<usize>) {
        let mut is_reached = vec![false; others.len()];
        for node in network.nodes(bss) {
            panorama.look_from(network.seen_from_above(node));
            let link = |to: usize| {
                let loss = network.loss_terms_behind(panorama.loss_to(network.seen_from_above(to))?, node, to).total();
                (loss <= self.most_loss).then(|| (to, Db(-loss.0).ratio()))
            };
            let mut links = Vec::from_iter((node + 1..network.nodes(bss).end).filter_map(link));
            for (&other, is_reached) in others.iter().zip(&mut is_reached) {
                let before = links.len();
                links.extend(network.nodes(other).filter_map(link));
                *is_reached |= links.len() > before;
            }
            links.sort_unstable_by_key(|link| link.0);
            links.shrink_to_fit();
            self.gains[node] = links;
        }
        let mut is_reached = is_reached.into_iter();
        others.retain(|_| is_reached.next() == Some(true));
    }

    /// Adds the BSSs that a matrix links.
    fn add_listed(&mut self, network: &Network) {
        for &(a, b) in network.deployment.shared.links.keys() {
            let loss = network.loss(a, b);
            let (a, b) = (network.owner(a), network.owner(b));
            if a != b && network.have_channel_in_common(a, b) && loss <= self.most_loss {
                self.of[a].push(b);
                self.of[b].push(a);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;
    use serde_json::json;

    use super::*;
    use crate::base::random::Seed;
    use crate::scenario::Scenario;

    #[test]
    fn the_grids_miss_no_link_between_bsss_of_any_size_and_height() {
        let mut stream = Seed::new(1).stream();
        let bss = (0..300).map(|index| {
            let ap = [(); 3].map(|()| stream.random_range(-100.0..100.0));
            let reach_m = [1.0, 1.0, 40.0, 150.0][index % 4];
            json!({"ap": ap, "stations": [ap.map(|metres: f64| metres + stream.random_range(-reach_m..reach_m))]})
        });
        let scenario = Scenario::parse(&json!({"bss": bss.collect::<Vec<_>>()}).to_string()).unwrap();
        let network = Network::new(scenario.deploy(1, 0));
        let near = Neighbours::find(&network, Reach::Audible).unwrap();
        let pairs = (0..600).flat_map(|a| (0..600).map(move |b| (a, b)));
        let audible = pairs.filter(|&(a, b)| network.owner(a) != network.owner(b) && near.gain(&network, a, b) > 0.0);
        let found: Vec<bool> = audible.map(|(a, b)| near.of[network.owner(a)].contains(&network.owner(b))).collect();
        assert!(found.len() > 100 && !found.contains(&false));
    }

    #[test]
    fn walls_and_shadowing_drop_exactly_the_links_that_are_too_weak() {
        let building = r#"{"building": {"kind": "residential", "floors": 3, "channels": 1, "stations_per_bss": 2}}"#;
        let network = Network::new(Scenario::parse(building).unwrap().deploy(1, 0));
        let near = Neighbours::find(&network, Reach::Audible).unwrap();
        for (a, b) in (0..180).flat_map(|a| (0..180).map(move |b| (a, b))).filter(|(a, b)| a != b) {
            let is_kept = network.loss(a, b) <= near.most_loss;
            assert_eq!(near.gain(&network, a, b), if is_kept { network.gain(a, b) } else { 0.0 });
            assert!(!is_kept || near.with_own(network.owner(a)).any(|bss| bss == network.owner(b)));
        }
        assert!(near.of.iter().any(|others| others.len() < 50));
    }
}
