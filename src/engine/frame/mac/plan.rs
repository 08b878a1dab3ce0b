//! What the MAC of one group knows before it starts, and with it the layers below.

use std::ops::Range;
use std::sync::Arc;

use crate::access::{Access, Rules};
use crate::engine::frame::medium::{Emission, LaneRange, Lanes, MediumPlan};
use crate::engine::frame::roster::Roster;
use crate::engine::frame::traffic::TrafficPlan;
use crate::engine::trace::FrameKind;
use crate::phy::{Blocks, Channels};
use crate::radio::StreamName;
use crate::scenario::Profile;
use crate::scenario::settings::Countdown;
use crate::scenario::timing::Timing;
use crate::units::{Db, Milliwatts, Time};

/// All numbers are those within the group, which `roster` turns into the network's.
pub struct GroupPlan {
    pub roster: Roster,
    pub timing: Timing,
    pub medium: MediumPlan,
    pub traffic: TrafficPlan,
    /// By contender.
    pub edcafs: Vec<EdcafPlan>,
    pub contenders_by_node: Vec<Range<usize>>,
    /// By flow, at its widest. Those of narrower widths follow.
    pub links: Vec<Link>,
    /// How many access categories are in use.
    pub categories: usize,
    pub shortest_aifs: Time,
    pub has_txop_limits: bool,
    /// Whether the packets of any flow differ in size.
    pub has_sizes: bool,
    /// Whether any contender has a policy besides its mechanism, or may be changed as it runs.
    pub has_policies: bool,
    /// Whether the first frame on some link stops all other counters, and no policy has to be told of it.
    pub is_clique: bool,
    /// False at `frames`.
    pub is_protocol: bool,
}

impl GroupPlan {
    /// The first test lets a plain plan skip the second.
    #[inline(always)]
    pub fn has_rivals(&self, contender: &EdcafPlan) -> bool {
        (self.medium.has_rivals || self.categories > 1) && contender.has_rivals
    }

    #[inline(always)]
    pub fn is_bonded(&self) -> bool {
        self.medium.spectrum.is_some()
    }

    /// A flow's widest link within some width.
    #[inline(always)]
    pub fn link_within(&self, flow: usize, width_mhz: u32) -> &Link {
        let mut link = &self.links[flow];
        while let Some(narrower) = link.narrower.filter(|_| self.is_bonded() && link.rules.width_mhz > width_mhz) {
            link = &self.links[narrower];
        }
        link
    }

    /// That of a node of the network, if it is in this group.
    pub fn number_of(&self, node: usize) -> Option<usize> {
        self.roster.nodes.binary_search(&node).ok()
    }

    /// A node's contenders follow each other.
    pub fn contenders_of(&self, node: usize) -> Range<usize> {
        self.contenders_by_node[node].clone()
    }

    /// Whether it needs nothing beyond the paper's world, in which one node of each BSS has one category to send in.
    #[inline(always)]
    pub fn is_plain(&self) -> bool {
        let MediumPlan { has_rivals, receivers, .. } = self.medium;
        let follows_frames =
            receivers.sense_frames || receivers.detect_preambles || receivers.lock || receivers.tunable;
        self.categories == 1
            && !has_rivals
            && !follows_frames
            && !self.has_txop_limits
            && !self.has_sizes
            && !self.is_bonded()
            && !self.has_policies
            && !self.timing.has_control_rates()
    }
}

pub struct EdcafPlan {
    pub node: usize,
    /// Its category's place among those in use, the highest first.
    pub category: usize,
    pub bss: usize,
    /// Whether its BSS has other contenders, whose TXOPs may overlap its own.
    pub has_rivals: bool,
    pub stream: StreamName,
    pub flows: Range<usize>,
    pub has_queue: bool,
    /// Set if it has one flow, and that has no load.
    pub sole_backlog: Option<usize>,
    /// Set if, besides, it has nothing to choose, so that all its TXOPs are alike.
    pub repeats_itself: bool,
    /// Set if nothing but its own TXOP ever stops its counter.
    pub never_freezes: bool,
    /// Those of its node.
    pub node_name: String,
    pub profile: Arc<Profile>,
    pub access: Arc<Access>,
    pub category_name: &'static str,
    pub cw_min: u32,
    /// `cw_min` at `frames`, where the window does not double.
    pub cw_max: u32,
    pub retry_limit: Option<u32>,
    /// Whether packets are dropped at the retry limit, which a Block Ack agreement spares them.
    pub drops_at_limit: bool,
    pub lifetime: Option<Time>,
    pub aifs: Time,
    pub countdown: Countdown,
    pub txop_limit: Time,
    /// The BSSs whose TXOPs it looks at when it starts its own.
    pub watched: Vec<Watched>,
    pub blocks: Blocks,
    /// All that its node listens on.
    pub channels: Channels,
    /// For how long a secondary channel must have been idle.
    pub secondary_idle: Time,
}

