//! The kinds of frames, and their sizes (clause 9).

use super::tables::{Format, Phy};

/// What a frame is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FrameKind {
    /// A request to send.
    Rts,
    /// One MPDU, or an A-MPDU.
    Data,
    /// Gives back the rest of a TXOP limit.
    CfEnd,
    /// Answers an RTS.
    Cts,
    /// Answers a lone MPDU.
    Ack,
    /// Answers an A-MPDU.
    BlockAck,
}

impl FrameKind {
    /// The name in traces.
    pub fn name(self) -> &'static str {
        ["rts", "data", "cf-end", "cts", "ack", "block-ack"][self as usize]
    }

    /// Whether the receiver of the TXOP sends it.
    #[inline(always)]
    pub fn is_answer(self) -> bool {
        matches!(self, FrameKind::Cts | FrameKind::Ack | FrameKind::BlockAck)
    }
}

pub const RTS_BYTES: i64 = 20;
/// The size of an Ack, and also of a CTS.
pub const ACK_BYTES: i64 = 14;
pub const CF_END_BYTES: i64 = 20;
pub const LARGEST_MSDU_BYTES: u32 = 2304;

const LLC_BYTES: i64 = 8;
const HEADER_BYTES: i64 = 24;
const QOS_CONTROL_BYTES: i64 = 2;
const FCS_BYTES: i64 = 4;
const DELIMITER_BYTES: i64 = 4;

/// A compressed Block Ack with the smallest bitmap that covers these MPDUs (9.3.1.8.2).
pub fn block_ack_bytes(mpdus: u32) -> i64 {
    let bitmap_bits = if mpdus <= 64 { 64 } else { mpdus.next_power_of_two().max(256) };
    24 + i64::from(bitmap_bits) / 8
}

/// What is put around each payload.
#[derive(Clone, Copy, Debug)]
pub enum Wrapping {
    Overhead {
        bits: u32,
    },
    /// The PHY's own headers. From VHT on, even a lone MPDU is sent as an A-MPDU.
    OfPhy {
        has_qos: bool,
        always_aggregates: bool,
    },
}

impl Wrapping {
    pub fn of_phy(has_qos: bool, phy: &Phy) -> Wrapping {
        Wrapping::OfPhy { has_qos, always_aggregates: phy.format >= Format::Vht }
    }

    pub fn around(self, payload_bits: u32) -> Framing {
        match self {
            Wrapping::Overhead { bits } => {
                let bits = i64::from(payload_bits) + i64::from(bits);
                Framing { lone_bits: bits, last_bits: bits, padded_bits: bits }
            }
            // Each subframe has a delimiter, and all but the last are padded to 4 bytes (9.7.1).
            Wrapping::OfPhy { has_qos, always_aggregates } => {
                let header = HEADER_BYTES + if has_qos { QOS_CONTROL_BYTES } else { 0 };
                let mpdu = i64::from(payload_bits.div_ceil(8)) + LLC_BYTES + header + FCS_BYTES;
                let subframe = mpdu + DELIMITER_BYTES;
                let lone = if always_aggregates { subframe } else { mpdu };
                Framing { lone_bits: 8 * lone, last_bits: 8 * subframe, padded_bits: 8 * ((subframe + 3) / 4 * 4) }
            }
        }
    }

    /// The bits of the PSDU that carries the first of some payloads, then the first two, and so on. Their sizes may
    /// differ.
    pub fn psdu_bits(self, payload_bits: impl Iterator<Item = u32>) -> impl Iterator<Item = i64> {
        payload_bits.scan(0, move |before, bits| {
            let own = self.around(bits);
            let psdu = if *before == 0 { own.lone_bits } else { *before + own.last_bits };
            *before += own.padded_bits;
            Some(psdu)
        })
    }
}

/// The bits that carry some payloads of one size.
#[derive(Clone, Copy, Debug)]
pub struct Framing {
    lone_bits: i64,
    /// In an A-MPDU the last subframe has `last_bits`, and every other is padded to `padded_bits`.
    last_bits: i64,
    padded_bits: i64,
}

impl Framing {
    pub fn psdu_bits(&self, mpdus: u32) -> i64 {
        if mpdus == 1 { self.lone_bits } else { self.last_bits + i64::from(mpdus - 1) * self.padded_bits }
    }

    /// The most MPDUs in a PSDU of up to `bits`, which may be none.
    pub fn mpdus_within(&self, bits: i64) -> u32 {
        let further = (bits - self.last_bits).max(0) / self.padded_bits;
        if bits < self.lone_bits { 0 } else { (1 + further).min(u32::MAX.into()) as u32 }
    }
}
