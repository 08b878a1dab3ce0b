//! Every key of a scenario file, with its range, its meaning and its default in the paper's model.

mod layout;
mod mac;
mod mechanisms;
mod radio;
mod shared;
mod timing;
mod traffic;

use serde_json::Value;

use layout::{BSS, BUILDING, OF_ROLE};
pub use layout::{CLIQUE, GRID, LAYOUTS, WALL};
pub use mac::MAC;
pub use mechanisms::{CONPA, SR};
pub use radio::{PATH_LOSS, RADIO, keys_of_model};
use shared::{CHANNEL_NUMBER, LOSS_BY_DISTANCE, MECHANISM};
pub use shared::{ENGINE, ENGINES, LEAST_POWER_DBM, SENDS_UPLINK};
pub use timing::TIMING;
use traffic::TRAFFIC_TABLES;
pub use traffic::{KEYS_OF_ARRIVALS, QUEUE_KEYS, SIZE_COLUMNS, TIME_COLUMNS, TRAFFIC, WITH_OWN_LOAD, is_ruled_out};

use crate::base::limits;
use crate::scenario::input::Condition::Is;
use crate::scenario::input::Kind::{self, Choice, List, Name, Table, TableOrList, Text, WholeOf};
use crate::scenario::input::{Key, Problem, Step};
use crate::wifi::phy::Standard;

pub const SCENARIO: Kind = Table(&[
    Key::optional("$schema", Text, "For editors: where the output of `sim schema` is"),
    Key::new("version", WholeOf(&[1]), "1", "The version of the file format"),
    Key::optional("name", Name, "The name shown in the results. Default: the file's name"),
    Key::optional("description", Text, "A note for readers"),
    Key::new("standard", Choice(Standard::NAMES), "\"conpa-paper\"", "The standard whose PHY and defaults apply"),
    Key::new(
        "mechanism",
        MECHANISM,
        "\"dcf\"",
        "The channel access mechanism. `polite` is this project's own, not the paper's",
    ),
    Key::optional("radio", Table(RADIO), "Powers, thresholds, rates and losses"),
    Key::optional("mac", Table(MAC), "Backoff and aggregation"),
    Key::optional("timing", Table(TIMING), "Durations, shared by all BSSs"),
    Key::optional("conpa", Table(CONPA), "The settings of nodes that use ConPA")
        .read_if(&[Is("mechanism", &["conpa"])]),
    Key::optional("sr", Table(SR), "The settings of nodes that use 802.11ax spatial reuse")
        .read_if(&[Is("mechanism", &["sr"])]),
    Key::optional("every_ap", Table(OF_ROLE), "The settings of all APs, in place of the sections beside it"),
    Key::optional("every_station", Table(OF_ROLE), "The settings of all stations, in place of the sections beside it"),
    Key::optional("traffic", TRAFFIC_TABLES, "What each BSS has to send"),
    Key::optional("primary_channel", CHANNEL_NUMBER, "The primary channel of every BSS that does not give its own"),
    Key::optional("bss", List(&Table(BSS), 1, limits::BSS, "a list of one or more BSSs"), "The layout, BSS by BSS"),
    Key::optional("grid", Table(GRID), "The layout as square cubicles with stations drawn from the seed"),
    Key::optional("clique", Table(CLIQUE), "The layout as nodes that all hear each other equally"),
    Key::optional("building", Table(BUILDING), "The layout as flats or offices, with walls and a channel plan"),
    Key::optional(
        "walls",
        List(&Table(WALL), 0, limits::WALLS, "a list of walls"),
        "Walls, each of which adds its loss to a signal that crosses it",
    )
    .read_if(&[LOSS_BY_DISTANCE]),
    Key::optional("resolved", Table(RESOLVED), "Marks the scenario of a result, which has every default written out"),
]);

const RESOLVED: &[Key] = &[
    Key::optional("standard", Choice(Standard::NAMES), "The standard whose defaults are written out"),
    Key::optional(
        "pinned",
        List(&Text, 0, limits::FILE_KEYS, "a list of dotted keys"),
        "The keys that were written, though other keys would give them the same value",
    ),
    Key::optional("planned_mhz", Kind::Whole(20, 320), "The width for which a building's channels were planned"),
];

/// Pairs of keys that say one thing. A resolved scenario has the first.
pub const OTHER_NAMES: [[&str; 2]; 2] = [["radio.mcs", "radio.rate_mbps"], ["mac.txop_limit_us", "mac.max_ppdu_us"]];

/// The key of a dotted name that goes through tables alone.
pub fn find(name: &str) -> Option<&'static Key> {
    let inner = |kind: &'static Kind, word: &str| match kind {
        Table(keys) | TableOrList(Table(keys), _) => keys.iter().find(|key| key.name == word),
        _ => None,
    };
    let mut words = name.split('.');
    let first = inner(&SCENARIO, words.next()?)?;
    words.try_fold(first, |key, word| inner(&key.kind, word))
}

/// What people write into a scenario though it belongs to the run, each with its flag and its key in a study.
const OF_THE_RUN: [(&[&str], &str, &str); 6] = [
    (&["duration_s", "duration"], "--duration", "duration_s"),
    (&["warmup_s", "warmup"], "--warmup", "warmup_s"),
    (&["replications"], "--replications", "replications"),
    (&["seed"], "--seed", "seed"),
    (&["fidelity", "engine", "engines"], "--fidelity", "engines"),
    (&["max_states"], "--max-states", "max_states"),
];

/// Checks each key of a scenario on its own, and gives it in its one spelling.
pub fn check(scenario: &Value) -> Result<Value, Problem> {
    SCENARIO.check(scenario).map_err(|mut problem| {
        if let Some(Step::Key(name)) = problem.path.last()
            && let Some((_, flag, key)) = OF_THE_RUN.iter().find(|(names, ..)| names.contains(&name.as_str()))
        {
            problem.message =
                format!("unknown key in a scenario; give {flag} on the command line, or `{key}` at the top of a study");
        }
        problem
    })
}