pub struct Watched {
    pub contenders: Range<usize>,
    pub first_node: usize,
    /// The gains from each of its nodes to the watching one.
    pub gains: Box<[f64]>,
}

/// The two ends of a flow, at one width.
pub struct Link {
    pub number: usize,
    /// The number of the link at half the width, if there is one.
    pub narrower: Option<usize>,
    pub channels: Channels,
    pub rules: Arc<Rules>,
    /// From the sender to the receiver, and back.
    pub ways: [Way; 2],
    /// The receiver's number in the network.
    pub receiver_id: usize,
    /// Empty unless the nodes of the BSS overhear each other.
    pub own_bss: LaneRange,
    /// From the sender's whole power to what the receiver senses of it.
    pub loss: Db,
    pub gain: f64,
    /// Of the sender, and of its receiver's answers.
    pub full_powers: [Milliwatts; 2],
    /// The highest MCS whose answers the sender can decode. No real rate control would stay on a higher one.
    pub highest_mcs: u8,
    /// Whether DATA frames set a NAV, and whether a NAV covers the whole TXOP limit.
    pub data_sets_nav: bool,
    pub announces_limit: bool,
    /// Set if the receiver answers an RTS only on its idle channels, and there is a narrower link.
    pub cts_check: Option<Box<CtsCheck>>,
    /// At full power and in silence.
    pub mcs: u8,
    /// Whether nothing but another event can upset an exchange on it.
    pub self_contained: bool,
    /// Set if, besides, the group is one block and all its other contenders overhear the RTS. These are its hearers.
    pub silenced: Option<Lanes>,
    /// Whether they overhear its answers too, and so need no NAV to wait until the end.
    pub is_answer_heard: bool,
}

/// How a receiver senses its secondary channels before an RTS.
pub struct CtsCheck {
    pub access: Arc<Access>,
    pub secondary_idle: Time,
}

/// One direction of a link.
pub struct Way {
    pub from: usize,
    /// Its full power in this flow, over its highest in any.
    pub share: f64,
    /// What the other node receives when this one uses its highest power.
    pub in_row: Milliwatts,
    /// At the other node.
    pub noise: Milliwatts,
    pub noise_dbm: f64,
    pub inverse_control_sinr: f64,
    pub decodes_per_mcs: bool,
    pub least_signal: Milliwatts,
}

impl Way {
    /// A received power, or none if the other node cannot decode so little.
    #[inline(always)]
    pub fn usable(&self, signal: Milliwatts) -> Milliwatts {
        if signal >= self.least_signal { signal } else { Milliwatts::ZERO }
    }

    /// The inverse of the SINR that the other node needs for a control frame that needs `per_mcs_sinr` by its rate.
    #[inline(always)]
    pub fn inverse_sinr_for(&self, per_mcs_sinr: f64) -> f64 {
        if self.decodes_per_mcs && per_mcs_sinr > 0.0 { 1.0 / per_mcs_sinr } else { self.inverse_control_sinr }
    }
}

impl Link {
    #[inline(always)]
    pub fn sender(&self) -> usize {
        self.ways[0].from
    }

    #[inline(always)]
    pub fn receiver(&self) -> usize {
        self.ways[1].from
    }

    #[inline(always)]
    pub fn announces_nav(&self, kind: FrameKind) -> bool {
        let always = matches!(kind, FrameKind::Rts | FrameKind::Cts | FrameKind::CfEnd);
        always | (self.data_sets_nav & (self.announces_limit | (kind == FrameKind::Data)))
    }

    /// A frame at `share` of the full power that its sender has in this flow.
    #[inline(always)]
    pub fn emission(&self, kind: FrameKind, share: f64) -> Emission {
        let is_answer = kind.is_answer();
        let (way, back) = (&self.ways[usize::from(is_answer)], &self.ways[usize::from(!is_answer)]);
        Emission {
            sender: way.from,
            receiver: back.from,
            share: share * way.share,
            channels: self.channels,
            payload_sinr: 0.0,
            own_bss: self.own_bss,
            announces_nav: self.announces_nav(kind),
            is_answer,
            needs_primary_only: kind == FrameKind::Rts && self.cts_check.is_some(),
        }
    }
}
