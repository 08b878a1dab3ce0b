//! The backoff counters of one category in one block (10.23.2.4). A countdown is one event, however many slots it has.

use crate::base::units::Time;
use crate::engine::frame::ids::EdcafId;
use crate::engine::frame::medium::{LANES, Lanes, PerLane};
use crate::scenario::settings::Countdown;

/// Each counter is counting, or frozen, or else has expired and belongs to a TXOP.
pub struct Countdowns {
    present: Lanes,
    /// These find the medium idle, though their first boundary may still lie ahead.
    counting: Lanes,
    frozen: Lanes,
    /// These are frozen, but the medium has just gone idle. They resume only if it stays so beyond a SIFS gap.
    resuming: Lanes,
    /// These stay frozen until they are unblocked, whatever the medium does.
    blocked: Lanes,
    /// These have nothing to send, so their counters run out without a TXOP.
    empty: Lanes,
    under_dcf: Lanes,
    /// The counter at the first boundary.
    slots: PerLane<i64>,
    first_boundary: PerLane<Time>,
    expiry: PerLane<Time>,
    /// When a frozen counter's radio noticed, or will notice, that the medium is busy.
    noticed_at: PerLane<Time>,
    aifs: PerLane<Time>,
    edcafs: PerLane<EdcafId>,
}

impl Countdowns {
    pub fn of_nobody() -> Countdowns {
        Countdowns {
            present: Lanes::NONE,
            counting: Lanes::NONE,
            frozen: Lanes::NONE,
            resuming: Lanes::NONE,
            blocked: Lanes::NONE,
            empty: Lanes::NONE,
            under_dcf: Lanes::NONE,
            slots: [0; LANES],
            first_boundary: [Time::ZERO; LANES],
            expiry: [Time::ZERO; LANES],
            noticed_at: [Time::ZERO; LANES],
            aifs: [Time::ZERO; LANES],
            edcafs: [EdcafId::default(); LANES],
        }
    }

    pub fn add(&mut self, lane: usize, edcaf: EdcafId, aifs: Time, countdown: Countdown) {
        assert!(!self.present.has(lane), "a radio has one counter in each category");
        self.under_dcf |= Lanes::when(countdown == Countdown::Dcf, lane);
        self.present |= Lanes::only(lane);
        self.edcafs[lane] = edcaf;
        self.aifs[lane] = aifs;
    }

    #[inline(always)]
    pub fn edcaf(&self, lane: usize) -> EdcafId {
        self.edcafs[lane]
    }

    #[inline(always)]
    pub fn present(&self) -> Lanes {
        self.present
    }

    #[inline(always)]
    pub fn counting(&self) -> Lanes {
        self.counting
    }

    #[inline(always)]
    pub fn resuming(&self) -> Lanes {
        self.resuming
    }

    #[inline(always)]
    pub fn frozen(&self) -> Lanes {
        self.frozen
    }

    /// The frozen counters that an idle medium would start again.
    #[inline(always)]
    pub fn waiting_for_idle(&self) -> Lanes {
        self.frozen - self.blocked
    }

    #[inline(always)]
    pub fn slots(&self, lane: usize) -> i64 {
        self.slots[lane]
    }

    #[inline(always)]
    pub fn first_boundary(&self, lane: usize) -> Time {
        self.first_boundary[lane]
    }

    /// When a counter would expire if nothing kept it waiting from now on.
    pub fn soonest_expiry(&self, lane: usize, now: Time, slot: Time) -> Time {
        let is_running = self.counting.has(lane) && self.first_boundary[lane] <= now;
        if is_running { self.expiry[lane] } else { now + slot * self.slots[lane] }
    }

    /// Holds a new counter until the medium is found idle.
    #[inline(always)]
    pub fn hold(&mut self, lane: usize, slots: i64, now: Time) {
        assert!(!self.counting.has(lane), "a running counter is not replaced");
        self.frozen |= Lanes::only(lane);
        self.slots[lane] = slots;
        self.noticed_at[lane] = now;
    }

