//! What is sent, and who notices it.

use super::lanes::{LaneRange, Lanes};
use crate::phy::Channels;

/// A frame, as the air sees it.
#[derive(Clone, Copy, Default)]
pub struct Emission {
    pub sender: usize,
    pub receiver: usize,
    /// Of the sender's highest power on one channel.
    pub share: f64,
    pub channels: Channels,
    /// The SINR that the payload needs under `per-mcs`, or 0 if that is no more than a header needs.
    pub payload_sinr: f64,
    /// As in [`Node::own_bss`](super::Node::own_bss).
    pub own_bss: LaneRange,
    /// Nodes that do not contend have no use for a frame that announces no NAV.
    pub announces_nav: bool,
    /// The node that holds a TXOP does not overhear the answers in it.
    pub is_answer: bool,
    /// Whether its receiver decodes the copy on its primary, whatever is on the other channels.
    pub needs_primary_only: bool,
}

/// The nodes of one block that notice a frame.
#[derive(Clone, Copy)]
pub struct Hearers {
    pub overhearing: Lanes,
    pub recording: Lanes,
    /// All nodes of the sender's BSS, whether they hear it or not.
    pub own_bss: Lanes,
}
