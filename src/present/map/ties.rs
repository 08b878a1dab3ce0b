//! Which lines a map draws between nodes.

use std::collections::BTreeSet;

use crate::analysis::inspect::{Inspection, Relation};
use crate::present::figure::Tie;
use crate::wifi::Network;

/// Beyond this many lines on a floor, they hide each other and the nodes.
const MOST_ON_A_FLOOR: usize = 150;

pub type Ties = Vec<(Tie, [usize; 2])>;

/// A line from each AP to each of its stations.
pub fn links(network: &Network, is_in_range: impl Fn(usize) -> bool) -> Ties {
    let of_bss = |bss: usize| network.stations(bss).map(move |station| [network.ap(bss), station]);
    let tie = |ends: [usize; 2]| (if is_in_range(ends[1]) { Tie::Link } else { Tie::BrokenLink }, ends);
    (0..network.bss_count()).flat_map(of_bss).map(tie).collect()
}

/// The links and the relations, and sentences about what is left out.
pub fn of_inspection(inspection: &Inspection, floors: &[i64]) -> (Ties, Vec<String>) {
    let (network, pairs) = (&inspection.network, &inspection.pairs);
    let ends_of = |relation| pairs.listed(relation).iter().map(|pair| [pair.node, pair.other]);
    let (deferring, unordered) =
        (BTreeSet::from_iter(ends_of(Relation::Defers)), |[a, b]: [usize; 2]| [a.min(b), a.max(b)]);
    let of_deferring = deferring.iter().map(|&[node, other]| match deferring.contains(&[other, node]) {
        true => (Tie::BothDefer, unordered([node, other])),
        false => (Tie::OneDefers, [node, other]),
    });
    let of_hidden = ends_of(Relation::Hidden).map(|ends| (Tie::Hidden, unordered(ends)));
    let of_exposed = ends_of(Relation::Exposed).map(|ends| (Tie::Exposed, unordered(ends)));
    let mut ties = BTreeSet::from_iter(of_deferring.chain(of_hidden).chain(of_exposed));

    let (mut notes, all) = (Vec::new(), ties.len());
    ties.retain(|&(_, [a, b])| floors[a] == floors[b]);
    notes.extend((ties.len() < all).then(|| "Pairs on different floors are not drawn.".to_string()));
    let most = MOST_ON_A_FLOOR * BTreeSet::from_iter(floors).len();
    let is_cut = Relation::ALL.into_iter().any(|relation| pairs.listed(relation).len() < pairs.count(relation));
    if ties.len() > most || is_cut {
        ties.retain(|(_, ends)| ends.iter().all(|&node| node == network.ap(network.owner(node))));
        if ties.len() > most || is_cut {
            ties.clear();
        }
        let drawn = if ties.is_empty() { "none is" } else { "only those of two APs are" };
        notes.push(format!(
            "The deferring, hidden and exposed pairs are too many to draw, so {drawn}; `sim inspect` lists them."
        ));
    }
    let broken = inspection.links.iter().filter(|link| !link.downlink.is_in_range).map(|link| link.station);
    let broken = BTreeSet::from_iter(broken);
    (links(network, |station| !broken.contains(&station)).into_iter().chain(ties).collect(), notes)
}
