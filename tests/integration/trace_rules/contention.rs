//! When a contender starts: never too soon after a busy medium, and at the very boundary that its counter implies.

use std::ops::Range;

use super::audit::Audit;
use super::backoff::{Counter, Retries};
use super::overhearing::Deferrals;
use super::quantities::{NEVER, NOTICE, Ns};
use super::trace::Txop;
use super::{Run, plans};

pub fn check(run: &Run, index: usize, deferrals: &Deferrals, audit: &mut Audit) {
    let own = &run.setting.contenders[index];
    let (name, busy) = (&*run.node(own.node).name, run.air.busy(own.node));
    let occupations = run.occupations(own.node).into_iter();
    let occupied = Vec::from_iter(
        occupations.filter(|(own, _)| run.trace.txops[own.txop].contender != index).map(|(_, span)| span),
    );
    let causes = [
        (&busy, "no start within AIFS of a busy medium", "a start follows a busy medium"),
        (&deferrals.nav, "no start within AIFS of a NAV", "a start follows a NAV"),
        (&deferrals.intra_bss_nav, "no start within AIFS of the own BSS's NAV", "a start follows the own BSS's NAV"),
        (&deferrals.eifs, "no start within EIFS", "a start follows an EIFS"),
        (&occupied, "no start within AIFS of the node's other TXOPs", "a start follows another TXOP of its node"),
    ];
    for txop in run.txops_of(index).filter(|txop| txop.start < run.measured.end) {
        let ends =
            causes.map(|cause| cause.0.iter().filter(|span| span.start <= txop.start).map(|span| span.end).max());
        for ((_, rule, case), end) in causes.into_iter().zip(ends) {
            let clear = end.is_none_or(|end| end + own.aifs <= txop.start);
            audit.hold(rule, (name, txop.start), clear, || format!("it lasts until {end:?} ns"));
            let alone_last = ends.iter().filter(|&&other| other >= end).count() == 1;
            audit.count(case, alone_last && end.is_some_and(|end| txop.start - end < 5 * own.aifs));
        }
    }
    if run.node(own.node).keys["radio"]["carrier_sense"] == "primary" {
        for span in &busy {
            let [by_frame, by_sum] = run.air.busy_by(own.node, span.start - NOTICE, 0);
            audit.count("one frame alone makes the medium busy", by_frame && !by_sum);
            audit.count("energy alone makes the medium busy", by_sum && !by_frame);
        }
    }
    let idle = gaps(causes.iter().flat_map(|cause| cause.0.iter().cloned()).collect());
    let is_busy = |at: Ns| {
        [&busy, &deferrals.nav, &deferrals.intra_bss_nav, &occupied]
            .into_iter()
            .flatten()
            .any(|span| span.contains(&at))
    };
    replay(run, index, &idle, is_busy, audit);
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

/// Follows each counter from its draw to the start, or the next draw, that it must lead to.
fn replay(run: &Run, index: usize, idle: &[Range<Ns>], is_busy: impl Fn(Ns) -> bool, audit: &mut Audit) {
    let (own, doings, horizon) = (&run.setting.contenders[index], &run.trace.doings[index], run.measured.end);
    let (node, flows) = (run.node(own.node), || own.flows.iter().map(|&flow| &run.setting.flows[flow]));
    let may_be_empty = flows().all(|flow| flow.has_queue() || flow.traffic["alpha"] == 0);
    let is_empty = |at: Ns| may_be_empty && doings.packets(at) == 0;
    let next_packet =
        |after: Ns| doings.queue.iter().map(|change| change.0).find(|&at| at > after).unwrap_or(NEVER).min(horizon);
    let (mut txops, mut retries) = (run.txops_of(index).peekable(), Retries::new(run, index));
    // The instants at which an exchange was about to start.
    let (mut waits, mut openings) = (vec![0], Vec::new());
    for (number, draw) in doings.draws.iter().enumerate().take_while(|(_, draw)| draw.at < horizon) {
        let place = (&*node.name, draw.at);
        retries.check_window(draw, audit);
        let next_draw = doings.draws.get(number + 1).map_or(NEVER, |next| next.at);
        let txop = txops.next_if(|txop| txop.start < next_draw);
        let acted = txop.map_or(next_draw, |txop| txop.start).min(horizon);

        let (slot, is_dcf) = (run.setting.timing.slot, node.keys["mac"]["countdown"] == "dcf");
        let after = |free_from| Counter { draw, idle, free_from, aifs: own.aifs, slot, is_dcf };
        let explains = |&&wait: &&Ns| after(wait).expiry(0..horizon) == acted;
        let counter = after(*waits.iter().find(explains).unwrap_or(&waits[0]));
        let mut has_data = if is_empty(draw.at) { next_packet(draw.at) } else { draw.at };
        let (ran_out, due) = loop {
            let ran_out = has_data > draw.at && counter.has_run_out(has_data);
            if ran_out && has_data < horizon && is_busy(has_data) {
                break (ran_out, None);
            }
            let due = counter.expiry(has_data..horizon);
            openings.push(due);
            if due >= acted || !is_empty(due) {
                break (ran_out, Some(due));
            }
            audit.count("every packet is too old", true);
            has_data = next_packet(due);
        };
        let Some(due) = due else {
            audit.equal("a packet on a busy medium draws again", place, (acted, txop.is_some()), (has_data, false));
            continue;
        };
        audit.equal("start at the counter's boundary", place, acted, due);
        if acted == horizon {
            break;
        }
        let as_edca = Counter { is_dcf: false, ..counter }.expiry(has_data..horizon);
        audit.count("a DCF counter is later than EDCA's", as_edca < due);
        audit.count("a packet finds the counter at 0", ran_out);
        audit.count("a start comes before a frame is noticed", is_busy(acted + NOTICE - 1));
        audit.count("two nodes in range collide", txop.is_some() && is_busy(acted + NOTICE));

        let outranks = |other: &Txop| (other.sender, other.start) == (own.node, acted) && other.contender < index;
        let is_outranked = run.trace.txops.iter().any(outranks);
        if let Some(txop) = txop {
            audit.hold("the higher category wins", place, !is_outranked, || "both started".into());
            audit.equal("a draw after each TXOP", place, next_draw.min(horizon), txop.end.min(horizon));
            for exchange in run.exchanges_of(txop).filter(|exchange| exchange.end < horizon) {
                retries.count(exchange.end, Some(exchange.flow), exchange.acknowledged_mpdus > 0, audit);
                openings.extend((own.txop_limit > 0).then_some(exchange.end));
            }
            waits = vec![txop.end];
        } else if is_outranked {
            audit.count("an internal collision", true);
            retries.count(acted, None, false, audit);
            waits = vec![acted];
        } else {
            // The trace does not name the flow that the contender had picked.
            let too_long = |reuse: &plans::Reuse| flows().any(|flow| !plans::fits(run, reuse, flow, acted));
            let reuse = plans::reuse(run, own.node, acted).filter(too_long);
            audit.hold("SR gives up only if nothing fits", (&node.name, acted), reuse.is_some(), || {
                "it drew again".into()
            });
            waits = reuse.map_or(waits, |reuse| reuse.waits);
        }
    }
    let stray = txops.next().map(|txop| txop.start).filter(|&start| start < horizon);
    audit.hold("start at the counter's boundary", (&node.name, horizon), stray.is_none(), || {
        format!("{stray:?} has no draw")
    });
    for at in doings.losses("lifetime").filter(|&at| at < horizon) {
        audit.hold("old packets go before an exchange", (&node.name, at), openings.contains(&at), || {
            "none was due".into()
        });
    }
}
