//! The contenders of a group: their backoffs, what controls them, and how they are joined to the other parts.

use std::collections::BTreeSet;

use super::GroupPlanner;
use super::group::ContenderPlan;
use crate::base::units::Milliwatts;
use crate::control::{Needs, Watching, backoff};
use crate::engine::frame::channel_access::{AccessPlan, EdcafPlan, Habits};
use crate::engine::frame::control::ControlPlan;
use crate::engine::frame::features::Features;
use crate::engine::frame::ids::{ById, EdcafId, Id, Ids, QueueId, TxopId};
use crate::engine::frame::medium::{LANES, Lanes};
use crate::engine::frame::sightings::Watched;
use crate::engine::frame::traffic::QueuePlan;
use crate::scenario::traffic::Category;
use crate::wifi::Contender;

impl GroupPlanner<'_> {
    pub(super) fn members(&self) -> impl Iterator<Item = &Contender> + Clone {
        self.roster.contenders.iter().map(|&number| &self.all.network.flows.contenders[number])
    }

    pub(super) fn categories(&self) -> BTreeSet<Category> {
        self.members().map(|contender| contender.category).collect()
    }

    /// The first contender of each radio that has any.
    pub(super) fn first_edcafs(&self) -> ById<TxopId, EdcafId> {
        let mut last_node = None;
        let firsts = self.members().enumerate().filter(|(_, own)| last_node.replace(own.node) != Some(own.node));
        firsts.map(|(index, _)| EdcafId::new(index)).collect()
    }

    pub(super) fn contender(
        &self,
        (index, contender): (usize, &Contender),
        queue: &QueuePlan,
        first_edcafs: &[EdcafId],
    ) -> ContenderPlan {
        let flows = self.roster.flows_of(&contender.flows);
        let settings = self.all.network.node_settings(contender.node);
        ContenderPlan {
            txop: TxopId::new(first_edcafs.partition_point(|first| first.index() <= index) - 1),
            queue: QueueId::new(index),
            flows,
            bss: self.roster.bss_number(contender.bss),
            sole_backlog: flows.iter().next().filter(|_| contender.flows.len() == 1 && !queue.can_run_empty()),
            can_run_empty: queue.can_run_empty(),
            repeats_itself: false,
            has_rivals: self.has_rivals(contender),
            has_policies: backoff::with_memory(settings).is_some() || self.all.needs[contender.node].learns,
            txop_limit: self.all.rules[contender.flows.start].edca.txop_limit,
            secondary_idle: self.all.secondary_idle(contender.node),
        }
    }

    fn has_rivals(&self, contender: &Contender) -> bool {
        self.all.network.flows.contenders_of(contender.bss).len() > 1
    }

    pub(super) fn access(&self, features: Features) -> AccessPlan {
        let (network, categories) = (self.all.network, self.categories());
        let edcaf = |contender: &Contender| {
            let rules = &self.all.rules[contender.flows.start];
            let may_defer = rules.access.defers() || self.all.is_tunable[contender.bss];
            EdcafPlan {
                radio: self.roster.radio(contender.node),
                category: categories.range(..contender.category).count(),
                aifs: rules.edca.aifs,
                countdown: rules.edca.countdown,
                cw_min: rules.edca.cw_min,
                cw_max: if self.all.is_protocol { rules.edca.cw_max } else { rules.edca.cw_min },
                retry_limit: network.node_settings(contender.node).mac.retry_limit,
                never_freezes: !may_defer && !self.has_rivals(contender),
            }
        };
        let habits = |nodes: &[usize]| {
            let mut habits = Habits::default();
            for (lane, mac) in nodes.iter().map(|&node| &network.node_settings(node).mac).enumerate() {
                habits.keeping_nav |= Lanes::when(!mac.nav_reset, lane);
                habits.blockable |= Lanes::when(mac.own_rts_blocks, lane);
            }
            habits
        };
        let edcafs: ById<_, _> = self.members().map(edcaf).collect();
        AccessPlan {
            features,
            habits: self.roster.nodes.chunks(LANES).map(habits).collect(),
            category_count: categories.len(),
            slot: network.timing().slot,
            shortest_aifs: edcafs.iter().map(|edcaf| edcaf.aifs).min().unwrap_or_default(),
            eifs: network.timing().eifs,
            eifs_excess: network.timing().eifs_excess,
            edcafs,
        }
    }

    pub(super) fn control(&self, contender: &Contender, first_edcafs: &[EdcafId]) -> ControlPlan {
        let (network, needs) = (self.all.network, *self.all.needs[contender.node]);
        let is_tunable = self.all.is_tunable[contender.bss];
        let watched = self.watched(contender, if is_tunable { Watching::All } else { needs.watches }, first_edcafs);
        ControlPlan {
            node_name: network.node_name(contender.node).into(),
            profile: network.profile(contender.node).clone(),
            access: self.all.access[contender.node].clone(),
            needs: Needs { shapes_txops: needs.shapes_txops || is_tunable || !watched.is_empty(), ..needs },
            category: contender.category,
            stream: contender.stream,
            channels: network.channels_of(contender.node),
            watched,
        }
    }

    fn watched(&self, contender: &Contender, watching: Watching, first_edcafs: &[EdcafId]) -> Box<[Watched]> {
        if watching == Watching::None {
            return Box::default();
        }
        let (network, access) = (self.all.network, &self.all.access[contender.node]);
        let watch = |&bss: &usize| {
            let gain = |node| self.all.near.gain(network, node, contender.node);
            let gains = Box::from_iter(network.nodes(bss).map(gain));
            let nodes = &self.nodes[self.roster.nodes_of(&network.nodes(bss))];
            let least = Milliwatts(nodes.iter().map(|node| node.least_power.0).fold(f64::INFINITY, f64::min));
            let most = nodes.iter().map(|node| node.most_power).fold(Milliwatts::ZERO, Milliwatts::max);
            let is_ignorable = |&gain: &f64| most * gain >= access.own_busy_from && least * gain < access.busy_from;
            let edcafs = self.roster.contenders_of(&network.flows.contenders_of(bss));
            let txop_of = |edcaf: usize| first_edcafs.partition_point(|first| first.index() < edcaf);
            (watching == Watching::All || gains.iter().any(is_ignorable)).then(|| Watched {
                txops: Ids::new(txop_of(edcafs.start)..txop_of(edcafs.end)),
                first_radio: self.roster.radio(network.ap(bss)),
                gains,
            })
        };
        self.all.near.of[contender.bss].iter().filter_map(watch).collect()
    }
}
