//! The sequence numbers of one flow: which packets are sent again, how often, and within which Block Ack window.

use std::collections::BTreeMap;

use serde_json::Value;

use super::Run;
use super::audit::Audit;
use super::quantities::{Ns, whole};
use super::trace::Kind;

/// A packet that has been sent, and not acknowledged.
struct Pending {
    failures: i64,
    since: Ns,
}

/// The number of each MPDU of a DATA frame, and how often it has failed before.
fn packets_of(record: &Value) -> Vec<(i64, i64)> {
    let runs = record["sequence_numbers"].as_array().unwrap().iter().map(|run| [0, 1, 2].map(|at| whole(&run[at])));
    runs.flat_map(|[first, count, failures]| (first..first + count).map(move |number| (number, failures))).collect()
}

pub fn check(run: &Run, contender: usize, index: usize, audit: &mut Audit) {
    let (flow, doings) = (&run.setting.flows[index], &run.trace.doings[contender]);
    let all = run.txops_of(contender).flat_map(|txop| run.exchanges_of(txop));
    let exchanges = Vec::from_iter(all.filter(|own| own.flow == index && own.end < run.measured.end));
    let data_of =
        |frames: &[usize]| frames.iter().map(|&at| &run.trace.frames[at]).find(|frame| frame.kind == Kind::Data);
    // A trace does not show which packets an unanswered RTS or an internal collision has counted against.
    let without_data = exchanges.iter().filter(|own| data_of(&own.frames).is_none()).map(|own| own.start);
    let unseen = Vec::from_iter(without_data.chain(doings.internal_collisions.iter().copied()));
    let limit = flow.mac["retry_limit"].as_i64().filter(|_| flow.mac["block_ack_agreement"] == false);
    let counts_own_tries = flow.mac["retry_count"] == "packet";

    let (mut pending, mut next) = (BTreeMap::<i64, Pending>::new(), 0);
    for (exchange, data) in exchanges.iter().filter_map(|own| Some((own, data_of(&own.frames)?))) {
        let (place, packets) = ((&*run.node(flow.sender).name, exchange.start), packets_of(data.record));
        let unseen_since = |since: Ns| unseen.iter().filter(|at| (since..=exchange.start).contains(at)).count() as i64;
        let may_be_dropped = |Pending { failures, since }: &Pending| {
            let has_expired = flow.has_queue() && doings.losses("lifetime").any(|at| at >= *since);
            has_expired || limit.is_some_and(|limit| !counts_own_tries || failures + unseen_since(*since) > limit)
        };
        audit.equal("a number for each MPDU", place, packets.len() as i64, whole(&data.record["mpdus"]));
        let (first, last) = (packets[0].0, packets[packets.len() - 1].0);
        audit.hold("numbers rise", place, packets.is_sorted_by(|a, b| a.0 < b.0), || format!("{packets:?}"));
        if let Some(window) = flow.mac["block_ack_window"].as_i64() {
            audit.hold("within the Block Ack window", place, last - first < window, || format!("{first} to {last}"));
            audit.count(
                "a gap closes the Block Ack window",
                last - first + 1 == window && (packets.len() as i64) < window,
            );
        }
        let is_sent = |number: &i64| packets.iter().any(|packet| packet.0 == *number);
        let skipped_numbers =
            Vec::from_iter(pending.keys().copied().filter(|number| *number < last && !is_sent(number)));
        for (number, skipped) in skipped_numbers.iter().filter_map(|number| pending.remove_entry(number)) {
            let detail = || format!("{number} is gone after {} failures", skipped.failures);
            audit.hold("a packet is dropped for its own failures alone", place, may_be_dropped(&skipped), detail);
        }
        let fates = run.air.decoded(data, data.to);
        let lost = data.record["lost_mpdus"].as_array().unwrap().iter();
        let lost = Vec::from_iter(lost.flat_map(|run| (whole(&run[0])..).take(whole(&run[1]) as usize)));
        audit.equal(
            "the lost MPDUs",
            place,
            lost,
            (0..).zip(&fates).filter(|fate| !fate.1).map(|fate| fate.0).collect(),
        );
        for ((number, failures), is_decoded) in packets.iter().copied().zip(fates) {
            let known = pending.remove(&number);
            let is_new = number == next || (number > next && unseen_since(0) > 0);
            audit.hold("a packet is new or has failed", place, known.is_some() || is_new, || number.to_string());
            audit.count("a packet is sent again", known.is_some());
            let known = known.unwrap_or(Pending { failures: 0, since: 0 });
            let possible = known.failures..=known.failures + unseen_since(known.since);
            audit.hold("a packet's tries", place, possible.contains(&failures), || format!("{number}: {failures}"));
            if let Some(limit) = limit.filter(|_| counts_own_tries) {
                audit.hold("no try beyond the retry limit", place, failures <= limit, || {
                    format!("{number}: {failures}")
                });
            }
            if !is_decoded || exchange.acknowledged_mpdus == 0 {
                pending.insert(number, Pending { failures: failures + 1, since: exchange.start + 1 });
            }
            next = next.max(number + 1);
        }
    }
}
