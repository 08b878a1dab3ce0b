//! One legend for all the panels of a figure, in rows above them.

use plotters::style::text_anchor::HPos;

use super::canvas::{At, Canvas};
use super::colour::INK;
use super::data::{Key, Panel, Plot, Series};
use super::marks;
use super::text::{self, LABEL_PX};

const SAMPLE_PX: f64 = 26.0;
const ROW_PX: f64 = 19.0;
const SPACING_PX: f64 = 14.0;
pub const DIAGONAL: &str = "equal";

#[derive(Clone, PartialEq)]
enum Sample {
    Line(Key),
    Block(Key),
    Dot(Key),
    Reference(String),
}

pub struct Legend {
    rows: Vec<Vec<(Sample, String)>>,
    references: Vec<String>,
}

fn samples(plot: &Plot) -> Vec<Sample> {
    fn each<T>(series: &[Series<T>], sample: fn(Key) -> Sample) -> Vec<Sample> {
        series.iter().map(|series| sample(series.key.clone())).collect()
    }
    match plot {
        Plot::Lines { series, .. } => each(series, Sample::Line),
        Plot::Boxes { series, .. } => each(series, Sample::Block),
        Plot::Bars { series, .. } => each(series, Sample::Block),
        Plot::Scatter { series, .. } => each(series, Sample::Dot),
        Plot::Map { .. } => Vec::new(),
    }
}

fn entry_width(label: &str) -> f64 {
    SAMPLE_PX + 5.0 + text::width(label, LABEL_PX) + SPACING_PX
}

impl Legend {
    pub fn new(panels: &[Panel], room_px: f64) -> Legend {
        let has_diagonal = panels.iter().any(|panel| matches!(panel.plot, Plot::Scatter { diagonal: true, .. }));
        let labels = panels.iter().flat_map(|panel| &panel.references).map(|reference| reference.0.clone());
        let references: indexmap::IndexSet<String> = labels.chain(has_diagonal.then(|| DIAGONAL.into())).collect();
        let all = panels.iter().flat_map(|panel| samples(&panel.plot));
        let (mut rows, mut used) = (Vec::<Vec<(Sample, String)>>::new(), f64::INFINITY);
        for sample in all.chain(references.iter().cloned().map(Sample::Reference)) {
            let label = match &sample {
                Sample::Line(key) | Sample::Block(key) | Sample::Dot(key) => &key.label,
                Sample::Reference(label) => label,
            };
            let Some(label) = text::wrap(label, LABEL_PX, room_px - entry_width(""), 1).pop() else { continue };
            if rows.iter().flatten().any(|entry| entry.0 == sample) {
                continue;
            }
            if used + entry_width(&label) > room_px {
                rows.push(Vec::new());
                used = 0.0;
            }
            used += entry_width(&label);
            rows.last_mut().expect("the first entry starts a row").push((sample, label));
        }
        Legend { rows, references: references.into_iter().collect() }
    }

    pub fn height(&self) -> f64 {
        self.rows.len() as f64 * ROW_PX
    }

    /// Reference lines differ in the length of their dashes.
    pub fn draw_reference(&self, canvas: &Canvas, label: &str, ends: [At; 2]) {
        let index = self.references.iter().position(|known| known == label).unwrap_or_default();
        canvas.dashed(&ends, INK, 1.0, [4.0, 1.2, 11.0][index % 3]);
    }

    pub fn draw(&self, canvas: &Canvas, centre: f64, top: f64) {
        for (index, row) in self.rows.iter().enumerate() {
            let y = top + (index as f64 + 0.5) * ROW_PX;
            let mut x = centre - (row.iter().map(|entry| entry_width(&entry.1)).sum::<f64>() - SPACING_PX) / 2.0;
            for (sample, label) in row {
                let ends = [[x, y], [x + SAMPLE_PX, y]];
                match sample {
                    Sample::Line(key) => marks::stroke(canvas, &ends, key),
                    Sample::Block(key) => marks::block(canvas, [x + 10.0, y - 5.0], [x + SAMPLE_PX, y + 5.0], key),
                    Sample::Dot(key) => marks::marker(canvas, [x + SAMPLE_PX - 4.0, y], key),
                    Sample::Reference(label) => self.draw_reference(canvas, label, ends),
                }
                canvas.text(label, [x + SAMPLE_PX + 5.0, y], LABEL_PX, HPos::Left);
                x += entry_width(label);
            }
        }
    }
}
