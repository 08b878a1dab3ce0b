//! The keys of `radio`.

use super::shared::{
    BY_PHY, DEFERS, LEVEL_DBM, LOSS_BY_FREQUENCY, LOSS_DB, POWER_DBM, SENDS_UPLINK, WITH_CHANNELS, WITH_FRAMES,
};
use crate::base::limits;
use crate::scenario::input::Condition::{Either, Is, IsNot};
use crate::scenario::input::Key;
use crate::scenario::input::Kind::{self, Choice, List, Name, Number, Table, Tuple, Whole, WholeOf, WordOr};

const LINK: Kind = Tuple(&[Name, Name, LOSS_DB], "two nodes and a loss in dB, such as [\"A\", \"B.1\", 90]");

const SLOPE: &[Key] = &[
    Key::new("from_m", Number(0.0, 1e7), "0", "The distance at which this slope takes over"),
    Key::new(
        "intercept_db",
        Number(-1000.0, 1000.0),
        "0",
        "This slope's loss at 1 m and 1 GHz, before db_per_m is added",
    ),
    Key::new(
        "exponent",
        Number(0.0, 20.0),
        "0",
        "The loss grows by ten times this, in dB, when the distance grows tenfold",
    ),
    Key::new(
        "frequency_exponent",
        Number(0.0, 20.0),
        "0",
        "The loss grows by ten times this, in dB, when the frequency grows tenfold",
    ),
    Key::new("db_per_m", LOSS_DB, "0", "The loss that each metre adds"),
];

pub const PATH_LOSS: &[Key] = &[
    Key::new(
        "model",
        Choice(&[
            "log-distance",
            "tgax",
            "komondor-residential",
            "tgax-residential",
            "free-space",
            "multi-slope",
            "matrix",
        ]),
        "\"log-distance\"",
        "How loss follows from the layout",
    ),
    Key::new("intercept_db", Number(-100.0, 300.0), "60", "log-distance: the loss at 1 m. The ConPA paper prints 5"),
    Key::new("exponent", Number(0.0, 20.0), "4.4", "log-distance: the path-loss exponent"),
    Key::new("shadowing_db", LOSS_DB, "9.5", "log-distance: half of it is added to every loss"),
    Key::new("obstacles_db", LOSS_DB, "30", "log-distance: half of it is added per 10 m"),
    Key::new("breakpoint_m", Number(1.0, 10_000.0), "10", "tgax: the distance beyond which the loss grows faster"),
    Key::new(
        "floor_height_m",
        Number(0.1, 10_000.0),
        "3",
        "tgax: the height of one storey, which tells the floor that a node is on",
    ),
    Key::new(
        "slopes",
        List(&Table(SLOPE), 1, limits::LOSS_SLOPES, "a list of slopes"),
        r#"[{"intercept_db": 32.45, "exponent": 2, "frequency_exponent": 2}]"#,
        "multi-slope: a formula for each range of distances. The default is free space",
    ),
    Key::new(
        "shadowing_sd_db",
        Number(0.0, 30.0),
        "0",
        "The standard deviation of the random loss that is added for each pair of nodes",
    ),
    Key::optional(
        "shadowing_follows",
        Choice(&["name", "position"]),
        "Whether a node's random losses go with its name or with its position. Default: name",
    )
    .read_if(&[IsNot("radio.path_loss.shadowing_sd_db", "0")]),
    Key::new("default_db", LOSS_DB, "200", "matrix: the loss between nodes that no link lists"),
    Key::new(
        "links",
        List(&LINK, 0, limits::MATRIX_LINKS, "a list of links"),
        "[]",
        "matrix: the losses between pairs of nodes, each as [node, node, loss in dB]",
    ),
];

/// The keys of `path_loss`, besides `model`, that a model reads.
pub fn keys_of_model(model: &str) -> &'static [&'static str] {
    match model {
        "log-distance" => {
            &["intercept_db", "exponent", "shadowing_db", "obstacles_db", "shadowing_sd_db", "shadowing_follows"]
        }
        "tgax" => &["breakpoint_m", "floor_height_m", "shadowing_sd_db", "shadowing_follows"],
        "multi-slope" => &["slopes", "shadowing_sd_db", "shadowing_follows"],
        "matrix" => &["default_db", "links"],
        _ => &["shadowing_sd_db", "shadowing_follows"],
    }
}

