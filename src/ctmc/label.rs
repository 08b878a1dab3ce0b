//! The names of states, in the paper's notation.

use super::{Chain, Entry, Group};
use crate::radio::Network;

impl Chain {
    /// A state's entries in start order: `∅`, `A`, `AB♠`. Spaces part them unless each is one letter.
    pub fn label(&self, group: &Group, index: usize) -> String {
        let state = group.state(index);
        if state.is_empty() {
            return "∅".to_string();
        }
        let entries: Vec<String> = (0..state.len()).map(|position| self.entry_label(group, state, position)).collect();
        entries.join(if group.notation.spaced { " " } else { "" })
    }

    /// The BSS, or its station if it has several, then `♠` for an SR TXOP or `♦` for an adapted power.
    pub fn entry_label(&self, group: &Group, state: &[Entry], position: usize) -> String {
        let entry = state[position];
        let mut label = self.name(entry.bss()).to_string();
        if self.network.stations(entry.bss()).len() > 1 {
            label += &format!(".{}", entry.station());
        }
        if let (Some(level), Some(reuse)) = (entry.reuse_level, &self.rules[entry.bss()].access.reuse) {
            label.push('♠');
            if group.notation.thresholds {
                label += &format!("({})", reuse.threshold_dbm(level).0);
            }
        } else if self.adapts(state, position) {
            label.push('♦');
        }
        label
    }

    /// Whether an entry sets its power by those before it.
    pub fn adapts(&self, state: &[Entry], position: usize) -> bool {
        position > 0 && self.rules[state[position].bss()].access.adaptation.is_some()
    }

    pub fn name(&self, bss: usize) -> &str {
        self.network.name(bss)
    }
}

/// What the labels of a group need in order to differ from each other.
pub struct Notation {
    spaced: bool,
    /// Whether SR TXOPs show their threshold in dBm.
    thresholds: bool,
}

impl Notation {
    pub fn new(network: &Network, channel: &[usize]) -> Notation {
        let one_station = |&bss: &usize| network.stations(bss).len() == 1;
        let one_letter = |&bss: &usize| network.name(bss).chars().count() == 1;
        // Of two BSSs, each can talk over the other at one threshold only.
        Notation {
            spaced: !channel.iter().all(|bss| one_letter(bss) && one_station(bss)),
            thresholds: channel.len() > 2,
        }
    }
}
