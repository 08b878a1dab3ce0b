//! The frames on the air over one block: their summed power, and who can still decode them.

use super::lanes::{LANES, Lanes, PerLane};
use super::listeners::Listeners;
use super::plan::MediumPlan;
use super::ppdu::{Emission, Hearers};
use super::revision::Revision;
use super::rows::{CHUNK, Rows, Span};
use crate::base::units::Milliwatts;
use crate::engine::frame::features::Features;

/// A frame that some nodes of the block have to follow.
pub struct Followed {
    pub span: Span,
    pub share: f64,
    pub payload_sinr: f64,
    pub lanes: Lanes,
}

impl Followed {
    /// Drops those among `at_risk` at which its SINR is too low, given the `sums` of all frames.
    #[inline(always)]
    pub fn judge(&mut self, rows: &Rows, sums: &PerLane<Milliwatts>, at_risk: Lanes, listeners: &Listeners) {
        let lanes = self.lanes & at_risk;
        let by_mcs = if self.payload_sinr > 0.0 { lanes & listeners.per_mcs } else { Lanes::NONE };
        let (span, share, noise) = (&self.span, self.share, &listeners.noise);
        if (lanes - by_mcs).any() {
            self.lanes -= (lanes - by_mcs) & rows.drowned(span, share, sums, noise, &listeners.control_sinr);
        }
        if by_mcs.any() {
            self.lanes -= by_mcs & rows.drowned(span, share, sums, noise, &[self.payload_sinr; LANES]);
        }
    }
}

/// Takes a frame off a list, and returns the lanes that still followed it.
#[inline(always)]
fn unlist(frames: &mut Vec<Followed>, span: &Span) -> Lanes {
    let listed = frames.iter().position(|frame| frame.span.is(span));
    listed.map_or(Lanes::NONE, |index| frames.swap_remove(index).lanes)
}

pub struct Air {
    /// From all frames, those of the node's own BSS included.
    pub power: PerLane<Milliwatts>,
    pub sending: Lanes,
    frames: u32,
    /// Each with the overhearing nodes at which it has been good so far.
    overheard: Vec<Followed>,
    /// Each with the nodes of its own BSS that tell its power from the rest.
    of_own_bss: Vec<Followed>,
}

impl Air {
    pub fn silent() -> Air {
        let power = [Milliwatts::ZERO; LANES];
        Air { power, sending: Lanes::NONE, frames: 0, overheard: Vec::new(), of_own_bss: Vec::new() }
    }

    /// The power of each frame must be added again afterwards.
    pub fn revise(&mut self, revision: &Revision) {
        (self.power, self.frames) = ([Milliwatts::ZERO; LANES], 0);
        for frame in self.overheard.iter_mut().chain(&mut self.of_own_bss) {
            revision.carry(&mut frame.span, &mut frame.share);
        }
    }

    #[inline(always)]
    pub fn add_power(&mut self, plan: &MediumPlan, span: &Span, share: f64) {
        self.frames += 1;
        self.apply(plan, span, share, |sum, power| sum + power);
    }

    #[inline(always)]
    pub fn add(&mut self, plan: &MediumPlan, span: &Span, frame: &Emission, listeners: &Listeners) -> Hearers {
        self.add_power(plan, span, frame.share);
        let hearers = frame.hearers(plan, span, listeners);
        let followed = |lanes| Followed { span: *span, share: frame.share, payload_sinr: frame.payload_sinr, lanes };
        let decoding =
            if frame.announces_nav { hearers.overhearing } else { hearers.overhearing & listeners.contending };
        if decoding.any() {
            self.overheard.push(followed(decoding));
        }
        if (hearers.own_bss & listeners.telling_apart).any() {
            self.of_own_bss.push(followed(hearers.own_bss & span.reach));
        }
        hearers
    }

    /// Removes a frame, and returns its hearers and those among them that decoded it.
    #[inline(always)]
    pub fn remove(
        &mut self,
        plan: &MediumPlan,
        span: &Span,
        frame: &Emission,
        listeners: &Listeners,
    ) -> (Hearers, Lanes) {
        self.frames -= 1;
        self.apply(plan, span, frame.share, |sum, power| sum - power);
        let meets_own = plan.features.has(Features::RIVALS) && !frame.own_bss.is_empty();
        if meets_own {
            unlist(&mut self.of_own_bss, span);
        }
        if !meets_own && !(span.heard_at_most & listeners.deferring).any() {
            return (Hearers { overhearing: Lanes::NONE, recording: Lanes::NONE, own_bss: Lanes::NONE }, Lanes::NONE);
        }
        (frame.hearers(plan, span, listeners), unlist(&mut self.overheard, span))
    }

    /// Where channels are bonded, a span's reach leaves out the nodes whose primary the frame is not on.
    #[inline(always)]
    fn apply(
        &mut self,
        plan: &MediumPlan,
        span: &Span,
        share: f64,
        combine: impl Fn(Milliwatts, Milliwatts) -> Milliwatts,
    ) {
        if plan.bonded().is_none() {
            return plan.rows.apply(&mut self.power, span, share, combine);
        }
        let (range, rounding) = (span.chunks_in_block(), plan.rows.rounding);
        let sums = self.power.as_chunks_mut::<CHUNK>().0[range.clone()].iter_mut();
        for ((sum, full), chunk) in sums.zip(plan.rows.chunks(span)).zip(range) {
            let share_at = |i: usize| if span.reach.has(chunk * CHUNK + i) { share } else { 0.0 };
            *sum = std::array::from_fn(|i| combine(sum[i], rounding.round(full[i] * share_at(i))));
        }
    }

    /// After frames have started, drops the overhearers among `disturbed` whose SINR is now too low.
    #[inline(always)]
    pub fn judge_overheard(&mut self, rows: &Rows, disturbed: Lanes, listeners: &Listeners) {
        let at_risk = if self.frames == 1 { disturbed - listeners.decode_in_silence } else { disturbed };
        let mut index = 0;
        while let Some(frame) = self.overheard.get_mut(index) {
            frame.lanes -= self.sending;
            frame.judge(rows, &self.power, at_risk, listeners);
            if frame.lanes.any() { index += 1 } else { _ = self.overheard.swap_remove(index) }
        }
    }

    /// Those of `candidates` that sense a busy medium. `known` are sure to.
    #[inline(always)]
    pub fn busy(&self, plan: &MediumPlan, candidates: Lanes, known: Lanes, listeners: &Listeners) -> Lanes {
        if self.frames == 0 {
            return Lanes::NONE;
        }
        let (rows, candidates) = (&plan.rows, candidates & listeners.sensing);
        let in_all = (candidates - known).such_that(|lane| self.power[lane] >= listeners.busy_from[lane]);
        let busy = (candidates & known) | in_all;
        if !plan.features.has(Features::RIVALS) || self.of_own_bss.is_empty() {
            return busy;
        }
        let rest = (candidates - busy) & listeners.telling_apart;
        busy | rest.such_that(|lane| self.own_power(rows, lane) >= listeners.own_busy_from[lane])
    }

    /// The power from a node's own BSS. It is known only for the nodes that tell it apart.
    #[inline(always)]
    pub fn own_power(&self, rows: &Rows, lane: usize) -> Milliwatts {
        let reaching = self.of_own_bss.iter().filter(|frame| frame.lanes.has(lane));
        reaching.map(|frame| rows.received(&frame.span, lane, frame.share)).sum()
    }
}
