//! The names of states, in the paper's notation.

use super::{Chain, Entry, Group, Transition};
use crate::scenario::traffic::{Category, Direction};
use crate::wifi::FlowSpec;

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

    /// The BSS, or its station if it has several, with `↑` for uplink and any category but best effort. Then its
    /// width in MHz if it could have another, and `♠` for an SR TXOP or `♦` for an adapted power.
    pub fn entry_label(&self, group: &Group, state: &[Entry], position: usize) -> String {
        let (entry, flow) = (state[position], self.flow(state[position].flow()));
        let mut label = self.flow_label(flow, self.network.stations(flow.bss).len() > 1);
        if self.rules[entry.flow()].narrower.is_some() {
            label += &format!("[{}]", entry.width_mhz());
        }
        if let (Some(level), Some(reuse)) = (entry.reuse_level, &self.rules[entry.flow()].access.reuse) {
            label.push('♠');
            if group.notation.thresholds {
                label += &format!("({})", reuse.threshold_dbm(level).0);
            }
        } else if self.adapts(state, position) {
            label.push('♦');
        }
        label
    }

    fn flow_label(&self, flow: &FlowSpec, names_station: bool) -> String {
        let station = if names_station { format!(".{}", flow.station) } else { String::new() };
        let arrow = if flow.direction == Direction::Uplink { "↑" } else { "" };
        let category = if flow.category == Category::Be { String::new() } else { format!("/{}", flow.category) };
        format!("{}{station}{arrow}{category}", self.network.name(flow.bss))
    }

    /// The symbol of a transition's rate, and whose it is. `state` is the end of it in which its flow is active.
    pub fn rate_label(&self, group: &Group, state: &[Entry], transition: &Transition) -> (&'static str, String) {
        let flow = self.flow(transition.flow());
        let is_one_of_several = flow.direction == Direction::Uplink && self.network.stations(flow.bss).len() > 1;
        match state.iter().position(|entry| entry.flow() == transition.flow()) {
            Some(position) if !transition.starts() => ("μ", self.entry_label(group, state, position)),
            _ => ("αλ", self.flow_label(flow, is_one_of_several)),
        }
    }

    /// Whether an entry sets its power by some before it.
    pub fn adapts(&self, state: &[Entry], position: usize) -> bool {
        let bss = |entry: &Entry| self.flow(entry.flow()).bss;
        let follows_another_bss = state[..position].iter().any(|earlier| bss(earlier) != bss(&state[position]));
        follows_another_bss && self.rules[state[position].flow()].access.adaptation.is_some()
    }
}
