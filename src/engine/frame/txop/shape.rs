//! What is chosen for one exchange: its path, its powers, its MCS and its frames.

use std::borrow::Cow;

use crate::base::units::{DecibelTable, Milliwatts, Time};
use crate::engine::frame::features::Features;
use crate::engine::frame::ids::{FlowId, PathId};
use crate::engine::frame::parts::Parts;
use crate::engine::frame::plan::{GroupPlan, Path};
use crate::wifi::{Frames, Rate, Sequence};

#[derive(Clone, Copy)]
pub struct Shape {
    pub flow: FlowId,
    pub path: PathId,
    pub mcs: u8,
    pub sequence: Sequence,
    pub powers: Powers,
}

#[derive(Clone, Copy)]
pub struct Powers {
    /// The sender's power and the receiver's, and their shares of what they are at the sender's full power.
    pub of_ends: [Milliwatts; 2],
    pub shares: [f64; 2],
    /// The sender's power over the whole channel. It is interpolated wherever that is lowered.
    pub sender_dbm: f64,
}

impl Powers {
    #[inline(always)]
    pub fn new(path: &Path, of_sender: Milliwatts) -> Powers {
        if of_sender == path.full_powers[0] {
            return Powers { of_ends: path.full_powers, shares: [1.0; 2], sender_dbm: path.rules.full_power_dbm.0 };
        }
        let of_ends = [of_sender, path.rules.answer_power(of_sender)];
        let sender_dbm = DecibelTable::shared().db(of_sender.0) + path.rules.spread.0;
        Powers { of_ends, shares: [1.0; 2], sender_dbm }.against(path)
    }

    /// The same powers, as shares of a path's full ones.
    #[inline(always)]
    pub fn against(self, path: &Path) -> Powers {
        Powers { shares: [0, 1].map(|end| self.of_ends[end] / path.full_powers[end]), ..self }
    }

    /// The same share of the full power, on another path of the same sender.
    pub fn carried_to(&self, path: &Path) -> Powers {
        Powers::new(path, path.full_powers[0] * self.shares[0])
    }

    #[inline(always)]
    pub fn are_full(&self) -> bool {
        self.shares[0] == 1.0
    }
}

/// What a policy has chosen for a TXOP in place of the scenario.
#[derive(Clone, Copy, Default)]
pub struct Overrides {
    /// The MCS holds only for the flow that it was chosen for.
    pub mcs: Option<(FlowId, u8)>,
    pub has_rts: Option<bool>,
}

impl Overrides {
    /// The rate for an exchange that starts now at some power.
    #[inline(always)]
    pub fn rate<'a>(self, parts: &Parts, plan: &GroupPlan, path: &'a Path, power: Milliwatts) -> &'a Rate {
        let rates = &path.rules.rates;
        if plan.features.has(Features::POLICIES)
            && let Some((flow, mcs)) = self.mcs
            && flow == path.flow
            && rates.of(mcs).is_allowed
        {
            return rates.of(mcs);
        }
        let interference = match rates.follows_sinr {
            _ if rates.fixed_mcs.is_some() => return rates.of(path.mcs_in_silence),
            false if power == path.full_powers[0] => return rates.of(path.mcs_in_silence),
            false => Milliwatts::ZERO,
            true => parts.medium.noticed_power(&plan.medium, path.receiver(), path.channels, parts.now),
        };
        rates.of(rates.choose(power * path.gain, path.rules.noise + interference).mcs.min(path.highest_mcs))
    }

    #[inline(always)]
    pub fn frames<'a>(self, plan: &GroupPlan, rate: &'a Rate) -> Cow<'a, Frames> {
        let has_rts = self.has_rts.filter(|_| plan.features.has(Features::POLICIES));
        has_rts.map_or(Cow::Borrowed(&rate.frames), |has_rts| Cow::Owned(rate.frames.with_rts(has_rts)))
    }
}

/// The first exchange of a TXOP, which may pass the TXOP limit only with a single MPDU (10.23.2.9).
#[inline(always)]
pub fn opening_sequence(
    parts: &Parts,
    plan: &GroupPlan,
    flow: FlowId,
    (rate, frames): (&Rate, &Frames),
    txop_limit: Time,
) -> Sequence {
    let packets = parts.traffic.sendable(&plan.traffic, flow);
    match parts.traffic.sizes(&plan.traffic, flow) {
        Some(sizes) => frames.sized_opening(sizes.take(packets as usize), txop_limit),
        None if packets >= rate.fullest.mpdus && std::ptr::eq(frames, &rate.frames) => rate.fullest,
        None => frames.opening(packets, txop_limit),
    }
}

/// The fullest exchange of up to `most` packets of a flow that is over within `room`, if any is.
#[inline(always)]
pub fn sequence_within(
    parts: &Parts,
    plan: &GroupPlan,
    (flow, most): (FlowId, u32),
    frames: &Frames,
    room: Time,
) -> Option<Sequence> {
    match parts.traffic.sizes(&plan.traffic, flow) {
        Some(sizes) => frames.sized_within(sizes.take(most as usize), room),
        None => frames.sequence_within(most, room),
    }
}
