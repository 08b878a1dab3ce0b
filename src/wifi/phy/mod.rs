//! The PHYs of IEEE 802.11: their rates, their sensitivities, and how long their frames last.
//!
//! `standard` picks a PHY, `tables` holds each PHY as data, `ppdu` turns a choice of rate into durations, `framing`
//! counts the bytes that the MAC puts around a payload, and `channels` has the bands' channels. Clauses are those of
//! IEEE Std 802.11-2020 and its amendments ax and be.

mod band;
mod channels;
mod framing;
mod ppdu;
mod standard;
mod tables;

pub use band::Band;
pub use channels::{Blocks, CHANNEL_MHZ, Channel, Channels};
pub use framing::{
    ACK_BYTES, CF_END_BYTES, FrameKind, Framing, LARGEST_MSDU_BYTES, RTS_BYTES, Wrapping, block_ack_bytes,
};
pub use ppdu::{Ppdu, TxVector};
pub use standard::Standard;
pub use tables::{Format, Mode, Phy};
