//! A frame at the node that it is meant for: whether it decodes, MPDU by MPDU, and at what SINR.

use std::ops::Range;

use crate::units::{DecibelTable, Milliwatts, Time};

#[derive(Default)]
pub struct Reception {
    /// The frame's own part of the receiver's sum.
    in_sum: Milliwatts,
    noise: Milliwatts,
    /// Noise plus interference, unchanged since `since`.
    disturbance: Milliwatts,
    disturbance_dbm: f64,
    since: Time,
    /// The disturbance in dBm, integrated over the frame so far.
    disturbance_dbm_ns: f64,
    pub peak_disturbance: Milliwatts,
    /// The most disturbance that the header, and the payload, survive. All of a control frame is header.
    header_limit: Milliwatts,
    payload_limit: Milliwatts,
    header_lost: bool,
    payload: Range<Time>,
    mpdus: u32,
    /// Disjoint, in rising order.
    pub lost_mpdus: Vec<Range<u32>>,
}

/// How a frame arrives, and what it needs.
#[derive(Clone, Copy)]
pub struct Incoming {
    pub signal: Milliwatts,
    /// The signal as rounded in the receiver's sum.
    pub in_sum: Milliwatts,
    pub noise: Milliwatts,
    pub noise_dbm: f64,
    pub header_limit: Milliwatts,
}

impl Reception {
    #[inline(always)]
    pub fn begin(&mut self, now: Time, frame: &Incoming) {
        (self.in_sum, self.noise, self.since) = (frame.in_sum, frame.noise, now);
        (self.disturbance, self.disturbance_dbm, self.disturbance_dbm_ns) = (frame.noise, frame.noise_dbm, 0.0);
        (self.header_limit, self.payload_limit) = (frame.header_limit, frame.header_limit);
        (self.header_lost, self.peak_disturbance, self.payload.start) = (false, frame.noise, Time::NEVER);
    }

    /// Makes the frame that has just begun a DATA frame.
    #[inline(always)]
    pub fn expect_payload(&mut self, payload: Range<Time>, mpdus: u32, limit: Milliwatts) {
        (self.payload, self.mpdus, self.payload_limit) = (payload, mpdus, limit);
        self.lost_mpdus.clear();
    }

    /// Takes in the receiver's new sum of powers.
    #[inline(always)]
    pub fn update(&mut self, now: Time, sum: Milliwatts, decibels: &DecibelTable) {
        let disturbance = sum - self.in_sum + self.noise;
        if disturbance != self.disturbance {
            self.close_stretch(now);
            (self.disturbance, self.disturbance_dbm) = (disturbance, decibels.db(disturbance.0));
        }
    }

    /// Ends the frame, and returns its disturbance in dBm integrated over its duration.
    #[inline(always)]
    pub fn end(&mut self, now: Time) -> f64 {
        self.close_stretch(now);
        self.disturbance_dbm_ns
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

    #[inline(always)]
    fn close_stretch(&mut self, now: Time) {
        let from = std::mem::replace(&mut self.since, now);
        if now == from {
            return;
        }
        self.disturbance_dbm_ns += self.disturbance_dbm * (now - from).ns();
        if self.disturbance > self.peak_disturbance {
            self.peak_disturbance = self.disturbance;
        }
        self.header_lost |= (from < self.payload.start) & (self.disturbance > self.header_limit);
        if now > self.payload.start && self.disturbance > self.payload_limit {
            self.lose_mpdus(from.max(self.payload.start), now);
        }
    }

    /// Loses each MPDU whose equal share of the payload's time overlaps the stretch.
    fn lose_mpdus(&mut self, from: Time, to: Time) {
        let length = (self.payload.end - self.payload.start).0 as u64;
        let scaled = |time: Time| (time - self.payload.start).0 as u64 * u64::from(self.mpdus);
        let lost = (scaled(from) / length) as u32..scaled(to).div_ceil(length) as u32;
        match self.lost_mpdus.last_mut() {
            Some(last) if last.end >= lost.start => last.end = lost.end,
            _ => self.lost_mpdus.push(lost),
        }
    }
}
