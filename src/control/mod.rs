//! What a node decides: whether it may start and at what power, its backoff, and whom it serves.
//!
//! `policy` has the public traits. Each `mechanism` and each rule of `backoff` is a policy like any user's, and a
//! `scheduler` picks the receiver. A mechanism also fills in an [`Access`], the pure rule that the chain and the lower
//! fidelities go by. [`Rules`] gathers all that an engine needs of one flow: its access, its rates and its widths, among
//! which `bonding` chooses.

pub mod backoff;
mod bonding;
mod mechanism;
pub mod policy;
mod rules;
pub mod scheduler;

use std::sync::Arc;

pub use mechanism::{Adaptation, BuiltIn, Grounds, Needs, Reuse, Watching, polite};
pub use rules::Rules;

use crate::base::units::Milliwatts;

/// When a node may start, and at what power. Its powers are those within the part of the channel that nodes sense.
#[derive(Clone, Debug)]
pub struct Access {
    /// The node defers while it senses this much or more. Infinite if it never defers to other BSSs.
    pub busy_from: Milliwatts,
    /// It also defers while this much comes from its own BSS, whatever the mechanism.
    pub own_busy_from: Milliwatts,
    /// Set if `busy_from` and `own_busy_from` apply to single frames. A sum of frames then counts only from this power.
    pub energy_from: Option<Milliwatts>,
    /// The threshold on a secondary channel, unless that is the same as on the primary.
    pub secondary_busy_from: Option<Milliwatts>,
    pub full_power: Milliwatts,
    /// The lowest power that the rule can give.
    pub least_power: Milliwatts,
    /// Set if the node may talk over weak neighbours.
    pub reuse: Option<Arc<Reuse>>,
    /// Set if the power follows an estimate of the interference.
    pub adaptation: Option<Arc<Adaptation>>,
    /// `reuse` and `adaptation` go by powers over the whole channel. `widening` turns what is sensed into such a power,
    /// and `narrowing` turns such a power into what others sense of it.
    pub widening: f64,
    pub narrowing: f64,
}

impl Access {
    fn adapting(self, adaptation: Adaptation) -> Access {
        Access { least_power: adaptation.least * self.narrowing, adaptation: Some(Arc::new(adaptation)), ..self }
    }

    /// The one power that some signals count as, against the thresholds.
    #[inline]
    pub fn sense(&self, signals: impl Iterator<Item = Milliwatts>) -> Milliwatts {
        let Some(energy_from) = self.energy_from else { return signals.sum() };
        let (sum, strongest) = sum_and_strongest_mw(signals);
        let highest_threshold = if self.defers() { self.busy_from } else { self.own_busy_from };
        Milliwatts(if sum >= energy_from.0 { sum.max(highest_threshold.0) } else { strongest })
    }

    pub fn defers(&self) -> bool {
        self.busy_from < Milliwatts::INFINITE
    }

    /// Whether it may start while it senses `sensed` in all. `from_own_bss` is asked only where that matters.
    #[inline]
    pub fn may_start(&self, sensed: Milliwatts, from_own_bss: impl FnOnce() -> Milliwatts) -> bool {
        sensed < self.busy_from && (sensed < self.own_busy_from || from_own_bss() < self.own_busy_from)
    }

    /// The reuse level of a TXOP that starts while the node senses `sensed`, if it is an SR TXOP.
    pub fn reuse_level(&self, sensed: Milliwatts) -> Option<u8> {
        self.reuse.as_ref()?.level(sensed)
    }

    /// The power of a TXOP. `interference` is asked only of a mechanism that adapts to it.
    #[inline]
    pub fn power(&self, reuse_level: Option<u8>, interference: impl FnOnce(&Adaptation) -> Milliwatts) -> Milliwatts {
        match (&self.reuse, reuse_level, &self.adaptation) {
            (Some(reuse), Some(level), _) => reuse.power(level) * self.narrowing,
            (_, _, Some(adaptation)) => adaptation.power(interference(adaptation) * self.widening) * self.narrowing,
            _ => self.full_power,
        }
    }

    /// Set for an SR TXOP that ends with those that it ignores: it ends once they are sensed below this.
    #[inline]
    pub fn ends_below(&self, reuse_level: Option<u8>) -> Option<Milliwatts> {
        reuse_level.and(self.reuse.as_ref()).filter(|reuse| reuse.shares_departure).map(|reuse| reuse.from)
    }

    /// Whether a TXOP's power or end depends on the TXOPs that started before it.
    pub fn depends_on_order(&self) -> bool {
        self.reuse.as_ref().is_some_and(|reuse| reuse.shares_departure) || self.adaptation.is_some()
    }
}

#[inline(always)]
fn sum_and_strongest_mw(signals: impl Iterator<Item = Milliwatts>) -> (f64, f64) {
    signals.fold((0.0, 0.0), |(sum, strongest), one| (sum + one.0, one.0.max(strongest)))
}
