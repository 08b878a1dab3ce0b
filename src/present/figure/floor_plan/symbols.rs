//! How the things on a floor look.

use super::floor::{Floor, Paint, Spot, Tie};
use super::viewport::Viewport;
use crate::present::figure::canvas::{Anchor, At, Canvas};
use crate::present::figure::colour::{Colour, GREY, INK, WHITE, on_ramp};
use crate::present::figure::legend::Sample;
use crate::present::figure::scale::Scale;
use crate::present::figure::text::{self, TEXT_PX};
use crate::scenario::Wall;

const FAINT: Colour = Colour(185, 185, 185);
const ALARM: Colour = Colour(213, 50, 0);
const WALL: Colour = Colour(70, 70, 70);
const LEAST_RADIUS_PX: f64 = 1.0;
const LARGEST_RADIUS_PX: f64 = 4.5;
const LONGEST_LABEL_PX: f64 = 90.0;

/// An entry of the legend.
#[derive(PartialEq)]
pub enum Symbol {
    Ap,
    Station,
    Wall,
    Tie(Tie),
    Swatch(Colour),
}

impl Sample for Symbol {
    fn width_px(&self) -> f64 {
        if matches!(self, Symbol::Wall | Symbol::Tie(_)) { 26.0 } else { 14.0 }
    }
}

impl Symbol {
    pub fn draw_sample(&self, canvas: &mut Canvas, ends: [At; 2]) {
        let [right, y] = ends[1];
        match *self {
            Symbol::Ap | Symbol::Station => draw_node(canvas, [right - 7.0, y], *self == Symbol::Ap, 4.0, FAINT),
            Symbol::Wall => canvas.line(&ends, WALL, 2.5),
            Symbol::Tie(tie) => tie.stroke(canvas, &[ends[0], [right - 12.0, y], [right - 8.0, y], ends[1]]),
            Symbol::Swatch(colour) => {
                canvas.rectangle([right - 14.0, y - 5.0], [right, y + 5.0], colour, Some((INK, 0.6)))
            }
        }
    }
}

impl Tie {
    pub(super) fn label(self) -> &'static str {
        match self {
            Tie::Link => "link",
            Tie::BrokenLink => "link out of range",
            Tie::BothDefer => "defer to each other",
            Tie::OneDefers => "defers to",
            Tie::Exposed => "exposed",
            Tie::Hidden => "hidden",
        }
    }

    /// How far it bows out, as a share of its length. That keeps the ties of one pair, and of nodes in a row, apart.
    fn bow(self) -> f64 {
        match self {
            Tie::Link | Tie::BrokenLink => 0.0,
            Tie::BothDefer | Tie::OneDefers => 0.04,
            Tie::Exposed => -0.05,
            Tie::Hidden => -0.08,
        }
    }

    fn stroke(self, canvas: &mut Canvas, path: &[At]) {
        match self {
            Tie::Link => canvas.line(path, FAINT, 1.0),
            Tie::BrokenLink => canvas.dashed(path, ALARM, 1.0, &[1.2, 3.0]),
            Tie::BothDefer => canvas.line(path, GREY, 1.1),
            Tie::OneDefers => {
                canvas.line(path, GREY, 1.1);
                draw_arrowhead(canvas, path[path.len() / 2 - 1], path[path.len() / 2]);
            }
            Tie::Exposed => canvas.dashed(path, INK, 1.4, &[1.5, 3.0]),
            Tie::Hidden => canvas.dashed(path, ALARM, 1.3, &[7.0, 3.0]),
        }
    }
}

fn draw_arrowhead(canvas: &mut Canvas, from: At, at: At) {
    let length = libm::hypot(at[0] - from[0], at[1] - from[1]).max(1e-9);
    let [x, y] = [0, 1].map(|axis| (at[axis] - from[axis]) / length);
    let corner = |ahead: f64, aside: f64| [at[0] + ahead * x - aside * y, at[1] + ahead * y + aside * x];
    canvas.polygon(&[corner(4.5, 0.0), corner(-4.5, 3.5), corner(-4.5, -3.5)], GREY, None);
}

