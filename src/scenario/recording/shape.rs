//! Refuses rows whose values may not stand in the columns that are read.
//!
//! A row with more cells than the header has names may start with a row's name, be aligned by tabs, have a separator
//! within a number, or only end in some text or a separator. It is read only if all but the last are ruled out.

use super::cells::{self, unquoted};
use super::fault::Fault;
use super::header::Header;
use super::names::Column;
use super::rows;
use crate::scenario::input::excerpt;

const BY_POSITION: &str = "give the positions of the rows' values in `columns`, counted from 1";
const OF_ROW_NAMES: &str = "as in {\"time_s\": 2, \"bytes\": 3} if a row starts with its name";
const WITHOUT_MARKS: &str = "write decimal points and no mark for thousands, or separate the columns by `;`";

pub fn check(text: &str, header: &Header) -> Result<(), Fault> {
    let (mut first, mut row) = (None, Vec::new());
    let (mut cuts, mut row_names) = (CutNumbers::default(), RowNames::default());
    // This is where the names end, if the header ends in a separator.
    let named = filled_width(&header.names);
    let reads_first = header.columns().any(|column| column.index == 0);
    for (text, line) in header.lines(text) {
        row.clear();
        row.extend(cells::split_with_quotes(text, header.separator));
        let is_wide = !header.names.is_empty() && (row.len() > header.names.len() || filled_width(&row) > named);
        let fault = match header.is_by_position {
            true => unlike_first(&row, first.get_or_insert_with(|| row.clone()), header),
            false => unlike_header(text, &row, named, header),
        };
        if let Some(message) = fault {
            return Fault::at(line, message);
        }
        cuts.note(&row, is_wide, line, header);
        // A separator at the end may hide the cell too many, which matters if the rows' names would be read.
        let may_hide_cell = row.len() > named || (header.separator == ' ' && text.ends_with(' '));
        row_names.are_ruled_out |= !(is_wide || (reads_first && may_hide_cell));
        row_names.note(&row, line);
    }
    cuts.check()?;
    row_names.check(text, header)
}

/// The number of cells up to the last that is not empty.
fn filled_width(cells: &[&str]) -> usize {
    cells.iter().rposition(|cell| !unquoted(cell).is_empty()).map_or(0, |index| index + 1)
}

/// Whether the last value that is read could as well be one that is up to `surplus` cells further on.
fn may_be_shifted(row: &[&str], surplus: usize, header: &Header) -> bool {
    let may_be_value = |cell: &str| {
        cells::is_value(cell) || cell.trim_start_matches(['+', '-', '.']).starts_with(|c: char| c.is_ascii_digit())
    };
    row.iter().skip(header.last_index() + 1).take(surplus).any(|cell| may_be_value(unquoted(cell)))
}

fn unlike_first(row: &[&str], first: &[&str], header: &Header) -> Option<String> {
    let wider = if row.len() > first.len() { row } else { first };
    may_be_shifted(wider, row.len().abs_diff(first.len()), header).then(|| {
        let (count, expected) = (row.len(), first.len());
        format!(
            "there are {count} cells here and {expected} in the first row, so the positions in `columns` may not hold; \
             put one separator between two values, and none within a number"
        )
    })
}

fn unlike_header(text: &str, row: &[&str], named: usize, header: &Header) -> Option<String> {
    let (filled, width) = (filled_width(row), header.names.len());
    // Wireshark quotes every cell, but not all its versions escape the quotes within one.
    let is_all_quoted =
        || text.starts_with('"') && text.matches(&format!("\"{}\"", header.separator)).count() + 1 == width;
    let is_unlike = match header.separator {
        ' ' => filled != width,
        ',' if filled > width && !text.starts_with('"') => true,
        _ => filled > named && may_be_shifted(row, row.len().saturating_sub(width), header) && !is_all_quoted(),
    };
    if is_unlike {
        let of_marks = match header.separator {
            ',' | ' ' => format!(". If a number is cut in two, {WITHOUT_MARKS}"),
            _ => String::new(),
        };
        return Some(format!(
            "there are {filled} values under {named} names; name every column, or {BY_POSITION}, \
             {OF_ROW_NAMES}{of_marks}"
        ));
    }
    (header.separator == '\t' && may_be_aligned(row, header)).then(|| {
        format!(
            "a name has no value and a cell no name, as where tabs align the columns; put one tab between two \
                 columns, or {BY_POSITION}"
        )
    })
}

/// Whether one name has no value and one cell no name, and either is before a column that is read.
fn may_be_aligned(row: &[&str], header: &Header) -> bool {
    let has_value = |index: usize| row.get(index).is_some_and(|cell| !unquoted(cell).is_empty());
    let has_gap = (1..header.last_index()).any(|index| !has_value(index) && !header.names[index].is_empty());
    if has_gap && may_be_shifted(row, row.len().saturating_sub(header.names.len()), header) {
        return true;
    }
    let last = header.last_index();
    let has_padded_names = (1..last).any(|index| header.names[index].is_empty());
    let is_spare_value = |index: usize| {
        header.columns().all(|column| column.index != index)
            && row.get(index).is_some_and(|cell| cells::is_value(unquoted(cell)))
    };
    if has_padded_names && row.len() < filled_width(&header.names) && is_spare_value(last - 1) {
        return true;
    }
    // pandas gives no name to its index.
    let columns = || header.names.iter().enumerate().skip(usize::from(row.len() == header.names.len() && has_value(0)));
    let first_where =
        |is_named: bool| columns().find(|(index, name)| name.is_empty() != is_named && has_value(*index) != is_named);
    first_where(true).zip(first_where(false)).is_some_and(|(one, other)| one.0.min(other.0) < header.last_index())
}

