//! The data of a panel, drawn within its frame.

use super::canvas::{Anchor, At, Canvas};
use super::colour::{Colour, INK};
use super::data::{Bar, BoxStats, LOST, Plot, Point, Series};
use super::frame::Frame;
use super::legend::{DIAGONAL, Legend, draw_whisker};
use super::look::{Look, MARKER_PX};
use super::text::TEXT_PX;

const WIDEST_BLOCK_PX: f64 = 34.0;
/// The distance between the markers on a curve.
const MARKER_PITCH_PX: f64 = 55.0;

fn is_inside(shares: &[f64; 2]) -> bool {
    shares.iter().all(|share| (-1e-5..=1.0 + 1e-5).contains(share))
}

/// The part of a segment that is in the unit square, by the method of Liang and Barsky.
fn clip(from: [f64; 2], to: [f64; 2]) -> Option<[[f64; 2]; 2]> {
    if is_inside(&from) && is_inside(&to) {
        return Some([from, to]);
    }
    let (mut enter, mut leave) = (0f64, 1f64);
    for axis in 0..2 {
        let [a, b] = [-1e-5, 1.0 + 1e-5].map(|edge| (edge - from[axis]) / (to[axis] - from[axis]));
        (enter, leave) = (enter.max(a.min(b)), leave.min(a.max(b)));
    }
    (enter < leave).then(|| [enter, leave].map(|t| [0, 1].map(|axis| from[axis] + t * (to[axis] - from[axis]))))
}

struct Painter<'a> {
    canvas: &'a mut Canvas,
    frame: &'a Frame<'a>,
}

pub fn draw(canvas: &mut Canvas, frame: &Frame, legend: &Legend) {
    let mut painter = Painter { canvas, frame };
    match &frame.panel.plot {
        Plot::Lines(series) => painter.lines(series),
        Plot::Curves(series) => painter.curves(series),
        Plot::Boxes { series, .. } => painter.grouped(series, Painter::whiskered_box),
        Plot::Bars { series, .. } => painter.grouped(series, Painter::bar),
        Plot::Scatter { series, diagonal } => {
            series.iter().for_each(|series| painter.scatter(series));
            if *diagonal {
                painter.diagonal(legend);
            }
        }
    }
    for (label, value) in &frame.panel.references {
        if frame.side.scale.share(*value).is_some_and(|share| is_inside(&[0.0, share])) {
            let level = painter.level(*value);
            legend.draw_reference(painter.canvas, label, frame.sides().map(|x| [x, level]));
        }
    }
    if frame.panel.plot.extent()[1].iter().all(|&y| y != LOST && frame.side.scale.share(y).is_none()) {
        painter.canvas.text("nothing to show", frame.at([0.5, 0.5]), TEXT_PX, Anchor::Middle);
    }
}

