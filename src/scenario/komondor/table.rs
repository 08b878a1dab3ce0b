//! A CSV file as a spreadsheet may have saved it: its header, its rows and the numbers in them.

use csv::{ReaderBuilder, StringRecord};

use crate::base::error::{Error, Result, refuse};
use crate::base::limits;

const DELIMITERS: [u8; 3] = *b";\t,";
/// More filled cells than a title has, and fewer than any of Komondor's headers.
const HEADER_CELLS: usize = 10;
const TITLE_LINES: usize = 50;

pub struct Table {
    pub origin: String,
    pub header: Row,
    pub rows: Vec<Row>,
    has_decimal_points: bool,
}

pub struct Row {
    pub line: usize,
    cells: StringRecord,
}

impl Row {
    /// The text of a column, counted from 1. It is empty past the end of the row.
    pub fn cell(&self, column: usize) -> &str {
        unpadded(self.cells.get(column - 1).unwrap_or_default())
    }

    /// The last column that holds anything.
    pub fn width(&self) -> usize {
        (1..=self.cells.len()).rfind(|&column| !self.cell(column).is_empty()).unwrap_or(0)
    }
}

impl Table {
    pub fn parse(text: &str, origin: &str) -> Result<Table> {
        // Some of Komondor's own files went through UTF-7, which changed only these two characters.
        let text = text.replace("+AF8-", "_").replace("+AC0-", "-");
        let Some((title_lines, delimiter)) = find_header(&text) else {
            refuse!(
                "{origin}: found no header row; a Komondor file has one of 17 or more columns, separated by `;`, `,` \
                 or tabs, and then its rows"
            );
        };
        let title_bytes: usize = text.split_inclusive('\n').take(title_lines).map(str::len).sum();
        let mut rows = read_rows(&text[title_bytes..], delimiter, title_lines, origin)?;
        if rows.first().is_some_and(|first| is_number(first.cell(2))) {
            refuse!("{origin}, line {}: values stand where the header belongs; add a header row above", rows[0].line);
        }
        if rows.len() < 2 {
            refuse!("{origin}: there are no rows under the header; add them");
        }
        let header = rows.remove(0);
        let header_width = header.width();
        if let Some(row) = rows.iter().find(|row| delimiter == b',' && row.width() > header_width) {
            refuse!(
                "{origin}, line {}: {} values under {header_width} headings, so a comma may be a decimal one; write \
                 decimal points, or separate the columns by `;`",
                row.line,
                row.width()
            );
        }
        let has_decimal_points =
            rows.iter().any(|row| row.cells.iter().skip(3).any(|cell| cell.contains('.') && is_number(unpadded(cell))));
        Ok(Table { origin: origin.into(), header, rows, has_decimal_points })
    }

    /// Reads a number with either decimal mark, or says what is wrong with it.
    pub fn number(&self, cell: &str, may_be_thousands: bool) -> std::result::Result<f64, String> {
        let plain = cell.replace(',', ".").replace('\u{2212}', "-");
        let Some(value) = plain.parse::<f64>().ok().filter(|value| value.is_finite()) else {
            return Err("is not a number; write digits, with no unit or thousands separator".into());
        };
        let (whole, fraction) = plain.trim_start_matches(['-', '+']).split_once('.').unwrap_or_default();
        let looks_grouped = (1..=3).contains(&whole.len())
            && !whole.starts_with('0')
            && fraction.len() == 3
            && fraction.bytes().all(|byte| byte.is_ascii_digit());
        if looks_grouped && (may_be_thousands || (cell.contains(',') && self.has_decimal_points)) {
            let (thousands, decimal) = (plain.replace('.', ""), if value.fract() == 0.0 { 0 } else { 4 });
            return Err(format!(
                "is ambiguous, as the mark may separate thousands; write {thousands} or {value:.decimal$}"
            ));
        }
        Ok(value)
    }
}

/// The number of lines above the header, and its delimiter.
pub fn find_header(text: &str) -> Option<(usize, u8)> {
    text.lines().take(TITLE_LINES).enumerate().find_map(|(index, line)| {
        let is_header = |delimiter: &u8| {
            let cells = reader(line, *delimiter).records().next().and_then(|cells| cells.ok()).unwrap_or_default();
            cells.iter().filter(|cell| !unpadded(cell).is_empty()).count() >= HEADER_CELLS
        };
        Some((index, DELIMITERS.into_iter().find(is_header)?))
    })
}

fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes())
}

fn read_rows(text: &str, delimiter: u8, lines_above: usize, origin: &str) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    for cells in reader(text, delimiter).records() {
        let cells = cells.map_err(|cause| Error::Input(format!("{origin}: {cause}")))?;
        // A record's position is where the last one ended, before any empty lines.
        let (byte, line) = cells.position().map_or((0, 1), |at| (at.byte() as usize, at.line() as usize));
        let line = lines_above + line + text.bytes().skip(byte).take_while(|&byte| byte == b'\n').count();
        if !rows.is_empty() && cells.iter().any(|cell| cell.contains('\n')) {
            refuse!("{origin}, line {line}: a quote opens here and does not close on this line; remove or close it");
        }
        if rows.len() > limits::NODES {
            refuse!("{origin}, line {line}: the file is over the limit of {} nodes", limits::NODES);
        }
        let row = Row { line, cells };
        if row.width() > 0 {
            rows.push(row);
        }
    }
    Ok(rows)
}

/// A quote that follows padding is not one to the CSV reader.
fn unpadded(cell: &str) -> &str {
    let cell = cell.trim();
    cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).map_or(cell, str::trim)
}

fn is_number(cell: &str) -> bool {
    cell.replace(',', ".").parse::<f64>().is_ok()
}
