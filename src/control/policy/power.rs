//! The one unit that policies need.

use crate::base::units::{Dbm, Milliwatts};

/// A power, which can be given and read in either unit.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Power(pub(crate) Milliwatts);

impl Power {
    /// No power at all, which is minus infinity in dBm.
    pub const ZERO: Power = Power(Milliwatts::ZERO);
    /// As a threshold, one that is never reached.
    pub const INFINITE: Power = Power(Milliwatts::INFINITE);

    /// A power that is given in dBm.
    pub fn from_dbm(dbm: f64) -> Power {
        Power(Dbm(dbm).milliwatts())
    }

    /// A power that is given in milliwatts, in which powers add.
    #[inline]
    pub fn from_mw(mw: f64) -> Power {
        Power(Milliwatts(mw))
    }

    /// The power in dBm.
    pub fn dbm(self) -> f64 {
        self.0.dbm().0
    }

    /// The power in milliwatts.
    #[inline]
    pub fn mw(self) -> f64 {
        self.0.0
    }

    /// Whether it is within the range of `radio.cca_dbm`, or above it.
    pub(crate) fn is_threshold(self) -> bool {
        self.0 >= Dbm(-150.0).threshold()
    }
}
