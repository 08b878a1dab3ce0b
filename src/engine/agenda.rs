//! The pending events: at most one for each of a fixed number of owners.
//!
//! It is a tournament tree of packed keys, so rescheduling takes no search and no unpredictable branch.

use crate::units::Time;

/// Events of one instant are handled in this order, so what ends then is gone for what starts then.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Phase {
    End,
    Between,
    Start,
}

const PHASE_BITS: u32 = 2;
const IDLE: u64 = u64::MAX;

pub struct Agenda {
    /// Node `i` is the lesser of pair `i`, which holds nodes `2i` and `2i + 1`. The last nodes are the owners.
    pairs: Vec<[u64; 2]>,
    /// Node 1.
    least: u64,
    /// The last time that a key can hold.
    horizon: u64,
    owner_bits: u32,
}

/// An instant and a phase within it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Moment(u64);

impl Moment {
    pub fn time(self) -> Time {
        Time((self.0 >> PHASE_BITS) as i64)
    }

    pub fn phase(self) -> Phase {
        match self.0 & 3 {
            0 => Phase::End,
            1 => Phase::Between,
            _ => Phase::Start,
        }
    }
}

impl Agenda {
    pub fn new(owners: usize) -> Agenda {
        let leaves = owners.next_power_of_two().max(2);
        let owner_bits = leaves.ilog2();
        Agenda { pairs: vec![[IDLE; 2]; leaves], least: IDLE, horizon: IDLE >> (owner_bits + PHASE_BITS), owner_bits }
    }

    /// The earliest moment. With nothing pending, it is later than any run within the limits.
    #[inline]
    pub fn next(&self) -> Moment {
        Moment(self.least >> self.owner_bits)
    }

    /// An owner whose event is at `moment`, if that is still the earliest. Its event stays pending
    /// until it is moved or cancelled.
    #[inline]
    pub fn due(&self, moment: Moment) -> Option<usize> {
        (self.next() == moment).then(|| self.least as usize & (self.pairs.len() - 1))
    }

    #[inline]
    pub fn schedule(&mut self, owner: usize, time: Time, phase: Phase) {
        let time = (time.0 as u64).min(self.horizon);
        self.replace(owner, (time << PHASE_BITS | phase as u64) << self.owner_bits | owner as u64);
    }

    #[inline]
    pub fn cancel(&mut self, owner: usize) {
        self.replace(owner, IDLE);
    }

    /// The earliest moment among the events of all other owners.
    #[inline]
    pub fn next_but_for(&self, owner: usize) -> Moment {
        let (mut node, mut least) = (self.pairs.len() + owner, IDLE);
        while node > 1 {
            least = least.min(self.pairs[node / 2][(node ^ 1) % 2]);
            node /= 2;
        }
        Moment(least >> self.owner_bits)
    }

    #[inline]
    fn replace(&mut self, owner: usize, mut key: u64) {
        let pairs = &mut self.pairs[..];
        let mut node = pairs.len() + owner;
        while let Some(pair) = pairs.get_mut(node / 2).filter(|_| node > 1) {
            pair[node % 2] = key;
            key = key.min(pair[(node ^ 1) % 2]);
            node /= 2;
        }
        self.least = key;
    }
}

#[cfg(test)]
mod tests {
    use std::cmp::Reverse;

    use priority_queue::PriorityQueue;
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn events_come_by_time_then_phase_then_owner(
            steps in prop::collection::vec((0..11usize, prop::option::of((0..6i64, 0..3usize))), 1..200),
        ) {
            let (mut agenda, mut model) = (Agenda::new(11), PriorityQueue::new());
            for (owner, event) in steps {
                if let Some((time, phase)) = event {
                    let phase = [Phase::End, Phase::Between, Phase::Start][phase];
                    agenda.schedule(owner, Time(time), phase);
                    model.push(owner, Reverse((Time(time), phase, owner)));
                } else {
                    agenda.cancel(owner);
                    model.remove(&owner);
                }
                let others = model.iter().filter(|(other, _)| **other != owner).map(|(_, event)| event.0.0).min();
                prop_assert_eq!(Some(agenda.next_but_for(owner).time()).filter(|time| *time < Time(6)), others);
                let next = agenda.next();
                match model.peek() {
                    Some((_, first)) => prop_assert_eq!(first.0, (next.time(), next.phase(), agenda.due(next).unwrap())),
                    None => prop_assert!(next.time() > Time::from_seconds(1e6)),
                }
            }
        }
    }
}
