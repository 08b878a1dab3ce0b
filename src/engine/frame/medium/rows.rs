//! For each sender, the power that it puts at every node in reach, laid out so that adding it vectorises.

use std::ops::Range;

use super::lanes::{LANES, LaneRange, Lanes, PerLane};
use super::listeners::{Listeners, Node};
use super::rounding::Rounding;
use crate::base::units::Milliwatts;
use crate::engine::frame::ids::{Id, RadioId};
use crate::engine::frame::prefetch::prefetch;

/// Powers are added this many lanes at a time.
pub const CHUNK: usize = 4;
pub type Chunk = [Milliwatts; CHUNK];

const _: () = assert!(crate::base::limits::NODES / LANES < u16::MAX as usize);

/// The part of a sender's row that falls on some adjacent chunks of one block.
#[derive(Clone, Copy)]
pub struct Span {
    pub block: u16,
    first_chunk: u8,
    chunk_count: u8,
    offset: u32,
    /// The nodes that receive anything, and the sender.
    pub reach: Lanes,
    /// The nodes that hear a frame at the sender's highest power, and at its lowest. A tunable radio is among the
    /// first and not the second, if it listens to the sender at all.
    pub heard_at_most: Lanes,
    pub heard_at_least: Lanes,
}

impl Span {
    #[inline(always)]
    pub fn chunks_in_block(&self) -> Range<usize> {
        self.first_chunk.into()..usize::from(self.first_chunk) + usize::from(self.chunk_count)
    }

    /// The same, as if it reached only some nodes.
    #[inline(always)]
    pub fn only(&self, lanes: Lanes) -> Span {
        let [reach, heard_at_most, heard_at_least] =
            [self.reach, self.heard_at_most, self.heard_at_least].map(|all| all & lanes);
        Span { reach, heard_at_most, heard_at_least, ..*self }
    }

    /// Whether this is the same part of the same sender's row.
    #[inline(always)]
    pub fn is(&self, other: &Span) -> bool {
        self.offset == other.offset
    }
}

pub struct Rows {
    pub rounding: Rounding,
    /// Where each node's chunks begin, and where the last one's end.
    first_chunk: Vec<u32>,
    /// By sender.
    spans: Vec<Box<[Span]>>,
    /// Received powers when the sender uses its highest power.
    chunks: Vec<Chunk>,
}

impl Rows {
    /// `gains` gives a sender's listeners in rising order, itself among them at a gain of 0.
    /// Sums are rounded so as to stay exact up to `headroom` times the largest that can occur.
    pub fn new<G: Iterator<Item = (usize, f64)>>(nodes: &[Node], headroom: f64, gains: impl Fn(usize) -> G) -> Rows {
        let rounding = Rounding::for_sums_up_to(Milliwatts::ZERO);
        let mut rows = Rows { rounding, first_chunk: vec![0], spans: Vec::new(), chunks: Vec::new() };
        // Where all is tunable, a row has one span for each block, so that it has one counterpart in a revised plan.
        let most_empty_chunks = if nodes.iter().all(|node| node.is_tunable) { LANES / CHUNK } else { 2 };
        let mut most_received = vec![Milliwatts::ZERO; nodes.len()];
        for (sender, node) in nodes.iter().enumerate() {
            let mut row = Vec::new();
            for (listener, gain) in gains(sender).filter(|&(listener, gain)| gain > 0.0 || listener == sender) {
                rows.append(&mut row, listener, node.most_power * gain, most_empty_chunks);
                most_received[listener] += node.most_power * gain;
            }
            rows.spans.push(row.as_slice().into());
            rows.first_chunk.push(rows.chunks.len() as u32);
        }
        let largest_sum = Milliwatts(most_received.iter().map(|sum| sum.0).fold(0.0, f64::max));
        rows.rounding = Rounding::for_sums_up_to(largest_sum * headroom);
        rows.chunks.as_flattened_mut().iter_mut().for_each(|power| *power = rows.rounding.round(*power));
        rows
    }

    /// Adds a listener to the row under construction. Listeners come in rising order.
    fn append(&mut self, row: &mut Vec<Span>, listener: usize, power: Milliwatts, most_empty_chunks: usize) {
        let (block, lane) = RadioId::new(listener).locate();
        let close = |span: &Span| {
            span.block as usize == block && lane / CHUNK <= span.chunks_in_block().end + most_empty_chunks
        };
        if !row.last().is_some_and(close) {
            row.push(Span {
                block: block as u16,
                first_chunk: (lane / CHUNK) as u8,
                chunk_count: 0,
                offset: self.chunks.len() as u32,
                reach: Lanes::NONE,
                heard_at_most: Lanes::NONE,
                heard_at_least: Lanes::NONE,
            });
        }
        let span = row.last_mut().expect("a span was found or added");
        span.chunk_count = (lane / CHUNK) as u8 + 1 - span.first_chunk;
        span.reach |= Lanes::only(lane);
        self.chunks.resize(span.offset as usize + usize::from(span.chunk_count), Chunk::default());
        self.chunks.last_mut().expect("a span has a chunk")[lane % CHUNK] = power;
    }

