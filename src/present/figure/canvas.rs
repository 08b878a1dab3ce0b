//! A picture as a list of shapes, in pixels from the top left. `svg` and `pdf` write it out.

use super::colour::Colour;

/// On paper, so that text of 12 pixels is set in 8 points.
pub const PX_PER_PT: f64 = 1.5;
/// The widths of one column of an IEEE paper, and of both.
pub const COLUMN_PX: f64 = 3.5 * 72.0 * PX_PER_PT;
pub const PAGE_PX: f64 = 7.16 * 72.0 * PX_PER_PT;

pub type At = [f64; 2];
/// The lengths of a line's dashes and gaps, in turn. A solid line has none.
pub type Dash = &'static [f64];
/// The colour and the width of a shape's edge.
pub type Rim = (Colour, f64);

/// Which part of a text stands at its position.
#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

pub(super) enum Shape {
    Line { points: Vec<At>, colour: Colour, width_px: f64, dash: Dash },
    Polygon { corners: Vec<At>, fill: Colour, rim: Option<Rim> },
    Dot { centre: At, radius_px: f64, fill: Colour, rim: Option<Rim> },
    Text(Text),
}

pub(super) struct Text {
    pub text: String,
    /// It lies on the baseline.
    pub at: At,
    pub size_px: f64,
    pub anchor: Anchor,
    /// Whether it reads from the bottom up.
    pub is_upright: bool,
}

pub struct Canvas {
    /// SVG shows it above the picture. PDF does not, since a paper has a caption in its place.
    pub(super) title: String,
    pub(super) size_px: At,
    pub(super) shapes: Vec<Shape>,
}

/// The distance from the middle of a line of text down to its baseline, as a share of its size.
const BASELINE: f64 = 0.35;

impl Canvas {
    pub fn new(title: &str, size_px: At) -> Canvas {
        Canvas { title: title.into(), size_px, shapes: Vec::new() }
    }

    pub fn line(&mut self, points: &[At], colour: Colour, width_px: f64) {
        self.dashed(points, colour, width_px, &[]);
    }

    pub fn dashed(&mut self, points: &[At], colour: Colour, width_px: f64, dash: Dash) {
        self.shapes.push(Shape::Line { points: points.into(), colour, width_px, dash });
    }

    pub fn polygon(&mut self, corners: &[At], fill: Colour, rim: Option<Rim>) {
        self.shapes.push(Shape::Polygon { corners: corners.into(), fill, rim });
    }

    pub fn rectangle(&mut self, [left, top]: At, [right, bottom]: At, fill: Colour, rim: Option<Rim>) {
        self.polygon(&[[left, top], [right, top], [right, bottom], [left, bottom]], fill, rim);
    }

    pub fn outline(&mut self, [left, top]: At, [right, bottom]: At, colour: Colour, width_px: f64) {
        self.line(&[[left, top], [right, top], [right, bottom], [left, bottom], [left, top]], colour, width_px);
    }

    pub fn dot(&mut self, centre: At, radius_px: f64, fill: Colour, rim: Option<Rim>) {
        self.shapes.push(Shape::Dot { centre, radius_px, fill, rim });
    }

    /// The position is halfway up the letters.
    pub fn text(&mut self, text: &str, [x, y]: At, size_px: f64, anchor: Anchor) {
        self.write(text, [x, y + BASELINE * size_px], size_px, anchor, false);
    }

    pub fn upright(&mut self, text: &str, [x, y]: At, size_px: f64, anchor: Anchor) {
        self.write(text, [x + BASELINE * size_px, y], size_px, anchor, true);
    }

    fn write(&mut self, text: &str, at: At, size_px: f64, anchor: Anchor, is_upright: bool) {
        self.shapes.push(Shape::Text(Text {
            text: text.replace(char::is_control, " "),
            at,
            size_px,
            anchor,
            is_upright,
        }));
    }
}
