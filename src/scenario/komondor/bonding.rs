//! The 20 MHz channels that one BSS may use, and its rule for picking among them.

use super::cells::Cell;
use super::dialect::Dialect;
use super::fields::{BONDING, HIGHEST, LOWEST, PRIMARY};
use super::files::Node;
use super::notes::Notes;
use crate::base::error::{Result, refuse};

/// A run of 20 MHz channels, by Komondor's numbers.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    pub lowest: i64,
    pub highest: i64,
}

impl Span {
    pub fn width(self) -> i64 {
        self.highest - self.lowest + 1
    }

    pub fn meets(self, other: Span) -> bool {
        self.lowest <= other.highest && other.lowest <= self.highest
    }

    /// The widest aligned block within it that holds the primary, of 160 MHz at most.
    pub fn block(self, primary: i64) -> Span {
        let block = |count: i64| Span { lowest: primary / count * count, highest: primary / count * count + count - 1 };
        let is_within = |block: &Span| self.lowest <= block.lowest && block.highest <= self.highest;
        [8, 4, 2].map(block).into_iter().find(is_within).unwrap_or(block(1))
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Rule {
    PrimaryOnly,
    Static,
    Widest,
    Random,
    /// All the free channels next to the primary, aligned or not.
    Contiguous,
    Punctured,
    BestRate,
    Subband,
}

impl Rule {
    /// The value of `mac.bonding` that is the rule, or comes nearest.
    pub fn name(self) -> &'static str {
        match self {
            Rule::PrimaryOnly => "primary-only",
            Rule::Static => "static",
            Rule::Random => "random",
            _ => "widest",
        }
    }
}

pub struct Bonding {
    pub rule: Rule,
    pub primary: i64,
    /// The most that the BSS uses.
    pub span: Span,
    /// The width of each station, in channels.
    pub station_widths: Vec<i64>,
}

impl Bonding {
    pub fn of(cell: &Cell, notes: &mut Notes) -> Result<Bonding> {
        let (ap, own) = (cell.ap, range(cell.ap)?);
        let (primary, code) = (ap.whole(&PRIMARY)?, ap.whole(&BONDING)?);
        let rule = match (code, ap.files.dialect == Dialect::Current) {
            (0, _) => Rule::PrimaryOnly,
            (1 | 2, _) => Rule::Static,
            (3, _) => Rule::Contiguous,
            (4, _) => Rule::Widest,
            (5, true) | (6, false) => Rule::Random,
            (5, false) => Rule::BestRate,
            (6, true) => Rule::Punctured,
            _ => Rule::Subband,
        };
        let is_unaligned = matches!(code, 1 | 3);
        let used = |span: Span| {
            if is_unaligned && matches!(span.width(), 1 | 2 | 4 | 8) { span } else { span.block(primary) }
        };
        let only_primary = Span { lowest: primary, highest: primary };
        let shared_with = |&station: &Node| {
            if rule == Rule::PrimaryOnly {
                return Ok(only_primary);
            }
            let range = range(station)?;
            let shared = Span { lowest: range.lowest.max(own.lowest), highest: range.highest.min(own.highest) };
            // A station that is off the AP's primary channel has been reported as differing from it.
            Ok(if range.meets(only_primary) { shared } else { own })
        };
        let shared: Vec<Span> = cell.stations.iter().map(shared_with).collect::<Result<_>>()?;
        if shared.iter().any(|&span| used(span) != span && (is_unaligned || span.width() == 16)) {
            let what = "a width other than 20, 40, 80 or 160 MHz";
            notes.unmodelled(ap.place(&HIGHEST), what, "the widest of those around the primary channel");
        }
        let span = shared.iter().map(|&span| used(span)).max_by_key(|span| span.width()).unwrap_or(own);
        Ok(Bonding { rule, primary, span, station_widths: shared.iter().map(|&span| used(span).width()).collect() })
    }

    /// Whether it changes its width though no neighbour makes it.
    pub fn varies(&self) -> bool {
        let width = self.span.width();
        (self.rule == Rule::Random && width > 1) || self.station_widths.iter().any(|&other| other != width)
    }
}

fn range(node: Node) -> Result<Span> {
    let (primary, lowest, highest) = (node.whole(&PRIMARY)?, node.whole(&LOWEST)?, node.whole(&HIGHEST)?);
    if !(lowest..=highest).contains(&primary) {
        refuse!("{}: {primary} is outside the channels {lowest} to {highest}; move it inside", node.place(&PRIMARY));
    }
    Ok(Span { lowest, highest })
}
