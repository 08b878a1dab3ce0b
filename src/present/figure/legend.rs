//! One legend for all the panels of a figure, in rows above them. It is made from what the panels hold, so it covers
//! everything that they draw.

use indexmap::IndexSet;

use super::canvas::{Anchor, At, Canvas, Dash};
use super::colour::{Colour, GREY, INK, SHADE, WHITE};
use super::data::{LOST, Panel, Plot, Series};
use super::look::{Look, MARKER_PX};
use super::text::{self, TEXT_PX};

const ROW_PX: f64 = 15.0;
const SPACING_PX: f64 = 11.0;
const REFERENCE_DASHES: [Dash; 3] = [&[4.0, 3.0], &[1.0, 2.0], &[11.0, 3.0]];
pub const DIAGONAL: &str = "equal";

/// What stands before a label in a legend.
pub trait Sample: PartialEq {
    fn width_px(&self) -> f64;

    /// A title gets a row to itself, unless the whole legend fits in one.
    fn is_title(&self) -> bool {
        false
    }
}

/// Samples with their labels, in centred rows.
pub struct Entries<S>(Vec<Vec<(S, String)>>);

fn entry_width((sample, label): &(impl Sample, String)) -> f64 {
    sample.width_px() + 4.0 + text::width(label, TEXT_PX) + SPACING_PX
}

impl<S: Sample> Entries<S> {
    /// An entry that comes again, or has no label, is left out.
    pub fn new(all: impl IntoIterator<Item = (S, String)>, room_px: f64) -> Entries<S> {
        let mut entries = Vec::new();
        for (sample, label) in all {
            let label = text::wrap(&label, TEXT_PX, room_px - sample.width_px() - 4.0, 1).pop();
            entries.extend(label.map(|label| (sample, label)).filter(|entry| !entries.contains(entry)));
        }
        let fits_in_one = entries.iter().map(entry_width).sum::<f64>() - SPACING_PX <= room_px;
        let (mut rows, mut used) = (Vec::<Vec<(S, String)>>::new(), f64::INFINITY);
        for entry in entries {
            if used + entry_width(&entry) - SPACING_PX > room_px {
                rows.push(Vec::new());
                used = 0.0;
            }
            used += if entry.0.is_title() && !fits_in_one { f64::INFINITY } else { entry_width(&entry) };
            rows.last_mut().expect("the first entry starts a row").push(entry);
        }
        Entries(rows)
    }

    pub fn height(&self) -> f64 {
        self.0.len() as f64 * ROW_PX
    }

