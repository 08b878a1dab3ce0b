//! The place of a panel's plot, with the ticks and labels around it.

use super::canvas::{Anchor, At, Canvas};
use super::colour::{GREY, GRID, SHADE};
use super::data::{Axis, Panel};
use super::scale::Scale;
use super::text::{self, LINE_PX, TEXT_PX};

/// The room to the right of a plot, into which its last tick label reaches.
pub const RIGHT_PX: f64 = 10.0;
const TICK_LENGTH_PX: f64 = 3.0;
const GAP_PX: f64 = 5.0;
/// Keeps marks at the ends of an axis clear of the frame.
const INSET_PX: f64 = 6.0;
const LOST_BAND_PX: f64 = 14.0;
const LOST_TICK: &str = "lost";
const UPRIGHT_LABEL_PX: f64 = 110.0;
const MOST_CATEGORY_LINES: usize = 3;

fn ticks_width(scale: &Scale) -> f64 {
    text::widest(scale.ticks.iter().map(|tick| &tick.1), TEXT_PX)
}

/// How many labels to step over so that `count` of them, each `need_px` long, fit in `room_px`.
fn stride(count: usize, need_px: f64, room_px: f64) -> usize {
    ((count as f64 - 1.0) * need_px / room_px).ceil().max(1.0) as usize
}

/// The y axis of a panel. It is laid out first, since its width decides how wide the plots can be.
pub struct Side {
    pub scale: Scale,
    label: Vec<String>,
    /// The height of the band for lost points, which is 0 if there are none.
    band_px: f64,
}

impl Side {
    pub fn new(axis: &Axis, values: &[f64], height_px: f64, has_lost: bool, is_labelled: bool) -> Side {
        let label = text::wrap(if is_labelled { &axis.label } else { "" }, TEXT_PX, height_px + LINE_PX, 3);
        Side {
            scale: Scale::new(axis, values, height_px / 25.0),
            label,
            band_px: if has_lost { LOST_BAND_PX } else { 0.0 },
        }
    }

    fn ticks_width(&self) -> f64 {
        ticks_width(&self.scale).max(if self.band_px > 0.0 { text::width(LOST_TICK, TEXT_PX) } else { 0.0 })
    }

    pub fn width_px(&self) -> f64 {
        self.label.len() as f64 * LINE_PX + self.ticks_width() + 2.0 * GAP_PX
    }
}

pub struct Frame<'a> {
    pub panel: &'a Panel,
    corner: At,
    size: At,
    pub x: Scale,
    pub side: Side,
    x_label: Vec<String>,
    /// The lines of each category's name.
    categories: Vec<Vec<String>>,
    are_categories_upright: bool,
}

