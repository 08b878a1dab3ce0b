//! Airtime fairness, as in Linux's mac80211: of the receivers that have packets, the one that has used the least
//! airtime, retries included.

use std::ops::Range;

use super::{Queues, Rule, Served};
use crate::base::random::Stream;
use crate::base::units::Time;

pub struct Airtime {
    /// By flow.
    used: Vec<Time>,
    /// What the last flow to be served had used before. No flow counts as having used less, so that one which has
    /// been idle cannot make up for that time.
    floor: Time,
}

impl Airtime {
    pub fn new(flows: usize) -> Airtime {
        Airtime { used: vec![Time::ZERO; flows], floor: Time::ZERO }
    }
}

impl Rule for Airtime {
    fn pick(&mut self, flows: Range<usize>, queues: &impl Queues, _: &mut Stream) -> Option<usize> {
        let waiting = flows.zip(&self.used).filter(|&(flow, _)| queues.head(flow).is_some());
        waiting.min_by_key(|&(_, used)| used).map(|(flow, _)| flow)
    }

    fn settle(&mut self, index: usize, served: Served) {
        self.floor = self.floor.max(self.used[index]);
        self.used[index] = self.floor + served.airtime;
    }
}
