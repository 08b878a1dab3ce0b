//! The two upper rungs: real frames in both directions, with slotted backoff, NAV and EIFS.
//!
//! At one instant, frames end, then TXOPs end, then packets arrive, then frames start. Within each
//! step all decisions are made before any takes effect, so the order of the BSSs does not matter.

mod air;
mod arrivals;
mod backoff;
mod block;
mod cell;
mod contention;
#[cfg(test)]
mod exactness;
mod exchange;
mod history;
mod lanes;
mod launch;
mod listeners;
mod log;
mod medium;
mod nav;
mod plan;
mod queue;
mod reception;
mod rows;
#[cfg(test)]
mod timelines;
mod traffic;
mod undisturbed;

use std::collections::VecDeque;

use air::Emission;
use block::Block;
use cell::{Cell, Stage};
use log::Log;
pub use plan::Plan;

use super::agenda::{Agenda, Moment, Phase};
use super::replication::{self, Replication, Window};
use super::trace::Observer;
use crate::radio::NOTICE;
use crate::random::Seed;
use crate::units::{DecibelTable, Time};

pub struct Engine<'a, O> {
    plan: &'a Plan,
    window: Window,
    decibels: &'static DecibelTable,
    now: Time,
    /// Each BSS owns an event, and after them each block.
    agenda: Agenda,
    cells: Vec<Cell<'a>>,
    blocks: Vec<Block<'a>>,

    frames_on_air: usize,

    // The work of the current moment.
    changing_frames: Vec<usize>,
    /// Deferring APs that have started a TXOP, whose first frame is not on the agenda yet.
    launched: Vec<usize>,
    finishing: Vec<usize>,
    disturbed_blocks: Vec<usize>,

    thawing_blocks: Vec<usize>,
    thawing_since: Time,
    /// Frames that may be too young to have been noticed, kept only if some MCS depends on that.
    latest_frames: VecDeque<(Time, Emission)>,

    log: Log<'a, O>,
    next_release: Time,
    /// For the trace alone: when which node's NAV may be reset.
    nav_resets: VecDeque<(Time, usize)>,
}

impl<'a, O: Observer> Engine<'a, O> {
    pub fn new(plan: &'a Plan, window: Window, seed: Seed, observer: &'a mut O) -> Engine<'a, O> {
        let endless_slots = window.end.ticks_before(plan.timing.slot) + 1;
        let cells = plan.cells.iter().map(|cell| Cell::new(cell, seed, endless_slots)).collect();
        Engine::with_cells(plan, window, cells, observer)
    }

    fn with_cells(plan: &'a Plan, window: Window, cells: Vec<Cell<'a>>, observer: &'a mut O) -> Engine<'a, O> {
        let mut engine = Engine {
            plan,
            window,
            decibels: DecibelTable::shared(),
            now: Time::ZERO,
            agenda: Agenda::new(plan.cells.len() + plan.listeners.len()),
            cells,
            blocks: plan.listeners.iter().map(|_| Block::silent()).collect(),
            frames_on_air: 0,
            changing_frames: Vec::new(),
            launched: Vec::new(),
            finishing: Vec::new(),
            disturbed_blocks: Vec::new(),
            thawing_blocks: Vec::new(),
            thawing_since: Time::ZERO,
            latest_frames: VecDeque::new(),
            log: Log::new(observer),
            next_release: Time::ZERO,
            nav_resets: VecDeque::new(),
        };
        (0..plan.cells.len()).for_each(|bss| engine.contend(bss));
        while let Some(index) = engine.disturbed_blocks.pop() {
            engine.react_to_ends(index);
        }
        engine
    }

    fn handle_ends(&mut self, moment: Moment) {
        while let Some(bss) = self.agenda.due(moment) {
            match self.cells[bss].stage {
                Stage::During(kind) => self.end_frame(bss, kind),
                Stage::Undisturbed => self.end_undisturbed(bss),
                _ => self.leave_exchange(bss),
            }
        }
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

    fn handle_arrivals(&mut self, moment: Moment) {
        while let Some(bss) = self.agenda.due(moment) {
            self.wake(bss);
        }
    }

    fn handle_starts(&mut self, moment: Moment) {
        while let Some(owner) = self.agenda.due(moment) {
            match self.cells.get(owner).map(|cell| cell.stage) {
                Some(Stage::Before(kind)) => self.start_frame(owner, kind),
                Some(_) => self.launch_undeferring(owner),
                None => {
                    self.launch_expired(owner - self.cells.len());
                    continue;
                }
            }
            self.agenda.schedule(owner, self.cells[owner].frame_end, Phase::End);
        }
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

    /// Now and then, hands the observer the records that no later one can precede.
    fn release_records(&mut self) {
        let lag = self.plan.longest_frame.max(self.plan.timing.aifs);
        if self.now >= self.next_release {
            (0..self.cells.len()).for_each(|bss| self.admit_arrivals(bss));
            self.log.release_before((self.now - lag).min(self.window.end));
            self.next_release = self.now + lag;
        }
    }

    /// Brings every queue to an edge of the measured time.
    fn settle_queues(&mut self, edge: Time) {
        self.now = edge;
        (0..self.cells.len()).for_each(|bss| self.settle_arrivals(bss));
    }

    /// Whether the thawing APs can wait through this moment: frames start in it so soon that they
    /// could freeze again without having passed a boundary.
    #[inline]
    fn thaw_can_wait(&self, moment: Moment) -> bool {
        moment.phase() == Phase::Start && moment.time() + NOTICE <= self.thawing_since + self.plan.timing.aifs
    }
}

impl<O: Observer> replication::Engine for Engine<'_, O> {
    fn bss_count(&self) -> usize {
        self.cells.len()
    }

    fn advance_to(&mut self, time: Time) {
        loop {
            let mut moment = self.agenda.next();
            if !self.thawing_blocks.is_empty() && !self.thaw_can_wait(moment) {
                self.resume_thawing();
                moment = self.agenda.next();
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

    // A TXOP needs nothing here: it is counted when it ends, by its overlap with the window.
    fn start_measuring(&mut self) {
        self.settle_queues(self.window.start);
        self.cells.iter_mut().flat_map(|cell| &mut cell.queue).for_each(|queue| queue.start_measuring());
    }

    fn delivered_bits(&self, bss: usize) -> f64 {
        self.cells[bss].tally.bits
    }

    fn finish(mut self, window: Window) -> Replication {
        self.settle_queues(window.end);
        let of_queues: Vec<_> = self.cells.iter().map(|cell| Some(cell.queue.as_ref()?.measure(window.end))).collect();

        // A TXOP that straddles the end counts in proportion, so its outcome must be known.
        let timing = self.plan.timing;
        let latest_end = |cell: &Cell| cell.txop.announced_end.max(cell.txop.start + timing.rts + timing.cts_timeout);
        let stop = self.cells.iter().map(latest_end).fold(window.end, Time::max) + Time(1);
        self.advance_to(stop);
        if O::LISTENS {
            // The trace runs to that point too, with the frames that are still on the air there.
            self.advance_to(stop + self.plan.longest_frame);
            (0..self.cells.len()).for_each(|bss| self.admit_arrivals(bss));
            self.log.release_before(stop);
        }
        self.cells.iter().zip(of_queues).map(|(cell, of_queue)| cell.sample(window, of_queue)).collect()
    }
}
