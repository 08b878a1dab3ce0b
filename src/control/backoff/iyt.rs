//! "It's Your Turn" (arXiv:2410.07874): a token goes round the senders that a node has overheard, in the order of their
//! addresses. The further a node is from the token, the later the window that it draws from.
//!
//! The windows are those of its authors' simulator, Komondor. As there, a counter once drawn is kept.

use std::collections::BTreeSet;

use crate::control::policy::{FrameKind, Interests, Node, Outcome, Overheard, Policy};

#[derive(Default)]
pub struct ItsYourTurn {
    neighbours: BTreeSet<usize>,
    /// The last sender to have had its turn. The token is with the next one.
    last_sender: Option<usize>,
}

impl Policy for ItsYourTurn {
    fn start(&mut self, _: &mut Node) -> Interests {
        Interests { overheard: true, ..Interests::default() }
    }

    fn backoff(&mut self, node: &mut Node) -> u32 {
        let (own, window) = (node.id(), node.cw_min());
        let turns_before = match self.last_sender {
            None => 0,
            Some(last) if last < own => self.neighbours.range(last + 1..own).count(),
            Some(last) => self.neighbours.range(last + 1..).count() + self.neighbours.range(..own).count(),
        };
        let first_slot = (turns_before as u32).saturating_mul(window - 1).saturating_add(u32::from(turns_before > 0));
        first_slot.saturating_add(node.draw(window))
    }

    fn outcome(&mut self, node: &mut Node, outcome: &Outcome) {
        // A collision leaves the token where it was, so those that have collided draw from different windows.
        if outcome.succeeded {
            self.last_sender = Some(node.id());
        }
    }

    fn overheard(&mut self, _: &mut Node, frame: &Overheard) {
        if matches!(frame.kind, FrameKind::Rts | FrameKind::Data) {
            self.neighbours.insert(frame.sender);
            self.last_sender = Some(frame.sender);
        }
    }
}
