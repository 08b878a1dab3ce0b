//! The two ends of a flow, at one width.

use std::sync::Arc;

use crate::base::units::{Db, Milliwatts, Time};
use crate::control::{Access, Rules};
use crate::engine::frame::ids::{FlowId, PathId, RadioId};
use crate::engine::frame::medium::{Emission, LaneRange};
use crate::engine::trace::FrameKind;
use crate::wifi::phy::Channels;

pub struct Path {
    pub id: PathId,
    pub flow: FlowId,
    /// The path at half the width, if there is one.
    pub narrower: Option<PathId>,
    pub bss: usize,
    pub channels: Channels,
    pub rules: Arc<Rules>,
    /// From the sender to the receiver, and back.
    pub ways: [Way; 2],
    /// The receiver's number in the network.
    pub receiver_node: usize,
    /// Empty unless the radios of the BSS overhear each other.
    pub own_bss: LaneRange,
    /// From the sender's whole power to what the receiver senses of it.
    pub loss: Db,
    pub gain: f64,
    /// The sender's full power, and that of its receiver's answers to it.
    pub full_powers: [Milliwatts; 2],
    /// The highest MCS whose answers the sender can decode. No real rate control would stay on a higher one.
    pub highest_mcs: u8,
    /// The MCS at full power, while no other radio sends.
    pub mcs_in_silence: u8,
    /// Whether DATA frames set a NAV, and whether a NAV covers the whole TXOP limit.
    pub data_sets_nav: bool,
    pub announces_limit: bool,
    /// Set if the receiver answers an RTS only on its idle channels, and there is a narrower path.
    pub cts_check: Option<Box<CtsCheck>>,
}

/// How a receiver senses its secondary channels before an RTS.
pub struct CtsCheck {
    pub access: Arc<Access>,
    pub secondary_idle: Time,
}

/// One direction of a path.
pub struct Way {
    pub from: RadioId,
    /// Its full power in this flow, over its highest in any.
    pub share: f64,
    /// What the other radio receives when this one uses its highest power.
    pub in_row: Milliwatts,
    /// The rest is of the other radio.
    pub noise: Milliwatts,
    pub noise_dbm: f64,
    pub inverse_control_sinr: f64,
    pub decodes_per_mcs: bool,
    pub least_signal: Milliwatts,
}

impl Way {
    /// A received power, or none if the other radio cannot decode so little.
    #[inline(always)]
    pub fn usable(&self, signal: Milliwatts) -> Milliwatts {
        if signal >= self.least_signal { signal } else { Milliwatts::ZERO }
    }

    /// The inverse of the SINR that the other radio needs for a control frame that needs `per_mcs_sinr` by its rate.
    #[inline(always)]
    pub fn inverse_sinr_for(&self, per_mcs_sinr: f64) -> f64 {
        if self.decodes_per_mcs && per_mcs_sinr > 0.0 { 1.0 / per_mcs_sinr } else { self.inverse_control_sinr }
    }
}

impl Path {
    #[inline(always)]
    pub fn sender(&self) -> RadioId {
        self.ways[0].from
    }

    #[inline(always)]
    pub fn receiver(&self) -> RadioId {
        self.ways[1].from
    }

    #[inline(always)]
    pub fn announces_nav(&self, kind: FrameKind) -> bool {
        let always = matches!(kind, FrameKind::Rts | FrameKind::Cts | FrameKind::CfEnd);
        always | (self.data_sets_nav & (self.announces_limit | (kind == FrameKind::Data)))
    }

    /// A frame at `share` of the full power that its sender has in this flow.
    #[inline(always)]
    pub fn emission(&self, kind: FrameKind, share: f64) -> Emission {
        let way = &self.ways[usize::from(kind.is_answer())];
        Emission {
            sender: way.from,
            holder: self.sender(),
            share: share * way.share,
            channels: self.channels,
            payload_sinr: 0.0,
            own_bss: self.own_bss,
            announces_nav: self.announces_nav(kind),
        }
    }
}
