//! The frames on the air over one block: their summed power, and who can still decode them.

use super::lanes::{LANES, Lanes, PerLane};
use super::listeners::Listeners;
use super::rows::{CHUNK, Chunk, Rows, Span};
use crate::engine::trace::FrameKind;
use crate::units::Milliwatts;

/// A frame, as the air sees it.
#[derive(Clone, Copy, Default)]
pub struct Emission {
    pub sender: usize,
    pub receiver: usize,
    /// Of the sender's full power.
    pub share: f64,
    /// The SINR that the payload needs under `per-mcs`, or 0 for a control frame.
    pub payload_sinr: f64,
    /// Set for the two kinds that announce a NAV. Stations have no use for other frames.
    pub announces: Option<FrameKind>,
}

/// A frame that some nodes of the block overhear, and may yet decode.
struct Overheard<'a> {
    span: &'a Span,
    share: f64,
    payload_sinr: f64,
    /// The nodes at which it has been good so far.
    good: Lanes,
}

pub struct Air<'a> {
    /// From all frames, those of the node's own BSS included.
    pub power: PerLane<Milliwatts>,
    pub sending: Lanes,
    frames: u32,
    overheard: Vec<Overheard<'a>>,
}

impl Overheard<'_> {
    /// The lanes of the span at which the frame's SINR is under what they need.
    #[inline(always)]
    fn drowned(
        &self,
        rows: &Rows,
        sums: &PerLane<Milliwatts>,
        noise: &PerLane<Milliwatts>,
        needed: &PerLane<f64>,
    ) -> Lanes {
        let (range, grain, share) = (self.span.chunks_in_block(), rows.grain, self.share);
        let (sums, noise) = (&sums.as_chunks::<CHUNK>().0[range.clone()], &noise.as_chunks::<CHUNK>().0[range.clone()]);
        let chunks =
            rows.chunks(self.span).iter().zip(sums).zip(noise).zip(&needed.as_chunks::<CHUNK>().0[range.clone()]);
        // Each position in a chunk gathers bits of its own, which lets the loop vectorise.
        let mut bits: [u64; CHUNK] = std::array::from_fn(|i| 1 << ((range.start * CHUNK + i) % LANES));
        let mut gathered = [0; CHUNK];
        for (((full, sums), noise), needed) in chunks {
            for i in 0..CHUNK {
                let signal = grain.round(full[i] * share);
                let too_weak = signal < (sums[i] - signal + noise[i]) * needed[i];
                gathered[i] |= bits[i] & u64::from(too_weak).wrapping_neg();
                bits[i] <<= CHUNK;
            }
        }
        Lanes::from_bits(gathered.into_iter().fold(0, |all, some| all | some))
    }
}

impl Emission {
    /// The nodes of a span that hear this frame.
    #[inline(always)]
    fn hearers(&self, rows: &Rows, span: &Span, listeners: &Listeners) -> Lanes {
        if self.share == 1.0 {
            return span.heard_at_most;
        }
        let loud_enough = |lane| rows.received(span, lane, self.share) >= listeners.threshold[lane];
        span.heard_at_least | (span.heard_at_most - span.heard_at_least).such_that(loud_enough)
    }
}

impl<'a> Air<'a> {
    pub fn silent() -> Air<'a> {
        Air { power: [Milliwatts::ZERO; LANES], sending: Lanes::NONE, frames: 0, overheard: Vec::new() }
    }

    /// Adds a frame, and returns the nodes that hear it.
    #[inline(always)]
    pub fn add(&mut self, rows: &Rows, span: &'a Span, frame: &Emission, listeners: &Listeners) -> Lanes {
        self.frames += 1;
        self.apply(rows, span, frame.share, |sum, power| sum + power);
        let heard = frame.hearers(rows, span, listeners);
        let good = heard & listeners.overhearing & if frame.announces.is_some() { heard } else { listeners.aps };
        if good.any() {
            self.overheard.push(Overheard { span, share: frame.share, payload_sinr: frame.payload_sinr, good });
        }
        heard
    }

    /// Removes a frame, and returns the nodes that overheard it and those that decoded it.
    #[inline(always)]
    pub fn remove(&mut self, rows: &Rows, span: &Span, frame: &Emission, listeners: &Listeners) -> (Lanes, Lanes) {
        self.frames -= 1;
        self.apply(rows, span, frame.share, |sum, power| sum - power);
        if !(span.heard_at_most & listeners.overhearing).any() {
            return (Lanes::NONE, Lanes::NONE);
        }
        let listed = self.overheard.iter().position(|frame| std::ptr::eq(frame.span, span));
        let decoded = listed.map_or(Lanes::NONE, |index| self.overheard.swap_remove(index).good);
        (frame.hearers(rows, span, listeners) & listeners.overhearing, decoded)
    }

    #[inline(always)]
    fn apply(&mut self, rows: &Rows, span: &Span, share: f64, combine: impl Fn(Milliwatts, Milliwatts) -> Milliwatts) {
        let sums: &mut [Chunk] = &mut self.power.as_chunks_mut::<CHUNK>().0[span.chunks_in_block()];
        let pairs = sums.iter_mut().zip(rows.chunks(span));
        let grain = rows.grain;
        if share == 1.0 {
            pairs.for_each(|(sum, full)| *sum = std::array::from_fn(|i| combine(sum[i], full[i])));
        } else {
            pairs.for_each(|(sum, full)| *sum = std::array::from_fn(|i| combine(sum[i], grain.round(full[i] * share))));
        }
    }

    /// After frames have started, drops the overhearers among `disturbed` whose SINR is now too low.
    #[inline(always)]
    pub fn judge_overheard(&mut self, rows: &Rows, disturbed: Lanes, listeners: &Listeners) {
        let at_risk = if self.frames == 1 { disturbed - listeners.decode_in_silence } else { disturbed };
        let mut index = 0;
        while let Some(frame) = self.overheard.get_mut(index) {
            frame.good -= self.sending;
            let lanes = frame.good & at_risk;
            if lanes.any() {
                let by_mcs = if frame.payload_sinr > 0.0 { lanes & listeners.per_mcs } else { Lanes::NONE };
                frame.good -=
                    (lanes - by_mcs) & frame.drowned(rows, &self.power, &listeners.noise, &listeners.control_sinr);
                if by_mcs.any() {
                    frame.good -=
                        by_mcs & frame.drowned(rows, &self.power, &listeners.noise, &[frame.payload_sinr; LANES]);
                }
            }
            if frame.good.any() { index += 1 } else { _ = self.overheard.swap_remove(index) }
        }
    }

    /// Those of `candidates` that sense a busy medium. `known` are sure to.
    #[inline(always)]
    pub fn busy(&self, candidates: Lanes, known: Lanes, listeners: &Listeners) -> Lanes {
        if self.frames == 0 {
            return Lanes::NONE;
        }
        (candidates & known) | (candidates - known).such_that(|lane| self.power[lane] >= listeners.threshold[lane])
    }
}
