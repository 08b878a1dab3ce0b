//! The event loop of one group.
//!
//! At one instant, frames end, then exchanges end, then packets arrive, then frames start. Within each step all
//! decisions are made before any takes effect, so the order of the contenders does not matter.

use multiversion::multiversion;
use multiversion::target::target_cfg_f;

use super::exchange::Stage;
use super::plan::GroupPlan;
use super::state::Mac;
use crate::engine::agenda::{EventTime, Phase};
use crate::engine::frame::medium::Changes;
use crate::engine::trace::Record;
use crate::units::{NOTICE, Time};

/// The loop is compiled a second time for newer processors, and picked at run time; both give the same bits.
/// That is why all that it calls is inlined into it.
#[multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt+popcnt"))]
fn advance(mac: &mut Mac, plan: &GroupPlan, stop: Time) {
    mac.handle_events_before(plan, stop);
}

/// And once more for plain groups. From the assertion, the compiler knows that it can drop all that they do not need.
#[multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt+popcnt"))]
fn advance_plain(mac: &mut Mac, plan: &GroupPlan, stop: Time) {
    assert!(plan.is_plain());
    if target_cfg_f!(target_feature = "avx2") { mac.handle_events_before(plan, stop) } else { advance(mac, plan, stop) }
}

impl Mac {
    /// Lets every contender that has anything to send draw its first counter.
    pub fn begin(&mut self, plan: &GroupPlan) {
        (0..self.edcafs.len()).for_each(|id| self.start_policies(plan, id));
        for (id, offer) in plan.traffic.contenders.iter().enumerate() {
            if offer.backlog.is_some() || !offer.loads.is_empty() {
                self.contend(plan, id);
            }
        }
        while let Some((index, changes)) = self.medium.settle(&plan.medium, self.now) {
            self.sense_ends(plan, index, changes);
        }
    }

    /// Handles every event before `stop`.
    pub fn advance_to(&mut self, plan: &GroupPlan, stop: Time) {
        if plan.is_plain() {
            advance_plain(self, plan, stop)
        } else {
            advance(self, plan, stop)
        }
        self.now = stop;
    }

    /// Brings every queue up to now, so that its packets can be counted.
    pub fn settle_queues(&mut self, plan: &GroupPlan) {
        (0..self.edcafs.len()).for_each(|id| self.settle_arrivals(plan, id));
    }

    /// The packets that a contender holds now.
    pub fn queued_packets(&mut self, plan: &GroupPlan, id: usize) -> usize {
        self.admit_arrivals(plan, id);
        self.traffic.queued(id)
    }

    /// Hands over the records so far, those of what needs no event included.
    pub fn take_records(&mut self, plan: &GroupPlan) -> Vec<Record> {
        self.report_nav_resets(plan);
        (0..self.edcafs.len()).for_each(|id| self.admit_arrivals(plan, id));
        self.trace.as_mut().map(|trace| std::mem::take(&mut trace.records)).unwrap_or_default()
    }

    #[inline(always)]
    pub fn next_event(&self) -> EventTime {
        self.agenda.next().min(self.expiries.next())
    }

    #[inline(always)]
    fn handle_events_before(&mut self, plan: &GroupPlan, stop: Time) {
        loop {
            let has_colliders = self.colliders_timeout < Time::NEVER;
            if !self.resuming_blocks.is_empty() && (has_colliders || !self.resuming_can_wait(plan, self.next_event())) {
                self.finish_resuming(plan);
            }
            // What a clique's short cut has made of the frames that it has played.
            let mut played = None;
            if has_colliders {
                played = self.time_out_colliders();
            }
            if played.is_none() {
                let next = self.next_event();
                if next.time() >= stop || (plan.has_policies && self.failure.is_some()) {
                    return;
                }
                self.now = next.time();
                if self.is_traced() {
                    self.report_nav_resets(plan);
                }
                match next.phase() {
                    Phase::End => self.end_frames(plan, next),
                    Phase::Between => self.handle_arrivals(plan, next),
                    Phase::Start => played = self.handle_starts(plan, next, stop),
                }
                if next.phase() != Phase::End && played.is_none() {
                    continue;
                }
            }
            self.end_exchanges(plan, played);
        }
    }

    /// Whether the counters that are resuming can wait through the next event: frames start in it so soon that
    /// they could freeze again without having passed a boundary.
    #[inline(always)]
    fn resuming_can_wait(&self, plan: &GroupPlan, next: EventTime) -> bool {
        next.phase() == Phase::Start && next.time() + NOTICE <= self.idle_since + plan.shortest_aifs
    }

    #[inline(always)]
    fn end_frames(&mut self, plan: &GroupPlan, time: EventTime) {
        while let Some(id) = self.agenda.due(time) {
            match self.edcafs[id].exchange.stage {
                Stage::DuringFrame => {
                    self.end_frame(plan, id);
                    self.changing_frames.push(id);
                }
                Stage::Undisturbed => self.end_undisturbed(plan, id),
                _ => self.leave_exchange(plan, id),
            }
        }
        self.look_ahead(plan);
        while let Some(id) = self.next_changing_frame(plan) {
            self.take_off_air(plan, id);
        }
    }

    /// Follows the frames that have ended now, whether the medium has had them or a short cut has `played` them.
    #[inline(always)]
    fn end_exchanges(&mut self, plan: &GroupPlan, mut played: Option<Changes>) {
        while let Some(id) = self.finishing.pop() {
            self.finish_exchange(plan, id);
        }
        if played.is_some() {
            self.medium.forget_changes();
        }
        while let Some((index, changes)) = match played.take() {
            Some(changes) => Some((0, changes)),
            None => self.medium.settle(&plan.medium, self.now),
        } {
            self.sense_ends(plan, index, changes);
        }
    }

    #[inline(always)]
    fn handle_arrivals(&mut self, plan: &GroupPlan, time: EventTime) {
        while let Some(id) = self.agenda.due(time) {
            self.wake(plan, id);
        }
    }

    #[inline(always)]
    fn handle_starts(&mut self, plan: &GroupPlan, time: EventTime, stop: Time) -> Option<Changes> {
        while let Some(index) = self.expiries.due(time) {
            self.launch_expired(plan, index);
        }
        if let Some(played) = self.play_in_clique(plan, stop) {
            return Some(played);
        }
        self.launched.iter().for_each(|&id| self.changing_frames.push(id));
        while let Some(id) = self.agenda.due(time) {
            if plan.is_bonded()
                && let Some(width_mhz) = self.edcafs[id].exchange.narrowed_mhz.take()
            {
                self.narrow(plan, id, width_mhz);
            }
            self.agenda.schedule(id, self.now + self.edcafs[id].exchange.next_duration, Phase::End);
            self.changing_frames.push(id);
        }
        for index in 0..self.changing_frames.len() {
            self.start_frame(plan, self.changing_frames[index]);
        }
        self.look_ahead(plan);
        while let Some(id) = self.next_changing_frame(plan) {
            self.medium.put_on_air(&plan.medium, id, self.now, self.edcafs[id].exchange.frame_power());
        }
        while let Some((index, changes)) = self.medium.settle_starts(&plan.medium, self.now) {
            self.sense_starts(plan, index, changes);
        }
        while let Some(id) = self.launched.pop() {
            if self.medium.frames_on_air() == 1 {
                self.stretch_if_undisturbed(plan, id, stop);
            }
            self.agenda.schedule(id, self.edcafs[id].exchange.frame_end, Phase::End);
        }
        None
    }
}
