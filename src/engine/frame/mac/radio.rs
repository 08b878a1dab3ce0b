//! What a node knows of the medium besides its power: its two NAVs, EIFS, and whether a TXOP occupies it.

use std::hint::select_unpredictable;
use std::ops::Index;

use crate::engine::frame::medium::{LANES, Lanes, PerLane};
use crate::units::Time;

/// As in 802.11ax (clause 26.2.4), a node keeps the NAV of its own BSS apart from that of all others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum NavKind {
    Basic,
    IntraBss,
}

#[derive(Clone, Copy, Default)]
struct Nav {
    /// When it ends if its node overhears nothing more. So a reset needs no event.
    end: Time,
    announced_end: Time,
}

#[derive(Clone, Copy, Default)]
pub struct Radio {
    navs: [Nav; 2],
    eifs_end: Time,
    /// The contender whose TXOP it answers, or last answered.
    pub answers: u32,
}

impl Radio {
    #[inline(always)]
    pub fn nav_end(&self) -> Time {
        self.navs[0].end.max(self.navs[1].end)
    }
}

/// The radios of one block. Whatever is true or false of each is kept as a set.
pub struct Radios {
    by_lane: PerLane<Radio>,
    /// By kind of NAV: those last set by an RTS that no overheard frame has followed yet.
    provisional: [Lanes; 2],
    /// Those that never reset a NAV, which 10.3.2.4 permits but does not demand.
    keeping_nav: Lanes,
    /// Those under `mac.own_rts_blocks`, and until when each answers no RTS.
    blockable: Lanes,
    blocked_until: PerLane<Time>,
    in_eifs: Lanes,
    /// A node does one thing at a time: it holds a TXOP, or it answers one, or neither.
    pub holding: Lanes,
    pub answering: Lanes,
    /// Those whose TXOP has ended at this instant. They count as occupied until it is over.
    pub leaving: Lanes,
}

impl Index<usize> for Radios {
    type Output = Radio;

    #[inline(always)]
    fn index(&self, lane: usize) -> &Radio {
        &self.by_lane[lane % LANES]
    }
}

impl Radios {
    pub fn idle(keeping_nav: Lanes, blockable: Lanes) -> Radios {
        let (by_lane, none) = ([Radio::default(); LANES], Lanes::NONE);
        Radios {
            by_lane,
            provisional: [none; 2],
            keeping_nav,
            blockable,
            blocked_until: [Time::ZERO; LANES],
            in_eifs: none,
            holding: none,
            answering: none,
            leaving: none,
        }
    }

    #[inline(always)]
    pub fn occupied(&self) -> Lanes {
        self.holding | self.answering
    }

    /// Of the two NAVs, only that of other BSSs keeps a node from answering an RTS.
    #[inline(always)]
    pub fn may_answer_rts(&self, lane: usize, now: Time) -> bool {
        let is_blocked = self.blockable.has(lane) && self.blocked_until[lane % LANES] > now;
        self[lane].navs[NavKind::Basic as usize].end <= now && !is_blocked
    }

    /// Takes in a decoded RTS for another node of the same BSS. It does not prolong a block, or the retries of one
    /// sender would silence all its receivers for ever.
    #[inline(always)]
    pub fn block(&mut self, decoded: Lanes, end: Time, now: Time) {
        for lane in decoded & self.blockable {
            if self.blocked_until[lane] <= now {
                self.blocked_until[lane] = end;
            }
        }
    }

    #[inline(always)]
    pub fn start_answering(&mut self, lane: usize, contender: usize) {
        self.answering |= Lanes::only(lane);
        self.by_lane[lane].answers = contender as u32;
    }

    #[inline(always)]
    pub fn release(&mut self, lane: usize) {
        self.holding -= Lanes::only(lane);
        self.leaving -= Lanes::only(lane);
    }

    #[inline(always)]
    pub fn release_leaving(&mut self) {
        let leaving = self.leaving.take();
        self.holding -= leaving;
        self.answering -= leaving;
    }

    /// The earliest time at which a node's AIFS may start.
    #[inline(always)]
    pub fn quiet_until(&self, lane: usize) -> Time {
        self[lane].nav_end().max(select_unpredictable(self.in_eifs.has(lane), self[lane].eifs_end, Time::ZERO))
    }

    /// Takes in a decoded RTS, with the time of its reset, or another frame. Returns the nodes whose NAV it extends.
    #[inline(always)]
    pub fn extend_nav(&mut self, kind: NavKind, decoded: Lanes, end: Time, reset_at: Option<Time>, now: Time) -> Lanes {
        let new = Nav { end: reset_at.map_or(end, |reset_at| reset_at.min(end)), announced_end: end };
        let extended = decoded.such_that(|lane| {
            let nav = &mut self.by_lane[lane].navs[kind as usize];
            let extends = nav.end <= now || end > nav.announced_end;
            if extends {
                *nav = new;
            }
            extends
        });
        let (provisional, kept) = (&mut self.provisional[kind as usize], extended & self.keeping_nav);
        *provisional = if reset_at.is_some() { *provisional | (extended - kept) } else { *provisional - extended };
        kept.into_iter().for_each(|lane| self.by_lane[lane].navs[kind as usize].end = end);
        extended
    }

    /// Takes in a decoded CF-End, and returns the nodes whose NAV it cuts short.
    pub fn clear_nav(&mut self, kind: NavKind, decoded: Lanes, now: Time) -> Lanes {
        self.provisional[kind as usize] -= decoded;
        decoded.such_that(|lane| std::mem::take(&mut self.by_lane[lane].navs[kind as usize]).end > now)
    }

    /// An overheard frame starts, so a NAV that has not been reset by now will not be.
    #[inline(always)]
    pub fn confirm_navs(&mut self, overheard: Lanes, now: Time) {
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

    /// Whether a node's NAV is being cut short at exactly this time.
    pub fn resets_nav_at(&self, kind: NavKind, lane: usize, time: Time) -> bool {
        let nav = self[lane].navs[kind as usize];
        self.provisional[kind as usize].has(lane) && nav.end == time && time < nav.announced_end
    }

    /// A frame that was not decoded starts an EIFS, and one that was ends it.
    #[inline(always)]
    pub fn update_eifs(&mut self, garbled: Lanes, decoded: Lanes, eifs_end: Time) {
        garbled.into_iter().for_each(|lane| self.by_lane[lane].eifs_end = eifs_end);
        self.in_eifs = (self.in_eifs | garbled) - decoded;
    }
}
