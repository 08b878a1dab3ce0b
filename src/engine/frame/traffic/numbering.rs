//! The sequence numbers of one flow, and how often each packet that is not yet acknowledged has been tried.
//!
//! A packet gets its number when it is first leased. Packets that have failed stay first in line, so the numbered ones
//! are always the first few of the line, and none has been tried more often than one before it.

use std::ops::Range;

use crate::engine::trace::NumberRun;

#[derive(Default)]
pub struct Numbering {
    /// The number of the next packet that is new. Unlike those on the air, these numbers never wrap.
    next: u64,
    /// The numbered packets that are still in line, in its order, and how many they are.
    runs: Vec<NumberRun>,
    count: u32,
}

impl Numbering {
    /// Numbers any of the first `mpdus` in line that are new.
    #[inline(always)]
    pub fn cover(&mut self, mpdus: u32) {
        if mpdus > self.count {
            let count = mpdus - self.count;
            self.runs.push(NumberRun { first: self.next, count, failures: 0 });
            self.next += u64::from(count);
            self.count = mpdus;
        }
    }

    /// The number of the oldest packet that is neither acknowledged nor dropped, or else the next.
    #[inline]
    pub fn window_start(&self) -> u64 {
        self.runs.first().map_or(self.next, |run| run.first)
    }

    /// How many packets, from the first in line, lie within a Block Ack window (10.25.6.8).
    #[inline]
    pub fn within_window(&self, window: u32) -> u32 {
        self.count + (self.window_start() + u64::from(window) - self.next) as u32
    }

    /// The runs of the first `mpdus` in line.
    pub fn first(&self, mut mpdus: u32) -> impl Iterator<Item = NumberRun> {
        self.runs.iter().map_while(move |run| {
            let count = run.count.min(mpdus);
            mpdus -= count;
            (count > 0).then_some(NumberRun { count, ..*run })
        })
    }

    /// Of the first `sent` in line, those at the places in `lost` have failed once more, and the others are gone.
    #[inline(always)]
    pub fn settle(&mut self, sent: u32, lost: &[Range<u32>], spare: &mut Vec<NumberRun>) {
        assert!(sent <= self.count, "only numbered packets are sent");
        if lost.is_empty() && sent == self.count {
            self.runs.clear();
            self.count = 0;
        } else {
            self.keep_failed(sent, lost, spare);
        }
    }

    fn keep_failed(&mut self, sent: u32, lost: &[Range<u32>], spare: &mut Vec<NumberRun>) {
        std::mem::swap(&mut self.runs, spare);
        self.runs.clear();
        let unsent = sent..self.count;
        let mut kept = lost.iter().map(|places| (places, 1)).chain([(&unsent, 0)]).peekable();
        let mut place = 0;
        for run in spare.iter() {
            let end = place + run.count;
            while let Some(&(places, failed)) = kept.peek() {
                let overlap = places.start.max(place)..places.end.min(end);
                if !overlap.is_empty() {
                    let first = run.first + u64::from(overlap.start - place);
                    self.runs.push(NumberRun {
                        first,
                        count: overlap.len() as u32,
                        failures: run.failures.saturating_add(failed),
                    });
                }
                if places.end > end {
                    break;
                }
                kept.next();
            }
            place = end;
        }
        self.count = self.runs.iter().map(|run| run.count).sum();
    }

    /// How many packets have failed more than `limit` times. They are the first in line.
    #[inline]
    pub fn exhausted(&self, limit: u32) -> u32 {
        self.runs.iter().take_while(|run| run.failures > limit).map(|run| run.count).sum()
    }

    /// Forgets the first `packets` in line, of which some may have no number yet.
    pub fn drop_first(&mut self, packets: usize) {
        let mut left = packets.min(self.count as usize) as u32;
        self.count -= left;
        self.runs.retain_mut(|run| {
            let dropped = left.min(run.count);
            left -= dropped;
            run.first += u64::from(dropped);
            run.count -= dropped;
            run.count > 0
        });
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::base::random::Seed;

    #[test]
    fn runs_say_what_a_list_of_single_packets_would() {
        let (mut stream, mut numbering) = (Seed::new(1).stream(), Numbering::default());
        let (mut packets, mut next) = (Vec::<(u64, u32)>::new(), 0);
        for _ in 0..2000 {
            let sent = stream.random_range(1..=numbering.within_window(24).min(16));
            numbering.cover(sent);
            while packets.len() < sent as usize {
                packets.push((next, 0));
                next += 1;
            }
            assert!(packets[sent as usize - 1].0 < packets[0].0 + 24);
            let fates = Vec::from_iter((0..sent).map(|place| (place, stream.random_bool(0.4))));
            let lost = fates.chunk_by(|a, b| a.1 == b.1).filter(|run| run[0].1);
            let lost = Vec::from_iter(lost.map(|run| run[0].0..run[run.len() - 1].0 + 1));
            numbering.settle(sent, &lost, &mut Vec::new());
            let mut fates = fates.into_iter();
            packets.retain_mut(|packet| {
                let fate = fates.next();
                packet.1 += u32::from(fate.is_some());
                fate.is_none_or(|(_, is_lost)| is_lost) && packet.1 <= 3
            });
            numbering.drop_first(numbering.exhausted(3) as usize);
            let singles =
                |run: NumberRun| (run.first..).take(run.count as usize).map(move |number| (number, run.failures));
            assert_eq!(Vec::from_iter(numbering.first(u32::MAX).flat_map(singles)), packets);
        }
    }
}
