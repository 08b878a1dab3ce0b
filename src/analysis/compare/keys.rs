//! Every key of a case file.

use serde_json::Value;

use crate::base::limits;
use crate::base::warning::WarningCode;
use crate::scenario::input::Kind::{self, Choice, List, Name, Number, Table, Text, Unchecked, Whole, WholeOf};
use crate::scenario::input::{Key, Problem};

const VALUE: Kind = Number(-1e12, 1e12);
const WIDTH: Kind = Number(0.0, 1e12);
const ENGINE: Kind = Choice(crate::scenario::keys::ENGINES);
const STATIONS: Kind = List(&Name, 1, limits::STATIONS_PER_BSS, "a list of stations, such as [\"A.1\"]");

const EXPECTATION: Kind = Table(&[
    Key::optional("bss", Name, "The BSS that the value is of"),
    Key::optional("all", Choice(&["total", "mean"]), "The sum or the mean over the BSSs, or over the flows named"),
    Key::optional("stations", STATIONS, "The value is of these stations' flows"),
    Key::optional("direction", Choice(&["downlink", "uplink"]), "The value is of the flows that go this way"),
    Key::optional("category", Choice(&["vo", "vi", "be", "bk"]), "The value is of the flows in this category"),
    Key::optional("metric", Name, "A metric, as named in the results"),
    Key::optional("value", VALUE, "The reference's figure"),
    Key::optional("ci95", WIDTH, "The half-width of its 95% interval. Default: 0"),
    Key::optional("tolerance", WIDTH, "In the metric's unit"),
    Key::optional("tolerance_pct", WIDTH, "In percent of the value. Two tolerances add up"),
    Key::optional("known_difference", VALUE, "Ours less theirs, where the note explains why they differ"),
    Key::optional("note", Text, "Shown under the table"),
]);

const CODES: Kind = List(&Choice(WarningCode::NAMES), 0, WarningCode::NAMES.len(), "a list of warning codes");

const SCENARIO_MEANING: &str = "A scenario, or the path of one from this file's folder. \
    A case's own replaces the file's whole; `set` changes single keys";

/// A table of the given keys and of those that a case takes from its file unless it has its own.
macro_rules! with_setup {
    ($($key:expr),* $(,)?) => {
        Table(&[
            $($key,)*
            Key::optional("scenario", Kind::Embedded(&crate::scenario::keys::SCENARIO), SCENARIO_MEANING),
            Key::optional("engine", ENGINE, "The chain or a fidelity. Default: protocol"),
            Key::optional("duration_s", Number(1e-3, limits::DURATION_S), "Of each replication. Default: 10"),
            Key::optional("replications", Whole(1, limits::REPLICATIONS as u64), "Default: 8"),
            Key::optional("silence", CODES, "Warnings that do not bear on the expected values, as for --silence"),
        ])
    };
}

const CASE: Kind = with_setup![
    Key::optional("name", Name, "What the table calls the case"),
    Key::optional("set", Unchecked, "Dotted keys of the scenario and their values, as for --set"),
    Key::optional("expect", List(&EXPECTATION, 1, limits::EXPECTATIONS, "a list of one or more values"), "The figures"),
];

pub const CASE_FILE: Kind = with_setup![
    Key::optional("version", WholeOf(&[1]), "The version of the file format"),
    Key::optional("source", Name, "Where the figures come from"),
    Key::optional("description", Text, "A note for readers"),
    Key::optional("cases", List(&CASE, 1, limits::CASES, "a list of one or more cases"), "What to run and expect"),
];

/// Reads a key that a checked table must have. `advice` says what to do if it is missing.
pub(super) fn required<'a, T>(
    table: &'a Value,
    key: &str,
    advice: &str,
    read: impl Fn(&'a Value) -> Option<T>,
) -> Result<T, Problem> {
    read(&table[key]).ok_or_else(|| Problem::new(format!("`{key}` is missing; {advice}")))
}
