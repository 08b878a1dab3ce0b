//! When an AP starts: never too soon after a busy medium, and at the very boundary that its counter implies.

use std::ops::Range;

use super::audit::Audit;
use super::overhearing::Deferrals;
use super::setting::{NEVER, NOTICE, Ns, Timing, whole};
use super::trace::{Draw, Txop};
use super::{Run, plans};

pub fn check(run: &Run, index: usize, deferrals: &Deferrals, audit: &mut Audit) {
    let (timing, bss) = (&run.setting.timing, &run.setting.bss[index]);
    let busy = if bss.uses("conpa") { Vec::new() } else { run.air.busy(bss.ap) };
    let causes = [
        (&busy, "no start within AIFS of a busy medium", "a start follows a busy medium"),
        (&deferrals.nav, "no start within AIFS of a NAV", "a start follows a NAV"),
        (&deferrals.eifs, "no start within EIFS", "a start follows an EIFS"),
    ];
    for txop in run.txops_of(index).filter(|txop| txop.start < run.measured.end && !bss.uses("conpa")) {
        let ends =
            causes.map(|cause| cause.0.iter().filter(|span| span.start <= txop.start).map(|span| span.end).max());
        for ((_, rule, case), end) in causes.into_iter().zip(ends) {
            let clear = end.is_none_or(|end| end + timing.aifs <= txop.start);
            audit.hold(rule, (&bss.name, txop.start), clear, || format!("it lasts until {end:?} ns"));
            let alone_last = ends.iter().filter(|&&other| other >= end).count() == 1;
            audit.count(case, alone_last && end.is_some_and(|end| txop.start - end < 5 * timing.aifs));
        }
    }
    let idle = gaps(causes.iter().flat_map(|cause| cause.0.iter().cloned()).collect());
    replay(run, index, &idle, |at| busy.iter().chain(&deferrals.nav).any(|span| span.contains(&at)), audit);
}

fn gaps(mut spans: Vec<Range<Ns>>) -> Vec<Range<Ns>> {
    spans.sort_by_key(|span| span.start);
    let (mut gaps, mut free_from) = (Vec::new(), 0);
    for span in spans.into_iter().chain(std::iter::once(NEVER..NEVER)) {
        gaps.extend((free_from < span.start).then_some(free_from..span.start));
        free_from = free_from.max(span.end);
    }
    gaps
}

/// The slot boundaries of an AP that was itself occupied until `free_from`.
fn boundaries(timing: &Timing, idle: &[Range<Ns>], free_from: Ns) -> impl Iterator<Item = Ns> {
    idle.iter().flat_map(move |gap| (gap.start.max(free_from) + timing.aifs..gap.end).step_by(timing.slot as usize))
}

/// Follows each counter from its draw to the start, or the next draw, that it must lead to.
fn replay(run: &Run, index: usize, idle: &[Range<Ns>], is_busy: impl Fn(Ns) -> bool, audit: &mut Audit) {
    let (bss, ap, horizon) = (&run.setting.bss[index], &run.trace.aps[index], run.measured.end);
    let mut txops = run.txops_of(index).peekable();
    let (mut waits, mut retries) = (vec![0], 0);
    for (number, draw) in ap.draws.iter().enumerate().take_while(|(_, draw)| draw.at < horizon) {
        let place = (&*bss.name, draw.at);
        check_window(run, index, draw, retries, audit);
        let next_draw = ap.draws.get(number + 1).map_or(NEVER, |next| next.at);
        let txop = txops.next_if(|txop| txop.start < next_draw);
        let acted = txop.map_or(next_draw, |txop| txop.start).min(horizon);

        let has_data = match bss.has_queue() && ap.packets(draw.at) == 0 {
            true => ap.queue.iter().map(|change| change.0).find(|&at| at > draw.at).unwrap_or(NEVER).min(horizon),
            false => draw.at,
        };
        let after = |free_from| {
            boundaries(&run.setting.timing, idle, free_from)
                .skip_while(|&at| at < draw.at)
                .take_while(|&at| at < horizon)
        };
        let explains = |&&wait: &&Ns| after(wait).nth(draw.slots as usize).unwrap_or(horizon) == acted;
        let free_from = *waits.iter().find(explains).unwrap_or(&waits[0]);
        let ahead = || after(free_from);
        let ran_out = has_data > draw.at && ahead().take_while(|&at| at < has_data).count() as i64 >= draw.slots;
        if ran_out && has_data < horizon && is_busy(has_data) {
            audit.equal("a packet on a busy medium draws again", place, (acted, txop.is_some()), (has_data, false));
            continue;
        }
        let due = ahead().skip(draw.slots as usize).find(|&at| at >= has_data).unwrap_or(horizon);
        audit.equal("start at the counter's boundary", place, acted, due);
        if acted == horizon {
            return;
        }
        audit.count("a packet finds the counter at 0", ran_out);
        audit.count("a start comes before a frame is noticed", is_busy(acted + NOTICE - 1));
        audit.count("two APs in range collide", txop.is_some() && is_busy(acted + NOTICE));

        if let Some(txop) = txop {
            audit.equal("a draw after each TXOP", place, next_draw.min(horizon), txop.end.min(horizon));
            (waits, retries) = (vec![txop.end], retries_after(run, txop, retries));
        } else {
            // The trace does not name the station that the AP had picked.
            let too_long = |reuse: &plans::Reuse| run.stations_of(index).any(|to| !plans::fits(run, reuse, to, acted));
            let reuse = plans::reuse(run, index, acted).filter(too_long);
            audit.hold("SR gives up only if nothing fits", (&bss.name, acted), reuse.is_some(), || {
                "it drew again".into()
            });
            waits = reuse.map_or(waits, |reuse| reuse.waits);
        }
    }
    let stray = txops.next().map(|txop| txop.start).filter(|&start| start < horizon);
    audit.hold("start at the counter's boundary", (&bss.name, horizon), stray.is_none(), || {
        format!("{stray:?} has no draw")
    });
}

fn check_window(run: &Run, index: usize, draw: &Draw, retries: i64, audit: &mut Audit) {
    let bss = &run.setting.bss[index];
    let (place, mac) = ((&*bss.name, draw.at), &bss.keys["mac"]);
    audit.equal(
        "contention window",
        place,
        draw.cw,
        whole(&mac["cw_max"]).min(whole(&mac["cw_min"]) << retries.min(20)),
    );
    audit.count("a window has doubled", draw.cw > whole(&mac["cw_min"]));
    if bss.keys["traffic"]["alpha"].as_f64().is_none_or(|alpha| alpha == 1.0) {
        audit.hold("counter within its window", place, (0..draw.cw).contains(&draw.slots), || draw.slots.to_string());
    } else {
        audit.count("a counter is a sum of draws", draw.slots >= draw.cw);
    }
}

fn retries_after(run: &Run, txop: &Txop, retries: i64) -> i64 {
    let at_limit = run.setting.bss[txop.bss].keys["mac"]["retry_limit"] == retries;
    if txop.delivered_bits > 0.0 || at_limit { 0 } else { retries + 1 }
}
