//! The cells of a line, and the numbers in them.

use super::dates;
use crate::base::limits;

/// The separators, in the order in which they are tried. A comma may also be a decimal mark, and a space may be
/// padding.
pub const SEPARATORS: [char; 5] = ['\t', ';', '|', ',', ' '];
const THOUSANDS_MARKS: [char; 7] = ['.', ',', ' ', '\u{a0}', '\u{202f}', '\'', '’'];

/// The cells of a line, without their quotes.
pub fn split(line: &str, separator: char) -> impl Iterator<Item = &str> {
    split_with_quotes(line, separator).map(unquoted)
}

/// A quote never reaches past its line, since some versions of Wireshark leave those in a packet's summary unpaired.
/// tshark does not quote the comma in its dates.
pub fn split_with_quotes(line: &str, separator: char) -> impl Iterator<Item = &str> {
    let mut rest = Some(line);
    let cells = std::iter::from_fn(move || {
        let (text, mut is_quoted) = (rest?, false);
        let end = text.bytes().enumerate().position(|(at, byte)| {
            is_quoted ^= byte == b'"';
            !is_quoted && char::from(byte) == separator && !(byte == b',' && dates::is_before_year(text, at))
        });
        rest = end.map(|end| &text[end + 1..]);
        Some(&text[..end.unwrap_or(text.len())])
    });
    cells.filter(move |cell| separator != ' ' || !cell.is_empty()).map(str::trim).take(limits::TRACE_COLUMNS)
}

pub fn unquoted(cell: &str) -> &str {
    cell.trim_matches('"').trim()
}

/// Whether a cell is a number or a time, with either decimal mark.
pub fn is_value(cell: &str) -> bool {
    ['.', ','].into_iter().any(|mark| number(cell, mark).is_some() || dates::moment(cell, mark).is_some())
}

/// What follows the mark, if the line is a comment. A spreadsheet's `#N/A` or `#VALUE!` is none.
pub fn comment(line: &str) -> Option<&str> {
    let line = line.trim_start_matches([' ', '"']);
    let first = line.split(SEPARATORS).next().unwrap_or_default().trim_end_matches('"');
    let is_error =
        ["#N/A", "#NV"].contains(&first) || (first.ends_with(['!', '?']) && !first.contains(char::is_lowercase));
    ["#", "%", "//"].iter().find_map(|mark| line.strip_prefix(mark)).filter(|_| !is_error)
}

/// Whether a line is neither a comment nor a row of empty cells.
pub fn has_content(line: &str) -> bool {
    let is_filler = |letter: char| letter.is_whitespace() || letter == '"' || SEPARATORS.contains(&letter);
    !line.chars().all(is_filler) && comment(line).is_none()
}

/// A number with this decimal mark, and with any other between its thousands.
pub fn number(cell: &str, decimal_mark: char) -> Option<f64> {
    let (whole, fraction) = cell.split_once(decimal_mark).unwrap_or((cell, ""));
    let value = if let Some((first, rest)) = whole.split_once(THOUSANDS_MARKS) {
        let are_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
        let opens = (1..=3).contains(&first.len()) && are_digits(first) && !first.starts_with('0');
        let is_grouped = opens && rest.split(THOUSANDS_MARKS).all(|group| group.len() == 3 && are_digits(group));
        format!("{}.{fraction}", whole.replace(THOUSANDS_MARKS, "")).parse().ok().filter(|_| is_grouped)
    } else if decimal_mark == '.' {
        cell.parse().ok()
    } else {
        cell.replacen(decimal_mark, ".", 1).parse().ok()
    };
    value.filter(|value: &f64| value.is_finite())
}
