//! The width of each frame after an RTS, and the channels that a frame is judged on, where BSSs have primary channels.

use std::ops::Range;

use serde_json::{Value, json};

use super::audit::Audit;
use super::quantities::{NOTICE, Ns, db, meets, mw, ns, number, whole};
use super::random::samples;
use super::setting::Setting;
use super::trace::{Frame, Kind, Trace, Txop};
use super::traced;
use crate::random_scenarios::{backlogs, on_primary_channels, two_way_scenarios};

/// Past this time, frames that would interfere may be missing.
const COMPLETE_UNTIL: Ns = 50_000_000;

fn width_mhz(frame: &Frame) -> i64 {
    whole(&frame.record["bandwidth_mhz"])
}

/// The numbers of the aligned block around a primary channel at 6 GHz.
fn block(primary: i64, width_mhz: i64) -> impl Iterator<Item = i64> {
    let (count, place) = (width_mhz / 20, primary / 4);
    (0..count).map(move |step| 1 + 4 * (place - place % count + step))
}

struct Spectrum<'a> {
    setting: &'a Setting,
    trace: &'a Trace<'a>,
}

impl Spectrum<'_> {
    fn primary(&self, node: usize) -> i64 {
        whole(&self.setting.nodes[node].keys["primary_channel"])
    }

    fn received_mw(&self, frame: &Frame, node: usize, channel: i64) -> f64 {
        let is_on = block(self.primary(frame.from), width_mhz(frame)).any(|own| own == channel);
        let sent_mw = mw(number(&frame.record["tx_power_dbm"])) * 20.0 / width_mhz(frame) as f64;
        if is_on && node != frame.from { sent_mw * self.setting.gain[frame.from][node] } else { 0.0 }
    }

    fn during(&self, span: Range<Ns>) -> impl Iterator<Item = &Frame<'_>> {
        self.trace.frames.iter().filter(move |frame| frame.start < span.end && frame.end > span.start)
    }

    /// The widest part of an RTS whose secondary channels were idle for its receiver before it.
    fn idle_mhz(&self, rts: &Frame, opens_txop: bool) -> i64 {
        let (node, timing) = (&self.setting.nodes[rts.to], &self.setting.timing);
        let pifs =
            if opens_txop && node.keys["mac"]["secondary_idle"] == "pifs" { timing.sifs + timing.slot } else { 0 };
        let noticed = Vec::from_iter(self.during(rts.start - pifs..rts.start - NOTICE + 1));
        let threshold_dbm = node.keys["radio"]["secondary_cca_dbm"].as_f64().unwrap_or(node.cca_dbm);
        let is_busy_at = |channel: i64, at: Ns| {
            let on_air = noticed.iter().filter(|frame| (frame.start..frame.end).contains(&at));
            let powers_mw = on_air.map(|frame| self.received_mw(frame, rts.to, channel));
            let (sum_dbm, strongest_dbm) = (db(powers_mw.clone().sum()), db(powers_mw.fold(0.0, f64::max)));
            match node.keys["radio"]["carrier_sense"] == "primary" {
                true => {
                    meets(strongest_dbm, threshold_dbm)
                        || meets(sum_dbm, number(&node.keys["radio"]["energy_detect_dbm"]))
                }
                false => meets(sum_dbm, threshold_dbm),
            }
        };
        let is_idle = |channel: i64| {
            let mut instants = noticed.iter().map(|frame| rts.start.min(frame.end - 1));
            channel == self.primary(rts.to) || node.uses("conpa") || !instants.any(|at| is_busy_at(channel, at))
        };
        let is_free = |&mhz: &i64| mhz <= width_mhz(rts) && block(self.primary(rts.to), mhz).all(&is_idle);
        [20, 40, 80, 160].into_iter().take_while(is_free).last().unwrap()
    }

    /// A frame's lowest SINR on the block of some width, unless its receiver sends meanwhile.
    fn lowest_sinr_db(&self, frame: &Frame, width_mhz: i64) -> Option<f64> {
        let others = Vec::from_iter(self.during(frame.start..frame.end).filter(|other| !std::ptr::eq(*other, frame)));
        let peak_mw = |channel: i64| {
            let sum_mw = |at: Ns| {
                let on_air = others.iter().filter(|other| (other.start..other.end).contains(&at));
                on_air.map(|other| self.received_mw(other, frame.to, channel)).sum()
            };
            others.iter().map(|other| sum_mw(other.start.max(frame.start))).fold(0.0, f64::max)
        };
        let primary = self.primary(frame.to);
        let worst_mw = block(primary, width_mhz).map(peak_mw).fold(0.0, f64::max);
        let noise_mw = mw(self.setting.nodes[frame.to].keys["radio"]["noise_dbm"].as_f64().unwrap_or_else(|| {
            -174.0 + db(20e6) + number(&self.setting.nodes[frame.to].keys["radio"]["noise_figure_db"])
        }));
        let sinr_db = db(self.received_mw(frame, frame.to, primary) / (worst_mw + noise_mw));
        others.iter().all(|other| other.from != frame.to).then_some(sinr_db)
    }

    fn check(&self, txop: &Txop, audit: &mut Audit) {
        let (sender, mut last_mhz) = (&self.setting.nodes[txop.sender], i64::MAX);
        let limit = self.setting.contenders[txop.contender].txop_limit;
        for exchange in txop.exchanges.iter().map(|&exchange| &self.trace.exchanges[exchange]) {
            let frames = Vec::from_iter(exchange.frames.iter().map(|&frame| &self.trace.frames[frame]));
            let (first, place) = (frames[0], (&*sender.name, exchange.start));
            let narrows = first.kind == Kind::Rts && self.setting.nodes[first.to].keys["mac"]["cts_narrows"] == true;
            let due_mhz = if narrows { self.idle_mhz(first, exchange.start == txop.start) } else { width_mhz(first) };
            let is_narrowed = due_mhz < width_mhz(first);
            audit.hold("a TXOP never widens", place, width_mhz(first) <= last_mhz, || format!("after {last_mhz} MHz"));
            audit.count("a narrowed TXOP goes on", last_mhz < width_mhz(&self.trace.frames[self.first_of(txop)]));
            last_mhz = due_mhz;
            if is_narrowed && sender.keys["mac"]["bonding"] == "static" && first.record["decoded"] == true {
                audit.equal("a static RTS gets its whole width or no CTS", place, frames.len(), 1);
            }
            for (index, frame) in frames.iter().enumerate() {
                if index > 0 {
                    audit.equal("frame width", place, width_mhz(frame), due_mhz);
                    audit.equal("frame gap", place, frame.start - frames[index - 1].end, self.setting.timing.sifs);
                }
                let judged_mhz = if index == 0 && narrows { 20 } else { width_mhz(frame) };
                if let Some(due_db) = self.lowest_sinr_db(frame, judged_mhz) {
                    // The two sides may differ in which of the faintest links they drop.
                    let is_close = (number(&frame.record["sinr_db"]) - due_db).abs() < 0.02;
                    audit.hold("lowest SINR", place, is_close, || format!("{}, not {due_db}", frame.record));
                }
            }
            if let [_, _, data, answer] = frames[..]
                && is_narrowed
                && data.record["mpdus"] != 1
            {
                let fits = data.end - data.start <= ns(&sender.keys["mac"]["txop_limit_us"])
                    && (limit == 0 || answer.end <= txop.start + limit);
                audit.hold("a narrowed A-MPDU keeps its limits", place, fits, || data.record.to_string());
            }
        }
    }

    fn first_of(&self, txop: &Txop) -> usize {
        self.trace.exchanges[txop.exchanges[0]].frames[0]
    }
}

