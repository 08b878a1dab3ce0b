//! Refuses keys that do not go together, and what the standard's PHY does not have.

use serde_json::Value;

use super::bss::Bss;
use super::keys;
use super::resolve::Role;
use super::settings::{Mechanism, Radio, Settings};
use super::timing::Timing;
use super::traffic::{Category, Direction, Traffic};
use crate::base::units::NOTICE;
use crate::scenario::input::{Problem, Remedy, Step, at, at_key, number, typed};
use crate::wifi::phy::{Band, Standard};

/// `timing.aifs_us` is the AIFS of this many slots.
const AIFSN_OF_TIMING: f64 = 3.0;
/// The exponent of 802.11's largest window.
const LARGEST_WINDOW_EXPONENT: u32 = 10;

/// Refuses a value that is not among the `allowed` ones, and names the nearest. Of two equally near, it names the
/// lower.
fn check_among(key: &str, found: f64, owner: &str, allowed: impl Iterator<Item = f64>) -> Result<(), Problem> {
    let mut allowed = Vec::from_iter(allowed);
    allowed.sort_by(f64::total_cmp);
    let distance = |value: &&f64| (**value - found).abs();
    let nearest = allowed.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
    let Some(&nearest) = nearest.filter(|&&nearest| nearest != found) else { return Ok(()) };
    let listed = Vec::from_iter(allowed.iter().map(f64::to_string)).join(", ");
    let problem = Problem::at(key, format!("{owner} has {listed}, and not {}", number(found)));
    // A guard interval of 800 is 0.8, and not the longest that there is.
    let is_meant = |value: &&f64| [found / 1e3, found * 1e3].iter().any(|scaled| (scaled - **value).abs() < 1e-9);
    Err(match allowed.iter().find(is_meant).filter(|_| key.ends_with("_us") || key.ends_with("_mbps")) {
        Some(&meant) => {
            problem.offering(format!(". Is it in another unit? {meant} would do"), Remedy::Word(number(meant)))
        }
        None => problem.with_nearest(nearest),
    })
}

/// Checks the keys of one table that are another name for a key: they must suit the standard, and not stand beside that
/// key.
pub fn check_other_names(table: &Value, standard: Standard) -> Result<(), Problem> {
    let (phy, at) = (standard.phy(), |name: &str| at_key(table, name));
    if let Some(mbps) = at("radio.rate_mbps").as_f64() {
        if !phy.has_named_rates() {
            let message = format!(
                "only 802.11a, b and g have rates that stand alone, and the standard is {standard}; remove it, or set radio.mcs in its place"
            );
            return Err(Problem::at("radio.rate_mbps", message));
        }
        check_among("radio.rate_mbps", mbps, standard.name(), phy.modes.iter().map(|mode| mode.reference_mbps))?;
    }
    let are_both_written = |names: &&[&str; 2]| names.iter().all(|name| !at(name).is_null());
    match keys::OTHER_NAMES.iter().find(are_both_written) {
        Some([first, other]) => Err(Problem::at(other, format!("this and {first} say the same thing; keep one"))),
        None => Ok(()),
    }
}

fn check_radio(radio: &Radio, standard: Standard) -> Result<(), Problem> {
    let (phy, name) = (standard.phy(), standard.name());
    let band = Band::of(radio.frequency_ghz).filter(|band| phy.bands.contains(band));
    let (mut owner, mut widest_mhz) = (name.to_string(), u32::MAX);
    if standard != Standard::ConpaPaper {
        let Some(band) = band else {
            let bands = phy.bands.iter().map(|band| band.ghz());
            return check_among("radio.frequency_ghz", radio.frequency_ghz, &format!("in GHz, {name}"), bands);
        };
        (owner, widest_mhz) = (format!("at {} GHz, {name}", band.ghz()), band.widest_mhz());
    }
    let widths = phy.widths.iter().map(|width| width.0).filter(|&mhz| mhz <= widest_mhz);
    check_among("radio.bandwidth_mhz", radio.bandwidth_mhz.into(), &owner, widths.map(f64::from))?;
    check_among("radio.spatial_streams", radio.spatial_streams.into(), name, (1..=phy.most_streams).map(f64::from))?;
    check_among("radio.guard_interval_us", radio.guard_interval.us(), name, phy.guard_intervals_us.iter().copied())?;
    check_among("radio.packet_padding_us", radio.packet_padding.us(), name, phy.packet_paddings_us.iter().copied())?;
    if let Some(mbps) = radio.control_rate_mbps {
        let rates = phy.of_control().modes.iter().map(|mode| mode.reference_mbps);
        check_among("radio.control_rate_mbps", mbps, &format!("for control frames, {name}"), rates)?;
    }
    let Some(mcs) = radio.mcs else { return Ok(()) };
    check_among("radio.mcs", mcs.into(), name, (0..phy.modes.len()).map(|mcs| mcs as f64)).map_err(|mut problem| {
        if standard == Standard::N {
            let (per_stream, streams) = (mcs % 8, mcs / 8 + 1);
            problem.message +=
                &format!(". It counts per stream: HT MCS {mcs} is {per_stream} with {streams} spatial_streams");
        }
        problem
    })
}

