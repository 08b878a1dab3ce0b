//! The MAC of one group, and the layers that it drives.

use std::collections::BTreeSet;

use super::countdowns::Countdowns;
use super::edcaf::Edcaf;
use super::exchange::{Exchange, Stage};
use super::plan::GroupPlan;
use super::policies::Policies;
use super::radio::{NavKind, Radios};
use super::view::Requests;
use crate::engine::agenda::{Agenda, Phase};
use crate::engine::draws::Draws;
use crate::engine::frame::medium::{Collider, Lanes, Medium, locate};
use crate::engine::frame::traffic::Traffic;
use crate::engine::trace::{Event, Record};
use crate::error::Error;
use crate::random::Seed;
use crate::units::{DecibelTable, Milliwatts, Time};

/// The work lists are empty between two instants, but for `resuming_blocks`.
pub struct Mac {
    pub(super) now: Time,
    pub medium: Medium,
    pub traffic: Traffic,
    pub(super) blocks: Vec<Block>,
    /// By contender.
    pub edcafs: Vec<Edcaf>,
    /// By contender, apart from the rest since every frame in reach may write to it.
    pub(super) policies: Vec<Policies>,
    pub(super) requests: Requests,
    /// By node: the CCA and OBSS/PD thresholds that a policy has put in place of the plan's.
    pub(super) moved_thresholds: Vec<Option<[Milliwatts; 2]>>,
    /// Set once a policy has failed. The engine then stops.
    pub failure: Option<Error>,
    /// By contender: the next step of its exchange, or else the arrival that ends its idleness.
    pub(super) agenda: Agenda,
    /// By block: the earliest expiry of its counters.
    pub(super) expiries: Agenda,

    /// The contenders whose frames start, or end, at this instant.
    pub(super) changing_frames: Vec<usize>,
    /// Those that have started a TXOP, whose first frame is not on the agenda yet.
    pub(super) launched: Vec<usize>,
    /// In a clique: by contender, the first frame that it last collided with. It has no hearers until then.
    pub(super) colliders: Vec<Collider>,
    /// The contenders that have just collided there, and when they time out. That is `NEVER` at all other times.
    pub(super) collided: Vec<usize>,
    pub(super) colliders_timeout: Time,
    /// Those whose TXOP ends at this instant.
    pub(super) finishing: Vec<usize>,
    /// The blocks, and the nodes in them, that have decoded a frame. It is kept only for policies.
    pub(super) decoders: Vec<(usize, Lanes)>,
    /// The blocks with counters that are resuming, and when the medium went idle for them.
    pub(super) resuming_blocks: Vec<usize>,
    pub(super) idle_since: Time,

    /// By contender: the node whose row its next event will read.
    pub(super) next_senders: Vec<u32>,
    /// The contenders of the next instant whose data are yet to be fetched.
    pub(super) upcoming: Vec<usize>,
    pub(super) decibels: &'static DecibelTable,
    pub(super) trace: Option<Box<Trace>>,
}

/// The MAC's side of 64 nodes.
pub struct Block {
    pub radios: Radios,
    /// By category, the highest first.
    countdowns: Box<[Countdowns]>,
    /// It has no event, and needs one once it has sensed the frames that are starting.
    pub unscheduled: bool,
}

#[derive(Default)]
pub struct Trace {
    /// Not yet in time order: a frame is stamped with its start, but known only at its end.
    pub records: Vec<Record>,
    /// When which NAV of which node may be reset. The engine needs no event for that, but a trace shows it.
    pub nav_resets: BTreeSet<(Time, usize, NavKind)>,
}

impl Block {
    /// The plan gives their number, so that the compiler knows it wherever the plan is known to be plain.
    #[inline(always)]
    pub fn countdowns(&self, plan: &GroupPlan) -> &[Countdowns] {
        &self.countdowns[..plan.categories]
    }

    #[inline(always)]
    pub fn parts(&mut self, plan: &GroupPlan) -> (&mut [Countdowns], &mut Radios) {
        (&mut self.countdowns[..plan.categories], &mut self.radios)
    }

    /// The nodes that `of` gives in any category.
    #[inline(always)]
    pub fn lanes(&self, plan: &GroupPlan, of: impl Fn(&Countdowns) -> Lanes) -> Lanes {
        self.countdowns(plan).iter().fold(Lanes::NONE, |all, countdowns| all | of(countdowns))
    }
}

