//! The single frames that the nodes of one block sense, and those whose preambles they have detected.
//!
//! Only the standard's rules need this, and thresholds that may change while a frame is on the air. The paper's model goes by sums of power alone.

use super::lanes::{Lanes, PerLane};
use super::listeners::Listeners;
use super::ppdu::Emission;
use super::revision::Revision;
use super::rows::{Rows, Span};
use crate::base::units::{Milliwatts, NOTICE, Time};
use crate::engine::frame::ids::RadioId;

struct Arrival {
    sender: RadioId,
    span: Span,
    share: f64,
    start: Time,
    sensed: Lanes,
    detected: Lanes,
    /// The radios that have locked on to it. They find the medium busy until it ends, or until they send.
    locked: Lanes,
}

#[derive(Default)]
pub struct Preambles {
    /// In the order of their starts.
    arrivals: Vec<Arrival>,
    /// The nodes at which any one frame is over the threshold.
    sensing: Lanes,
    receiving: Lanes,
}

impl Preambles {
    pub fn revise(&mut self, revision: &Revision) {
        self.arrivals.iter_mut().for_each(|arrival| revision.carry(&mut arrival.span, &mut arrival.share));
    }

    #[inline(always)]
    pub fn sensing(&self) -> Lanes {
        self.sensing
    }

    /// The radios that have locked on to a frame which is still on the air, however weak it is (17.3.12).
    #[inline(always)]
    pub fn receiving(&self) -> Lanes {
        self.receiving
    }

    /// A radio that a frame is for tries to detect it however weak it is. Others do if they overhear it.
    #[inline(always)]
    pub fn add(&mut self, frame: &Emission, span: &Span, [sensed, addressees]: [Lanes; 2], start: Time) {
        let detected = sensed | (addressees & span.reach);
        if detected.any() {
            let Emission { sender, share, .. } = *frame;
            self.arrivals.push(Arrival { sender, span: *span, share, start, sensed, detected, locked: Lanes::NONE });
            self.sensing |= sensed;
        }
    }

    /// Forgets a frame that has ended, and returns the nodes that had sensed it, and those that had detected it.
    #[inline(always)]
    pub fn remove(&mut self, span: &Span) -> [Lanes; 2] {
        let Some(index) = self.arrivals.iter().position(|arrival| arrival.span.is(span)) else {
            return [Lanes::NONE; 2];
        };
        let Arrival { sensed, detected, .. } = self.arrivals.remove(index);
        self.sensing = Lanes::NONE;
        self.receiving = Lanes::NONE;
        for arrival in &self.arrivals {
            self.sensing |= arrival.sensed;
            self.receiving |= arrival.locked;
        }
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
                arrival.locked = (arrival.locked | arrival.detected) - sending;
            }
        }
        self.receiving = (self.receiving | taken) - sending;
    }

    #[inline(always)]
    pub fn has_detected(&self, sender: RadioId, lane: usize) -> bool {
        self.arrivals.iter().any(|arrival| arrival.sender == sender && arrival.detected.has(lane))
    }
}
