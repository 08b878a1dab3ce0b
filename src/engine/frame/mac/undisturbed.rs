//! An exchange that nothing can disturb stays on the air as one frame, from its RTS to its Block Ack.
//!
//! When no other event is due before it ends, and all who hear any of it take their NAV from its RTS,
//! the later frames can change nothing. A traced run plays them all, and must give the same results.

use super::exchange::Stage;
use super::plan::{GroupPlan, Link};
use super::state::Mac;
use crate::engine::frame::medium::{LANES, Lanes, MediumPlan, locate};
use crate::engine::trace::FrameKind;
use crate::units::Time;

/// Whether an exchange at full power succeeds in silence, with all its hearers under NAV.
pub fn is_self_contained(link: &Link, medium: &MediumPlan) -> bool {
    let (signal, rate) = (link.rules.access.full_power * link.gain, link.rules.rates.of(link.mcs));
    let is_simple = link.rules.answer_power.is_none()
        && link.rules.edca.txop_limit == Time::ZERO
        && !medium.receivers.detect_preambles
        && medium.spectrum.as_ref().is_none_or(|spectrum| spectrum.memory == Time::ZERO);
    let succeeds =
        link.ways.iter().all(|way| way.noise <= way.usable(signal) * way.inverse_sinr_for(rate.per_mcs_control_sinr))
            && link.ways[0].noise <= signal * (1.0 / rate.needed_sinr);
    let [of_rts, of_cts] = [FrameKind::Rts, FrameKind::Cts].map(|kind| medium.hearers(link.emission(kind, 1.0)));
    let overhear_rts = |block: usize| {
        of_rts.clone().filter(|other| other.0 == block).fold(Lanes::NONE, |all, other| all | other.1.overhearing)
    };
    let none_records = of_rts.clone().chain(of_cts.clone()).all(|(_, hearers)| !hearers.recording.any());
    let all_decode =
        of_rts.clone().all(|(block, hearers)| !(hearers.overhearing - medium.listeners[block].decode_in_silence).any());
    let none_hidden = of_cts.clone().all(|(block, hearers)| !(hearers.overhearing - overhear_rts(block)).any());
    let (block, receiver) = (link.receiver() / LANES, link.receiver());
    let receiver_waits = !medium.listeners[block].contending.has(receiver) || overhear_rts(block).has(receiver);
    is_simple && succeeds && none_records && all_decode && none_hidden && receiver_waits
}

impl Mac {
    /// Whether nothing but another event can upset an exchange that has just begun.
    #[inline(always)]
    pub(super) fn is_safe(&self, plan: &GroupPlan, id: usize) -> bool {
        let exchange = &self.edcafs[id].exchange;
        let (link, (index, lane)) = (&plan.links[exchange.link], locate(plan.links[exchange.link].receiver()));
        let radios = &self.blocks[index].radios;
        let answers = radios.may_answer_rts(lane, self.now) && !(plan.medium.has_rivals && radios.occupied().has(lane));
        link.self_contained && answers && exchange.has_full_power() && !plan.has_policies && !self.is_traced()
    }

    /// Stretches an RTS that has just started, alone on the air, over its whole exchange if that is safe and
    /// ends before the engine has to stop. Its end must not be on the agenda yet.
    #[inline(always)]
    pub(super) fn stretch_if_undisturbed(&mut self, plan: &GroupPlan, id: usize, stop: Time) {
        let exchange = &self.edcafs[id].exchange;
        let is_alone = self.resuming_blocks.is_empty() && self.next_event().time().min(stop) > exchange.announced_end;
        if is_alone && exchange.sequence.has_rts && self.is_safe(plan, id) {
            let exchange = &mut self.edcafs[id].exchange;
            (exchange.stage, exchange.frame_end) = (Stage::Undisturbed, exchange.announced_end);
        }
    }

    #[inline(always)]
    pub(super) fn end_undisturbed(&mut self, plan: &GroupPlan, id: usize) {
        let exchange = &mut self.edcafs[id].exchange;
        exchange.succeed_in_silence(&plan.links[exchange.link]);
        self.changing_frames.push(id);
        self.leave_exchange(plan, id);
    }
}
