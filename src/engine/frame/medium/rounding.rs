//! Rounds powers to whole multiples of one tiny step. Sums of such powers are exact, so they neither drift
//! over a run nor depend on the order of their terms.

use crate::base::units::Milliwatts;

#[derive(Clone, Copy)]
pub struct Rounding {
    /// A power of two that no sum exceeds. The step is the precision of an `f64` of this size.
    ceiling: Milliwatts,
}

impl Rounding {
    pub fn for_sums_up_to(most: Milliwatts) -> Rounding {
        Rounding { ceiling: Milliwatts(libm::exp2(libm::log2(most.0.max(1e-30)).ceil())) }
    }

    #[inline(always)]
    pub fn round(self, power: Milliwatts) -> Milliwatts {
        (power + self.ceiling) - self.ceiling
    }

    pub fn step(self) -> Milliwatts {
        self.ceiling * f64::EPSILON
    }

    /// A threshold that a power still meets after it has been rounded down.
    pub fn threshold(self, exact: Milliwatts) -> Milliwatts {
        Milliwatts((exact.0 - self.step().0).max(exact.0 / 2.0))
    }
}
