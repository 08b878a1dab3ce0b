//! Deterministic backoff (IEEE 802.11-24/0031): after a success, wait a base count and one slot for each time that the
//! last countdown was interrupted. That is one for each rival, so all settle into a round with no collisions.

use std::mem::take;

use crate::control::policy::{Interests, Node, Outcome, Policy};

/// The default is Komondor's.
const USUAL_BASE_SLOTS: u32 = 5;

pub struct Deterministic {
    base_slots: u32,
    interruptions: u32,
    /// A success earns one counter. A packet that finds the node idle has no place in the round.
    has_place: bool,
}

impl Deterministic {
    pub fn new(base_slots: Option<u32>) -> Deterministic {
        Deterministic { base_slots: base_slots.unwrap_or(USUAL_BASE_SLOTS), interruptions: 0, has_place: false }
    }
}

impl Policy for Deterministic {
    fn start(&mut self, _: &mut Node) -> Interests {
        Interests { interrupted: true, ..Interests::default() }
    }

    fn backoff(&mut self, node: &mut Node) -> u32 {
        let interruptions = take(&mut self.interruptions);
        if take(&mut self.has_place) { self.base_slots.saturating_add(interruptions) } else { node.draw(node.cw_min()) }
    }

    fn outcome(&mut self, _: &mut Node, outcome: &Outcome) {
        self.has_place = outcome.succeeded;
    }

    fn interrupted(&mut self, _: &mut Node) {
        self.interruptions = self.interruptions.saturating_add(1);
    }
}