#[test]
fn a_cts_takes_the_channels_that_were_idle_and_the_txop_follows() {
    let mut audit = Audit::default();
    let variants: [Value; 3] = [
        json!({"mac": {"txop_limit_us": 800}}),
        json!({"mac": {"secondary_idle": "pifs", "txop_limit_us": 400, "edca": {"be": {"txop_limit_us": 1500}}}}),
        json!({"radio": {"carrier_sense": "primary", "secondary_cca_dbm": -76}, "mac": {"txop_limit_us": 1200}}),
    ];
    let scenarios = samples(on_primary_channels(two_way_scenarios(backlogs())), 120);
    for (mut scenario, variant) in scenarios.into_iter().zip(variants.iter().cycle()) {
        variant.as_object().unwrap().iter().for_each(|(section, keys)| scenario[section] = keys.clone());
        let (results, records) = traced(&scenario, "0.05");
        let setting = Setting::of(&results["scenario"]);
        let trace = Trace::of(&setting, &records);
        let spectrum = Spectrum { setting: &setting, trace: &trace };
        trace.txops.iter().filter(|txop| txop.end < COMPLETE_UNTIL).for_each(|txop| spectrum.check(txop, &mut audit));
        assert!(audit.breaches.is_empty(), "{:#?}\nin {scenario}", &audit.breaches[..audit.breaches.len().min(5)]);
    }
    for case in
        ["a narrowed TXOP goes on", "a static RTS gets its whole width or no CTS", "a narrowed A-MPDU keeps its limits"]
    {
        assert!(audit.exercised.get(case) >= Some(&10), "too seldom: {case} in {:?}", audit.exercised);
    }
}