/// Looks for numbers that the separator cuts in two, as in `42,000`, where an empty column makes room for the piece.
#[derive(Default)]
struct CutNumbers {
    /// The most cells of a row in which no number can be cut. Rows that are no wider need no other explanation.
    widest_whole: usize,
    /// The cells, the line and the text of the first of the widest rows that look cut.
    suspect: Option<(usize, usize, String)>,
}

impl CutNumbers {
    fn note(&mut self, row: &[&str], is_wide: bool, line: usize, header: &Header) {
        if header.separator != ',' && !(header.separator == ' ' && header.is_by_position) {
            return;
        }
        let places =
            || (0..=header.last_index()).take(row.len().saturating_sub(1)).filter(|&at| may_be_cut(row, at, header));
        if places().next().is_none() {
            self.widest_whole = self.widest_whole.max(row.len());
            return;
        }
        // Few tools write a zero before a size.
        let is_padded = |at: usize| row[at + 1].len() > 1 && row[at + 1].starts_with('0');
        let padded = places().find(|&at| [at, at + 1].contains(&header.size.index) && is_padded(at));
        let cells =
            if is_wide && padded.is_some_and(|at| at + 1 == header.size.index) { usize::MAX } else { row.len() };
        let place = padded.or_else(|| places().next().filter(|_| is_wide));
        if let Some(at) = place.filter(|_| self.suspect.as_ref().is_none_or(|suspect| cells > suspect.0)) {
            self.suspect = Some((cells, line, excerpt(&format!("{}{}{}", row[at], header.separator, row[at + 1]))));
        }
    }

    fn check(self) -> Result<(), Fault> {
        match self.suspect {
            Some((cells, line, pieces)) if cells > self.widest_whole => {
                let cause = format!("`{pieces}` may be one number or two, which `columns` cannot settle");
                Fault::at(line, format!("{cause}; {WITHOUT_MARKS}, and give each row as many cells as there are names"))
            }
            _ => Ok(()),
        }
    }
}

/// Whether the cell at this index and the next may be one number, with values still there for the columns after it.
fn may_be_cut(row: &[&str], at: usize, header: &Header) -> bool {
    let are_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let (whole, piece) = (row[at], row[at + 1]);
    let group = piece.split('.').next().unwrap_or_default();
    let is_thousands =
        are_digits(whole) && whole.len() <= 3 && !whole.starts_with('0') && are_digits(group) && group.len() == 3;
    // Milliseconds have few decimals and shorter units none, so another piece after them is a number of its own.
    let has_decimals = |column: &Column| match column.clock {
        Some(_) => column.unit.is_none_or(|ns| ns >= 1e9 || (ns >= 1e6 && piece.len() <= 3)) || piece.starts_with('0'),
        None => column.unit.is_some_and(|bytes| bytes > 1.0),
    };
    let is_decimals = header.separator == ','
        && header.decimal_mark != Some('.')
        && are_digits(whole.rsplit(':').next().unwrap_or_default())
        && are_digits(piece)
        && header.columns().any(|column| column.index == at && has_decimals(column));
    let has_value_further_on =
        |column: &Column| row.get(column.index + 1).is_some_and(|cell| cells::is_value(unquoted(cell)));
    (is_thousands || is_decimals) && header.columns().filter(|column| column.index > at).all(has_value_further_on)
}

/// Looks for R's row names where a column is empty, so that no row has more values than there are names.
#[derive(Default)]
struct RowNames<'a> {
    are_ruled_out: bool,
    first_line: Option<usize>,
    last_name: Option<&'a str>,
    rows: usize,
}

impl<'a> RowNames<'a> {
    /// The names count the rows, or else they differ, and have quotes where numbers have none.
    fn note(&mut self, row: &[&'a str], line: usize) {
        let name = row.first().copied().unwrap_or_default();
        let number = |name: &str| unquoted(name).parse::<u32>().ok().map(u64::from);
        let counts_on = number(name)
            .filter(|&own| own > 0)
            .is_some_and(|own| self.last_name.is_none_or(|last| number(last).map(|last| last + 1) == Some(own)));
        let is_quoted_alone = || {
            let is_name = name.starts_with('"') && !name.contains(['.', ',']) && self.last_name != Some(name);
            is_name && row.iter().any(|cell| cells::is_value(cell))
        };
        self.are_ruled_out = self.are_ruled_out || !(counts_on || is_quoted_alone());
        self.rows += 1;
        (self.first_line, self.last_name) = (self.first_line.or(Some(line)), Some(name));
    }

    fn check(self, text: &str, header: &Header) -> Result<(), Fault> {
        let mut shifted = header.clone();
        shifted.time.iter_mut().chain([&mut shifted.size]).for_each(|column| column.index += 1);
        match self.first_line {
            Some(line)
                if !self.are_ruled_out
                    && self.rows > 1
                    && !header.is_by_position
                    && rows::make_a_trace(text, &shifted) =>
            {
                let cause = "the first cell may be the name of its row, with no name of its own in the header";
                Fault::at(line, format!("{cause}; name every column, or {BY_POSITION}, {OF_ROW_NAMES}"))
            }
            _ => Ok(()),
        }
    }
}