pub const RADIO: &[Key] = &[
    Key::new(
        "frequency_ghz",
        Number(0.1, 100.0),
        "6",
        "The carrier frequency. It picks the band, and some loss models depend on it",
    )
    .read_if(&[Either(&[LOSS_BY_FREQUENCY, WITH_CHANNELS, IsNot("standard", "conpa-paper")])]),
    Key::optional(
        "channelisation",
        WholeOf(&[1, 2]),
        "At 320 MHz: 1 for the blocks around 31, 95 and 159, or 2 for 63, 127 and 191. Default: 1 where it has a block",
    )
    .read_if(&[WITH_CHANNELS, Is("radio.bandwidth_mhz", &["320"])]),
    Key::new("bandwidth_mhz", WholeOf(&[20, 40, 80, 160, 320]), "80", "The channel width"),
    Key::new("spatial_streams", Whole(1, 8), "2", "The number of spatial streams"),
    Key::new("tx_power_dbm", POWER_DBM, "20", "The full transmit power"),
    Key::new(
        "noise_dbm",
        WordOr("thermal", &Number(-150.0, 0.0)),
        "-95",
        "The noise power over the whole channel, or per 20 MHz with a primary_channel",
    )
    .usually(-150.0, -40.0),
    Key::new("cca_dbm", LEVEL_DBM, "-82", "The carrier-sense threshold")
        .read_if(&[Either(&[DEFERS, SENDS_UPLINK])])
        .usually(-150.0, -10.0),
    Key::new("capture_db", Number(-100.0, 100.0), "10", "The SINR that every frame needs under capture decoding")
        .read_if(&[Is("radio.decoding", &["capture"])]),
    Key::new(
        "decoding",
        Choice(&["capture", "per-mcs", "power"]),
        "\"capture\"",
        "Whether all frames need the same SINR, each MCS needs its own, or only the received power counts",
    ),
    Key::new("sensitivity_dbm", LEVEL_DBM, "-82", "The received power that every frame needs under power decoding")
        .read_if(&[Is("radio.decoding", &["power"])])
        .usually(-150.0, -10.0),
    Key::new("mcs", WordOr("auto", &Whole(0, 31)), "\"auto\"", "A fixed MCS, counted per stream"),
    Key::optional("rate_mbps", Number(0.0, 1e5), "A fixed rate, in place of mcs under 802.11a, b and g"),
    Key::new("guard_interval_us", Number(0.0, 1e4), "3.2", "The guard interval of each symbol")
        .read_if(&[Either(&[Is("timing.symbol_us", &["auto"]), Is("timing.preamble_us", &["auto"])])]),
    Key::new(
        "control_rate_mbps",
        WordOr("auto", &Number(0.0, 1e5)),
        "\"auto\"",
        "The rate of RTS, CTS, Ack and Block Ack frames",
    )
    .read_if(&[Either(&[BY_PHY, Is("timing.ack_us", &["auto"]), Is("timing.block_ack_us", &["auto"])])]),
    Key::new("packet_padding_us", Number(0.0, 100.0), "0", "The longest packet extension that this node asks for")
        .read_if(&[BY_PHY]),
    Key::new("noise_figure_db", Number(0.0, 50.0), "7", "What the receiver adds to thermal noise")
        .read_if(&[Is("radio.noise_dbm", &["thermal"])]),
    Key::new(
        "energy_detect_dbm",
        LEVEL_DBM,
        "-62",
        "The primary channel is busy while all frames on it add up to this power",
    )
    .read_if(&[Is("radio.carrier_sense", &["primary"]), Either(&[DEFERS, SENDS_UPLINK])])
    .usually(-150.0, -10.0),
    Key::new(
        "secondary_cca_dbm",
        WordOr("cca", &LEVEL_DBM),
        "\"cca\"",
        "The carrier-sense threshold on each secondary channel. cca means the same as cca_dbm",
    )
    .read_if(&[WITH_CHANNELS, DEFERS])
    .usually(-150.0, -10.0),
    Key::new("antenna_gain_dbi", Number(-30.0, 30.0), "0", "The antenna's gain, in sending and in receiving"),
    Key::new(
        "carrier_sense",
        Choice(&["whole-channel", "primary"]),
        "\"whole-channel\"",
        "Whether cca_dbm is for the sum over the whole channel, or for one frame in the primary 20 MHz",
    ),
    Key::new(
        "reception",
        Choice(&["any-frame", "first-preamble"]),
        "\"any-frame\"",
        "Whether a node decodes any frame whose SINR holds, or stays on the first whose preamble it detects",
    )
    .read_if(&[WITH_FRAMES]),
    Key::optional("path_loss", Table(PATH_LOSS), "The loss between nodes"),
];

/// The last three keys of the radio are the same for all BSSs.
pub const BSS_RADIO: &[Key] = RADIO.split_at(RADIO.len() - 3).0;
/// A station is on its AP's frequency and channelisation too, which are the first two keys.
pub const STATION_RADIO: &[Key] = BSS_RADIO.split_at(2).1;
