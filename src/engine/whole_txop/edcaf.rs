//! The state of one contender in the TXOP engine: its backoff and its entry.

use rand_distr::{Distribution, Exp1};

use super::plan::{EdcafPlan, Plan};
use crate::analysis::stats::{LinkQuality, Tally};
use crate::base::units::{Milliwatts, Time};
use crate::control::Rules;
use crate::engine::draws::Draws;
use crate::scenario::settings::Countdown;
use crate::wifi::Rate;

pub struct Edcaf<'a> {
    pub plan: &'a EdcafPlan,
    pub draws: Draws,
    pub backoff: BackoffTimer,
    /// The contender's TXOP. It means nothing while the contender is idle.
    pub entry: Entry<'a>,
}

#[derive(Default)]
pub struct BackoffTimer {
    left: Time,
    running_since: Option<Time>,
}

pub struct Entry<'a> {
    pub flow: usize,
    /// The rules at the entry's width.
    pub rules: &'a Rules,
    /// Set for an SR entry that ends once its sender senses less than this of the entries before it.
    pub ends_below: Option<Milliwatts>,
    pub rate: &'a Rate,
    pub opened_with_rts: bool,
    pub power_dbm: f64,
    pub sinr_db: f64,
    pub good: bool,
    /// Whether the entry was bad during its RTS while power is held, and so delivers nothing.
    pub failed: bool,
    /// Whether it started in the measured time.
    pub counted: bool,
    /// The `T_succ` or `T_fail` that `ends` assumes. Zero until the entry has first been judged.
    pub pace: Time,
    pub ends: Time,
    /// Up to when its airtime is in the tally.
    pub tallied_until: Time,
    /// Good airtime and bits, kept out of the tally while the entry may yet fail.
    pub pending: (f64, f64),
}

impl<'a> Entry<'a> {
    pub fn new(flow: usize, rules: &'a Rules, rate: &'a Rate, ends_below: Option<Milliwatts>, now: Time) -> Entry<'a> {
        Entry {
            flow,
            rules,
            ends_below,
            rate,
            opened_with_rts: rate.fullest.has_rts,
            power_dbm: 0.0,
            sinr_db: 0.0,
            good: false,
            failed: false,
            counted: true,
            pace: Time::ZERO,
            ends: Time::NEVER,
            tallied_until: now,
            pending: (0.0, 0.0),
        }
    }
}

impl BackoffTimer {
    /// Starts counting if it was not, and then returns when it will expire.
    pub fn resume(&mut self, now: Time) -> Option<Time> {
        self.running_since.is_none().then(|| {
            self.running_since = Some(now);
            now + self.left
        })
    }

    /// Stops counting, and says whether it was. With a `slot`, every boundary before now has counted.
    pub fn freeze(&mut self, now: Time, slot: Option<Time>, countdown: Countdown) -> bool {
        let Some(since) = self.running_since.take() else { return false };
        self.left =
            self.left - slot.map_or(now - since, |slot| slot * countdown.slots_lost((now - since).ticks_before(slot)));
        true
    }
}

impl<'a> Edcaf<'a> {
    pub fn new(plan: &'a EdcafPlan, draws: Draws) -> Edcaf<'a> {
        let entry = Entry::new(plan.first_flow, &plan.rules, plan.rules.rates.of(0), None, Time::ZERO);
        Edcaf { plan, draws, backoff: BackoffTimer::default(), entry }
    }

    pub fn exponential(&mut self) -> f64 {
        Exp1.sample(&mut self.draws.stream)
    }

    pub fn draw_backoff(&mut self, plan: &Plan) {
        let rules = &self.plan.rules;
        let left = match &self.plan.backlog {
            None => Time::NEVER,
            Some(_) if plan.realism.slotted => plan.timing.slot * self.draws.counter(rules.edca.cw_min),
            Some(backlog) => Time::from_ns(self.exponential() * rules.mean_backoff_ns / backlog.alpha),
        };
        self.backoff = BackoffTimer { left, running_since: None };
    }

    /// Draws anew after an expiry at which the contender could not send. Slots count from the next boundary.
    pub fn draw_again(&mut self, plan: &Plan) {
        self.draw_backoff(plan);
        self.backoff.left += if plan.realism.slotted { plan.timing.slot } else { Time::ZERO };
    }
}

/// These methods add to the tally of the entry's flow, which is among `tallies`.
impl Entry<'_> {
    /// Adds its airtime up to now, at the values that it has had since it was last added.
    #[inline]
    pub fn tally_until(&mut self, now: Time, tallies: &mut [Tally]) {
        let ns = (now - self.tallied_until).ns();
        self.tallied_until = now;
        tallies[self.flow].add_airtime(ns, LinkQuality::new(self.rate, self.sinr_db, self.power_dbm));
        let good_ns = ns * f64::from(u8::from(self.good));
        self.pending.0 += good_ns;
        self.pending.1 += good_ns * self.rate.bits_per_ns;
    }

    /// Moves what it has delivered into the tally, and returns the bits.
    pub fn credit(&mut self, tallies: &mut [Tally]) -> f64 {
        let pending = std::mem::take(&mut self.pending);
        let (good_ns, bits) = if self.failed { (0.0, 0.0) } else { pending };
        tallies[self.flow].good_airtime_ns += good_ns;
        tallies[self.flow].bits += bits;
        bits
    }
}
