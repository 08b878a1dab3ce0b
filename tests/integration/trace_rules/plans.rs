//! What a contender must choose for each exchange: power, MCS and A-MPDU, with the TXOP limit and SR's caps and cuts.

use super::Run;
use super::air::Signal;
use super::audit::Audit;
use super::flow::{Flow, Shape};
use super::quantities::{NEVER, NOTICE, Ns, db, meets, mw, ns, number, whole};
use super::trace::Exchange;

#[derive(Clone, Copy, Default)]
pub struct Plan {
    pub mpdus: i64,
    pub shape: Shape,
    /// Until when its frames set a NAV.
    pub announced_end: Ns,
    /// Further exchanges of its TXOP must end by then.
    pub limit: Ns,
}

/// The terms of an SR TXOP.
pub struct Reuse {
    threshold_dbm: f64,
    power_dbm: f64,
    /// With `limit_txop`, the announced end of the earliest ignored TXOP.
    bound: Ns,
    /// When that TXOP really ends. The model leaves open which is meant of several with one start and announced end.
    pub waits: Vec<Ns>,
}

/// A TXOP is ignored as its present exchange arrives: from its holder, and from a receiver that has answered since
/// the TXOP last turned to it. Returns that exchange and the power.
fn as_it_stands(run: &Run, signal: &Signal, node: usize, at: Ns) -> Option<(usize, f64)> {
    let (frame, exchanges) = (signal.frame, &run.trace.exchanges);
    let txop = Some(&run.trace.txops[frame.txop]).filter(|txop| at < txop.end)?;
    let mut since = txop.exchanges.iter().filter(|&&own| own >= frame.exchange && exchanges[own].chosen_at <= at);
    let present = *since.clone().next_back()?;
    let spread_db = run.flow_of(&exchanges[present]).spread_db;
    match frame.from == txop.sender {
        true => Some((present, txop.power_dbm - spread_db + run.setting.gain_db(txop.sender, node))),
        false => since.all(|&own| exchanges[own].receiver == frame.from).then(|| (present, db(signal.mw))),
    }
}

/// The strongest frame between a node's two thresholds that it has noticed, and that has not ended before its last TXOP did.
fn ignored_since_last_txop(run: &Run, sender: usize, at: Ns) -> Option<f64> {
    let node = run.node(sender);
    let last_end =
        run.trace.txops.iter().filter(|txop| txop.sender == sender && txop.end <= at).map(|txop| txop.end).max();
    let recent = run.air.during(sender, last_end.unwrap_or(0)..at).filter(|signal| signal.foreign);
    let noticed = recent.filter(|signal| signal.frame.start + NOTICE <= at).map(|signal| db(signal.mw));
    noticed.filter(|&dbm| meets(dbm, node.cca_dbm) && !meets(dbm, node.threshold_dbm)).reduce(f64::max)
}

pub fn reuse(run: &Run, sender: usize, at: Ns) -> Option<Reuse> {
    let node = Some(run.node(sender)).filter(|node| node.uses("sr"))?;
    let ignored: Vec<_> = (run.air.foreign(sender))
        .take_while(|signal| signal.frame.start + NOTICE <= at)
        .filter_map(|signal| as_it_stands(run, signal, sender, at))
        .filter(|&(_, dbm)| meets(dbm, node.cca_dbm) && !meets(dbm, node.threshold_dbm))
        .collect();
    let sr = &node.keys["sr"];
    let strongest_dbm = match sr["power_cap"] == "next-txop" {
        true => ignored_since_last_txop(run, sender, at),
        false => ignored.iter().map(|ignored| ignored.1).reduce(f64::max),
    }?;
    let threshold_dbm = sr["obss_pd_dbm"].as_f64().unwrap_or(((strongest_dbm + 1e-9).floor() + 1.0).min(-62.0));
    let power_dbm = node.full_power_dbm().min(number(&sr["reference_power_dbm"]) - (threshold_dbm + 82.0));
    let spans = ignored.iter().map(|&(exchange, _)| {
        let txop = &run.trace.txops[run.trace.exchanges[exchange].txop];
        (txop.start, run.plans[exchange].announced_end, txop.end)
    });
    let (start, announced, _) = spans.clone().min().unwrap_or((NEVER, NEVER, NEVER));
    let waits = spans.filter(|span| (span.0, span.1) == (start, announced)).map(|span| span.2).collect();
    Some(Reuse { threshold_dbm, power_dbm, bound: if sr["limit_txop"] == true { announced } else { NEVER }, waits })
}

fn mcs(run: &Run, flow: &Flow, power_dbm: f64, at: Ns) -> (usize, usize) {
    let signal_dbm = power_dbm - flow.spread_db + run.setting.gain_db(flow.sender, flow.receiver);
    let disturbance_mw = mw(run.node(flow.receiver).noise_dbm) + run.air.sensed_mw(flow.receiver, at, NOTICE, |_| true);
    flow.mcs(run.setting, signal_dbm, signal_dbm - db(disturbance_mw))
}

/// How long an exchange of a single MPDU would last.
pub fn shortest(run: &Run, flow: &Flow, power_dbm: f64, chosen_at: Ns) -> Ns {
    flow.shape(&run.setting.timing, mcs(run, flow, power_dbm, chosen_at).1, 1).length
}

/// Whether a single MPDU of this flow would end in time.
pub fn fits(run: &Run, reuse: &Reuse, flow: &Flow, at: Ns) -> bool {
    at + shortest(run, flow, reuse.power_dbm, at) <= reuse.bound
}

