//! The keys of `mac`.

use super::shared::{AT_PROTOCOL, ENGINE, HAS_CATEGORY, WINDOW, WITH_CHANNELS, WITH_FRAMES, WITH_QOS, WITH_SLOTS};
use super::traffic::HAS_QUEUE;
use crate::scenario::input::Condition::{Either, Is, Unequal};
use crate::scenario::input::Key;
use crate::scenario::input::Kind::{self, Choice, Flag, Number, Table, Whole, WordOr};

const AIFSN: Kind = Whole(1, 15);
const TXOP_LIMIT: Key = Key::new(
    "txop_limit_us",
    Number(0.0, 1e6),
    "0",
    "The longest that a TXOP's exchanges may last together. 0 allows one exchange",
)
.usually(32.0, 1e6);

const ONE_EXCHANGE: &str = "this key bounds one data frame, and a category's TXOP limit is in mac.edca. For one \
                            exchange in each TXOP, remove it and set mac.edca.be.txop_limit_us to 0, with vo, vi or bk in \
                            place of be for traffic in that category";

/// The keys of one access category, with the defaults of its window if it has its own.
macro_rules! category {
    ($aifsn:literal) => {
        Table(&[
            Key::optional("cw_min", WINDOW, "The first contention window. Default: mac.cw_min"),
            Key::optional("cw_max", WINDOW, "The largest contention window. Default: mac.cw_max")
                .read_if(&[AT_PROTOCOL]),
            Key::new("aifsn", AIFSN, $aifsn, "The slots in this category's AIFS. At 3, the AIFS is timing.aifs_us"),
            TXOP_LIMIT,
        ])
    };
    ($aifsn:literal, $cw_min:literal, $cw_max:literal) => {
        Table(&[
            Key::new("cw_min", WINDOW, $cw_min, "The first contention window"),
            Key::new("cw_max", WINDOW, $cw_max, "The largest contention window").read_if(&[AT_PROTOCOL]),
            Key::new("aifsn", AIFSN, $aifsn, "The slots in this category's AIFS. At 3, the AIFS is timing.aifs_us"),
            TXOP_LIMIT,
        ])
    };
}

pub const EDCA: &[Key] = &[
    Key::optional("vo", category!("2", "4", "8"), "The settings of the voice category")
        .read_if(&[Is("traffic.category", &["vo"])]),
    Key::optional("vi", category!("2", "8", "16"), "The settings of the video category")
        .read_if(&[Is("traffic.category", &["vi"])]),
    Key::optional("be", category!("3"), "The settings of the best-effort category")
        .read_if(&[Is("traffic.category", &["be"])]),
    Key::optional("bk", category!("7"), "The settings of the background category")
        .read_if(&[Is("traffic.category", &["bk"])]),
];

