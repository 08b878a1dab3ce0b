//! Every key of a study file.

use crate::base::limits;
use crate::scenario::input::Key;
use crate::scenario::input::Kind::{
    self, Choice, Embedded, Flag, List, Name, Number, Table, Text, Unchecked, Whole, WholeOf,
};
use crate::scenario::keys::SCENARIO;

const ENGINE: Kind = Choice(crate::scenario::keys::ENGINES);

const REPORT: &[Key] = &[
    Key::optional("x", Text, "The swept key on the x axis. Default: the numeric one with the most values"),
    Key::optional("y", Unchecked, "The quantities that each get a figure at the top of the page"),
    Key::optional(
        "series",
        Unchecked,
        "The swept keys whose values each get a line. Default: the mechanism, or another key",
    ),
    Key::optional("panels", Unchecked, "The swept keys whose values each get a panel. Default: all others"),
    Key::optional("labels", Unchecked, "What to call a swept key, a quantity, or one value as KEY:VALUE"),
];

pub const KEYS: &[Key] = &[
    Key::optional("$schema", Text, "For editors: where the output of `sim schema study` is"),
    Key::new("version", WholeOf(&[1]), "1", "The version of the file format"),
    Key::optional("sim_version", Text, "In a result folder: the version of sim that began it"),
    Key::optional(
        "set_aside",
        List(&Text, 0, 100, "a list of mechanisms"),
        "In a result folder: those that --mechanism replaced",
    ),
    Key::optional(
        "policies",
        List(&Text, 0, limits::NODES, "a list of names"),
        "In a result folder: those that a program added",
    ),
    Key::optional("name", Name, "Default: the file's name"),
    Key::optional("description", Text, "A note for readers"),
    Key::optional(
        "scenario",
        Embedded(&SCENARIO),
        "A scenario, a path to one from this file, or the name of an example",
    ),
    Key::new(
        "sweep",
        Unchecked,
        "{}",
        "Dotted scenario keys, each with a list or a range of values. The study is their product",
    ),
    Key::new(
        "engines",
        List(&ENGINE, 1, 7, "a list of engines, such as [\"ctmc\", \"protocol\"]"),
        "[\"protocol\"]",
        "What computes each drop",
    ),
    Key::new("drops", Whole(1, limits::STUDY_DROPS), "1", "Random placements, or plain repeats, at each point"),
    Key::new("duration_s", Number(1e-6, limits::DURATION_S), "10", "The simulated seconds that a drop measures"),
    Key::optional("warmup_s", Number(0.0, limits::DURATION_S), "The seconds before them. Default: a tenth as many"),
    Key::new("replications", Whole(1, limits::REPLICATIONS as u64), "1", "Runs of each drop, whose mean makes its row"),
    Key::optional("per_flow", Flag, "Whether to write flows.csv, with a row for each flow. Default: false"),
    Key::new("seed", Whole(0, u64::MAX), "1", "The root of all randomness"),
    Key::new("max_states", Whole(1, limits::STATES as u64), "1000000", "A larger chain is recorded as not computed"),
    Key::optional("report", Table(REPORT), "What goes where in the figures. It has no bearing on the results"),
    Key::optional("traces", Unchecked, "In a result folder: the copy that stands in for each trace"),
];

pub const STUDY: Kind = Table(KEYS);
