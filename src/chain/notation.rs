//! How much the names of one channel's states must spell out.

use crate::scenario::traffic::Category;
use crate::wifi::Network;

/// What the labels of a group need in order to differ from each other.
pub struct Notation {
    /// Whether spaces part the entries of a state.
    pub spaced: bool,
    /// Whether SR TXOPs show their threshold in dBm.
    pub thresholds: bool,
}

impl Notation {
    pub fn new(network: &Network, channel: &[usize]) -> Notation {
        let one_station = |&bss: &usize| network.stations(bss).len() == 1;
        let one_letter = |&bss: &usize| network.name(bss).chars().count() == 1;
        let contenders = || channel.iter().flat_map(|&bss| network.flows.contenders_in(bss));
        let all_best_effort = contenders().all(|contender| contender.category == Category::Be);
        // Of two senders, each can talk over the other at one threshold only.
        Notation {
            spaced: !(all_best_effort && channel.iter().all(|bss| one_letter(bss) && one_station(bss))),
            thresholds: contenders().count() > 2,
        }
    }
}
