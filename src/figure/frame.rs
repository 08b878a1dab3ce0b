//! The place of a panel's plot, with the title, ticks and labels around it.

use plotters::style::text_anchor::HPos;

use super::canvas::{At, Canvas};
use super::colour::{GREY, GRID, on_ramp};
use super::data::{Panel, Plot};
use super::scale::Scale;
use super::text::{self, BOLD_WIDTH, LABEL_PX, TICK_PX, line_height};

const TICK_LENGTH_PX: f64 = 4.0;
const GAP_PX: f64 = 7.0;
/// Keeps marks at the ends of an axis clear of the frame.
const INSET_PX: f64 = 6.0;
const COLOUR_BAR_PX: f64 = 12.0;
const UPRIGHT_LABEL_PX: f64 = 130.0;

pub struct Frame<'a> {
    pub panel: &'a Panel,
    corner: At,
    pub size: At,
    pub x: Scale,
    pub y: Scale,
    pub colour_bar: Option<Scale>,
    title: Vec<String>,
    x_label: Vec<String>,
    y_label: Vec<String>,
    /// The lines of each category's name.
    categories: Vec<Vec<String>>,
    are_categories_upright: bool,
}

fn ticks_width(scale: &Scale) -> f64 {
    text::widest(scale.ticks.iter().map(|tick| &tick.1), TICK_PX)
}

fn height(lines: &[String]) -> f64 {
    lines.len() as f64 * line_height(LABEL_PX)
}