pub const MAC: &[Key] = &[
    Key::new("cw_min", WINDOW, "16", "The first contention window: a counter is drawn from 0 to cw_min - 1"),
    Key::optional("cw_max", WINDOW, "The contention window doubles after each failure, up to this. Default: cw_min")
        .read_if(&[AT_PROTOCOL]),
    Key::new(
        "retry_limit",
        WordOr("none", &Whole(0, 1_000_000)),
        "7",
        "The number of retries after which the contention window is reset",
    )
    .instead_of_off("for no retries write 0, and for no limit write \"none\"")
    .read_if(&[WITH_FRAMES, Either(&[HAS_QUEUE, Unequal("mac.cw_max", "mac.cw_min"), HAS_CATEGORY])]),
    Key::new(
        "retry_count",
        Choice(&["window", "packet"]),
        "\"window\"",
        "Whether packets are dropped when the window reaches the retry limit, or each after that many retries of its own",
    )
    .read_if(&[WITH_FRAMES]),
    Key::new(
        "scheduler",
        Choice(&["auto", "round-robin", "oldest", "airtime"]),
        "\"auto\"",
        "Which receiver a sender serves next",
    )
    .read_if(&[Either(&[HAS_QUEUE, Is("traffic.alpha", &["1"])])]),
    Key::new(
        "block_ack_window",
        WordOr("none", &Whole(1, 1024)),
        "\"none\"",
        "No MPDU is sent that is this many ahead of the oldest unacknowledged one, and packets are delivered in order",
    )
    .instead_of_off("for no window, write \"none\""),
    Key::new("rts_cts", Flag, "true", "Whether RTS and CTS precede the data"),
    Key::new("payload_bits", Whole(1, 10_000_000), "12000", "The payload of one MPDU, in bits"),
    Key::new("max_ampdu", Whole(1, 65_536), "1024", "The most MPDUs in one A-MPDU").instead_of_off("to send without aggregation, write 1"),
    Key::new("txop_limit_us", Number(1.0, 1e6), "5484", "The longest data frame, unless one MPDU takes longer")
        .instead_of_off(ONE_EXCHANGE)
        .usually(100.0, 1e6),
    Key::optional("max_ppdu_us", Number(1.0, 1e6), "A second name for txop_limit_us").instead_of_off("for no limit, write 1000000").usually(100.0, 1e6),
    Key::new("max_ampdu_bytes", WordOr("none", &Whole(1, 1 << 30)), "\"none\"", "The most bytes in one A-MPDU").instead_of_off("to send without aggregation, remove it and set mac.max_ampdu to 1"),
    Key::new(
        "rts_threshold_bytes",
        WordOr("none", &Whole(0, 1 << 30)),
        "\"none\"",
        "Without rts_cts, a data frame longer than this still gets an RTS",
    )
    .instead_of_off("to send no RTS, remove it and set mac.rts_cts to false")
    .read_if(&[Is("mac.rts_cts", &["false"])]),
    Key::new(
        "lone_mpdu_answer",
        Choice(&["block-ack", "ack"]),
        "\"block-ack\"",
        "The frame that acknowledges a single MPDU",
    ),
    Key::new(
        "answer_power",
        Choice(&["sender", "own"]),
        "\"sender\"",
        "Whether a receiver answers at the sender's power or at its own",
    )
    .read_if(&[WITH_FRAMES]),
    Key::new("block_ack_agreement", Flag, "false", "Whether packets that reach the retry limit stay in the queue")
        .read_if(&[WITH_FRAMES, HAS_QUEUE]),
    Key::new(
        "lifetime_ms",
        WordOr("none", &Number(0.001, 1e9)),
        "\"none\"",
        "A packet that has waited longer than this is dropped",
    )
    .instead_of_off("to keep packets for ever, write \"none\"")
    .read_if(&[WITH_FRAMES, HAS_QUEUE])
    .usually(1.0, 1e9),
    Key::new(
        "nav_from",
        Choice(&["rts-cts", "every-frame"]),
        "\"rts-cts\"",
        "Which of this node's frames set the NAV of those that hear them",
    )
    .read_if(&[WITH_FRAMES]),
    Key::new("nav_reset", Flag, "true", "Whether this node ends the NAV of an RTS that nothing follows")
        .read_if(&[WITH_FRAMES]),
    Key::optional(
        "own_rts_blocks",
        Flag,
        "Whether this node answers no RTS during the exchange that one for another node of its BSS has announced",
    )
    .read_if(&[WITH_FRAMES]),
    Key::new(
        "txop_nav",
        Choice(&["exchange", "limit"]),
        "\"exchange\"",
        "Whether a NAV covers one exchange, or the whole TXOP limit until a CF-End",
    ),
    Key::new(
        "backoff",
        Choice(&["exponential", "deterministic", "eca", "iyt"]),
        "\"exponential\"",
        "The rule by which backoff counters are drawn",
    ),
    Key::new(
        "base_slots",
        WordOr("auto", &Whole(0, 1 << 20)),
        "\"auto\"",
        "The counter after a success. `deterministic` adds the interruptions of the last countdown",
    )
    .read_if(&[Is("mac.backoff", &["deterministic", "eca"])]),
    Key::new(
        "bonding",
        Choice(&["widest", "static", "random", "primary-only"]),
        "\"widest\"",
        "Which of the free blocks of channels a TXOP takes",
    )
    .read_if(&[WITH_CHANNELS]),
    Key::new(
        "secondary_idle",
        Choice(&["instant", "pifs"]),
        "\"instant\"",
        "Whether a secondary channel is free if it is idle at the instant, or only if it has been for a PIFS",
    )
    .read_if(&[WITH_CHANNELS, WITH_FRAMES]),
    Key::new(
        "cts_narrows",
        Flag,
        "false",
        "Whether a receiver answers an RTS only on the channels that are idle for it, and the data follows at that width",
    )
    .read_if(&[WITH_CHANNELS, WITH_FRAMES]),
    Key::new("qos", Flag, "true", "Whether the node uses EDCA, and not plain DCF"),
    Key::new(
        "countdown",
        Choice(&["edca", "dcf"]),
        "\"edca\"",
        "How slots are counted down. With dcf, an interrupted counter has gone down by one slot fewer",
    )
    .read_if(&[Is(ENGINE, WITH_SLOTS)]),
    Key::optional("edca", Table(EDCA), "The window, the AIFS and the TXOP limit of each access category")
        .read_if(&[WITH_QOS]),
];
