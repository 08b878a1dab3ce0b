//! A value that was written under one name, as it must be written under another.

use serde_json::Value;

use super::keys::number;
use crate::base::units::Db;

/// The endings of names that measure one thing, each with its size.
const UNITS: [&[(&str, f64)]; 5] = [
    &[("ns", 1e-9), ("us", 1e-6), ("ms", 1e-3), ("s", 1.0)],
    &[("hz", 1.0), ("khz", 1e3), ("mhz", 1e6), ("ghz", 1e9)],
    &[("bps", 1.0), ("kbps", 1e3), ("mbps", 1e6), ("gbps", 1e9)],
    &[("bits", 1.0), ("bytes", 8.0)],
    &[("mm", 1e-3), ("cm", 1e-2), ("m", 1.0), ("km", 1e3)],
];
const NEGATIONS: [&str; 4] = ["no", "disable", "disabled", "without"];

/// A product without its rounding, which twelve digits hide.
pub(super) fn rounded(product: f64) -> Option<Value> {
    format!("{product:.11e}").parse().ok().filter(|found: &f64| found.is_finite()).map(number)
}

/// What the value of the key `written` is for the key `meant`, if their units or their senses differ.
pub(super) fn converted(value: &Value, written: &str, meant: &str) -> Option<Value> {
    let written = written.to_lowercase();
    if let Some(flag) = value.as_bool() {
        return written.split(['_', '-']).any(|word| NEGATIONS.contains(&word)).then(|| (!flag).into());
    }
    let (from, to) = (written.rsplit(['_', '-']).next()?, meant.rsplit('_').next()?);
    if (from, to) == ("mw", "dbm") {
        return rounded((Db::from_ratio(value.as_f64()?).0 * 100.0).round() / 100.0);
    }
    let factor = UNITS.iter().find_map(|units| {
        let size = |ending: &str| units.iter().find(|unit| unit.0 == ending).map(|unit| unit.1);
        Some(size(from)? / size(to)?)
    });
    rounded(value.as_f64()? * factor.filter(|_| from != to)?)
}

/// Whether two names differ only in a unit that can be converted.
pub(super) fn is_in_other_unit(written: &str, meant: &str) -> bool {
    let stems = [written, meant].map(|name| name.rsplit_once('_').map(|(stem, _)| stem));
    stems[0] == stems[1] && converted(&1.into(), written, meant).is_some()
}
