//! What radios make of the frames that start and end around them: a busy or idle medium, NAV and EIFS.

use super::countdowns::Countdowns;
use super::overhearing::set_navs;
use super::{AccessPlan, ChannelAccess};
use crate::base::units::{NOTICE, Time};
use crate::engine::agenda::{EventTime, Phase};
use crate::engine::frame::features::Features;
use crate::engine::frame::ids::{EdcafId, RadioId};
use crate::engine::frame::medium::{Changes, Decoders, Lanes, Medium, MediumPlan, Reservation};
use crate::engine::frame::tracer::{Subject, Tracer};
use crate::engine::trace::Event;
use crate::scenario::timing::Eifs;

impl ChannelAccess {
    /// Freezes the counters of a block that the frames which start now make busy.
    #[inline(always)]
    pub fn sense_starts(
        &mut self,
        plan: &AccessPlan,
        (medium, medium_plan): (&Medium, &MediumPlan),
        changes: Changes,
        now: Time,
        trace: &mut Tracer,
    ) {
        let index = changes.block;
        let block = &mut self.blocks[index];
        block.navs.confirm(changes.overheard, now);
        let watching = block.lanes(plan, |own| own.counting() | own.resuming());
        let busy = medium.busy(medium_plan, index, watching & changes.disturbed, changes.overheard);
        let was_unscheduled = std::mem::take(&mut self.unscheduled[index]);
        let any_stopped = busy.any() && self.freeze(plan, index, busy, [now, now + NOTICE], trace);
        let has_new_expiry =
            if was_unscheduled { self.blocks[index].lanes(plan, Countdowns::counting).any() } else { any_stopped };
        if has_new_expiry {
            self.schedule_expiry(plan, index);
        }
    }

    /// Takes in the start of frames that `hearers` overhear, in a group of one block, without the medium. It says
    /// whether that has stopped every counter. If not, the frames are still to be sensed in the usual way.
    #[inline(always)]
    pub fn silence(&mut self, plan: &AccessPlan, hearers: Lanes, now: Time, trace: &mut Tracer) -> bool {
        self.freeze(plan, 0, hearers, [now, now + NOTICE], trace);
        if self.blocks[0].lanes(plan, Countdowns::counting).any() {
            return false;
        }
        self.blocks[0].navs.confirm(hearers, now);
        self.unscheduled[0] = false;
        self.resuming_blocks.clear();
        true
    }

    /// Takes in the Duration field of a frame that ends now.
    #[inline(always)]
    pub fn overhear(
        &mut self,
        plan: &AccessPlan,
        reservation: Reservation,
        decoders: Decoders,
        now: Time,
        trace: &mut Tracer,
    ) {
        let navs = &mut self.blocks[decoders.block].navs;
        set_navs(plan, navs, reservation, decoders, now, (trace, &mut self.traced_resets));
    }

    /// Starts EIFSs for the frames that end now in a block, and lets its counters resume where the medium is idle.
    #[inline(always)]
    pub fn sense_ends(
        &mut self,
        plan: &AccessPlan,
        (medium, medium_plan): (&Medium, &MediumPlan),
        changes: Changes,
        now: Time,
        trace: &mut Tracer,
    ) {
        let index = changes.block;
        let block = &mut self.blocks[index];
        if plan.eifs != Eifs::Never && changes.overheard.any() {
            let noticed = if plan.eifs == Eifs::AfterPreamble { changes.detected } else { changes.overheard };
            let garbled =
                (noticed & block.lanes(plan, Countdowns::present)) - changes.decoded - block.duties.occupied();
            let until = now + plan.eifs_excess;
            block.navs.update_eifs(garbled, changes.decoded, until);
            for lane in if trace.is_on() { garbled } else { Lanes::NONE } {
                trace.note(now, Subject::Radio(RadioId::at(index, lane)), || Event::Eifs { until });
            }
        }
        block.duties.release_leaving();
        let candidates =
            (block.lanes(plan, Countdowns::waiting_for_idle) & changes.disturbed) - block.duties.occupied();
        if !candidates.any() {
            return;
        }
        let idle = candidates - medium.busy(medium_plan, index, candidates, Lanes::NONE);
        if idle.any() {
            self.begin_resuming(plan, index, idle, now, trace);
        }
    }

