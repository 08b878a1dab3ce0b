//! What is sent, and who notices it.

use std::ops::Range;

use super::interference::Incoming;
use super::lanes::{LaneRange, Lanes};
use crate::base::units::{Milliwatts, Time};
use crate::engine::frame::ids::RadioId;
use crate::wifi::phy::{Channels, FrameKind};

/// One transmission of one radio. It has a [`Part`] for each receiver.
#[derive(Clone, Copy)]
pub struct Ppdu {
    pub emission: Emission,
    pub kind: FrameKind,
    pub power: Milliwatts,
    pub start: Time,
    pub end: Time,
    pub reservation: Reservation,
}

impl Ppdu {
    pub(super) fn none_yet() -> Ppdu {
        Ppdu {
            emission: Emission::default(),
            kind: FrameKind::Data,
            power: Milliwatts::ZERO,
            start: Time::ZERO,
            end: Time::ZERO,
            reservation: Reservation::None,
        }
    }
}

/// A PPDU, as the air sees it.
#[derive(Clone, Copy, Default)]
pub struct Emission {
    pub sender: RadioId,
    /// The radio that holds the TXOP. It does not overhear the answers in it.
    pub holder: RadioId,
    /// Of the sender's highest power on one channel.
    pub share: f64,
    pub channels: Channels,
    /// The SINR that the payload needs under `per-mcs`, or 0 if that is no more than a header needs.
    pub payload_sinr: f64,
    /// As in [`Node::own_bss`](super::Node::own_bss).
    pub own_bss: LaneRange,
    /// Radios that do not contend have no use for a frame that announces no NAV.
    pub announces_nav: bool,
}

/// What a PPDU's Duration field says. The medium only carries it to those who decode the PPDU.
#[derive(Clone, Copy)]
pub enum Reservation {
    None,
    Until(Time),
    /// A NAV from an RTS is reset if no frame follows in time.
    OfRts {
        until: Time,
        reset_at: Time,
        exchange_end: Time,
    },
    /// A CF-End ends an earlier reservation.
    Ended,
}

/// What a PPDU carries for one receiver.
pub struct Part {
    pub to: RadioId,
    pub incoming: Incoming,
    pub payload: Option<Payload>,
    /// Whether its receiver decodes the copy on its primary, whatever is on the other channels.
    pub needs_primary_only: bool,
}

/// The MPDUs of a DATA frame.
pub struct Payload {
    pub time: Range<Time>,
    pub mpdus: u32,
    /// The most noise and interference that they survive.
    pub limit: Milliwatts,
}

/// The radios of one block that notice a PPDU.
#[derive(Clone, Copy)]
pub struct Hearers {
    pub overhearing: Lanes,
    pub recording: Lanes,
    /// All radios of the sender's BSS, whether they hear it or not.
    pub own_bss: Lanes,
}

/// The radios of one block that have overheard a PPDU and decoded it.
#[derive(Clone, Copy)]
pub struct Decoders {
    pub block: usize,
    pub lanes: Lanes,
    /// The radios of the sender's BSS, and those that the PPDU was for, whether they have decoded it or not.
    pub own_bss: Lanes,
    pub addressees: Lanes,
}
