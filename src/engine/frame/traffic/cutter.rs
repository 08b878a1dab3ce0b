//! Cuts the messages of an application into packets: full ones, and a last one with the rest.

use std::ops::Range;

use super::line::Line;
use crate::base::units::Time;
use crate::scenario::Message;
use crate::wifi::Application;

/// No queue holds such a message, and its bits still fit a whole number.
const MOST_BYTES: f64 = 1e17;

pub struct Cutter {
    application: Application,
    full_bits: u64,
    /// The application's clock starts with this time.
    active: Range<Time>,
    /// Of the message that is being cut, or is next to be.
    arrival: Time,
    bits_left: u64,
    is_begun: bool,
}

impl Cutter {
    pub fn new(application: Application, payload_bits: u32, active: Range<Time>) -> Cutter {
        let mut cutter = Cutter {
            application,
            full_bits: payload_bits.into(),
            active,
            arrival: Time::ZERO,
            bits_left: 0,
            is_begun: false,
        };
        cutter.next_message();
        cutter
    }

    pub fn has_frames(&self) -> bool {
        self.application.has_frames(self.full_bits as u32)
    }

    pub fn next_arrival(&self) -> Time {
        self.arrival
    }

    /// Puts the next packet in line.
    pub fn take(&mut self, line: &mut Line) {
        let (bits, opens) = (self.bits_left.min(self.full_bits), (!self.is_begun).then(|| self.packets_left()));
        line.push_piece(self.arrival, bits as u32, opens);
        (self.bits_left, self.is_begun) = (self.bits_left - bits, true);
        if self.bits_left == 0 {
            self.next_message();
        }
    }

    /// Moves past all packets up to `now`, which have found no room in `line`, and counts them.
    pub fn skip_to(&mut self, now: Time, line: &mut Line) -> u64 {
        let mut lost = 0u64;
        while self.arrival <= now {
            let packets = self.packets_left();
            line.frames_mut().into_iter().for_each(|frames| frames.turn_away(packets, self.is_begun));
            lost = lost.saturating_add(packets);
            self.next_message();
        }
        lost
    }

    fn packets_left(&self) -> u64 {
        self.bits_left.div_ceil(self.full_bits)
    }

    /// Messages keep their order, whatever their jitter.
    fn next_message(&mut self) {
        let Message { at_ns, bytes } = self.application.next_message();
        let arrival = self.arrival.max(self.active.start + Time::from_ns(at_ns).max(Time::ZERO));
        self.arrival = if arrival < self.active.end { arrival } else { Time::NEVER };
        (self.bits_left, self.is_begun) = (8 * bytes.round().clamp(1.0, MOST_BYTES) as u64, false);
    }
}
