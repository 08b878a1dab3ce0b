//! The keys of `conpa` and of `sr`.

use super::shared::{AT_PROTOCOL, BELOW_FRAMES, BELOW_PROTOCOL, ENGINE, POWER_DBM, WITH_FRAMES};
use crate::base::limits;
use crate::scenario::input::Condition::{Absent, Is};
use crate::scenario::input::Key;
use crate::scenario::input::Kind::{self, Choice, Flag, List, Number, Tuple, Whole, WordOr};

const CURVE_POINT: Kind = Tuple(&[Number(-300.0, 100.0), Number(-100.0, 100.0)], "[interference dBm, power dBm]");

pub const CONPA: &[Key] = &[
    Key::new("c_db", Number(-200.0, 100.0), "-65", "The transmit power is c_db minus the interference in dBm")
        .read_if(&[Absent("conpa.curve")])
        .usually(-200.0, -10.0),
    Key::new("min_power_dbm", POWER_DBM, "1", "The lowest transmit power"),
    Key::new(
        "sensing",
        Choice(&["receivers", "transmitters"]),
        "\"receivers\"",
        "Below protocol fidelity: whether other BSSs are sensed from their receivers or their senders",
    )
    .read_if(&[Is(ENGINE, BELOW_PROTOCOL)]),
    Key::new(
        "history_length",
        Whole(1, limits::HISTORY_RECORDS),
        "8",
        "How many records of the interference are averaged",
    )
    .read_if(&[AT_PROTOCOL]),
    Key::new("history_max_age_us", Number(0.0, 1e12), "11000", "Records older than this are left out")
        .read_if(&[AT_PROTOCOL])
        .usually(50.0, 1e12),
    Key::optional(
        "curve",
        List(&CURVE_POINT, 1, limits::CURVE_POINTS, "a list of [interference dBm, power dBm] pairs"),
        "A piecewise-linear mapping from interference to transmit power, in place of c_db",
    ),
];

pub const SR: &[Key] = &[
    Key::new("obss_pd_dbm", WordOr("adaptive", &Number(-82.0, -62.0)), "\"adaptive\"", "The OBSS/PD threshold")
        .instead_of_off("to do without spatial reuse, remove it and set mechanism to dcf"),
    Key::new("reference_power_dbm", POWER_DBM, "21", "The power of an SR TXOP at a threshold of -82 dBm"),
    Key::new("limit_txop", Flag, "true", "Whether an SR TXOP must end with the TXOP that it ignores")
        .read_if(&[WITH_FRAMES]),
    Key::new(
        "departure",
        Choice(&["shared", "own"]),
        "\"shared\"",
        "Below frames fidelity: whether an SR TXOP ends with the TXOPs that it ignores, or in its own time",
    )
    .read_if(&[Is(ENGINE, BELOW_FRAMES)]),
    Key::new(
        "power_cap",
        Choice(&["overlap", "next-txop"]),
        "\"overlap\"",
        "Whether the power is capped only in a TXOP that starts over an ignored one, or in the next after any ignored frame",
    )
    .read_if(&[WITH_FRAMES]),
];
