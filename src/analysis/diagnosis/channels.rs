//! BSSs whose labels or frequencies seem to say how their channels lie, though only a primary channel does.

use std::collections::BTreeMap;

use crate::base::warning::{Warning, WarningCode};
use crate::scenario::channels::{overlap, primaries_apart};
use crate::scenario::{Bss, Scenario};
use crate::wifi::phy::{Band, CHANNEL_MHZ, Channel, Standard};

pub fn misread(scenario: &Scenario) -> Vec<Warning> {
    let mut by_label = BTreeMap::<u64, Vec<&Bss>>::new();
    for bss in scenario.unplaced_bss().iter().filter(|bss| bss.primary.is_none()) {
        by_label.entry(bss.channel).or_default().push(bss);
    }
    let shared = by_label.values().filter_map(|all| shared_label(all, scenario.standard()));
    shared.chain(overlapping_labels(&by_label, scenario.standard())).collect()
}

fn ghz(bss: &Bss) -> f64 {
    bss.settings().radio.frequency_ghz
}

fn width_mhz(bss: &Bss) -> u32 {
    bss.settings().radio.bandwidth_mhz
}

/// What `primary_channel` asks of these BSSs at 2.4 GHz, where it refuses a partial overlap.
fn limit_at_2_4_ghz<'a>(all: impl Iterator<Item = &'a Bss>, standard: Standard) -> String {
    let widest_mhz = all.filter(|bss| Band::of(ghz(bss)) == Some(Band::Ghz2_4)).map(width_mhz).max();
    let limit =
        |mhz| format!(". At 2.4 GHz a partial overlap is not modelled, so keep to {}", primaries_apart(mhz, standard));
    widest_mhz.map(limit).unwrap_or_default()
}

fn shared_label(all: &[&Bss], standard: Standard) -> Option<Warning> {
    let (first, other) = (all[0], all.iter().find(|bss| ghz(bss) != ghz(all[0]))?);
    let mut rising = all.to_vec();
    rising.sort_by(|a, b| ghz(a).total_cmp(&ghz(b)).then(width_mhz(a).cmp(&width_mhz(b))));
    let lie_apart = rising.windows(2).all(|pair| {
        let gap_mhz = (1e3 * (ghz(pair[1]) - ghz(pair[0]))).round();
        gap_mhz == 0.0 || gap_mhz >= f64::from(width_mhz(pair[0]) + width_mhz(pair[1])) / 2.0
    });
    let fits_band = |bss: &&Bss| Band::of(ghz(bss)).is_some_and(|band| width_mhz(bss) <= band.widest_mhz());
    let fix = if standard == Standard::ConpaPaper && lie_apart {
        "give each frequency its own `channel` to keep them apart".into()
    } else if all.iter().all(fits_band) {
        let limit = limit_at_2_4_ghz(all.iter().copied(), standard);
        format!("give each a `primary_channel`, from which their overlap follows{limit}")
    } else {
        "at their widths they do overlap, so narrow them before you keep them apart".into()
    };
    let message = format!(
        "{} at {} GHz and {} at {} GHz share channel {}, since a frequency only sets the loss; {fix}",
        first.name,
        ghz(first),
        other.name,
        ghz(other),
        first.channel
    );
    Some(Warning::new(WarningCode::SharedChannel, message).about(all.iter().map(|bss| bss.name.as_str())))
}

/// The primary channel and the width that a BSS would have, were its label the number of a channel or of a block.
fn as_numbered(bss: &Bss, standard: Standard) -> Option<(Channel, u32)> {
    let in_band = |band: Band| {
        let (all, number) = (band.channels(standard), u32::try_from(bss.channel).ok()?);
        let primary = all.iter().find(|channel| channel.number == number).copied();
        let primary = primary.or_else(|| band.primary_around(number, width_mhz(bss)))?;
        Some((primary, primary.widest_mhz(width_mhz(bss))))
    };
    // Nobody counts labels from 36, so those are channels at 5 GHz even where the frequency says otherwise.
    in_band(Band::of(ghz(bss))?).or_else(|| in_band(Band::Ghz5).filter(|_| standard.phy().bands.contains(&Band::Ghz5)))
}

fn overlapping_labels(by_label: &BTreeMap<u64, Vec<&Bss>>, standard: Standard) -> Option<Warning> {
    // Labels that count from 0, as a building's do, are no numbers of channels.
    if standard == Standard::ConpaPaper || by_label.keys().copied().eq(0..by_label.len() as u64) {
        return None;
    }
    // BSSs are many, but the channels that they can have are few.
    let mut users = BTreeMap::<(u64, (Channel, u32)), Vec<&Bss>>::new();
    for &bss in by_label.values().flatten() {
        as_numbered(bss, standard).into_iter().for_each(|used| users.entry((bss.channel, used)).or_default().push(bss));
    }
    let rival = |&(label, used): &(u64, (Channel, u32))| {
        users.iter().find(|((other_label, other), _)| *other_label != label && overlap(used, *other, standard))
    };
    let (own, (other, others)) = users.iter().find_map(|own| Some((own, rival(own.0)?)))?;
    let ((label, (primary, own_mhz)), (other_label, (other_primary, other_mhz))) = (*own.0, *other);
    let concerned = Vec::from_iter(users.iter().filter(|(key, _)| rival(key).is_some()).flat_map(|(_, all)| all));
    let widths = if own_mhz == other_mhz { own_mhz.to_string() } else { format!("{own_mhz} and {other_mhz}") };
    let mut fix = "write `primary_channel` in place of `channel`".to_string();
    if [label, other_label] != [primary, other_primary].map(|channel| u64::from(channel.number)) {
        fix += &format!(
            ", with numbers of {CHANNEL_MHZ} MHz channels such as {} and {}",
            primary.number, other_primary.number
        );
    }
    if Band::of(ghz(own.1[0])) != Some(primary.band) {
        fix += &format!(", and set radio.frequency_ghz to {}", primary.band.ghz());
    } else {
        fix += &limit_at_2_4_ghz(users.values().flatten().copied(), standard);
    }
    let message = format!(
        "channel {label} of {} and channel {other_label} of {} overlap at {widths} MHz, but `channel` is only a label, so \
         here they never interact; {fix}",
        own.1[0].name, others[0].name
    );
    Some(Warning::new(WarningCode::SharedChannel, message).about(concerned.iter().map(|bss| bss.name.as_str())))
}
