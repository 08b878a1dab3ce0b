//! The keys of the layouts, and those by which a BSS or a station departs from the scenario.

use super::mac::MAC;
use super::mechanisms::{CONPA, SR};
use super::radio::{BSS_RADIO, STATION_RADIO};
use super::shared::{BSS_COUNT, CHANNEL_NUMBER, LOSS_BY_DISTANCE, LOSS_DB, MECHANISM, POSITION, STATIONS};
use super::traffic::TRAFFIC_TABLES;
use crate::base::limits;
use crate::scenario::input::Key;
use crate::scenario::input::Kind::{self, Choice, List, Name, Number, Table, TableOrList, Whole};

/// A table of the given keys and of those by which a BSS departs from the scenario.
macro_rules! with_overrides {
    ($($key:expr),* $(,)?) => {
        &[
            $($key,)*
            Key::optional("channel", Whole(0, 1_000_000), "BSSs on different channels never interact. Default: 0"),
            Key::optional("primary_channel", CHANNEL_NUMBER, "802.11's number of its primary, in place of channel"),
            Key::optional("mechanism", MECHANISM, "The mechanism of this BSS, in place of the scenario's"),
            Key::optional("traffic", TRAFFIC_TABLES, "This BSS's traffic, which inherits no key of the scenario's"),
            Key::optional("radio", Table(BSS_RADIO), "The radio keys in which this BSS differs from the scenario"),
            Key::optional("mac", Table(MAC), "The mac keys in which this BSS differs from the scenario"),
            Key::optional("conpa", Table(CONPA), "The conpa keys in which this BSS differs from the scenario"),
            Key::optional("sr", Table(SR), "The sr keys in which this BSS differs from the scenario"),
            Key::optional("every_ap", Table(OF_ROLE), "The settings of this BSS's AP, and not of its stations"),
            Key::optional("every_station", Table(OF_ROLE), "The settings of this BSS's stations, and not of its AP"),
        ]
    };
}

/// The keys of `every_ap` and of `every_station`.
pub const OF_ROLE: &[Key] = &[
    Key::optional("mechanism", MECHANISM, "The mechanism of these nodes"),
    Key::optional("radio", Table(STATION_RADIO), "The radio keys in which these nodes differ"),
    Key::optional("mac", Table(MAC), "The mac keys in which these nodes differ"),
    Key::optional("conpa", Table(CONPA), "The conpa keys in which these nodes differ"),
    Key::optional("sr", Table(SR), "The sr keys in which these nodes differ"),
];

const STATION_KEYS: &[Key] = &[
    Key::optional("at", POSITION, "The position of the station"),
    Key::optional("mechanism", MECHANISM, "The mechanism of this station, in place of its BSS's"),
    Key::optional("traffic", TRAFFIC_TABLES, "The traffic of this station, in place of a share of its BSS's traffic"),
    Key::optional("radio", Table(STATION_RADIO), "The radio keys in which this station differs from its BSS"),
    Key::optional("mac", Table(MAC), "The mac keys in which this station differs from its BSS"),
    Key::optional("conpa", Table(CONPA), "The conpa keys in which this station differs from its BSS"),
    Key::optional("sr", Table(SR), "The sr keys in which this station differs from its BSS"),
];
const STATION: Kind = TableOrList(&Table(STATION_KEYS), &POSITION);

pub const BSS: &[Key] = with_overrides![
    Key::optional("name", Name, "The name of the BSS and of its AP. Default: A, B, C, …"),
    Key::optional("ap", POSITION, "The position of the AP"),
    Key::optional(
        "stations",
        List(&STATION, 1, limits::STATIONS_PER_BSS, "a list of one or more positions, such as [[1, 0]]"),
        "The stations: each a position, or a table with `at` and its own settings",
    ),
];

const FIRST: &[Key] = with_overrides![Key::optional(
    "count",
    Whole(0, BSS_COUNT),
    "How many BSSs get these settings, counted floor by floor and row by row"
)];

pub const GRID: &[Key] = &[
    Key::optional("rows", Whole(1, BSS_COUNT), "The number of rows of cubicles"),
    Key::optional("columns", Whole(1, BSS_COUNT), "The number of columns of cubicles"),
    Key::optional("side_m", Number(0.001, 10_000.0), "The side of a cubicle").read_if(&[LOSS_BY_DISTANCE]),
    Key::new("stations_per_bss", Whole(1, STATIONS), "1", "The number of stations placed at random in each cubicle"),
    Key::optional("first", Table(FIRST), "Settings that apply only to the first few BSSs"),
];

pub const CLIQUE: &[Key] = &[
    Key::optional("bss", Whole(1, BSS_COUNT), "The number of BSSs"),
    Key::new("stations_per_bss", Whole(1, STATIONS), "1", "The number of stations in each BSS"),
    Key::optional("first", Table(FIRST), "Settings that apply only to the first few BSSs"),
];

pub const BUILDING: &[Key] = &[
    Key::optional(
        "kind",
        Choice(&["residential", "enterprise"]),
        "Flats of 10 m with one AP, or offices of 20 m with four",
    ),
    Key::optional("floors", Whole(1, BSS_COUNT), "The number of floors. Default: 5 for flats, or 1 for offices"),
    Key::optional("rows", Whole(1, BSS_COUNT), "The number of rows of rooms on a floor. Default: 2"),
    Key::optional("columns", Whole(1, BSS_COUNT), "The number of rooms in a row. Default: 10 flats, or 4 offices"),
    Key::optional(
        "stations_per_bss",
        Whole(1, STATIONS),
        "The number of stations in each BSS. Default: 5 in a flat, or 16 in an office",
    ),
    Key::optional(
        "channels",
        Whole(1, 1000),
        "The number of channels. Default: 3, drawn at random for each flat, or 4 in each office",
    ),
    Key::optional("wall_loss_db", LOSS_DB, "The loss of each wall. Default: 5 between flats, or 7 between offices"),
    Key::new(
        "primaries",
        Choice(&["planned", "random"]),
        "\"planned\"",
        "Whether the BSSs of one block of channels share their primary, or each draws its own",
    ),
    Key::new(
        "association",
        Choice(&["area", "strongest"]),
        "\"area\"",
        "Whether a station joins the AP of its own area, or the strongest AP of its room",
    ),
    Key::optional("first", Table(FIRST), "Settings that apply only to the first few BSSs"),
];

const WALL_END: Kind = List(&Number(-1e7, 1e7), 2, 2, "a point in metres, [x, y]; a wall stands on every floor");

pub const WALL: &[Key] = &[
    Key::optional("from", WALL_END, "One end of the wall"),
    Key::optional("to", WALL_END, "The other end of the wall"),
    Key::new("loss_db", LOSS_DB, "5", "The loss that the wall adds to a signal that crosses it"),
];

/// The keys of which a scenario has one.
pub const LAYOUTS: [&str; 4] = ["bss", "grid", "clique", "building"];
