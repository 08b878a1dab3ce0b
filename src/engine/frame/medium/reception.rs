//! A frame at the node that it is meant for: whether it decodes, MPDU by MPDU.

use std::ops::Range;

use super::interference::Stretch;
use crate::base::units::{Milliwatts, Time};
use crate::wifi::phy::Channels;

#[derive(Default)]
pub struct Reception {
    /// The most disturbance that the header, and the payload, survive.
    header_limit: Milliwatts,
    payload_limit: Milliwatts,
    header_lost: bool,
    payload: Range<Time>,
    mpdus: u32,
    /// In bits. Empty where all MPDUs are of one length.
    mpdu_ends: Vec<i64>,
    /// Disjoint, in rising order.
    lost_mpdus: Vec<Range<u32>>,
    channels: Channels,
}

impl Reception {
    #[inline(always)]
    pub fn begin(&mut self, header_limit: Milliwatts, channels: Channels) {
        self.header_limit = header_limit;
        self.payload_limit = header_limit;
        self.header_lost = false;
        self.payload.start = Time::NEVER;
        self.channels = channels;
    }

    #[inline(always)]
    pub fn channels(&self) -> Channels {
        self.channels
    }

    #[inline(always)]
    pub fn lost_mpdus(&self) -> &[Range<u32>] {
        &self.lost_mpdus
    }

    pub fn lay_out_mpdus(&mut self, ends: impl Iterator<Item = i64>) {
        self.mpdu_ends.extend(ends);
    }

    /// Makes the frame that has just begun a DATA frame.
    #[inline(always)]
    pub fn expect_payload(&mut self, payload: Range<Time>, mpdus: u32, limit: Milliwatts) {
        (self.payload, self.mpdus, self.payload_limit) = (payload, mpdus, limit);
        self.lost_mpdus.clear();
        self.mpdu_ends.clear();
    }

    pub fn abort(&mut self) {
        self.header_lost = true;
    }

    #[inline(always)]
    pub fn header_decoded(&self) -> bool {
        !self.header_lost
    }

    #[inline(always)]
    pub fn mpdus_decoded(&self) -> u32 {
        if self.header_lost {
            0
        } else {
            self.mpdus - self.lost_mpdus.iter().map(|lost| lost.end - lost.start).sum::<u32>()
        }
    }

    /// The most disturbance that can do no further harm. No payload needs less SINR than its header.
    #[inline(always)]
    pub fn harmless(&self) -> Milliwatts {
        if self.header_lost { Milliwatts::INFINITE } else { self.payload_limit }
    }

    #[inline(always)]
    pub fn suffer(&mut self, Stretch { time, disturbance }: Stretch) {
        self.header_lost |= (time.start < self.payload.start) & (disturbance > self.header_limit);
        if time.end > self.payload.start {
            self.lose_mpdus(time.start.max(self.payload.start), time.end);
        }
    }

    /// Loses each MPDU whose share of the payload's time overlaps the stretch.
    fn lose_mpdus(&mut self, from: Time, to: Time) {
        let length = (self.payload.end - self.payload.start).0 as u64;
        let lost = if let Some(&all_bits) = self.mpdu_ends.last() {
            let bit_at = |time: Time| (time - self.payload.start).ns() / length as f64 * all_bits as f64;
            let first = self.mpdu_ends.partition_point(|&end| end as f64 <= bit_at(from)) as u32;
            let last = self.mpdu_ends.partition_point(|&end| (end as f64) < bit_at(to)) as u32;
            first..last + 1
        } else {
            let scaled = |time: Time| (time - self.payload.start).0 as u64 * u64::from(self.mpdus);
            (scaled(from) / length) as u32..scaled(to).div_ceil(length) as u32
        };
        match self.lost_mpdus.last_mut() {
            Some(last) if last.end >= lost.start => last.end = lost.end,
            _ => self.lost_mpdus.push(lost),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_disturbance_costs_the_mpdus_that_it_overlaps_whatever_their_sizes() {
        let lost = |ends: &[i64], from: i64, to: i64| {
            let mut reception = Reception::default();
            reception.expect_payload(Time(0)..Time(1024), 4, Milliwatts::ZERO);
            reception.lay_out_mpdus(ends.iter().copied());
            reception.lose_mpdus(Time(from), Time(to));
            reception.lost_mpdus.pop().unwrap()
        };
        for (from, to) in [(0, 1), (0, 256), (256, 257), (255, 769), (1023, 1024)] {
            assert_eq!(lost(&[8, 16, 24, 32], from, to), lost(&[], from, to));
        }
        let uneven = [1, 2, 31, 32];
        assert_eq!([lost(&uneven, 0, 65), lost(&uneven, 64, 992), lost(&uneven, 500, 1024)], [0..3, 2..3, 2..4]);
    }
}
