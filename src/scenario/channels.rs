//! The primary channels of BSSs: which are allowed, and which BSSs they join.

use std::collections::BTreeMap;

use serde_json::Value;

use super::bss::Bss;
use super::keys;
use super::settings::Radio;
use crate::scenario::input::Problem;
use crate::wifi::phy::{Band, CHANNEL_MHZ, Channel, Channels, Standard};

pub const KEY: &str = "primary_channel";
/// Stands for the BSSs of a building whose channels are drawn.
pub const PLAN: &str = "the plan";
/// 802.11b's signal is wider than an OFDM one.
const DSSS_MHZ: u32 = 22;
/// The numbers of the 6 GHz band come in the other two as well, so its labels start here where bands are mixed.
const LABELS_OF_6_GHZ: u64 = 6000;

/// Whether a checked scenario has primary channels. If any BSS has one, all must, so the first tells.
pub fn are_given(scenario: &Value) -> bool {
    let firsts = keys::LAYOUTS.into_iter().map(|layout| &scenario[layout]["first"]);
    [scenario, &scenario["bss"][0]].into_iter().chain(firsts).any(|table| table.get(KEY).is_some())
}

/// The primary channel that a BSS has written in `own`, or else takes from the scenario.
pub fn read(scenario: &Value, own: &Value, radio: &Radio, standard: Standard) -> Result<Option<Channel>, Problem> {
    let number = own.get(KEY).or(scenario.get(KEY)).and_then(Value::as_u64);
    if number.is_some() != radio.has_primary_channel {
        let message = "some BSSs have a primary_channel and others have none; give each its own, or write one at the top \
                       of the scenario for all that have none";
        let label = if own.get("channel").is_some() { ", and remove the `channel` of each" } else { "" };
        return Err(Problem::at(KEY, message).saying(label));
    }
    let Some(number) = number else { return Ok(None) };
    if own.get("channel").is_some() {
        return Err(Problem::at("channel", "this is a label, which cannot stand beside a primary_channel; remove it"));
    }
    checked(number as u32, radio, standard).map(Some)
}

fn checked(number: u32, radio: &Radio, standard: Standard) -> Result<Channel, Problem> {
    let (ghz, width_mhz) = (radio.frequency_ghz, radio.bandwidth_mhz);
    let band = Band::of(ghz).ok_or_else(|| {
        let cause =
            format!("802.11 numbers the channels of the 2.4, 5 and 6 GHz bands, and radio.frequency_ghz is {ghz}");
        Problem::at(KEY, cause + "; set one of those")
    })?;
    let channelisation = radio.channelisation.filter(|_| width_mhz == Band::Ghz6.widest_mhz());
    let (all, name) = (channels_of(band, channelisation, standard), format!("the {} GHz band", band.ghz()));
    let nearest = |width_mhz: u32| {
        let fitting = all.iter().filter(|channel| channel.block(width_mhz).is_some());
        fitting.min_by_key(|channel| channel.number.abs_diff(number)).map(|channel| channel.number)
    };
    let Some(&channel) = all.iter().find(|channel| channel.number == number) else {
        let problem = Problem::at(KEY, format!("{name} has no 20 MHz channel {number}"));
        // The nearest primary alone would give another block than the one that was named.
        if let Some(primary) = band.primary_around(number, width_mhz)
            && primary.block(width_mhz) != (Channel { channelisation, ..primary }).block(width_mhz)
        {
            let (below, set) = (primary.number, primary.channelisation.unwrap_or(1));
            let fix = format!("; for the block around it, write {below} and set radio.channelisation to {set}");
            return Err(problem.saying(&fix));
        }
        let nearest = nearest(width_mhz).or(nearest(CHANNEL_MHZ)).unwrap_or_default();
        let hint = in_other_band(number, width_mhz, standard).unwrap_or_default();
        return Err(problem.with_nearest(nearest.into()).saying(&hint));
    };
    if channel.block(width_mhz).is_none() {
        let set = channelisation.map(|set| format!(" in channelisation {set}")).unwrap_or_default();
        let or_move = nearest(width_mhz).map(|other| format!(", and the nearest channel with that width is {other}"));
        let message = format!(
            "{name} has no {width_mhz} MHz block with channel {number}{set}; the nearest valid radio.bandwidth_mhz is {}{}",
            channel.widest_mhz(width_mhz),
            or_move.unwrap_or_default()
        );
        return Err(Problem::at(KEY, message));
    }
    Ok(channel)
}

