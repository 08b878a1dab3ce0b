//! Each receiver that has packets gets one exchange in turn, whether that succeeds or not.

use std::ops::Range;

use super::{Queues, Rule, Served};
use crate::base::random::Stream;

#[derive(Default)]
pub struct RoundRobin {
    /// The flow after the last that was served, counted from the first.
    next: usize,
}

impl Rule for RoundRobin {
    fn pick(&mut self, flows: Range<usize>, queues: &impl Queues, _: &mut Stream) -> Option<usize> {
        let next = flows.start + self.next;
        (next..flows.end).chain(flows.start..next).find(|&flow| queues.head(flow).is_some())
    }

    fn settle(&mut self, index: usize, _: Served) {
        self.next = index + 1;
    }
}
