//! EDCA values in the units of hostapd and of a beacon: windows as exponents, and TXOP limits in units of 32 µs.

use std::ops::RangeInclusive;

use crate::scenario::Written;
use crate::wifi::phy::Standard;

const TXOP_UNIT_US: u64 = 32;
/// So few microseconds hold no second exchange, and so many milliseconds are no TXOP limit. A smaller number is read
/// as hostapd's burst, which is in milliseconds.
const TXOP_UNITS: RangeInclusive<u64> = 16..=256;
/// The standards' limits for voice and video, in those units.
const STANDARD_TXOP_UNITS: [u64; 6] = [47, 65, 94, 102, 128, 188];
/// An exponent has four bits.
const LARGEST_EXPONENT: u64 = 15;
/// No first window is as wide as 256.
const LARGEST_FIRST_EXPONENT: u64 = 7;

pub fn txop_in_units(written: &Written) -> Option<String> {
    let units =
        written.value.as_u64().filter(|units| written.key.name == "txop_limit_us" && TXOP_UNITS.contains(units))?;
    // Outside a category the key bounds one frame, which may well be that short.
    let is_short_frame =
        !written.name.contains("edca.") && written.key.usual.is_some_and(|usual| units as f64 >= usual.0);
    (!is_short_frame || STANDARD_TXOP_UNITS.contains(&units)).then(|| {
        let meant_us = units * TXOP_UNIT_US;
        format!("which looks like hostapd's units of 32 µs; the key is in microseconds, so that would be {meant_us}")
    })
}

/// `other` is the window at the other end of the range, if the same table has it.
pub fn window_as_exponent(written: &Written, other: Option<u64>, standard: Standard) -> Option<String> {
    let (value, is_first) = (written.value.as_u64()?, written.key.name == "cw_min");
    let (is_window, is_cw) = (u64::is_power_of_two, |value: u64| (value + 1).is_power_of_two());
    let is_exponent = match other.map(|other| [value.min(other), value.max(other)]) {
        // Real windows are both powers of two, or in the standard's way both one less.
        Some(pair @ [least, most]) => {
            let are_small = least <= LARGEST_FIRST_EXPONENT && most <= LARGEST_EXPONENT;
            are_small && least < most && !pair.into_iter().all(is_window) && !pair.into_iter().all(is_cw)
        }
        None => {
            let is_small = value <= if is_first { LARGEST_FIRST_EXPONENT } else { LARGEST_EXPONENT };
            let is_of_default = [("vo", 2), ("vi", 3), ("be", 4), ("bk", 4)].iter().any(|(category, exponent)| {
                value == *exponent && written.name.ends_with(&format!("{category}.cw_min"))
            });
            standard != Standard::ConpaPaper && (is_of_default || (is_small && !is_window(value) && !is_cw(value)))
        }
    };
    is_exponent.then(|| {
        format!("which looks like hostapd's exponent; the key is the window itself, so that would be {}", 1 << value)
    })
}
