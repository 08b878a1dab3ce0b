//! Komondor's access methods and windows as the keys of `mac`.

use serde_json::{Value, json};

use super::fields;
use super::files::Node;
use super::notes::Notes;
use crate::base::error::{Result, refuse};
use crate::scenario::input::retain;
use crate::scenario::settings::Backoff;

const LARGEST_WINDOW: i64 = 1 << 20;

/// An access category, with Komondor's own parameters.
pub struct Category {
    pub name: &'static str,
    /// The first and the last upper bound of the draw.
    bounds: [u32; 2],
    aifsn: u32,
    /// Komondor's TXOP limit only shortens the one DATA frame.
    longest_data_us: Option<u32>,
}

static CATEGORIES: [Category; 4] = [
    Category { name: "vo", bounds: [8, 16], aifsn: 2, longest_data_us: Some(1504) },
    Category { name: "vi", bounds: [16, 32], aifsn: 3, longest_data_us: Some(3008) },
    Category { name: "be", bounds: [32, 1024], aifsn: 5, longest_data_us: None },
    Category { name: "bk", bounds: [32, 1024], aifsn: 7, longest_data_us: None },
];

/// Komondor's count after a success, under deterministic backoff and ECA alike. No file can change it.
const BASE_SLOTS: u32 = 5;

pub fn mac(ap: Node, notes: &mut Notes) -> Result<Value> {
    let (method, place) = (ap.whole(&fields::ACCESS)?, ap.place(&fields::ACCESS));
    let backoff = match method {
        2 => Backoff::Iyt,
        3 => Backoff::Deterministic,
        5 => Backoff::Eca,
        _ => Backoff::Exponential,
    };
    match method {
        1 => notes.harmless(place, "the AIFS holds after every frame here; after another's, Komondor waits a DIFS"),
        2 => notes.harmless(place, "a collision leaves the token in place here; Komondor gives it to the earlier row"),
        4 => notes.unmodelled(place, "repeated backoff", "DCF"),
        6 => notes.unmodelled(place, "synchronised backoff", "DCF"),
        _ => {}
    }
    let category = category(ap)?;
    let (cw_min, cw_max) = match category {
        Some(Category { bounds: [first, last], .. }) => (i64::from(first + 1), i64::from(last + 1)),
        None => windows(ap, backoff, notes)?,
    };
    let mut mac = json!({
        "cw_min": cw_min, "rts_cts": ap.whole(&fields::RTS_CTS)? == 1,
        "payload_bits": ap.whole(&fields::PACKET_BITS)?, "max_ampdu": ap.whole(&fields::AGGREGATION)?,
    });
    if mac["rts_cts"] == true {
        // No version of Komondor ends the NAV of an unanswered RTS.
        mac["nav_reset"] = false.into();
    }
    if cw_max > cw_min {
        // In Komondor only a success shrinks the window again.
        (mac["cw_max"], mac["retry_limit"]) = (cw_max.into(), "none".into());
    }
    if let Some(category) = category {
        // Komondor adds a slot to every draw, which is why its DIFS is our usual AIFS too.
        mac["edca"] = json!({category.name: {"cw_min": cw_min, "cw_max": cw_max, "aifsn": category.aifsn + 1}});
        retain(&mut mac, |key| key != "cw_min" && key != "cw_max");
        if let Some(longest_us) = category.longest_data_us {
            mac["max_ppdu_us"] = longest_us.into();
        }
    }
    if backoff != Backoff::Exponential {
        mac["backoff"] = backoff.name().into();
    }
    if matches!(backoff, Backoff::Deterministic | Backoff::Eca) {
        mac["base_slots"] = BASE_SLOTS.into();
    }
    Ok(mac)
}

/// `None` unless the AP uses EDCA. Komondor takes -1 for background.
pub fn category(ap: Node) -> Result<Option<&'static Category>> {
    if ap.whole(&fields::ACCESS)? != 1 {
        return Ok(None);
    }
    Ok(Some(&CATEGORIES[usize::try_from(ap.whole(&fields::CATEGORY)?).unwrap_or(3)]))
}

fn windows(ap: Node, backoff: Backoff, notes: &mut Notes) -> Result<(i64, i64)> {
    // The token rule sets its own lower bound.
    let lower = if backoff == Backoff::Iyt { 0 } else { ap.whole(&fields::LOWER_DRAW)? };
    let upper = ap.whole(&fields::WINDOW)? - i64::from(ap.files.dialect.has_window());
    if upper < lower {
        refuse!("{}: the draw would end at {upper}, below its start at {lower}; raise it", ap.place(&fields::WINDOW));
    }
    if lower > 0 {
        let what = "a draw that starts above 0 (this column is not CWmin)";
        notes.unmodelled(ap.place(&fields::LOWER_DRAW), what, "a draw from 0 with the same mean");
    }
    if upper == 0 {
        notes.unmodelled(ap.place(&fields::WINDOW), "a window of one slot", "two slots");
    }
    // Only DCF heeds the column that turns growth on.
    let grows = match backoff {
        Backoff::Exponential => ap.whole(&fields::WINDOW_GROWS)? == 1,
        Backoff::Eca => true,
        Backoff::Deterministic | Backoff::Iyt => false,
    };
    let (doublings, place) = (ap.whole(&fields::DOUBLINGS)? * i64::from(grows), ap.place(&fields::DOUBLINGS));
    let first = (lower + upper + 1).max(2);
    let (mut cw_min, mut cw_max) = (first, first << doublings);
    if doublings > 0 && backoff == Backoff::Eca && ap.whole(&fields::TRAFFIC)? == 99 {
        // A saturated node draws only after a failure, and a few of those take it to the widest window for good.
        notes.harmless(place.clone(), "Komondor's ECA never shrinks its window, so the widest is used from the start");
        cw_max = ((first - 1) << doublings) + 1;
        cw_min = cw_max;
    } else if doublings > 0 && backoff == Backoff::Eca {
        notes.harmless(place.clone(), "a success resets ECA's window here, where Komondor's never shrinks");
    } else if doublings > 0 && !ap.files.dialect.has_window() {
        let text = "the window doubles here, where Komondor doubles its upper bound: 16 grows to 32, not 31";
        notes.harmless(place.clone(), text);
    }
    if cw_max > LARGEST_WINDOW {
        notes.unmodelled(place, &format!("a window over the limit of {LARGEST_WINDOW} slots"), "that limit");
    }
    Ok((cw_min.min(LARGEST_WINDOW), cw_max.min(LARGEST_WINDOW)))
}
