//! The rows of a nodes file, gathered into BSSs.

use indexmap::IndexMap;

use super::fields::{self, BSS_NAME_COLUMN, Field};
use super::files::{Files, Node};
use super::notes::Notes;
use crate::base::error::{Result, refuse};
use crate::base::limits;
use crate::scenario::input::{Kind, excerpt};

/// An AP and its stations.
pub struct Cell<'a> {
    pub name: &'a str,
    pub ap: Node<'a>,
    pub stations: Vec<Node<'a>>,
}

/// Here a BSS has one value of each, where Komondor gives every node its own.
const SHARED_WITH_AP: [Field; 6] =
    [fields::FREQUENCY_GHZ, fields::PRIMARY, fields::POWER_DBM, fields::CCA_DBM, fields::RECEPTION, fields::CAPTURE_DB];

/// What only a sender uses. The load is not among them, as stations usually have 0 for it.
const SENDER_ONLY: [Field; 14] = [
    fields::BONDING,
    fields::TRAFFIC,
    fields::PACKET_BITS,
    fields::AGGREGATION,
    fields::ACCESS,
    fields::WINDOW_GROWS,
    fields::LOWER_DRAW,
    fields::WINDOW,
    fields::DOUBLINGS,
    fields::RTS_CTS,
    fields::COLOUR,
    fields::GROUP,
    fields::OBSS_PD_DBM,
    fields::GROUP_OBSS_PD_DBM,
];

pub fn gather<'a>(files: &'a Files, notes: &mut Notes) -> Result<Vec<Cell<'a>>> {
    let place =
        |node: &Node| format!("{}, line {}, column {BSS_NAME_COLUMN} (BSS name)", files.nodes.origin, node.row.line);
    let (mut cells, mut stations) = (IndexMap::new(), Vec::new());
    for node in files.nodes() {
        let (name, is_station) = (node.row.cell(BSS_NAME_COLUMN), node.whole(&fields::NODE_TYPE)? == 1);
        Kind::Name.check(&name.into()).or_else(|problem| refuse!("{}: {}", place(&node), problem.message))?;
        node.report(fields::NODE_FEATURES, notes)?;
        node.report_forks(if is_station { &[fields::RECEPTION] } else { fields::AP_MODELS }, notes)?;
        if is_station {
            stations.push((name, node));
        } else if let Some(earlier) = cells.insert(name, Cell { name, ap: node, stations: Vec::new() }) {
            let (name, line) = (excerpt(name), earlier.ap.row.line);
            refuse!("{}: `{name}` has its AP on line {line}; rename this BSS, or give a station type 1", place(&node));
        } else if cells.len() > limits::BSS {
            refuse!("{}: the file is over the limit of {} BSSs", place(&node), limits::BSS);
        }
    }
    for (name, station) in stations {
        let Some(cell) = cells.get_mut(name) else {
            refuse!("{}: no AP has the name `{}`; correct it, or add a row of type 0", place(&station), excerpt(name));
        };
        if cell.stations.len() == limits::STATIONS_PER_BSS {
            refuse!("{}: the BSS is over the limit of {} stations; split it", place(&station), cell.stations.len());
        }
        compare(station, cell.ap, notes)?;
        cell.stations.push(station);
    }
    if let Some(cell) = cells.values().find(|cell| cell.stations.is_empty()) {
        refuse!("{}: `{}` has no station; add a row of type 1, or remove the AP", place(&cell.ap), excerpt(cell.name));
    }
    Ok(cells.into_values().collect())
}

fn compare(station: Node, ap: Node, notes: &mut Notes) -> Result<()> {
    for field in &SHARED_WITH_AP {
        if station.get(field)? != ap.get(field)? {
            notes.unmodelled(station.place(field), "a station that differs from its AP", "the AP's value");
        }
    }
    for field in &SENDER_ONLY {
        // Nothing depends on these cells, so one that cannot be read merely differs.
        if station.get(field).ok() != ap.get(field).ok() {
            notes.harmless(station.place(field), "a station differs from its AP, whose value alone counts");
        }
    }
    Ok(())
}
