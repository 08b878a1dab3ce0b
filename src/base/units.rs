//! Powers, ratios and time, as types that cannot be mixed by accident.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, Sub};
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

/// Thresholds are lowered by this factor, so that a power of exactly -82 dBm meets a threshold of
/// -82 dBm however the conversions to milliwatts round.
const TIE_ALLOWANCE: f64 = 1.0 - 1e-10;

/// How long a node takes to notice a new signal. TXOPs that start closer together than this collide.
pub const NOTICE: Time = Time(4_000);

/// A power in dBm.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Serialize, Deserialize)]
pub struct Dbm(pub f64);

/// A ratio of two powers in dB.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Serialize, Deserialize)]
pub struct Db(pub f64);

/// A power in mW, the only unit in which powers add.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Milliwatts(pub f64);

impl Dbm {
    pub fn milliwatts(self) -> Milliwatts {
        Milliwatts(Db(self.0).ratio())
    }

    /// This level as the right side of a `>=` test.
    pub fn threshold(self) -> Milliwatts {
        self.milliwatts().as_threshold()
    }
}

impl Db {
    pub fn ratio(self) -> f64 {
        libm::exp10(self.0 / 10.0)
    }

    /// This ratio as the right side of a `>=` test.
    pub fn threshold(self) -> f64 {
        self.ratio() * TIE_ALLOWANCE
    }

    pub fn from_ratio(ratio: f64) -> Db {
        Db(10.0 * libm::log10(ratio))
    }
}

impl Milliwatts {
    pub const ZERO: Milliwatts = Milliwatts(0.0);
    pub const INFINITE: Milliwatts = Milliwatts(f64::INFINITY);

    /// This power as the right side of a `>=` test.
    pub fn as_threshold(self) -> Milliwatts {
        self * TIE_ALLOWANCE
    }

    #[inline(always)]
    pub fn max(self, other: Milliwatts) -> Milliwatts {
        if other > self { other } else { self }
    }

    pub fn dbm(self) -> Dbm {
        Dbm(Db::from_ratio(self.0).0)
    }
}

impl Add<Db> for Dbm {
    type Output = Dbm;
    fn add(self, gain: Db) -> Dbm {
        Dbm(self.0 + gain.0)
    }
}

impl Sub for Dbm {
    type Output = Db;
    fn sub(self, other: Dbm) -> Db {
        Db(self.0 - other.0)
    }
}

impl Mul<f64> for Milliwatts {
    type Output = Milliwatts;
    fn mul(self, gain: f64) -> Milliwatts {
        Milliwatts(self.0 * gain)
    }
}

impl Div for Milliwatts {
    type Output = f64;
    fn div(self, other: Milliwatts) -> f64 {
        self.0 / other.0
    }
}

impl Sum for Milliwatts {
    fn sum<I: Iterator<Item = Milliwatts>>(powers: I) -> Milliwatts {
        powers.fold(Milliwatts::ZERO, Add::add)
    }
}

/// An instant or a duration, in whole nanoseconds, so that simultaneous events are exactly so.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Time(pub i64);

impl Time {
    pub const ZERO: Time = Time(0);
    /// Later than any run ends, yet safe to add durations to.
    pub const NEVER: Time = Time(i64::MAX / 4);

    pub fn from_us(us: f64) -> Time {
        Time::from_ns(us * 1e3)
    }

    pub fn from_seconds(seconds: f64) -> Time {
        Time::from_ns(seconds * 1e9)
    }

    /// Rounds a duration that is not negative.
    pub fn from_ns(ns: f64) -> Time {
        Time((ns + 0.5) as i64).min(Time::NEVER)
    }

    pub fn ns(self) -> f64 {
        self.0 as f64
    }

    pub fn us(self) -> f64 {
        self.ns() / 1e3
    }

    pub fn seconds(self) -> f64 {
        self.ns() / 1e9
    }

    /// How many of the instants `0, period, 2·period, …` lie before this one.
    pub fn ticks_before(self, period: Time) -> i64 {
        if self.0 <= 0 { 0 } else { (self.0 - 1) / period.0 + 1 }
    }
}

impl Mul<i64> for Time {
    type Output = Time;
    fn mul(self, count: i64) -> Time {
        Time(self.0 * count)
    }
}

macro_rules! additive {
    ($($unit:ident),*) => {$(
        impl Add for $unit {
            type Output = $unit;
            fn add(self, other: $unit) -> $unit {
                $unit(self.0 + other.0)
            }
        }

        impl Sub for $unit {
            type Output = $unit;
            fn sub(self, other: $unit) -> $unit {
                $unit(self.0 - other.0)
            }
        }

        impl AddAssign for $unit {
            fn add_assign(&mut self, other: $unit) {
                self.0 += other.0;
            }
        }
    )*};
}
additive!(Milliwatts, Time);

/// Converts ratios to dB by interpolation, to within 1e-5 dB, where the engines average dB values.
pub struct DecibelTable {
    /// The dB value at the start of each 256th of an octave, and the rise across it.
    steps: [(f64, f64); 256],
}

impl DecibelTable {
    pub fn shared() -> &'static DecibelTable {
        static TABLE: LazyLock<DecibelTable> = LazyLock::new(|| {
            let at = |step: usize| Db::from_ratio(1.0 + step as f64 / 256.0).0;
            DecibelTable { steps: std::array::from_fn(|step| (at(step), at(step + 1) - at(step))) }
        });
        &TABLE
    }

    /// `10·log10(ratio)` for a positive ratio, read off its exponent and mantissa.
    #[inline]
    pub fn db(&self, ratio: f64) -> f64 {
        const DB_PER_OCTAVE: f64 = 10.0 * std::f64::consts::LOG10_2;
        const FRACTION_BITS: u32 = 44;
        let bits = ratio.to_bits() as i64;
        let octave = (bits >> 52) - 1023;
        let (start, rise) = self.steps[(bits >> FRACTION_BITS) as usize & 255];
        let fraction = (bits & ((1 << FRACTION_BITS) - 1)) as f64 / (1u64 << FRACTION_BITS) as f64;
        octave as f64 * DB_PER_OCTAVE + start + rise * fraction
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_follows_the_logarithm() {
        for step in -20_000..20_000 {
            let db = f64::from(step) * 0.0101;
            assert!((DecibelTable::shared().db(Db(db).ratio()) - db).abs() < 1e-5, "{db}");
        }
    }

    #[test]
    fn a_power_exactly_at_a_threshold_meets_it() {
        for loss_db in 0..140 {
            let received = Dbm(20.0).milliwatts() * Db(-f64::from(loss_db)).ratio();
            assert!(received >= Dbm(20.0 - f64::from(loss_db)).threshold());
            assert!(received < Dbm(20.001 - f64::from(loss_db)).threshold());
        }
    }
}
