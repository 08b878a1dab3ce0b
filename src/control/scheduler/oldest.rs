//! The receiver of the oldest packet, as one first-in first-out queue would have it.

use std::ops::Range;

use super::{Head, Queues, Rule, Served};
use crate::base::random::Stream;
use crate::base::units::Time;

pub struct Oldest {
    /// By flow. A saturated flow's packets count as arriving when those before them succeed or reach the retry limit.
    refilled_at: Vec<Time>,
}

impl Oldest {
    pub fn new(flows: usize) -> Oldest {
        Oldest { refilled_at: vec![Time::ZERO; flows] }
    }
}

impl Rule for Oldest {
    fn pick(&mut self, flows: Range<usize>, queues: &impl Queues, _: &mut Stream) -> Option<usize> {
        let arrival = |(flow, &refilled_at): (usize, &Time)| match queues.head(flow)? {
            Head::ArrivedAt(arrival) => Some((arrival, flow)),
            Head::Saturated => Some((refilled_at, flow)),
        };
        flows.zip(&self.refilled_at).filter_map(arrival).min().map(|(_, flow)| flow)
    }

    fn settle(&mut self, index: usize, served: Served) {
        if !served.will_retry {
            self.refilled_at[index] = served.end;
        }
    }
}
