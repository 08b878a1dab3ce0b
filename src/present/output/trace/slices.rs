//! Turns records, which are instants, into the stretches of time that pictures show.

use std::collections::BTreeMap;

use super::window::Span;
use crate::base::units::Time;
use crate::engine::trace::{Event, Frame, Record};
use crate::wifi::{Contender, Network};

#[derive(Clone, Debug, PartialEq)]
pub enum Activity {
    /// The medium is idle, but the AIFS, or a NAV or EIFS before it, has yet to run out.
    Wait,
    Backoff,
    Freeze,
    Nav {
        is_intra_bss: bool,
    },
    /// The bits are unknown if the run ended first.
    Txop {
        delivered_bits: Option<f64>,
    },
    Frame(Frame),
}

impl Activity {
    pub fn name(&self) -> &'static str {
        match self {
            Activity::Wait => "wait",
            Activity::Backoff => "backoff",
            Activity::Freeze => "freeze",
            Activity::Nav { .. } => "nav",
            Activity::Txop { .. } => "txop",
            Activity::Frame(frame) => frame.kind.name(),
        }
    }
}

pub struct Slice {
    /// The node and the contender are as in a [`Record`].
    pub node: usize,
    pub contender: Option<usize>,
    pub span: Span,
    pub activity: Activity,
    /// The events whose fields describe it.
    pub events: Vec<Event>,
}

/// What is under way at one contender.
struct Open {
    /// Contending, or holding a TXOP.
    access: Option<Slice>,
    draw: Option<Event>,
    power: Option<Event>,
    /// Whether all its flows have a load, so that it can have nothing to send.
    may_be_empty: bool,
    /// With an empty queue it is shown as doing nothing, although its counter runs on.
    is_empty: bool,
}

pub struct Slicer {
    /// What is under way at each contender.
    open: Vec<Open>,
    /// The NAVs that are running, by node and by whether each is the intra-BSS one.
    navs: BTreeMap<(usize, bool), Slice>,
    ended: Vec<Slice>,
}

impl Slicer {
    pub fn new(network: &Network) -> Slicer {
        let open = |contender: &Contender| {
            let may_be_empty =
                network.flows.live_flows(contender).all(|flow| network.flows.demand(flow).load().is_some());
            Open { access: None, draw: None, power: None, may_be_empty, is_empty: may_be_empty }
        };
        Slicer { open: network.flows.contenders.iter().map(open).collect(), navs: BTreeMap::new(), ended: Vec::new() }
    }

    /// The slices that this record completes. Some may have no length.
    pub fn read(&mut self, Record { time, node, contender, event }: Record) -> Vec<Slice> {
        let slice =
            |end, activity, events| Slice { node, contender, span: Span { start: time, end }, activity, events };
        if let Event::Nav { until, is_intra_bss } = event {
            let earlier =
                self.navs.insert((node, is_intra_bss), slice(until, Activity::Nav { is_intra_bss }, vec![event]));
            return earlier.map(|nav| nav.ended_by(time)).into_iter().collect();
        }
        let Some(contender) = contender else { return Vec::new() };
        let (open, ended) = (&mut self.open[contender], &mut self.ended);
        match event {
            Event::Backoff { .. } => {
                // A new counter rests until the medium is found idle.
                open.end_access(time, ended);
                open.access = Some(slice(Time::NEVER, Activity::Freeze, vec![event.clone()]));
                open.draw = Some(event);
            }
            Event::Freeze { .. } | Event::Resume { .. } => {
                open.end_access(time, ended);
                let activity = if matches!(event, Event::Freeze { .. }) { Activity::Freeze } else { Activity::Wait };
                let events = open.draw.iter().cloned().chain([event]).collect();
                open.access = Some(slice(Time::NEVER, activity, events));
            }
            Event::Power { .. } => open.power = Some(event),
            Event::TxopStart { .. } => {
                open.end_access(time, ended);
                let events = [event].into_iter().chain(open.power.take()).collect();
                open.access = Some(slice(Time::NEVER, Activity::Txop { delivered_bits: None }, events));
            }
            Event::TxopEnd { delivered_bits } => {
                if let Some(txop) = &mut open.access {
                    txop.activity = Activity::Txop { delivered_bits: Some(delivered_bits) };
                    txop.events.push(event);
                }
                open.end_access(time, ended);
            }
            Event::Frame(ref frame) => {
                ended.push(slice(time + frame.duration, Activity::Frame(frame.clone()), vec![event]))
            }
            Event::Queue { packets } => {
                if let Some(access) = open.access.as_mut().filter(|access| open.is_empty && access.is_contention()) {
                    access.span.start = time;
                }
                open.is_empty = open.may_be_empty && packets == 0;
            }
            Event::Nav { .. } | Event::Eifs { .. } | Event::Loss { .. } => {}
            Event::InternalCollision | Event::NextExchange { .. } => {}
        }
        std::mem::take(ended)
    }

    /// Whatever is under way when the run ends.
    pub fn finish(&mut self, time: Time) -> Vec<Slice> {
        self.open.iter_mut().for_each(|open| open.end_access(time, &mut self.ended));
        self.ended.extend(std::mem::take(&mut self.navs).into_values().map(|nav| nav.ended_by(time)));
        std::mem::take(&mut self.ended)
    }
}

impl Slice {
    fn ended_by(mut self, time: Time) -> Slice {
        self.span.end = self.span.end.min(time);
        self
    }

    fn is_contention(&self) -> bool {
        matches!(self.activity, Activity::Wait | Activity::Backoff | Activity::Freeze)
    }
}

impl Open {
    fn end_access(&mut self, time: Time, ended: &mut Vec<Slice>) {
        let Some(slice) = self.access.take().filter(|slice| !(self.is_empty && slice.is_contention())) else { return };
        if let Some(&Event::Resume { first_boundary, .. }) = slice.events.last() {
            let span = Span { start: first_boundary.max(slice.span.start), end: time };
            let backoff = Slice { span, activity: Activity::Backoff, events: slice.events.clone(), ..slice };
            ended.extend([slice.ended_by(first_boundary.min(time)), backoff]);
        } else {
            ended.push(slice.ended_by(time));
        }
    }
}
