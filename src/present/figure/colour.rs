//! Colours that stay apart under colour blindness.

use crate::scenario::settings::Mechanism;

/// Red, green and blue.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Colour(pub u8, pub u8, pub u8);

pub const INK: Colour = Colour(34, 34, 34);
pub(super) const GREY: Colour = Colour(110, 110, 110);
pub(super) const GRID: Colour = Colour(228, 228, 228);
pub(super) const SHADE: Colour = Colour(236, 236, 236);
pub const WHITE: Colour = Colour(255, 255, 255);

/// The palette of Okabe and Ito, with the faint yellow last.
const OKABE_ITO: [Colour; 8] = [
    Colour(0, 114, 178),
    Colour(230, 159, 0),
    Colour(0, 158, 115),
    Colour(213, 94, 0),
    Colour(204, 121, 167),
    Colour(86, 180, 233),
    Colour(0, 0, 0),
    Colour(240, 228, 66),
];

/// The colours repeat after eight. The first four are those of the mechanisms.
pub fn nth_colour(index: usize) -> Colour {
    OKABE_ITO[index % OKABE_ITO.len()]
}

pub fn colour_of(mechanism: Mechanism) -> Colour {
    nth_colour(mechanism as usize)
}

/// The colour of a share on the viridis ramp, which runs from dark at 0 to bright at 1.
pub(super) fn on_ramp(share: f64) -> Colour {
    const STOPS: [Colour; 5] =
        [Colour(68, 1, 84), Colour(59, 82, 139), Colour(33, 145, 140), Colour(94, 201, 98), Colour(253, 231, 37)];
    let place = share.clamp(0.0, 1.0) * (STOPS.len() - 1) as f64;
    STOPS[place.floor() as usize].towards(STOPS[place.ceil() as usize], place.fract())
}

impl Colour {
    pub fn towards(self, other: Colour, share: f64) -> Colour {
        let mix = |from: u8, to: u8| (f64::from(from) * (1.0 - share) + f64::from(to) * share).round() as u8;
        Colour(mix(self.0, other.0), mix(self.1, other.1), mix(self.2, other.2))
    }
}
