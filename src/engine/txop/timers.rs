//! One timer for each BSS. Ties go by the BSSs' random identities, and never by their order.

use crate::engine::agenda::{Agenda, Moment, Phase};
use crate::random::Seed;
use crate::units::Time;

pub struct Timers {
    agenda: Agenda,
    bss_of_owner: Vec<usize>,
    owner_of_bss: Vec<usize>,
}

impl Timers {
    pub fn new(identities: &[Seed]) -> Timers {
        let mut bss_of_owner: Vec<usize> = (0..identities.len()).collect();
        bss_of_owner.sort_by_key(|&bss| identities[bss]);
        let mut owner_of_bss = vec![0; identities.len()];
        bss_of_owner.iter().enumerate().for_each(|(owner, &bss)| owner_of_bss[bss] = owner);
        Timers { agenda: Agenda::new(identities.len()), bss_of_owner, owner_of_bss }
    }

    #[inline]
    pub fn next(&self) -> Moment {
        self.agenda.next()
    }

    #[inline]
    pub fn due(&self, moment: Moment) -> Option<usize> {
        self.agenda.due(moment).map(|owner| self.bss_of_owner[owner])
    }

    #[inline]
    pub fn schedule(&mut self, bss: usize, time: Time, phase: Phase) {
        self.agenda.schedule(self.owner_of_bss[bss], time, phase);
    }

    #[inline]
    pub fn cancel(&mut self, bss: usize) {
        self.agenda.cancel(self.owner_of_bss[bss]);
    }
}
