//! From Komondor's ranges of 20 MHz channels to ours: labels where each range is used whole, and else primary channels.

use std::collections::{BTreeSet, HashMap};

use super::bonding::{Bonding, Rule, Span};
use super::cells::Cell;
use super::fields::{BONDING, FREQUENCY_GHZ, LOWEST, PIFS};
use super::files::Node;
use super::notes::{Notes, Place};
use crate::base::error::Result;
use crate::wifi::phy::Band;

pub struct Channel {
    pub bonding: Bonding,
    /// The lowest channel of the BSSs that overlap with this one, directly or through others.
    pub label: i64,
    /// Whether another BSS has that label.
    pub is_shared: bool,
    /// 802.11's number, if the scenario has primary channels.
    pub primary: Option<i64>,
}

pub fn assign(cells: &[Cell], notes: &mut Notes) -> Result<Vec<Channel>> {
    let mut all: Vec<Bonding> = cells.iter().map(|cell| Bonding::of(cell, notes)).collect::<Result<_>>()?;
    let spans = BTreeSet::from_iter(all.iter().map(|bonding| bonding.span));
    let is_cut = |span: Span| spans.iter().any(|&other| other != span && other.meets(span));
    let needs_primary = |bonding: &Bonding| is_cut(bonding.span) || bonding.varies();
    let band = if all.iter().any(needs_primary) { band_for(cells, &all)? } else { None };
    for (cell, bonding) in cells.iter().zip(&mut all) {
        report_rule(cell.ap, bonding, is_cut(bonding.span), band.is_some(), notes)?;
        let block = bonding.span.block(bonding.primary);
        if band.is_none() && needs_primary(bonding) {
            let what = "bonding that varies or overlaps in part, where no one band of 802.11 has all the channels,";
            notes.unmodelled(cell.ap.place(&LOWEST), what, "the widest width, and one channel for all that overlap");
        } else if band.is_some() && block != bonding.span {
            let what = "a range that is no aligned block, where bonding varies or overlaps in part,";
            notes.unmodelled(cell.ap.place(&LOWEST), what, "the widest block within it");
            bonding.span = block;
        }
    }
    let narrows = |bonding: &Bonding| bonding.rule != Rule::Static && bonding.span.width() > 1 && is_cut(bonding.span);
    if band.is_some() && all.iter().any(narrows) {
        let text = "BSSs share a part of their channels; in dense networks, Komondor's rates and powers for wide and \
                    narrowed frames give less throughput than ours";
        notes.harmless(Place::file(&cells[0].ap.files.nodes.origin), text);
    }
    let labels = labels(&all);
    let mut users = HashMap::<i64, usize>::new();
    labels.iter().for_each(|&label| *users.entry(label).or_default() += 1);
    let channel = |(bonding, label): (Bonding, i64)| {
        let primary = band.map(|band| number(band, bonding.primary));
        Channel { bonding, label, is_shared: users[&label] > 1, primary }
    };
    Ok(all.into_iter().zip(labels).map(channel).collect())
}

fn labels(all: &[Bonding]) -> Vec<i64> {
    let mut merged: Vec<Span> = Vec::new();
    for span in BTreeSet::from_iter(all.iter().map(|bonding| bonding.span)) {
        match merged.last_mut() {
            Some(last) if last.meets(span) => last.highest = last.highest.max(span.highest),
            _ => merged.push(span),
        }
    }
    let label = |span: Span| merged.iter().find(|group| group.meets(span)).map_or(span.lowest, |group| group.lowest);
    all.iter().map(|bonding| label(bonding.span)).collect()
}

/// Komondor's frequency only sets the loss. Ours picks the band too, which must hold every BSS's channels.
fn band_for(cells: &[Cell], all: &[Bonding]) -> Result<Option<Band>> {
    let bands: Vec<_> = cells.iter().map(|cell| cell.ap.get(&FREQUENCY_GHZ).map(Band::of)).collect::<Result<_>>()?;
    let fits_2_4_ghz = all.iter().all(|bonding| bonding.span.highest < 4 && bonding.span.width() <= 2);
    Ok(bands[0]
        .filter(|&band| bands.iter().all(|&other| other == Some(band)) && (band != Band::Ghz2_4 || fits_2_4_ghz)))
}

/// Komondor's channels in their order, so that its aligned blocks are 802.11's.
fn number(band: Band, channel: i64) -> i64 {
    match band {
        Band::Ghz5 if channel < 8 => 36 + 4 * channel,
        Band::Ghz5 => 100 + 4 * (channel - 8),
        Band::Ghz2_4 | Band::Ghz6 => 1 + 4 * channel,
    }
}

fn report_rule(ap: Node, bonding: &Bonding, is_cut: bool, has_primary: bool, notes: &mut Notes) -> Result<()> {
    let (width, place) = (bonding.span.width(), ap.place(&BONDING));
    if width == 1 {
        return Ok(());
    }
    // Unless a neighbour holds a part of the range, the dynamic rules all take the whole of it.
    let unmodelled = match bonding.rule {
        Rule::Contiguous if is_cut && width > 2 => Some("bonding of channels that are no aligned block"),
        Rule::Punctured if is_cut => Some("preamble puncturing"),
        Rule::BestRate => Some("bonding for the best rate"),
        Rule::Subband => Some("bonding by dynamic subbands"),
        _ => None,
    };
    if let Some(what) = unmodelled {
        notes.unmodelled(place, what, "the widest free block");
    } else if has_primary && is_cut && bonding.rule == Rule::Static {
        let text = "a static sender needs its channels idle for a PIFS here; after finding one busy, Komondor's stands \
                    still until a DIFS after the next frame's end";
        notes.harmless(place, text);
    } else if !has_primary && !is_cut && matches!(bonding.rule, Rule::Widest | Rule::Contiguous | Rule::Punctured) {
        notes.harmless(place, "dynamic bonding is read as static, as no BSS uses a part of the range");
    }
    if ap.whole(&PIFS)? == 1 && !has_primary {
        notes.harmless(ap.place(&PIFS), "there is no PIFS check here, as a channel is sensed as a whole");
    } else if ap.whole(&PIFS)? == 1 && ap.files.dialect.has_secondary_thresholds() {
        notes.harmless(ap.place(&PIFS), "the PIFS check is made here; Komondor has skipped it since 2020");
    }
    Ok(())
}