/// A parabola between two points.
fn bowed([from, to]: [At; 2], bow: f64) -> Vec<At> {
    let (steps, [x, y]) = (if bow == 0.0 { 1 } else { 12 }, [to[0] - from[0], to[1] - from[1]]);
    let point = |step: u32| {
        let along = f64::from(step) / f64::from(steps);
        let aside = 4.0 * bow * along * (1.0 - along);
        [from[0] + along * x + aside * y, from[1] + along * y - aside * x]
    };
    (0..=steps).map(point).collect()
}

fn draw_node(canvas: &mut Canvas, [x, y]: At, is_ap: bool, radius_px: f64, colour: Colour) {
    let (rim, size) = (Some((INK, 0.2 * radius_px)), 1.9 * radius_px);
    if is_ap {
        canvas.polygon(
            &[[x, y - size], [x + 0.87 * size, y + size / 2.0], [x - 0.87 * size, y + size / 2.0]],
            colour,
            rim,
        );
    } else {
        canvas.dot([x, y], radius_px, colour, rim);
    }
}

pub fn draw_floor(canvas: &mut Canvas, viewport: &Viewport, floor: &Floor, walls: &[Wall], scale: Option<&Scale>) {
    let (aps, stations): (Vec<_>, Vec<_>) = floor.spots.iter().partition(|spot| spot.is_ap);
    let [width, height] = viewport.size_px();
    let pitch_px = |count: usize| (width * height / count as f64).sqrt();
    let colour = |spot: &Spot| match spot.paint {
        Paint::Fixed(colour) => colour,
        Paint::Value(value) => scale.and_then(|scale| scale.share(value)).map_or(WHITE, on_ramp),
        Paint::Blank => WHITE,
    };
    // Stations too close for symbols become a carpet of plain dots, on which the walls and the APs keep their size.
    let is_carpet = 0.11 * pitch_px(floor.spots.len()) < LEAST_RADIUS_PX;
    let radius_px = if is_carpet { 0.05 * pitch_px(aps.len()) } else { 0.11 * pitch_px(floor.spots.len()) };
    let radius_px = radius_px.clamp(LEAST_RADIUS_PX, LARGEST_RADIUS_PX);
    for spot in stations.iter().filter(|_| is_carpet) {
        canvas.dot(viewport.at(spot.at), (0.7 * pitch_px(stations.len())).clamp(1.0, 2.2), colour(spot), None);
    }
    // A pale edge sets the walls off from a dark carpet.
    for wall in walls.iter().filter(|_| is_carpet) {
        canvas.line(&[wall.from, wall.to].map(|end| viewport.at(end)), WHITE, radius_px);
    }
    for wall in walls {
        let width_px = (1.5 + wall.loss_db / 6.0).min(5.0) * (radius_px / 3.0).min(1.0);
        canvas.line(&[wall.from, wall.to].map(|end| viewport.at(end)), WALL, width_px);
    }
    for &(tie, ends) in &floor.ties {
        tie.stroke(canvas, &bowed(ends.map(|end| viewport.at(end)), tie.bow()));
    }
    for spot in stations.iter().filter(|_| !is_carpet).chain(&aps) {
        draw_node(canvas, viewport.at(spot.at), spot.is_ap, radius_px, colour(spot));
    }
    // Names would bury a crowd. APs have the first claim on the room, and no label covers another.
    let mut taken: Vec<(At, f64)> = Vec::new();
    let named_stations = stations.iter().filter(|_| radius_px == LARGEST_RADIUS_PX && stations.len() <= 30);
    for spot in aps.iter().filter(|_| radius_px > 2.0).chain(named_stations) {
        let Some(label) = text::wrap(&spot.label, TEXT_PX, LONGEST_LABEL_PX, 1).pop() else { continue };
        let ([x, y], width) = (viewport.at(spot.at), text::width(&label, TEXT_PX));
        let y = if spot.is_ap { y - 2.0 * radius_px - 0.7 * TEXT_PX } else { y + radius_px + 0.8 * TEXT_PX };
        if taken.iter().all(|(at, other)| (at[0] - x).abs() > (width + other) / 2.0 || (at[1] - y).abs() > TEXT_PX) {
            canvas.text(&label, [x, y], TEXT_PX, Anchor::Middle);
            taken.push(([x, y], width));
        }
    }
}
