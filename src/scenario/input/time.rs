//! Times on the command line.

/// Each ending, with its length in seconds as a numerator and a denominator. No ending means seconds.
const UNITS: [(&str, f64, f64); 9] = [
    ("ns", 1.0, 1e9),
    ("us", 1.0, 1e6),
    ("µs", 1.0, 1e6),
    ("μs", 1.0, 1e6),
    ("ms", 1.0, 1e3),
    ("s", 1.0, 1.0),
    ("min", 60.0, 1.0),
    ("h", 3600.0, 1.0),
    ("", 1.0, 1.0),
];

/// Reads `2.5`, `10s`, `500 ms` and the like as seconds, from 0 up.
pub fn parse_seconds(text: &str) -> Option<f64> {
    let text = text.trim().to_lowercase();
    let (count, numerator, denominator) = UNITS
        .iter()
        .find_map(|(unit, numerator, denominator)| Some((text.strip_suffix(unit)?, numerator, denominator)))?;
    // Dividing makes `100ms` the very number that `0.1` is.
    let seconds = count.trim().parse::<f64>().ok()? * numerator / denominator;
    (seconds.is_finite() && seconds >= 0.0).then_some(seconds)
}
