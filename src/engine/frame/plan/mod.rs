//! What the frame engine knows before it starts: a network, cut into groups and laid out for each layer.

mod contenders;
mod links;
mod nodes;

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use super::mac::GroupPlan;
use super::medium::MediumPlan;
use super::roster::Roster;
use super::traffic::TrafficPlan;
use crate::access::{Access, Rules, backoff, polite};
use crate::engine::options::Fidelity;
use crate::error::Result;
use crate::radio::{Neighbours, Network, Rate, Reach};
use crate::scenario::traffic::Category;
use crate::units::Time;

pub struct Plan {
    pub groups: Vec<GroupPlan>,
    pub bss_count: usize,
    /// A trace record is known at most this long after the time that it is stamped with.
    pub longest_lag: Time,
    /// Kept only if the plan may be revised.
    near: Option<Arc<Neighbours>>,
}

/// Whether nodes may be changed as the engine runs, which costs it some of its short cuts. Policies and `polite` need that.
#[derive(Clone, Copy, PartialEq)]
pub enum Tunable {
    Yes,
    IfNeeded,
}

impl Plan {
    pub fn new(network: &Network, fidelity: Fidelity, reach: Reach, tunable: Tunable) -> Result<Plan> {
        super::traffic::check_expiry(network)?;
        Plan::lay_out(network, Arc::new(Neighbours::find(network, reach)?), fidelity, tunable, &[])
    }

    /// For the same network with other powers, thresholds and mechanisms, if this plan is [`Tunable::Yes`]. Everything
    /// keeps its number, and no link is dropped, so that the frames on the air can end where they began.
    pub fn revised(&self, network: &Network) -> Result<Plan> {
        let near = match self.near.clone().filter(|near| near.covers(network)) {
            Some(near) => near,
            None => Arc::new(Neighbours::find(network, Reach::Audible)?),
        };
        Plan::lay_out(network, near, Fidelity::Protocol, Tunable::Yes, &self.groups)
    }

    fn lay_out(
        network: &Network,
        near: Arc<Neighbours>,
        fidelity: Fidelity,
        tunable: Tunable,
        earlier: &[GroupPlan],
    ) -> Result<Plan> {
        super::short_frames::check(network)?;
        let (rules, timing) = (Rules::of_each_flow(network), network.timing());
        let has_sizes = network.flows.sources.iter().any(|source| source.demand.is_application());
        let of_rate = |Rate { fullest, frames, .. }: &Rate| {
            let most = if has_sizes { frames.brimful() } else { *fullest };
            [fullest.rts, fullest.cts, fullest.data, most.data, most.answer, frames.sequence(1).answer]
        };
        let distinct = rules.chunk_by(Arc::ptr_eq).flat_map(|alike| alike[0].widths());
        let longest_lag = distinct
            .flat_map(|rules| rules.rates.all().iter().flat_map(of_rate).chain([rules.edca.aifs]))
            .fold(timing.cf_end, Time::max);
        let access = network.per_node(Access::new);
        let moves_thresholds =
            network.flows.contenders.iter().any(|own| polite::is_followed(network.node_settings(own.node)));
        let is_tunable = tunable == Tunable::Yes || moves_thresholds || !network.deployment.shared.policies.is_empty();
        let blocks = |nodes: Range<usize>| {
            nodes.len() > 2 && nodes.into_iter().any(|node| network.node_settings(node).mac.own_rts_blocks)
        };
        let has_blockable = (0..network.bss_count()).map(|bss| blocks(network.nodes(bss))).collect();
        let is_protocol = fidelity == Fidelity::Protocol;
        let planner = Planner { is_tunable, network, near: &near, rules, access, has_blockable, is_protocol };
        // A change may bring any two BSSs of a channel within reach of each other.
        let together = if tunable == Tunable::Yes { network.channels() } else { near.connected_groups() };
        let rosters = Roster::of_each_group(network, &together).into_iter().enumerate();
        let groups = rosters.map(|(index, roster)| planner.group(roster, earlier.get(index))).collect();
        Ok(Plan {
            groups,
            bss_count: network.bss_count(),
            longest_lag,
            near: (tunable == Tunable::Yes).then_some(near),
        })
    }
}

/// Its numbers are those of the network.
struct Planner<'a> {
    network: &'a Network,
    near: &'a Neighbours,
    /// By flow.
    rules: Vec<Arc<Rules>>,
    /// By node.
    access: Vec<Arc<Access>>,
    /// By BSS: whether an RTS for one of its stations can block another.
    has_blockable: Vec<bool>,
    is_protocol: bool,
    is_tunable: bool,
}

impl Planner<'_> {
    fn group(&self, roster: Roster, earlier: Option<&GroupPlan>) -> GroupPlan {
        let (network, contenders) = (self.network, &self.network.flows.contenders);
        let mut nodes = self.nodes(&roster);
        // A TXOP under way keeps a power that its node may no longer have.
        for (node, before) in nodes.iter_mut().zip(earlier.iter().flat_map(|earlier| &earlier.medium.nodes)) {
            node.most_power = node.most_power.max(before.most_power);
        }
        let bss = roster.bss.iter().map(|&bss| roster.nodes_of(&network.nodes(bss)));
        let medium =
            MediumPlan::new(&nodes, self.receivers(&roster), bss, |sender| self.gains(&roster, &nodes, sender));
        let categories: BTreeSet<Category> = roster.contenders.iter().map(|&id| contenders[id].category).collect();
        let edcafs = Vec::from_iter(
            roster.contenders.iter().map(|&id| self.edcaf(&contenders[id], &roster, &nodes, &categories)),
        );
        let mut contenders_by_node = vec![0..0; nodes.len()];
        for (id, edcaf) in edcafs.iter().enumerate() {
            let known = &mut contenders_by_node[edcaf.node];
            *known = if Range::is_empty(known) { id } else { known.start }..id + 1;
        }
        let has_policies =
            self.is_tunable || edcafs.iter().any(|edcaf| backoff::with_memory(&edcaf.profile.settings).is_some());
        let links = self.links(&roster, &nodes, &medium);
        GroupPlan {
            contenders_by_node,
            has_policies,
            is_clique: !has_policies && links.iter().any(|link| link.silenced.is_some()),
            is_protocol: self.is_protocol,
            timing: *network.timing(),
            traffic: TrafficPlan::new(network, &roster),
            links,
            categories: categories.len(),
            shortest_aifs: edcafs.iter().map(|edcaf| edcaf.aifs).min().unwrap_or_default(),
            has_txop_limits: edcafs.iter().any(|edcaf| edcaf.txop_limit > Time::ZERO),
            has_sizes: roster.flows.iter().any(|&flow| network.flows.demand(flow).is_application()),
            edcafs,
            medium,
            roster,
        }
    }
}
