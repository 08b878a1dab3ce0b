//! What a policy is told, and what it chooses.

use super::{FrameKind, Power};
use crate::base::units::Milliwatts;

/// The events that a policy is told of only if it asks, since each costs time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Interests {
    /// For [`Policy::overheard`](super::Policy::overheard).
    pub overheard: bool,
    /// For [`Policy::interrupted`](super::Policy::interrupted).
    pub interrupted: bool,
    /// For [`Policy::sensed`](super::Policy::sensed).
    pub sensed: bool,
}

/// A TXOP that is about to start. Its first six fields may be changed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Transmission {
    /// The transmit power, from −50 dBm up. More than the node's full power counts as that.
    pub power: Power,
    /// `None` leaves the MCS to the scenario.
    pub mcs: Option<u8>,
    /// Whether RTS and CTS precede the data. `None` leaves that to the scenario.
    pub rts: Option<bool>,
    /// Whether the TXOP must end with the earliest of those that the node [ignores](super::Node::ignored).
    pub ends_with_ignored: bool,
    /// If set, nothing is sent, and a new counter runs from the next slot.
    pub declined: bool,
    /// What `mac.bonding` has chosen. With a `primary_channel` it may be any width of the link, down to 20. More than
    /// is free counts as that. Where `static` finds too little free, the TXOP comes already declined.
    pub width_mhz: u32,
    /// The width of the widest free block.
    pub free_width_mhz: u32,
    /// The [number](super::Node::id) of the node that it is for.
    pub receiver: usize,
    /// The loss to that node, which the sender knows from its answers.
    pub loss_db: f64,
    /// The place of an SR TXOP's threshold among those that its sender may use. Only traces read it.
    pub(crate) reuse_level: Option<u8>,
    /// The threshold under which it talks over other BSSs, which then holds on its secondary channels too.
    pub(crate) obss_pd: Option<Milliwatts>,
}

/// How an exchange has ended, as far as its sender knows.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Outcome {
    /// Whether any MPDU was acknowledged.
    pub succeeded: bool,
    /// Whether the first frame got an answer.
    pub answered: bool,
    /// The MPDUs that it was to carry. It is 0 if a higher category of the same node took the slot.
    pub mpdus: u32,
    /// The MPDUs that were acknowledged.
    pub mpdus_acknowledged: u32,
    /// The payload of the acknowledged MPDUs.
    pub delivered_bits: u64,
    /// The time from the start of the first frame until now.
    pub duration_ns: u64,
}

/// A frame that a node has decoded.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Overheard {
    /// The kind of frame.
    pub kind: FrameKind,
    /// The [number](super::Node::id) of the node that has sent it.
    pub sender: usize,
    /// The number of the node that it is for, which may be this one.
    pub receiver: usize,
    /// Whether its sender and its receiver are of this node's BSS.
    pub is_own_bss: bool,
    /// The power that has arrived, in the part of the channel that carrier sense goes by.
    pub power: Power,
    /// How long it has lasted.
    pub duration_ns: u64,
}
