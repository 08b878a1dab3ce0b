//! Text in aligned columns that fit a terminal.

use std::fmt;

use unicode_width::UnicodeWidthStr;

use super::fold::{WIDTH, fold};

const PLUS_MINUS: &str = " ± ";
const GAP: usize = 2;
/// To save a block, the widest leading column is folded, but not to less than this.
const LEAST_FOLDED: usize = 20;
/// No number is wider than this, so only a name is folded to it.
const WIDEST_OTHER: usize = 26;

/// The first column is aligned left and the others right, with their `±` signs under each other.
///
/// A grid that is too wide is written as several blocks, one under the other, each with the leading columns again.
pub struct Grid {
    rows: Vec<Row>,
    leads: usize,
    together: usize,
}

enum Row {
    Cells(Vec<String>),
    /// A line of its own, which takes no part in the columns.
    Heading(String),
}

#[derive(Clone, Copy)]
struct Column {
    index: usize,
    width: usize,
    /// The width of the longest text after a `±`.
    interval_width: usize,
}

fn interval_width(cell: &str) -> Option<usize> {
    cell.split_once(PLUS_MINUS).map(|(_, interval)| interval.width())
}

fn total_width(columns: &[Column]) -> usize {
    columns.iter().map(|column| column.width + GAP).sum::<usize>().saturating_sub(GAP)
}

impl Grid {
    pub fn new(header: Vec<String>) -> Grid {
        Grid { rows: vec![Row::Cells(header)], leads: 1, together: 1 }
    }

    /// Says how many columns, from the first, name a row. Without this, one does.
    pub fn led_by(self, leads: usize) -> Grid {
        Grid { leads, ..self }
    }

    /// Keeps the other columns in one block in runs of this many.
    pub fn in_runs_of(self, together: usize) -> Grid {
        Grid { together, ..self }
    }

    /// Adds a row, which may be shorter than the header.
    pub fn row(&mut self, cells: Vec<String>) {
        self.rows.push(Row::Cells(cells));
    }

    pub fn heading(&mut self, text: String) {
        self.rows.push(Row::Heading(text));
    }

    fn cells(&self) -> impl Iterator<Item = &[String]> {
        self.rows.iter().filter_map(|row| if let Row::Cells(cells) = row { Some(&cells[..]) } else { None })
    }

    fn column(&self, index: usize) -> Column {
        let cells = || self.cells().filter_map(|row| row.get(index));
        let interval_width = cells().filter(|_| index > 0).filter_map(|cell| interval_width(cell)).max().unwrap_or(0);
        let column = Column { index, width: 0, interval_width };
        Column { width: cells().map(|cell| cell.width() + column.space_after(cell)).max().unwrap_or(0), ..column }
    }

    /// The columns of each block. The blocks are as few as will fit, and have about as many columns each.
    fn blocks(&self) -> Vec<Vec<Column>> {
        let count = self.cells().map(<[_]>::len).max().unwrap_or(0);
        let mut columns = Vec::from_iter((0..count).map(|index| self.column(index)));
        let widest = (0..self.leads).max_by_key(|&index| columns[index].width).unwrap_or(0);
        if total_width(&columns) <= WIDTH || count <= self.leads {
            return vec![columns];
        }
        let unfolded = columns[widest].width;
        for column in &mut columns {
            column.width = column.width.min(if column.index == widest { LEAST_FOLDED } else { WIDEST_OTHER });
        }
        let (leads, others) = columns.split_at(self.leads);
        let runs = others.len().div_ceil(self.together);
        let split = |blocks: usize| {
            Vec::from_iter(others.chunks(runs.div_ceil(blocks) * self.together).map(|own| [leads, own].concat()))
        };
        let widest_block = |blocks: &[Vec<Column>]| blocks.iter().map(|block| total_width(block)).max().unwrap_or(0);
        let mut blocks =
            (1..runs).map(split).find(|blocks| widest_block(blocks) <= WIDTH).unwrap_or_else(|| split(runs));
        let spare = WIDTH.saturating_sub(widest_block(&blocks));
        blocks.iter_mut().for_each(|block| block[widest].width = unfolded.min(block[widest].width + spare));
        blocks
    }
}

impl Column {
    fn space_after(&self, cell: &str) -> usize {
        match interval_width(cell) {
            Some(own) => self.interval_width.saturating_sub(own),
            // A number without an interval stands under the means.
            None if self.interval_width > 0 && cell.parse::<f64>().is_ok() => PLUS_MINUS.width() + self.interval_width,
            None => 0,
        }
    }

    fn push(&self, line: &mut String, text: &str) {
        let spare = self.width.saturating_sub(text.width());
        let (gap, after) = if self.index == 0 { (0, spare) } else { (GAP, self.space_after(text).min(spare)) };
        line.extend([&" ".repeat(gap + spare - after), text, &" ".repeat(after)]);
    }
}

/// A cell that is wider than its column takes more lines.
fn write_row(formatter: &mut fmt::Formatter, columns: &[Column], cells: &[String]) -> fmt::Result {
    let folded = |column: &Column| fold(cells.get(column.index).map_or("", String::as_str), column.width, 1);
    let texts = Vec::from_iter(columns.iter().map(folded));
    for index in 0..texts.iter().map(Vec::len).max().unwrap_or(0) {
        let mut line = String::new();
        for (column, lines) in columns.iter().zip(&texts) {
            column.push(&mut line, lines.get(index).map_or("", String::as_str));
        }
        writeln!(formatter, "{}", line.trim_end())?;
    }
    Ok(())
}

impl fmt::Display for Grid {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        for (index, columns) in self.blocks().iter().enumerate() {
            if index > 0 {
                writeln!(formatter)?;
            }
            for row in &self.rows {
                match row {
                    Row::Cells(cells) => write_row(formatter, columns, cells)?,
                    Row::Heading(text) => {
                        fold(text, WIDTH, 4).iter().try_for_each(|line| writeln!(formatter, "{line}"))?
                    }
                }
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_line_up_around_wide_letters_and_intervals() {
        let mut grid = Grid::new(vec!["BSS".into(), "rate".into(), "n".into()]);
        grid.row(vec!["東京".into(), "1.0 ± 10.5".into(), "7".into()]);
        grid.row(vec!["B".into(), "200.0 ± 0.5".into()]);
        assert_eq!(grid.to_string(), "BSS           rate  n\n東京    1.0 ± 10.5  7\nB     200.0 ± 0.5\n");
    }

    #[test]
    fn any_grid_fits_and_keeps_each_number_whole_beside_the_name_of_its_row() {
        for (name_length, count) in
            [1, 19, 45, 200].into_iter().flat_map(|length| (1..20).map(move |count| (length, count)))
        {
            let numbers = Vec::from_iter((0..count).map(|index| format!("{}.5 ± 0.{index}", 7u64.pow(index % 9))));
            let mut grid = Grid::new(vec![String::new(); 2]).led_by(2);
            grid.row([vec!["x".repeat(name_length), "dcf".into()], numbers.clone()].concat());
            let text = grid.to_string();
            assert!(text.lines().all(|line| line.width() <= WIDTH), "{text}");
            for number in &numbers {
                assert!(
                    text.lines().any(|line| line.starts_with('x') && line.contains("dcf") && line.contains(number)),
                    "{text}"
                );
            }
        }
    }
}
