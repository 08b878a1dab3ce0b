//! The backoff counters of one block's APs. A countdown is one event, however many slots it has.

use super::lanes::{LANES, Lanes, PerLane};
use crate::units::Time;

pub struct Backoffs {
    /// Deferring APs on an idle medium, whose first boundary may still lie ahead.
    pub counting: Lanes,
    /// Deferring APs that are neither counting nor in a TXOP.
    pub frozen: Lanes,
    /// Frozen APs whose medium has just gone idle. They resume only if it stays so beyond a SIFS gap.
    pub thawing: Lanes,
    /// SR APs that wait for the end of a TXOP that they could not fit into.
    pub blocked: Lanes,
    /// APs with an empty queue, whose counters run out without a TXOP.
    pub empty: Lanes,
    /// The block has no event, and needs one once it has reacted to the frames that are starting.
    pub unscheduled: bool,
    /// The counter at the first boundary.
    pub slots: PerLane<i64>,
    pub first_boundary: PerLane<Time>,
    pub expiry: PerLane<Time>,
    /// When a frozen AP noticed, or will notice, that the medium is busy.
    pub noticed_at: PerLane<Time>,
}

impl Backoffs {
    pub const IDLE: Backoffs = Backoffs {
        counting: Lanes::NONE,
        frozen: Lanes::NONE,
        thawing: Lanes::NONE,
        blocked: Lanes::NONE,
        empty: Lanes::NONE,
        unscheduled: false,
        slots: [0; LANES],
        first_boundary: [Time::ZERO; LANES],
        expiry: [Time::ZERO; LANES],
        noticed_at: [Time::ZERO; LANES],
    };

    #[inline(always)]
    pub fn count_from(&mut self, lane: usize, first_boundary: Time, slot: Time) {
        self.first_boundary[lane] = first_boundary;
        self.expiry[lane] = first_boundary + slot * self.slots[lane];
    }

    /// Freezes the counting APs that have found the medium `busy`, and returns them. Boundaries before
    /// `noticed_at` still count, so an AP that expires by then goes ahead.
    #[inline(always)]
    pub fn freeze(&mut self, busy: Lanes, noticed_at: Time, slot: Time) -> Lanes {
        let mut stopping = busy;
        // Most APs have counted from the same boundary, so one division serves them all.
        let (mut counted_from, mut passed) = (Time::NEVER, 0);
        for lane in busy {
            if self.expiry[lane] < noticed_at && !self.empty.has(lane) {
                stopping -= Lanes::only(lane);
                continue;
            }
            if self.first_boundary[lane] != counted_from {
                counted_from = self.first_boundary[lane];
                passed = (noticed_at - counted_from).ticks_before(slot);
            }
            self.slots[lane] = (self.slots[lane] - passed).max(0);
            self.noticed_at[lane] = noticed_at;
        }
        self.counting -= stopping;
        self.frozen |= stopping;
        stopping
    }

    #[inline(always)]
    pub fn earliest_expiry(&self) -> Time {
        (self.counting - self.empty).into_iter().fold(Time::NEVER, |earliest, lane| earliest.min(self.expiry[lane]))
    }

    #[inline(always)]
    pub fn expiring(&self, time: Time) -> Lanes {
        (self.counting - self.empty).such_that(|lane| self.expiry[lane] == time)
    }

    /// Takes the APs whose counters expire now out of the countdown.
    #[inline(always)]
    pub fn take_expired(&mut self, now: Time) -> Lanes {
        let expired = self.expiring(now);
        self.counting -= expired;
        expired
    }

    /// A counter that ran out with nothing to send expires again at the next boundary.
    pub fn renew(&mut self, lane: usize, now: Time, slot: Time) {
        let first = self.first_boundary[lane];
        self.expiry[lane] = self.expiry[lane].max(first + slot * (now - first).ticks_before(slot));
    }
}