    /// `draw_sample` is given the left and the right end of the sample's room.
    pub fn draw(&self, canvas: &mut Canvas, centre: f64, top: f64, draw_sample: impl Fn(&mut Canvas, &S, [At; 2])) {
        for (index, row) in self.0.iter().enumerate() {
            let y = top + (index as f64 + 0.5) * ROW_PX;
            let mut x = centre - (row.iter().map(entry_width).sum::<f64>() - SPACING_PX) / 2.0;
            for entry @ (sample, label) in row {
                draw_sample(canvas, sample, [[x, y], [x + sample.width_px(), y]]);
                canvas.text(label, [x + sample.width_px() + 4.0, y], TEXT_PX, Anchor::Start);
                x += entry_width(entry);
            }
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Drawn {
    /// The legend's title, which has no sample.
    Title,
    Line(Look),
    Block(Look),
    Marker(Look),
    Reference(Dash),
    Whisker,
    Quartiles,
    InnerBar,
    LostBand,
}

impl Sample for Drawn {
    fn width_px(&self) -> f64 {
        match self {
            Drawn::Title => 0.0,
            Drawn::Line(_) | Drawn::Reference(_) => 32.0,
            Drawn::Marker(_) | Drawn::Whisker => 7.0,
            _ => 15.0,
        }
    }

    fn is_title(&self) -> bool {
        *self == Drawn::Title
    }
}

fn series_of(plot: &Plot) -> Vec<(Drawn, String)> {
    fn each<T>(series: &[Series<T>], drawn: fn(Look) -> Drawn) -> Vec<(Drawn, String)> {
        series.iter().map(|series| (drawn(series.key.look), series.key.label.clone())).collect()
    }
    match plot {
        Plot::Lines(series) | Plot::Curves(series) => each(series, Drawn::Line),
        Plot::Boxes { series, .. } => each(series, Drawn::Block),
        Plot::Bars { series, .. } => each(series, Drawn::Block),
        Plot::Scatter { series, .. } => each(series, Drawn::Marker),
    }
}

/// What a plot draws besides its series.
fn parts_of(plot: &Plot) -> Vec<(Drawn, &'static str)> {
    let mut parts = match plot {
        Plot::Boxes { whiskers, .. } => vec![(Drawn::Quartiles, "quartiles and median"), (Drawn::Whisker, *whiskers)],
        Plot::Bars { inner, .. } => vec![(Drawn::InnerBar, *inner)],
        _ => Vec::new(),
    };
    let readings = plot.readings();
    parts.extend(readings.iter().any(|one| one.ends().is_some()).then_some((Drawn::Whisker, "95% interval")));
    parts.extend(readings.iter().any(|one| one.value == LOST).then_some((Drawn::LostBand, "too many packets lost")));
    parts
}

pub fn draw_whisker(canvas: &mut Canvas, x: f64, [top, bottom]: [f64; 2], cap_px: f64, colour: Colour) {
    let cap = |y: f64| [[x - cap_px, y], [x + cap_px, y], [x, y]];
    let ([a, b, c], [d, e, f]) = (cap(top), cap(bottom));
    canvas.line(&[a, b, c, f, d, e], colour, 0.8);
}

pub struct Legend {
    entries: Entries<Drawn>,
    references: IndexSet<String>,
}

impl Legend {
    pub fn new(title: &str, panels: &[Panel], room_px: f64) -> Legend {
        let has_diagonal = panels.iter().any(|panel| matches!(panel.plot, Plot::Scatter { diagonal: true, .. }));
        let labels = panels.iter().flat_map(|panel| &panel.references).map(|reference| reference.0.clone());
        let references = IndexSet::from_iter(labels.chain(has_diagonal.then(|| DIAGONAL.into())));
        let title = (!title.is_empty()).then(|| (Drawn::Title, format!("{title}:")));
        let series = panels.iter().flat_map(|panel| series_of(&panel.plot));
        let parts = panels.iter().flat_map(|panel| parts_of(&panel.plot)).map(|(part, label)| (part, label.into()));
        let lines = references.iter().cloned().zip(REFERENCE_DASHES.into_iter().cycle());
        let lines = lines.map(|(label, dash)| (Drawn::Reference(dash), label));
        Legend { entries: Entries::new(title.into_iter().chain(series).chain(parts).chain(lines), room_px), references }
    }

    pub fn height(&self) -> f64 {
        self.entries.height()
    }

    /// Reference lines differ in the length of their dashes.
    pub fn draw_reference(&self, canvas: &mut Canvas, label: &str, ends: [At; 2]) {
        let index = self.references.get_index_of(label).unwrap_or_default();
        canvas.dashed(&ends, INK, 0.8, REFERENCE_DASHES[index % REFERENCE_DASHES.len()]);
    }

    pub fn draw(&self, canvas: &mut Canvas, centre: f64, top: f64) {
        self.entries.draw(canvas, centre, top, |canvas, drawn, ends @ [[left, y], [right, _]]| {
            let (middle, corner, opposite) = ((left + right) / 2.0, [left, y - 5.0], [right, y + 5.0]);
            match *drawn {
                Drawn::Title | Drawn::Marker(_) => {}
                Drawn::Line(look) => look.stroke(canvas, &ends),
                Drawn::Block(look) => look.block(canvas, corner, opposite),
                Drawn::Reference(dash) => canvas.dashed(&ends, INK, 0.8, dash),
                Drawn::Whisker => draw_whisker(canvas, middle, [y - 5.0, y + 5.0], 2.5, INK),
                Drawn::Quartiles => {
                    canvas.rectangle(corner, opposite, WHITE, Some((GREY, 0.9)));
                    canvas.line(&ends, INK, 1.2);
                }
                Drawn::InnerBar => {
                    canvas.rectangle(corner, opposite, WHITE, Some((GREY, 0.9)));
                    canvas.rectangle([middle - 3.5, y - 1.0], [middle + 3.5, y + 5.0], INK, None);
                }
                Drawn::LostBand => canvas.rectangle(corner, opposite, SHADE, Some((GREY, 0.8))),
            }
            if let Drawn::Line(look) | Drawn::Block(look) | Drawn::Marker(look) = *drawn {
                look.mark(canvas, [middle, y], MARKER_PX);
            }
        });
    }
}
