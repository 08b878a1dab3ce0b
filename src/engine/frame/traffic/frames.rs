//! What becomes of the frames of one video stream. A frame is delivered with the last of its packets, and lost with
//! the first.

use std::collections::VecDeque;

use crate::analysis::stats::{Deadlines, Delays, FrameCounts, FrameSample};
use crate::base::units::Time;

pub struct VideoFrames {
    /// From the oldest that still has a packet, whose number is `first`. Numbers wrap around.
    recent: VecDeque<VideoFrame>,
    first: u32,
    deadline: Option<Time>,
    counts: FrameCounts,
    late: u64,
    delays: Delays<u32>,
}

struct VideoFrame {
    arrival: Time,
    /// Its packets that are neither delivered nor lost.
    pending: u64,
    is_lost: bool,
}

impl VideoFrames {
    pub fn new(deadline: Option<Time>) -> VideoFrames {
        let (counts, delays) = (FrameCounts::default(), Delays::new());
        VideoFrames { recent: VecDeque::new(), first: 0, deadline, counts, late: 0, delays }
    }

    pub fn open(&mut self, arrival: Time, packets: u64) {
        self.recent.push_back(VideoFrame { arrival, pending: packets, is_lost: false });
    }

    /// The number of the frame that was opened last.
    pub fn newest(&self) -> u32 {
        self.first.wrapping_add(self.recent.len() as u32 - 1)
    }

    pub fn deliver_packet(&mut self, number: u32, now: Time) {
        let frame = &mut self.recent[number.wrapping_sub(self.first) as usize];
        frame.pending -= 1;
        if frame.pending == 0 && !frame.is_lost {
            let delay = now - frame.arrival;
            self.delays.add(delay);
            self.counts.delivered += 1;
            self.late += u64::from(self.deadline.is_some_and(|deadline| delay > deadline));
        }
        self.forget_finished();
    }

    pub fn lose_packets(&mut self, number: u32, packets: u64) {
        let frame = &mut self.recent[number.wrapping_sub(self.first) as usize];
        frame.pending -= packets;
        self.counts.lost += u64::from(!std::mem::replace(&mut frame.is_lost, true));
        self.forget_finished();
    }

    /// A full queue has turned away the rest of the newest frame, or else all of a further one.
    pub fn turn_away(&mut self, packets: u64, is_of_newest: bool) {
        if is_of_newest { self.lose_packets(self.newest(), packets) } else { self.counts.lost += 1 }
    }

    fn forget_finished(&mut self) {
        while self.recent.front().is_some_and(|frame| frame.pending == 0) {
            self.recent.pop_front();
            self.first = self.first.wrapping_add(1);
        }
    }

    pub fn start_measuring(&mut self) {
        (self.counts, self.late, self.delays) = (FrameCounts::default(), 0, Delays::new());
    }

    /// Of a measured time that ends `now`.
    pub fn measure(&self, now: Time) -> FrameSample {
        let waiting = self.recent.iter().filter(|frame| frame.pending > 0 && !frame.is_lost);
        let ages = Vec::from_iter(waiting.map(|frame| now - frame.arrival));
        let judged = |deadline: Time| {
            let overdue = ages.iter().filter(|&&age| age > deadline).count();
            Deadlines::of(self.counts.delivered, self.late, self.counts.lost as f64 + overdue as f64)
        };
        let deadlines = self.deadline.map(judged).unwrap_or_default();
        FrameSample { counts: self.counts, deadlines, delays: self.delays.clone(), ages }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::stats::Metric;

    #[test]
    fn a_frame_is_as_late_as_its_last_packet_and_is_judged_once() {
        let (ms, mut frames) = (|ms: f64| Time::from_us(1e3 * ms), VideoFrames::new(Some(Time::from_us(5e3))));
        [0.0, 1.0, 2.0, 3.0, 4.0, 9.0].into_iter().for_each(|arrival| frames.open(ms(arrival), 2));
        // The second frame overtakes the first, which is late.
        for (frame, at) in [(0, 2.0), (1, 2.0), (1, 2.0), (0, 8.0), (3, 8.0)] {
            frames.deliver_packet(frame, ms(at));
        }
        // The third loses both packets, and the fourth one. The fifth is overdue, and the sixth may yet be in time.
        [2, 2, 3].into_iter().for_each(|frame| frames.lose_packets(frame, 1));
        frames.turn_away(2, false);
        let sample = frames.measure(ms(10.0));
        assert_eq!((sample.counts.delivered, sample.counts.lost, frames.recent.len()), (2, 3, 2));
        assert_eq!(sample.metrics()[Metric::FrameMissRatio], Some(5.0 / 6.0));
        assert!((sample.metrics()[Metric::FrameDelayP99Ms].unwrap() - 8.0).abs() < 0.04);
    }
}
