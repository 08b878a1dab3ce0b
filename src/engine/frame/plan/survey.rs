//! Which features a group uses.

use super::GroupPlanner;
use super::group::ContenderPlan;
use crate::base::units::Time;
use crate::control::scheduler::Scheduler;
use crate::engine::frame::control::ControlPlan;
use crate::engine::frame::features::Features;
use crate::engine::frame::traffic::{QueuePlan, Retries};
use crate::scenario::settings::{CarrierSense, Reception};
use crate::scenario::timing::Eifs;
use crate::wifi::Contender;

impl GroupPlanner<'_> {
    pub(super) fn features(
        &self,
        contenders: &[ContenderPlan],
        queues: &[QueuePlan],
        control: &[ControlPlan],
    ) -> Features {
        let network = self.all.network;
        let radio = &network.settings(0).radio;
        let locks = radio.reception == Reception::FirstPreamble;
        let is_tunable = self.nodes.iter().any(|node| node.is_tunable);
        let has_control_rates = |own: &Contender| {
            let all_rules = self.all.rules[own.flows.clone()].chunk_by(std::sync::Arc::ptr_eq);
            let mut rates = all_rules.flat_map(|alike| alike[0].widths()).flat_map(|rules| rules.rates.all());
            rates.any(|rate| rate.per_mcs_control_sinr > 0.0)
        };
        let schedules =
            |own: &Contender| own.flows.len() > 1 && Scheduler::has_memory(&network.node_settings(own.node).mac);
        let numbers = |queue: &QueuePlan| {
            queue.window.is_some() || (matches!(queue.retries, Retries::PerPacket(_)) && !queue.loads.is_empty())
        };
        let in_use = [
            (Features::CATEGORIES, self.categories().len() > 1),
            (Features::RIVALS, self.nodes.iter().any(|node| !node.own_bss.is_empty())),
            (Features::FRAME_SENSING, radio.carrier_sense == CarrierSense::Primary),
            (Features::PREAMBLES, locks || network.timing().eifs == Eifs::AfterPreamble),
            (Features::LOCK, locks),
            (Features::TUNING, is_tunable),
            (Features::POLICIES, contenders.iter().any(|own| own.has_policies)),
            (Features::BURSTS, contenders.iter().any(|own| own.txop_limit > Time::ZERO)),
            (Features::QUEUES, queues.iter().any(QueuePlan::can_run_empty)),
            (Features::SIZES, self.roster.flows.iter().any(|&flow| network.flows.demand(flow).is_application())),
            (Features::NUMBERING, queues.iter().any(numbers)),
            (Features::SCHEDULING, self.members().any(schedules)),
            (Features::BONDING, self.nodes.iter().any(|node| node.channels != node.primary)),
            (Features::CONTROL_RATES, self.members().any(has_control_rates)),
            (Features::WATCHING, is_tunable || control.iter().any(|own| !own.watched.is_empty())),
            (Features::IGNORED_FRAMES, self.nodes.iter().any(|node| node.remembers_ignored)),
            (Features::NOTICED_POWER, is_tunable || self.nodes.iter().any(|node| node.decodes_per_mcs)),
        ];
        in_use.into_iter().filter_map(|(feature, is_used)| is_used.then_some(feature)).collect()
    }
}
