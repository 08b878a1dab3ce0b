//! What each node received, from the traced frames and the gains alone.

use std::ops::Range;

use super::quantities::{NOTICE, Ns, db, meets, mw, number, whole};
use super::setting::{HEADER_SENSITIVITY_DBM, Setting};
use super::trace::{Frame, Kind, Trace};

const PREAMBLE_SINR_DB: f64 = 4.0;

/// A frame as it arrives at one node. A node's own frames arrive with no loss, and deafen it.
#[derive(Clone, Copy)]
pub struct Signal<'a> {
    pub frame: &'a Frame<'a>,
    pub mw: f64,
    pub foreign: bool,
    pub is_overheard: bool,
    /// Whether the node has detected its preamble and stayed on it to its end. It is known only where that matters.
    pub is_followed: bool,
    /// Whether it would have, but for an earlier frame.
    pub is_locked_out: bool,
    /// Until when the node is on it, and so finds the medium busy however weak it is.
    locked_until: Ns,
}

pub struct Air<'a> {
    setting: &'a Setting,
    trace: &'a Trace<'a>,
    /// By node, in the order of their starts.
    signals: Vec<Vec<Signal<'a>>>,
    longest: Ns,
}

impl<'a> Air<'a> {
    pub fn of(setting: &'a Setting, trace: &'a Trace) -> Air<'a> {
        let mut signals = vec![Vec::new(); setting.nodes.len()];
        let contends = Vec::from_iter((0..signals.len()).map(|node| setting.contends(node)));
        for frame in &trace.frames {
            let sent_mw = mw(frame.sensed_dbm);
            for (node, &gain) in setting.gain[frame.from].iter().enumerate().filter(|(_, gain)| **gain > 0.0) {
                let (mw, own) = (sent_mw * if node == frame.from { 1.0 } else { gain }, &setting.nodes[node]);
                let foreign = own.bss != setting.nodes[frame.from].bss;
                let takes_part = node == frame.from || node == trace.txops[frame.txop].sender;
                let is_overheard = match foreign {
                    true => meets(db(mw), own.threshold_dbm),
                    false => (contends[node] || own.is_blockable()) && !takes_part && meets(db(mw), own.cca_dbm),
                };
                signals[node].push(Signal {
                    frame,
                    mw,
                    foreign,
                    is_overheard,
                    is_followed: false,
                    is_locked_out: false,
                    locked_until: 0,
                });
            }
        }
        let longest = trace.frames.iter().map(|frame| frame.end - frame.start).max().unwrap_or(0);
        let mut air = Air { setting, trace, signals, longest };
        if setting.nodes[0].locks() || setting.timing.eifs_needs_preamble {
            (0..setting.nodes.len()).for_each(|node| air.detect_preambles(node));
        }
        air
    }

    fn detect_preambles(&mut self, node: usize) {
        let (mut locked_until, locks) = (0, self.setting.nodes[node].locks());
        for index in 0..self.signals[node].len() {
            let Signal { frame, is_overheard, .. } = self.signals[node][index];
            if !is_overheard && frame.to != node {
                continue;
            }
            let own = self.during(node, frame.start..frame.end).find(|signal| signal.frame.from == node);
            let (until, noticed) = (own.map_or(frame.end, |own| own.frame.start), frame.start + NOTICE);
            let is_clear =
                |(span, sinr_db): &(Range<Ns>, f64)| span.start >= noticed || meets(*sinr_db, PREAMBLE_SINR_DB);
            if locks && frame.start >= locked_until && is_clear(&self.sinr(frame, node)[0]) {
                self.signals[node][index].locked_until = until;
            }
            if until >= noticed && self.sinr(frame, node).iter().all(is_clear) {
                let signal = &mut self.signals[node][index];
                signal.is_locked_out = locks && frame.start < locked_until;
                if !signal.is_locked_out {
                    (signal.is_followed, locked_until) = (until == frame.end, until);
                }
            }
        }
    }

    pub fn signal(&self, frame: &Frame, node: usize) -> &Signal<'a> {
        self.during(node, frame.start..frame.end).find(|signal| std::ptr::eq(signal.frame, frame)).unwrap()
    }

    /// Whether a node can make nothing of a frame, whatever its SINR.
    pub fn is_deaf_to(&self, frame: &Frame, node: usize) -> bool {
        self.is_sending(node, frame.start..frame.end)
            || (self.setting.nodes[node].locks() && !self.signal(frame, node).is_followed)
    }

    pub fn of_others(&self, node: usize) -> impl Iterator<Item = &Signal<'a>> {
        self.signals[node].iter().filter(move |signal| signal.frame.from != node)
    }

    pub fn is_sending(&self, node: usize, span: Range<Ns>) -> bool {
        self.during(node, span).any(|signal| signal.frame.from == node)
    }

    pub fn foreign(&self, node: usize) -> impl Iterator<Item = &Signal<'a>> {
        self.signals[node].iter().filter(|signal| signal.foreign)
    }

    pub fn during(&self, node: usize, span: Range<Ns>) -> impl Iterator<Item = &Signal<'a>> {
        let all = &self.signals[node];
        let [first, last] = [span.start - self.longest, span.end].map(|t| all.partition_point(|s| s.frame.start < t));
        all[first..last].iter().filter(move |signal| signal.frame.end > span.start)
    }

    /// The power of those frames of other nodes that pass a test, and have been on the air for at least `age`.
    pub fn sensed_mw(&self, node: usize, at: Ns, age: Ns, counts: impl Fn(&Signal) -> bool) -> f64 {
        self.during(node, at..at + 1)
            .filter(|s| s.frame.from != node && counts(s) && s.frame.start + age <= at)
            .map(|s| s.mw)
            .sum()
    }

    /// Whether one frame makes the medium busy, and whether a sum does, of those on the air for at least `age`.
    pub fn busy_by(&self, node: usize, at: Ns, age: Ns) -> [bool; 2] {
        let own = &self.setting.nodes[node];
        let [all_dbm, own_bss_dbm] = [true, false].map(|all| db(self.sensed_mw(node, at, age, |s| all || !s.foreign)));
        let is_on_a_frame = self.during(node, at..at + 1).any(|s| s.frame.start + age <= at && at < s.locked_until);
        if own.keys["radio"]["carrier_sense"] != "primary" {
            return [is_on_a_frame, meets(all_dbm, own.threshold_dbm) || meets(own_bss_dbm, own.cca_dbm)];
        }
        let sum_dbm = if own.uses("conpa") { own_bss_dbm } else { all_dbm };
        let by_frame =
            self.during(node, at..at + 1).any(|signal| signal.is_overheard && signal.frame.start + age <= at);
        [by_frame || is_on_a_frame, meets(sum_dbm, number(&own.keys["radio"]["energy_detect_dbm"]))]
    }

    /// Each time that the medium is busy for a node, from when it notices until the medium is idle. If that lasts
    /// under 4 µs the span is empty, but AIFS still restarts at its end.
    pub fn busy(&self, node: usize) -> Vec<Range<Ns>> {
        let mut busy = pieces(self.signals[node].iter().flat_map(|signal| [signal.frame.start, signal.frame.end]));
        busy.retain(|piece| self.busy_by(node, piece.start, 0).contains(&true));
        // Frames end before others start, so one that starts as the last ends has to be noticed afresh.
        let unbroken =
            busy.chunk_by(|piece, next| piece.end == next.start && self.busy_by(node, next.start, 1).contains(&true));
        unbroken.map(|pieces| pieces[0].start + NOTICE..pieces[pieces.len() - 1].end).collect()
    }

    /// The engine keeps its sums exact by rounding each power to the precision of the largest possible sum. This
    /// bounds the effect on a sum of the noise power or more. It shows only where two nodes all but touch.
    pub fn rounding_db(&self, node: usize, span: Range<Ns>) -> f64 {
        let error_mw = 2.0 * f64::EPSILON * self.setting.largest_sum_mw * self.during(node, span).count() as f64;
        1e-6 + db(1.0 + error_mw / mw(self.setting.nodes[node].noise_dbm))
    }

    /// A frame's SINR in dB at a node, for each span in which it is constant.
    pub fn sinr(&self, frame: &Frame, node: usize) -> Vec<(Range<Ns>, f64)> {
        let others: Vec<_> =
            self.during(node, frame.start..frame.end).filter(|s| !std::ptr::eq(s.frame, frame)).collect();
        let signal_dbm = frame.sensed_dbm + self.setting.gain_db(frame.from, node);
        let noise_mw = mw(self.setting.nodes[node].noise_dbm);
        let edges = others.iter().flat_map(|s| [s.frame.start.max(frame.start), s.frame.end.min(frame.end)]);
        let rate = |span: Range<Ns>| {
            let on_air = others.iter().filter(|s| (s.frame.start..s.frame.end).contains(&span.start));
            let sinr_db = signal_dbm - db(noise_mw + on_air.map(|s| s.mw).sum::<f64>());
            (span, sinr_db)
        };
        pieces(edges.chain([frame.start, frame.end])).into_iter().map(rate).collect()
    }

    /// Whether a node decodes each of a frame's MPDUs. A control frame is one.
    pub fn decoded(&self, frame: &Frame, node: usize) -> Vec<bool> {
        let (sinr, is_deaf) = (self.sinr(frame, node), self.is_deaf_to(frame, node));
        let spoilt = |sensitivity_dbm: f64| -> Vec<&Range<Ns>> {
            let needed_db = self.setting.nodes[node].needed_sinr_db(sensitivity_dbm);
            sinr.iter().filter(|piece| is_deaf || !meets(piece.1, needed_db)).map(|piece| &piece.0).collect()
        };
        if frame.kind != Kind::Data {
            return vec![spoilt(frame.sensitivity_dbm).is_empty()];
        }
        let preamble = self.setting.flows[self.trace.exchanges[frame.exchange].flow].preamble(&self.setting.timing);
        let (mpdus, payload_start) = (whole(&frame.record["mpdus"]), frame.start + preamble);
        if spoilt(HEADER_SENSITIVITY_DBM).iter().any(|span| span.start < payload_start) {
            return vec![false; mpdus as usize];
        }
        // Times are multiplied by the number of MPDUs, so that their shares have whole edges.
        let (spoilt, share) = (spoilt(frame.sensitivity_dbm), frame.end - payload_start);
        let scaled = |at: Ns| (at - payload_start) * mpdus;
        let hit =
            |i: i64| spoilt.iter().any(|span| scaled(span.start) < (i + 1) * share && scaled(span.end) > i * share);
        (0..mpdus).map(|i| !hit(i)).collect()
    }
}

/// The spans between neighbouring instants.
fn pieces(edges: impl Iterator<Item = Ns>) -> Vec<Range<Ns>> {
    let mut edges: Vec<Ns> = edges.collect();
    edges.sort_unstable();
    edges.dedup();
    edges.windows(2).map(|pair| pair[0]..pair[1]).collect()
}
