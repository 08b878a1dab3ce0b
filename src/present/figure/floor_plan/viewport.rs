//! Where the panels of a floor plan go. All show the same ground, at one scale in x and y.

use crate::present::figure::canvas::{Anchor, At, Canvas};
use crate::present::figure::colour::{GREY, GRID};
use crate::present::figure::data::Axis;
use crate::present::figure::scale::Scale;
use crate::present::figure::text::{self, TEXT_PX};
use crate::scenario::Point;

/// The room to the left of a frame, above it, to its right and below it.
const MARGINS_PX: [f64; 4] = [46.0, 22.0, 6.0, 36.0];
const TALLEST_GROUND_PX: f64 = 400.0;
/// The panels together are no taller than this, unless that would make each smaller than `LEAST_ROOM_PX`.
const TALLEST_ALL_PX: f64 = 880.0;
const LEAST_ROOM_PX: f64 = 125.0;
/// A row of nodes has no depth, so it is given this share of its length.
const LEAST_DEPTH: f64 = 0.18;

pub struct Viewports {
    first: Viewport,
    columns: usize,
    rows: usize,
}

#[derive(Clone, Copy)]
pub struct Viewport {
    /// The top left of the frame.
    corner: At,
    low: Point,
    span: Point,
    px_per_unit: f64,
    /// The room around the ground, for the symbols and labels at its edge.
    inset_px: f64,
    has_axes: bool,
}

impl Viewports {
    /// Scales `ground` so that `count` panels of it fill the room to the right of `corner`.
    pub fn new(ground: Viewport, count: usize, columns: Option<usize>, corner: At, room_px: f64) -> Viewports {
        let span = ground.span;
        let around = [0, 1].map(|axis| MARGINS_PX[axis] + MARGINS_PX[axis + 2] + 2.0 * ground.inset_px);
        let scale_in = |columns: usize| {
            let height_px = TALLEST_ALL_PX / count.div_ceil(columns) as f64 - around[1];
            ((room_px / columns as f64 - around[0]) / span[0])
                .min(height_px.clamp(LEAST_ROOM_PX, TALLEST_GROUND_PX) / span[1])
        };
        let best = || (1..=count.min(4)).max_by(|&a, &b| scale_in(a).total_cmp(&scale_in(b)));
        let columns = columns.or_else(best).unwrap_or(1);
        let mut first = Viewport { px_per_unit: scale_in(columns), ..ground };
        let spare_px = room_px - columns as f64 * first.pitch_px()[0];
        first.corner = [corner[0] + spare_px / 2.0 + MARGINS_PX[0], corner[1] + MARGINS_PX[1]];
        Viewports { first, columns, rows: count.div_ceil(columns) }
    }

    pub fn height_px(&self) -> f64 {
        self.rows as f64 * self.first.pitch_px()[1]
    }

    pub fn nth(&self, index: usize) -> Viewport {
        let (steps, pitch) = ([index % self.columns, index / self.columns], self.first.pitch_px());
        Viewport { corner: [0, 1].map(|axis| self.first.corner[axis] + steps[axis] as f64 * pitch[axis]), ..self.first }
    }
}

impl Viewport {
    /// The ground that holds all the points, not yet placed or scaled.
    pub fn around(points: impl Iterator<Item = Point>, has_axes: bool, has_labels: bool) -> Viewport {
        let grow = |(low, high): (Point, Point), at: Point| {
            ([0, 1].map(|i| low[i].min(at[i])), [0, 1].map(|i| high[i].max(at[i])))
        };
        let (low, high) = points.fold(([f64::MAX; 2], [f64::MIN; 2]), grow);
        let longer = (high[0] - low[0]).max(high[1] - low[1]).max(1e-3);
        let span = [0, 1].map(|axis| (high[axis] - low[axis]).max(LEAST_DEPTH * longer));
        let low = [0, 1].map(|axis| (low[axis] + high[axis] - span[axis]) / 2.0);
        let inset_px = if has_labels { 22.0 } else { 5.0 };
        Viewport { corner: [0.0; 2], low, span, px_per_unit: 1.0, inset_px, has_axes }
    }

    pub fn size_px(&self) -> At {
        self.span.map(|span| span * self.px_per_unit + 2.0 * self.inset_px)
    }

    fn pitch_px(&self) -> At {
        [0, 1].map(|axis| self.size_px()[axis] + MARGINS_PX[axis] + MARGINS_PX[axis + 2])
    }

    pub fn at(&self, point: Point) -> At {
        let offsets = [point[0] - self.low[0], self.low[1] + self.span[1] - point[1]];
        [0, 1].map(|axis| self.corner[axis] + self.inset_px + offsets[axis] * self.px_per_unit)
    }

    pub fn draw_frame(&self, canvas: &mut Canvas, title: &str) {
        let ([left, top], [width, height]) = (self.corner, self.size_px());
        let (right, bottom) = (left + width, top + height);
        for line in text::wrap(title, TEXT_PX, width + MARGINS_PX[0], 1) {
            canvas.text(&line, [left + width / 2.0, top - 0.8 * TEXT_PX], TEXT_PX, Anchor::Middle);
        }
        if !self.has_axes {
            return;
        }
        let ticks = |axis: usize, pitch_px: f64| {
            let range = Axis::linear("").between(self.low[axis], self.low[axis] + self.span[axis]);
            Scale::new(&range, &[], self.span[axis] * self.px_per_unit / pitch_px).ticks
        };
        for (metres, label) in ticks(0, 45.0) {
            let x = self.at([metres, 0.0])[0];
            canvas.line(&[[x, top], [x, bottom]], GRID, 0.5);
            canvas.text(&label, [x, bottom + TEXT_PX], TEXT_PX, Anchor::Middle);
        }
        for (metres, label) in ticks(1, 40.0) {
            let y = self.at([0.0, metres])[1];
            canvas.line(&[[left, y], [right, y]], GRID, 0.5);
            canvas.text(&label, [left - 5.0, y], TEXT_PX, Anchor::End);
        }
        canvas.outline(self.corner, [right, bottom], GREY, 0.8);
        canvas.text("x (m)", [left + width / 2.0, bottom + 2.3 * TEXT_PX], TEXT_PX, Anchor::Middle);
        canvas.upright("y (m)", [left - MARGINS_PX[0] + 0.8 * TEXT_PX, top + height / 2.0], TEXT_PX, Anchor::Middle);
    }
}
