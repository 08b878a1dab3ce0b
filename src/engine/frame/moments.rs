//! The event loop, one moment at a time.
//!
//! At one instant, frames end, then TXOPs end, then packets arrive, then frames start. Within each
//! step all decisions are made before any takes effect, so the order of the BSSs does not matter.

use multiversion::multiversion;

use super::Engine;
use super::cell::Stage;
use super::prefetch::prefetch;
use crate::engine::agenda::{Moment, Phase};
use crate::engine::trace::Observer;
use crate::radio::NOTICE;
use crate::units::Time;

/// About how many BSSs fit in a second-level cache.
const BSS_IN_CACHE: usize = 256;

/// Handles every event before `time`. The loop is compiled a second time for newer processors, and
/// picked at run time; both give the same bits. That is why all that it calls is inlined into it.
#[multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt+popcnt"))]
pub fn advance<O: Observer>(engine: &mut Engine<'_, O>, time: Time) {
    engine.handle_moments_before(time);
}

impl<O: Observer> Engine<'_, O> {
    #[inline(always)]
    pub(super) fn next_moment(&self) -> Moment {
        self.agenda.next().min(self.expiries.next())
    }

    #[inline(always)]
    fn handle_moments_before(&mut self, time: Time) {
        loop {
            let mut moment = self.next_moment();
            if !self.thawing_blocks.is_empty() && !self.thaw_can_wait(moment) {
                self.resume_thawing();
                moment = self.next_moment();
            }
            if moment.time() >= time {
                return;
            }
            self.now = moment.time();
            if O::LISTENS {
                self.report_nav_resets();
                self.release_records();
            }
            match moment.phase() {
                Phase::End => self.handle_ends(moment),
                Phase::Between => self.handle_arrivals(moment),
                Phase::Start => self.handle_starts(moment),
            }
        }
    }

    #[inline(always)]
    fn handle_ends(&mut self, moment: Moment) {
        while let Some(bss) = self.agenda.due(moment) {
            match self.cells[bss].stage {
                Stage::During(kind) => self.end_frame(bss, kind),
                Stage::Undisturbed => self.end_undisturbed(bss),
                _ => self.leave_exchange(bss),
            }
        }
        self.prefetch_next_event();
        while let Some(bss) = self.changing_frames.pop() {
            self.take_off_air(bss);
        }
        while let Some(bss) = self.finishing.pop() {
            self.finish_txop(bss);
        }
        while let Some(index) = self.disturbed_blocks.pop() {
            self.react_to_ends(index);
        }
    }

    #[inline(always)]
    fn handle_arrivals(&mut self, moment: Moment) {
        while let Some(bss) = self.agenda.due(moment) {
            self.wake(bss);
        }
    }

    #[inline(always)]
    fn handle_starts(&mut self, moment: Moment) {
        while let Some(index) = self.expiries.due(moment) {
            self.launch_expired(index);
        }
        while let Some(bss) = self.agenda.due(moment) {
            match self.cells[bss].stage {
                Stage::Before(kind) => self.start_frame(bss, kind),
                _ => self.launch(bss),
            }
            self.agenda.schedule(bss, self.cells[bss].frame_end, Phase::End);
        }
        self.prefetch_next_event();
        while let Some(bss) = self.changing_frames.pop() {
            self.put_on_air(bss);
        }
        while let Some(index) = self.disturbed_blocks.pop() {
            self.react_to_starts(index);
        }
        while let Some(bss) = self.launched.pop() {
            if self.frames_on_air == 1 {
                self.stretch_if_undisturbed(bss);
            }
            self.agenda.schedule(bss, self.cells[bss].frame_end, Phase::End);
        }
    }

    /// In a large network the next event is far away, and its data in no cache. Asking for them now
    /// lets them arrive while this moment's frames are applied.
    #[inline(always)]
    fn prefetch_next_event(&self) {
        if self.cells.len() <= BSS_IN_CACHE {
            return;
        }
        let moment = self.next_moment();
        let next_bss = self.agenda.due(moment).or_else(|| {
            let index = self.expiries.due(moment).filter(|&index| index < self.blocks.len())?;
            let lane = self.blocks[index].backoffs.expiring(moment.time()).into_iter().next()?;
            Some(self.plan.listeners[index].bss[lane] as usize)
        });
        if let Some(bss) = next_bss.filter(|&bss| bss < self.cells.len()) {
            prefetch(&self.cells[bss..=bss]);
            prefetch(&self.plan.cells[bss..=bss]);
            self.plan.rows.prefetch(self.next_senders[bss] as usize);
        }
    }

    /// Whether the thawing APs can wait through this moment: frames start in it so soon that they
    /// could freeze again without having passed a boundary.
    #[inline(always)]
    fn thaw_can_wait(&self, moment: Moment) -> bool {
        moment.phase() == Phase::Start && moment.time() + NOTICE <= self.thawing_since + self.plan.timing.aifs
    }
}