    /// Notes who hears a sender. Within its BSS, at `own_bss`, only contending and blockable nodes have a use for it.
    pub fn mark_hearers(&mut self, sender: usize, node: &Node, own_bss: LaneRange, listeners: &[Listeners]) {
        // The margin keeps the lower bound one, however the share of a lowered power is rounded.
        let least_share = node.least_power / node.most_power * (1.0 - 1e-12);
        for index in 0..self.spans[sender].len() {
            let (span, block) = (&self.spans[sender][index], usize::from(self.spans[sender][index].block));
            let (listeners, own) = (&listeners[block], node.own_bss.within(block));
            let itself = LaneRange::new(sender..sender + 1).within(block);
            let heeding = own & (listeners.contending | listeners.blockable);
            let others = (span.reach - own_bss.within(block)) | ((span.reach & heeding) - itself);
            let heard =
                |share| others.such_that(|lane| self.received(span, lane, share) >= listeners.threshold(lane, own));
            let at_most = heard(1.0) | (others & listeners.tunable);
            let at_least = heard(least_share) - listeners.tunable;
            self.spans[sender][index].heard_at_most = at_most;
            self.spans[sender][index].heard_at_least = at_least;
        }
    }

    #[inline(always)]
    pub fn spans(&self, sender: RadioId) -> &[Span] {
        &self.spans[sender.index()]
    }

    pub fn sender_of(&self, span: &Span) -> RadioId {
        RadioId::new(self.first_chunk.partition_point(|&first| first <= span.offset) - 1)
    }

    #[inline(always)]
    pub fn prefetch(&self, sender: RadioId) {
        let [first, end] = [0, 1].map(|next| self.first_chunk[sender.index() + next] as usize);
        prefetch(self.spans(sender));
        prefetch(&self.chunks[first..end]);
    }

    #[inline(always)]
    pub fn chunks(&self, span: &Span) -> &[Chunk] {
        &self.chunks[span.offset as usize..][..span.chunk_count.into()]
    }

    /// The power at one lane of a span, from a sender at `share` of its highest power.
    #[inline(always)]
    pub fn received(&self, span: &Span, lane: usize, share: f64) -> Milliwatts {
        let full = self.chunks[span.offset as usize + lane / CHUNK - usize::from(span.first_chunk)][lane % CHUNK];
        self.rounding.round(full * share)
    }

    /// Combines a frame's part of a row with some sums.
    #[inline(always)]
    pub fn apply(
        &self,
        sums: &mut PerLane<Milliwatts>,
        span: &Span,
        share: f64,
        combine: impl Fn(Milliwatts, Milliwatts) -> Milliwatts,
    ) {
        let sums: &mut [Chunk] = &mut sums.as_chunks_mut::<CHUNK>().0[span.chunks_in_block()];
        let (pairs, rounding) = (sums.iter_mut().zip(self.chunks(span)), self.rounding);
        if share == 1.0 {
            pairs.for_each(|(sum, full)| *sum = std::array::from_fn(|i| combine(sum[i], full[i])));
        } else {
            pairs.for_each(|(sum, full)| {
                *sum = std::array::from_fn(|i| combine(sum[i], rounding.round(full[i] * share)))
            });
        }
    }

    /// The lanes of a span at which a frame's SINR is under what they need, given the `sums` of all frames.
    #[inline(always)]
    pub fn drowned(
        &self,
        span: &Span,
        share: f64,
        sums: &PerLane<Milliwatts>,
        noise: &PerLane<Milliwatts>,
        needed: &PerLane<f64>,
    ) -> Lanes {
        let (range, rounding) = (span.chunks_in_block(), self.rounding);
        let (sums, noise) = (&sums.as_chunks::<CHUNK>().0[range.clone()], &noise.as_chunks::<CHUNK>().0[range.clone()]);
        let chunks = self.chunks(span).iter().zip(sums).zip(noise).zip(&needed.as_chunks::<CHUNK>().0[range.clone()]);
        // Each position in a chunk gathers bits of its own, which lets the loop vectorise.
        let mut bits: [u64; CHUNK] = std::array::from_fn(|i| 1 << ((range.start * CHUNK + i) % LANES));
        let mut gathered = [0; CHUNK];
        for (((full, sums), noise), needed) in chunks {
            for i in 0..CHUNK {
                let signal = rounding.round(full[i] * share);
                let too_weak = signal < (sums[i] - signal + noise[i]) * needed[i];
                gathered[i] |= bits[i] & u64::from(too_weak).wrapping_neg();
                bits[i] <<= CHUNK;
            }
        }
        Lanes::from_bits(gathered.into_iter().fold(0, |all, some| all | some))
    }

    /// The lanes of a span at which a frame reaches their thresholds.
    #[inline(always)]
    pub fn reaching(&self, span: &Span, share: f64, thresholds: &PerLane<Milliwatts>) -> Lanes {
        let mut bits = 0;
        for (full, chunk) in self.chunks(span).iter().zip(span.chunks_in_block()) {
            for (&full, lane) in full.iter().zip(chunk * CHUNK..) {
                bits |= u64::from(self.rounding.round(full * share) >= thresholds[lane % LANES]) << (lane % LANES);
            }
        }
        Lanes::from_bits(bits)
    }

    /// The power at any radio, which takes a search.
    pub fn between(&self, sender: RadioId, listener: RadioId, share: f64) -> Milliwatts {
        let (block, lane) = listener.locate();
        let span = self.spans(sender).iter().find(|span| span.block as usize == block && span.reach.has(lane));
        span.map_or(Milliwatts::ZERO, |span| self.received(span, lane, share))
    }
}
