//! Frames reach the air and leave it, and the nodes around react.
//!
//! All frames of one moment are applied first, and each block then reacts once. That shares the work
//! of a collision, and leaves no trace of the order in which its frames were handled.

use super::Engine;
use super::air::Emission;
use super::lanes::{LANES, Lanes, locate};
use crate::engine::trace::{Event, FrameKind, Observer};
use crate::radio::NOTICE;

impl<O: Observer> Engine<'_, O> {
    #[inline(always)]
    pub(super) fn put_on_air(&mut self, bss: usize) {
        let (plan, cell) = (self.plan, &self.cells[bss]);
        let frame @ Emission { sender, receiver, .. } = cell.frame;
        self.frames_on_air += 1;
        self.blocks[sender / LANES].air.sending |= Lanes::only(sender);
        self.blocks[receiver / LANES].receiving |= Lanes::only(receiver);
        for span in plan.rows.spans(sender) {
            let index = span.block as usize;
            let block = &mut self.blocks[index];
            block.heard |= block.air.add(&plan.rows, span, &frame, &plan.listeners[index]);
            block.disturb(span.reach, index, &mut self.disturbed_blocks);
        }
        if plan.any_follows_sinr {
            while self.latest_frames.front().is_some_and(|&(start, _)| self.has_noticed(start)) {
                self.latest_frames.pop_front();
            }
            self.latest_frames.push_back((self.now, frame));
        }
    }

    #[inline(always)]
    pub(super) fn take_off_air(&mut self, bss: usize) {
        let (now, plan, cell) = (self.now, self.plan, &self.cells[bss]);
        let frame @ Emission { sender, receiver, .. } = cell.frame;
        let (announced_end, timing) = (cell.txop.announced_end, &plan.timing);
        self.frames_on_air -= 1;
        self.blocks[sender / LANES].air.sending -= Lanes::only(sender);
        self.blocks[receiver / LANES].receiving -= Lanes::only(receiver);
        for span in plan.rows.spans(sender) {
            let index = span.block as usize;
            let block = &mut self.blocks[index];
            let (heard, decoded) = block.air.remove(&plan.rows, span, &frame, &plan.listeners[index]);
            block.heard |= heard;
            block.decoded |= decoded;
            block.disturb(span.reach, index, &mut self.disturbed_blocks);
            if let Some(kind) = frame.announces.filter(|_| decoded.any()) {
                let reset_at = (kind == FrameKind::Rts).then(|| now + (timing.sifs + timing.slot) * 2 + timing.cts);
                let extended = block.nav.extend(decoded, announced_end, reset_at, now);
                for lane in Self::traced(extended) {
                    let (node, owner) = (index * LANES + lane, plan.listeners[index].bss[lane] as usize);
                    self.log.add(now, owner, || Event::Nav { node: node - plan.cells[owner].ap, until: announced_end });
                    self.nav_resets.extend(reset_at.map(|reset_at| (reset_at, node)));
                }
            }
        }
    }

    #[inline(always)]
    pub(super) fn react_to_starts(&mut self, index: usize) {
        let (now, plan, block) = (self.now, self.plan, &mut self.blocks[index]);
        let (listeners, disturbed, heard) = (&plan.listeners[index], block.disturbed.take(), block.heard.take());
        block.nav.confirm(heard, now);
        block.air.judge_overheard(&plan.rows, disturbed, listeners);
        for lane in (heard & listeners.recording) - block.in_txop {
            self.histories[listeners.bss[lane] as usize].record(now, block.air.power[lane]);
        }
        let backoffs = &mut block.backoffs;
        let busy = block.air.busy((backoffs.counting | backoffs.thawing) & disturbed, heard, listeners);
        backoffs.thawing -= busy;
        let unscheduled = std::mem::take(&mut backoffs.unscheduled);
        if (busy & backoffs.counting).any() | unscheduled {
            let stopped = backoffs.freeze(busy & backoffs.counting, now + NOTICE, plan.timing.slot);
            for lane in Self::traced(stopped) {
                self.log.add(now, listeners.bss[lane] as usize, || Event::Freeze { slots: backoffs.slots[lane] });
            }
            if !unscheduled || backoffs.counting.any() {
                self.schedule_expiry(index);
            }
        }
        self.update_receptions(index, disturbed);
    }

    #[inline(always)]
    pub(super) fn react_to_ends(&mut self, index: usize) {
        let (now, plan, block) = (self.now, self.plan, &mut self.blocks[index]);
        let (listeners, disturbed, decoded) = (&plan.listeners[index], block.disturbed.take(), block.decoded.take());
        let garbled = (block.heard.take() & listeners.aps) - decoded - block.in_txop;
        if plan.timing.eifs {
            let until = now + plan.timing.sifs + plan.timing.cts;
            block.nav.update_eifs(garbled, decoded, until);
            for lane in Self::traced(garbled) {
                self.log.add(now, listeners.bss[lane] as usize, || Event::Eifs { until });
            }
        }
        block.in_txop -= block.leaving_txop.take();
        let candidates = (block.backoffs.frozen & disturbed) - block.backoffs.blocked;
        let idle = candidates - block.air.busy(candidates, Lanes::NONE, listeners);
        if idle.any() {
            self.thaw(index, idle);
        }
        self.update_receptions(index, disturbed);
    }

    /// The lanes to report on: none unless there is a trace.
    #[inline(always)]
    fn traced(lanes: Lanes) -> Lanes {
        if O::LISTENS { lanes } else { Lanes::NONE }
    }

    #[inline(always)]
    fn update_receptions(&mut self, index: usize, disturbed: Lanes) {
        let (block, listeners) = (&self.blocks[index], &self.plan.listeners[index]);
        for lane in block.receiving & disturbed {
            let bss = listeners.bss[lane] as usize;
            let level = &mut self.levels[bss];
            if let Some(stretch) = level.update(self.now, block.air.power[lane], self.decibels) {
                let reception = &mut self.cells[bss].reception;
                reception.suffer(stretch);
                level.harmless = reception.harmless();
            }
        }
    }

    /// The engine needs no event for a NAV reset, but a trace shows it.
    pub(super) fn report_nav_resets(&mut self) {
        while let Some(&(time, node)) = self.nav_resets.front().filter(|reset| reset.0 <= self.now) {
            self.nav_resets.pop_front();
            let (index, lane) = locate(node);
            if self.blocks[index].nav.resets_at(lane, time) {
                let bss = self.plan.listeners[index].bss[lane] as usize;
                self.log.add(time, bss, || Event::Nav { node: node - self.plan.cells[bss].ap, until: time });
            }
        }
    }
}
