//! The loss models.

use libm::{log10, pow};

use crate::base::units::Db;
use crate::scenario::settings::{PathLoss, Slope};

const LIGHT_M_PER_S: f64 = 299_792_458.0;

/// The loss over a distance, never below 0 dB. For a matrix it is the loss of unlisted links.
pub fn loss(model: &PathLoss, distance_m: f64, frequency_ghz: f64) -> Db {
    // Keeps the logarithms finite for two nodes in one place.
    let d = distance_m.max(1e-30);
    let loss_db = match model {
        // Equation 1 of the ConPA paper.
        PathLoss::LogDistance { intercept_db, exponent, shadowing_db, obstacles_db } => {
            intercept_db + 10.0 * exponent * log10(d) + shadowing_db / 2.0 + obstacles_db / 2.0 * d / 10.0
        }
        PathLoss::Tgax { breakpoint_m, .. } => tgax_db(d.max(1.0), *breakpoint_m, frequency_ghz),
        // Komondor's form of the TGax residential model: a floor every 3 m and a wall every 10 m, in any direction.
        PathLoss::KomondorResidential => {
            let (floors, walls) = (d / 3.0, d / 10.0);
            tgax_db(d, 5.0, frequency_ghz) + floors_db(floors) + 5.0 * walls
        }
        PathLoss::FreeSpace => 20.0 * log10(4.0 * std::f64::consts::PI * d * frequency_ghz * 1e9 / LIGHT_M_PER_S),
        PathLoss::MultiSlope { slopes } => slopes_db(slopes, d, frequency_ghz),
        PathLoss::Matrix { default_db, .. } => default_db.0,
    };
    Db(loss_db.max(0.0))
}

/// No slope gives less than an earlier one ended with, so that the loss never falls with distance.
fn slopes_db(slopes: &[Slope], distance_m: f64, frequency_ghz: f64) -> f64 {
    let ends_m = slopes.iter().skip(1).map(|next| next.from_m).chain([f64::INFINITY]);
    let at_farthest = |(slope, end_m): (&Slope, f64)| {
        let d = distance_m.min(end_m);
        let decades = slope.exponent * log10(d) + slope.frequency_exponent * log10(frequency_ghz);
        slope.intercept_db + 10.0 * decades + slope.db_per_m * d
    };
    slopes.iter().zip(ends_m).take_while(|(slope, _)| slope.from_m <= distance_m).map(at_farthest).fold(0.0, f64::max)
}

/// The TGax model on one floor and without walls (IEEE 802.11-14/0980).
fn tgax_db(distance_m: f64, breakpoint_m: f64, frequency_ghz: f64) -> f64 {
    let near_db = 40.05 + 20.0 * log10(frequency_ghz / 2.4 * distance_m.min(breakpoint_m));
    near_db + 35.0 * log10((distance_m / breakpoint_m).max(1.0))
}

fn floors_db(floors: f64) -> f64 {
    18.3 * pow(floors, (floors + 2.0) / (floors + 1.0) - 0.46)
}

/// What the floors between two heights add to a loss.
pub fn through_floors(model: &PathLoss, heights_m: [f64; 2]) -> Db {
    let PathLoss::Tgax { floor_height_m, .. } = model else { return Db(0.0) };
    let [one, other] = heights_m.map(|height_m| (height_m / floor_height_m).floor());
    Db(if one == other { 0.0 } else { floors_db((one - other).abs()) })
}

/// A distance beyond which the loss exceeds `most`. Every model's loss rises with distance.
pub fn range_m(model: &PathLoss, most: Db, frequency_ghz: f64) -> f64 {
    let (mut near_m, mut far_m) = (0.0, 1e10);
    for _ in 0..48 {
        let middle_m = (near_m + far_m) / 2.0;
        if loss(model, middle_m, frequency_ghz) > most { far_m = middle_m } else { near_m = middle_m }
    }
    far_m
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn losses_match_published_values() {
        // Komondor's received powers from 20 dBm at 5 GHz.
        for (distance_m, received_dbm) in [(2.5, -50.65), (4.5, -68.53), (5.5, -76.05)] {
            assert!((20.0 - loss(&PathLoss::KomondorResidential, distance_m, 5.0).0 - received_dbm).abs() < 0.01);
        }
        assert!((loss(&PathLoss::FreeSpace, 1000.0, 2.4).0 - 100.05).abs() < 0.01);
        let tgax = PathLoss::Tgax { breakpoint_m: 10.0, floor_height_m: 3.0 };
        let hundredths = |db: Db| (db.0 * 100.0).round() / 100.0;
        assert_eq!(
            [0.1, 10.0, 100.0].map(|distance_m| hundredths(loss(&tgax, distance_m, 5.0))),
            [46.43, 66.43, 101.43]
        );
        assert_eq!(
            [2.9, 3.0, 6.0].map(|height_m| hundredths(through_floors(&tgax, [0.0, height_m]))),
            [0.0, 18.3, 33.52]
        );
        assert_eq!(loss(&PathLoss::FreeSpace, 0.0, 2.4), Db(0.0));
    }

    #[test]
    fn a_slope_holds_from_its_start_and_never_lowers_the_loss() {
        let slope = |from_m, intercept_db| Slope { from_m, intercept_db, exponent: 2.0, ..Slope::default() };
        let model = PathLoss::MultiSlope { slopes: vec![slope(0.0, 40.0), slope(10.0, 50.0), slope(100.0, 30.0)] };
        let losses_db = [1.0, 10.0, 100.0, 1000.0, 10_000.0].map(|distance_m| loss(&model, distance_m, 5.0).0.round());
        assert_eq!(losses_db, [40.0, 70.0, 90.0, 90.0, 110.0]);
        assert!((range_m(&model, Db(65.0), 5.0) - 10.0).abs() < 1e-3);
        assert!((range_m(&model, Db(90.0), 5.0) - 1000.0).abs() < 1e-3);
    }
}
