//! What one group knows before it starts. All its numbers are the group's own, which `roster` turns into the network's.

use super::path::Path;
use crate::base::units::Time;
use crate::engine::frame::channel_access::AccessPlan;
use crate::engine::frame::control::ControlPlan;
use crate::engine::frame::features::Features;
use crate::engine::frame::ids::{ById, EdcafId, FlowId, Id, Ids, PathId, QueueId, RadioId, TxopId};
use crate::engine::frame::medium::MediumPlan;
use crate::engine::frame::roster::Roster;
use crate::engine::frame::short_cuts::CliquePlan;
use crate::engine::frame::traffic::TrafficPlan;
use crate::scenario::timing::Timing;
use crate::wifi::phy::Blocks;

pub struct GroupPlan {
    pub features: Features,
    pub roster: Roster,
    pub timing: Timing,
    /// False at `frames`.
    pub is_protocol: bool,

    pub medium: MediumPlan,
    pub traffic: TrafficPlan,
    pub access: AccessPlan,
    pub control: ById<EdcafId, ControlPlan>,
    pub clique: Option<CliquePlan>,

    pub bss: Vec<BssPlan>,
    /// By BSS: its channels at each width.
    pub blocks: Vec<Blocks>,
    pub contenders: ById<EdcafId, ContenderPlan>,
    pub edcafs_of: ById<RadioId, Ids<EdcafId>>,
    /// By TXOP: the highest category of its radio.
    pub first_edcafs: ById<TxopId, EdcafId>,
    /// Each flow's widest path has the flow's index, and the narrower ones come after all those.
    pub paths: ById<PathId, Path>,
}

pub struct BssPlan {
    pub name: String,
    pub first_radio: RadioId,
    pub edcafs: Ids<EdcafId>,
    pub queues: Ids<QueueId>,
    pub flows: Ids<FlowId>,
}

/// How one contender's backoff is joined to the other parts.
pub struct ContenderPlan {
    pub txop: TxopId,
    pub queue: QueueId,
    pub flows: Ids<FlowId>,
    pub bss: usize,
    /// Set if it has one flow, and that always has data.
    pub sole_backlog: Option<FlowId>,
    pub can_run_empty: bool,
    pub repeats_itself: bool,
    /// Whether its BSS has other contenders, whose TXOPs may overlap its own.
    pub has_rivals: bool,
    /// Whether it has a policy besides its mechanism, or a mechanism that learns from outcomes.
    pub has_policies: bool,
    pub txop_limit: Time,
    /// For how long a secondary channel must have been idle.
    pub secondary_idle: Time,
}

// In each of these, the test of the features lets the compiler drop the rest wherever it knows them.
impl GroupPlan {
    #[inline(always)]
    pub fn has_rivals(&self, edcaf: EdcafId) -> bool {
        self.features.has(Features::RIVALS | Features::CATEGORIES) && self.contenders[edcaf].has_rivals
    }

    #[inline(always)]
    pub fn has_policies(&self, edcaf: EdcafId) -> bool {
        self.features.has(Features::POLICIES) && self.contenders[edcaf].has_policies
    }

    #[inline(always)]
    pub fn can_run_empty(&self, edcaf: EdcafId) -> bool {
        self.features.has(Features::QUEUES) && self.contenders[edcaf].can_run_empty
    }

    #[inline(always)]
    pub fn widest_path(&self, flow: FlowId) -> &Path {
        &self.paths[PathId::new(flow.index())]
    }

    /// A flow's widest path within some width.
    #[inline(always)]
    pub fn path_within(&self, flow: FlowId, width_mhz: u32) -> &Path {
        let mut path = self.widest_path(flow);
        while self.features.has(Features::BONDING)
            && let Some(narrower) = path.narrower.filter(|_| path.rules.width_mhz > width_mhz)
        {
            path = &self.paths[narrower];
        }
        path
    }

    pub fn edcaf_of(&self, queue: QueueId) -> EdcafId {
        EdcafId::new(self.contenders.partition_point(|own| own.queue < queue))
    }

    /// A radio, and its receivers that never contend, as an AP announces its thresholds to its stations.
    pub fn with_followers(&self, radio: RadioId) -> impl Iterator<Item = RadioId> {
        let flows = self.contenders.within(self.edcafs_of[radio]).iter().flat_map(|own| own.flows.iter());
        let receivers = flows.map(|flow| self.widest_path(flow).receiver());
        receivers.filter(|&receiver| self.edcafs_of[receiver].is_empty()).chain([radio])
    }
}
