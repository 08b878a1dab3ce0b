//! Text in aligned columns.

use std::fmt;

use unicode_width::UnicodeWidthStr;

const PLUS_MINUS: &str = " ± ";

/// The first column is aligned left and the others right, with their `±` signs under each other.
pub struct Grid {
    rows: Vec<Vec<String>>,
}

impl Grid {
    pub fn new(header: Vec<String>) -> Grid {
        Grid { rows: vec![header] }
    }

    /// Adds a row, which may be shorter than the header.
    pub fn row(&mut self, cells: Vec<String>) {
        self.rows.push(cells);
    }

    fn column(&self, index: usize) -> Column {
        let cells = || self.rows.iter().filter_map(|row| row.get(index));
        let interval_width = cells().filter(|_| index > 0).filter_map(|cell| interval_width(cell)).max().unwrap_or(0);
        let unsized_column = Column { width: 0, interval_width };
        let width = cells().map(|cell| cell.width() + unsized_column.space_after(cell)).max().unwrap_or(0);
        Column { width, interval_width }
    }
}

struct Column {
    width: usize,
    /// The width of the longest text after a `±`.
    interval_width: usize,
}

impl Column {
    fn space_after(&self, cell: &str) -> usize {
        interval_width(cell).map_or(0, |own| self.interval_width.saturating_sub(own))
    }
}

fn interval_width(cell: &str) -> Option<usize> {
    cell.split_once(PLUS_MINUS).map(|(_, interval)| interval.width())
}

impl fmt::Display for Grid {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let count = self.rows.iter().map(Vec::len).max().unwrap_or(0);
        let columns: Vec<Column> = (0..count).map(|index| self.column(index)).collect();
        for row in &self.rows {
            let mut line = String::new();
            for (index, (cell, column)) in row.iter().zip(&columns).enumerate() {
                let spare = column.width - cell.width();
                let (gap, after) = if index == 0 { (0, spare) } else { (2, column.space_after(cell)) };
                line.extend([&" ".repeat(gap + spare - after), cell, &" ".repeat(after)].map(String::as_str));
            }
            writeln!(formatter, "{}", line.trim_end())?;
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
}
