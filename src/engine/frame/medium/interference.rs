//! The noise plus interference under a frame, at the node that it is meant for.

use std::ops::Range;

use crate::base::units::{DecibelTable, Milliwatts, Time};

/// How a frame arrives at the node that it is meant for, and what it needs there.
#[derive(Clone, Copy, Default)]
pub struct Incoming {
    /// The signal as rounded in the receiver's sum.
    pub in_sum: Milliwatts,
    pub noise: Milliwatts,
    pub noise_dbm: f64,
    /// The most noise and interference that its header survives. All of a control frame is header.
    pub header_limit: Milliwatts,
}

/// Every frame in reach updates this, so it is kept apart from the rest of a reception, in one cache line.
#[derive(Clone, Default)]
#[repr(align(64))]
pub struct Interference {
    /// The frame's own part of the receiver's sum.
    pub(super) in_sum: Milliwatts,
    noise: Milliwatts,
    /// Unchanged since `since`.
    disturbance: Milliwatts,
    disturbance_dbm: f64,
    since: Time,
    /// The disturbance in dBm, integrated over the frame so far.
    pub disturbance_dbm_ns: f64,
    pub peak: Milliwatts,
    /// A disturbance up to this can do the frame no further harm.
    pub harmless: Milliwatts,
}

/// A time during which the disturbance was high enough to matter.
pub struct Stretch {
    pub time: Range<Time>,
    pub disturbance: Milliwatts,
}

impl Interference {
    #[inline(always)]
    pub fn begin(now: Time, frame: &Incoming, harmless: Milliwatts) -> Interference {
        Interference {
            in_sum: frame.in_sum,
            noise: frame.noise,
            disturbance: frame.noise,
            disturbance_dbm: frame.noise_dbm,
            since: now,
            disturbance_dbm_ns: 0.0,
            peak: frame.noise,
            harmless,
        }
    }

    /// Takes in the receiver's new sum of powers, and returns the stretch that it ends if that matters.
    #[inline(always)]
    pub fn update(&mut self, now: Time, sum: Milliwatts, decibels: &DecibelTable) -> Option<Stretch> {
        let disturbance = sum - self.in_sum + self.noise;
        if disturbance == self.disturbance {
            return None;
        }
        let stretch = self.close_stretch(now);
        (self.disturbance, self.disturbance_dbm) = (disturbance, decibels.db(disturbance.0));
        stretch
    }

    #[inline(always)]
    pub fn close_stretch(&mut self, now: Time) -> Option<Stretch> {
        let from = std::mem::replace(&mut self.since, now);
        self.disturbance_dbm_ns += self.disturbance_dbm * (now - from).ns();
        // Between the ends and the starts of one instant, a level lasts no time and counts for nothing.
        let disturbance = if now > from { self.disturbance } else { Milliwatts::ZERO };
        self.peak = if disturbance > self.peak { disturbance } else { self.peak };
        (disturbance > self.harmless).then_some(Stretch { time: from..now, disturbance })
    }
}
