//! The NAV and EIFS that a node owes to the frames that it overhears.

use std::ops::Range;

use super::Run;
use super::audit::Audit;
use super::setting::{Ns, db, meets};
use super::trace::{Frame, Kind};

#[derive(Default)]
pub struct Deferrals {
    pub nav: Vec<Range<Ns>>,
    pub eifs: Vec<Range<Ns>>,
}

pub fn deferrals(run: &Run, node: usize, audit: &mut Audit) -> Deferrals {
    let bss = run.bss_of(node);
    if bss.uses("conpa") {
        return Deferrals::default();
    }
    let loud = run.air.foreign(node).filter(|signal| meets(db(signal.mw), bss.threshold_dbm));
    let good_throughout = |frame: &Frame| {
        let needed_db = bss.needed_sinr_db(frame.record["mcs"].as_u64().unwrap_or(0) as usize);
        run.air.sinr(frame, node).iter().all(|piece| meets(piece.1, needed_db))
    };
    let mut overheard: Vec<(&Frame, bool)> = loud.map(|signal| (signal.frame, good_throughout(signal.frame))).collect();
    overheard.sort_by_key(|(frame, _)| (frame.end, frame.kind == Kind::Rts));
    let waits = node == bss.ap && run.setting.timing.eifs;
    Deferrals {
        nav: nav(run, &overheard, audit),
        eifs: if waits { eifs(run, node, &overheard, audit) } else { vec![] },
    }
}

fn nav(run: &Run, overheard: &[(&Frame, bool)], audit: &mut Audit) -> Vec<Range<Ns>> {
    let timing = &run.setting.timing;
    let mut spans: Vec<Range<Ns>> = Vec::new();
    // The end that the NAV is set to, and the instant at which it really stops.
    let (mut set_to, mut stops) = (0, 0);
    for (frame, _) in overheard.iter().filter(|(frame, decoded)| *decoded && frame.kind <= Kind::Cts) {
        let announced = run.announced_ends[frame.txop];
        if frame.end < stops && announced <= set_to {
            continue;
        }
        let reset = frame.end + 2 * timing.sifs + timing.cts + 2 * timing.slot;
        let unanswered =
            frame.kind == Kind::Rts && !overheard.iter().any(|(next, _)| (frame.end..reset).contains(&next.start));
        audit.count("a NAV is reset", unanswered);
        (set_to, stops) = (announced, if unanswered { reset.min(announced) } else { announced });
        // A reset also clears what earlier frames had set.
        spans.iter_mut().for_each(|earlier| earlier.end = earlier.end.min(stops));
        spans.push(frame.end..stops);
    }
    spans
}

fn eifs(run: &Run, ap: usize, overheard: &[(&Frame, bool)], audit: &mut Audit) -> Vec<Range<Ns>> {
    let mut spans = Vec::new();
    for (frame, _) in overheard.iter().filter(|(_, decoded)| !decoded) {
        if run.txops_of(run.setting.owner[ap]).any(|txop| txop.start < frame.end && frame.end <= txop.end) {
            continue;
        }
        let until = frame.end + run.setting.timing.sifs + run.setting.timing.cts;
        let cancel = overheard.iter().find(|(next, decoded)| *decoded && (frame.end..until).contains(&next.end));
        audit.count("an EIFS is cancelled", cancel.is_some());
        spans.push(frame.end..cancel.map_or(until, |(next, _)| next.end));
    }
    spans
}
