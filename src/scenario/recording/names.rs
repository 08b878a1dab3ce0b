//! What the name of a column says of what it holds.

use crate::scenario::input::excerpt;

// A column counts only if every word of its name is below, so that `time to live` and `window size` do not.
const TIME_WORDS: &str = "time times timestamp ts t stamp epoch relative elapsed";
const GAP_WORDS: &str = "gap gaps interval";
const NEXT_WORDS: &str = "next";
const PREVIOUS_WORDS: &str = "delta dt iat inter interarrival previous prev last";
const SIZE_WORDS: &str = "size sizes length len";
const FILLER_WORDS: &str = "frame packet pkt burst message payload data ip udp arrival send tx in of to from since until displayed captured unix utc";
/// The words for each unit of time, and its length in nanoseconds.
const TIME_UNITS: [(&str, f64); 5] = [
    ("min minutes", 60e9),
    ("s sec secs second seconds", 1e9),
    ("ms msec millis milliseconds", 1e6),
    ("us µs μs usec micros microseconds", 1e3),
    ("ns nsec nanos nanoseconds", 1.0),
];
/// The words for each unit of size, and its bytes. `kb` is missing, since people mean any of three things by it.
const SIZE_UNITS: [(&str, f64); 5] =
    [("bytes byte octets b", 1.0), ("bits bit", 0.125), ("kbit kbits", 125.0), ("kilobytes", 1e3), ("kib", 1024.0)];

/// Units of size that are never read, but that rule out bytes and bits.
const OTHER_SIZE_UNITS: &str = "kb kbyte kbytes mb mbit mbits mbyte mbytes mib megabytes";

/// What the column of times holds.
#[derive(Clone, Copy, PartialEq)]
pub enum Clock {
    Instants,
    GapsToNext,
    GapsFromPrevious,
}

#[derive(Clone)]
pub struct Column {
    pub index: usize,
    pub name: String,
    /// The unit in nanoseconds or bytes, if the name gives one.
    pub unit: Option<f64>,
    /// What kind of time the column holds, or `None` if it holds sizes.
    pub clock: Option<Clock>,
}

/// The column that a key of `columns` stands for, or `None` if the column's own name has another unit.
pub fn picked(key: &str, index: usize, name: &str) -> Option<Column> {
    let (mut column, words) = (column(index, key)?, words(name));
    let has = |list: &str| words.iter().any(|word| is_among(word, list));
    let units = if column.clock.is_some() { TIME_UNITS } else { SIZE_UNITS };
    let is_other = |(list, unit): &(&str, f64)| has(list) && column.unit != Some(*unit);
    if words != ["b"] && (units.iter().any(is_other) || (column.clock.is_none() && has(OTHER_SIZE_UNITS))) {
        return None;
    }
    if column.clock == Some(Clock::GapsToNext) && has(PREVIOUS_WORDS) && !has(NEXT_WORDS) {
        column.clock = Some(Clock::GapsFromPrevious);
    }
    column.name = if name.is_empty() { format!("column {}", index + 1) } else { excerpt(name) };
    Some(column)
}

/// Whether a key of `columns` is for times and the name is one for sizes, or the reverse.
pub fn is_other_kind(key: &str, name: &str) -> bool {
    column(0, key).zip(column(0, name)).is_some_and(|(one, other)| one.clock.is_some() != other.clock.is_some())
}

/// A column of Wireshark's packet list, such as `_ws.col.Time` or `_ws.col.cls_time`.
pub fn listed_column(index: usize, name: &str) -> Option<Column> {
    let own = name.strip_prefix("_ws.col.")?;
    Some(Column { name: excerpt(name), ..column(index, own.trim_start_matches("cls_"))? })
}

pub fn column(index: usize, name: &str) -> Option<Column> {
    let words = words(name);
    let has = |list: &str| words.iter().any(|word| is_among(word, list));
    let units = |all: &[(&str, f64)]| Vec::from_iter(all.iter().filter(|unit| has(unit.0)).map(|unit| unit.1));
    let (clock, units, known) = match (&units(&TIME_UNITS)[..], &units(&SIZE_UNITS)[..]) {
        // A `b` alone is more likely the name of a column than a unit.
        ([], of_size) if has(SIZE_WORDS) || (!of_size.is_empty() && words != ["b"]) => {
            (None, of_size.to_vec(), [&[SIZE_WORDS][..], &SIZE_UNITS.map(|unit| unit.0)].concat())
        }
        (of_time, []) => {
            let clock = match () {
                _ if has(NEXT_WORDS) => Clock::GapsToNext,
                _ if has(PREVIOUS_WORDS) => Clock::GapsFromPrevious,
                _ if has(GAP_WORDS) => Clock::GapsToNext,
                _ if has(TIME_WORDS) || !of_time.is_empty() => Clock::Instants,
                _ => return None,
            };
            let roles = [TIME_WORDS, GAP_WORDS, NEXT_WORDS, PREVIOUS_WORDS];
            (Some(clock), of_time.to_vec(), [&roles[..], &TIME_UNITS.map(|unit| unit.0)].concat())
        }
        _ => return None,
    };
    let is_known = |word: &String| known.iter().chain([&FILLER_WORDS]).any(|list| is_among(word, list));
    (units.len() < 2 && words.iter().all(is_known)).then(|| Column {
        index,
        name: excerpt(name),
        unit: units.first().copied(),
        clock,
    })
}

fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

/// The words of `Time (ms)`, `frame.time_epoch` or `burstSizeBytes`, in lower case.
pub fn words(name: &str) -> Vec<String> {
    let name = name.replace("KiB", "Kib").replace("kB", "Kilobytes");
    let before = std::iter::once(' ').chain(name.chars());
    let spaced = name.chars().zip(before).flat_map(|(letter, before)| {
        (letter.is_uppercase() && before.is_lowercase()).then_some(' ').into_iter().chain(letter.to_lowercase())
    });
    let spaced = String::from_iter(spaced);
    spaced.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty()).map(String::from).collect()
}
