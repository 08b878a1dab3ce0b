//! What each node received, from the traced frames and the gains alone.

use std::ops::Range;

use super::setting::{NOTICE, Ns, Setting, db, meets, mw, whole};
use super::trace::{Frame, Kind, Trace};

/// A frame as it arrives at one node. A node's own frames arrive with infinite power, which deafens it.
#[derive(Clone, Copy)]
pub struct Signal<'a> {
    pub frame: &'a Frame<'a>,
    pub mw: f64,
    pub foreign: bool,
}

pub struct Air<'a> {
    setting: &'a Setting,
    /// By node, in the order of their starts.
    signals: Vec<Vec<Signal<'a>>>,
    longest: Ns,
}

impl<'a> Air<'a> {
    pub fn of(setting: &'a Setting, trace: &'a Trace) -> Air<'a> {
        let mut signals = vec![Vec::new(); setting.owner.len()];
        for frame in &trace.frames {
            let sent_mw = mw(frame.power_dbm);
            for (node, &gain) in setting.gain[frame.from].iter().enumerate().filter(|(_, gain)| **gain > 0.0) {
                let mw = if node == frame.from { f64::INFINITY } else { sent_mw * gain };
                signals[node].push(Signal { frame, mw, foreign: setting.owner[node] != setting.owner[frame.from] });
            }
        }
        Air { setting, signals, longest: trace.frames.iter().map(|frame| frame.end - frame.start).max().unwrap_or(0) }
    }

    pub fn foreign(&self, node: usize) -> impl Iterator<Item = &Signal<'a>> {
        self.signals[node].iter().filter(|signal| signal.foreign)
    }

    pub fn during(&self, node: usize, span: Range<Ns>) -> impl Iterator<Item = &Signal<'a>> {
        let all = &self.signals[node];
        let [first, last] = [span.start - self.longest, span.end].map(|t| all.partition_point(|s| s.frame.start < t));
        all[first..last].iter().filter(move |signal| signal.frame.end > span.start)
    }

    /// The power of other BSSs' frames that have been on the air for at least `age`.
    pub fn sensed_mw(&self, node: usize, at: Ns, age: Ns) -> f64 {
        self.during(node, at..at + 1).filter(|s| s.foreign && s.frame.start + age <= at).map(|s| s.mw).sum()
    }

    /// Each time that the node senses its threshold or more, from when it notices until the medium is idle. If that
    /// lasts under 4 µs the span is empty, but AIFS still restarts at its end.
    pub fn busy(&self, node: usize) -> Vec<Range<Ns>> {
        let threshold_dbm = self.setting.bss[self.setting.owner[node]].threshold_dbm;
        let mut busy = pieces(self.foreign(node).flat_map(|signal| [signal.frame.start, signal.frame.end]));
        busy.retain(|piece| meets(db(self.sensed_mw(node, piece.start, 0)), threshold_dbm));
        let unbroken = busy.chunk_by(|piece, next| piece.end == next.start);
        unbroken.map(|pieces| pieces[0].start + NOTICE..pieces[pieces.len() - 1].end).collect()
    }

    /// The engine keeps its sums exact by rounding each power to the precision of the largest possible sum. This
    /// bounds the effect on a sum of the noise power or more. It shows only where two nodes all but touch.
    pub fn rounding_db(&self, node: usize, span: Range<Ns>) -> f64 {
        let error_mw = 2.0 * f64::EPSILON * self.setting.largest_sum_mw * self.during(node, span).count() as f64;
        1e-6 + db(1.0 + error_mw / mw(self.setting.bss[self.setting.owner[node]].noise_dbm))
    }

    /// A frame's SINR in dB at a node, for each span in which it is constant.
    pub fn sinr(&self, frame: &Frame, node: usize) -> Vec<(Range<Ns>, f64)> {
        let others: Vec<_> = self.during(node, frame.start..frame.end).filter(|s| s.frame.from != frame.from).collect();
        let signal_dbm = frame.power_dbm + db(self.setting.gain[frame.from][node]);
        let noise_mw = mw(self.setting.bss[self.setting.owner[node]].noise_dbm);
        let edges = others.iter().flat_map(|s| [s.frame.start.max(frame.start), s.frame.end.min(frame.end)]);
        let rate = |span: Range<Ns>| {
            let on_air = others.iter().filter(|s| (s.frame.start..s.frame.end).contains(&span.start));
            let sinr_db = signal_dbm - db(noise_mw + on_air.map(|s| s.mw).sum::<f64>());
            (span, sinr_db)
        };
        pieces(edges.chain([frame.start, frame.end])).into_iter().map(rate).collect()
    }

    /// How many of a frame's MPDUs a node decodes, and how many there are. A control frame is one.
    pub fn decoded(&self, frame: &Frame, node: usize) -> (i64, i64) {
        let (sinr, bss) = (self.sinr(frame, node), &self.setting.bss[self.setting.owner[node]]);
        let spoilt = |mcs: usize| -> Vec<&Range<Ns>> {
            let needed_db = bss.needed_sinr_db(mcs);
            sinr.iter().filter(|piece| !meets(piece.1, needed_db)).map(|piece| &piece.0).collect()
        };
        if frame.kind != Kind::Data {
            return (spoilt(0).is_empty().into(), 1);
        }
        let (mpdus, payload_start) = (whole(&frame.record["mpdus"]), frame.start + self.setting.timing.preamble);
        if spoilt(0).iter().any(|span| span.start < payload_start) {
            return (0, mpdus);
        }
        // Times are multiplied by the number of MPDUs, so that their shares have whole edges.
        let (spoilt, share) = (spoilt(whole(&frame.record["mcs"]) as usize), frame.end - payload_start);
        let scaled = |at: Ns| (at - payload_start) * mpdus;
        let hit =
            |i: i64| spoilt.iter().any(|span| scaled(span.start) < (i + 1) * share && scaled(span.end) > i * share);
        ((0..mpdus).filter(|&i| !hit(i)).count() as i64, mpdus)
    }
}

/// The spans between neighbouring instants.
fn pieces(edges: impl Iterator<Item = Ns>) -> Vec<Range<Ns>> {
    let mut edges: Vec<Ns> = edges.collect();
    edges.sort_unstable();
    edges.dedup();
    edges.windows(2).map(|pair| pair[0]..pair[1]).collect()
}