pub fn channels_of(band: Band, channelisation: Option<u8>, standard: Standard) -> Vec<Channel> {
    band.channels(standard).into_iter().map(|channel| Channel { channelisation, ..channel }).collect()
}

/// The way to a channel of this number, if another of the standard's bands has one.
fn in_other_band(number: u32, width_mhz: u32, standard: Standard) -> Option<String> {
    let mut all = standard.phy().bands.iter().flat_map(|band| band.channels(standard));
    let channel = all.find(|channel| channel.number == number)?;
    let (ghz, widest_mhz) = (channel.band.ghz(), channel.widest_mhz(width_mhz));
    // At 2.4 GHz a width of 40 MHz is rare, and overlaps the other two usual channels.
    let usual_mhz = if channel.band == Band::Ghz2_4 { CHANNEL_MHZ } else { widest_mhz };
    let width = if widest_mhz < width_mhz { format!(" and radio.bandwidth_mhz to {usual_mhz}") } else { String::new() };
    Some(format!(". For channel {number} at {ghz} GHz, set radio.frequency_ghz to {ghz}{width}"))
}

/// Whether two blocks, each given by its primary and its width, have any frequency in common.
pub fn overlap(one: (Channel, u32), other: (Channel, u32), standard: Standard) -> bool {
    let mut pairs = used(one.0, one.1).flat_map(|a| used(other.0, other.1).map(move |b| (a, b)));
    pairs.any(|(a, b)| a.centre_mhz().abs_diff(b.centre_mhz()) < signal_mhz(standard))
}

/// The primaries of all blocks of one width that do not overlap, from that of `first` upwards.
fn blocks_from(first: Channel, width_mhz: u32, standard: Standard) -> Vec<Channel> {
    let mut planned = vec![first];
    for channel in channels_of(first.band, first.channelisation, standard) {
        if channel > first
            && channel.block(width_mhz).is_some()
            && !planned.iter().any(|&other| overlap((other, width_mhz), (channel, width_mhz), standard))
        {
            planned.push(channel);
        }
    }
    planned
}

/// The primaries of so many blocks of one width that do not overlap, from that of `first` upwards.
pub fn plan(first: Channel, width_mhz: u32, count: usize, standard: Standard) -> Result<Vec<Channel>, Problem> {
    let mut planned = blocks_from(first, width_mhz, standard);
    if planned.len() < count {
        let has_room = |first: Channel, width_mhz: u32| {
            first.block(width_mhz).is_some() && blocks_from(first, width_mhz, standard).len() >= count
        };
        let lower = channels_of(first.band, first.channelisation, standard).into_iter();
        let lower = lower.take_while(|&other| other < first).find(|&other| has_room(other, width_mhz));
        let mut widths_mhz = standard.phy().widths.iter().rev().map(|width| width.0);
        let narrower = widths_mhz.find(|&other_mhz| other_mhz < width_mhz && has_room(first, other_mhz));
        let others = [
            lower.map(|lower| format!(", or set {KEY} to {}", lower.number)),
            narrower.map(|narrower_mhz| format!(", or set radio.bandwidth_mhz to {narrower_mhz}")),
        ];
        let message = format!(
            "from channel {} up, the {} GHz band has {} blocks of {width_mhz} MHz, and not {count}",
            first.number,
            first.band.ghz(),
            planned.len()
        );
        let problem = Problem::at("channels", message).with_nearest(planned.len() as f64);
        return Err(problem.saying(&String::from_iter(others.into_iter().flatten())));
    }
    planned.truncate(count);
    Ok(planned)
}

fn signal_mhz(standard: Standard) -> u32 {
    if standard == Standard::B { DSSS_MHZ } else { CHANNEL_MHZ }
}

fn used(primary: Channel, width_mhz: u32) -> impl Iterator<Item = Channel> {
    primary.block(width_mhz).unwrap_or_default().places().map(move |place| primary.band.channel_at(place))
}

