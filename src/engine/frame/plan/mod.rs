//! What the frame engine knows before it starts: a network, cut into groups and laid out for each of their parts.

mod contenders;
mod group;
mod nodes;
mod path;
mod paths;
mod short_frames;
mod survey;

use std::sync::Arc;

pub use group::{BssPlan, GroupPlan};
pub use path::Path;

use super::ids::{ById, EdcafId, Id, Ids, QueueId, RadioId};
use super::medium::{MediumPlan, Node, Rows};
use super::roster::Roster;
use super::short_cuts::{self, CliquePlan};
use super::traffic::{QueuePlan, TrafficPlan};
use crate::base::error::Result;
use crate::base::units::Time;
use crate::control::{Access, BuiltIn, Needs, Rules};
use crate::engine::options::Fidelity;
use crate::wifi::{Neighbours, Network, Rate, Reach};

/// The last digits of released results rest on this coarser rounding of powers, wherever any node is tunable.
const TUNABLE_HEADROOM: f64 = 100.0;

pub struct Plan {
    pub groups: Vec<GroupPlan>,
    pub bss_count: usize,
    /// A trace record is known at most this long after the time that it is stamped with.
    pub longest_lag: Time,
    /// Kept only if the plan may be revised.
    near: Option<Arc<Neighbours>>,
}

/// Whether all nodes may be changed as the engine runs, or only the BSSs whose policies or mechanisms need that.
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
        let planner = Planner::new(network, &near, fidelity, tunable);
        short_frames::check(network, &planner.rules, &planner.needs)?;
        // A change may bring any two BSSs of a channel within reach of each other.
        let together = if tunable == Tunable::Yes { network.channels() } else { near.connected_groups() };
        let rosters = Roster::of_each_group(network, &together).into_iter().enumerate();
        Ok(Plan {
            groups: rosters.map(|(index, roster)| planner.group(roster, earlier.get(index))).collect(),
            bss_count: network.bss_count(),
            longest_lag: planner.longest_lag(),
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
    needs: Vec<Arc<Needs>>,
    /// By BSS: whether an RTS for one of its stations can block another.
    has_blockable: Vec<bool>,
    /// By BSS: whether its powers and thresholds may change in ways that no plan foresees.
    is_tunable: Vec<bool>,
    headroom: f64,
    is_protocol: bool,
}

/// A group whose members and radios are known.
struct GroupPlanner<'a> {
    all: &'a Planner<'a>,
    roster: Roster,
    nodes: Vec<Node>,
}

impl<'a> Planner<'a> {
    fn new(network: &'a Network, near: &'a Neighbours, fidelity: Fidelity, tunable: Tunable) -> Planner<'a> {
        let is_protocol = fidelity == Fidelity::Protocol;
        let needs = network.per_node(|settings| BuiltIn::new(&Access::new(settings), settings, is_protocol).needs());
        let has_blockable = |bss: usize| {
            let mut nodes = network.nodes(bss);
            nodes.len() > 2 && nodes.any(|node| network.node_settings(node).mac.own_rts_blocks)
        };
        let is_tunable = |bss: usize| {
            let tunes = |node: usize| needs[node].learns || network.node_settings(node).policy.is_some();
            tunable == Tunable::Yes || network.flows.contenders_in(bss).iter().any(|own| tunes(own.node))
        };
        let is_tunable = Vec::from_iter((0..network.bss_count()).map(is_tunable));
        Planner {
            network,
            near,
            rules: Rules::of_each_flow(network),
            access: network.per_node(Access::new),
            needs,
            has_blockable: (0..network.bss_count()).map(has_blockable).collect(),
            headroom: if is_tunable.contains(&true) { TUNABLE_HEADROOM } else { 1.0 },
            is_tunable,
            is_protocol,
        }
    }

    fn longest_lag(&self) -> Time {
        let has_sizes = self.network.flows.sources.iter().any(|source| source.demand.is_application());
        let of_rate = |Rate { fullest, frames, .. }: &Rate| {
            let most = if has_sizes { frames.brimful() } else { *fullest };
            [fullest.rts, fullest.cts, fullest.data, most.data, most.answer, frames.sequence(1).answer]
        };
        let distinct = self.rules.chunk_by(Arc::ptr_eq).flat_map(|alike| alike[0].widths());
        let lags = distinct.flat_map(|rules| rules.rates.all().iter().flat_map(of_rate).chain([rules.edca.aifs]));
        lags.fold(self.network.timing().cf_end, Time::max)
    }

    fn group(&self, roster: Roster, earlier: Option<&GroupPlan>) -> GroupPlan {
        let mut nodes = self.nodes(&roster);
        // A TXOP under way keeps a power that its node may no longer have.
        for (node, before) in nodes.iter_mut().zip(earlier.iter().flat_map(|earlier| &earlier.medium.nodes)) {
            node.most_power = node.most_power.max(before.most_power);
        }
        let mut plan = GroupPlanner { all: self, roster, nodes }.plan(earlier);
        plan.clique = CliquePlan::new(&plan);
        for edcaf in plan.contenders.ids() {
            plan.contenders[edcaf].repeats_itself = short_cuts::repeats_itself(&plan, edcaf);
        }
        plan
    }
}

