//! How far the first BSS reaches in the open: through no wall or floor, and without shadowing.

use super::links::{Reception, any_flow};
use crate::base::units::Db;
use crate::control::Rules;
use crate::scenario::traffic::Direction;
use crate::wifi::{Network, Rate, range_m};

pub struct Ranges {
    /// Up to here, a node with the AP's settings senses its frames.
    pub carrier_sense_m: f64,
    /// The MCSs at which its first station can be served, by rising rate.
    pub by_mcs: Vec<RateRange>,
}

pub struct RateRange {
    pub mcs: u8,
    pub phy_rate_mbps: f64,
    /// Up to here, the link works at this MCS or a higher one.
    pub range_m: f64,
}

impl Ranges {
    pub(super) fn of(network: &Network) -> Option<Ranges> {
        let (shared, radio) = (&network.deployment.shared, &network.settings(0).radio);
        let rules = &Rules::of_each(network, &[any_flow(network, 1, Direction::Downlink)])[0];
        // Ranges are rounded to the centimetre, which hides the last steps of the search.
        let range_m = |loss: Db, to: usize| {
            let by_path = Db(loss.0 - network.antenna_loss(0, to).0);
            (100.0 * range_m(&shared.path_loss, by_path, radio.frequency_ghz)).round() / 100.0
        };
        let of_rate = |rate: &Rate| {
            let is_served =
                |loss| Some(Reception::at(loss, rules)).is_some_and(|at| at.is_in_range && at.mcs >= rate.mcs);
            RateRange { mcs: rate.mcs, phy_rate_mbps: rate.phy_mbps, range_m: range_m(most_loss(is_served), 1) }
        };
        shared.has_geometry().then(|| Ranges {
            carrier_sense_m: range_m(Db::from_ratio(rules.access.full_power / rules.access.own_busy_from), 0),
            by_mcs: rules.rates.usable().filter(|rate| rate.is_allowed).map(of_rate).collect(),
        })
    }

    /// Beyond this, no data gets through.
    pub fn link_m(&self) -> f64 {
        self.by_mcs.first().map_or(0.0, |slowest| slowest.range_m)
    }
}

/// The greatest loss that passes a test which all lesser ones pass too.
fn most_loss(passes: impl Fn(Db) -> bool) -> Db {
    let (mut passing_db, mut failing_db) = (-1.0, 400.0);
    for _ in 0..40 {
        let middle_db = (passing_db + failing_db) / 2.0;
        if passes(Db(middle_db)) { passing_db = middle_db } else { failing_db = middle_db }
    }
    Db(passing_db)
}
