//! Virtual carrier sense for one block: the NAV, and EIFS.

use super::lanes::{LANES, Lanes, PerLane};
use crate::units::Time;

pub struct Nav {
    announced_end: PerLane<Time>,
    /// Nodes whose NAV was last set by an RTS that no overheard frame has followed yet.
    provisional: Lanes,
    reset_at: PerLane<Time>,
    in_eifs: Lanes,
    eifs_end: PerLane<Time>,
}

impl Nav {
    pub const CLEAR: Nav = Nav {
        announced_end: [Time::ZERO; LANES],
        provisional: Lanes::NONE,
        reset_at: [Time::ZERO; LANES],
        in_eifs: Lanes::NONE,
        eifs_end: [Time::ZERO; LANES],
    };

    /// When a node's NAV ends, if it overhears nothing more. So a reset needs no event.
    #[inline(always)]
    pub fn end(&self, lane: usize) -> Time {
        if self.provisional.has(lane) { self.reset_at[lane] } else { self.announced_end[lane] }
    }

    /// The earliest time at which an AP's AIFS may start.
    #[inline(always)]
    pub fn quiet_until(&self, lane: usize) -> Time {
        self.end(lane).max(if self.in_eifs.has(lane) { self.eifs_end[lane] } else { Time::ZERO })
    }

    /// Takes in a decoded RTS, with the time of its reset, or a CTS. Returns the nodes whose NAV it extends.
    #[inline(always)]
    pub fn extend(&mut self, decoded: Lanes, end: Time, reset_at: Option<Time>, now: Time) -> Lanes {
        self.apply_resets(decoded, now);
        let extended = decoded.such_that(|lane| end > self.announced_end[lane]);
        for lane in extended {
            self.announced_end[lane] = end;
            self.reset_at[lane] = reset_at.map_or(end, |reset_at| reset_at.min(end));
        }
        self.provisional = if reset_at.is_some() { self.provisional | extended } else { self.provisional - extended };
        extended
    }

    /// An overheard frame starts, so a NAV that has not been reset by now will not be.
    #[inline(always)]
    pub fn confirm(&mut self, heard: Lanes, now: Time) {
        self.apply_resets(heard, now);
        self.provisional -= heard;
    }

    #[inline(always)]
    fn apply_resets(&mut self, lanes: Lanes, now: Time) {
        for lane in lanes & self.provisional {
            if self.reset_at[lane] <= now {
                self.announced_end[lane] = self.reset_at[lane];
                self.provisional -= Lanes::only(lane);
            }
        }
    }

    /// Whether a node's NAV is being cut short at exactly this time.
    pub fn resets_at(&self, lane: usize, time: Time) -> bool {
        self.provisional.has(lane) && self.reset_at[lane] == time && time < self.announced_end[lane]
    }

    #[inline(always)]
    pub fn update_eifs(&mut self, garbled: Lanes, decoded: Lanes, eifs_end: Time) {
        garbled.into_iter().for_each(|lane| self.eifs_end[lane] = eifs_end);
        self.in_eifs = (self.in_eifs | garbled) - decoded;
    }
}
