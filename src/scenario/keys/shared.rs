//! The ranges, and the conditions of being read, that keys of several sections have.

use crate::base::limits;
use crate::scenario::input::Condition::{self, Absent, Either, Given, Is, IsNot};
use crate::scenario::input::Kind::{self, Choice, List, Number, Whole, WordOr};

pub const LEAST_POWER_DBM: f64 = -50.0;
pub(super) const POWER_DBM: Kind = Number(LEAST_POWER_DBM, 50.0);
pub(super) const LEVEL_DBM: Kind = Number(-150.0, 50.0);
pub(super) const LOSS_DB: Kind = Number(0.0, 1000.0);
pub(super) const GAP_US: Kind = Number(0.001, 100_000.0);
/// Nothing on the air, and no AIFS, is shorter than the 4 µs that it takes to notice a signal.
pub(super) const SIGNAL_US: Kind = Number(4.0, 100_000.0);
pub(super) const FRAME_US: Kind = WordOr("auto", &SIGNAL_US);
pub(super) const WINDOW: Kind = Whole(2, 1 << 20);
pub(super) const POSITION: Kind = List(&Number(-1e7, 1e7), 2, 3, "a position in metres, [x, y] or [x, y, z]");
pub(super) const MECHANISM: Kind = Choice(&["dcf", "sr", "conpa", "polite"]);
pub(super) const CHANNEL_NUMBER: Kind = Whole(1, 255);
pub(super) const STATIONS: u64 = limits::STATIONS_PER_BSS as u64;
pub(super) const BSS_COUNT: u64 = limits::BSS as u64;

/// In a condition, this stands for whatever computes the scenario.
pub const ENGINE: &str = "the engine";
pub const ENGINES: &[&str] = &["ctmc", "markov", "fixed-durations", "slotted", "held-power", "frames", "protocol"];
pub(super) const BELOW_PROTOCOL: &[&str] = ENGINES.split_at(ENGINES.len() - 1).0;
pub(super) const BELOW_FRAMES: &[&str] = ENGINES.split_at(ENGINES.len() - 2).0;

pub(super) const WITH_SLOTS: &[&str] = ENGINES.split_at(3).1;

pub(super) const AT_PROTOCOL: Condition = Is(ENGINE, &["protocol"]);
pub(super) const WITH_FRAMES: Condition = Is(ENGINE, &["frames", "protocol"]);
pub(super) const WITH_RTS: Condition =
    Either(&[Is("mac.rts_cts", &["true"]), IsNot("mac.rts_threshold_bytes", "none")]);
pub(super) const WITH_QOS: Condition = Is("mac.qos", &["true"]);
pub(super) const WITH_CHANNELS: Condition = Given("primary_channel");
pub(super) const BY_PHY: Condition = Is("timing.durations", &["phy"]);
pub(super) const HAS_LOAD: Condition = Given("traffic.load_mbps");
pub(super) const DEFERS: Condition = Is("mechanism", &["dcf", "sr", "polite"]);
pub(super) const HAS_CATEGORY: Condition = Is("traffic.category", &["vo", "vi", "bk"]);
/// What only a node that holds TXOPs reads, a station reads under this condition.
pub const SENDS_UPLINK: Condition = Is("traffic.direction", &["uplink", "both"]);
pub(super) const LOSS_BY_FREQUENCY: Condition =
    Is("radio.path_loss.model", &["tgax", "free-space", "komondor-residential", "tgax-residential", "multi-slope"]);
pub(super) const LOSS_BY_DISTANCE: Condition = Absent("radio.path_loss.links");
