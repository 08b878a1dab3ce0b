//! ConPA's mapping from the interference to a transmit power.

use crate::base::units::{Dbm, Milliwatts};
use crate::scenario::settings::Conpa;

/// The paper's mapping, or the user's curve in its place.
#[derive(Clone, Debug)]
pub struct Mapping {
    /// `c_db − P` in dBm is this over `P` in mW, which needs no logarithm.
    c_ratio: f64,
    curve: Option<Vec<(Dbm, Dbm)>>,
}

impl Mapping {
    pub fn new(conpa: &Conpa) -> Mapping {
        Mapping { c_ratio: conpa.c_db.ratio(), curve: conpa.curve.clone() }
    }

    #[inline]
    pub fn power(&self, interference: Milliwatts) -> Milliwatts {
        match &self.curve {
            _ if interference <= Milliwatts::ZERO => Milliwatts::INFINITE,
            None => Milliwatts(self.c_ratio / interference.0),
            Some(curve) => interpolate(curve, interference.dbm()).milliwatts(),
        }
    }
}

/// Reads a curve that is linear between its points and flat beyond its ends.
fn interpolate(curve: &[(Dbm, Dbm)], interference: Dbm) -> Dbm {
    let next = curve.partition_point(|point| point.0 <= interference);
    let (left, right) = (curve[next.saturating_sub(1)], curve[next.min(curve.len() - 1)]);
    if left.0 == right.0 {
        return left.1;
    }
    Dbm(left.1.0 + (right.1 - left.1).0 * (interference - left.0).0 / (right.0 - left.0).0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_curve_is_linear_inside_and_flat_outside() {
        let curve = [(Dbm(-90.0), Dbm(20.0)), (Dbm(-70.0), Dbm(10.0)), (Dbm(-60.0), Dbm(0.0))];
        let powers = [-120.0, -90.0, -80.0, -65.0, -60.0, -10.0].map(|dbm| interpolate(&curve, Dbm(dbm)).0);
        assert_eq!(powers, [20.0, 20.0, 15.0, 5.0, 0.0, 0.0]);
    }
}
