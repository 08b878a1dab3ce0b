//! What the radios of one block know of the medium besides its power: their two NAVs, and EIFS.

use std::hint::select_unpredictable;

use super::plan::Habits;
use crate::base::units::Time;
use crate::engine::frame::medium::{LANES, Lanes, PerLane};

/// As in 802.11ax (26.2.4), a radio keeps the NAV of its own BSS apart from that of all others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum NavKind {
    Basic,
    IntraBss,
}

#[derive(Clone, Copy, Default)]
struct Nav {
    /// When it ends if its radio overhears nothing more. So a reset needs no event.
    end: Time,
    announced_end: Time,
}

#[derive(Clone, Copy, Default)]
struct Timers {
    navs: [Nav; 2],
    eifs_end: Time,
    /// Until when a blockable radio answers no RTS.
    blocked_until: Time,
}

pub struct Navs {
    by_lane: PerLane<Timers>,
    /// By kind: the NAVs that were last set by an RTS which no overheard frame has followed yet.
    provisional: [Lanes; 2],
    in_eifs: Lanes,
    habits: Habits,
}

impl Navs {
    pub fn idle(habits: Habits) -> Navs {
        Navs { by_lane: [Timers::default(); LANES], provisional: [Lanes::NONE; 2], in_eifs: Lanes::NONE, habits }
    }

    #[inline(always)]
    pub fn end(&self, lane: usize) -> Time {
        let [basic, intra_bss] = self.by_lane[lane % LANES].navs;
        basic.end.max(intra_bss.end)
    }

    /// The earliest time at which a radio's AIFS may start.
    #[inline(always)]
    pub fn quiet_until(&self, lane: usize) -> Time {
        self.end(lane).max(select_unpredictable(
            self.in_eifs.has(lane),
            self.by_lane[lane % LANES].eifs_end,
            Time::ZERO,
        ))
    }

    /// Of the two NAVs, only that of other BSSs keeps a radio from answering an RTS (10.3.2.9).
    #[inline(always)]
    pub fn may_answer_rts(&self, lane: usize, now: Time) -> bool {
        let timers = &self.by_lane[lane % LANES];
        timers.navs[NavKind::Basic as usize].end.max(timers.blocked_until) <= now
    }

    /// Takes in a decoded RTS for another radio of the same BSS. It does not prolong a block, or the retries of one
    /// sender would silence all its receivers for ever.
    #[inline(always)]
    pub fn block(&mut self, decoded: Lanes, end: Time, now: Time) {
        for lane in decoded & self.habits.blockable {
            if self.by_lane[lane].blocked_until <= now {
                self.by_lane[lane].blocked_until = end;
            }
        }
    }

    /// Takes in a decoded RTS, with the time of its reset, or another frame (10.3.2.4). Returns the radios whose NAV
    /// it extends.
    #[inline(always)]
    pub fn extend(&mut self, kind: NavKind, decoded: Lanes, end: Time, reset_at: Option<Time>, now: Time) -> Lanes {
        let new = Nav { end: reset_at.map_or(end, |reset_at| reset_at.min(end)), announced_end: end };
        let extended = decoded.such_that(|lane| {
            let nav = &mut self.by_lane[lane].navs[kind as usize];
            let extends = nav.end <= now || end > nav.announced_end;
            if extends {
                *nav = new;
            }
            extends
        });
        let kept = extended & self.habits.keeping_nav;
        kept.into_iter().for_each(|lane| self.by_lane[lane].navs[kind as usize].end = end);
        let provisional = &mut self.provisional[kind as usize];
        *provisional = if reset_at.is_some() { *provisional | (extended - kept) } else { *provisional - extended };
        extended
    }

    /// Takes in a decoded CF-End (10.23.2.10), and returns the radios whose NAV it cuts short.
    pub fn clear(&mut self, kind: NavKind, decoded: Lanes, now: Time) -> Lanes {
        self.provisional[kind as usize] -= decoded;
        decoded.such_that(|lane| std::mem::take(&mut self.by_lane[lane].navs[kind as usize]).end > now)
    }

    /// An overheard frame starts, so a NAV that has not been reset by now will not be.
    #[inline(always)]
    pub fn confirm(&mut self, overheard: Lanes, now: Time) {
        for (kind, provisional) in self.provisional.iter_mut().enumerate() {
            for lane in overheard & *provisional {
                let nav = &mut self.by_lane[lane].navs[kind];
                if nav.end > now {
                    nav.end = nav.announced_end;
                }
            }
            *provisional -= overheard;
        }
    }

    /// Whether a radio's NAV is being cut short at exactly this time.
    pub fn resets_at(&self, kind: NavKind, lane: usize, time: Time) -> bool {
        let nav = self.by_lane[lane].navs[kind as usize];
        self.provisional[kind as usize].has(lane) && nav.end == time && time < nav.announced_end
    }

    /// A frame that was not decoded starts an EIFS, and one that was ends it (10.3.2.3.7).
    #[inline(always)]
    pub fn update_eifs(&mut self, garbled: Lanes, decoded: Lanes, eifs_end: Time) {
        garbled.into_iter().for_each(|lane| self.by_lane[lane].eifs_end = eifs_end);
        self.in_eifs = (self.in_eifs | garbled) - decoded;
    }
}