/// Gives resolved settings their types, and checks the keys that bound each other.
pub fn checked(
    resolved: &Value,
    standard: Standard,
    has_primary_channels: bool,
    timing: &Timing,
) -> Result<Settings, Problem> {
    let mut settings: Settings = typed(resolved)?;
    settings.radio.has_primary_channel = has_primary_channels;
    check_radio(&settings.radio, standard)?;
    let (mac, conpa, full_power) = (&settings.mac, &settings.conpa, settings.radio.tx_power_dbm);
    let windows = Category::ALL.map(|category| (format!("mac.edca.{category}"), mac.edca(category, timing)));
    let windows = windows.into_iter().map(|(table, edca)| (table, edca.cw_min, edca.cw_max));
    for (table, cw_min, cw_max) in std::iter::once(("mac".into(), mac.cw_min, mac.cw_max)).chain(windows) {
        if cw_max < cw_min {
            let problem = Problem::at(&format!("{table}.cw_max"), format!("{cw_max} is under cw_min"));
            let problem = problem.with_nearest(cw_min.into());
            return Err(
                match (cw_max <= LARGEST_WINDOW_EXPONENT).then(|| 1u32 << cw_max).filter(|&meant| meant > cw_min) {
                    Some(meant) => problem.offering(
                        format!(". Is it an exponent, as in hostapd? {meant} would do"),
                        Remedy::Guess(meant.into()),
                    ),
                    None => problem,
                },
            );
        }
    }
    if settings.mechanism == Mechanism::Conpa && conpa.min_power_dbm > full_power {
        let (least, full) = (conpa.min_power_dbm.0, full_power.0);
        return Err(Problem::at("conpa.min_power_dbm", format!("{} is over radio.tx_power_dbm", number(least)))
            .with_nearest(full));
    }
    if conpa.curve.as_ref().is_some_and(|curve| curve.windows(2).any(|pair| pair[0].0 >= pair[1].0)) {
        let message = "the interference must rise from each pair to the next; sort the pairs";
        return Err(Problem::at("conpa.curve", message));
    }
    Ok(settings)
}

/// Checks what depends on both ends of each link.
pub fn check_links(all: &[Bss], scenario: &Value, timing: &Timing) -> Result<(), Problem> {
    all.iter().enumerate().try_for_each(|(index, bss)| {
        check_links_of(bss, timing).map_err(|(node, problem)| where_written(problem, scenario, index, node))
    })
}

/// Moves the problem of a node's key to the innermost table that has the key, since a change further out is overridden.
fn where_written(problem: Problem, scenario: &Value, bss: usize, node: usize) -> Problem {
    let listed: Vec<Step> = vec!["bss".into(), bss.into()];
    let station = node.checked_sub(1).map(|station| [&listed[..], &["stations".into(), station.into()]].concat());
    let firsts =
        keys::LAYOUTS.into_iter().filter(|&layout| scenario[layout]["first"]["count"].as_u64() > Some(bss as u64));
    let role = if node == 0 { Role::Ap } else { Role::Station };
    let outer =
        [listed].into_iter().chain(firsts.map(|layout| vec![layout.into(), "first".into()])).chain([Vec::new()]);
    let with_role = |table: Vec<Step>| [[&table[..], &[role.key().into()]].concat(), table];
    let mut tables = station.into_iter().chain(outer.flat_map(with_role));
    let table = tables.find(|table| problem.is_written_in(at(scenario, table))).unwrap_or_default();
    table.into_iter().rfold(problem, Problem::within)
}

/// A problem comes with the node that has it: 0 for the AP, and then the stations.
fn check_links_of(bss: &Bss, timing: &Timing) -> Result<(), (usize, Problem)> {
    for (index, station) in bss.stations.iter().enumerate() {
        let [ap, own] = [0, index + 1].map(|node| &bss.node_profile(node).settings);
        for traffic in station.traffic().unwrap_or(&ap.traffic) {
            for direction in traffic.directions() {
                let (node, sender) = if direction == Direction::Uplink { (index + 1, own) } else { (0, ap) };
                check_category(sender, traffic, timing).map_err(|problem| (node, problem))?;
            }
        }
        let width_mhz = ap.radio.bandwidth_mhz.min(own.radio.bandwidth_mhz);
        let streams = ap.radio.spatial_streams.min(own.radio.spatial_streams);
        if let Some(mcs) = own.radio.mcs.filter(|&mcs| !timing.phy.allows(mcs, width_mhz, streams)) {
            let message = format!(
                "802.11ac does not allow MCS {mcs} on {width_mhz} MHz with spatial_streams {streams}, as the link of \
                 {} has",
                bss.node_name(index + 1)
            );
            return Err((index + 1, Problem::at("radio.mcs", message).with_nearest((mcs - 1).into())));
        }
    }
    Ok(())
}

fn check_category(sender: &Settings, traffic: &Traffic, timing: &Timing) -> Result<(), Problem> {
    let category = traffic.category();
    if !sender.mac.qos && category != Category::Be {
        let message =
            format!("a node without QoS cannot send in category {category}; make this true, or drop the category");
        return Err(Problem::at("mac.qos", message));
    }
    let aifs = sender.mac.edca(category, timing).aifs;
    if aifs < NOTICE {
        let (aifs_us, notice_us) = (number(aifs.us()), NOTICE.us());
        let message = format!(
            "this makes an AIFS of {aifs_us} µs, under the {notice_us} µs that it takes to notice a signal; raise it, or \
             timing.aifs_us"
        );
        let spare_slots = ((timing.aifs - NOTICE).ns() / timing.slot.ns()).floor();
        return Err(
            Problem::at(&format!("mac.edca.{category}.aifsn"), message).with_nearest(AIFSN_OF_TIMING - spare_slots)
        );
    }
    Ok(())
}