impl Mac {
    /// A MAC in which nobody has drawn a counter yet.
    pub fn new(plan: &GroupPlan, seed: Seed, is_traced: bool) -> Mac {
        let countdowns = || (0..plan.categories).map(|_| Countdowns::NOBODY).collect();
        let block = |radios| Block { radios, countdowns: countdowns(), unscheduled: false };
        let mut blocks =
            Vec::from_iter(plan.medium.listeners.iter().map(|own| block(Radios::idle(own.keeping_nav, own.blockable))));
        let mut edcafs = Vec::new();
        for (id, (own, offer)) in plan.edcafs.iter().zip(&plan.traffic.contenders).enumerate() {
            let (index, lane) = locate(own.node);
            blocks[index].countdowns[own.category].add(lane, id, own.aifs, own.countdown);
            let identity = own.stream.within(seed.named(&plan.traffic.bss[own.bss].name));
            // Beside a queue, a backlog's chance of data is tried at each expiry, since a packet may have come.
            let alpha = offer.backlog.as_ref().filter(|_| offer.loads.is_empty()).map_or(1.0, |backlog| backlog.alpha);
            let link = &plan.links[own.flows.start];
            let in_silence =
                Exchange::new(own.flows.start, link, Time::ZERO, link.mcs, link.rules.rates.of(link.mcs).fullest);
            let none_yet = Exchange { stage: Stage::Over, announced_end: Time::ZERO, ..in_silence };
            edcafs.push(Edcaf::new(own, identity, Draws::new(identity, alpha, plan.timing.slot), none_yet));
        }
        Mac {
            now: Time::ZERO,
            medium: Medium::new(&plan.medium, edcafs.len()),
            traffic: Traffic::new(&plan.traffic, seed),
            policies: plan.edcafs.iter().map(|own| Policies::new(own, plan.is_protocol)).collect(),
            requests: Requests::default(),
            moved_thresholds: vec![None; plan.medium.nodes.len()],
            failure: None,
            decoders: Vec::new(),
            agenda: Agenda::new(edcafs.len()),
            expiries: Agenda::new(blocks.len()),
            blocks,
            edcafs,
            changing_frames: Vec::new(),
            launched: Vec::new(),
            colliders: vec![Collider::default(); if plan.is_clique { plan.edcafs.len() } else { 0 }],
            collided: Vec::new(),
            colliders_timeout: Time::NEVER,
            finishing: Vec::new(),
            resuming_blocks: Vec::new(),
            idle_since: Time::ZERO,
            next_senders: plan.edcafs.iter().map(|own| own.node as u32).collect(),
            upcoming: Vec::new(),
            decibels: DecibelTable::shared(),
            trace: is_traced.then(Box::default),
        }
    }

    /// A contender's countdowns, and its lane in them.
    #[inline(always)]
    pub(super) fn countdowns_of(&mut self, plan: &GroupPlan, id: usize) -> (&mut Countdowns, usize) {
        let (index, lane) = locate(plan.edcafs[id].node);
        (&mut self.blocks[index].countdowns[plan.edcafs[id].category], lane)
    }

    #[inline(always)]
    pub(super) fn schedule_expiry(&mut self, plan: &GroupPlan, index: usize) {
        let all = self.blocks[index].countdowns(plan).iter();
        let earliest = all.fold(Time::NEVER, |earliest, countdowns| earliest.min(countdowns.earliest_expiry()));
        self.expiries.schedule(index, earliest, Phase::Start);
    }

    #[inline(always)]
    pub(super) fn is_traced(&self) -> bool {
        self.trace.is_some()
    }

    /// Adds a record about a contender to the trace, if there is one.
    #[inline(always)]
    pub(super) fn report(&mut self, plan: &GroupPlan, time: Time, id: usize, event: Event) {
        if let Some(trace) = &mut self.trace {
            trace.add(plan, time, plan.edcafs[id].node, Some(id), event);
        }
    }
}

impl Trace {
    #[cold]
    pub fn add(&mut self, plan: &GroupPlan, time: Time, node: usize, contender: Option<usize>, event: Event) {
        let (node, contender) = (plan.roster.nodes[node], contender.map(|id| plan.roster.contenders[id]));
        self.records.push(Record { time, node, contender, event });
    }
}
