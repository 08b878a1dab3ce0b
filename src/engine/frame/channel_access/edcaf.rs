//! One category's window and count of retries at one radio, which the standard calls an EDCA function.

use super::plan::EdcafPlan;
use crate::base::random::Stream;
use crate::base::units::Time;
use crate::engine::draws::Draws;

/// Its counter is in its block's [`Countdowns`](super::countdowns::Countdowns).
pub struct Edcaf {
    draws: Draws,
    retries: u32,
    cw_min: u32,
    cw_max: u32,
    /// When its counter would expire if nothing stopped it, or `NEVER` unless it contends with data.
    planned_expiry: Time,
    /// By how much all earlier counters expired later than planned.
    deferred: Time,
}

impl Edcaf {
    pub fn new(plan: &EdcafPlan, draws: Draws) -> Edcaf {
        let (cw_min, cw_max) = (plan.cw_min, plan.cw_max);
        Edcaf { draws, retries: 0, cw_min, cw_max, planned_expiry: Time::NEVER, deferred: Time::ZERO }
    }

    #[inline(always)]
    pub fn retries(&self) -> u32 {
        self.retries
    }

    /// The first window and the widest.
    #[inline(always)]
    pub fn bounds(&self) -> [u32; 2] {
        [self.cw_min, self.cw_max]
    }

    /// A counter that is running stays as it is.
    pub fn set_bounds(&mut self, [cw_min, cw_max]: [u32; 2]) {
        assert!(cw_min <= cw_max, "the widest window is under the first");
        self.cw_min = cw_min;
        self.cw_max = cw_max;
    }

    /// The window doubles with each retry (10.23.2.2).
    #[inline(always)]
    pub fn window(&self) -> u32 {
        (u64::from(self.cw_min) << self.retries.min(32)).min(self.cw_max.into()) as u32
    }

    #[inline(always)]
    pub fn stream(&mut self) -> &mut Stream {
        &mut self.draws.stream
    }

    /// The next counter: the one that a policy has `chosen`, or else a draw from the window.
    #[inline(always)]
    pub(super) fn next_counter(&mut self, chosen: Option<u32>) -> i64 {
        let window = self.window();
        match chosen {
            Some(slots) => self.draws.until_data(slots.into(), window),
            None => self.draws.counter(window),
        }
    }

    /// Counts a success or a failure, and says whether that has reached the retry limit, which resets the window.
    #[inline(always)]
    pub fn count_attempt(&mut self, succeeded: bool, plan: &EdcafPlan) -> bool {
        let is_at_limit = !succeeded && Some(self.retries) == plan.retry_limit;
        self.retries = if succeeded || is_at_limit { 0 } else { self.retries.saturating_add(1) };
        is_at_limit
    }

    #[inline(always)]
    pub(super) fn plan_expiry(&mut self, expiry: Time) {
        self.planned_expiry = expiry;
    }

    /// Its counter has been made longer or shorter, which is no deferring.
    pub(super) fn put_off_plan(&mut self, added: Time) {
        if self.planned_expiry < Time::NEVER {
            self.planned_expiry += added;
        }
    }

    /// The time that it has spent deferring, if its present counter, with no further stop, expires at `expiry`.
    #[inline(always)]
    pub(super) fn deferred(&self, expiry: Time) -> Time {
        self.deferred + (expiry - self.planned_expiry).max(Time::ZERO)
    }

    #[inline(always)]
    pub(super) fn end_counter(&mut self, expiry: Time) {
        self.deferred = self.deferred(expiry);
        self.planned_expiry = Time::NEVER;
    }

    #[cfg(test)]
    pub fn script(&mut self, counters: impl Iterator<Item = i64>) {
        self.draws.script = counters.collect();
    }
}
