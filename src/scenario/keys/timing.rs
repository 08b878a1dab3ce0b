//! The keys of `timing`.

use super::shared::{DEFERS, FRAME_US, GAP_US, SENDS_UPLINK, SIGNAL_US, WITH_FRAMES, WITH_RTS};
use crate::scenario::input::Condition::{Either, Is, IsNot};
use crate::scenario::input::Key;
use crate::scenario::input::Kind::{Choice, Flag, Number, Whole, WordOr};

const NO_RTS: &str = "to do without RTS and CTS, remove it and set mac.rts_cts to false";

pub const TIMING: &[Key] = &[
    Key::new("slot_us", Number(1.0, 100_000.0), "9", "The backoff slot").usually(1.0, 1000.0),
    Key::new("sifs_us", GAP_US, "16", "The gap between the frames of a TXOP").usually(1.0, 1000.0),
    Key::new("aifs_us", SIGNAL_US, "43", "The idle time before the first slot boundary").usually(4.0, 10_000.0),
    Key::new("rts_us", FRAME_US, "52", "The duration of an RTS").instead_of_off(NO_RTS).read_if(&[WITH_RTS]),
    Key::new("cts_us", FRAME_US, "44", "The duration of a CTS")
        .instead_of_off(NO_RTS)
        .read_if(&[Either(&[WITH_RTS, IsNot("timing.eifs", "false")])]),
    Key::new("block_ack_us", FRAME_US, "32", "The duration of a Block Ack")
        .read_if(&[Either(&[Is("mac.lone_mpdu_answer", &["block-ack"]), IsNot("mac.max_ampdu", "1")])]),
    Key::new("preamble_us", WordOr("auto", &Number(0.0, 100_000.0)), "100", "The duration of a data frame's preamble"),
    Key::new(
        "symbol_us",
        WordOr("auto", &Number(1.0, 1000.0)),
        "16",
        "The duration of an OFDM symbol, with its guard interval",
    ),
    Key::new("mpdu_overhead_bits", WordOr("auto", &Whole(0, 1_000_000)), "352", "Header and delimiter bits per MPDU"),
    Key::optional(
        "cts_timeout_us",
        WordOr("auto", &GAP_US),
        "The wait for a CTS that does not come. Default: as `timeouts` says",
    )
    .read_if(&[WITH_RTS]),
    Key::new(
        "eifs",
        WordOr("after-preamble", &Flag),
        "true",
        "Whether a node waits longer after a frame that it could not decode",
    )
    .instead_of_off("to do without an EIFS, write false")
    .read_if(&[Either(&[DEFERS, SENDS_UPLINK]), WITH_FRAMES]),
    Key::new("ack_us", FRAME_US, "44", "The duration of an Ack").read_if(&[Is("mac.lone_mpdu_answer", &["ack"])]),
    Key::optional(
        "difs_us",
        SIGNAL_US,
        "What a node without QoS waits in place of an AIFS. Default: aifs_us if written, else SIFS + 2 slots",
    )
    .read_if(&[Is("mac.qos", &["false"])]),
    Key::new(
        "durations",
        Choice(&["fixed", "phy"]),
        "\"fixed\"",
        "Whether frames have the paper's fixed durations, or those that the PHY gives",
    ),
    Key::new(
        "timeouts",
        Choice(&["answer", "start-delay"]),
        "\"answer\"",
        "Whether a sender waits as long as an answer would last, or for a slot and the PHY's start delay",
    ),
];
