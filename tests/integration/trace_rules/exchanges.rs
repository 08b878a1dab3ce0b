//! The frames of each TXOP: their order, gaps and fates, and the bits that they deliver.

use serde_json::Value;

use super::Run;
use super::audit::Audit;
use super::overhearing::Deferrals;
use super::setting::{number, whole};
use super::trace::{Frame, Kind, Txop};

pub fn check(run: &Run, deferrals: &[Deferrals], audit: &mut Audit) {
    for (txop, &announced_end) in run.trace.txops.iter().zip(&run.announced_ends) {
        // Past the measured time, frames that would interfere may be missing.
        if txop.end > run.measured.end {
            continue;
        }
        let (timing, bss) = (&run.setting.timing, &run.setting.bss[txop.bss]);
        let mut due = Some((if bss.sends_rts() { Kind::Rts } else { Kind::Data }, txop.start));
        let (mut end, mut received, mut acknowledged) = (txop.start, 0, 0);
        for frame in txop.frames.iter().map(|&frame| &run.trace.frames[frame]) {
            let place = (&*bss.name, frame.start);
            audit.equal("frame order and gaps", place, Some((frame.kind, frame.start)), due);
            check_form(run, txop, frame, audit);
            let decoded = check_fate(run, frame, audit);
            // A NAV set at the very instant the RTS ends, which takes a `capture_db` of 0 or less, comes too late.
            let under_nav = deferrals[txop.station].nav.iter().any(|nav| nav.start < frame.end && frame.end < nav.end);
            let silenced = frame.kind == Kind::Rts && under_nav;
            if silenced && decoded > 0 {
                audit.equal("no CTS under NAV", place, txop.frames.len(), 1);
            }
            let (next, wait) = match frame.kind {
                Kind::Rts => (Some(Kind::Cts), timing.cts_timeout),
                Kind::Cts => (Some(Kind::Data), 0),
                Kind::Data => {
                    received = decoded;
                    audit.equal("A-MPDU size", place, frame.end + timing.sifs + timing.block_ack, announced_end);
                    (Some(Kind::BlockAck), timing.sifs + timing.block_ack)
                }
                Kind::BlockAck => {
                    acknowledged = decoded * received;
                    (None, 0)
                }
            };
            due = next.filter(|_| decoded > 0 && !silenced).map(|kind| (kind, frame.end + timing.sifs));
            end = frame.end + wait;
        }
        let place = (&*bss.name, txop.start);
        let alone = run.air.during(txop.station, txop.start..txop.end).all(|signal| !signal.foreign);
        audit.count("a handshake and its DATA run undisturbed", alone && txop.frames.len() == 4);
        audit.equal("TXOP end", place, (None, txop.end), (due, end));
        let bits = acknowledged * whole(&bss.keys["mac"]["payload_bits"]);
        audit.equal("delivered bits", place, txop.delivered_bits, bits as f64);
    }
}

fn check_form(run: &Run, txop: &Txop, frame: &Frame, audit: &mut Audit) {
    let (timing, bss) = (&run.setting.timing, &run.setting.bss[txop.bss]);
    let place = (&*bss.name, frame.start);
    let duration = match frame.kind {
        Kind::Rts => timing.rts,
        Kind::Cts => timing.cts,
        Kind::Data => {
            audit.equal("MCS", place, whole(&frame.record["mcs"]), txop.mcs as i64);
            bss.data_duration(timing, txop.mcs, whole(&frame.record["mpdus"]))
        }
        Kind::BlockAck => timing.block_ack,
    };
    audit.equal("frame duration", place, frame.end - frame.start, duration);
    let station = frame.from.max(frame.to);
    audit.equal("one station and power", place, (station, frame.power_dbm), (txop.station, txop.power_dbm));
}

/// Returns how many MPDUs got through, a control frame being one.
fn check_fate(run: &Run, frame: &Frame, audit: &mut Audit) -> i64 {
    let place = (&*run.bss_of(frame.from).name, frame.start);
    let lowest_db = run.air.sinr(frame, frame.to).iter().map(|piece| piece.1).fold(f64::INFINITY, f64::min);
    let slack_db = run.air.rounding_db(frame.to, frame.start..frame.end);
    let traced_db = number(&frame.record["sinr_db"]);
    audit.hold("lowest SINR", place, (traced_db - lowest_db).abs() < slack_db, || {
        format!("{traced_db}, not {lowest_db}")
    });
    let (decoded, all) = run.air.decoded(frame, frame.to);
    audit.equal("decoded", place, frame.record["decoded"] == true, decoded > 0);
    if frame.kind == Kind::Data {
        audit.equal("MPDUs decoded", place, whole(&frame.record["mpdus_decoded"]), decoded);
        audit.count("an A-MPDU is partly lost", 0 < decoded && decoded < all);
    }
    let loss = ["an RTS is lost", "a CTS is lost", "a DATA frame is lost", "a Block Ack is lost"][frame.kind as usize];
    audit.count(loss, decoded == 0);
    decoded
}

pub fn check_throughput(run: &Run, results: &Value, audit: &mut Audit) {
    let measured = &run.measured;
    for (index, bss) in run.setting.bss.iter().enumerate() {
        let mut bits = 0.0;
        for txop in run.txops_of(index).filter(|txop| txop.delivered_bits > 0.0) {
            let end = txop.end + run.setting.timing.aifs;
            let share =
                (end.min(measured.end) - txop.start.max(measured.start)).max(0) as f64 / (end - txop.start) as f64;
            audit.count("a TXOP straddles an edge", 0.0 < share && share < 1.0);
            bits += share * txop.delivered_bits;
        }
        let reported_mbps = number(&results["bss"][index]["throughput_mbps"]["mean"]);
        let mbps = 1e3 * bits / (measured.end - measured.start) as f64;
        audit.close("throughput", (&bss.name, measured.end), reported_mbps, mbps);
    }
}
