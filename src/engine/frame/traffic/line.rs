//! The packets of one flow that has a load, from their arrival until they are delivered or lost.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::ops::Range;

use super::frames::VideoFrames;
use super::pieces::{Pieces, remove_delivered};
use crate::analysis::stats::{Deadlines, Delays, FrameSample, Packets, PerMetric};
use crate::base::units::Time;

pub struct Line {
    /// Arrival times, oldest first. Packets in flight are still here.
    waiting: VecDeque<Time>,
    /// `None` where every packet is full.
    pieces: Option<Box<Pieces>>,
    /// The receiver's reordering buffer: acknowledged packets that wait for one with a lower number (10.25.6.6).
    held: BinaryHeap<Reverse<Held>>,
    record: Record,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Held {
    number: u64,
    arrival: Time,
    /// The frame of video that it is a piece of.
    frame: u32,
}

/// What has become of the packets since the measured time began.
struct Record {
    counts: Packets,
    deadline: Option<Time>,
    late: u64,
    /// Kept only where a flow's own delays are asked for. There may be thousands, so they count in 32 bits.
    delays: Option<Delays<u32>>,
}

impl Record {
    #[inline(always)]
    fn deliver(&mut self, delay: Time, of_bss: &mut Delays) {
        of_bss.add(delay);
        self.delays.iter_mut().for_each(|own| own.add(delay));
        self.late += u64::from(delay > self.deadline.unwrap_or(Time::NEVER));
        self.counts.delivered += 1;
    }
}

/// The packets that an acknowledgement takes out of the line.
#[derive(Clone, Copy, Default)]
pub struct Acknowledged {
    pub packets: usize,
    /// By how much they fall short of full ones.
    pub unfilled_bits: u64,
}

impl Line {
    pub fn new(deadline: Option<Time>, pieces: Option<Pieces>) -> Line {
        let record = Record { counts: Packets::default(), deadline, late: 0, delays: None };
        Line { waiting: VecDeque::new(), pieces: pieces.map(Box::new), held: BinaryHeap::new(), record }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.waiting.len()
    }

    #[inline]
    pub fn oldest(&self) -> Option<Time> {
        self.waiting.front().copied()
    }

    /// The payload bits of its packets, first in line first, if they are not all full.
    pub fn sizes(&self) -> Option<impl Iterator<Item = u32> + Clone> {
        Some(self.pieces.as_ref()?.sizes())
    }

    #[inline]
    pub fn push(&mut self, arrival: Time) {
        self.waiting.push_back(arrival);
        self.record.counts.arrived += 1;
    }

    pub fn push_piece(&mut self, arrival: Time, bits: u32, opens: Option<u64>) {
        self.push(arrival);
        self.pieces.iter_mut().for_each(|pieces| pieces.push(arrival, bits, opens));
    }

    pub fn frames_mut(&mut self) -> Option<&mut VideoFrames> {
        self.pieces.as_mut()?.frames.as_mut()
    }

    pub fn count_overflow(&mut self, packets: u64) {
        let counts = &mut self.record.counts;
        counts.arrived = counts.arrived.saturating_add(packets);
        counts.lost_to_full_queue = counts.lost_to_full_queue.saturating_add(packets);
    }

    /// Delivers the first `sent` packets but for those at the places in `lost`.
    pub fn deliver(&mut self, sent: u32, lost: &[Range<u32>], data_end: Time, of_bss: &mut Delays) -> Acknowledged {
        let packets =
            remove_delivered(&mut self.waiting, sent, lost, |arrival| self.record.deliver(data_end - arrival, of_bss));
        let unfilled_bits = self.pieces.as_mut().map_or(0, |pieces| pieces.take(sent, lost, Some(data_end)));
        Acknowledged { packets, unfilled_bits }
    }

    pub fn holds_any(&self) -> bool {
        !self.held.is_empty()
    }

    /// Like [`deliver`](Self::deliver), but the packets only reach the reordering buffer. `numbers` are those of all
    /// that were sent.
    pub fn hold(&mut self, sent: u32, lost: &[Range<u32>], numbers: impl Iterator<Item = u64>) -> Acknowledged {
        let mut gaps = lost.iter().flat_map(Range::clone).peekable();
        for (place, number) in (0..sent).zip(numbers).filter(|(place, _)| gaps.next_if_eq(place).is_none()) {
            let frame = self.pieces.as_ref().map_or(0, |pieces| pieces.frame_at(place as usize));
            self.held.push(Reverse(Held { number, arrival: self.waiting[place as usize], frame }));
        }
        let packets = remove_delivered(&mut self.waiting, sent, lost, |_| {});
        Acknowledged { packets, unfilled_bits: self.pieces.as_mut().map_or(0, |pieces| pieces.take(sent, lost, None)) }
    }

    /// Delivers the held packets whose numbers lie before the window's start.
    pub fn release_before(&mut self, window_start: u64, now: Time, of_bss: &mut Delays) {
        while self.held.peek().is_some_and(|first| first.0.number < window_start) {
            let Reverse(Held { arrival, frame, .. }) = self.held.pop().expect("it was there to see");
            self.record.deliver(now - arrival, of_bss);
            self.frames_mut().into_iter().for_each(|frames| frames.deliver_packet(frame, now));
        }
    }

    fn lose_first(&mut self, packets: usize) {
        self.waiting.drain(..packets);
        self.pieces.iter_mut().for_each(|pieces| pieces.lose_first(packets));
    }

    pub fn give_up(&mut self, packets: u32) {
        self.lose_first(packets as usize);
        self.record.counts.lost_at_retry_limit += u64::from(packets);
    }

    /// Drops the packets that arrived before `time`, and counts them.
    pub fn expire(&mut self, time: Time) -> usize {
        let expired = self.waiting.partition_point(|&arrival| arrival < time);
        self.lose_first(expired);
        self.record.counts.lost_at_lifetime += expired as u64;
        expired
    }

    fn undelivered(&self) -> u64 {
        (self.waiting.len() + self.held.len()) as u64
    }

    pub fn start_measuring(&mut self, keeps_delays: bool) {
        let counts = Packets { queued_at_start: self.undelivered(), ..Packets::default() };
        self.record =
            Record { counts, deadline: self.record.deadline, late: 0, delays: keeps_delays.then(Delays::new) };
        self.frames_mut().into_iter().for_each(VideoFrames::start_measuring);
    }

    /// How long each packet that is not yet delivered has waited by `now`.
    pub fn ages(&self, now: Time) -> impl Iterator<Item = Time> {
        self.waiting.iter().chain(self.held.iter().map(|held| &held.0.arrival)).map(move |&arrival| now - arrival)
    }

    /// What a measured time that ends `now` has come to.
    pub fn measure(&mut self, now: Time) -> LineSample {
        let packets = Packets { queued_at_end: self.undelivered(), ..self.record.counts };
        let judged = |deadline| {
            let overdue = self.ages(now).filter(|&age| age > deadline).count();
            Deadlines::of(packets.delivered, self.record.late, packets.lost() as f64 + overdue as f64)
        };
        LineSample {
            packets,
            deadlines: self.record.deadline.map(judged).unwrap_or_default(),
            of_delays: self.record.delays.take().map(|own| own.metrics(self.ages(now))),
            frames: self.frames_mut().map(|frames| frames.measure(now)),
        }
    }
}

pub struct LineSample {
    pub packets: Packets,
    pub deadlines: Deadlines,
    /// Set if it kept delays of its own.
    pub of_delays: Option<PerMetric<f64>>,
    pub frames: Option<FrameSample>,
}
