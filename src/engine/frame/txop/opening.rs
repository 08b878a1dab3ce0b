//! What a contender makes of a grant: the flow, the power, the width, the MCS and the A-MPDU, or a reason not to send.

use super::shape::{Overrides, Powers, Shape, opening_sequence, sequence_within};
use super::single_user::{Limits, SingleUser};
use super::width::Assessment;
use crate::base::units::Time;
use crate::control::policy::{Outcome, Transmission};
use crate::engine::frame::features::Features;
use crate::engine::frame::ids::{EdcafId, FlowId, TxopId};
use crate::engine::frame::parts::Parts;
use crate::engine::frame::plan::GroupPlan;
use crate::engine::frame::tracer::Subject;
use crate::engine::frame::traffic::Fate;
use crate::engine::trace::Event;

pub enum Opening {
    /// The TXOP has begun.
    Begun,
    /// A policy or the bonding rule has declined.
    Declined,
    /// It must end with this other TXOP, which leaves no room for one MPDU.
    NoRoomBeside(TxopId),
}

/// Sets up `txop` to serve a flow, unless there is a reason not to.
#[inline(always)]
pub fn open(txop: &mut SingleUser, parts: &mut Parts, plan: &GroupPlan, edcaf: EdcafId, flow: FlowId) -> Opening {
    let own = &plan.contenders[edcaf];
    let chosen = choose(parts, plan, edcaf, flow);
    if plan.features.has(Features::POLICIES | Features::BONDING) && chosen.declined {
        return Opening::Declined;
    }
    let overrides = Overrides { mcs: chosen.mcs.map(|mcs| (flow, mcs)), has_rts: chosen.rts };
    let path = plan.path_within(flow, chosen.width_mhz.min(chosen.free_width_mhz));
    let power = chosen.power.0 * path.rules.access.narrowing;
    let rate = overrides.rate(parts, plan, path, power);
    let frames = overrides.frames(plan, rate);
    let mut sequence = opening_sequence(parts, plan, flow, (rate, &frames), own.txop_limit);

    let mut reuse_end = Time::NEVER;
    if chosen.ends_with_ignored
        && let Some(ignored) = parts.control(plan).earliest_ignored(edcaf)
    {
        reuse_end = parts.sightings.announced_end(ignored);
        let fitted = sequence_within(parts, plan, (flow, sequence.mpdus), &frames, reuse_end - parts.now);
        if chosen.reuse_level.is_some() {
            parts.tallies.count_sr_chance(flow, parts.now, fitted.is_some());
        }
        let Some(fitted) = fitted else { return Opening::NoRoomBeside(ignored) };
        sequence = fitted;
    }

    let shape = Shape { flow, path: path.id, mcs: rate.mcs, sequence, powers: Powers::new(path, power) };
    let limits = Limits { burst_end: reuse_end.min(parts.now + own.txop_limit), reuse_end };
    *txop = SingleUser::begin(parts, plan, edcaf, shape, limits, overrides);
    if parts.trace.is_on() {
        txop.report_start(parts, plan, chosen.reuse_level);
    }
    Opening::Begun
}

/// Lets the mechanism, the bonding rule and then any policy shape a TXOP.
#[inline(always)]
fn choose(parts: &mut Parts, plan: &GroupPlan, edcaf: EdcafId, flow: FlowId) -> Transmission {
    let path = plan.widest_path(flow);
    let mut chosen = parts.control(plan).ask_mechanism(edcaf, path);
    if plan.features.has(Features::BONDING) {
        let access = &path.rules.access;
        let assessment = Assessment {
            radio: path.sender(),
            access,
            threshold: access.secondary_threshold(parts.control.cca(edcaf), chosen.obss_pd),
            idle_for: plan.contenders[edcaf].secondary_idle,
        };
        chosen.free_width_mhz = assessment.free_mhz(&parts.medium, plan, path, parts.now);
        let width_mhz = path.rules.choose_mhz(chosen.free_width_mhz, parts.access.edcaf_mut(edcaf).stream());
        chosen.width_mhz = width_mhz.unwrap_or(chosen.free_width_mhz);
        chosen.declined |= width_mhz.is_none();
    }
    if plan.has_policies(edcaf) { parts.control(plan).ask_policies(edcaf, path, chosen) } else { chosen }
}

/// A higher category has taken a contender's boundary. It acts as after a failure, which counts against the packets
/// that it would have sent (10.23.2.4).
#[cold]
pub fn collide_internally(parts: &mut Parts, plan: &GroupPlan, edcaf: EdcafId) {
    let own = &plan.contenders[edcaf];
    let (now, offer) = (parts.now, &plan.traffic.queues[own.queue]);
    parts.trace.note(now, Subject::Edcaf(edcaf), || Event::InternalCollision);
    let is_at_limit = parts.access.edcaf_mut(edcaf).count_attempt(false, &plan.access.edcafs[edcaf]);
    if offer.retries.heeds(is_at_limit) {
        parts.traffic.settle_arrivals(&plan.traffic, own.queue, now, &mut parts.trace);
        if let Some(flow) = parts.pick_flow(plan, edcaf) {
            let path = plan.widest_path(flow);
            let rate = path.rules.rates.of(path.mcs_in_silence);
            let mpdus = opening_sequence(parts, plan, flow, (rate, &rate.frames), own.txop_limit).mpdus;
            let lease = parts.traffic.lease(flow, mpdus);
            let fate = Fate::Unanswered { is_at_limit };
            parts.traffic.settle(&plan.traffic, lease, fate, now..now, &mut parts.trace);
            parts.control.tell_scheduler(edcaf, flow, now..now, !is_at_limit);
        }
    }
    if plan.has_policies(edcaf) {
        parts.control(plan).tell_outcome(edcaf, &Outcome::default());
    }
}
