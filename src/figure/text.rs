//! Fits text into a width. The viewer picks the font, so widths are generous estimates.

use unicode_width::UnicodeWidthChar;

pub const LABEL_PX: f64 = 12.5;
pub const TICK_PX: f64 = 11.5;
/// How much wider bold text is.
pub const BOLD_WIDTH: f64 = 1.1;

pub fn line_height(size_px: f64) -> f64 {
    1.25 * size_px
}

fn ems(character: char) -> f64 {
    match character {
        ' ' | 'i' | 'j' | 'l' | '.' | ',' | ':' | ';' | '\'' => 0.3,
        'f' | 'r' | 't' | 'I' | '(' | ')' | '[' | ']' | '-' | '/' => 0.38,
        'm' | 'w' | 'M' | 'W' | '%' | '@' | '…' => 0.98,
        _ if character.is_uppercase() => 0.74,
        _ if character.width() == Some(2) => 1.05,
        _ => 0.61,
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
