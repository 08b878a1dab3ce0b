//! A grid of panels under one legend. Equal axes share their range, and a label or title is not repeated.

use super::canvas::{Anchor, COLUMN_PX, Canvas, PAGE_PX};
use super::data::{Axis, LOST, Panel};
use super::frame::{self, Frame};
use super::legend::Legend;
use super::marks;
use super::text::{self, LINE_PX, TEXT_PX};

const PADDING_PX: f64 = 4.0;
/// A panel with more boxes or bars, or with more categories, takes both columns of the paper.
const MOST_BLOCKS_IN_A_COLUMN: usize = 24;
const MOST_CATEGORIES_IN_A_COLUMN: usize = 6;
/// The plots of all rows together are no taller than this, which keeps a figure on one page of a paper.
const TALLEST_PLOTS_PX: f64 = 620.0;

pub struct Figure {
    pub title: String,
    /// What the series are values of, if their labels are bare values.
    pub legend_title: String,
    pub columns: usize,
    pub panels: Vec<Panel>,
}

/// The values of all the panels whose x axis, or whose y axis, is equal to this one.
fn shared_values(panels: &[Panel], side: usize, axis: &Axis) -> Vec<f64> {
    let alike = panels.iter().filter(|panel| [&panel.x, &panel.y][side] == axis);
    let values = |panel: &Panel| {
        let references = panel.references.iter().filter(|_| side == 1).map(|reference| reference.1);
        Vec::from_iter(panel.plot.extent()[side].iter().copied().chain(references))
    };
    alike.flat_map(values).collect()
}

impl Figure {
    pub fn new(title: impl Into<String>, columns: usize, panels: Vec<Panel>) -> Figure {
        Figure { title: title.into(), legend_title: String::new(), columns, panels }
    }

    fn is_crowded(&self) -> bool {
        self.panels.iter().any(|Panel { plot, .. }| {
            plot.block_count() > MOST_BLOCKS_IN_A_COLUMN
                || plot.categories().is_some_and(|names| names.len() > MOST_CATEGORIES_IN_A_COLUMN)
        })
    }

    /// Places each panel across the figure. All plots get the same size, and those of a column the same left side.
    fn frames(&self, columns: usize, room_px: f64) -> Vec<Frame<'_>> {
        let (panels, rows) = (&self.panels, self.panels.len().div_ceil(columns));
        let height_px = (TALLEST_PLOTS_PX / rows as f64).min([200.0, 180.0, 150.0][columns.min(3) - 1]);
        let sides = panels.iter().enumerate().map(|(index, panel)| {
            let values = shared_values(panels, 1, &panel.y);
            let is_labelled = index % columns == 0 || panels[index - 1].y.label != panel.y.label;
            frame::Side::new(&panel.y, &values, height_px, values.contains(&LOST), is_labelled)
        });
        let sides = Vec::from_iter(sides);
        let widest =
            |column: usize| sides.iter().skip(column).step_by(columns).map(frame::Side::width_px).fold(0.0, f64::max);
        let margins_px = Vec::from_iter((0..columns).map(widest));
        let width_px = (room_px - margins_px.iter().sum::<f64>()) / columns as f64 - frame::RIGHT_PX;
        let frame = |(index, (panel, side)): (usize, (_, _))| {
            let column = index % columns;
            let left = margins_px[..=column].iter().sum::<f64>() + column as f64 * (width_px + frame::RIGHT_PX);
            let panel: &Panel = panel;
            let is_labelled = panels.get(index + columns).is_none_or(|below| below.x.label != panel.x.label);
            let values = shared_values(panels, 0, &panel.x);
            Frame::new(panel, side, &values, PADDING_PX + left, [width_px, height_px], is_labelled)
        };
        panels.iter().zip(sides).enumerate().map(frame).collect()
    }

    pub fn draw(&self) -> Canvas {
        let columns = self.columns.clamp(1, self.panels.len().max(1));
        let width_px = if columns > 1 || self.is_crowded() { PAGE_PX } else { COLUMN_PX };
        let room_px = width_px - 2.0 * PADDING_PX;
        let (mut canvas, legend) =
            (Canvas::new(&self.title, [width_px, 0.0]), Legend::new(&self.legend_title, &self.panels, room_px));
        legend.draw(&mut canvas, width_px / 2.0, PADDING_PX);
        let mut top = PADDING_PX + legend.height();
        for row in self.frames(columns, room_px).chunks_mut(columns) {
            top += draw_titles(&mut canvas, row, top + 6.0) + 8.0;
            for frame in row.iter_mut() {
                frame.set_top(top);
                frame.draw(&mut canvas);
                marks::draw(&mut canvas, frame, &legend);
            }
            top += row.iter().map(Frame::height_px).fold(0.0, f64::max);
        }
        canvas.size_px[1] = top + PADDING_PX;
        canvas
    }
}

/// Neighbours with the same title get it once, above them all. Returns the height of the titles.
fn draw_titles(canvas: &mut Canvas, row: &[Frame], top: f64) -> f64 {
    let title = |alike: &[Frame]| {
        let (left, right) = (alike[0].sides()[0], alike[alike.len() - 1].sides()[1]);
        ((left + right) / 2.0, text::wrap(&alike[0].panel.title, TEXT_PX, right - left + 2.0 * frame::RIGHT_PX, 3))
    };
    let titles = Vec::from_iter(row.chunk_by(|a, b| a.panel.title == b.panel.title).map(title));
    let height_px = titles.iter().map(|(_, lines)| lines.len()).max().unwrap_or(0) as f64 * LINE_PX;
    for (centre, lines) in &titles {
        for (index, line) in lines.iter().rev().enumerate() {
            canvas.text(line, [*centre, top + height_px - (index as f64 + 0.5) * LINE_PX], TEXT_PX, Anchor::Middle);
        }
    }
    height_px
}

#[cfg(test)]
mod tests {
    use super::super::canvas::Shape;
    use super::super::{Key, Look, Plot, Point};
    use super::*;

    fn panel(label: &str, heights: &[f64]) -> Panel {
        let points = heights.iter().enumerate().map(|(x, &y)| Point::new(x as f64, y));
        Panel::new(
            "",
            Axis::linear("x"),
            Axis::linear(label),
            Plot::Lines(vec![Key::new("a", Look::other(1)).with(points)]),
        )
    }

    #[test]
    fn panels_of_one_quantity_share_their_axis_and_others_do_not() {
        let figure =
            Figure::new("", 3, vec![panel("y", &[1.0, 2.0]), panel("y", &[50.0, 90.0]), panel("z", &[1.0, 2.0])]);
        let shares = Vec::from_iter(figure.frames(3, 700.0).iter().map(|frame| frame.side.scale.share(2.0).unwrap()));
        assert!(shares[0] == shares[1] && shares[0] < 0.1 && shares[2] > 0.9, "{shares:?}");
    }

    #[test]
    fn a_lost_point_is_marked_and_no_line_leads_to_it() {
        let canvas = Figure::new("", 1, vec![panel("y", &[1.0, 2.0, LOST, 3.0])]).draw();
        let (mut lengths, mut markers) = (Vec::new(), 0);
        for shape in &canvas.shapes {
            match shape {
                Shape::Line { points, colour, .. } if *colour == Look::other(1).colour => lengths.push(points.len()),
                Shape::Polygon { fill, .. } if *fill == Look::other(1).colour => markers += 1,
                _ => {}
            }
        }
        // The legend has one line and one marker too.
        assert_eq!((lengths, markers), (vec![2, 2], 5));
        assert!(canvas.svg().contains(">lost</text>") && !canvas.svg().contains('∞'));
    }
}