impl<'a> Frame<'a> {
    /// `xs` are the values that the x axis must hold.
    pub fn new(panel: &'a Panel, side: Side, xs: &[f64], left: f64, size: At, is_labelled: bool) -> Frame<'a> {
        let mut x = Scale::new(&panel.x, xs, size[0] / 30.0);
        if x.ticks.len() as f64 * (ticks_width(&x) + GAP_PX) > size[0] {
            x = Scale::new(&panel.x, xs, size[0] / (ticks_width(&x) + GAP_PX) - 2.0);
        }
        let names = panel.plot.categories().unwrap_or_default();
        let slot_px = size[0] / names.len().max(1) as f64 - 5.0;
        let wrapped =
            |room_px, lines| Vec::from_iter(names.iter().map(|name| text::wrap(name, TEXT_PX, room_px, lines)));
        let mut categories = wrapped(slot_px, MOST_CATEGORY_LINES);
        // Names stand upright where they would otherwise lose a word or be broken within one.
        let are_categories_upright = slot_px < UPRIGHT_LABEL_PX
            && categories.iter().zip(names).any(|(lines, name)| lines.join(" ") != name.trim());
        if are_categories_upright {
            categories = wrapped(UPRIGHT_LABEL_PX, (slot_px / LINE_PX).max(1.0) as usize);
        }
        let x_label = text::wrap(if is_labelled { &panel.x.label } else { "" }, TEXT_PX, size[0] + 2.0 * RIGHT_PX, 3);
        Frame { panel, corner: [left, 0.0], size, x, side, x_label, categories, are_categories_upright }
    }

    pub fn set_top(&mut self, top: f64) {
        self.corner[1] = top;
    }

    /// The height from the top of the plot to the bottom of its labels.
    pub fn height_px(&self) -> f64 {
        self.size[1] + self.x_ticks_height() + self.x_label.len() as f64 * LINE_PX
    }

    fn x_ticks_height(&self) -> f64 {
        GAP_PX
            + match self.are_categories_upright {
                true => text::widest(self.categories.iter().flatten(), TEXT_PX),
                false => self.categories.iter().map(Vec::len).max().unwrap_or(1) as f64 * LINE_PX,
            }
    }

    /// The pixel at shares of the two axes.
    pub fn at(&self, [x, y]: [f64; 2]) -> At {
        let ([left, top], band_px) = (self.corner, self.side.band_px);
        let [width, height] = [self.size[0], self.size[1] - band_px].map(|length| length - 2.0 * INSET_PX);
        [left + INSET_PX + x * width, top + band_px + INSET_PX + (1.0 - y) * height]
    }

    /// The height at which lost points are marked.
    pub fn lost_level(&self) -> f64 {
        self.corner[1] + self.side.band_px / 2.0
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

    pub fn draw(&self, canvas: &mut Canvas) {
        let ([left, right], top, bottom) = (self.sides(), self.corner[1], self.corner[1] + self.size[1]);
        match self.panel.plot.categories() {
            Some(_) => self.draw_categories(canvas, bottom),
            None => self.draw_x_ticks(canvas, top, bottom),
        }
        self.draw_y_ticks(canvas);
        canvas.outline(self.corner, [right, bottom], GREY, 0.8);
        let middles = |start: f64| (0..).map(move |index| start + (f64::from(index) + 0.5) * LINE_PX);
        for (line, y) in self.x_label.iter().zip(middles(bottom + self.x_ticks_height())) {
            canvas.text(line, [(left + right) / 2.0, y], TEXT_PX, Anchor::Middle);
        }
        for (line, x) in self.side.label.iter().zip(middles(left - self.side.width_px() + 2.0)) {
            canvas.upright(line, [x, (top + bottom) / 2.0], TEXT_PX, Anchor::Middle);
        }
    }

    fn draw_y_ticks(&self, canvas: &mut Canvas) {
        let ([left, right], Side { scale, band_px, .. }) = (self.sides(), &self.side);
        for (value, label) in scale.ticks.iter().step_by(stride(scale.ticks.len(), TEXT_PX, self.size[1] - band_px)) {
            let y = self.at([0.0, scale.share(*value).unwrap_or_default()])[1];
            canvas.line(&[[left, y], [right, y]], GRID, 0.6);
            canvas.line(&[[left - TICK_LENGTH_PX, y], [left, y]], GREY, 0.8);
            canvas.text(label, [left - GAP_PX, y], TEXT_PX, Anchor::End);
        }
        if *band_px > 0.0 {
            canvas.rectangle(self.corner, [right, self.corner[1] + band_px], SHADE, Some((GREY, 0.8)));
            canvas.text(LOST_TICK, [left - GAP_PX, self.lost_level()], TEXT_PX, Anchor::End);
        }
    }

    fn draw_x_ticks(&self, canvas: &mut Canvas, top: f64, bottom: f64) {
        let mut free_from = f64::NEG_INFINITY;
        for (value, label) in &self.x.ticks {
            let (x, half_px) =
                (self.at([self.x.share(*value).unwrap_or_default(), 0.0])[0], text::width(label, TEXT_PX) / 2.0);
            canvas.line(&[[x, top], [x, bottom]], GRID, 0.6);
            canvas.line(&[[x, bottom], [x, bottom + TICK_LENGTH_PX]], GREY, 0.8);
            if x - half_px >= free_from {
                canvas.text(label, [x, bottom + GAP_PX + TEXT_PX / 2.0], TEXT_PX, Anchor::Middle);
                free_from = x + half_px + 3.0;
            }
        }
    }

    fn draw_categories(&self, canvas: &mut Canvas, bottom: f64) {
        let least_slot_px = if self.are_categories_upright { TEXT_PX } else { 0.0 };
        let named =
            self.categories.iter().enumerate().step_by(stride(self.categories.len(), least_slot_px, self.size[0]));
        for (category, lines) in named {
            let x = self.slot(category).0;
            canvas.line(&[[x, bottom], [x, bottom + TICK_LENGTH_PX]], GREY, 0.8);
            for (index, line) in lines.iter().enumerate() {
                let offset = (index as f64 + 0.5) * LINE_PX;
                if self.are_categories_upright {
                    let x = x + offset - lines.len() as f64 * LINE_PX / 2.0;
                    canvas.upright(line, [x, bottom + GAP_PX], TEXT_PX, Anchor::End);
                } else {
                    canvas.text(line, [x, bottom + GAP_PX - 1.0 + offset], TEXT_PX, Anchor::Middle);
                }
            }
        }
    }
}
