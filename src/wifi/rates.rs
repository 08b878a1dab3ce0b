//! The MCS table of a flow: what each MCS needs, and what its TXOPs last and carry.

use super::frames::{Frames, Sequence};
use crate::base::units::{Db, Dbm, Milliwatts, Time};
use crate::scenario::settings::{Decoding, Edca, Radio, Settings};
use crate::scenario::timing::Timing;
use crate::wifi::phy::{Mode, TxVector};

const MOST_MCS: usize = 13;
/// The noise and implementation margin that the standard's sensitivities allow for.
const SENSITIVITY_FLOOR: Dbm = Dbm(-86.0);
/// What the lowest rate of every PHY needs, and so every header.
pub const HEADER_SINR: Db = Db(4.0);
/// Stands for none where the power alone decides. It is not 0, since limits divide by it.
const ANY_SINR: f64 = 1e-30;

/// One MCS, with the fullest TXOP that it allows.
#[derive(Clone, Debug)]
pub struct Rate {
    pub mcs: u8,
    /// False for the few that 802.11ac forbids at this width and with these streams.
    pub is_allowed: bool,
    /// The SINR that the payload needs, as a ratio.
    pub needed_sinr: f64,
    /// The receiver's [`least_signal`].
    least_signal: Milliwatts,
    /// The same for a listener with `per-mcs` decoding, whatever the receiver's is.
    pub per_mcs_sinr: f64,
    /// What such a listener needs for the control frames, or 0 if that is no more than for a header.
    pub per_mcs_control_sinr: f64,
    pub phy_mbps: f64,
    pub width_mhz: f64,
    /// The first exchange of the TXOP.
    pub fullest: Sequence,
    /// `T_succ`, which holds every exchange and the AIFS.
    pub success: Time,
    /// `T_fail`, which holds the AIFS.
    pub failure: Time,
    /// Payload over `T_succ`.
    pub bits_per_ns: f64,
    pub bits_per_subcarrier: f64,
    pub frames: Frames,
}

#[derive(Clone, Debug)]
pub struct Rates {
    by_mcs: Box<[Rate]>,
    /// What each MCS above 0 asks for: a received power in mW under `capture`, a SINR under `per-mcs`. One that is
    /// not allowed asks as much as the next, and so is passed over.
    thresholds: [f64; MOST_MCS],
    pub fixed_mcs: Option<u8>,
    /// Whether the choice of MCS depends on the interference.
    pub follows_sinr: bool,
}

/// The settings at the two ends of a flow.
#[derive(Clone, Copy)]
pub struct Ends<'a> {
    pub sender: &'a Settings,
    pub receiver: &'a Settings,
    /// Whichever of the two is not the AP. Its fixed MCS holds for both directions.
    pub station: &'a Settings,
    pub width_mhz: u32,
}

impl Ends<'_> {
    /// The lesser of the two ends sets the streams, and the slower the guard interval.
    fn vector(&self, mcs: u8, timing: &Timing) -> TxVector {
        let (sender, receiver) = (&self.sender.radio, &self.receiver.radio);
        TxVector {
            phy: timing.phy,
            band: timing.band,
            mcs,
            width_mhz: self.width_mhz,
            streams: sender.spatial_streams.min(receiver.spatial_streams),
            guard_interval: sender.guard_interval.max(receiver.guard_interval),
            packet_padding: receiver.packet_padding,
        }
    }
}

/// The SINR that headers, and control frames at the lowest rate, need at a node.
pub fn control_sinr(radio: &Radio) -> f64 {
    match radio.decoding {
        Decoding::Capture => radio.capture_db.threshold(),
        Decoding::PerMcs => HEADER_SINR.threshold(),
        Decoding::Power => ANY_SINR,
    }
}

/// The received power under which a node decodes no frame that is meant for it, whatever the SINR.
pub fn least_signal(radio: &Radio) -> Milliwatts {
    if radio.decoding == Decoding::Power { radio.sensitivity_dbm.threshold() } else { Milliwatts::ZERO }
}

fn per_mcs_sinr(mode: &Mode) -> f64 {
    (mode.sensitivity - SENSITIVITY_FLOOR).threshold()
}