/// Primary channels at 2.4 GHz whose blocks are the same or lie apart, up to some width.
pub fn primaries_apart(width_mhz: u32, standard: Standard) -> &'static str {
    match standard {
        Standard::B => "1, 6 and 11",
        _ if width_mhz > CHANNEL_MHZ => "1, 5, 9 and 13",
        _ => "1, 6 and 11, or 1, 5, 9 and 13",
    }
}

/// A BSS's name, its primary channel and its width.
type User<'a> = (&'a str, Channel, u32);

/// Two channels that overlap in part, each with a BSS that uses it, if no BSS were wider than `most_mhz`.
fn partial_overlap<'a>(users: &[User<'a>], most_mhz: u32, standard: Standard) -> Option<[(Channel, User<'a>); 2]> {
    let mut by_channel = BTreeMap::new();
    for &user in users {
        used(user.1, user.2.min(most_mhz)).for_each(|channel| _ = by_channel.entry(channel).or_insert(user));
    }
    let mut pairs = by_channel.iter().zip(by_channel.iter().skip(1));
    let (low, high) = pairs.find(|(low, high)| high.0.centre_mhz() - low.0.centre_mhz() < signal_mhz(standard))?;
    Some([low, high].map(|(channel, user)| (*channel, *user)))
}

/// Channels at 2.4 GHz are 5 MHz apart. What a partial overlap does depends on filters, which are not modelled.
pub fn check_overlaps<'a>(users: impl Iterator<Item = User<'a>>, standard: Standard) -> Result<(), Problem> {
    let users = Vec::from_iter(users.filter(|user| user.1.band == Band::Ghz2_4));
    let Some(pair @ [(a, one), (b, other)]) = partial_overlap(&users, u32::MAX, standard) else { return Ok(()) };
    let widest_mhz = users.iter().map(|user| user.2).max().unwrap_or_default();
    let planned = std::collections::BTreeSet::from_iter(users.iter().filter(|user| user.0 == PLAN).map(|user| user.1));
    let keep = match Vec::from_iter(planned.iter().map(|primary| primary.number.to_string())).join(", ") {
        none if none.is_empty() => format!("keep to the primary channels {}", primaries_apart(widest_mhz, standard)),
        numbers => format!("keep to the plan's primary channels {numbers}"),
    };
    let secondary = pair.into_iter().find(|(channel, user)| *channel != user.1);
    let fix = match secondary.filter(|_| partial_overlap(&users, CHANNEL_MHZ, standard).is_none()) {
        Some((secondary, (name, primary, width_mhz))) => format!(
            ". The width is the cause: at {width_mhz} MHz, {name} takes channel {} beside its primary {}; for every BSS, \
             set radio.bandwidth_mhz to 20, or {keep}",
            secondary.number, primary.number
        ),
        None => format!("; {keep}"),
    };
    Err(Problem::new(format!(
        "in the 2.4 GHz band, channel {} of {} and channel {} of {} overlap in part, which is not modelled{fix}",
        a.number, one.0, b.number, other.0
    )))
}

/// Gives one label to the BSSs whose blocks overlap, directly or through others: the number of their lowest channel.
pub fn label(all: &mut [Bss]) {
    let mut joined = Vec::<(Band, Channels)>::new();
    for bss in all.iter() {
        let (Some(Channel { band, .. }), mut union) = (bss.primary, bss.blocks().whole()) else { return };
        joined.retain(|&(other_band, other)| {
            let is_joined = other_band == band && other.meets(union);
            union = if is_joined { union | other } else { union };
            !is_joined
        });
        joined.push((band, union));
    }
    let are_bands_mixed = joined.iter().any(|(band, _)| *band != joined[0].0);
    for bss in all {
        let is_own = |&&(band, union): &&(Band, Channels)| {
            bss.primary.is_some_and(|primary| primary.band == band) && union.meets(bss.blocks().primary())
        };
        let &(band, union) = joined.iter().find(is_own).expect("every BSS was joined to some");
        let lowest = union.places().next().map_or(0, |place| band.channel_at(place).number);
        bss.channel = u64::from(lowest) + if are_bands_mixed && band == Band::Ghz6 { LABELS_OF_6_GHZ } else { 0 };
    }
}
