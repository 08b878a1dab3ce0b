//! The keys of `traffic`.

use super::shared::{HAS_LOAD, WITH_FRAMES};
use crate::base::limits;
use crate::scenario::input::Condition::{self, Either, Is};
use crate::scenario::input::Key;
use crate::scenario::input::Kind::{self, Choice, List, Number, PositionOrName, Table, TableOrList, Text, Whole};

const ARRIVALS: &[&str] = &["poisson", "periodic", "video", "voip", "gaming", "trace"];
/// The arrivals that have a load without `load_mbps`.
pub const WITH_OWN_LOAD: &[&str] = ARRIVALS.split_at(3).1;
pub(super) const HAS_QUEUE: Condition = Either(&[HAS_LOAD, Is("traffic.arrivals", WITH_OWN_LOAD)]);

const INSTANT_S: Kind = Number(0.0, limits::DURATION_S);
const COLUMN: Kind = PositionOrName(limits::TRACE_COLUMNS as u64);
const COLUMNS: &[Key] = &[
    Key::optional("time_s", COLUMN, "The column of times, if they are in seconds"),
    Key::optional("time_ms", COLUMN, "The column of times, if they are in ms"),
    Key::optional("time_us", COLUMN, "The column of times, if they are in µs"),
    Key::optional("time_ns", COLUMN, "The column of times, if they are in ns"),
    Key::optional("gap_s", COLUMN, "The column of gaps between the rows, if they are in seconds"),
    Key::optional("gap_ms", COLUMN, "The column of gaps between the rows, if they are in ms"),
    Key::optional("gap_us", COLUMN, "The column of gaps between the rows, if they are in µs"),
    Key::optional("gap_ns", COLUMN, "The column of gaps between the rows, if they are in ns"),
    Key::optional("bytes", COLUMN, "The column of sizes, if they are in bytes"),
    Key::optional("bits", COLUMN, "The column of sizes, if they are in bits"),
    Key::optional("decimal_mark", Choice(&["point", "comma"]), "The decimal mark. Default: the one that fits all rows"),
];
/// The keys of `columns` that give a trace's times, and those that give its sizes. It takes one of each at most.
pub const TIME_COLUMNS: &[&str] = &["time_s", "time_ms", "time_us", "time_ns", "gap_s", "gap_ms", "gap_us", "gap_ns"];
pub const SIZE_COLUMNS: &[&str] = &["bytes", "bits"];

pub const TRAFFIC: &[Key] = &[
    Key::new(
        "direction",
        Choice(&["downlink", "uplink", "both"]),
        "\"downlink\"",
        "Whether the traffic goes from the AP, to the AP, or both ways",
    ),
    Key::optional("category", Choice(&["vo", "vi", "be", "bk"]), "The access category. Default: be"),
    Key::optional(
        "payload_bytes",
        Whole(1, 1_250_000),
        "The payload of one packet. Video frames are cut to this size. Default: the sender's mac.payload_bits",
    ),
    Key::new(
        "alpha",
        Number(0.0, 1.0),
        "1",
        "The chance that there is data to send when a backoff ends. 1 is saturated",
    ),
    Key::optional("load_mbps", Number(0.0, 1e6), "The offered load in each direction, in place of alpha")
        .usually(0.0, 30_000.0),
    Key::new(
        "arrivals",
        Choice(ARRIVALS),
        "\"poisson\"",
        "How packets arrive. poisson, periodic and video need load_mbps",
    )
    .read_if(&[WITH_FRAMES]),
    Key::new("fps", Number(1.0, 1000.0), "60", "The video frames in a second: of video arrivals, or of a trace that has only sizes, where there is no default")
        .read_if(&[WITH_FRAMES]),
    Key::optional(
        "file",
        Text,
        "With trace arrivals: a CSV file of time_s and bytes, found from the scenario's folder",
    )
    .read_if(&[WITH_FRAMES]),
    Key::optional(
        "columns",
        Table(COLUMNS),
        "With trace arrivals: the columns that the file's header does not name, each by its name or its position from 1",
    )
    .read_if(&[WITH_FRAMES]),
    Key::new("queue_packets", Whole(1, 10_000_000), "10000", "With a load: the most packets that the queue holds")
        .instead_of_off("a queue always has a limit; for the default, which is long, remove it")
        .read_if(&[WITH_FRAMES]),
    Key::optional(
        "deadline_ms",
        Number(0.001, 1e9),
        "With a load: a packet whose delay is longer than this misses its deadline",
    )
    .instead_of_off("for no deadline, remove it")
    .read_if(&[WITH_FRAMES])
    .usually(0.1, 1e9),
    Key::optional("start_s", INSTANT_S, "When the traffic starts, counted from the start of the warm-up. Default: 0"),
    Key::optional("stop_s", INSTANT_S, "When the traffic stops. Packets that have arrived are still sent. Default: never")
        .instead_of_off("for traffic that never stops, remove it"),
];

/// A station has at most one flow for each direction and category.
pub const TRAFFIC_TABLES: Kind = TableOrList(&Table(TRAFFIC), &List(&Table(TRAFFIC), 0, 8, "a list of up to 8 tables"));

/// The keys of `traffic` that go with a load, and not with `alpha`.
pub const QUEUE_KEYS: [&str; 7] = ["load_mbps", "arrivals", "fps", "file", "columns", "queue_packets", "deadline_ms"];

/// The keys of `traffic` that some arrivals rule out, each with the arrivals that read it.
pub const KEYS_OF_ARRIVALS: [(&str, &[&str]); 5] = [
    ("load_mbps", &["poisson", "periodic", "video"]),
    ("payload_bytes", &["poisson", "periodic", "video", "trace"]),
    ("fps", &["video", "trace"]),
    ("file", &["trace"]),
    ("columns", &["trace"]),
];

/// Whether a key of `traffic` cannot stand beside these arrivals.
pub fn is_ruled_out(key: &str, arrivals: &str) -> bool {
    KEYS_OF_ARRIVALS.iter().any(|(name, readers)| *name == key && !readers.contains(&arrivals))
}
