//! CSMA with enhanced collision avoidance (arXiv:1311.0787): after a success, always wait the same count. Nodes that
//! have once succeeded in different slots then never collide again.

use crate::control::policy::{Node, Outcome, Policy};

pub struct Eca {
    /// `None` is the mean of the first window, rounded down, which is fair to nodes that draw from it.
    base_slots: Option<u32>,
    /// A success earns one counter. A packet that finds the node idle has no place in the round.
    has_place: bool,
}

impl Eca {
    pub fn new(base_slots: Option<u32>) -> Eca {
        Eca { base_slots, has_place: false }
    }
}

impl Policy for Eca {
    fn backoff(&mut self, node: &mut Node) -> u32 {
        match std::mem::take(&mut self.has_place) {
            true => self.base_slots.unwrap_or((node.cw_min() - 1) / 2),
            false => node.draw(node.window()),
        }
    }

    fn outcome(&mut self, _: &mut Node, outcome: &Outcome) {
        self.has_place = outcome.succeeded;
    }
}
