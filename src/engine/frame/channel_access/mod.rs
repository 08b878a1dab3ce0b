//! Who may send, and when. It takes the changes of the medium and gives grants, and knows nothing of flows or mechanisms.
//!
//! [`ChannelAccess`] keeps each contender's window in an [`Edcaf`], and the rest in a `Block` for each 64 radios: their
//! `navs`, their `duties` in TXOPs, and their `countdowns`. A block has one event, for the earliest of its expiries.
//! `backoff` has the ways in which a counter begins, and `sensing` the ways in which the medium stops and starts it.

mod backoff;
mod block;
mod countdowns;
mod duties;
mod edcaf;
mod navs;
mod overhearing;
mod plan;
mod sensing;

use std::collections::VecDeque;

pub use backoff::Counter;
use block::Block;
use countdowns::Countdowns;
pub use duties::Claim;
use duties::Claims;
pub use edcaf::Edcaf;
use overhearing::TracedResets;
pub use plan::{AccessPlan, EdcafPlan, Habits};

use super::features::Features;
use super::ids::{ById, EdcafId, RadioId, TxopId};
use super::medium::{Lanes, Medium};
use super::prefetch::prefetch_at;
use super::tracer::Tracer;
use crate::base::units::Time;
use crate::engine::agenda::{Agenda, EventTime, Phase};
use crate::engine::draws::Draws;

pub struct ChannelAccess {
    edcafs: ById<EdcafId, Edcaf>,
    blocks: Vec<Block>,
    /// By block: the earliest expiry of its counters.
    expiries: Agenda,
    /// By block: whether it has given grants, and needs a new event once it has sensed the frames that start.
    unscheduled: Vec<bool>,
    /// The blocks with counters that are resuming, and when the medium went idle for them.
    resuming_blocks: Vec<usize>,
    idle_since: Time,
    claims: Claims,
    /// By contender: whether its interruptions are listed in `interrupted`.
    tells_interruptions: ById<EdcafId, bool>,
    interrupted: VecDeque<EdcafId>,
    traced_resets: TracedResets,
}

/// What a contender gets when its counter expires.
pub enum Grant {
    Txop(EdcafId),
    /// A higher category of its radio has taken the same boundary (10.23.2.4).
    InternalCollision(EdcafId),
}

impl ChannelAccess {
    /// Nobody has a counter yet.
    pub fn new(plan: &AccessPlan, draws: impl Iterator<Item = Draws>) -> ChannelAccess {
        let mut blocks = Vec::from_iter(plan.habits.iter().map(|&habits| Block::new(plan, habits)));
        for (id, own) in plan.edcafs.with_ids() {
            let (index, lane) = own.radio.locate();
            blocks[index].countdowns_mut(plan)[own.category].add(lane, id, own.aifs, own.countdown);
        }
        ChannelAccess {
            edcafs: plan.edcafs.iter().zip(draws).map(|(own, draws)| Edcaf::new(own, draws)).collect(),
            expiries: Agenda::new(blocks.len()),
            unscheduled: vec![false; blocks.len()],
            blocks,
            resuming_blocks: Vec::new(),
            idle_since: Time::ZERO,
            claims: Claims::default(),
            tells_interruptions: plan.edcafs.iter().map(|_| false).collect(),
            interrupted: VecDeque::new(),
            traced_resets: TracedResets::default(),
        }
    }

    #[inline(always)]
    pub fn edcaf(&self, id: EdcafId) -> &Edcaf {
        &self.edcafs[id]
    }

    #[inline(always)]
    pub fn edcaf_mut(&mut self, id: EdcafId) -> &mut Edcaf {
        &mut self.edcafs[id]
    }

    /// The radios of a block that contend in a category.
    #[inline(always)]
    pub fn contending(&self, plan: &AccessPlan, block: usize, category: usize) -> Lanes {
        self.blocks[block].countdowns(plan)[category].present()
    }

    #[inline(always)]
    pub fn edcaf_at(&self, plan: &AccessPlan, (block, category): (usize, usize), lane: usize) -> EdcafId {
        self.blocks[block].countdowns(plan)[category].edcaf(lane)
    }

    /// By how much a busy medium, a NAV or an EIFS has put off a contender's expiries so far, while it had data.
    pub fn deferred(&self, plan: &AccessPlan, id: EdcafId, now: Time) -> Time {
        let (countdowns, lane) = self.countdowns_of(plan, id);
        self.edcafs[id].deferred(countdowns.soonest_expiry(lane, now, plan.slot))
    }

    #[inline(always)]
    pub fn next_expiry(&self) -> EventTime {
        self.expiries.next()
    }

    /// A block with counters that expire at `time`, whose grants are then to be taken, category by category.
    #[inline(always)]
    pub fn next_expired_block(&mut self, time: EventTime) -> Option<usize> {
        let block = self.expiries.due(time)?;
        self.expiries.cancel(block);
        self.unscheduled[block] = true;
        Some(block)
    }

