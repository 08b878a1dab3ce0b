//! The pending events: at most one for each of a fixed number of owners.
//!
//! It is a tournament tree of packed keys, so rescheduling takes no search and no unpredictable branch.
//! A key is a time, a phase and the owner's place in its group. Groups are small enough to leave the time 51 bits,
//! or 26 days, however many owners there are. The group of the earliest event is found from the top of the tree.

use crate::base::units::Time;

/// Events of one instant are handled in this order, so what ends then is gone for what starts then.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Phase {
    End,
    Between,
    Start,
}

const PHASE_BITS: u32 = 2;
const MOST_OWNER_BITS: u32 = 11;
const IDLE: u64 = u64::MAX;

pub struct Agenda {
    /// Node `i` holds the lesser key of nodes `2i` and `2i + 1`. The owners are the second half.
    nodes: Vec<u64>,
    /// Node 1.
    least: u64,
    /// Its time and phase, which are read far more often than they change.
    next: EventTime,
    /// The last time that a key can hold.
    horizon: u64,
    owner_bits: u32,
    /// Also the node at the top of the first group.
    groups: usize,
}

/// An instant and a phase within it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct EventTime(u64);

impl EventTime {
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
        let leaves = owners.next_power_of_two();
        let owner_bits = leaves.ilog2().min(MOST_OWNER_BITS);
        Agenda {
            nodes: vec![IDLE; 2 * leaves],
            least: IDLE,
            next: EventTime(IDLE >> owner_bits),
            horizon: (IDLE >> (owner_bits + PHASE_BITS)) - 1,
            owner_bits,
            groups: leaves >> owner_bits,
        }
    }

    /// The earliest time. With nothing pending, it is later than any run within the limits.
    #[inline(always)]
    pub fn next(&self) -> EventTime {
        self.next
    }

    /// An owner whose event is at `time`, if that is still the earliest. Its event stays pending
    /// until it is moved or cancelled.
    #[inline(always)]
    pub fn due(&self, time: EventTime) -> Option<usize> {
        (self.next() == time).then(|| {
            let (mut node, mut key) = (1, self.least);
            while node < self.groups {
                node = 2 * node + usize::from(self.nodes[2 * node] >> self.owner_bits != time.0);
                key = self.nodes[node];
            }
            (node - self.groups) << self.owner_bits | self.place_in_group(key as usize)
        })
    }

    /// Visits every owner whose event is at `time`, if that is the earliest.
    #[inline(always)]
    pub fn visit_due(&self, time: EventTime, mut visit: impl FnMut(usize)) {
        let (leaves, is_due) = (self.nodes.len() / 2, |node: usize| self.nodes[node] >> self.owner_bits == time.0);
        let mut node = usize::from(self.next == time && self.least != IDLE);
        while node > 0 {
            while node < leaves {
                node = 2 * node + usize::from(!is_due(2 * node));
            }
            visit(node - leaves);
            // Climbs to the nearest subtree on the right that is due too, or else out of the tree.
            while node > 0 && (node % 2 == 1 || !is_due(node + 1)) {
                node /= 2;
            }
            node += usize::from(node > 0);
        }
    }

    #[inline(always)]
    fn place_in_group(&self, owner: usize) -> usize {
        owner & ((1 << self.owner_bits) - 1)
    }

    #[inline(always)]
    pub fn schedule(&mut self, owner: usize, time: Time, phase: Phase) {
        let time = (time.0 as u64).min(self.horizon);
        let place = self.place_in_group(owner) as u64;
        self.replace(owner, (time << PHASE_BITS | phase as u64) << self.owner_bits | place);
    }

    /// Schedules the owner's event, unless it has an earlier one.
    #[inline(always)]
    pub fn bring_forward(&mut self, owner: usize, time: Time, phase: Phase) {
        // A lone owner's key is the least, and is kept nowhere else.
        let key = if self.nodes.len() == 2 { self.least } else { self.nodes[self.nodes.len() / 2 + owner] };
        if time < EventTime(key >> self.owner_bits).time() {
            self.schedule(owner, time, phase);
        }
    }

    #[inline(always)]
    pub fn cancel(&mut self, owner: usize) {
        self.replace(owner, IDLE);
    }

    #[inline(always)]
    fn replace(&mut self, owner: usize, mut key: u64) {
        let nodes = &mut self.nodes[..];
        // Masking tells the compiler that every index is in bounds.
        let last = nodes.len().checked_sub(1).expect("the tree has nodes");
        let mut node = nodes.len() / 2 + owner;
        while node > 1 {
            nodes[node & last] = key;
            key = key.min(nodes[(node ^ 1) & last]);
            node /= 2;
        }
        (self.least, self.next) = (key, EventTime(key >> self.owner_bits));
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
            owners in prop::sample::select(vec![11, 2048, 2050, 5000, 200_000]),
            is_late: bool,
        ) {
            // The longest warm-up and duration, and a day for the last TXOPs to end.
            let latest = Time::from_seconds(2.0 * crate::base::limits::DURATION_S + 86_400.0);
            let origin = if is_late { latest } else { Time::ZERO };
            let (mut agenda, mut model) = (Agenda::new(owners), PriorityQueue::new());
            for (tenths, event) in steps {
                let owner = tenths * (owners - 1) / 10;
                if let Some((time, phase)) = event {
                    let phase = [Phase::End, Phase::Between, Phase::Start][phase];
                    agenda.schedule(owner, origin + Time(time), phase);
                    model.push(owner, Reverse((origin + Time(time), phase, owner)));
                } else {
                    agenda.cancel(owner);
                    model.remove(&owner);
                }
                let next = agenda.next();
                let (mut visited, mut due) = (Vec::new(), Vec::new());
                agenda.visit_due(next, |owner| visited.push(owner));
                due.extend(model.iter().filter(|(_, at)| (at.0.0, at.0.1) == (next.time(), next.phase())).map(|(&owner, _)| owner));
                due.sort_unstable();
                prop_assert_eq!(visited, due);
                match model.peek() {
                    Some((_, first)) => prop_assert_eq!(first.0, (next.time(), next.phase(), agenda.due(next).unwrap())),
                    None => prop_assert!(next.time() > latest),
                }
            }
        }
    }
}
