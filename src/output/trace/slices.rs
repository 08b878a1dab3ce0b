//! Turns records, which are instants, into the stretches of time that pictures show.

use super::{Setting, Span};
use crate::engine::trace::{Event, Frame, Record};
use crate::scenario::settings::Mechanism;
use crate::units::Time;

#[derive(Clone, Debug, PartialEq)]
pub enum Activity {
    /// The medium is idle, but the AIFS, or a NAV or EIFS before it, has yet to run out.
    Wait,
    Backoff,
    Freeze,
    Nav,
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
            Activity::Nav => "nav",
            Activity::Txop { .. } => "txop",
            Activity::Frame(frame) => frame.kind.name(),
        }
    }
}

pub struct Slice {
    pub bss: usize,
    pub node: usize,
    pub span: Span,
    pub activity: Activity,
    /// The events whose fields describe it.
    pub events: Vec<Event>,
}

/// What is under way in one BSS.
struct Open {
    /// What the AP is doing: contending, or holding a TXOP.
    access: Option<Slice>,
    navs: Vec<Option<Slice>>,
    draw: Option<Event>,
    power: Option<Event>,
    /// An AP with an empty queue is shown as doing nothing, although its counter runs on.
    is_empty: bool,
    defers: bool,
}

pub struct Slicer {
    open: Vec<Open>,
    ended: Vec<Slice>,
}

impl Slicer {
    /// Follows the first `count` BSSs.
    pub fn new(setting: &Setting, count: usize) -> Slicer {
        let open = setting.deployment.bss.iter().take(count).map(|bss| Open {
            access: None,
            navs: bss.positions().map(|_| None).collect(),
            draw: None,
            power: None,
            defers: bss.settings().mechanism != Mechanism::Conpa,
            is_empty: bss.settings().traffic.load().is_some(),
        });
        Slicer { open: open.collect(), ended: Vec::new() }
    }

    /// The slices that this record completes. Some may have no length.
    pub fn read(&mut self, Record { time, bss, event }: Record) -> Vec<Slice> {
        let (open, ended) = (&mut self.open[bss], &mut self.ended);
        let slice =
            |node, end, activity, events| Slice { bss, node, span: Span { start: time, end }, activity, events };
        match event {
            Event::Backoff { .. } => {
                // A new counter rests until the medium is found idle, unless its AP never defers.
                let activity = if open.defers { Activity::Freeze } else { Activity::Backoff };
                open.end_access(time, ended);
                open.access = Some(slice(0, Time::NEVER, activity, vec![event.clone()]));
                open.draw = Some(event);
            }
            Event::Freeze { .. } | Event::Resume { .. } => {
                open.end_access(time, ended);
                let activity = if matches!(event, Event::Freeze { .. }) { Activity::Freeze } else { Activity::Wait };
                let events = open.draw.iter().cloned().chain([event]).collect();
                open.access = Some(slice(0, Time::NEVER, activity, events));
            }
            Event::Power { .. } => open.power = Some(event),
            Event::TxopStart { .. } => {
                open.end_access(time, ended);
                let events = [event].into_iter().chain(open.power.take()).collect();
                open.access = Some(slice(0, Time::NEVER, Activity::Txop { delivered_bits: None }, events));
            }
            Event::TxopEnd { delivered_bits } => {
                if let Some(txop) = &mut open.access {
                    txop.activity = Activity::Txop { delivered_bits: Some(delivered_bits) };
                    txop.events.push(event);
                }
                open.end_access(time, ended);
            }
            Event::Nav { node, until } => {
                let earlier = open.navs[node].replace(slice(node, until, Activity::Nav, vec![event]));
                ended.extend(earlier.map(|nav| nav.ended_by(time)));
            }
            Event::Frame(ref frame) => {
                let node = if frame.kind.sent_by_ap() { 0 } else { frame.station };
                ended.push(slice(node, time + frame.duration, Activity::Frame(frame.clone()), vec![event]));
            }
            Event::Queue { packets } => {
                if let Some(access) = open.access.as_mut().filter(|access| open.is_empty && access.is_contention()) {
                    access.span.start = time;
                }
                open.is_empty = packets == 0;
            }
            Event::Eifs { .. } | Event::Loss { .. } => {}
        }
        std::mem::take(ended)
    }

    /// Whatever is under way when the run ends.
    pub fn finish(&mut self, time: Time) -> Vec<Slice> {
        for open in &mut self.open {
            open.end_access(time, &mut self.ended);
            self.ended.extend(open.navs.drain(..).flatten().map(|nav| nav.ended_by(time)));
        }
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
