//! What the engines tell an observer as they run.

use std::ops::Range;

use crate::base::units::{Dbm, Time};
pub use crate::wifi::phy::FrameKind;

/// Receives the events of one replication, in time order.
pub trait Observer {
    /// False spares an engine all tracing.
    const LISTENS: bool = true;

    fn observe(&mut self, record: Record);
}

/// The observer of a run that nobody watches.
pub struct Unobserved;

impl Observer for Unobserved {
    const LISTENS: bool = false;

    fn observe(&mut self, _: Record) {}
}

/// One event at one instant. Nodes, contenders and flows go by their numbers in the network.
#[derive(Clone, Debug, PartialEq)]
pub struct Record {
    pub time: Time,
    /// For a frame, the node that sends it.
    pub node: usize,
    /// For a frame, the contender that holds its TXOP. It is `None` for NAV and EIFS, which hold for a whole node.
    pub contender: Option<usize>,
    pub event: Event,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    /// A counter was drawn. With `alpha`, it is the sum of the draws up to the one that finds data.
    Backoff {
        slots: i64,
        cw: u32,
    },
    /// The medium went busy, and the counter will rest at `slots` once the node has noticed.
    Freeze {
        slots: i64,
    },
    /// The medium is idle, and the first slot boundary comes at `first_boundary`, after any NAV or EIFS.
    Resume {
        slots: i64,
        first_boundary: Time,
    },
    /// The counter expired together with that of a higher category of the same node.
    InternalCollision,
    /// One of a node's two NAVs now runs until then. `until` equal to the record's time is a reset.
    Nav {
        until: Time,
        is_intra_bss: bool,
    },
    /// The node could not decode an overheard frame, so its AIFS starts no earlier than `until`.
    Eifs {
        until: Time,
    },
    /// ConPA chose its power from these records, oldest first. At `frames` there are none.
    Power {
        history: Vec<(Time, Dbm)>,
        interference: Option<Dbm>,
        tx_power: Dbm,
    },
    /// An SR TXOP has a threshold, `obss_pd`, and that threshold's place among those its sender may use.
    TxopStart {
        flow: usize,
        tx_power: Dbm,
        mcs: u8,
        width_mhz: u32,
        reuse_level: Option<u8>,
        obss_pd: Option<Dbm>,
    },
    /// Within a TXOP limit, a further exchange starts.
    NextExchange {
        flow: usize,
        mcs: u8,
    },
    /// Below `frames`, a TXOP's end includes its AIFS, and its bits are those delivered at the mean rate.
    TxopEnd {
        delivered_bits: f64,
    },
    /// A frame was sent. The record has the time of its start.
    Frame(Frame),
    /// The packets that the contender holds, after an arrival or a departure.
    Queue {
        packets: usize,
    },
    Loss {
        packets: u64,
        cause: LossCause,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LossCause {
    QueueFull,
    RetryLimit,
    Lifetime,
}

impl LossCause {
    pub fn name(self) -> &'static str {
        ["queue-full", "retry-limit", "lifetime"][self as usize]
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Frame {
    pub kind: FrameKind,
    pub flow: usize,
    pub duration: Time,
    pub width_mhz: u32,
    pub tx_power: Dbm,
    pub lowest_sinr_db: f64,
    /// Whether the receiver decoded it. A DATA frame counts as decoded if any of its MPDUs was.
    pub decoded: bool,
    /// Set for DATA.
    pub payload: Option<Payload>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Payload {
    pub mcs: u8,
    pub mpdus: u32,
    pub mpdus_decoded: u32,
    /// The sequence numbers of its MPDUs, in their order.
    pub numbers: Vec<NumberRun>,
    /// The places of those that the receiver did not decode.
    pub lost: Vec<Range<u32>>,
}

/// Packets with consecutive sequence numbers, which have each failed as often.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NumberRun {
    pub first: u64,
    pub count: u32,
    pub failures: u32,
}

/// Keeps every record, for tests.
#[cfg(test)]
impl Observer for Vec<Record> {
    fn observe(&mut self, record: Record) {
        self.push(record);
    }
}
