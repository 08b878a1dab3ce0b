//! How two senders bear on each other, when both use their full power and width, and no third node sends.

use crate::base::error::Result;
use crate::base::limits;
use crate::base::units::{Db, Dbm, Milliwatts};
use crate::control::{Access, Rules};
use crate::wifi::phy::Channels;
use crate::wifi::{Neighbours, Network, Reach};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Relation {
    /// The node does not start while the other sends.
    Defers,
    /// The two may send at once, and the other's frames then spoil the node's.
    Hidden,
    /// The node defers to the other, although the frames of both would get through.
    Exposed,
}

impl Relation {
    pub const ALL: [Relation; 3] = [Relation::Defers, Relation::Hidden, Relation::Exposed];

    pub fn name(self) -> &'static str {
        ["defers", "hidden", "exposed"][self as usize]
    }
}

#[derive(Clone, Copy)]
pub struct Pair {
    pub node: usize,
    pub other: usize,
    /// What the node senses of the other, unless that is too weak to count at all.
    pub sensed: Option<Dbm>,
    /// The one of the node's links that the other leaves the least to spare, if any of them works.
    pub worst: Option<Overlap>,
}

#[derive(Clone, Copy)]
pub struct Overlap {
    pub receiver: usize,
    /// The two SINRs are ratios. The first is 0 if the receiver is the one that sends.
    sinr: f64,
    needed_sinr: f64,
}

impl Overlap {
    fn is_spoilt(&self) -> bool {
        self.sinr < self.needed_sinr
    }

    pub fn sinr(&self) -> Option<Db> {
        (self.sinr > 0.0).then(|| Db::from_ratio(self.sinr))
    }

    pub fn needed_sinr(&self) -> Db {
        Db::from_ratio(self.needed_sinr)
    }
}

/// The pairs that are listed, and the count of all, for each relation.
#[derive(Default)]
pub struct Pairs {
    listed: [Vec<Pair>; 3],
    counts: [usize; 3],
}

/// A link in the direction of some traffic, at the MCS that it has in silence.
struct Served {
    receiver: usize,
    channels: Channels,
    signal: Milliwatts,
    noise: Milliwatts,
    needed_sinr: f64,
    /// In silence.
    works: bool,
}

/// By node, the links on which it sends.
fn served_links(network: &Network) -> Vec<Vec<Served>> {
    let mut served = Vec::from_iter((0..network.node_count()).map(|_| Vec::<Served>::new()));
    let (flows, rules) = (&network.flows, Rules::of_each_flow(network));
    for flow in flows.contenders.iter().flat_map(|contender| flows.live_flows(contender)) {
        let (spec, rules) = (&flows.specs[flow], &rules[flow]);
        let gain = network.gain(spec.sender, spec.receiver);
        let channels = network.blocks(spec.bss).of(rules.width_mhz);
        let (signal, rate, noise) = (rules.access.full_power * gain, rules.rate_in_silence(gain), rules.noise);
        let (needed_sinr, works) = (rate.needed_sinr, rate.is_decoded(signal, signal / noise));
        served[spec.sender].push(Served { receiver: spec.receiver, channels, signal, noise, needed_sinr, works });
    }
    served
}

impl Pairs {
    pub(super) fn find(network: &Network) -> Result<Pairs> {
        let (near, access) = (Neighbours::find(network, Reach::Audible)?, network.per_node(Access::new));
        let served = served_links(network);
        let widest = Vec::from_iter(
            served.iter().map(|links| links.iter().fold(Channels::NONE, |all, link| all | link.channels)),
        );
        let heard = |from: usize, at: usize, channels: Channels| {
            let narrowing = f64::from(network.channels_of(from).count()) / f64::from(widest[from].count());
            let is_on_them = widest[from].meets(channels);
            if is_on_them {
                access[from].full_power * narrowing * near.gain(network, from, at)
            } else {
                Milliwatts::ZERO
            }
        };
        let on_primary = |from: usize, at: usize| heard(from, at, network.blocks(network.owner(at)).primary());
        let defers = |node: usize, to: usize| {
            let (own, sensed) = (&access[node], access[node].sense([on_primary(to, node)].into_iter()));
            sensed >= if network.owner(node) == network.owner(to) { own.own_busy_from } else { own.busy_from }
        };
        // A node that finds a secondary channel busy keeps off it.
        let avoids = |node: usize, other: usize| {
            let secondaries = widest[node] - network.blocks(network.owner(node)).primary();
            let (own, signal) = (&access[node], heard(other, node, secondaries));
            let can_narrow = !widest[other].meets(widest[node] - secondaries);
            defers(node, other)
                || (can_narrow && !own.finds_idle([signal].into_iter(), own.secondary_threshold_at(None)))
        };
        let worst_overlap = |node: usize, other: usize| {
            let overlap = |&Served { receiver, channels, signal, noise, needed_sinr, .. }: &Served| {
                let sinr = if receiver == other { 0.0 } else { signal / (noise + heard(other, receiver, channels)) };
                Overlap { receiver, sinr, needed_sinr }
            };
            let spare = |overlap: &Overlap| overlap.sinr / overlap.needed_sinr;
            // No neighbour is to blame for a link that fails in silence.
            let all = served[node].iter().filter(|link| link.works).map(overlap);
            all.min_by(|a, b| spare(a).total_cmp(&spare(b)))
        };
        let mut pairs = Pairs::default();
        let senders = |bss: usize| network.nodes(bss).filter(|&node| !served[node].is_empty());
        for node in (0..network.bss_count()).flat_map(senders) {
            for other in near.with_own(network.owner(node)).flat_map(senders).filter(|&other| other != node) {
                let (waits, worst) = (defers(node, other), worst_overlap(node, other));
                let is_spoilt = worst.map(|worst| worst.is_spoilt());
                let is_hidden = is_spoilt == Some(true) && !(avoids(node, other) && avoids(other, node));
                let is_exposed = waits
                    && is_spoilt == Some(false)
                    && network.owner(node) != network.owner(other)
                    && worst_overlap(other, node).is_some_and(|theirs| !theirs.is_spoilt());
                let sensed = || {
                    Some(heard(other, node, widest[node]))
                        .filter(|&power| power > Milliwatts::ZERO)
                        .map(Milliwatts::dbm)
                };
                for (relation, holds) in Relation::ALL.into_iter().zip([waits, is_hidden, is_exposed]) {
                    if holds {
                        pairs.add(relation, || Pair { node, other, sensed: sensed(), worst });
                    }
                }
            }
        }
        Ok(pairs)
    }

    fn add(&mut self, relation: Relation, pair: impl FnOnce() -> Pair) {
        self.counts[relation as usize] += 1;
        if self.count(relation) <= limits::LISTED_PAIRS {
            self.listed[relation as usize].push(pair());
        }
    }

    /// The pairs of one relation, by node and then by the other node.
    pub fn listed(&self, relation: Relation) -> &[Pair] {
        &self.listed[relation as usize]
    }

    pub fn count(&self, relation: Relation) -> usize {
        self.counts[relation as usize]
    }
}
