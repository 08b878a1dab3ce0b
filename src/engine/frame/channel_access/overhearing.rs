//! What the Duration field of a decoded frame does to the NAVs of those who overhear it.

use std::collections::BTreeSet;

use super::navs::{NavKind, Navs};
use super::plan::AccessPlan;
use crate::base::units::Time;
use crate::engine::frame::features::Features;
use crate::engine::frame::ids::RadioId;
use crate::engine::frame::medium::{Decoders, Reservation};
use crate::engine::frame::tracer::{Subject, Tracer};
use crate::engine::trace::Event;

/// When which NAV of which radio may be reset. The engine needs no event for that, but a trace shows it.
#[derive(Default)]
pub struct TracedResets(BTreeSet<(Time, RadioId, NavKind)>);

impl TracedResets {
    /// Notes the NAVs that have been reset by now.
    pub fn report(&mut self, now: Time, resets_at: impl Fn(RadioId, NavKind, Time) -> bool, trace: &mut Tracer) {
        while let Some(&(time, radio, kind)) = self.0.first().filter(|reset| reset.0 <= now) {
            self.0.pop_first();
            if resets_at(radio, kind, time) {
                trace.note(time, Subject::Radio(radio), || nav_event(kind, time));
            }
        }
    }
}

/// Sets the NAVs in one block for a frame that ends now. The radio that a frame is for takes none from it (10.3.2.4).
#[inline(always)]
pub fn set_navs(
    plan: &AccessPlan,
    navs: &mut Navs,
    reservation: Reservation,
    decoders: Decoders,
    now: Time,
    (trace, resets): (&mut Tracer, &mut TracedResets),
) {
    let of_others = decoders.lanes - decoders.own_bss;
    let mut of_own = decoders.lanes & decoders.own_bss;
    let (until, reset_at) = match reservation {
        Reservation::None => return,
        Reservation::Until(until) => (Some(until), None),
        Reservation::OfRts { until, reset_at, exchange_end } => {
            if plan.features.has(Features::RIVALS) {
                navs.block(of_own - decoders.addressees, exchange_end, now);
            }
            (Some(until), Some(reset_at))
        }
        Reservation::Ended => (None, None),
    };
    if until.is_some() {
        of_own -= decoders.addressees;
    }
    for (kind, lanes) in [(NavKind::Basic, of_others), (NavKind::IntraBss, of_own)] {
        if !lanes.any() {
            continue;
        }
        let changed = match until {
            Some(until) => navs.extend(kind, lanes, until, reset_at, now),
            None => navs.clear(kind, lanes, now),
        };
        if trace.is_on() {
            for radio in changed.into_iter().map(|lane| RadioId::at(decoders.block, lane)) {
                trace.note(now, Subject::Radio(radio), || nav_event(kind, until.unwrap_or(now)));
                resets.0.extend(reset_at.map(|reset_at| (reset_at, radio, kind)));
            }
        }
    }
}

fn nav_event(kind: NavKind, until: Time) -> Event {
    Event::Nav { until, is_intra_bss: kind == NavKind::IntraBss }
}
