//! Carrying the frames on the air over to a revised plan, in which they keep their powers and their hearers.

use super::listeners::Listeners;
use super::rows::Span;
use super::{Medium, MediumPlan};
use crate::engine::frame::ids::{Id, RadioId};

/// Two tunable plans of the same nodes. The later has every link of the earlier.
pub struct Revision<'a> {
    earlier: &'a MediumPlan,
    later: &'a MediumPlan,
}

impl Revision<'_> {
    /// The same power, as a share of its sender's new highest.
    fn share(&self, sender: RadioId, share: f64) -> f64 {
        let sender = sender.index();
        share * (self.earlier.nodes[sender].most_power / self.later.nodes[sender].most_power)
    }

    /// Turns a frame's part of an earlier row into the same part of the later.
    pub fn carry(&self, span: &mut Span, share: &mut f64) {
        let sender = self.earlier.rows.sender_of(span);
        let later = self.later.rows.spans(sender).iter().find(|later| later.block == span.block);
        (*span, *share) = (later.expect("a revision drops no link").only(span.reach), self.share(sender, *share));
    }
}

impl Medium {
    /// Only between two instants. Every node gets the thresholds of the later plan.
    pub fn revise(&mut self, earlier: &MediumPlan, later: &MediumPlan) {
        let revision = Revision { earlier, later };
        for (block, planned) in self.blocks.iter_mut().zip(&later.listeners) {
            block.listeners = Listeners { recording: block.listeners.recording | planned.recording, ..planned.clone() };
            block.air.revise(&revision);
            block.preambles.revise(&revision);
            block.spectrum.revise(&revision);
            block.ignored.revise(&revision);
        }
        for (_, frame) in &mut self.latest {
            frame.share = revision.share(frame.sender, frame.share);
        }
        // The sums are made anew, since they are exact only if all their terms are rounded alike.
        for sender in Vec::from_iter(self.senders()) {
            let frame = &mut self.ppdus[sender].emission;
            frame.share = revision.share(sender, frame.share);
            self.receptions
                .visit(sender, |all, place, to| all.revise(place, later.rows.between(sender, to, frame.share)));
            for span in later.rows.spans(frame.sender) {
                let Some((_, on_primary)) = later.reach_on(span, frame.channels) else { continue };
                let block = &mut self.blocks[usize::from(span.block)];
                block.air.add_power(later, &on_primary, frame.share);
                if let Some(spectrum) = &later.spectrum {
                    block.spectrum.add_power(spectrum, &later.rows, span, frame);
                }
            }
        }
    }
}
