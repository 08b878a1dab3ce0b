//! What nodes make of the frames that start and end around them: a busy or idle medium, NAV and EIFS.

use super::exchange::Exchange;
use super::plan::GroupPlan;
use super::radio::{NavKind, Radios};
use super::state::{Mac, Trace};
use crate::engine::frame::medium::{Changes, Emission, LANES, Lanes, locate};
use crate::engine::trace::{Event, FrameKind};
use crate::scenario::timing::Eifs;
use crate::units::{NOTICE, Time};

impl Mac {
    #[inline(always)]
    pub(super) fn sense_starts(&mut self, plan: &GroupPlan, index: usize, changes: Changes) {
        let (now, block) = (self.now, &mut self.blocks[index]);
        block.radios.confirm_navs(changes.overheard, now);
        if changes.recorded.any() {
            let listening = changes.recorded - block.radios.holding - self.medium.sending(index);
            self.tell_sensed(plan, index, listening);
        }
        let block = &mut self.blocks[index];
        let watching = block.lanes(plan, |own| own.counting | own.resuming);
        let busy = self.medium.busy(&plan.medium, index, watching & changes.disturbed, changes.overheard);
        let was_unscheduled = std::mem::take(&mut block.unscheduled);
        let any_stopped = busy.any() && self.freeze(plan, index, busy, now + NOTICE);
        let any_counting = || self.blocks[index].lanes(plan, |own| own.counting).any();
        if if was_unscheduled { any_counting() } else { any_stopped } {
            self.schedule_expiry(plan, index);
        }
    }

    /// Takes a contender's frame off the air, and sets the NAV of those that have decoded it.
    #[inline(always)]
    pub(super) fn take_off_air(&mut self, plan: &GroupPlan, id: usize) {
        let (now, emission, exchange) = (self.now, self.medium.frame(id).emission, &self.edcafs[id].exchange);
        let (blocks, trace, decoders) = (&mut self.blocks, &mut self.trace, &mut self.decoders);
        self.medium.take_off_air(
            &plan.medium,
            id,
            now,
            #[inline(always)]
            |index, decoded, own_bss| {
                if plan.has_policies {
                    decoders.push((index, decoded));
                }
                let radios = (index, &mut blocks[index].radios);
                set_navs(plan, (&emission, exchange), radios, [decoded, own_bss], trace.as_deref_mut(), now);
            },
        );
        if plan.has_policies {
            self.tell_overheard(plan, id);
        }
    }

    #[inline(always)]
    pub(super) fn sense_ends(&mut self, plan: &GroupPlan, index: usize, changes: Changes) {
        let (now, timing, block) = (self.now, &plan.timing, &mut self.blocks[index]);
        if timing.eifs != Eifs::Never && changes.overheard.any() {
            let noticed = if timing.eifs == Eifs::AfterPreamble { changes.detected } else { changes.overheard };
            let garbled =
                (noticed & plan.medium.listeners[index].contending) - changes.decoded - block.radios.occupied();
            let until = now + timing.eifs_excess;
            block.radios.update_eifs(garbled, changes.decoded, until);
            if let Some(trace) = &mut self.trace {
                garbled
                    .into_iter()
                    .for_each(|lane| trace.add(plan, now, index * LANES + lane, None, Event::Eifs { until }));
            }
        }
        block.radios.release_leaving();
        let frozen = block.lanes(plan, |own| own.frozen - own.blocked);
        let candidates = (frozen & changes.disturbed) - block.radios.occupied();
        if !candidates.any() {
            return;
        }
        let idle = candidates - self.medium.busy(&plan.medium, index, candidates, Lanes::NONE);
        if idle.any() {
            self.begin_resuming(plan, index, idle);
        }
    }

    /// Adds the NAVs that have been reset by now to the trace.
    #[cold]
    pub(super) fn report_nav_resets(&mut self, plan: &GroupPlan) {
        let Some(trace) = &mut self.trace else { return };
        while let Some(&(time, node, kind)) = trace.nav_resets.first().filter(|reset| reset.0 <= self.now) {
            trace.nav_resets.pop_first();
            let (index, lane) = locate(node);
            if self.blocks[index].radios.resets_nav_at(kind, lane, time) {
                trace.add(plan, time, node, None, nav_event(kind, time));
            }
        }
    }
}

/// For a frame that has ended, in one block. `own_bss` are the nodes of its sender's BSS.
#[inline(always)]
pub(super) fn set_navs(
    plan: &GroupPlan,
    (emission, exchange): (&Emission, &Exchange),
    (index, radios): (usize, &mut Radios),
    [decoded, own_bss]: [Lanes; 2],
    mut trace: Option<&mut Trace>,
    now: Time,
) {
    let end = exchange.announced_end;
    // An exchange that was on the air as one frame announces an end that has just come.
    if !emission.announces_nav || end <= now {
        return;
    }
    let clears = plan.has_txop_limits && exchange.frame == FrameKind::CfEnd;
    let reset_at = (exchange.frame == FrameKind::Rts).then(|| now + plan.timing.nav_timeout(exchange.sequence.cts));
    let addressee = Lanes::when(!clears && emission.receiver / LANES == index, emission.receiver);
    if plan.medium.has_rivals && exchange.frame == FrameKind::Rts {
        radios.block((decoded & own_bss) - addressee, exchange.start + exchange.sequence.length, now);
    }
    for (kind, lanes) in [(NavKind::Basic, decoded - own_bss), (NavKind::IntraBss, (decoded & own_bss) - addressee)] {
        if !lanes.any() {
            continue;
        }
        let (changed, until) = match clears {
            true => (radios.clear_nav(kind, lanes, now), now),
            false => (radios.extend_nav(kind, lanes, end, reset_at, now), end),
        };
        if let Some(trace) = &mut trace {
            for node in changed.into_iter().map(|lane| index * LANES + lane) {
                trace.add(plan, now, node, None, nav_event(kind, until));
                trace.nav_resets.extend(reset_at.map(|reset_at| (reset_at, node, kind)));
            }
        }
    }
}

fn nav_event(kind: NavKind, until: Time) -> Event {
    Event::Nav { until, is_intra_bss: kind == NavKind::IntraBss }
}
