//! One timer for each contender. Ties go by category and then by random identity, never by the contenders' order.

use crate::base::random::Seed;
use crate::base::units::Time;
use crate::engine::agenda::{Agenda, EventTime, Phase};
use crate::scenario::traffic::Category;

pub struct Timers {
    agenda: Agenda,
    contender_of_owner: Vec<usize>,
    owner_of_contender: Vec<usize>,
}

impl Timers {
    pub fn new(identities: &[(Category, Seed)]) -> Timers {
        let mut contender_of_owner: Vec<usize> = (0..identities.len()).collect();
        contender_of_owner.sort_by_key(|&id| identities[id]);
        let mut owner_of_contender = vec![0; identities.len()];
        contender_of_owner.iter().enumerate().for_each(|(owner, &id)| owner_of_contender[id] = owner);
        Timers { agenda: Agenda::new(identities.len()), contender_of_owner, owner_of_contender }
    }

    #[inline]
    pub fn next(&self) -> EventTime {
        self.agenda.next()
    }

    #[inline]
    pub fn due(&self, time: EventTime) -> Option<usize> {
        self.agenda.due(time).map(|owner| self.contender_of_owner[owner])
    }

    #[inline]
    pub fn schedule(&mut self, id: usize, time: Time, phase: Phase) {
        self.agenda.schedule(self.owner_of_contender[id], time, phase);
    }

    #[inline]
    pub fn cancel(&mut self, id: usize) {
        self.agenda.cancel(self.owner_of_contender[id]);
    }
}
