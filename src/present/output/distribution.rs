//! The probability of each state of a solved chain.

use std::io::{self, Write};

use serde::{Serialize, Serializer};
use serde_json::{Map, Value};

use super::escape::csv_text;
use super::table::Grid;
use super::{csv, json};
use crate::chain::Chain;

/// The states channel by channel, the likeliest first. Each channel is a chain of its own, whose
/// probabilities sum to 1.
pub struct Distribution<'a> {
    chain: &'a Chain,
}

#[derive(Serialize)]
struct Row {
    channel: u64,
    state: String,
    probability: f64,
}

impl<'a> Distribution<'a> {
    pub fn of(chain: &'a Chain) -> Distribution<'a> {
        Distribution { chain }
    }

    /// The rows are made as they are written, since there may be millions.
    fn rows(&self) -> impl Iterator<Item = Row> {
        self.chain.groups().iter().flat_map(move |group| {
            let mut order: Vec<usize> = (0..group.probabilities.len()).collect();
            // States that are equally likely but for rounding stay in the chain's order.
            let rounded = |index: usize| group.probabilities[index] as f32;
            order.sort_by(|&a, &b| rounded(b).total_cmp(&rounded(a)));
            order.into_iter().map(move |index| Row {
                channel: group.channel,
                state: self.chain.label(group, index),
                probability: group.probabilities[index],
            })
        })
    }

    pub fn grid(&self) -> Grid {
        let has_channels = self.chain.groups().len() > 1;
        let cells = |state, channel, probability| match has_channels {
            true => vec![state, channel, probability],
            false => vec![state, probability],
        };
        let mut grid = Grid::new(cells("state".into(), "channel".into(), "probability".into()));
        for Row { channel, state, probability } in self.rows() {
            let shown = if probability < 1e-4 { format!("{probability:.2e}") } else { format!("{probability:.6}") };
            grid.row(cells(state, channel.to_string(), shown));
        }
        grid
    }

    /// Writes `results` with a `distribution` after its other keys.
    pub fn write_json(&self, out: &mut dyn Write, results: Map<String, Value>) -> io::Result<()> {
        #[derive(Serialize)]
        struct Document<'a> {
            #[serde(flatten)]
            results: Map<String, Value>,
            distribution: &'a Distribution<'a>,
        }
        json::write(out, &Document { results, distribution: self })
    }

    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let cells = |row: Row| [row.channel.to_string(), csv_text(&row.state), csv::number(Some(row.probability))];
        csv::write_rows(out, ["channel", "state", "probability"], self.rows().map(cells))
    }
}

impl Serialize for Distribution<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.rows())
    }
}