    /// Starts a new counter at once, and returns its expiry.
    #[inline(always)]
    pub fn start(&mut self, lane: usize, slots: i64, first_boundary: Time, slot: Time) -> Time {
        assert!(!(self.counting | self.frozen).has(lane), "only an expired counter starts without the medium");
        self.counting |= Lanes::only(lane);
        self.slots[lane] = slots;
        self.count_from(lane, first_boundary, slot)
    }

    #[inline(always)]
    fn count_from(&mut self, lane: usize, first_boundary: Time, slot: Time) -> Time {
        self.first_boundary[lane] = first_boundary;
        self.expiry[lane] = first_boundary + slot * self.slots[lane];
        self.expiry[lane]
    }

    #[inline(always)]
    pub fn mark_empty(&mut self, lane: usize) {
        self.empty |= Lanes::only(lane);
    }

    pub fn set_blocked(&mut self, lane: usize, is_blocked: bool) {
        self.blocked = (self.blocked - Lanes::only(lane)) | Lanes::when(is_blocked, lane);
    }

    /// Freezes the counters of the radios that have found the medium `busy`, and returns those that were counting.
    /// Boundaries before `noticed_at` still count, so a counter that expires by then goes ahead.
    #[inline(always)]
    pub fn freeze(&mut self, busy: Lanes, noticed_at: Time, slot: Time) -> Lanes {
        self.resuming -= busy;
        let under_dcf = busy & self.counting & self.under_dcf;
        let stopped = self.freeze_alike((busy & self.counting) - under_dcf, Countdown::Edca, noticed_at, slot);
        if under_dcf.any() { stopped | self.freeze_alike(under_dcf, Countdown::Dcf, noticed_at, slot) } else { stopped }
    }

    #[inline(always)]
    fn freeze_alike(&mut self, mut stopping: Lanes, countdown: Countdown, noticed_at: Time, slot: Time) -> Lanes {
        for lane in stopping {
            let left = self.expiry[lane] - noticed_at;
            if left < Time::ZERO {
                stopping -= self.expire_unnoticed(lane, countdown, noticed_at, slot);
                continue;
            }
            // Counted back from the expiry, this needs no branch on whether the first boundary has come.
            let boundaries_ahead = (left.0 as u64 / slot.0 as u64) as i64;
            self.slots[lane] = self.slots[lane].min(boundaries_ahead + i64::from(countdown == Countdown::Dcf));
            self.noticed_at[lane] = noticed_at;
        }
        self.counting -= stopping;
        self.frozen |= stopping;
        stopping
    }

    /// For a counter that runs out before its radio notices a frame. Returns its lane if it goes ahead.
    #[inline(always)]
    fn expire_unnoticed(&mut self, lane: usize, countdown: Countdown, noticed_at: Time, slot: Time) -> Lanes {
        let goes_ahead = !self.empty.has(lane);
        if !goes_ahead {
            let passed = countdown.slots_lost((noticed_at - self.first_boundary[lane]).ticks_before(slot));
            self.slots[lane] = (self.slots[lane] - passed).max(0);
        }
        if !goes_ahead || self.noticed_at[lane] <= self.expiry[lane] {
            self.noticed_at[lane] = noticed_at;
        }
        Lanes::when(goes_ahead, lane)
    }

    /// Gives back the boundaries from `time` on to the counters that froze for a frame which was yet to be noticed.
    pub fn freeze_sooner(&mut self, lanes: Lanes, time: Time, slot: Time) {
        for lane in (lanes & self.frozen).such_that(|lane| self.noticed_at[lane] > time) {
            let first = self.first_boundary[lane];
            let countdown = if self.under_dcf.has(lane) { Countdown::Dcf } else { Countdown::Edca };
            let passed = countdown.slots_lost((time - first).ticks_before(slot));
            self.slots[lane] = ((self.expiry[lane] - first).0 / slot.0 - passed).max(0);
            self.noticed_at[lane] = time;
        }
    }

