//! The paths of a group's flows.

use std::sync::Arc;

use super::GroupPlanner;
use super::path::{CtsCheck, Path, Way};
use crate::base::units::{Db, Milliwatts};
use crate::control::Rules;
use crate::engine::frame::ids::{ById, FlowId, Id, PathId};
use crate::engine::frame::medium::MediumPlan;
use crate::scenario::settings::{NavFrom, TxopNav};
use crate::wifi::least_signal;

impl GroupPlanner<'_> {
    /// Each flow's widest path has the flow's index. The narrower ones come after all those.
    pub(super) fn paths(&self, medium: &MediumPlan) -> ById<PathId, Path> {
        let widest = |(index, &flow): (usize, &usize)| (FlowId::new(index), self.all.rules[flow].clone());
        let mut wanted = Vec::from_iter(self.roster.flows.iter().enumerate().map(widest));
        let mut paths = Vec::with_capacity(wanted.len());
        while let Some((flow, rules)) = wanted.get(paths.len()).cloned() {
            let narrower = rules.narrower.as_ref().map(|_| PathId::new(wanted.len()));
            wanted.extend(rules.narrower.clone().map(|narrower| (flow, narrower)));
            paths.push(Path { narrower, ..self.path(PathId::new(paths.len()), flow, rules, medium) });
        }
        paths.into_iter().collect()
    }

    fn path(&self, id: PathId, flow: FlowId, rules: Arc<Rules>, medium: &MediumPlan) -> Path {
        let network = self.all.network;
        let spec = &network.flows.specs[self.roster.flow(flow)];
        let full_powers = [rules.access.full_power, rules.answer_power(rules.access.full_power)];
        let ways = [
            self.way([spec.sender, spec.receiver], full_powers[0], medium),
            self.way([spec.receiver, spec.sender], full_powers[1], medium),
        ];
        let gain = network.gain(spec.sender, spec.receiver);
        let mac = &network.node_settings(spec.sender).mac;
        let narrows = network.node_settings(spec.receiver).mac.cts_narrows && rules.narrower.is_some();
        let cts_check = narrows.then(|| CtsCheck {
            access: self.all.access[spec.receiver].clone(),
            secondary_idle: self.all.secondary_idle(spec.receiver),
        });
        Path {
            id,
            flow,
            narrower: None,
            bss: self.roster.bss_number(spec.bss),
            channels: network.blocks(spec.bss).of(rules.width_mhz),
            receiver_node: spec.receiver,
            own_bss: self.nodes[ways[0].from.index()].own_bss,
            loss: Db(network.loss(spec.sender, spec.receiver).0 + rules.spread.0),
            // Where no answer gets through, the MCS makes no difference.
            highest_mcs: rules.highest_answered_mcs(gain).unwrap_or(u8::MAX),
            mcs_in_silence: rules.rate_in_silence(gain).mcs,
            data_sets_nav: mac.nav_from == NavFrom::EveryFrame,
            announces_limit: mac.txop_nav == TxopNav::Limit,
            cts_check: cts_check.map(Box::new),
            ways,
            gain,
            full_powers,
            rules,
        }
    }

    fn way(&self, ends: [usize; 2], power: Milliwatts, medium: &MediumPlan) -> Way {
        let radio = &self.all.network.node_settings(ends[1]).radio;
        let [from, to] = ends.map(|node| self.roster.radio(node));
        let receiver = &self.nodes[to.index()];
        Way {
            from,
            share: power / self.nodes[from.index()].most_power,
            in_row: medium.rows.between(from, to, 1.0),
            noise: receiver.noise,
            noise_dbm: radio.sensed_noise().0,
            inverse_control_sinr: 1.0 / receiver.control_sinr,
            decodes_per_mcs: receiver.decodes_per_mcs,
            least_signal: least_signal(radio),
        }
    }
}
