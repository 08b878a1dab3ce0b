//! The four layouts that Komondor's nodes file has had, and how they are told apart.

use super::fields::{self, Field, Home};
use super::notes::{Notes, Place};
use super::table::{Row, Table};
use crate::base::error::{Result, refuse};
use crate::scenario::input::excerpt;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Dialect {
    /// Until October 2019, with a system file.
    Legacy,
    /// Until June 2024: 24 columns, or 28 with spatial reuse.
    Of2019,
    /// Until February 2026: 30 columns with spatial reuse. Without it, the 26 are the current ones.
    Of2024,
    Current,
}

impl Dialect {
    /// The later dialects have the same fourth heading and no settled others, so their values decide. Most rows
    /// must agree, which leaves a slip in one row to be reported as such.
    pub fn of(nodes: &Table) -> Result<Dialect> {
        let most =
            |fits: &dyn Fn(&Row) -> bool| 2 * nodes.rows.iter().filter(|row| fits(row)).count() > nodes.rows.len();
        let value = |row: &Row, column| nodes.number(row.cell(column), false).unwrap_or(0.0);
        // An OBSS/PD threshold stands where the current dialect has a flag or a group, and a window where it has a flag.
        let is_level = |row: &Row, column| value(row, column) <= fields::HIGHEST_OBSS_PD_DBM;
        let of_2019 = |row: &Row| value(row, 23) > 1.0 && (row.width() <= 24 || is_level(row, 27));
        let of_2024 = |row: &Row| row.width() == 30 && is_level(row, 29);
        let (origin, header) = (&nodes.origin, &nodes.header);
        match bare(header.cell(4)) {
            fourth if fourth.starts_with("dest") => Ok(Dialect::Legacy),
            fourth if fourth.starts_with('x') || fourth.ends_with("posx") => Ok(match () {
                () if most(&of_2019) => Dialect::Of2019,
                () if most(&of_2024) => Dialect::Of2024,
                () => Dialect::Current,
            }),
            _ if bare(header.cell(1)) == "numchannels" => {
                refuse!("{origin}: this is a system file; name the nodes file, and give this one with --system")
            }
            _ => refuse!(
                "{origin}, line {}, column 4: the heading `{}` fits no dialect of Komondor's nodes file; it is `x(m)`, \
                 or `destination_id` in the legacy one, and columns are read by position",
                header.line,
                excerpt(header.cell(4))
            ),
        }
    }

    /// Whether the file gives the window, and not the bounds of the draw.
    pub fn has_window(self) -> bool {
        self <= Dialect::Of2019
    }

    /// Whether secondary channels have thresholds of their own, and not the node's.
    pub fn has_secondary_thresholds(self) -> bool {
        self >= Dialect::Of2019
    }

    /// Whether a station answers an RTS only on its idle channels, which came in March 2020.
    pub fn narrows_cts(self) -> bool {
        self >= Dialect::Of2019
    }

    pub fn home(self, field: &Field) -> Home {
        match field.current {
            _ if self == Dialect::Legacy => field.legacy,
            Home::Nodes(column) => self.column(column).map_or(Home::Fixed(0.0), Home::Nodes),
            Home::NodesOr(column, default) => {
                self.column(column).map_or(Home::Fixed(default), |column| Home::NodesOr(column, default))
            }
            Home::ConfigOf2019(_) if self != Dialect::Of2019 => Home::Fixed(0.0),
            home => home,
        }
    }

    /// Where a column of the current dialect stands, if it exists.
    fn column(self, current: usize) -> Option<usize> {
        let (added_later, last): (&[usize], usize) = match self {
            Dialect::Of2019 => (&[22, 24, 27], 31),
            Dialect::Of2024 => (&[27], 31),
            Dialect::Current => (&[], fields::CURRENT_COLUMNS),
            Dialect::Legacy => (&[], fields::LEGACY_COLUMNS),
        };
        let exists = current <= last && !added_later.contains(&current);
        exists.then(|| current - added_later.iter().filter(|&&added| added < current).count())
    }

    /// Says where reading by position may not be what the file's author meant.
    pub fn check_layout(self, nodes: &Table, notes: &mut Notes) {
        let headings = if self == Dialect::Legacy { fields::LEGACY_HEADINGS } else { fields::CURRENT_HEADINGS };
        let columns = (1..=fields::CURRENT_COLUMNS).filter_map(|column| self.column(column)).count();
        let place = |row: &Row, column: usize| Place {
            file: nodes.origin.clone(),
            line: Some(row.line),
            column: Some(format!("column {column}")),
        };
        let misplaced = (1..=columns).find_map(|column| {
            let heading = bare(nodes.header.cell(column));
            let usual = self.column(1 + headings.split(' ').position(|usual| usual == heading)?)?;
            (usual != column).then_some((column, usual))
        });
        if let Some((column, usual)) = misplaced {
            let heading = excerpt(nodes.header.cell(column));
            let text =
                format!("`{heading}` usually heads column {usual}; the rows are read by position, as Komondor does");
            notes.harmless(place(&nodes.header, column), &text);
        }
        for row in nodes.rows.iter().filter(|row| row.width() > columns) {
            notes.harmless(place(row, columns + 1), "Komondor defines nothing from this column on, so it is not read");
        }
    }
}

/// A heading without its unit, case or punctuation.
fn bare(heading: &str) -> String {
    let name = heading.chars().take_while(|&c| c != '(');
    name.filter(char::is_ascii_alphanumeric).collect::<String>().to_lowercase()
}
