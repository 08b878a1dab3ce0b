//! The state of the TXOP engine.

use super::air::Air;
use super::edcaf::Edcaf;
use super::plan::{EdcafPlan, Plan};
use super::timers::Timers;
use crate::analysis::stats::{Airtime, Tally};
use crate::base::random::Seed;
use crate::base::units::{DecibelTable, Time};
use crate::engine::draws::Draws;
use crate::engine::replication::MeasuredTime;
use crate::engine::trace::{Event, Observer, Record};

pub struct Engine<'a, O> {
    pub(super) plan: &'a Plan,
    pub(super) measured: MeasuredTime,
    pub(super) per_flow: bool,
    observer: &'a mut O,
    pub(super) decibels: &'static DecibelTable,
    pub(super) now: Time,
    pub(super) timers: Timers,
    pub(super) air: Air<'a>,
    /// The state of each contender.
    pub(super) edcafs: Vec<Edcaf<'a>>,
    /// The tally of each flow.
    pub(super) tallies: Vec<Tally>,
    /// The airtime of each BSS. It is kept only for those with several contenders, whose TXOPs can overlap.
    pub(super) airtimes: Vec<Airtime>,
    pub(super) starts: u64,
    /// The rank and the contender of each entry that must be reviewed because an earlier one has changed, latest first.
    pub(super) to_review: Vec<(u64, usize)>,
    /// The contenders whose own signal has changed at this instant.
    pub(super) changed: Vec<usize>,
    /// The last round of `settle` that saw to each contender, and the current one.
    pub(super) settled_in: Vec<u64>,
    pub(super) round: u64,
}

impl<'a, O: Observer> Engine<'a, O> {
    pub fn new(
        plan: &'a Plan,
        measured: MeasuredTime,
        per_flow: bool,
        seed: Seed,
        observer: &'a mut O,
    ) -> Engine<'a, O> {
        let identity = |own: &EdcafPlan| own.stream.within(seed.named(&plan.bss[own.bss].0));
        let edcaf = |own: &'a EdcafPlan| {
            let alpha = own.backlog.as_ref().map_or(1.0, |backlog| backlog.alpha);
            let mut edcaf = Edcaf::new(own, Draws::new(identity(own), alpha, plan.timing.slot));
            edcaf.draw_backoff(plan);
            edcaf
        };
        let count = plan.edcafs.len();
        Engine {
            plan,
            measured,
            per_flow,
            observer,
            decibels: DecibelTable::shared(),
            now: Time::ZERO,
            timers: Timers::new(&Vec::from_iter(plan.edcafs.iter().map(|own| (own.category, identity(own))))),
            air: Air::new(plan),
            edcafs: plan.edcafs.iter().map(edcaf).collect(),
            tallies: vec![Tally::default(); plan.links.len()],
            airtimes: vec![Airtime::default(); plan.bss.len()],
            starts: 0,
            to_review: Vec::new(),
            changed: (0..count).collect(),
            settled_in: vec![0; count],
            round: 0,
        }
    }

    pub(super) fn report(&mut self, id: usize, event: impl FnOnce(&Self) -> Event) {
        if O::LISTENS {
            let record =
                Record { time: self.now, node: self.plan.edcafs[id].node, contender: Some(id), event: event(self) };
            self.observer.observe(record);
        }
    }
}
