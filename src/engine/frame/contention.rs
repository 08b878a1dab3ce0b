//! An AP between two TXOPs: drawing a counter, waiting for an idle medium, and counting down.

use super::Engine;
use super::lanes::{Lanes, locate};
use crate::engine::agenda::Phase;
use crate::engine::trace::{Event, Observer};
use crate::units::Time;

impl<O: Observer> Engine<'_, O> {
    /// Begins a backoff, at the start of the run or at the end of a TXOP.
    #[inline(always)]
    pub(super) fn contend(&mut self, bss: usize) {
        let (plan, timing) = (&self.plan.cells[bss], &self.plan.timing);
        let (index, lane) = locate(plan.ap);
        self.draw_counter(bss);
        let block = &mut self.blocks[index];
        block.disturb(Lanes::only(lane), index, &mut self.disturbed_blocks);
        let backoffs = &mut block.backoffs;
        if plan.rules.access.defers() {
            // It thaws when its block reacts, if the medium is idle.
            backoffs.frozen |= Lanes::only(lane);
            backoffs.noticed_at[lane] = self.now;
        } else {
            // Nothing can freeze it, so its countdown is an event of its own.
            backoffs.count_from(lane, self.now + timing.aifs, timing.slot);
            self.agenda.schedule(bss, backoffs.expiry[lane], Phase::Start);
        }
        if let Some(arrival) = self.cells[bss].queue.as_ref().and_then(|queue| queue.empty_until()) {
            backoffs.empty |= Lanes::only(lane);
            self.agenda.schedule(bss, arrival, Phase::Between);
        }
    }

    #[inline(always)]
    pub(super) fn draw_counter(&mut self, bss: usize) {
        let cell = &mut self.cells[bss];
        let (cw, (index, lane)) = (cell.window(), locate(cell.plan.ap));
        let slots = cell.dice.counter(cw);
        self.blocks[index].backoffs.slots[lane] = slots;
        self.log.add(self.now, bss, || Event::Backoff { slots, cw });
    }

    /// The medium has gone idle for these APs. Most often a SIFS later it is busy again, so the work of
    /// resuming them waits until it is known to be needed.
    #[inline(always)]
    pub(super) fn thaw(&mut self, index: usize, idle: Lanes) {
        let backoffs = &mut self.blocks[index].backoffs;
        let empty = idle & backoffs.empty;
        backoffs.thawing = idle - empty;
        self.thawing_blocks.push(index);
        self.thawing_since = self.now;
        if empty.any() {
            self.resume(index, empty);
        }
    }

    #[inline(always)]
    pub(super) fn resume_thawing(&mut self) {
        while let Some(index) = self.thawing_blocks.pop() {
            let thawing = self.blocks[index].backoffs.thawing.take();
            if thawing.any() {
                self.resume(index, thawing);
            }
        }
    }

    #[inline(always)]
    fn resume(&mut self, index: usize, lanes: Lanes) {
        let (since, timing, block) = (self.thawing_since, &self.plan.timing, &mut self.blocks[index]);
        let backoffs = &mut block.backoffs;
        let mut earliest = backoffs.earliest_expiry();
        for lane in lanes {
            let first_boundary = since.max(block.nav.quiet_until(lane)) + timing.aifs;
            backoffs.count_from(lane, first_boundary, timing.slot);
            earliest = earliest.min(if backoffs.empty.has(lane) { Time::NEVER } else { backoffs.expiry[lane] });
            if O::LISTENS {
                let bss = self.plan.listeners[index].bss[lane] as usize;
                self.log.add(since, bss, || Event::Resume { slots: backoffs.slots[lane], first_boundary });
            }
        }
        backoffs.frozen -= lanes;
        backoffs.counting |= lanes;
        self.expiries.schedule(index, earliest, Phase::Start);
    }

    /// A block's deferring APs share one event, at the earliest of their expiries.
    #[inline(always)]
    pub(super) fn schedule_expiry(&mut self, index: usize) {
        let earliest = self.blocks[index].backoffs.earliest_expiry();
        self.expiries.schedule(index, earliest, Phase::Start);
    }

    #[inline(always)]
    pub(super) fn launch_expired(&mut self, index: usize) {
        let block = &mut self.blocks[index];
        let expired = block.backoffs.take_expired(self.now);
        block.backoffs.unscheduled = true;
        block.disturb(expired, index, &mut self.disturbed_blocks);
        self.expiries.cancel(index);
        for lane in expired {
            let bss = self.plan.listeners[index].bss[lane] as usize;
            self.launch(bss);
            if self.cells[bss].in_txop() {
                self.launched.push(bss);
            }
        }
    }

    /// An SR AP draws a new counter, and treats the medium as busy until another BSS's TXOP ends.
    pub(super) fn wait_for_txop(&mut self, bss: usize, other: usize) {
        self.draw_counter(bss);
        let (index, lane) = locate(self.plan.cells[bss].ap);
        let backoffs = &mut self.blocks[index].backoffs;
        backoffs.frozen |= Lanes::only(lane);
        backoffs.blocked |= Lanes::only(lane);
        self.log.add(self.now, bss, || Event::Freeze { slots: backoffs.slots[lane] });
        self.cells[other].waiting.push(bss);
    }

    pub(super) fn stop_waiting(&mut self, bss: usize) {
        let (index, lane) = locate(self.plan.cells[bss].ap);
        self.blocks[index].backoffs.blocked -= Lanes::only(lane);
        self.blocks[index].disturb(Lanes::only(lane), index, &mut self.disturbed_blocks);
    }
}
