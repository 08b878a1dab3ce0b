//! The default: the oldest packet among flows with a load, and a draw among those with an `alpha`.

use std::ops::Range;

use rand::RngExt;

use super::{Head, Queues, Rule, Served};
use crate::base::random::Stream;

pub struct Auto {
    /// Whether it stays with a flow whose exchange has failed, as a queue does with its oldest packet.
    retransmits: bool,
    failed: Option<usize>,
}

impl Auto {
    pub fn new(retransmits: bool) -> Auto {
        Auto { retransmits, failed: None }
    }
}

impl Rule for Auto {
    #[inline(always)]
    fn pick(&mut self, _: Range<usize>, queues: &impl Queues, stream: &mut Stream) -> Option<usize> {
        let arrival = |flow: usize| match queues.head(flow)? {
            Head::ArrivedAt(arrival) => Some((arrival, flow)),
            Head::Saturated => None,
        };
        let oldest = || queues.loaded().filter_map(arrival).min().map(|(_, flow)| flow);
        let Some(backlog) = queues.backlog() else { return oldest() };
        if let Some(flow) = self.failed.filter(|&flow| queues.head(flow).is_some()) {
            return Some(flow);
        }
        if queues.has_drawn_alpha() {
            return Some(backlog.pick(stream));
        }
        // Beside a backlog, each flow that has packets waiting counts as much as a saturated one.
        let waiting = queues.loaded().filter_map(arrival).count() as f64;
        let chance = if waiting > 0.0 { backlog.weight / (backlog.weight + waiting) } else { backlog.alpha };
        if stream.random::<f64>() < chance { Some(backlog.pick(stream)) } else { oldest() }
    }

    #[inline(always)]
    fn settle(&mut self, _: usize, served: Served) {
        self.failed = (self.retransmits && served.will_retry).then_some(served.flow);
    }
}
