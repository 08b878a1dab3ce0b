//! Ways to the same results that take less time. Each lists the [features](Features) that it supports, and serves only
//! the groups that have no others. A traced run takes none that skips a step, and the tests hold it to the same bytes.
//!
//! | short cut | saves |
//! | --- | --- |
//! | [`advance`] | the tests for features that a group lacks, by compiling the loop again without them |
//! | [`repeats_itself`] | shaping a TXOP that is just like the last |
//! | `clique` | the medium and the agenda, where a first frame stops every other counter |
//! | `lookahead` | waiting for memory in a large group |

mod clique;
mod lookahead;

use multiversion::multiversion;
use multiversion::target::target_cfg_f;

pub use clique::{Clique, CliquePlan, Played};
pub use lookahead::Lookahead;

use super::features::Features;
use super::group::Group;
use super::ids::EdcafId;
use super::plan::GroupPlan;
use crate::base::units::Time;

/// The features that the plain copy of the loop keeps.
const PLAIN: Features = Features::QUEUES.union(Features::WATCHING).union(Features::NOTICED_POWER);

/// Handles every event of a group before `stop`.
pub fn advance(group: &mut Group, plan: &GroupPlan, stop: Time) {
    if plan.features.are_among(PLAIN) { advance_plain(group, plan, stop) } else { advance_any(group, plan, stop) }
}

/// The loop is compiled a second time for newer processors, and picked at run time. Both give the same bits.
#[multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt+popcnt"))]
fn advance_any(group: &mut Group, plan: &GroupPlan, stop: Time) {
    group.handle_events_before(plan, stop);
}

/// From the assertions, the compiler knows that it can drop the code of every other feature.
#[multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt+popcnt"))]
fn advance_plain(group: &mut Group, plan: &GroupPlan, stop: Time) {
    assert!(plan.features.are_among(PLAIN));
    assert!(plan.medium.features.are_among(PLAIN));
    assert!(plan.access.features.are_among(PLAIN));
    assert!(plan.traffic.features.are_among(PLAIN));
    if target_cfg_f!(target_feature = "avx2") {
        group.handle_events_before(plan, stop)
    } else {
        advance_any(group, plan, stop)
    }
}

/// The features under which a contender may have nothing to choose. Whether it has is then up to its own settings.
const REPEATING: Features = PLAIN
    .union(Features::CATEGORIES)
    .union(Features::RIVALS)
    .union(Features::FRAME_SENSING)
    .union(Features::PREAMBLES)
    .union(Features::LOCK)
    .union(Features::TUNING)
    .union(Features::POLICIES)
    .union(Features::BURSTS)
    .union(Features::SIZES)
    .union(Features::NUMBERING)
    .union(Features::SCHEDULING)
    .union(Features::BONDING)
    .union(Features::CONTROL_RATES)
    .union(Features::IGNORED_FRAMES);

/// Whether all TXOPs of a contender's radio are alike.
pub fn repeats_itself(plan: &GroupPlan, edcaf: EdcafId) -> bool {
    let own = &plan.contenders[edcaf];
    let Some(flow) = own.sole_backlog else { return false };
    let rules = &plan.widest_path(flow).rules;
    plan.features.are_among(REPEATING)
        && plan.edcafs_of[plan.access.edcafs[edcaf].radio].iter().len() == 1
        && !own.has_policies
        && !plan.control[edcaf].needs.shapes_txops
        && plan.traffic.queues[own.queue].window.is_none()
        && own.txop_limit == Time::ZERO
        && rules.narrower.is_none()
        && (!rules.rates.follows_sinr || rules.rates.fixed_mcs.is_some())
}
