//! The frames of each exchange: their order, gaps, powers and fates.

use std::ops::Range;

use super::Run;
use super::audit::Audit;
use super::overhearing::Deferrals;
use super::quantities::{Ns, meets, number, whole};
use super::setting::HEADER_SENSITIVITY_DBM;
use super::trace::{Exchange, Frame, Kind};

pub fn check(run: &Run, deferrals: &[Deferrals], audit: &mut Audit) {
    let occupations = Vec::from_iter((0..deferrals.len()).map(|node| run.occupations(node)));
    // Past the measured time, frames that would interfere may be missing.
    for (exchange, plan) in run.trace.exchanges.iter().zip(&run.plans).filter(|(own, _)| own.end <= run.measured.end) {
        let (timing, sender, shape) = (&run.setting.timing, run.node(exchange.sender), plan.shape);
        let mut due = Some((if shape.has_rts { Kind::Rts } else { Kind::Data }, exchange.start));
        let (mut end, deferrals) = (exchange.start, &deferrals[exchange.receiver]);
        for frame in exchange.frames.iter().map(|&frame| &run.trace.frames[frame]) {
            let place = (&*sender.name, frame.start);
            audit.equal("frame order and gaps", place, Some((frame.kind, frame.start)), due);
            let decoded = check_frame(run, frame, audit);
            // A NAV set at the very instant the RTS ends, which takes a `capture_db` of 0 or less, comes too late.
            let is_under = |nav: &[Range<Ns>]| {
                frame.kind == Kind::Rts && nav.iter().any(|nav| nav.start < frame.end && frame.end < nav.end)
            };
            let is_blocked = is_under(&deferrals.blocks);
            audit.count("an RTS of its own BSS blocks a node", decoded && is_blocked);
            let under_nav = is_blocked || is_under(&deferrals.nav);
            let is_occupied = frame.start == exchange.start
                && is_elsewhere(run, exchange, frame.end, &occupations[exchange.receiver]);
            let silenced = under_nav || is_occupied;
            if silenced && decoded {
                let rule = if under_nav { "no CTS under NAV" } else { "a node does one thing at a time" };
                audit.equal(rule, place, exchange.frames.len(), 1);
            }
            audit.count("a CTS under the own BSS's NAV", decoded && !silenced && is_under(&deferrals.intra_bss_nav));
            let (next, wait) = match frame.kind {
                Kind::Rts => (Some(Kind::Cts), timing.cts_timeout.unwrap_or(timing.timeout(shape.cts))),
                Kind::Cts => (Some(Kind::Data), 0),
                Kind::Data => {
                    audit.equal("MCS", place, whole(&frame.record["mcs"]), exchange.mcs as i64);
                    audit.equal("A-MPDU size", place, whole(&frame.record["mpdus"]), plan.mpdus);
                    (Some(if shape.has_block_ack { Kind::BlockAck } else { Kind::Ack }), timing.timeout(shape.answer))
                }
                Kind::BlockAck | Kind::Ack | Kind::CfEnd => (None, 0),
            };
            due = next.filter(|_| decoded && !silenced).map(|kind| (kind, frame.end + timing.sifs));
            end = frame.end + wait;
        }
        let mut around = run.air.during(exchange.receiver, exchange.start..exchange.end);
        let alone = around.all(|signal| signal.frame.txop == exchange.txop);
        audit.count("a handshake and its DATA run undisturbed", alone && exchange.frames.len() == 4);
        audit.equal("exchange end", (&sender.name, exchange.start), (None, exchange.end), (due, end));
    }
}

/// Whether a receiver is in another exchange when the first frame ends, or answers a stronger frame that ends with it.
fn is_elsewhere(run: &Run, exchange: &Exchange, at: Ns, occupations: &[(&Exchange, Range<Ns>)]) -> bool {
    let signal_dbm =
        |own: &Exchange| run.trace.frames[own.frames[0]].sensed_dbm + run.setting.gain_db(own.sender, own.receiver);
    occupations.iter().filter(|(other, _)| !std::ptr::eq(*other, exchange)).any(|(other, span)| {
        let is_rival = other.receiver == exchange.receiver && span.start == at;
        if is_rival { meets(signal_dbm(other), signal_dbm(exchange)) } else { (span.start..=span.end).contains(&at) }
    })
}

/// Checks a frame's form and its fate, and returns whether any of it got through.
pub fn check_frame(run: &Run, frame: &Frame, audit: &mut Audit) -> bool {
    let (place, shape) = ((&*run.node(frame.from).name, frame.start), run.plans[frame.exchange].shape);
    let durations = [shape.rts, shape.cts, shape.data, shape.answer, shape.answer, run.setting.timing.cf_end()];
    audit.equal("frame duration", place, frame.end - frame.start, durations[frame.kind as usize]);

    let (txop, flow) = (&run.trace.txops[frame.txop], run.flow_of(&run.trace.exchanges[frame.exchange]));
    let is_answer = frame.from != txop.sender;
    let power_dbm = if is_answer { flow.answer_power_dbm(&run.setting.nodes, txop.power_dbm) } else { txop.power_dbm };
    audit.close("frame power", place, number(&frame.record["tx_power_dbm"]), power_dbm);
    audit.count("an answer has its own power", power_dbm != txop.power_dbm);
    let is_lowered = power_dbm < run.node(frame.from).full_power_dbm();
    audit.count("an answer is lowered with its TXOP", is_answer && is_lowered && flow.mac["answer_power"] == "own");
    audit.count("a link is narrower than its node", flow.spread_db < run.node(frame.to).spread_db);
    check_fate(run, frame, audit)
}

fn check_fate(run: &Run, frame: &Frame, audit: &mut Audit) -> bool {
    let (place, receiver) = ((&*run.node(frame.from).name, frame.start), run.node(frame.to));
    let lowest_db = run.air.sinr(frame, frame.to).iter().map(|piece| piece.1).fold(f64::INFINITY, f64::min);
    let slack_db = run.air.rounding_db(frame.to, frame.start..frame.end);
    let traced_db = number(&frame.record["sinr_db"]);
    audit.hold("lowest SINR", place, (traced_db - lowest_db).abs() < slack_db, || {
        format!("{traced_db}, not {lowest_db}")
    });
    let fates = run.air.decoded(frame, frame.to);
    let decoded = fates.contains(&true);
    audit.equal("decoded", place, frame.record["decoded"] == true, decoded);
    if frame.kind == Kind::Data {
        let count = fates.iter().filter(|&&decoded| decoded).count() as i64;
        audit.equal("MPDUs decoded", place, whole(&frame.record["mpdus_decoded"]), count);
        audit.count("an A-MPDU is partly lost", decoded && fates.contains(&false));
    }
    let holds = |sensitivity_dbm: f64| meets(lowest_db, receiver.needed_sinr_db(sensitivity_dbm));
    let is_too_fast = holds(HEADER_SENSITIVITY_DBM) && !holds(frame.sensitivity_dbm);
    audit.count("a control frame is too fast for its SINR", frame.kind != Kind::Data && is_too_fast);
    let signal = run.air.signal(frame, frame.to);
    audit.count("a good frame finds its receiver on another", signal.is_locked_out && holds(frame.sensitivity_dbm));
    audit.count("a frame arrives while its receiver sends", run.air.is_sending(frame.to, frame.start..frame.end));
    let losses = ["an RTS is lost", "a CTS is lost", "a DATA frame is lost", "a Block Ack is lost", "an Ack is lost"];
    losses.get(frame.kind as usize).into_iter().for_each(|loss| audit.count(loss, !decoded));
    decoded
}
