//! What each queue has to send, and by which rules its packets leave it.

use std::ops::Range;
use std::sync::Arc;

use crate::base::units::Time;
use crate::control::scheduler::Backlog;
use crate::engine::frame::features::Features;
use crate::engine::frame::ids::{ById, FlowId, Ids, QueueId};
use crate::engine::frame::roster::Roster;
use crate::scenario::TraceFile;
use crate::scenario::settings::{Mac, RetryCount};
use crate::scenario::traffic::{Direction, Load};
use crate::wifi::{Contender, Network, SourceSpec, StreamName};

pub struct TrafficPlan {
    pub features: Features,
    pub queues: ById<QueueId, QueuePlan>,
    pub queue_of: ById<FlowId, QueueId>,
    pub bss_count: usize,
}

pub struct QueuePlan {
    pub bss: usize,
    pub loads: Box<[LoadPlan]>,
    /// Its flows that have an `alpha`, if none of them starts or stops.
    pub backlog: Option<Backlog>,
    /// Its flows that have an `alpha`, if any of them does.
    pub timed_backlogs: Box<[BacklogPlan]>,
    pub retries: Retries,
    pub lifetime: Option<Time>,
    /// The Block Ack window, in MPDUs.
    pub window: Option<u32>,
}

pub struct LoadPlan {
    pub load: Load,
    pub trace: Option<Arc<TraceFile>>,
    pub direction: Direction,
    pub payload_bits: u32,
    pub flows: Ids<FlowId>,
    pub active: Range<Time>,
    pub stream: StreamName,
}

pub struct BacklogPlan {
    pub wanted_alpha: f64,
    pub flows: Ids<FlowId>,
    pub active: Range<Time>,
}

/// When packets that fail are dropped.
#[derive(Clone, Copy, PartialEq)]
pub enum Retries {
    /// A Block Ack agreement keeps them until they are delivered or their lifetime ends.
    Endless,
    /// Each is dropped once it has failed more often than this (10.23.2.12.1).
    PerPacket(u32),
    /// As in the paper, all that an exchange carries are dropped if that one reaches the window's retry limit.
    PerWindow,
}

impl Retries {
    fn of(mac: &Mac) -> Retries {
        match (mac.retry_limit.filter(|_| !mac.block_ack_agreement), mac.retry_count) {
            (None, _) => Retries::Endless,
            (Some(limit), RetryCount::Packet) => Retries::PerPacket(limit),
            (Some(_), RetryCount::Window) => Retries::PerWindow,
        }
    }

    /// Whether a failure can cost packets, or bring their loss nearer.
    pub fn heeds(self, is_at_limit: bool) -> bool {
        matches!(self, Retries::PerPacket(_)) || (self == Retries::PerWindow && is_at_limit)
    }
}

impl QueuePlan {
    pub fn new(network: &Network, roster: &Roster, contender: &Contender) -> QueuePlan {
        let sources = &network.flows.sources[contender.sources.clone()];
        let mac = &network.node_settings(contender.node).mac;
        let load = |source: &SourceSpec| {
            let (load, spec) = (*source.demand.load()?, &network.flows.specs[source.flows.start]);
            Some(LoadPlan {
                trace: network.deployment.shared.trace_of(&load).cloned(),
                load,
                direction: spec.direction,
                payload_bits: spec.payload_bits,
                flows: roster.flows_of(&source.flows),
                active: source.active.clone(),
                stream: source.stream,
            })
        };
        let backlogs = sources.iter().filter(|source| source.demand.load().is_none());
        let is_timed = backlogs.clone().any(SourceSpec::is_timed);
        let backlog = |source: &SourceSpec| BacklogPlan {
            wanted_alpha: source.demand.wanted_alpha(),
            flows: roster.flows_of(&source.flows),
            active: source.active.clone(),
        };
        let backlogs = Box::from_iter(backlogs.map(backlog));
        QueuePlan {
            bss: roster.bss_number(contender.bss),
            loads: sources.iter().filter_map(load).collect(),
            backlog: backlog_at(&backlogs, Time::ZERO).filter(|_| !is_timed),
            timed_backlogs: if is_timed { backlogs } else { Box::default() },
            retries: Retries::of(mac),
            lifetime: mac.lifetime_ms.map(|ms| Time::from_us(ms * 1e3)),
            window: mac.block_ack_window,
        }
    }

    /// Whether what it has to send changes with time.
    pub fn can_run_empty(&self) -> bool {
        !self.loads.is_empty() || !self.timed_backlogs.is_empty()
    }

    pub fn ever_has_data(&self) -> bool {
        self.backlog.is_some() || self.can_run_empty()
    }

    /// The chance of data that its contender's counters allow for in advance. Where the queue changes with time, that
    /// chance is tried at each expiry instead.
    pub fn alpha_in_counter(&self) -> f64 {
        self.backlog.as_ref().filter(|_| !self.can_run_empty()).map_or(1.0, |backlog| backlog.alpha)
    }
}

/// The backlog of those flows that are active at some time.
pub(super) fn backlog_at(all: &[BacklogPlan], time: Time) -> Option<Backlog> {
    Backlog::new(all.iter().filter(|one| one.active.contains(&time)).map(|one| (one.wanted_alpha, one.flows.indices())))
}
