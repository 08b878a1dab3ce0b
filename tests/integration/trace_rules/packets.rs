//! A queue, packet by packet: which are delivered, and which outlive their lifetime.

use super::Run;
use super::audit::Audit;
use super::quantities::{NEVER, Ns, ns, whole};
use super::trace::Kind;

pub fn check(run: &Run, index: usize, audit: &mut Audit) {
    let (own, doings) = (&run.setting.contenders[index], &run.trace.doings[index]);
    // A trace does not say whom a packet is for.
    let [flow] = own.flows[..] else { return };
    let lifetime = run.setting.flows[flow].mac["lifetime_ms"].as_f64().map_or(NEVER, |ms| (ms * 1e6).round() as Ns);
    let (name, exchanges) = (&*run.node(own.node).name, || run.txops_of(index).flat_map(|txop| run.exchanges_of(txop)));
    let (mut arrivals, mut oldest) = (Vec::<Ns>::new(), Vec::new());
    let remove_delivered = |arrivals: &mut Vec<Ns>, at: Ns| {
        let ending = exchanges().filter(|own| own.end == at && own.acknowledged_mpdus > 0);
        let frames = ending.flat_map(|own| &own.frames).map(|&frame| &run.trace.frames[frame]);
        let mut fates = frames.filter(|frame| frame.kind == Kind::Data).flat_map(|data| run.air.decoded(data, data.to));
        arrivals.retain(|_| fates.next() != Some(true));
    };
    for record in doings.of_packets.iter().take_while(|record| ns(&record["t_us"]) < run.measured.end) {
        let (at, packets) = (ns(&record["t_us"]), whole(&record["packets"]) as usize);
        match record["cause"].as_str() {
            Some("lifetime") => {
                let too_old = arrivals.partition_point(|&arrival| at - arrival > lifetime);
                audit.equal("packets too old", (name, at), packets, too_old);
                arrivals.drain(..too_old);
            }
            Some("retry-limit") => {
                // A Block Ack may deliver some packets and cost others their last try.
                remove_delivered(&mut arrivals, at);
                arrivals.drain(..packets.min(arrivals.len()));
            }
            Some(_) => {}
            None if packets > arrivals.len() => arrivals.push(at),
            None if packets == arrivals.len() => {}
            None => {
                remove_delivered(&mut arrivals, at);
                audit.equal("delivered packets leave", (name, at), packets, arrivals.len());
            }
        }
        oldest.push((at, arrivals.first().copied().unwrap_or(NEVER)));
    }
    for at in exchanges().map(|own| own.chosen_at).filter(|&at| at < run.measured.end) {
        if let Some(&(_, arrival)) = oldest[..oldest.partition_point(|change| change.0 <= at)].last() {
            audit.hold("no packet too old is sent", (name, at), at - arrival <= lifetime, || {
                format!("from {arrival} ns")
            });
        }
    }
}
