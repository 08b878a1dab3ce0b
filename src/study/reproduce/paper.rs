//! The paper's layouts, and the numbers that it prints (arXiv:2402.14667, "Performance Evaluation").

use std::fmt;

use super::outcomes::Place;
use crate::scenario::settings::Mechanism;

pub const INTERCEPT_KEY: &str = "radio.path_loss.intercept_db";
pub const LOSS_MODEL_KEY: &str = "radio.path_loss.model";
pub const POWER_KEY: &str = "radio.tx_power_dbm";
pub const C_KEY: &str = "conpa.c_db";
pub const ALPHA_KEY: &str = "traffic.alpha";

pub const DEFAULT_INTERCEPT_DB: u8 = 60;
pub const PRINTED_INTERCEPT_DB: u8 = 5;

pub const SIDES_M: [u8; 3] = [2, 4, 8];

/// N BSSs, in rows of two cubicles of side D.
#[derive(Clone, Copy, PartialEq)]
pub struct Layout {
    pub bss_count: u8,
    pub side_m: u8,
}

impl Layout {
    /// The layouts in the order of Table II's columns.
    pub const ALL: [Layout; 6] =
        [Layout::of(2, 2), Layout::of(2, 4), Layout::of(2, 8), Layout::of(4, 2), Layout::of(4, 4), Layout::of(4, 8)];

    pub const fn of(bss_count: u8, side_m: u8) -> Layout {
        Layout { bss_count, side_m }
    }

    /// A mechanism in this layout, under further `settings`.
    pub fn place(self, mechanism: Mechanism, settings: &[(&'static str, String)]) -> Place {
        let own = [
            ("mechanism", mechanism.name().to_string()),
            ("grid.rows", (self.bss_count / 2).to_string()),
            ("grid.side_m", self.side_m.to_string()),
        ];
        [&own, settings].concat()
    }

    /// The layout as a part of the name of a column or of a claim.
    pub fn key(self) -> String {
        format!("n{}_d{}", self.bss_count, self.side_m)
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "N={}, D={}", self.bss_count, self.side_m)
    }
}

pub fn intercept(intercept_db: u8) -> (&'static str, String) {
    (INTERCEPT_KEY, intercept_db.to_string())
}

pub const MEDIAN_GAIN_PCT: f64 = 76.0;
pub const AIRTIME_GAIN_PCT: f64 = 98.0;
pub const SINR_GAP_PCT: f64 = 71.0;
pub const EFFICIENCY_LOSS_PCT: f64 = 52.0;
/// The best C for each of [`SIDES_M`].
pub const BEST_C_DB: [f64; 3] = [-80.0, -65.0, -65.0];

/// Airtime efficiency in %, by mechanism and layout.
const TABLE_II: [[f64; 6]; 3] = [
    [100.0, 100.0, 82.09, 100.0, 77.54, 74.65],
    [100.0, 87.41, 82.09, 52.24, 66.59, 74.65],
    [74.61, 88.26, 86.91, 48.27, 74.96, 81.54],
];

/// A cell of Table II.
#[derive(Clone, Copy)]
pub struct Cell {
    pub mechanism: Mechanism,
    pub layout: Layout,
    pub printed_pct: f64,
}

impl Cell {
    /// The cells of Table II, row by row.
    pub fn all() -> impl Iterator<Item = Cell> {
        Mechanism::OF_PAPER.into_iter().zip(TABLE_II).flat_map(|(mechanism, row)| {
            Layout::ALL.into_iter().zip(row).map(move |(layout, printed_pct)| Cell { mechanism, layout, printed_pct })
        })
    }

    pub fn key(self) -> String {
        format!("efficiency_{}_{}", self.mechanism.name(), self.layout.key())
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}, {}", self.mechanism.title(), self.layout)
    }
}
