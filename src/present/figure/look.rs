//! How a series looks. Colour, marker and dash go together, so that a figure also reads in black and white.
//!
//! Each mechanism has a look of its own, whose colour and marker nothing else gets. Hollow always means the chain.

use std::f64::consts::TAU;

use super::canvas::{At, Canvas, Dash};
use super::colour::{Colour, INK, WHITE, colour_of};
use crate::scenario::settings::Mechanism;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Marker {
    Circle,
    /// The number of its corners, and the share of a full turn by which the first is clockwise from the top.
    Polygon(u32, f64),
    /// The same for its points.
    Star(u32, f64),
}

const MARKERS_OF_MECHANISMS: [Marker; 4] =
    [Marker::Circle, Marker::Polygon(4, 0.125), Marker::Polygon(3, 0.0), Marker::Polygon(4, 0.0)];

const OTHER_MARKERS: [Marker; 8] = [
    Marker::Polygon(3, 0.5),
    Marker::Star(5, 0.0),
    Marker::Polygon(3, 0.25),
    Marker::Star(3, 0.0),
    Marker::Star(4, 0.0),
    Marker::Polygon(3, 0.75),
    Marker::Star(4, 0.125),
    Marker::Star(6, 0.0),
];

/// Mostly from Paul Tol's muted palette, without those that could be taken for a mechanism's.
const OTHER_COLOURS: [Colour; 8] = [
    Colour(60, 60, 60),
    Colour(170, 68, 153),
    Colour(86, 180, 233),
    Colour(153, 153, 51),
    Colour(51, 34, 136),
    Colour(204, 102, 119),
    Colour(140, 140, 140),
    Colour(136, 34, 85),
];

const DASHES: [Dash; 8] = [
    &[],
    &[6.0, 2.5],
    &[8.0, 2.0, 1.5, 2.0],
    &[1.5, 2.0],
    &[12.0, 3.0],
    &[6.0, 2.0, 1.5, 2.0, 1.5, 2.0],
    &[3.5, 3.5],
    &[10.0, 2.0, 4.0, 2.0],
];

pub const MARKER_PX: f64 = 3.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Look {
    pub(super) colour: Colour,
    marker: Marker,
    dash: Dash,
    is_hollow: bool,
}

impl Look {
    pub fn of(mechanism: Mechanism) -> Look {
        let index = mechanism as usize;
        Look {
            colour: colour_of(mechanism),
            marker: MARKERS_OF_MECHANISMS[index],
            dash: DASHES[index],
            is_hollow: false,
        }
    }

    /// The look of a series that is no mechanism. Any eight in a row differ in colour, and no two of the first 64 are
    /// the same.
    pub fn other(index: usize) -> Look {
        let shifted = (index + index / OTHER_COLOURS.len()) % OTHER_MARKERS.len();
        let colour = OTHER_COLOURS[index % OTHER_COLOURS.len()];
        Look { colour, marker: OTHER_MARKERS[shifted], dash: DASHES[shifted], is_hollow: false }
    }

    /// What the chain computed has hollow markers, boxes and bars, and a thin line.
    pub fn of_chain(self, is_of_chain: bool) -> Look {
        Look { is_hollow: is_of_chain, ..self }
    }

    pub(super) fn stroke(self, canvas: &mut Canvas, points: &[At]) {
        canvas.dashed(points, self.colour, if self.is_hollow { 0.9 } else { 1.6 }, self.dash);
    }

    pub(super) fn mark(self, canvas: &mut Canvas, centre: At, radius_px: f64) {
        let (fill, rim) = (if self.is_hollow { WHITE } else { self.colour }, Some((self.colour, 0.3 * radius_px)));
        let corner = |turn: f64, reach: f64| {
            [
                centre[0] + reach * radius_px * libm::sin(TAU * turn),
                centre[1] - reach * radius_px * libm::cos(TAU * turn),
            ]
        };
        let ring = |count: u32, turn: f64, reaches: [f64; 2]| {
            Vec::from_iter(
                (0..count).map(|at| corner(turn + f64::from(at) / f64::from(count), reaches[at as usize % 2])),
            )
        };
        // A shape with few corners reaches further, so that all have about the same area.
        match self.marker {
            Marker::Circle => canvas.dot(centre, 0.9 * radius_px, fill, rim),
            Marker::Polygon(count, turn) => {
                canvas.polygon(&ring(count, turn, [0.7 + 1.7 / f64::from(count); 2]), fill, rim)
            }
            Marker::Star(count, turn) => canvas.polygon(&ring(2 * count, turn, [1.4, 0.55]), fill, rim),
        }
    }

    /// Draws a box or a bar, pale enough for its marker to show on it.
    pub(super) fn block(self, canvas: &mut Canvas, corner: At, opposite: At) {
        let fill = self.colour.towards(WHITE, if self.is_hollow { 1.0 } else { 0.5 });
        canvas.rectangle(corner, opposite, fill, Some((self.colour, 0.9)));
    }

    pub(super) fn dark(self) -> Colour {
        self.colour.towards(INK, 0.4)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn series_differ_in_colour_marker_and_dash_and_none_passes_for_a_mechanism() {
        let (mechanisms, others) = (Mechanism::ALL.map(Look::of), Vec::from_iter((0..64).map(Look::other)));
        for family in [&mechanisms[..], &others[..8]] {
            for (index, a) in family.iter().enumerate() {
                assert!(
                    family[..index].iter().all(|b| a.colour != b.colour && a.marker != b.marker && a.dash != b.dash)
                );
            }
        }
        for (index, a) in others.iter().enumerate() {
            assert!(
                mechanisms.iter().all(|b| a.colour != b.colour && a.marker != b.marker) && !others[..index].contains(a)
            );
        }
    }
}
