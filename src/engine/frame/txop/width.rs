//! Which secondary channels are idle: for a TXOP that is about to start, and for the CTS that answers its RTS.

use crate::base::units::{Milliwatts, Time};
use crate::control::Access;
use crate::engine::frame::ids::RadioId;
use crate::engine::frame::medium::Medium;
use crate::engine::frame::plan::{GroupPlan, Path};

/// How a radio judges a secondary channel.
pub struct Assessment<'a> {
    pub radio: RadioId,
    pub access: &'a Access,
    pub threshold: Milliwatts,
    /// For how long the channel must have been idle.
    pub idle_for: Time,
}

impl Assessment<'_> {
    /// The widest block of a path whose secondary channels are all idle (10.23.2.5).
    #[inline(always)]
    pub fn free_mhz(&self, medium: &Medium, plan: &GroupPlan, path: &Path, now: Time) -> u32 {
        path.rules.free_mhz(&plan.blocks[path.bss], |channel| {
            medium.has_been(&plan.medium, (self.radio, channel), now - self.idle_for..now, |signals| {
                self.access.finds_idle(signals, self.threshold)
            })
        })
    }
}

/// The narrower width that a receiver finds idle as an RTS starts, if it looks and finds any channel busy (10.3.2.9).
#[inline(always)]
pub fn narrowed_for_cts(medium: &Medium, plan: &GroupPlan, path: &Path, opens_txop: bool, now: Time) -> Option<u32> {
    let check = path.cts_check.as_ref()?;
    let assessment = Assessment {
        radio: path.receiver(),
        access: &check.access,
        threshold: check.access.secondary_threshold_at(None),
        // Within a TXOP, a PIFS would reach back to that TXOP's own frames.
        idle_for: if opens_txop { check.secondary_idle } else { Time::ZERO },
    };
    Some(assessment.free_mhz(medium, plan, path, now)).filter(|&free_mhz| free_mhz < path.rules.width_mhz)
}
