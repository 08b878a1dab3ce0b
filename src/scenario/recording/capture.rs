//! What the other columns of a packet capture tell of how it was exported.

use super::header::Header;
use super::names::words;
use crate::scenario::input::excerpt;

const SENDER_NAMES: [&str; 8] =
    ["source", "src", "ip src", "ipv6 src", "eth src", "wlan sa", "ws col source", "ws col def src"];

fn index_of(header: &Header, names: &[&str]) -> Option<usize> {
    header.names.iter().position(|name| names.contains(&words(name).join(" ").as_str()))
}

pub fn two_senders(text: &str, header: &Header) -> Option<[String; 2]> {
    // Names that are fewer than the values may stand above any of them.
    let is_aligned = !header.is_by_position || header.cells(text, header.names.len()).next() == Some("");
    let column = index_of(header, &SENDER_NAMES).filter(|_| is_aligned)?;
    let mut named = header.cells(text, column).filter(|sender| !sender.is_empty());
    let first = named.next()?;
    Some([first, named.find(|&other| other != first)?].map(excerpt))
}

/// tshark's `frame.time_delta` counts from the frame before in the capture, even if a filter hid that one. Only the
/// frames' numbers can show that none is hidden.
pub fn may_skip_frames(text: &str, header: &Header) -> bool {
    let is_whole = |column: usize| {
        let numbers = || header.cells(text, column).map(|cell| cell.parse::<u32>().ok().map(u64::from));
        numbers().zip(numbers().skip(1)).all(|(before, number)| number.is_some() && number == before.map(|n| n + 1))
    };
    header.time.as_ref().is_some_and(|time| words(&time.name) == ["frame", "time", "delta"])
        && !index_of(header, &["frame number"]).is_some_and(is_whole)
}
