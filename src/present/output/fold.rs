//! Lines that fit a terminal, which would otherwise break them anywhere, even within a number.

use std::io::{self, Write};

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// The width of a terminal. It is fixed, since the same input must give the same bytes wherever they go.
pub const WIDTH: usize = 80;

/// Whether two words read as one figure, such as a mean and its interval, or a number and its unit.
pub fn belong_together(before: &str, after: &str) -> bool {
    let is_unit = ["Mb/s", "s", "ms", "m", "dB", "dBm"].contains(&after.trim_end_matches([',', '.', ';', ':', ')']));
    [before, after].iter().any(|word| ["±", "×"].contains(word))
        || (is_unit && before.ends_with(|last: char| last.is_ascii_digit()))
        || (before.ends_with(',') && (before.starts_with('[') || (before.contains('=') && after.contains('='))))
}

/// Breaks a text at spaces into lines of at most `width`, of which all but the first start with `indent` more spaces.
/// Only a word that is longer than a whole line is cut.
pub fn fold(text: &str, width: usize, indent: usize) -> Vec<String> {
    if text.width() <= width {
        return vec![text.into()];
    }
    let words = Vec::from_iter(text.trim_start().split(' '));
    let own_margin = (text.len() - text.trim_start_matches(' ').len()).min(width / 4);
    let (mut lines, mut line, margin) = (Vec::new(), " ".repeat(own_margin), " ".repeat(own_margin + indent));
    for piece in words.chunk_by(|a, b| belong_together(a, b)).map(|words| words.join(" ")) {
        if !line.trim_start().is_empty() {
            match line.width() + 1 + piece.width() > width {
                true => lines.push(std::mem::replace(&mut line, margin.clone()).trim_end().into()),
                false => line.push(' '),
            }
        }
        for character in piece.chars() {
            if line.width() + character.width().unwrap_or(1) > width {
                lines.push(std::mem::replace(&mut line, margin.clone()));
            }
            line.push(character);
        }
    }
    lines.push(line);
    lines
}

/// Writes what `write` writes, with each line that is too long folded under a hanging indent.
pub fn folded(out: &mut dyn Write, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut folder = Folder { out, line: Vec::new() };
    write(&mut folder)?;
    folder.out.write_all(&folder.line)
}

/// Holds one line at a time, since a table may have millions.
struct Folder<'a> {
    out: &'a mut dyn Write,
    line: Vec<u8>,
}

impl Write for Folder<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        for part in bytes.split_inclusive(|&byte| byte == b'\n') {
            self.line.extend(part);
            if let Some(whole) = self.line.strip_suffix(b"\n") {
                fold(&String::from_utf8_lossy(whole), WIDTH, 2)
                    .iter()
                    .try_for_each(|line| writeln!(self.out, "{line}"))?;
                self.line.clear();
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_figure_stays_on_one_line_at_any_width() {
        let text = "A gets 682.7 ± 43.1 Mb/s, or 0.4% [0.4, 5.8] more, from 8 × 10 s at 東京";
        for width in 20..=WIDTH {
            let lines = fold(text, width, 2);
            assert_eq!(Vec::from_iter(lines.iter().map(|line| line.trim())).join(" "), text);
            assert!(lines.iter().all(|line| line.width() <= width));
            for figure in ["682.7 ± 43.1 Mb/s", "[0.4, 5.8]", "8 × 10 s"] {
                assert!(lines.iter().any(|line| line.contains(figure)), "{lines:?}");
            }
        }
    }
}
