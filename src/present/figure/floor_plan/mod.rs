//! Nodes, walls and the lines between nodes, seen from above, with a panel for each floor.

mod floor;
mod symbols;
mod viewport;

pub use floor::{Floor, Paint, Spot, Tie};

use super::canvas::{Anchor, Canvas, PAGE_PX};
use super::colour::{Colour, WHITE, on_ramp};
use super::data::Axis;
use super::legend::Entries;
use super::scale::Scale;
use super::text::{self, LINE_PX, TEXT_PX};
use crate::scenario::Wall;
use symbols::Symbol;
use viewport::{Viewport, Viewports};

const PADDING_PX: f64 = 4.0;
const COLOUR_BAR_PX: [f64; 2] = [280.0, 10.0];

pub struct FloorPlan {
    pub title: String,
    /// What a reader must know, such as what is left out.
    pub note: String,
    pub floors: Vec<Floor>,
    /// How many floors stand side by side. Without a number, as many do as makes each the largest.
    pub columns: Option<usize>,
    /// The walls stand on every floor.
    pub walls: Vec<Wall>,
    /// What the fixed colours mean.
    pub keys: Vec<(String, Colour)>,
    /// What the values mean.
    pub value: Option<Axis>,
    /// Whether the positions are metres. If not, there are no axes.
    pub is_to_scale: bool,
}

impl FloorPlan {
    fn spots(&self) -> impl Iterator<Item = &Spot> {
        self.floors.iter().flat_map(|floor| &floor.spots)
    }

    fn legend(&self, room_px: f64) -> Entries<Symbol> {
        let ties =
            std::collections::BTreeSet::from_iter(self.floors.iter().flat_map(|floor| &floor.ties).map(|tie| tie.0));
        let mut all = vec![(Symbol::Ap, "AP".to_string()), (Symbol::Station, "station".into())];
        all.extend(self.walls.first().map(|_| (Symbol::Wall, "wall".into())));
        all.extend(ties.into_iter().map(|tie| (Symbol::Tie(tie), tie.label().into())));
        all.extend(self.keys.iter().map(|(label, colour)| (Symbol::Swatch(*colour), label.clone())));
        all.extend(
            self.spots().find(|spot| spot.paint == Paint::Blank).map(|_| (Symbol::Swatch(WHITE), "no value".into())),
        );
        Entries::new(all, room_px)
    }

    fn value_scale(&self) -> Option<Scale> {
        let values =
            self.spots().filter_map(|spot| if let Paint::Value(value) = spot.paint { Some(value) } else { None });
        Some(Scale::new(self.value.as_ref()?, &Vec::from_iter(values), 5.0))
    }

    pub fn draw(&self) -> Canvas {
        let (room_px, centre) = (PAGE_PX - 2.0 * PADDING_PX, PAGE_PX / 2.0);
        let (legend, scale) = (self.legend(room_px), self.value_scale());
        let bar_top = PADDING_PX + legend.height() + 4.0;
        let panels_top = bar_top + if scale.is_some() { COLOUR_BAR_PX[1] + 1.5 * TEXT_PX } else { 0.0 };
        let corners = self.spots().map(|spot| spot.at).chain(self.walls.iter().flat_map(|wall| [wall.from, wall.to]));
        let has_labels = self.spots().any(|spot| !spot.label.is_empty());
        let ground = Viewport::around(corners, self.is_to_scale, has_labels);
        let viewports = Viewports::new(ground, self.floors.len(), self.columns, [PADDING_PX, panels_top], room_px);
        let (note, note_top) = (text::wrap(&self.note, TEXT_PX, room_px, 6), panels_top + viewports.height_px());

        let mut canvas = Canvas::new(&self.title, [PAGE_PX, note_top + note.len() as f64 * LINE_PX + PADDING_PX]);
        legend.draw(&mut canvas, centre, PADDING_PX, |canvas, symbol, ends| symbol.draw_sample(canvas, ends));
        if let Some((scale, value)) = scale.as_ref().zip(self.value.as_ref()) {
            draw_colour_bar(&mut canvas, scale, &value.label, [centre - COLOUR_BAR_PX[0] / 3.0, bar_top]);
        }
        for (index, floor) in self.floors.iter().enumerate() {
            let viewport = viewports.nth(index);
            viewport.draw_frame(&mut canvas, &floor.title);
            symbols::draw_floor(&mut canvas, &viewport, floor, &self.walls, scale.as_ref());
        }
        for (index, line) in note.iter().enumerate() {
            canvas.text(line, [centre, note_top + (index as f64 + 0.5) * LINE_PX], TEXT_PX, Anchor::Middle);
        }
        canvas
    }
}

fn draw_colour_bar(canvas: &mut Canvas, scale: &Scale, label: &str, [left, top]: [f64; 2]) {
    const STEPS: u32 = 64;
    let ([length, height], right) = (COLOUR_BAR_PX, left + COLOUR_BAR_PX[0]);
    for share in (0..STEPS).map(|step| f64::from(step) / f64::from(STEPS)) {
        // Each step reaches the far end, so that no seam shows between two.
        let colour = on_ramp(share + 0.5 / f64::from(STEPS));
        canvas.rectangle([left + share * length, top], [right, top + height], colour, None);
    }
    for (tick, label) in &scale.ticks {
        let x = left + scale.share(*tick).unwrap_or_default() * length;
        canvas.text(label, [x, top + height + 0.8 * TEXT_PX], TEXT_PX, Anchor::Middle);
    }
    canvas.text(label, [left - 10.0, top + height / 2.0], TEXT_PX, Anchor::End);
}
