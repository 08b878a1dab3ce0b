//! Groups of BSSs that cannot affect each other, which therefore run apart.

use std::ops::Range;

use super::ids::{EdcafId, FlowId, Id, Ids, RadioId};
use crate::wifi::Network;

/// Every group has blocks of its own, however few its nodes. Past this many, some are run together.
const MOST_GROUPS: usize = 1024;

/// The members of one group, by their numbers in the network and in rising order. Within the group, each goes
/// by its place in these lists.
pub struct Roster {
    pub bss: Vec<usize>,
    pub nodes: Vec<usize>,
    pub contenders: Vec<usize>,
    pub flows: Vec<usize>,
}

impl Roster {
    /// `groups` are the BSSs that must run together.
    pub fn of_each_group(network: &Network, groups: &[Vec<usize>]) -> Vec<Roster> {
        let together = groups.chunks(groups.len().div_ceil(MOST_GROUPS));
        together.map(|groups| Roster::new(network, groups.concat())).collect()
    }

    fn new(network: &Network, mut bss: Vec<usize>) -> Roster {
        bss.sort_unstable();
        Roster {
            nodes: bss.iter().flat_map(|&bss| network.nodes(bss)).collect(),
            contenders: bss.iter().flat_map(|&bss| network.flows.contenders_of(bss)).collect(),
            flows: bss.iter().flat_map(|&bss| network.flows.flows_of(bss)).collect(),
            bss,
        }
    }

    pub fn bss_number(&self, bss: usize) -> usize {
        place(&self.bss, bss)
    }

    /// The radio of a node of this group.
    pub fn radio(&self, node: usize) -> RadioId {
        RadioId::new(place(&self.nodes, node))
    }

    /// The radio of any node of the network, if that is in this group.
    pub fn radio_of(&self, node: usize) -> Option<RadioId> {
        self.nodes.binary_search(&node).ok().map(RadioId::new)
    }

    pub fn node(&self, radio: RadioId) -> usize {
        self.nodes[radio.index()]
    }

    pub fn contender(&self, edcaf: EdcafId) -> usize {
        self.contenders[edcaf.index()]
    }

    pub fn flow(&self, flow: FlowId) -> usize {
        self.flows[flow.index()]
    }

    pub fn nodes_of(&self, nodes: &Range<usize>) -> Range<usize> {
        places(&self.nodes, nodes)
    }

    pub fn contenders_of(&self, contenders: &Range<usize>) -> Range<usize> {
        places(&self.contenders, contenders)
    }

    pub fn flows_of(&self, flows: &Range<usize>) -> Ids<FlowId> {
        Ids::new(places(&self.flows, flows))
    }
}

fn place(members: &[usize], member: usize) -> usize {
    members.partition_point(|&other| other < member)
}

/// For consecutive numbers within one BSS.
fn places(members: &[usize], numbers: &Range<usize>) -> Range<usize> {
    let first = place(members, numbers.start);
    first..first + numbers.len()
}
