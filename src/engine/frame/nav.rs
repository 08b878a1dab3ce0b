//! Virtual carrier sense for one block: the NAV, and EIFS.

use super::lanes::{LANES, Lanes, PerLane};
use crate::units::Time;

pub struct Nav {
    /// When each NAV ends if its node overhears nothing more. So a reset needs no event.
    end: PerLane<Time>,
    announced_end: PerLane<Time>,
    /// Nodes whose NAV was last set by an RTS that no overheard frame has followed yet.
    provisional: Lanes,
    in_eifs: Lanes,
    eifs_end: PerLane<Time>,
}

impl Nav {
    pub const CLEAR: Nav = Nav {
        end: [Time::ZERO; LANES],
        announced_end: [Time::ZERO; LANES],
        provisional: Lanes::NONE,
        in_eifs: Lanes::NONE,
        eifs_end: [Time::ZERO; LANES],
    };

    #[inline(always)]
    pub fn end(&self, lane: usize) -> Time {
        self.end[lane]
    }

    /// The earliest time at which an AP's AIFS may start.
    #[inline(always)]
    pub fn quiet_until(&self, lane: usize) -> Time {
        self.end[lane].max(self.eifs_end[lane] * i64::from(self.in_eifs.has(lane)))
    }

    /// Takes in a decoded RTS, with the time of its reset, or a CTS. Returns the nodes whose NAV it extends.
    #[inline(always)]
    pub fn extend(&mut self, decoded: Lanes, end: Time, reset_at: Option<Time>, now: Time) -> Lanes {
        let extended = decoded.such_that(|lane| self.end[lane] <= now || end > self.announced_end[lane]);
        for lane in extended {
            self.announced_end[lane] = end;
            self.end[lane] = reset_at.map_or(end, |reset_at| reset_at.min(end));
        }
        self.provisional = if reset_at.is_some() { self.provisional | extended } else { self.provisional - extended };
        extended
    }

    /// An overheard frame starts, so a NAV that has not been reset by now will not be.
    #[inline(always)]
    pub fn confirm(&mut self, heard: Lanes, now: Time) {
        for lane in heard & self.provisional {
            if self.end[lane] > now {
                self.end[lane] = self.announced_end[lane];
            }
        }
        self.provisional -= heard;
    }

    /// Whether a node's NAV is being cut short at exactly this time.
    pub fn resets_at(&self, lane: usize, time: Time) -> bool {
        self.provisional.has(lane) && self.end[lane] == time && time < self.announced_end[lane]
    }

    #[inline(always)]
    pub fn update_eifs(&mut self, garbled: Lanes, decoded: Lanes, eifs_end: Time) {
        garbled.into_iter().for_each(|lane| self.eifs_end[lane] = eifs_end);
        self.in_eifs = (self.in_eifs | garbled) - decoded;
    }
}