/// Checks the choices of an exchange, once all that were chosen earlier are known.
pub fn check(run: &Run, exchange: &Exchange, audit: &mut Audit) -> Plan {
    let (timing, node, flow) = (&run.setting.timing, run.node(exchange.sender), run.flow_of(exchange));
    let (txop, place) = (&run.trace.txops[exchange.txop], (&*node.name, exchange.start));
    let (opens, txop_limit) = (exchange.start == txop.start, run.setting.contenders[txop.contender].txop_limit);
    let reuse = reuse(run, txop.sender, txop.start).filter(|_| opens);
    let bound = reuse.as_ref().map_or(NEVER, |reuse| reuse.bound);
    let limit = if opens { bound.min(txop.start + txop_limit) } else { run.plans[txop.exchanges[0]].limit };

    let shape = |mpdus: i64| flow.shape(timing, exchange.mcs, mpdus);
    let waiting = if flow.has_queue() { waiting(run, exchange) } else { i64::MAX };
    // `numbers` checks the window. What it leaves of an A-MPDU shows only in a DATA frame.
    let within_window = flow.mac["block_ack_window"].as_i64().map(|window| match sent_numbers(run, exchange) {
        Some((mpdus, span)) if span == window => mpdus,
        _ => window,
    });
    let waiting = waiting.min(within_window.unwrap_or(i64::MAX));
    let sizes: Vec<i64> = (1..=whole(&flow.mac["max_ampdu"]).min(waiting)).collect();
    let most = |fits: &dyn Fn(i64) -> bool| sizes.partition_point(|&mpdus| fits(mpdus)) as i64;
    // With a long Ack, two MPDUs may fit where one does not.
    let ending_by = |end: Ns, up_to: i64| {
        let fits = |mpdus: i64| exchange.start + shape(mpdus).length <= end;
        Some(most(&|mpdus| mpdus == 1 || fits(mpdus)).min(up_to)).filter(|&mpdus| fits(mpdus)).unwrap_or(0)
    };
    let by_bytes = most(&|mpdus| {
        flow.mac["max_ampdu_bytes"].as_i64().is_none_or(|most| flow.psdu_bits(timing, mpdus) <= 8 * most)
    });
    let uncut = most(&|mpdus| shape(mpdus).data <= ns(&flow.mac["txop_limit_us"])).min(by_bytes).max(1);
    let within_limit = if txop_limit > 0 { ending_by(limit, uncut).max(opens.into()) } else { uncut };
    let mpdus = ending_by(bound, within_limit);

    if exchange.start < run.measured.end {
        if opens {
            audit.equal("SR threshold", place, txop.obss_pd_dbm, reuse.as_ref().map(|reuse| reuse.threshold_dbm));
            match reuse {
                Some(reuse) => audit.close("SR power", place, txop.power_dbm, reuse.power_dbm),
                None if node.uses("conpa") => {}
                None => audit.close("full power", place, txop.power_dbm, node.full_power_dbm()),
            }
        }
        let (best_mcs, due_mcs) = mcs(run, flow, txop.power_dbm, exchange.chosen_at);
        audit.equal("MCS", place, exchange.mcs, due_mcs);
        audit.hold("an MPDU fits", place, mpdus > 0, || "it started with no room for one".into());
        audit.count("an SR TXOP is cut", mpdus < within_limit);
        audit.count("an A-MPDU is cut to the TXOP limit", within_limit < uncut);
        audit.count("an A-MPDU is cut to its bytes", mpdus == by_bytes && by_bytes < sizes.len() as i64);
        audit.count("a lone MPDU passes the TXOP limit", txop_limit > 0 && ending_by(limit, uncut) == 0);
        audit.count("the MCS follows the SINR", run.node(exchange.receiver).per_mcs());
        audit.count("the answers cap the MCS", due_mcs < best_mcs);
        audit.count("a second station is served", exchange.receiver > txop.sender + 1);
        audit.count("a station holds a TXOP", txop.sender > exchange.receiver);
        audit.count("a TXOP has no RTS", !shape(mpdus).has_rts);
        audit.count("a long frame has an RTS", shape(mpdus).has_rts && flow.mac["rts_cts"] == false);
        audit.count("a node past the first 64 sends", txop.sender >= 64);
    }
    let end = exchange.start + shape(mpdus).length;
    let announced_end = if flow.mac["txop_nav"] == "limit" { end.max(limit) } else { end };
    Plan { mpdus, shape: shape(mpdus), announced_end, limit }
}

/// The packets of an exchange's flow. A trace does not say whom a queue's packets are for, so with several flows
/// the DATA frame's own count stands in, if there is one.
fn waiting(run: &Run, exchange: &Exchange) -> i64 {
    let contender = run.trace.txops[exchange.txop].contender;
    let queued = run.trace.doings[contender].packets(exchange.chosen_at);
    let sent = exchange.frames.iter().find_map(|&frame| run.trace.frames[frame].record["mpdus"].as_i64());
    sent.filter(|_| run.setting.contenders[contender].flows.len() > 1).map_or(queued, |sent| sent.min(queued))
}

/// The MPDUs of an exchange's DATA frame, and how many numbers lie from its first to the highest of its flow so far.
fn sent_numbers(run: &Run, exchange: &Exchange) -> Option<(i64, i64)> {
    let data_of = |exchange: &Exchange| {
        exchange.frames.iter().map(|&frame| run.trace.frames[frame].record).find(|record| record["mpdus"].is_number())
    };
    let so_far =
        run.trace.exchanges.iter().filter(|other| other.flow == exchange.flow && other.start <= exchange.start);
    let runs = so_far.filter_map(data_of).flat_map(|record| record["sequence_numbers"].as_array().unwrap());
    let next = runs.map(|numbers| whole(&numbers[0]) + whole(&numbers[1])).max()?;
    let data = data_of(exchange)?;
    Some((whole(&data["mpdus"]), next - whole(&data["sequence_numbers"][0][0])))
}
