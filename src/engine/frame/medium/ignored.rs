//! The frames that the radios of one block have ignored under OBSS/PD, for the cap on their power (26.10.2.5).

use super::lanes::{LANES, Lanes, PerLane};
use super::revision::Revision;
use super::rows::{Rows, Span};
use crate::base::units::{Milliwatts, NOTICE, Time};

struct Frame {
    span: Span,
    share: f64,
    start: Time,
    ignoring: Lanes,
}

pub struct IgnoredFrames {
    on_air: Vec<Frame>,
    /// The strongest of those that have ended since each radio's last TXOP did.
    strongest_ended: PerLane<Milliwatts>,
}

impl Default for IgnoredFrames {
    fn default() -> IgnoredFrames {
        IgnoredFrames { on_air: Vec::new(), strongest_ended: [Milliwatts::ZERO; LANES] }
    }
}

impl IgnoredFrames {
    pub fn revise(&mut self, revision: &Revision) {
        self.on_air.iter_mut().for_each(|frame| revision.carry(&mut frame.span, &mut frame.share));
    }

    #[inline(always)]
    pub fn add(&mut self, span: &Span, share: f64, ignoring: Lanes, start: Time) {
        if ignoring.any() {
            self.on_air.push(Frame { span: *span, share, start, ignoring });
        }
    }

    #[inline(always)]
    pub fn remove(&mut self, rows: &Rows, span: &Span) {
        if let Some(index) = self.on_air.iter().position(|frame| frame.span.is(span)) {
            let Frame { span, share, ignoring, .. } = self.on_air.swap_remove(index);
            for lane in ignoring {
                self.strongest_ended[lane] = self.strongest_ended[lane].max(rows.received(&span, lane, share));
            }
        }
    }

    /// The strongest that a radio has noticed, of those on the air and those that it has not forgotten.
    pub fn strongest(&self, rows: &Rows, lane: usize, now: Time) -> Option<Milliwatts> {
        let noticed = self.on_air.iter().filter(|frame| frame.ignoring.has(lane) && frame.start + NOTICE <= now);
        let powers = noticed.map(|frame| rows.received(&frame.span, lane, frame.share));
        let strongest = powers.fold(self.strongest_ended[lane], Milliwatts::max);
        // A frame at exactly the CCA threshold may have been rounded to just under it.
        (strongest > Milliwatts::ZERO).then(|| strongest + rows.rounding.step())
    }

    #[inline(always)]
    pub fn forget(&mut self, lane: usize) {
        self.strongest_ended[lane] = Milliwatts::ZERO;
    }
}