impl<'a> Frame<'a> {
    /// Lays a panel out in a cell whose left is at 0, with the top of its plot at 0.
    pub fn new(panel: &'a Panel, cell_width: f64, plot_height: f64) -> Frame<'a> {
        let (xs, mut ys) = panel.plot.extent();
        ys.extend(panel.references.iter().map(|reference| reference.1));
        let y = Scale::new(&panel.y, &ys, plot_height / 35.0);
        let y_label = text::wrap(&panel.y.label, LABEL_PX, plot_height, 2);
        let colour_bar = match &panel.plot {
            Plot::Map { points, value } => Some(Scale::new(value, &Vec::from_iter(points.iter().map(|p| p[2])), 6.0)),
            _ => None,
        };
        let mut left = height(&y_label) + ticks_width(&y).max(20.0) + 3.0 * GAP_PX;
        let right = 16.0 + colour_bar.as_ref().map_or(0.0, |bar| COLOUR_BAR_PX + ticks_width(bar) + 4.0 * GAP_PX);
        let mut size = [cell_width - left - right, plot_height];

        let mut x = Scale::new(&panel.x, &xs, size[0] / 45.0);
        if x.ticks.len() as f64 * (ticks_width(&x) + GAP_PX) > size[0] {
            x = Scale::new(&panel.x, &xs, size[0] / (ticks_width(&x) + GAP_PX) - 2.0);
        }
        if colour_bar.is_some() {
            let inner = size.map(|length| length - 2.0 * INSET_PX);
            let px_per_unit = (inner[0] / x.span()).min(inner[1] / y.span());
            let fitted = [&x, &y].map(|scale| scale.span() * px_per_unit + 2.0 * INSET_PX);
            left += (size[0] - fitted[0]) / 2.0;
            size = fitted;
        }

        let names = panel.plot.categories().unwrap_or_default();
        let slot = size[0] / names.len().max(1) as f64 - 4.0;
        let mut categories: Vec<_> = names.iter().map(|name| text::wrap(name, TICK_PX, slot, 4)).collect();
        let are_categories_upright = slot < 60.0 && categories.iter().any(|lines| lines.len() > 1);
        if are_categories_upright {
            let lines = (slot / line_height(TICK_PX)).max(1.0) as usize;
            categories = names.iter().map(|name| text::wrap(name, TICK_PX, UPRIGHT_LABEL_PX, lines)).collect();
        }
        let room = size[0] + 2.0 * (cell_width - left - size[0]).min(left) - GAP_PX;
        let title = text::wrap(&panel.title, LABEL_PX * BOLD_WIDTH, room, 3);
        let x_label = text::wrap(&panel.x.label, LABEL_PX, room, 3);
        let corner = [left, 0.0];
        Frame { panel, corner, size, x, y, colour_bar, title, x_label, y_label, categories, are_categories_upright }
    }

    pub fn move_by(&mut self, right: f64, down: f64) {
        self.corner = [self.corner[0] + right, self.corner[1] + down];
    }

    pub fn height_above(&self) -> f64 {
        height(&self.title) + 2.0 * GAP_PX
    }

    pub fn height_below(&self) -> f64 {
        self.x_ticks_height() + height(&self.x_label) + GAP_PX
    }

    fn x_ticks_height(&self) -> f64 {
        let lines = self.categories.iter().map(Vec::len).max().unwrap_or(1);
        1.5 * GAP_PX
            + match self.are_categories_upright {
                true => text::widest(self.categories.iter().flatten(), TICK_PX),
                false => lines as f64 * line_height(TICK_PX),
            }
    }

    /// The pixel at shares of the two axes.
    pub fn at(&self, [x, y]: [f64; 2]) -> At {
        let along = |axis: usize, share: f64| self.corner[axis] + INSET_PX + share * (self.size[axis] - 2.0 * INSET_PX);
        [along(0, x), along(1, 1.0 - y)]
    }

    /// The left and the right of the plot.
    pub fn sides(&self) -> [f64; 2] {
        [self.corner[0], self.corner[0] + self.size[0]]
    }

    /// The centre and the width of a category.
    pub fn slot(&self, category: usize) -> (f64, f64) {
        let width = self.size[0] / self.categories.len().max(1) as f64;
        (self.corner[0] + (category as f64 + 0.5) * width, width)
    }

    pub fn draw(&self, canvas: &Canvas) {
        let ([left, right], top) = (self.sides(), self.corner[1]);
        let (bottom, centre) = (top + self.size[1], (left + right) / 2.0);
        let stride = |count: usize, need: f64, room: f64| ((count as f64 - 1.0) * need / room).ceil().max(1.0) as usize;
        for (value, label) in self.y.ticks.iter().step_by(stride(self.y.ticks.len(), TICK_PX, self.size[1])) {
            let y = self.at([0.0, self.y.share(*value).unwrap_or_default()])[1];
            canvas.line(&[[left, y], [right, y]], GRID, 0.7);
            canvas.line(&[[left - TICK_LENGTH_PX, y], [left, y]], GREY, 0.8);
            canvas.text(label, [left - GAP_PX, y], TICK_PX, HPos::Right);
        }
        let x_ticks = if self.panel.plot.categories().is_some() { &[][..] } else { &self.x.ticks };
        for (value, label) in x_ticks.iter().step_by(stride(x_ticks.len(), ticks_width(&self.x) + 4.0, self.size[0])) {
            let x = self.at([self.x.share(*value).unwrap_or_default(), 0.0])[0];
            canvas.line(&[[x, top], [x, bottom]], GRID, 0.7);
            canvas.line(&[[x, bottom], [x, bottom + TICK_LENGTH_PX]], GREY, 0.8);
            canvas.text(label, [x, bottom + GAP_PX + TICK_PX / 2.0], TICK_PX, HPos::Center);
        }
        let least_slot = if self.are_categories_upright { TICK_PX } else { 0.0 };
        let named = self.categories.iter().enumerate().step_by(stride(self.categories.len(), least_slot, self.size[0]));
        for (category, lines) in named {
            let x = self.slot(category).0;
            canvas.line(&[[x, bottom], [x, bottom + TICK_LENGTH_PX]], GREY, 0.8);
            for (index, line) in lines.iter().enumerate() {
                let offset = (index as f64 + 0.5) * line_height(TICK_PX);
                if self.are_categories_upright {
                    let x = x + offset - lines.len() as f64 * line_height(TICK_PX) / 2.0;
                    canvas.upright(line, [x, bottom + GAP_PX], TICK_PX, HPos::Right);
                } else {
                    canvas.text(line, [x, bottom + GAP_PX - 1.0 + offset], TICK_PX, HPos::Center);
                }
            }
        }
        canvas.outline(self.corner, [right, bottom], GREY, 0.8);

        let middles = |start: f64| (0..).map(move |index| start + (f64::from(index) + 0.5) * line_height(LABEL_PX));
        for (line, y) in self.title.iter().zip(middles(top - 4.0 - height(&self.title))) {
            canvas.bold(line, [centre, y], LABEL_PX);
        }
        for (line, y) in self.x_label.iter().zip(middles(bottom + self.x_ticks_height())) {
            canvas.text(line, [centre, y], LABEL_PX, HPos::Center);
        }
        let y_label_left = left - 1.7 * GAP_PX - ticks_width(&self.y) - height(&self.y_label);
        for (line, x) in self.y_label.iter().zip(middles(y_label_left)) {
            canvas.upright(line, [x, (top + bottom) / 2.0], LABEL_PX, HPos::Center);
        }
        self.draw_colour_bar(canvas);
    }

    fn draw_colour_bar(&self, canvas: &Canvas) {
        const STEPS: u32 = 64;
        let (Some(scale), Plot::Map { value, .. }) = (&self.colour_bar, &self.panel.plot) else { return };
        let (left, length) = (self.sides()[1] + 1.5 * GAP_PX, self.size[1].max(200.0));
        let (right, y) = (left + COLOUR_BAR_PX, |share: f64| self.corner[1] + (1.0 - share) * length);
        for step in 0..STEPS {
            // Each step reaches the top, so that no seam shows between two.
            let share = f64::from(step) / f64::from(STEPS);
            canvas.fill([left, y(1.0)], [right, y(share)], on_ramp(share + 0.5 / f64::from(STEPS)));
        }
        for (tick, label) in &scale.ticks {
            canvas.text(label, [right + 4.0, y(scale.share(*tick).unwrap_or_default())], TICK_PX, HPos::Left);
        }
        for line in text::wrap(&value.label, LABEL_PX, length, 1) {
            canvas.upright(&line, [right + ticks_width(scale) + 2.2 * GAP_PX, y(0.5)], LABEL_PX, HPos::Center);
        }
    }
}
