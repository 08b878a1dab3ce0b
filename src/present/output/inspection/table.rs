//! An inspection for people.

use std::io::{self, Write};

use crate::analysis::inspect::{Inspection, Pair, Ranges, Reception, Relation, StationLink};
use crate::present::output::fold::folded;
use crate::present::output::table::{Grid, counted, write_codes};
use crate::wifi::Network;

/// A list shows this many nodes, and names this many others for each. The JSON has the rest.
const MOST_LINES: usize = 20;
const MOST_NAMED: usize = 6;

pub fn write(out: &mut dyn Write, inspection: &Inspection) -> io::Result<()> {
    folded(out, |out| write_unfolded(out, inspection))
}

fn write_unfolded(out: &mut dyn Write, inspection: &Inspection) -> io::Result<()> {
    let network = &inspection.network;
    let (title, seed) = (network.deployment.shared.title(), network.deployment.seed);
    writeln!(out, "{title}: links at full power and in silence, seed {seed}\n")?;
    let mut rows = link_rows(inspection).into_iter();
    let mut grid = Grid::new(rows.next().unwrap_or_default());
    rows.for_each(|row| grid.row(row));
    writeln!(out, "{grid}")?;
    for relation in Relation::ALL {
        let (heading, lines) = relation_lines(inspection, relation);
        writeln!(out, "{heading}")?;
        lines.iter().try_for_each(|line| writeln!(out, "  {line}"))?;
    }
    if let Some(ranges) = &inspection.ranges {
        writeln!(out, "\n{}", range_lines(network, ranges).join("\n"))?;
    }
    write_codes(out, &inspection.warnings)
}

/// A row of names, one of units, and one for each link. An uplink gets its own row if it differs from the downlink.
fn link_rows(inspection: &Inspection) -> Vec<Vec<String>> {
    type Term = fn(&StationLink) -> f64;
    let (network, links) = (&inspection.network, &inspection.links);
    let terms: [(&str, Term); 4] = [
        ("walls", |link| link.loss.walls.0),
        ("floors", |link| link.loss.floors.0),
        ("shadowing", |link| link.loss.shadowing.0),
        ("antennas", |link| link.loss.antennas.0),
    ];
    let terms = Vec::from_iter(terms.into_iter().filter(|(_, term)| links.iter().any(|link| term(link) != 0.0)));
    let mut columns = vec![("station", ""), ("distance", "m"), ("loss", "dB")];
    columns.extend(terms.iter().map(|&(name, _)| (name, "dB")).chain([
        ("SNR", "dB"),
        ("MCS", ""),
        ("PHY rate", "Mb/s"),
    ]));
    let row = |link: &StationLink, suffix: &str, reception: Reception| {
        let distance_m = network.distance_m(network.ap(network.owner(link.station)), link.station);
        let distance = if network.deployment.shared.has_geometry() { format!("{distance_m:.1}") } else { "-".into() };
        let decibels =
            [link.loss.total().0].into_iter().chain(terms.iter().map(|(_, term)| term(link))).chain([reception.snr.0]);
        let rate = match reception.is_in_range {
            true => [reception.mcs.to_string(), format!("{:.1}", reception.phy_rate_mbps)],
            false => ["-".into(), "no link".into()],
        };
        let lead = [format!("{}{suffix}", network.node_name(link.station)), distance];
        Vec::from_iter(lead.into_iter().chain(decibels.map(|db| format!("{db:.1}"))).chain(rate))
    };
    let (names, units) = columns.into_iter().map(|(name, unit)| (name.to_string(), unit.to_string())).unzip();
    let mut rows = vec![names, units];
    for link in links {
        rows.push(row(link, "", link.downlink));
        rows.extend((link.uplink != link.downlink).then(|| row(link, " uplink", link.uplink)));
    }
    rows
}

/// A heading with the number of pairs, and a line for each of the first nodes.
fn relation_lines(inspection: &Inspection, relation: Relation) -> (String, Vec<String>) {
    let (network, pairs) = (&inspection.network, &inspection.pairs);
    let (heading, verb) = match relation {
        Relation::Defers => ("Deferring", "defers to"),
        Relation::Hidden => ("Hidden", "can lose frames to"),
        Relation::Exposed => ("Exposed", "need not defer to"),
    };
    let other = |pair: &Pair| match pair.worst.filter(|_| relation == Relation::Hidden) {
        Some(worst) => format!("{} (at {})", network.node_name(pair.other), network.node_name(worst.receiver)),
        None => network.node_name(pair.other),
    };
    let most_named = if relation == Relation::Hidden { MOST_NAMED / 2 } else { MOST_NAMED };
    let line = |own: &[Pair]| {
        let named = Vec::from_iter(own.iter().take(most_named).map(other)).join(", ");
        let rest = if own.len() > most_named { format!(" and {} more", own.len() - most_named) } else { String::new() };
        format!("{} {verb} {named}{rest}", network.node_name(own[0].node))
    };
    let by_node = || pairs.listed(relation).chunk_by(|a, b| a.node == b.node);
    let mut lines = Vec::from_iter(by_node().take(MOST_LINES).map(line));
    lines.extend(by_node().nth(MOST_LINES).map(|_| "and so on; --format json lists the pairs".into()));
    match pairs.count(relation) {
        0 => (format!("{heading}: none"), lines),
        count => (format!("{heading}: {}", counted(count as u64, "ordered pair")), lines),
    }
}

fn range_lines(network: &Network, ranges: &Ranges) -> Vec<String> {
    let mut lines =
        vec![format!("Range of {} in the open: carrier sense {:.1} m", network.name(0), ranges.carrier_sense_m)];
    let mut ends = Vec::from_iter([ranges.by_mcs.first(), ranges.by_mcs.last()].into_iter().flatten());
    ends.dedup_by_key(|end| end.mcs);
    lines.extend(
        ends.iter().map(|end| format!("  MCS {} ({:.1} Mb/s) up to {:.1} m", end.mcs, end.phy_rate_mbps, end.range_m)),
    );
    lines
}