impl GroupPlanner<'_> {
    /// A plan without short cuts.
    fn plan(self, earlier: Option<&GroupPlan>) -> GroupPlan {
        let (network, roster) = (self.all.network, &self.roster);
        let first_edcafs = self.first_edcafs();
        let queues: ById<QueueId, _> = self.members().map(|own| QueuePlan::new(network, roster, own)).collect();
        let members = self.members().enumerate().zip(queues.iter());
        let contenders: ById<_, _> = members.map(|(own, queue)| self.contender(own, queue, &first_edcafs)).collect();
        let control: ById<_, _> = self.members().map(|own| self.control(own, &first_edcafs)).collect();
        let mut features = self.features(&contenders, &queues, &control);
        // What a feature has begun, it must be there to end.
        features.extend(earlier.map(|earlier| earlier.features));

        let rows = Rows::new(&self.nodes, self.all.headroom, |sender| self.all.gains(roster, &self.nodes, sender));
        let radios = roster.bss.iter().map(|&bss| roster.nodes_of(&network.nodes(bss)));
        let secondary_idle = roster.nodes.iter().map(|&node| self.all.secondary_idle(node)).max().unwrap_or_default();
        let medium = MediumPlan::new(features, &self.nodes, rows, radios, secondary_idle);

        let access = self.access(features);
        let mut edcafs_of: ById<RadioId, Ids<EdcafId>> = self.nodes.iter().map(|_| Ids::default()).collect();
        for (edcaf, own) in contenders.with_ids() {
            edcafs_of[access.edcafs[edcaf].radio] = Ids::new(first_edcafs[own.txop].index()..edcaf.index() + 1);
        }
        let queue_of = contenders.iter().flat_map(|own| own.flows.iter().map(|_| own.queue)).collect();
        GroupPlan {
            features,
            timing: *network.timing(),
            is_protocol: self.all.is_protocol,
            traffic: TrafficPlan { features, queues, queue_of, bss_count: roster.bss.len() },
            clique: None,
            bss: roster.bss.iter().map(|&bss| self.bss(bss)).collect(),
            blocks: roster.bss.iter().map(|&bss| *network.blocks(bss)).collect(),
            edcafs_of,
            paths: self.paths(&medium),
            medium,
            access,
            control,
            contenders,
            first_edcafs,
            roster: self.roster,
        }
    }

    fn bss(&self, bss: usize) -> BssPlan {
        let network = self.all.network;
        let contenders = self.roster.contenders_of(&network.flows.contenders_of(bss));
        BssPlan {
            name: network.name(bss).into(),
            first_radio: self.roster.radio(network.ap(bss)),
            edcafs: Ids::new(contenders.clone()),
            queues: Ids::new(contenders),
            flows: self.roster.flows_of(&network.flows.flows_of(bss)),
        }
    }
}
