//! What an AP must choose when it starts: power, MCS and A-MPDU, with SR's caps and cuts.

use super::Run;
use super::audit::Audit;
use super::setting::{NOTICE, Ns, db, meets, mw, ns, number, whole};
use super::trace::Txop;

/// The terms of an SR TXOP.
pub struct Reuse {
    threshold_dbm: f64,
    power_dbm: f64,
    /// With `limit_txop`, the announced end of the earliest ignored TXOP.
    bound: Option<Ns>,
    /// When that TXOP really ends. The model leaves open which is meant of several with one start and announced end.
    pub waits: Vec<Ns>,
}

pub fn reuse(run: &Run, bss: usize, at: Ns) -> Option<Reuse> {
    let bss = Some(&run.setting.bss[bss]).filter(|bss| bss.uses("sr"))?;
    let (txops, sr, cca_dbm) = (&run.trace.txops, &bss.keys["sr"], number(&bss.keys["radio"]["cca_dbm"]));
    let ignored: Vec<_> = (run.air.foreign(bss.ap))
        .take_while(|signal| signal.frame.start + NOTICE <= at)
        .filter(|signal| at < txops[signal.frame.txop].end)
        .filter(|signal| meets(db(signal.mw), cca_dbm) && !meets(db(signal.mw), bss.threshold_dbm))
        .collect();
    let strongest_dbm = db(ignored.iter().map(|signal| signal.mw).reduce(f64::max)?);
    let threshold_dbm = sr["obss_pd_dbm"].as_f64().unwrap_or(((strongest_dbm + 1e-9).floor() + 1.0).min(-62.0));
    let power_dbm = bss.full_power_dbm().min(number(&sr["reference_power_dbm"]) - (threshold_dbm + 82.0));
    let spans = ignored.iter().map(|s| s.frame.txop).map(|i| (txops[i].start, run.announced_ends[i], txops[i].end));
    let (start, announced, _) = spans.clone().min()?;
    let waits = spans.filter(|span| (span.0, span.1) == (start, announced)).map(|span| span.2).collect();
    Some(Reuse { threshold_dbm, power_dbm, bound: (sr["limit_txop"] == true).then_some(announced), waits })
}

fn mcs(run: &Run, station: usize, power_dbm: f64, at: Ns) -> usize {
    let bss = run.bss_of(station);
    let signal_dbm = power_dbm + db(run.setting.gain[bss.ap][station]);
    bss.mcs(signal_dbm, signal_dbm - db(mw(bss.noise_dbm) + run.air.sensed_mw(station, at, NOTICE)))
}

/// Whether a single MPDU for this station would end in time.
pub fn fits(run: &Run, reuse: &Reuse, station: usize, at: Ns) -> bool {
    let mcs = mcs(run, station, reuse.power_dbm, at);
    let end = at + run.bss_of(station).exchange_duration(&run.setting.timing, mcs, 1);
    reuse.bound.is_none_or(|bound| end <= bound)
}

/// Checks the choices of a TXOP, once all earlier ones are known, and returns the end that it announces.
pub fn check(run: &Run, txop: &Txop, audit: &mut Audit) -> Ns {
    let (timing, bss) = (&run.setting.timing, &run.setting.bss[txop.bss]);
    let place = (&*bss.name, txop.start);
    let reuse = reuse(run, txop.bss, txop.start);
    let end = |mpdus: i64| txop.start + bss.exchange_duration(timing, txop.mcs, mpdus);

    let (most, limit) = (whole(&bss.keys["mac"]["max_ampdu"]), ns(&bss.keys["mac"]["txop_limit_us"]));
    let waiting = if bss.has_queue() { waiting(run, txop) } else { most };
    let sizes: Vec<i64> = (1..=most.min(waiting)).collect();
    let uncut = sizes.partition_point(|&mpdus| bss.data_duration(timing, txop.mcs, mpdus) <= limit).max(1) as i64;
    let bound = reuse.as_ref().and_then(|reuse| reuse.bound);
    let mpdus = bound.map_or(uncut, |bound| uncut.min(sizes.partition_point(|&mpdus| end(mpdus) <= bound) as i64));

    if txop.start < run.measured.end {
        audit.equal("SR threshold", place, txop.obss_pd_dbm, reuse.as_ref().map(|reuse| reuse.threshold_dbm));
        match reuse {
            Some(reuse) => audit.close("SR power", place, txop.power_dbm, reuse.power_dbm),
            None if bss.uses("conpa") => {}
            None => audit.close("full power", place, txop.power_dbm, bss.full_power_dbm()),
        }
        audit.equal("MCS", place, txop.mcs, mcs(run, txop.station, txop.power_dbm, txop.start));
        audit.hold("an MPDU fits", place, mpdus > 0, || "it started with no room for one".into());
        audit.count("an SR TXOP is cut", mpdus < uncut);
        audit.count("the MCS follows the SINR", bss.per_mcs());
        audit.count("a second station is served", txop.station > bss.ap + 1);
        audit.count("a TXOP has no RTS", !bss.sends_rts());
        audit.count("a node past the first 64 sends", bss.ap >= 64);
    }
    end(mpdus)
}

/// The packets for a TXOP's station. A trace does not say whom a queue's packets are for, so with several stations
/// the DATA frame's own count stands in, if there is one.
fn waiting(run: &Run, txop: &Txop) -> i64 {
    let queued = run.trace.aps[txop.bss].packets(txop.start);
    let sent = txop.frames.iter().find_map(|&frame| run.trace.frames[frame].record["mpdus"].as_i64());
    sent.filter(|_| run.stations_of(txop.bss).len() > 1).map_or(queued, |sent| sent.min(queued))
}