    /// Whether a counter that has just frozen had begun to count, and had not run out.
    pub fn was_interrupted(&self, lane: usize) -> bool {
        self.first_boundary[lane] < self.noticed_at[lane] && self.noticed_at[lane] <= self.expiry[lane]
    }

    /// Notes that the medium is `idle` for some radios, and says whether any of them has nothing to send.
    #[inline(always)]
    pub fn begin_resuming(&mut self, idle: Lanes) -> bool {
        self.resuming = idle & self.waiting_for_idle();
        (self.resuming & self.empty).any()
    }

    /// Lets the resuming counters run from an AIFS after they are `free_at`. Returns them, and their earliest expiry.
    #[inline(always)]
    pub fn resume(&mut self, only_empty: bool, free_at: impl Fn(usize) -> Time, slot: Time) -> (Lanes, Time) {
        let lanes = if only_empty { self.resuming & self.empty } else { self.resuming };
        let mut earliest = Time::NEVER;
        for lane in lanes {
            let expiry = self.count_from(lane, free_at(lane) + self.aifs[lane], slot);
            earliest = earliest.min(if self.empty.has(lane) { Time::NEVER } else { expiry });
        }
        self.resuming -= lanes;
        self.frozen -= lanes;
        self.counting |= lanes;
        (lanes, earliest)
    }

    #[inline(always)]
    pub fn earliest_expiry(&self) -> Time {
        (self.counting - self.empty).into_iter().fold(Time::NEVER, |earliest, lane| earliest.min(self.expiry[lane]))
    }

    #[inline(always)]
    pub fn expiring(&self, time: Time) -> Lanes {
        /// Up to this many, it is quicker to look at each than at the whole block.
        const FEW: u32 = 6;
        match self.counting - self.empty {
            few if few.count() <= FEW => few.such_that(|lane| self.expiry[lane] == time),
            many => many & Lanes::whose(&self.expiry, |expiry| expiry == time),
        }
    }

    #[inline(always)]
    pub fn take_expired(&mut self, now: Time) -> Lanes {
        let expired = self.expiring(now);
        self.counting -= expired;
        expired
    }

    /// A counter that has expired stays at 0 with nothing to send. A frame that was about to be noticed freezes it.
    pub fn rest(&mut self, lane: usize, now: Time) {
        self.mark_empty(lane);
        if self.noticed_at[lane] > now {
            self.frozen |= Lanes::only(lane);
            self.slots[lane] = 0;
        } else {
            self.counting |= Lanes::only(lane);
        }
    }

    pub fn has_noticed_busy(&self, lane: usize, now: Time) -> bool {
        self.frozen.has(lane) && self.noticed_at[lane] <= now
    }

    /// A packet finds the medium idle, as far as its radio has noticed. If the counter has run out with nothing to
    /// send, it expires again at the next boundary, unless a frame is noticed before that. Returns the soonest expiry.
    pub fn wake_on_idle(&mut self, lane: usize, now: Time, slot: Time) -> Time {
        let first = self.first_boundary[lane];
        self.empty -= Lanes::only(lane);
        if self.expiry[lane] < now {
            self.expiry[lane] = first + slot * (now - first).ticks_before(slot);
            self.slots[lane] = 0;
        }
        if self.frozen.has(lane) && self.expiry[lane] < self.noticed_at[lane] {
            self.frozen -= Lanes::only(lane);
            self.counting |= Lanes::only(lane);
        }
        self.expiry[lane]
    }

    /// A packet finds the medium busy, and may bring a `new` counter. Returns the soonest expiry.
    pub fn wake_on_busy(&mut self, lane: usize, new: Option<i64>, now: Time, slot: Time) -> Time {
        self.empty -= Lanes::only(lane);
        if let Some(slots) = new {
            self.slots[lane] = slots;
            self.count_from(lane, self.first_boundary[lane], slot);
        }
        now + slot * self.slots[lane]
    }
}
