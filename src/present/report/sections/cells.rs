//! Numbers as the text of a table's cells.

use crate::analysis::stats::Estimate;

pub const MISSING: &str = "–";

/// A mean with its interval, such as `12.3 ± 0.4`.
pub fn estimate_text(estimate: Option<Estimate>, decimals: usize) -> String {
    match estimate {
        Some(Estimate { mean, ci95: Some(ci95) }) => format!("{mean:.decimals$} ± {ci95:.decimals$}"),
        Some(Estimate { mean, .. }) => format!("{mean:.decimals$}"),
        None => MISSING.into(),
    }
}

/// Like [`estimate_text`], for a share from 0 to `whole`. An interval that would pass an end is cut there.
pub fn share_text(estimate: Option<Estimate>, whole: f64, decimals: usize) -> String {
    match estimate {
        Some(Estimate { mean, ci95: Some(ci95) }) if mean - ci95 < 0.0 || mean + ci95 > whole => {
            range_text(mean, [(mean - ci95).max(0.0), (mean + ci95).min(whole)], decimals)
        }
        _ => estimate_text(estimate, decimals),
    }
}

/// A value with the ends of its interval, such as `99.0 (97.5 to 100.0)`.
pub fn range_text(value: f64, [low, high]: [f64; 2], decimals: usize) -> String {
    format!("{value:.decimals$} ({low:.decimals$} to {high:.decimals$})")
}

/// A number, or `∞` for a delay that has no end.
pub fn delay_text(value: f64, decimals: usize) -> String {
    if value.is_finite() { format!("{value:.decimals$}") } else { "∞".into() }
}