impl Painter<'_> {
    fn shares(&self, x: f64, y: f64) -> Option<[f64; 2]> {
        Some([self.frame.x.share(x)?, self.frame.side.scale.share(y)?])
    }

    fn place(&self, x: f64, y: f64) -> Option<At> {
        self.shares(x, y).filter(is_inside).map(|shares| self.frame.at(shares))
    }

    /// The height of a value, or of the end of the axis that it lies beyond.
    fn level(&self, value: f64) -> f64 {
        let share = self.frame.side.scale.share(value).unwrap_or(if value > 0.0 { 1.0 } else { 0.0 });
        self.frame.at([0.0, share.clamp(0.0, 1.0)])[1]
    }

    fn whisker(&mut self, x: f64, ends: [f64; 2], cap_px: f64, colour: Colour) {
        let levels = ends.map(|end| self.level(end));
        draw_whisker(self.canvas, x, levels, cap_px, colour);
    }

    /// Draws the line of a series, and returns its unbroken pieces.
    fn stroke(&mut self, series: &Series<Point>) -> Vec<Vec<At>> {
        let mut pieces: Vec<Vec<At>> = Vec::new();
        let shares = |point: Point| self.shares(point.x, point.y.value);
        let segments = series.data.windows(2).filter_map(|pair| clip(shares(pair[0])?, shares(pair[1])?));
        for [from, to] in segments.map(|ends| ends.map(|end| self.frame.at(end))) {
            match pieces.last_mut().filter(|piece| piece.last() == Some(&from)) {
                Some(piece) => piece.push(to),
                None => pieces.push(vec![from, to]),
            }
        }
        pieces.iter().for_each(|piece| series.key.look.stroke(self.canvas, piece));
        pieces
    }

    /// Whether every point of `hidden` is within a pixel of the same point of `other`.
    fn coincide(&self, hidden: &Series<Point>, other: &Series<Point>) -> bool {
        let place = |point: &Point| self.place(point.x, point.y.value);
        let is_covered = |(a, b)| place(a).is_none_or(|a| place(b).is_some_and(|b| (a[1] - b[1]).abs() < 1.0));
        hidden.data.iter().zip(&other.data).all(is_covered)
    }

    fn lines(&mut self, all: &[Series<Point>]) {
        let ([left, right], most_points) = (self.frame.sides(), all.iter().map(|series| series.data.len()).max());
        let pitch_px = (right - left) / most_points.unwrap_or(1) as f64;
        let radius_px = (0.3 * pitch_px).clamp(1.3, MARKER_PX);
        for (index, series) in all.iter().enumerate() {
            self.stroke(series);
            // A series that later ones would hide gets larger markers, which show around theirs.
            let hiders = all[index + 1..].iter().filter(|later| self.coincide(series, later)).count();
            let own_radius_px = radius_px * (1.0 + 0.4 * hiders.min(2) as f64);
            for point in &series.data {
                let Some(at) = self.place(point.x, point.y.value) else { continue };
                if let Some(ends) = point.y.ends() {
                    self.whisker(at[0], ends, radius_px, series.key.look.colour);
                }
                series.key.look.mark(self.canvas, at, own_radius_px);
            }
        }
        let lost = |series: &Series<Point>| {
            Vec::from_iter(
                series.data.iter().filter(|point| point.y.value == LOST).map(|point| (point.x, series.key.look)),
            )
        };
        let mut lost = Vec::from_iter(all.iter().flat_map(lost));
        lost.sort_by(|a, b| a.0.total_cmp(&b.0));
        // Series that are lost at the same x stand side by side, so that none hides another.
        for together in lost.chunk_by(|a, b| a.0 == b.0) {
            let Some(share) = self.frame.x.share(together[0].0) else { continue };
            let step_px = (pitch_px / together.len() as f64).min(2.4 * radius_px);
            let span_px = step_px * (together.len() - 1) as f64;
            let first = (self.frame.at([share, 0.0])[0] - span_px / 2.0).min(right - 5.0 - span_px).max(left + 5.0);
            for (index, (_, look)) in together.iter().enumerate() {
                look.mark(self.canvas, [first + index as f64 * step_px, self.frame.lost_level()], radius_px);
            }
        }
    }

    fn curves(&mut self, all: &[Series<Point>]) {
        for (index, series) in all.iter().enumerate() {
            // Each curve starts its markers at another distance, so that those of coinciding curves all show.
            let mut ahead_px = MARKER_PITCH_PX * (index as f64 + 0.5) / all.len() as f64;
            for segment in self.stroke(series).iter().flat_map(|piece| piece.windows(2)) {
                let (from, to) = (segment[0], segment[1]);
                let length_px = libm::hypot(to[0] - from[0], to[1] - from[1]);
                while ahead_px < length_px {
                    let at = [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * ahead_px / length_px);
                    series.key.look.mark(self.canvas, at, 0.85 * MARKER_PX);
                    ahead_px += MARKER_PITCH_PX;
                }
                ahead_px -= length_px;
            }
        }
    }

    fn scatter(&mut self, series: &Series<[f64; 2]>) {
        for &[x, y] in &series.data {
            if let Some(at) = self.place(x, y) {
                series.key.look.mark(self.canvas, at, 0.6 * MARKER_PX);
            }
        }
    }

    fn diagonal(&mut self, legend: &Legend) {
        let (ticks, on_diagonal) = (&self.frame.x.ticks, |tick: &(f64, String)| self.shares(tick.0, tick.0));
        let ends = ticks.first().and_then(on_diagonal).zip(ticks.last().and_then(on_diagonal));
        if let Some(ends) = ends.and_then(|(from, to)| clip(from, to)) {
            legend.draw_reference(self.canvas, DIAGONAL, ends.map(|end| self.frame.at(end)));
        }
    }

    /// Sets the entries of each category side by side. `draw` takes a centre and a half-width.
    fn grouped<T>(&mut self, series: &[Series<Option<T>>], draw: fn(&mut Self, &T, Look, f64, f64)) {
        let count = self.frame.panel.plot.categories().map_or(0, <[_]>::len);
        let entries =
            |at: usize| Vec::from_iter(series.iter().filter_map(|one| Some((one.data[at].as_ref()?, one.key.look))));
        let all = Vec::from_iter((0..count).map(entries));
        let most = all.iter().map(Vec::len).max().unwrap_or(1);
        for (category, entries) in all.iter().enumerate() {
            let (centre, slot_px) = self.frame.slot(category);
            let pitch_px = (0.8 * slot_px / most as f64).min(WIDEST_BLOCK_PX);
            for (index, &(entry, look)) in entries.iter().enumerate() {
                let offset = index as f64 - (entries.len() - 1) as f64 / 2.0;
                draw(self, entry, look, centre + offset * pitch_px, 0.4 * pitch_px);
            }
        }
    }

    fn whiskered_box(&mut self, stats: &BoxStats, look: Look, x: f64, half: f64) {
        let [_, lower, median, upper, _] = stats.0.map(|value| self.level(value));
        self.whisker(x, [stats.0[0], stats.0[4]], half / 2.0, look.colour);
        look.block(self.canvas, [x - half, upper], [x + half, lower]);
        self.canvas.line(&[[x - half, median], [x + half, median]], look.dark(), 1.2);
        look.mark(self.canvas, [x, median], marker_radius(half));
    }

    fn bar(&mut self, bar: &Bar, look: Look, x: f64, half: f64) {
        if bar.height.value == LOST {
            return look.mark(self.canvas, [x, self.frame.lost_level()], marker_radius(half));
        }
        let (top, base) = (self.level(bar.height.value), self.level(0.0));
        look.block(self.canvas, [x - half, top], [x + half, base]);
        if let Some(inner) = bar.inner.map(|inner| self.level(inner)) {
            self.canvas.rectangle([x - half / 2.0, inner], [x + half / 2.0, base], look.dark(), None);
        }
        look.mark(self.canvas, [x, top], marker_radius(half));
        if let Some(ends) = bar.height.ends() {
            self.whisker(x, ends, (half / 2.0).min(3.0), INK);
        }
    }
}

/// The size of the marker that tells boxes and bars apart where there is no colour.
fn marker_radius(half_width_px: f64) -> f64 {
    (0.65 * half_width_px).clamp(1.2, MARKER_PX)
}
