//! Written keys that nothing reads, and values that are more likely a slip than a wish.

use std::collections::HashMap;

use indexmap::IndexMap;

use super::cap::capped;
use super::hostapd;
use crate::base::warning::{Warning, WarningCode};
use crate::scenario::input::number;
use crate::scenario::{Usage, Written};
use crate::wifi::phy::Standard;

/// Packet sizes in bytes that are also whole bytes when read as bits.
const COMMON_BYTES: [u64; 7] = [1000, 1024, 1200, 1400, 1472, 2304, 9000];
const LARGEST_MPDU_BYTES: u64 = 11_454;

/// How each written key is used, in one scenario or over the points of a sweep.
#[derive(Default)]
pub struct UnusedKeys(IndexMap<String, (Usage, Option<String>)>);

impl UnusedKeys {
    pub(super) fn among(written: Vec<Written>) -> UnusedKeys {
        UnusedKeys(written.into_iter().map(|key| (key.place, (key.usage, key.bss))).collect())
    }

    /// Joins the findings of two points of a sweep. A key is in use if either reads it.
    pub fn and(mut self, other: UnusedKeys) -> UnusedKeys {
        for (place, theirs) in other.0 {
            let ours = self.0.entry(place).or_insert_with(|| theirs.clone());
            *ours = theirs.max(ours.clone());
        }
        self
    }

    pub fn warnings(&self) -> Vec<Warning> {
        let warning = |(place, (usage, bss)): (&String, &(Usage, Option<String>))| {
            let cause = match usage {
                Usage::Unread(condition) => format!("it is read only where {condition}"),
                Usage::Overridden => "every BSS or station that it could apply to has its own".into(),
                Usage::Read | Usage::AtDefault => return None,
            };
            Some(Warning::new(WarningCode::UnusedKey, format!("{place} has no effect: {cause}")).about(bss.as_deref()))
        };
        capped(self.0.iter().filter_map(warning).collect())
    }
}

pub fn slips(written: &[Written], standard: Standard) -> Vec<Warning> {
    let values = HashMap::<&str, &Written>::from_iter(written.iter().map(|key| (key.place.as_str(), key)));
    let as_exponent = |key: &Written| {
        let (_, other) =
            [("cw_min", "cw_max"), ("cw_max", "cw_min")].into_iter().find(|ends| ends.0 == key.key.name)?;
        let other = values.get(format!("{}{other}", key.place.strip_suffix(key.key.name)?).as_str());
        hostapd::window_as_exponent(key, other.and_then(|other| other.value.as_u64()), standard)
    };
    let found = |key: &Written| {
        let of_hostapd = hostapd::txop_in_units(key).or_else(|| as_exponent(key));
        let (code, fault) = (of_hostapd.map(|fault| (WarningCode::WrongUnit, fault)))
            .or_else(|| unusual(key))
            .or_else(|| payload_in_bytes(key))
            .or_else(|| window_minus_one(key))?;
        Some(Warning::new(code, format!("{} is {}, {fault}", key.place, key.value)).about(key.bss.as_deref()))
    };
    written.iter().filter_map(found).collect()
}

/// A value outside its key's usual range, which another sign or unit would put inside.
fn unusual(written: &Written) -> Option<(WarningCode, String)> {
    let (value, (least, most)) = (written.value.as_f64()?, written.key.usual?);
    let is_usual = |value: &f64| (least..=most).contains(value);
    // No sign or unit changes a zero.
    if is_usual(&value) || value == 0.0 {
        return None;
    }
    if is_usual(&-value) {
        return Some((WarningCode::LostSign, format!("which is far from usual; is the sign lost from {}?", -value)));
    }
    let (unit, others): (_, &[(&str, f64)]) = match written.name.rsplit('_').next()? {
        "us" => ("microseconds", &[("milliseconds", 1e3), ("seconds", 1e6), ("nanoseconds", 1e-3)]),
        "ms" => ("milliseconds", &[("seconds", 1e3), ("microseconds", 1e-3)]),
        "mbps" => ("Mb/s", &[("kb/s", 1e-3)]),
        _ => return None,
    };
    let (other, factor) = others.iter().find(|(_, factor)| is_usual(&(value * factor)))?;
    // Rounding hides the noise of the product in its last digits.
    let meant = number((value * factor * 1e6).round() / 1e6);
    Some((WarningCode::WrongUnit, format!("which looks like {other}; the key is in {unit}, so that would be {meant}")))
}

fn payload_in_bytes(written: &Written) -> Option<(WarningCode, String)> {
    let size = written.value.as_u64().filter(|_| written.name == "mac.payload_bits")?;
    (COMMON_BYTES.contains(&size) || (size % 8 != 0 && size <= LARGEST_MPDU_BYTES))
        .then(|| (WarningCode::WrongUnit, format!("which looks like bytes; {size} bytes are {} bits", 8 * size)))
}

fn window_minus_one(written: &Written) -> Option<(WarningCode, String)> {
    let window = written.value.as_u64().filter(|_| matches!(written.key.name, "cw_min" | "cw_max"))?;
    let (top, meant) = (window - 1, window + 1);
    let fault = format!("so counters run from 0 to {top}; the standard's CW of {window} is a window of {meant} here");
    meant.is_power_of_two().then_some((WarningCode::WindowMinusOne, fault))
}
