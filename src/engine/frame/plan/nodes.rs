//! The nodes of a group, as the medium needs to know them.

use super::Planner;
use crate::base::units::{Milliwatts, Time};
use crate::engine::frame::ids::Id;
use crate::engine::frame::medium::{LaneRange, Node};
use crate::engine::frame::roster::Roster;
use crate::scenario::settings::{Decoding, SecondaryIdle};
use crate::wifi::control_sinr;

impl Planner<'_> {
    /// A PIFS is a SIFS and a slot (10.3.2.3.4).
    pub(super) fn secondary_idle(&self, node: usize) -> Time {
        match self.network.node_settings(node).mac.secondary_idle {
            SecondaryIdle::Instant => Time::ZERO,
            SecondaryIdle::Pifs => self.network.timing().sifs + self.network.timing().slot,
        }
    }

    pub(super) fn nodes(&self, roster: &Roster) -> Vec<Node> {
        let mut nodes = Vec::from_iter(roster.nodes.iter().map(|&node| self.node(node, roster)));
        for (flow, rules) in roster.flows.iter().map(|&flow| (&self.network.flows.specs[flow], &self.rules[flow])) {
            let sender = &mut nodes[roster.radio(flow.sender).index()];
            sender.contends = true;
            sender.records = self.needs[flow.sender].records;
            let has_policy = self.network.node_settings(flow.sender).policy.is_some();
            sender.remembers_ignored = has_policy || self.needs[flow.sender].remembers_ignored;
            if sender.records && !sender.is_tunable {
                sender.heard_from = self.network.node_settings(flow.sender).radio.sensed_noise().threshold();
            }
            for rules in rules.widths() {
                // A policy may choose any lower power.
                let least = if self.is_tunable[flow.bss] { Milliwatts::ZERO } else { rules.access.least_power };
                let of_sender = [least, rules.access.full_power];
                let of_receiver = of_sender.map(|power| rules.answer_power(power));
                for (end, [least, most]) in [(flow.sender, of_sender), (flow.receiver, of_receiver)] {
                    let node = &mut nodes[roster.radio(end).index()];
                    node.most_power = node.most_power.max(most);
                    node.least_power = Milliwatts(node.least_power.0.min(least.0));
                }
            }
        }
        nodes
    }

    /// A node that has no flow yet.
    fn node(&self, node: usize, roster: &Roster) -> Node {
        let (network, bss, access) = (self.network, self.network.owner(node), &self.access[node]);
        let (radio, contenders) =
            (&network.node_settings(node).radio, &network.flows.contenders[network.flows.contenders_of(bss)]);
        let several_contend = contenders.first().map(|first| first.node) != contenders.last().map(|last| last.node);
        let mac = &network.node_settings(node).mac;
        Node {
            contends: false,
            is_tunable: self.is_tunable[bss],
            remembers_ignored: false,
            is_blockable: mac.own_rts_blocks,
            primary: network.blocks(bss).primary(),
            channels: network.channels_of(node),
            records: false,
            defers: access.defers(),
            heard_from: access.busy_from,
            own_heard_from: access.own_busy_from,
            energy_from: access.energy_from,
            own_bss: if several_contend || self.has_blockable[bss] {
                LaneRange::new(roster.nodes_of(&network.nodes(bss)))
            } else {
                LaneRange::default()
            },
            noise: radio.sensed_noise().milliwatts(),
            control_sinr: control_sinr(radio),
            decodes_per_mcs: radio.decoding == Decoding::PerMcs,
            most_power: Milliwatts::ZERO,
            least_power: Milliwatts::INFINITE,
        }
    }

    /// The listeners of a sender, by their numbers in the group. Where one node of a lone BSS contends, the others
    /// have no frame to receive while one of them answers it, so the links among them are left out.
    pub(super) fn gains(&self, roster: &Roster, nodes: &[Node], sender: usize) -> impl Iterator<Item = (usize, f64)> {
        let (network, from) = (self.network, roster.nodes[sender]);
        let bss = network.owner(from);
        let reaches_all_own =
            nodes[sender].contends || !nodes[sender].own_bss.is_empty() || !self.near.of[bss].is_empty();
        self.near.with_own(bss).flat_map(move |other| {
            roster.nodes_of(&network.nodes(other)).zip(network.nodes(other)).map(move |(listener, to)| {
                let matters = to != from && (other != bss || reaches_all_own || nodes[listener].contends);
                (
                    listener,
                    if matters && nodes[sender].most_power > Milliwatts::ZERO {
                        self.near.gain(network, from, to)
                    } else {
                        0.0
                    },
                )
            })
        })
    }
}
