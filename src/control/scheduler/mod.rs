//! Whom a sender serves next, among the flows of one access category. Each rule of `mac.scheduler` has one file.

mod airtime;
mod auto;
mod backlog;
mod oldest;
mod round_robin;

use std::ops::Range;

pub use backlog::Backlog;

use crate::base::random::Stream;
use crate::base::units::Time;
use crate::scenario::settings::{Mac, RetryCount, Scheduling};

/// What a scheduler sees of its flows, which go by consecutive numbers.
pub trait Queues {
    /// The packet that is first in a flow's line, if it has anything to send.
    fn head(&self, flow: usize) -> Option<Head>;

    /// The flows that have a load.
    fn loaded(&self) -> impl Iterator<Item = usize>;

    /// The flows that have an `alpha` above 0 at present.
    fn backlog(&self) -> Option<&Backlog>;

    /// Whether the backoff has already found data for the backlog, by drawing until it did.
    fn has_drawn_alpha(&self) -> bool;
}

#[derive(Clone, Copy)]
pub enum Head {
    ArrivedAt(Time),
    /// The flow has as many packets as are asked for, and they have no age.
    Saturated,
}

/// An exchange that is over.
#[derive(Clone, Copy)]
pub struct Served {
    pub flow: usize,
    pub end: Time,
    /// Its length with the gap before it, whether it succeeded or not.
    pub airtime: Time,
    /// Whether it failed, and the retry limit has not yet reset the window.
    pub will_retry: bool,
}

trait Rule {
    /// Called before each exchange. It gives `None` only if no flow has data.
    fn pick(&mut self, flows: Range<usize>, queues: &impl Queues, stream: &mut Stream) -> Option<usize>;

    /// `index` counts from the first of the flows.
    fn settle(&mut self, index: usize, served: Served);
}

pub struct Scheduler {
    flows: Range<usize>,
    auto: auto::Auto,
    named: Option<Named>,
}

enum Named {
    RoundRobin(round_robin::RoundRobin),
    Oldest(oldest::Oldest),
    Airtime(airtime::Airtime),
}

macro_rules! dispatch {
    ($named:expr, |$rule:ident| $call:expr) => {
        match $named {
            Named::RoundRobin($rule) => $call,
            Named::Oldest($rule) => $call,
            Named::Airtime($rule) => $call,
        }
    };
}

impl Scheduler {
    pub fn new(mac: &Mac, flows: Range<usize>) -> Scheduler {
        let named = match mac.scheduler {
            Scheduling::Auto => None,
            Scheduling::RoundRobin => Some(Named::RoundRobin(Default::default())),
            Scheduling::Oldest => Some(Named::Oldest(oldest::Oldest::new(flows.len()))),
            Scheduling::Airtime => Some(Named::Airtime(airtime::Airtime::new(flows.len()))),
        };
        Scheduler { flows, auto: auto::Auto::new(mac.retry_count == RetryCount::Packet), named }
    }

    /// Whether it has to be told how exchanges end.
    pub fn has_memory(mac: &Mac) -> bool {
        mac.scheduler != Scheduling::Auto || mac.retry_count == RetryCount::Packet
    }

    #[inline(always)]
    pub fn pick(&mut self, queues: &impl Queues, stream: &mut Stream) -> Option<usize> {
        let flows = self.flows.clone();
        // An `alpha` under 1 says how often its flow is served, and so leaves a scheduler nothing to decide.
        match self.named.as_mut().filter(|_| queues.backlog().is_none_or(Backlog::is_saturated)) {
            Some(named) => dispatch!(named, |rule| rule.pick(flows, queues, stream)),
            None => self.auto.pick(flows, queues, stream),
        }
    }

    #[inline(always)]
    pub fn settle(&mut self, served: Served) {
        let index = served.flow - self.flows.start;
        self.auto.settle(index, served);
        if let Some(named) = &mut self.named {
            dispatch!(named, |rule| rule.settle(index, served));
        }
    }
}
