//! A canvas as a PDF of one page, at its size on paper.
//!
//! Publishers' checks refuse fonts that are not embedded, and some refuse transparency, so the file has the one and not
//! the other. It holds no date, so that the same picture gives the same bytes.

use pdf_writer::types::LineJoinStyle;
use pdf_writer::{Content, Filter, Finish, Name, Pdf, Rect, Ref, Str, TextStr};

use super::canvas::{Anchor, At, Canvas, Dash, PX_PER_PT, Rim, Shape, Text};
use super::colour::{Colour, INK};
use super::font::{self, Subset};

const FONT: Name = Name(b"F");
/// A Bézier curve with its control points this far along the tangents is a quarter of a unit circle.
const QUARTER_CIRCLE: f64 = 0.5523;

impl Canvas {
    pub fn pdf(&self) -> Vec<u8> {
        let [width_pt, height_pt] = self.size_px.map(|px| short(px / PX_PER_PT));
        let (mut pen, scale) = (Pen { content: Content::new(), font: Subset::new() }, (1.0 / PX_PER_PT) as f32);
        // A PDF counts points from the bottom left.
        pen.content.transform([scale, 0.0, 0.0, -scale, 0.0, height_pt]).set_line_join(LineJoinStyle::RoundJoin);
        self.shapes.iter().for_each(|shape| pen.draw(shape));

        let (mut pdf, [catalog, pages, page, content, info, font]) = (Pdf::new(), [1, 2, 3, 4, 5, 6].map(Ref::new));
        pdf.set_version(1, 4);
        pdf.catalog(catalog).pages(pages);
        pdf.pages(pages).kids([page]).count(1);
        let mut writer = pdf.page(page);
        writer.parent(pages).media_box(Rect::new(0.0, 0.0, width_pt, height_pt)).contents(content);
        writer.resources().fonts().pair(FONT, font);
        writer.finish();
        pdf.stream(content, &font::deflated(&pen.content.finish())).filter(Filter::FlateDecode);
        pdf.document_info(info).title(TextStr(&self.title));
        pen.font.embed(&mut pdf, font);
        pdf.finish()
    }
}

fn short(length: f64) -> f32 {
    ((length * 100.0).round() / 100.0) as f32
}

fn shares(Colour(red, green, blue): Colour) -> [f32; 3] {
    [red, green, blue].map(|part| (f32::from(part) / 0.255).round() / 1e3)
}

struct Pen {
    content: Content,
    font: Subset,
}

impl Pen {
    fn draw(&mut self, shape: &Shape) {
        match shape {
            Shape::Line { points, colour, width_px, dash } => {
                self.set_stroke((*colour, *width_px), dash);
                self.trace(points);
                self.content.stroke();
            }
            Shape::Polygon { corners, fill, rim } => self.paint(*fill, *rim, |pen| pen.trace(corners)),
            Shape::Dot { centre, radius_px, fill, rim } => {
                self.paint(*fill, *rim, |pen| pen.circle(*centre, *radius_px))
            }
            Shape::Text(text) => self.write(text),
        }
    }

    fn set_stroke(&mut self, (colour, width_px): Rim, dash: Dash) {
        let [red, green, blue] = shares(colour);
        self.content.set_stroke_rgb(red, green, blue).set_line_width(short(width_px));
        self.content.set_dash_pattern(dash.iter().copied().map(short), 0.0);
    }

    fn set_fill(&mut self, colour: Colour) {
        let [red, green, blue] = shares(colour);
        self.content.set_fill_rgb(red, green, blue);
    }

    fn paint(&mut self, fill: Colour, rim: Option<Rim>, path: impl FnOnce(&mut Pen)) {
        self.set_fill(fill);
        rim.into_iter().for_each(|rim| self.set_stroke(rim, &[]));
        path(self);
        match rim {
            Some(_) => self.content.close_fill_nonzero_and_stroke(),
            None => self.content.fill_nonzero(),
        };
    }

    fn trace(&mut self, points: &[At]) {
        for (index, [x, y]) in points.iter().map(|point| point.map(short)).enumerate() {
            match index {
                0 => self.content.move_to(x, y),
                _ => self.content.line_to(x, y),
            };
        }
    }

    fn circle(&mut self, [x, y]: At, radius_px: f64) {
        self.trace(&[[x + radius_px, y]]);
        for [cos, sin] in [[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]] {
            let turned =
                |[u, v]: At| [x + radius_px * (u * cos - v * sin), y + radius_px * (u * sin + v * cos)].map(short);
            let [first, second, end] = [[1.0, QUARTER_CIRCLE], [QUARTER_CIRCLE, 1.0], [0.0, 1.0]].map(turned);
            self.content.cubic_to(first[0], first[1], second[0], second[1], end[0], end[1]);
        }
    }

    fn write(&mut self, Text { text, at: [x, y], size_px, anchor, is_upright }: &Text) {
        let width_px = size_px * text.chars().map(font::width_ems).sum::<f64>();
        let before_px = match anchor {
            Anchor::Start => 0.0,
            Anchor::Middle => width_px / 2.0,
            Anchor::End => width_px,
        };
        // The page is mirrored, so each matrix mirrors the letters back.
        let matrix = match is_upright {
            false => [1.0, 0.0, 0.0, -1.0, x - before_px, *y],
            true => [0.0, -1.0, -1.0, 0.0, *x, y + before_px],
        };
        self.set_fill(INK);
        self.content.begin_text().set_font(FONT, short(*size_px)).set_text_matrix(matrix.map(short));
        self.content.show(Str(&self.font.encode(text))).end_text();
    }
}
