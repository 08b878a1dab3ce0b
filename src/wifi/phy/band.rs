//! The frequency bands.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Band {
    Ghz2_4,
    Ghz5,
    Ghz6,
}

impl Band {
    pub const ALL: [Band; 3] = [Band::Ghz2_4, Band::Ghz5, Band::Ghz6];

    pub fn of(frequency_ghz: f64) -> Option<Band> {
        Band::ALL.into_iter().find(|band| band.span_ghz().contains(&frequency_ghz))
    }

    /// The frequencies that belong to the band (Annex E).
    pub fn span_ghz(self) -> Range<f64> {
        match self {
            Band::Ghz2_4 => 2.4..2.5,
            Band::Ghz5 => 4.9..5.925,
            Band::Ghz6 => 5.925..7.126,
        }
    }

    /// The frequency that the band is named after.
    pub fn ghz(self) -> f64 {
        [2.4, 5.0, 6.0][self as usize]
    }

    pub fn widest_mhz(self) -> u32 {
        [40, 160, 320][self as usize]
    }
}