    #[inline(always)]
    pub fn take_expired(
        &mut self,
        plan: &AccessPlan,
        (block, category): (usize, usize),
        now: Time,
        medium: &mut Medium,
    ) -> Lanes {
        let expired = self.blocks[block].countdowns_mut(plan)[category].take_expired(now);
        if expired.any() {
            medium.disturb(block, expired);
        }
        expired
    }

    /// What one of the expired counters gets, once the higher categories have used their grants or let them go.
    #[inline(always)]
    pub fn grant(&mut self, plan: &AccessPlan, (block, category): (usize, usize), lane: usize, now: Time) -> Grant {
        let block = &self.blocks[block];
        let id = block.countdowns(plan)[category].edcaf(lane);
        self.edcafs[id].end_counter(now);
        if category > 0 && block.duties.holding().has(lane) { Grant::InternalCollision(id) } else { Grant::Txop(id) }
    }

    /// Freezes the other categories of the radios that have just begun a TXOP. This boundary still counts for them.
    #[inline(always)]
    pub fn end_grants(&mut self, plan: &AccessPlan, block: usize, held_before: Lanes, now: Time, trace: &mut Tracer) {
        if plan.features.has(Features::CATEGORIES) {
            self.freeze_at_once(plan, block, self.holding(block) - held_before, [now, now + Time(1)], trace);
        }
    }

    /// The radios of a block that hold a TXOP.
    #[inline(always)]
    pub fn holding(&self, block: usize) -> Lanes {
        self.blocks[block].duties.holding()
    }

    #[inline(always)]
    pub fn is_occupied(&self, radio: RadioId) -> bool {
        let (block, lane) = radio.locate();
        self.blocks[block].duties.occupied().has(lane)
    }

    #[inline(always)]
    pub fn may_answer_rts(&self, radio: RadioId, now: Time) -> bool {
        let (block, lane) = radio.locate();
        self.blocks[block].navs.may_answer_rts(lane, now)
    }

    /// A radio uses its grant, and is occupied until it leaves its TXOP.
    #[inline(always)]
    pub fn hold(&mut self, radio: RadioId) {
        let (block, lane) = radio.locate();
        self.blocks[block].duties.hold(lane);
    }

    /// Commits a radio to answering in a TXOP until it leaves that, and says whether it was to be had.
    pub fn engage(&mut self, plan: &AccessPlan, claim: Claim, now: Time, trace: &mut Tracer) -> bool {
        let (block, lane) = claim.radio.locate();
        if !self.claims.weigh(claim, !self.is_occupied(claim.radio), now) {
            return false;
        }
        self.blocks[block].duties.answer(lane);
        // It may have decoded a frame that was too weak to stop its counters.
        if self.freeze_at_once(plan, block, Lanes::only(lane), [now, now], trace) {
            self.schedule_expiry(plan, block);
        }
        true
    }

    /// A TXOP that has lost the radio which it engaged at this instant to a stronger frame.
    #[inline(always)]
    pub fn next_overturned(&mut self) -> Option<TxopId> {
        self.claims.next_overturned()
    }

    /// Ends a radio's part in a TXOP. The caller sees to it that the radio looks at the medium again.
    #[inline(always)]
    pub fn leave(&mut self, radio: RadioId) {
        let (block, lane) = radio.locate();
        self.blocks[block].duties.leave(lane);
    }

    /// Frees the radios of a block that have left their TXOPs, as the end of an instant does.
    pub fn release_leaving(&mut self, block: usize) {
        self.blocks[block].duties.release_leaving();
    }

    /// Visits the contenders whose counters expire at `time`, if that is the next expiry.
    #[inline(always)]
    pub fn visit_expiring(&self, plan: &AccessPlan, time: EventTime, mut visit: impl FnMut(EdcafId)) {
        self.expiries.visit_due(
            time,
            #[inline(always)]
            |block| {
                for countdowns in self.blocks[block].countdowns(plan) {
                    countdowns.expiring(time.time()).into_iter().for_each(|lane| visit(countdowns.edcaf(lane)));
                }
            },
        );
    }

    #[inline(always)]
    pub fn prefetch(&self, plan: &AccessPlan, edcaf: usize) {
        prefetch_at(&self.edcafs, edcaf);
        prefetch_at(&plan.edcafs, edcaf);
    }

    #[inline(always)]
    fn schedule_expiry(&mut self, plan: &AccessPlan, block: usize) {
        self.expiries.schedule(block, self.blocks[block].earliest_expiry(plan), Phase::Start);
    }

    /// A contender's countdowns, and its lane in them.
    #[inline(always)]
    fn countdowns_of(&self, plan: &AccessPlan, id: EdcafId) -> (&Countdowns, usize) {
        let (block, lane) = plan.edcafs[id].radio.locate();
        (&self.blocks[block].countdowns(plan)[plan.edcafs[id].category], lane)
    }

    #[inline(always)]
    fn countdowns_of_mut(&mut self, plan: &AccessPlan, id: EdcafId) -> (&mut Countdowns, usize) {
        let (block, lane) = plan.edcafs[id].radio.locate();
        (&mut self.blocks[block].countdowns_mut(plan)[plan.edcafs[id].category], lane)
    }
}