    /// Most often the medium is busy again a SIFS after it has gone idle, so the work of resuming counters waits until
    /// it is known to be needed. Only those that a packet may find resume at once.
    #[inline(always)]
    fn begin_resuming(&mut self, plan: &AccessPlan, index: usize, idle: Lanes, now: Time, trace: &mut Tracer) {
        self.resuming_blocks.push(index);
        self.idle_since = now;
        let all = self.blocks[index].countdowns_mut(plan).iter_mut();
        if all.fold(false, |any_empty, countdowns| countdowns.begin_resuming(idle) | any_empty) {
            self.resume(plan, index, true, trace);
        }
    }

    /// Whether some counters have to resume before the `next` event. They can wait if frames start in it so soon that
    /// they could freeze again without having passed a boundary.
    #[inline(always)]
    pub fn must_resume_before(&self, plan: &AccessPlan, next: impl FnOnce() -> EventTime) -> bool {
        let is_soon = |next: EventTime| {
            next.phase() == Phase::Start && next.time() + NOTICE <= self.idle_since + plan.shortest_aifs
        };
        !self.resuming_blocks.is_empty() && !is_soon(next())
    }

    #[inline(always)]
    pub fn finish_resuming(&mut self, plan: &AccessPlan, trace: &mut Tracer) {
        while let Some(index) = self.resuming_blocks.pop() {
            if self.blocks[index].lanes(plan, Countdowns::resuming).any() {
                self.resume(plan, index, false, trace);
            }
        }
    }

    #[inline(always)]
    fn resume(&mut self, plan: &AccessPlan, index: usize, only_empty: bool, trace: &mut Tracer) {
        let earliest = self.blocks[index].resume(plan, self.idle_since, only_empty, trace);
        self.expiries.bring_forward(index, earliest, Phase::Start);
    }

    /// Stops the counters of the radios that are `busy` in a block, and says whether any was counting.
    #[inline(always)]
    fn freeze(
        &mut self,
        plan: &AccessPlan,
        index: usize,
        busy: Lanes,
        [now, noticed_at]: [Time; 2],
        trace: &mut Tracer,
    ) -> bool {
        let (tells, interrupted) = (&self.tells_interruptions, &mut self.interrupted);
        self.blocks[index].freeze(
            plan,
            busy,
            noticed_at,
            #[inline(always)]
            |countdowns, stopped| {
                if !trace.is_on() && !plan.features.has(Features::POLICIES) {
                    return;
                }
                for lane in stopped {
                    let edcaf = countdowns.edcaf(lane);
                    trace.note(now, Subject::Edcaf(edcaf), || Event::Freeze { slots: countdowns.slots(lane) });
                    if tells[edcaf] && countdowns.was_interrupted(lane) {
                        interrupted.push_back(edcaf);
                    }
                }
            },
        )
    }

    /// Like [`freeze`](Self::freeze), for radios that enter a TXOP. They know of that without delay.
    #[inline(always)]
    pub(super) fn freeze_at_once(
        &mut self,
        plan: &AccessPlan,
        index: usize,
        entering: Lanes,
        [now, noticed_at]: [Time; 2],
        trace: &mut Tracer,
    ) -> bool {
        for countdowns in self.blocks[index].countdowns_mut(plan) {
            countdowns.freeze_sooner(entering, noticed_at, plan.slot);
        }
        self.freeze(plan, index, entering, [now, noticed_at], trace)
    }

    /// From now on, [`next_interrupted`](Self::next_interrupted) gives this contender too.
    pub fn tell_interruptions_of(&mut self, edcaf: EdcafId) {
        self.tells_interruptions[edcaf] = true;
    }

    /// A contender whose counter has frozen after it had begun to count, and before it had run out.
    #[inline(always)]
    pub fn next_interrupted(&mut self) -> Option<EdcafId> {
        self.interrupted.pop_front()
    }

    /// Adds the NAVs that have been reset by now to the trace.
    #[cold]
    pub fn report_nav_resets(&mut self, now: Time, trace: &mut Tracer) {
        let resets_at = |radio: RadioId, kind, time| {
            let (block, lane) = radio.locate();
            self.blocks[block].navs.resets_at(kind, lane, time)
        };
        self.traced_resets.report(now, resets_at, trace);
    }
}
