//! The ways in which a contender gets a new counter (10.23.2.2).

use super::{AccessPlan, ChannelAccess};
use crate::base::units::Time;
use crate::engine::agenda::Phase;
use crate::engine::frame::ids::EdcafId;
use crate::engine::frame::medium::{Lanes, Medium};
use crate::engine::frame::tracer::{Subject, Tracer};
use crate::engine::trace::Event;

/// A counter that has been drawn, and has yet to be put to use.
#[must_use]
pub struct Counter {
    edcaf: EdcafId,
    slots: i64,
    drawn_at: Time,
}

impl ChannelAccess {
    /// The counter that a policy has `chosen`, or else a draw from the contender's window.
    #[inline(always)]
    pub fn draw(&mut self, edcaf: EdcafId, chosen: Option<u32>, now: Time, trace: &mut Tracer) -> Counter {
        let slots = self.edcafs[edcaf].next_counter(chosen);
        trace.note(now, Subject::Edcaf(edcaf), || Event::Backoff { slots, cw: self.edcafs[edcaf].window() });
        Counter { edcaf, slots, drawn_at: now }
    }

    /// Begins a backoff, at the start of the run or at the end of a TXOP.
    #[inline(always)]
    pub fn back_off(
        &mut self,
        plan: &AccessPlan,
        Counter { edcaf, slots, drawn_at: now }: Counter,
        has_data: bool,
        medium: &mut Medium,
        trace: &mut Tracer,
    ) {
        let own = &plan.edcafs[edcaf];
        let (index, lane) = own.radio.locate();
        let first_boundary = now + own.aifs;
        let block = &mut self.blocks[index];
        let countdowns = &mut block.countdowns_mut(plan)[own.category];
        if has_data {
            self.edcafs[edcaf].plan_expiry(first_boundary + plan.slot * slots);
        } else {
            countdowns.mark_empty(lane);
        }
        if has_data && own.never_freezes {
            // It has no need to look at the medium first.
            self.expiries.bring_forward(index, countdowns.start(lane, slots, first_boundary, plan.slot), Phase::Start);
            block.duties.release_now(lane);
            trace.note(now, Subject::Edcaf(edcaf), || Event::Resume { slots, first_boundary });
        } else {
            countdowns.hold(lane, slots, now);
            medium.disturb(index, Lanes::only(lane));
        }
    }

    /// Whether a packet that reaches an empty queue now needs a new counter: the old one has run out, and the medium
    /// is busy.
    pub fn wakes_to_backoff(&self, plan: &AccessPlan, edcaf: EdcafId, now: Time) -> bool {
        let (countdowns, lane) = self.countdowns_of(plan, edcaf);
        self.finds_busy(plan, edcaf, now) && countdowns.slots(lane) == 0
    }

    fn finds_busy(&self, plan: &AccessPlan, edcaf: EdcafId, now: Time) -> bool {
        let radio = plan.edcafs[edcaf].radio;
        let (countdowns, lane) = self.countdowns_of(plan, edcaf);
        self.blocks[radio.locate().0].navs.end(lane) > now
            || self.is_occupied(radio)
            || countdowns.has_noticed_busy(lane, now)
    }

    /// A packet reaches an empty queue. On an idle medium, a counter that has run out expires at the next boundary.
    pub fn wake(&mut self, plan: &AccessPlan, edcaf: EdcafId, new: Option<Counter>, now: Time) {
        let is_busy = self.finds_busy(plan, edcaf, now);
        let (countdowns, lane) = self.countdowns_of_mut(plan, edcaf);
        let soonest_expiry = match is_busy {
            true => countdowns.wake_on_busy(lane, new.map(|counter| counter.slots), now, plan.slot),
            false => countdowns.wake_on_idle(lane, now, plan.slot),
        };
        self.edcafs[edcaf].plan_expiry(soonest_expiry);
        self.schedule_expiry(plan, plan.edcafs[edcaf].radio.locate().0);
    }

    /// An expired counter has found its queue empty, and rests at 0 until it is woken.
    #[cold]
    pub fn rest(&mut self, plan: &AccessPlan, edcaf: EdcafId, now: Time) {
        let (countdowns, lane) = self.countdowns_of_mut(plan, edcaf);
        countdowns.rest(lane, now);
    }

    /// An expired counter has found no data by its `alpha`. The new one is examined at this same boundary, and this
    /// says whether it has expired too.
    pub fn expires_again(&mut self, plan: &AccessPlan, counter: Counter, trace: &mut Tracer) -> bool {
        let has_expired = counter.slots == 0;
        if !has_expired {
            self.start_at_once(plan, counter, Time::ZERO, trace);
        }
        has_expired
    }

    /// A grant is not used. The new counter runs from the next boundary.
    #[cold]
    pub fn decline(&mut self, plan: &AccessPlan, counter: Counter, trace: &mut Tracer) {
        self.start_at_once(plan, counter, plan.slot, trace);
    }

    fn start_at_once(&mut self, plan: &AccessPlan, counter: Counter, wait: Time, trace: &mut Tracer) {
        let Counter { edcaf, slots, drawn_at: now } = counter;
        let first_boundary = now + wait;
        let (countdowns, lane) = self.countdowns_of_mut(plan, edcaf);
        let expiry = countdowns.start(lane, slots, first_boundary, plan.slot);
        self.edcafs[edcaf].plan_expiry(expiry);
        trace.note(now, Subject::Edcaf(edcaf), || Event::Resume { slots, first_boundary });
    }

    /// A grant is not used, and the new counter treats the medium as busy until it is [unblocked](Self::unblock).
    pub fn block(&mut self, plan: &AccessPlan, counter: Counter, trace: &mut Tracer) {
        let Counter { edcaf, slots, drawn_at: now } = counter;
        let (countdowns, lane) = self.countdowns_of_mut(plan, edcaf);
        countdowns.hold(lane, slots, now);
        countdowns.set_blocked(lane, true);
        self.edcafs[edcaf].plan_expiry(now + plan.slot * slots);
        trace.note(now, Subject::Edcaf(edcaf), || Event::Freeze { slots });
    }

    pub fn unblock(&mut self, plan: &AccessPlan, edcaf: EdcafId, medium: &mut Medium) {
        let (countdowns, lane) = self.countdowns_of_mut(plan, edcaf);
        countdowns.set_blocked(lane, false);
        medium.disturb(plan.edcafs[edcaf].radio.locate().0, Lanes::only(lane));
    }

    pub fn is_frozen(&self, plan: &AccessPlan, edcaf: EdcafId) -> bool {
        let (countdowns, lane) = self.countdowns_of(plan, edcaf);
        countdowns.frozen().has(lane)
    }

    /// Puts a new counter in the place of a frozen one.
    pub fn replace_frozen(&mut self, plan: &AccessPlan, Counter { edcaf, slots, drawn_at: now }: Counter) {
        let (countdowns, lane) = self.countdowns_of_mut(plan, edcaf);
        let added = plan.slot * (slots - countdowns.slots(lane));
        countdowns.hold(lane, slots, now);
        self.edcafs[edcaf].put_off_plan(added);
    }
}
