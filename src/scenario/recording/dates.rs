//! Times of day, with or without their dates.

use super::cells::number;

const MONTHS: [&str; 12] = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

pub struct Moment<'a> {
    /// Without a date the day is 0.
    pub day: i64,
    pub seconds: f64,
    /// The name or the offset of the time zone, which is empty for none and for `Z`.
    pub zone: &'a str,
}

/// Reads `14:03:07.25`, `2024-05-17 14:03:07.25+02:00`, or tshark's `May 17, 2024 14:03:07.25 CEST`.
pub fn moment(cell: &str, decimal_mark: char) -> Option<Moment<'_>> {
    let (day, time, zone) = match in_words(cell).or_else(|| in_digits(cell)) {
        Some((day, rest)) => {
            let (time, zone) = rest.split_at(rest.find([' ', '+', '-']).unwrap_or(rest.len()));
            (day, time, zone.trim())
        }
        None => (0, cell, ""),
    };
    let is_zone = |zone: &str| {
        let is_half_day =
            ["am", "pm"].iter().any(|half| zone.get(..2).is_some_and(|own| own.eq_ignore_ascii_case(half)));
        !is_half_day && zone.starts_with(|letter: char| letter.is_alphabetic() || "+-".contains(letter))
    };
    let [hours, minutes, seconds] = three_parts(time.trim_end_matches('Z'), ':')?;
    let [hours, minutes] = [hours, minutes].map(|part| part.parse::<u8>().ok().map(f64::from));
    let seconds = number(seconds, decimal_mark).filter(|seconds| (0.0..61.0).contains(seconds))?;
    let seconds = 3600.0 * hours? + 60.0 * minutes.filter(|&minutes| minutes < 60.0)? + seconds;
    (zone.is_empty() || is_zone(zone)).then_some(Moment { day, seconds, zone })
}

/// Whether the comma at this offset is that of a text which starts like `May 17, 2024 14:`.
pub fn is_before_year(text: &str, offset: usize) -> bool {
    let is_time = |(_, rest): (i64, &str)| rest.get(2..3) == Some(":");
    (5..=8).contains(&offset) && !text[..offset].contains(',') && in_words(text.trim_start()).is_some_and(is_time)
}

/// The day of `May 17, 2024`, and what follows it.
fn in_words(cell: &str) -> Option<(i64, &str)> {
    let month = MONTHS.iter().position(|month| cell.starts_with(month))?;
    let (day, rest) = cell[3..].split_once(", ")?;
    let (year, rest) = rest.split_at_checked(4)?;
    let day = day.trim_end_matches('\\').trim();
    Some((day_number(year.parse().ok()?, month as u16 + 1, day.parse().ok()?)?, rest.strip_prefix(' ')?))
}

/// The day of `2024-05-17` or `2024/05/17`, and what follows it.
fn in_digits(cell: &str) -> Option<(i64, &str)> {
    let (date, rest) = cell.split_once([' ', 'T'])?;
    let [year, month, day] = three_parts(date, '-').or_else(|| three_parts(date, '/'))?.map(|part| part.parse().ok());
    Some((day_number(year?, month?, day?)?, rest))
}

/// The days from a fixed one to a date.
fn day_number(year: u16, month: u16, day: u16) -> Option<i64> {
    let is_date = year > 999 && (1..=12).contains(&month) && (1..=31).contains(&day);
    let [year, month, day] = [year, month, day].map(i64::from);
    // A year that starts in March has its leap day last.
    let (year, month) = if month > 2 { (year, month - 3) } else { (year - 1, month + 9) };
    is_date.then(|| 365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + day)
}

fn three_parts(text: &str, separator: char) -> Option<[&str; 3]> {
    Vec::from_iter(text.splitn(4, separator)).try_into().ok()
}