impl Rate {
    fn new(vector: TxVector, ends: Ends, payload_bits: u32, edca: &Edca, timing: &Timing) -> Rate {
        let (mode, radio, mac) = (&vector.phy.modes[usize::from(vector.mcs)], &ends.receiver.radio, &ends.sender.mac);
        let control_mbps = ends.station.radio.control_rate_mbps.unwrap_or(vector.phy.answer_mbps(vector.mcs));
        let control = TxVector::of_control(vector.phy, vector.band, control_mbps);
        let frames = Frames::new(vector, control, mac, payload_bits, timing);
        let (fullest, txop, mpdus) = frames.fullest_txop(edca, timing);
        let success = txop + edca.aifs;
        let has_control_rate = timing.has_control_rates() && control.mcs > 0;
        Rate {
            mcs: vector.mcs,
            is_allowed: vector.phy.allows(vector.mcs, vector.width_mhz, vector.streams),
            needed_sinr: if radio.decoding == Decoding::PerMcs { per_mcs_sinr(mode) } else { control_sinr(radio) },
            least_signal: least_signal(radio),
            per_mcs_sinr: per_mcs_sinr(mode),
            per_mcs_control_sinr: if has_control_rate {
                per_mcs_sinr(&control.phy.modes[usize::from(control.mcs)])
            } else {
                0.0
            },
            phy_mbps: frames.ppdu.mbps(),
            width_mhz: vector.width_mhz.into(),
            fullest,
            success,
            failure: fullest.until_first_timeout(timing) + edca.aifs,
            bits_per_ns: mpdus as f64 * f64::from(payload_bits) / success.ns(),
            bits_per_subcarrier: (mode.coded_bits * mode.code_rate.0) as f64 / mode.code_rate.1 as f64,
            frames,
        }
    }

    #[inline]
    pub fn is_decoded(&self, signal: Milliwatts, sinr: f64) -> bool {
        sinr >= self.needed_sinr && signal >= self.least_signal
    }

    /// What the payload needs while no other node sends, as a ratio.
    pub fn needed_snr(&self, noise: Milliwatts) -> f64 {
        self.needed_sinr.max(self.least_signal / noise)
    }
}

impl Rates {
    /// The sender's `mac` shapes the TXOP, and the receiver's `radio` decodes it.
    pub fn new(ends: Ends, payload_bits: u32, edca: &Edca, timing: &Timing) -> Rates {
        let vectors = Vec::from_iter((0..timing.phy.modes.len()).map(|mcs| ends.vector(mcs as u8, timing)));
        let by_mcs: Box<[Rate]> =
            vectors.iter().map(|&vector| Rate::new(vector, ends, payload_bits, edca, timing)).collect();
        let follows_sinr = ends.receiver.radio.decoding == Decoding::PerMcs;
        let spread = ends.sender.radio.spread(ends.width_mhz);
        let widening = Db(3.0 * f64::from((ends.width_mhz / 20).ilog2()));
        let (mut thresholds, mut threshold) = ([f64::INFINITY; MOST_MCS], f64::INFINITY);
        for (mcs, vector) in vectors.iter().enumerate().skip(1).rev() {
            if by_mcs[mcs].is_allowed {
                let sensitivity = (vector.phy.modes[mcs].sensitivity + widening).threshold();
                threshold = if follows_sinr { by_mcs[mcs].needed_sinr } else { sensitivity.0 / spread };
            }
            thresholds[mcs - 1] = threshold;
        }
        // 802.11ac may forbid the fixed MCS at a width that a TXOP has narrowed to.
        let fixed_mcs = ends.station.radio.mcs.map(|mcs| mcs - u8::from(!by_mcs[usize::from(mcs)].is_allowed));
        Rates { by_mcs, thresholds, fixed_mcs, follows_sinr }
    }

    pub fn all(&self) -> &[Rate] {
        &self.by_mcs
    }

    /// All, or the one that is fixed.
    pub fn usable(&self) -> impl Iterator<Item = &Rate> {
        self.by_mcs.iter().filter(|rate| self.fixed_mcs.is_none_or(|fixed| fixed == rate.mcs))
    }

    #[inline]
    pub fn of(&self, mcs: u8) -> &Rate {
        &self.by_mcs[usize::from(mcs)]
    }

    /// The rate for a receiver that gets `signal` against `disturbance`, its noise plus interference.
    #[inline(always)]
    pub fn choose(&self, signal: Milliwatts, disturbance: Milliwatts) -> &Rate {
        let quality = if self.follows_sinr { signal / disturbance } else { signal.0 };
        let highest_met = || self.thresholds.iter().filter(|&&threshold| quality >= threshold).count() as u8;
        self.of(self.fixed_mcs.unwrap_or_else(highest_met))
    }
}
