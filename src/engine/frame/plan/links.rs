//! The two ends of each flow of a group.

use std::sync::Arc;

use super::Planner;
use crate::access::Rules;
use crate::engine::frame::mac::{CtsCheck, Link, Way, is_answer_heard, is_self_contained, silenced_by};
use crate::engine::frame::medium::{MediumPlan, Node};
use crate::engine::frame::roster::Roster;
use crate::radio::least_signal;
use crate::scenario::settings::{NavFrom, TxopNav};
use crate::units::{Db, Milliwatts};

impl Planner<'_> {
    /// Each flow's widest link has the flow's number. The narrower ones come after all those.
    pub(super) fn links(&self, roster: &Roster, nodes: &[Node], medium: &MediumPlan) -> Vec<Link> {
        let mut wanted = Vec::from_iter(roster.flows.iter().map(|&flow| (flow, self.rules[flow].clone())));
        let mut links = Vec::with_capacity(wanted.len());
        while let Some((flow, rules)) = wanted.get(links.len()).cloned() {
            let narrower = rules.narrower.as_ref().map(|_| wanted.len());
            wanted.extend(rules.narrower.clone().map(|narrower| (flow, narrower)));
            links.push(Link { number: links.len(), narrower, ..self.link(flow, rules, roster, nodes, medium) });
        }
        links
    }

    fn link(&self, flow: usize, rules: Arc<Rules>, roster: &Roster, nodes: &[Node], medium: &MediumPlan) -> Link {
        let (network, spec) = (self.network, &self.network.flows.specs[flow]);
        let full_powers = [rules.access.full_power, rules.answer_power(rules.access.full_power)];
        let way = |[from, to]: [usize; 2], power: Milliwatts| {
            let radio = &network.node_settings(to).radio;
            let noise_dbm = radio.sensed_noise().0;
            let [from, to] = [from, to].map(|node| roster.node_number(node));
            Way {
                from,
                share: power / nodes[from].most_power,
                in_row: medium.rows.between(from, to, 1.0),
                noise: nodes[to].noise,
                noise_dbm,
                inverse_control_sinr: 1.0 / nodes[to].control_sinr,
                decodes_per_mcs: nodes[to].decodes_per_mcs,
                least_signal: least_signal(radio),
            }
        };
        let ways =
            [way([spec.sender, spec.receiver], full_powers[0]), way([spec.receiver, spec.sender], full_powers[1])];
        let (gain, mac) = (network.gain(spec.sender, spec.receiver), &network.node_settings(spec.sender).mac);
        // Where no answer gets through, the MCS makes no difference.
        let highest_mcs = rules.highest_answered_mcs(gain).unwrap_or(u8::MAX);
        let narrows = network.node_settings(spec.receiver).mac.cts_narrows && rules.narrower.is_some();
        let cts_check = narrows.then(|| CtsCheck {
            access: self.access[spec.receiver].clone(),
            secondary_idle: self.secondary_idle(spec.receiver),
        });
        let link = Link {
            number: 0,
            narrower: None,
            channels: network.blocks(spec.bss).of(rules.width_mhz),
            receiver_id: spec.receiver,
            own_bss: nodes[ways[0].from].own_bss,
            loss: Db(network.loss(spec.sender, spec.receiver).0 + rules.spread.0),
            mcs: rules.rate_in_silence(gain).mcs,
            data_sets_nav: mac.nav_from == NavFrom::EveryFrame,
            announces_limit: mac.txop_nav == TxopNav::Limit,
            cts_check: cts_check.map(Box::new),
            self_contained: false,
            silenced: None,
            is_answer_heard: false,
            ways,
            gain,
            full_powers,
            highest_mcs,
            rules,
        };
        let self_contained = is_self_contained(&link, medium);
        let silenced = silenced_by(&link, medium).filter(|_| self_contained);
        Link { self_contained, silenced, is_answer_heard: silenced.is_some() && is_answer_heard(&link, medium), ..link }
    }
}
