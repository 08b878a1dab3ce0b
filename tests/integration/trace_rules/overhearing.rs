//! The NAV and EIFS that a node owes to the frames that it overhears.

use std::ops::Range;

use super::Run;
use super::audit::Audit;
use super::quantities::{Ns, meets};
use super::setting::Node;
use super::trace::{Frame, Kind};

#[derive(Default)]
pub struct Deferrals {
    pub nav: Vec<Range<Ns>>,
    pub intra_bss_nav: Vec<Range<Ns>>,
    pub eifs: Vec<Range<Ns>>,
    /// While an RTS for another node of its BSS keeps it from answering.
    pub blocks: Vec<Range<Ns>>,
}

pub fn deferrals(run: &Run, node: usize, audit: &mut Audit) -> Deferrals {
    let own = run.node(node);
    let good_throughout = |frame: &Frame| {
        let needed_db = own.needed_sinr_db(frame.sensitivity_dbm);
        !run.air.is_deaf_to(frame, node) && run.air.sinr(frame, node).iter().all(|piece| meets(piece.1, needed_db))
    };
    let loud = run.air.of_others(node).filter(|signal| signal.is_overheard);
    let mut overheard: Vec<(&Frame, bool)> = loud.map(|signal| (signal.frame, good_throughout(signal.frame))).collect();
    overheard.sort_by_key(|(frame, _)| (frame.end, frame.kind == Kind::Rts));
    let is_own = |frame: &Frame| run.node(frame.from).bss == own.bss;
    let is_for_others = |frame: &Frame| frame.to != node || frame.kind == Kind::CfEnd;
    let has_eifs = run.setting.contends(node) && run.setting.timing.eifs;
    Deferrals {
        nav: nav(run, own, &overheard, |frame| !is_own(frame), audit),
        intra_bss_nav: nav(run, own, &overheard, |frame| is_own(frame) && is_for_others(frame), audit),
        eifs: if has_eifs { eifs(run, node, &overheard, audit) } else { vec![] },
        blocks: blocks(run, &overheard, |frame| own.is_blockable() && is_own(frame) && is_for_others(frame)),
    }
}

/// The exchanges that those RTSs announce which pass a test, but for any that comes during another.
fn blocks(run: &Run, overheard: &[(&Frame, bool)], sets_it: impl Fn(&Frame) -> bool) -> Vec<Range<Ns>> {
    let mut spans: Vec<Range<Ns>> = Vec::new();
    for (frame, _) in overheard.iter().filter(|(frame, decoded)| *decoded && frame.kind == Kind::Rts && sets_it(frame))
    {
        if spans.last().is_none_or(|last| last.end <= frame.end) {
            spans.push(frame.end..frame.start + run.plans[frame.exchange].shape.length);
        }
    }
    spans
}

/// The NAV that those frames set which pass a test.
fn nav(
    run: &Run,
    node: &Node,
    overheard: &[(&Frame, bool)],
    sets_it: impl Fn(&Frame) -> bool,
    audit: &mut Audit,
) -> Vec<Range<Ns>> {
    let mut spans: Vec<Range<Ns>> = Vec::new();
    // The end that the NAV is set to, and the instant at which it really stops.
    let (mut set_to, mut stops) = (0, 0);
    for (frame, _) in overheard.iter().filter(|(frame, decoded)| *decoded && sets_it(frame)) {
        let (plan, flow) = (&run.plans[frame.exchange], run.flow_of(&run.trace.exchanges[frame.exchange]));
        let announced = plan.announced_end;
        let announces = (frame.kind <= Kind::Cts || flow.mac["nav_from"] == "every-frame") && announced > frame.end;
        if frame.kind == Kind::CfEnd {
            audit.count("a CF-End clears a NAV", frame.end < stops);
            stops = frame.end;
        } else if announces && (frame.end >= stops || announced > set_to) {
            let reset = frame.end + run.setting.timing.nav_timeout(plan.shape.cts);
            let unanswered =
                frame.kind == Kind::Rts && !overheard.iter().any(|(next, _)| (frame.end..reset).contains(&next.start));
            let resets = unanswered && node.keys["mac"]["nav_reset"] == true;
            audit.count("a NAV is reset", resets);
            audit.count("a NAV is kept", unanswered && !resets);
            audit.count("DATA sets a NAV", frame.kind == Kind::Data);
            audit.count("an answer sets a NAV", frame.kind > Kind::Data);
            (set_to, stops) = (announced, if resets { reset.min(announced) } else { announced });
            spans.push(frame.end..stops);
        }
        // A reset also clears what earlier frames had set.
        spans.iter_mut().for_each(|earlier| earlier.end = earlier.end.min(stops));
    }
    spans
}

fn eifs(run: &Run, node: usize, overheard: &[(&Frame, bool)], audit: &mut Audit) -> Vec<Range<Ns>> {
    let (mut spans, occupations, timing) = (Vec::new(), run.occupations(node), &run.setting.timing);
    for (frame, _) in overheard.iter().filter(|(_, decoded)| !decoded) {
        if occupations.iter().any(|(_, span)| (span.start..=span.end).contains(&frame.end)) {
            continue;
        }
        if timing.eifs_needs_preamble {
            let is_followed = run.air.signal(frame, node).is_followed;
            audit.count(if is_followed { "an EIFS follows a preamble" } else { "no EIFS without a preamble" }, true);
            if !is_followed {
                continue;
            }
        }
        let until = frame.end + timing.eifs_excess();
        let cancel = overheard.iter().find(|(next, decoded)| *decoded && (frame.end..until).contains(&next.end));
        audit.count("an EIFS is cancelled", cancel.is_some());
        spans.push(frame.end..cancel.map_or(until, |(next, _)| next.end));
    }
    spans
}
