//! The single frames that the nodes of one block sense, and those whose preambles they have detected.
//!
//! Only the standard's rules need this, and thresholds that may change while a frame is on the air. The paper's model goes by sums of power alone.

use super::emission::Emission;
use super::lanes::{LANES, Lanes, PerLane};
use super::listeners::Listeners;
use super::revision::Revision;
use super::rows::{Rows, Span};
use crate::units::{Milliwatts, NOTICE, Time};

struct Arrival {
    frame: usize,
    span: Span,
    share: f64,
    start: Time,
    sensed: Lanes,
    detected: Lanes,
}

#[derive(Default)]
pub struct Preambles {
    /// In the order of their starts.
    arrivals: Vec<Arrival>,
    /// The nodes at which any one frame is over the threshold.
    pub sensing: Lanes,
}

impl Preambles {
    pub fn revise(&mut self, revision: &Revision) {
        self.arrivals.iter_mut().for_each(|arrival| revision.carry(&mut arrival.span, &mut arrival.share));
    }

    /// The node that a frame is meant for tries to detect it however weak it is. Others do if they overhear it.
    #[inline(always)]
    pub fn add(&mut self, frame: usize, emission: &Emission, span: &Span, overhearing: Lanes, now: Time) {
        let addressee = Lanes::when(emission.receiver / LANES == usize::from(span.block), emission.receiver);
        let detected = overhearing | (addressee & span.reach);
        if detected.any() {
            self.arrivals.push(Arrival {
                frame,
                span: *span,
                share: emission.share,
                start: now,
                sensed: overhearing,
                detected,
            });
            self.sensing |= overhearing;
        }
    }

    /// Forgets a frame that has ended, and returns the nodes that had sensed it, and those that had detected it.
    #[inline(always)]
    pub fn remove(&mut self, span: &Span) -> [Lanes; 2] {
        let Some(index) = self.arrivals.iter().position(|arrival| arrival.span.is(span)) else {
            return [Lanes::NONE; 2];
        };
        let Arrival { sensed, detected, .. } = self.arrivals.remove(index);
        self.sensing = self.arrivals.iter().fold(Lanes::NONE, |all, arrival| all | arrival.sensed);
        [sensed, detected]
    }

    /// After frames have started. A preamble is detected if its SINR holds until it is noticed, and with `locks`
    /// only by a node that is on no earlier frame. A node that sends gives up whatever it was on.
    #[inline(always)]
    pub fn judge(
        &mut self,
        rows: &Rows,
        air: (&PerLane<Milliwatts>, Lanes),
        listeners: &Listeners,
        locks: bool,
        now: Time,
    ) {
        let ((sums, sending), mut taken) = (air, Lanes::NONE);
        for arrival in &mut self.arrivals {
            arrival.detected -= sending | taken;
            if now < arrival.start + NOTICE && arrival.detected.any() {
                arrival.detected -=
                    rows.drowned(&arrival.span, arrival.share, sums, &listeners.noise, &listeners.preamble_sinr);
            }
            if locks {
                taken |= arrival.detected;
            }
        }
    }

    #[inline(always)]
    pub fn has_detected(&self, frame: usize, lane: usize) -> bool {
        self.arrivals.iter().any(|arrival| arrival.frame == frame && arrival.detected.has(lane))
    }
}
