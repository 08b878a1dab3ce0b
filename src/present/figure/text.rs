//! Fits text into a width.

use unicode_width::UnicodeWidthChar;

use super::font;
use crate::present::output::fold::belong_together;

/// The size of all text, which is 8 points on paper.
pub const TEXT_PX: f64 = 12.0;
pub const LINE_PX: f64 = line_height(TEXT_PX);

pub const fn line_height(size_px: f64) -> f64 {
    1.2 * size_px
}

/// The viewer of an SVG picks its own font, whose capitals are wider than ours, and which may have letters that ours lacks.
fn ems(character: char) -> f64 {
    match character.width() {
        Some(2) => 1.05,
        _ => font::width_ems(character) * if character.is_uppercase() { 1.15 } else { 1.0 },
    }
}

pub fn width(text: &str, size_px: f64) -> f64 {
    text.chars().map(ems).sum::<f64>() * size_px
}

pub fn widest<'a>(texts: impl IntoIterator<Item = &'a String>, size_px: f64) -> f64 {
    texts.into_iter().map(|text| width(text, size_px)).fold(0.0, f64::max)
}

/// The length in bytes of the start of `text` that fits, which is at least one character.
fn fitting(text: &str, size_px: f64, room_px: f64) -> usize {
    let mut used = 0.0;
    let overflow = text.char_indices().find(|&(at, character)| {
        used += ems(character) * size_px;
        at > 0 && used > room_px
    });
    overflow.map_or(text.len(), |(at, _)| at)
}

/// Breaks at spaces where it can. What does not fit in `most_lines` ends in an ellipsis.
pub fn wrap(text: &str, size_px: f64, room_px: f64, most_lines: usize) -> Vec<String> {
    let (mut lines, mut rest) = (Vec::new(), text.trim());
    while !rest.is_empty() {
        let mut end = fitting(rest, size_px, room_px);
        if end < rest.len() && lines.len() + 1 == most_lines {
            lines.push(format!("{}…", &rest[..fitting(rest, size_px, room_px - size_px)]));
            break;
        }
        if end < rest.len() && !rest[end..].starts_with(' ') {
            end = rest[..end].rfind(' ').or(rest[..end].rfind([',', '.', '_']).map(|at| at + 1)).unwrap_or(end);
        }
        // A number goes to the next line with its unit.
        if let Some((start, last)) = rest[..end].rsplit_once(' ')
            && rest[end..].split_whitespace().next().is_some_and(|next| belong_together(last, next))
        {
            end = start.len();
        }
        lines.push(rest[..end].into());
        rest = rest[end..].trim_start();
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wrapped_text_fits_its_room() {
        for text in ["a few short words that go on and on", &"W".repeat(99), &"界".repeat(99), "[1,2,3,4,5,6,7,8,9]"] {
            let lines = wrap(text, 10.0, 60.0, 3);
            assert!((2..=3).contains(&lines.len()) && widest(&lines, 10.0) <= 60.0, "{lines:?}");
        }
    }
}
