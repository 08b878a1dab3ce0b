//! A canvas as SVG, under its title. Text stays text, in a font that the viewer picks.

use super::canvas::{Anchor, At, Canvas, Rim, Shape, Text};
use super::colour::{Colour, INK};
use super::text::{self, line_height};
use crate::present::output::escape::xml;

const FONTS: &str = "Helvetica, Arial, Liberation Sans, sans-serif";
/// A screen is further from the eye than paper.
const ZOOM: f64 = 1.25;
const TITLE_PX: f64 = 13.0;
/// Bold text is this much wider than plain text.
const BOLD_WIDTH: f64 = 1.12;

impl Canvas {
    pub fn svg(&self) -> String {
        let title = text::wrap(&self.title, TITLE_PX * BOLD_WIDTH, self.size_px[0] - 8.0, 3);
        let top = -(title.len() as f64 * line_height(TITLE_PX) + 6.0).ceil();
        let [width, height] = [self.size_px[0], self.size_px[1] - top].map(f64::ceil);
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{:.0}\" height=\"{:.0}\" viewBox=\"0 {top} {width} {height}\" \
             font-family=\"{FONTS}\" fill=\"{}\" stroke-linejoin=\"round\">\n\
             <rect y=\"{top}\" width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n",
            ZOOM * width,
            ZOOM * height,
            hex(INK)
        );
        for (index, line) in title.iter().enumerate() {
            let [x, y] = [width / 2.0, top + 2.0 + (index + 1) as f64 * line_height(TITLE_PX)].map(short);
            let style = format!("font-size=\"{TITLE_PX}\" font-weight=\"bold\" text-anchor=\"middle\"");
            svg += &format!("<text x=\"{x}\" y=\"{y}\" {style}>{}</text>\n", xml(line));
        }
        svg.extend(self.shapes.iter().map(element));
        svg + "</svg>\n"
    }
}

fn element(shape: &Shape) -> String {
    match shape {
        Shape::Line { points, colour, width_px, dash } => {
            let lengths = Vec::from_iter(dash.iter().map(f64::to_string)).join(" ");
            let dash = if dash.is_empty() { String::new() } else { format!(" stroke-dasharray=\"{lengths}\"") };
            format!(
                "<polyline points=\"{}\" fill=\"none\"{}{dash}/>\n",
                list(points),
                stroke(Some((*colour, *width_px)))
            )
        }
        Shape::Polygon { corners, fill, rim } => {
            format!("<polygon points=\"{}\" fill=\"{}\"{}/>\n", list(corners), hex(*fill), stroke(*rim))
        }
        Shape::Dot { centre, radius_px, fill, rim } => {
            let [x, y, radius] = [centre[0], centre[1], *radius_px].map(short);
            format!("<circle cx=\"{x}\" cy=\"{y}\" r=\"{radius}\" fill=\"{}\"{}/>\n", hex(*fill), stroke(*rim))
        }
        Shape::Text(Text { text, at, size_px, anchor, is_upright }) => {
            let [x, y] = at.map(short);
            let anchor = match anchor {
                Anchor::Start => "start",
                Anchor::Middle => "middle",
                Anchor::End => "end",
            };
            let turn = if *is_upright { format!(" transform=\"rotate(-90 {x} {y})\"") } else { String::new() };
            let style = format!("font-size=\"{size_px}\" text-anchor=\"{anchor}\"{turn}");
            format!("<text x=\"{x}\" y=\"{y}\" {style}>{}</text>\n", xml(text))
        }
    }
}

/// Rounds to a tenth of a pixel, which no eye can tell from the exact place.
fn short(px: f64) -> f64 {
    (px * 10.0).round() / 10.0 + 0.0
}

fn list(points: &[At]) -> String {
    Vec::from_iter(points.iter().map(|&[x, y]| format!("{},{}", short(x), short(y)))).join(" ")
}

fn hex(Colour(red, green, blue): Colour) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn stroke(rim: Option<Rim>) -> String {
    let attributes = |(colour, width_px)| format!(" stroke=\"{}\" stroke-width=\"{}\"", hex(colour), short(width_px));
    rim.map(attributes).unwrap_or_default()
}
