//! From colours and groups to one OBSS/PD threshold for each BSS.

use std::collections::HashMap;

use super::cells::Cell;
use super::channels::Channel;
use super::fields::{CCA_DBM, COLOUR, GROUP, GROUP_OBSS_PD_DBM, OBSS_PD_DBM};
use super::notes::Notes;
use crate::base::error::Result;

/// A channel, and the colour and group that a BSS on it must have; `None` for any.
type Selection = (i64, Option<i64>, Option<i64>);

const NO_COLOUR: i64 = -1;

/// The threshold of each BSS in dBm per 20 MHz, or `None` where it ignores nothing.
pub fn thresholds(cells: &[Cell], channels: &[Channel], notes: &mut Notes) -> Result<Vec<Option<f64>>> {
    let mut counts: HashMap<Selection, usize> = HashMap::new();
    let mut labels = Vec::new();
    for (cell, channel) in cells.iter().zip(channels) {
        let colour = cell.ap.whole(&COLOUR)?.max(NO_COLOUR);
        let group = if colour == NO_COLOUR { 0 } else { cell.ap.whole(&GROUP)? };
        for (colour, group) in [(None, None), (Some(colour), None), (None, Some(group)), (Some(colour), Some(group))] {
            *counts.entry((channel.label, colour, group)).or_default() += 1;
        }
        labels.push((channel.label, colour, group));
    }
    let threshold = |(cell, (channel, colour, group)): (&Cell, (i64, i64, i64))| {
        if colour == NO_COLOUR {
            return Ok(None);
        }
        let count = |colour, group| counts.get(&(channel, colour, group)).copied().unwrap_or(0);
        // The BSS itself, and those that it takes for itself. Colour 0 matches no other.
        let alike = |group| if colour > 0 { count(Some(colour), group) } else { 1 };
        let never_ignored = alike(None) - 1 + count(Some(NO_COLOUR), None);
        let in_group = if group > 0 { count(None, Some(group)) - alike(Some(group)) } else { 0 };
        let outside = count(None, None) - 1 - never_ignored - in_group;

        let cca_dbm = cell.ap.get(&CCA_DBM)?;
        let effective = |field| cell.ap.get(field).map(|dbm| (dbm > cca_dbm).then_some(dbm));
        let towards =
            [(outside, effective(&OBSS_PD_DBM)?), (in_group, effective(&GROUP_OBSS_PD_DBM)?), (never_ignored, None)];
        let mut in_use = towards.iter().filter(|(neighbours, _)| *neighbours > 0).map(|(_, dbm)| *dbm);
        let first = in_use.next().unwrap_or(towards[0].1);
        if in_use.any(|other| other != first) {
            let what = "an OBSS/PD threshold that depends on the neighbour's colour or group";
            let substitute = if outside > 0 { "the non-SRG one for all" } else { "the SRG one for all" };
            notes.unmodelled(cell.ap.place(&COLOUR), what, substitute);
        } else if first.is_none() && towards.iter().any(|(_, dbm)| dbm.is_some()) {
            let text = "read as DCF, since the neighbours' colours and groups leave nothing to ignore";
            notes.harmless(cell.ap.place(&COLOUR), text);
        }
        Ok(first)
    };
    cells.iter().zip(labels).map(threshold).collect()
}
