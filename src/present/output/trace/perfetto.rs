//! A trace in the Trace Event format: a process for each BSS, and two or more threads for each of its nodes.

use std::io::{self, Write};
use std::sync::Arc;

use indexmap::IndexSet;
use serde_json::{Map, Value, json};

use super::fields::Names;
use super::form::{Form, Setting};
use super::slices::{Activity, Slice, Slicer};
use super::window::Span;
use crate::base::units::Time;
use crate::engine::trace::{Event, Record};
use crate::scenario::traffic::Category;

/// Each counter's name and unit.
const COUNTERS: [(&str, &str); 2] = [("power", "dBm"), ("queue", "packets")];

pub struct Perfetto {
    names: Arc<Names>,
    span: Span,
    slicer: Slicer,
    /// The process id of each BSS. Its threads take the ids that follow, since readers want them unique.
    pids: Vec<usize>,
    /// The threads beyond each node's first two, by name. They take the ids from `first_spare_id` on.
    spare_threads: IndexSet<String>,
    first_spare_id: usize,
    /// The counters of each contender before the window, until they are written at its start.
    earlier: Vec<[Option<f64>; 2]>,
    separator: &'static str,
}

impl Perfetto {
    pub fn new(setting: &Setting) -> Perfetto {
        let (network, mut next) = (&setting.names.network, 1);
        let pids = (0..network.bss_count()).map(|bss| {
            let pid = next;
            next += 1 + 2 * network.nodes(bss).len();
            pid
        });
        Perfetto {
            names: setting.names.clone(),
            span: setting.span,
            slicer: Slicer::new(network),
            pids: pids.collect(),
            spare_threads: IndexSet::new(),
            first_spare_id: next,
            earlier: vec![[None; 2]; network.flows.contenders.len()],
            separator: "",
        }
    }

    /// A NAV can straddle its node's other slices, so it has a thread of its own.
    fn tid(&self, node: usize, is_nav: bool) -> usize {
        let bss = self.names.network.owner(node);
        self.pids[bss] + 1 + 2 * (node - self.names.network.ap(bss)) + usize::from(is_nav)
    }

    /// The thread of a slice. Whatever else can straddle those of a node's best effort gets one when first needed.
    fn tid_of(&mut self, out: &mut dyn Write, slice: &Slice) -> io::Result<usize> {
        let (names, flows) = (self.names.clone(), &self.names.network.flows);
        let contends = || flows.contenders_in(names.network.owner(slice.node)).iter().any(|own| own.node == slice.node);
        let name = match (&slice.activity, slice.contender) {
            (Activity::Nav { is_intra_bss: true }, _) => format!("{} intra-BSS NAV", names.nodes[slice.node]),
            (Activity::Frame(frame), _) if frame.kind.is_answer() && contends() => {
                format!("{} answers", names.nodes[slice.node])
            }
            (_, Some(own))
                if flows.contenders[own].node == slice.node && flows.contenders[own].category != Category::Be =>
            {
                names.contender(own)
            }
            (activity, _) => return Ok(self.tid(slice.node, matches!(activity, Activity::Nav { .. }))),
        };
        let (place, is_new) = self.spare_threads.insert_full(name.clone());
        if is_new {
            self.write(out, slice.node, self.first_spare_id + place, naming("thread_name", name))?;
        }
        Ok(self.first_spare_id + place)
    }

    fn write(&mut self, out: &mut dyn Write, node: usize, tid: usize, mut event: Value) -> io::Result<()> {
        (event["pid"], event["tid"]) = (self.pids[self.names.network.owner(node)].into(), tid.into());
        write!(out, "{}{event}", std::mem::replace(&mut self.separator, ",\n"))
    }

    fn args(&self, events: &[Event]) -> Map<String, Value> {
        self.names.details(events).into_iter().map(|(name, field)| (name.into(), json!(field))).collect()
    }

    fn write_slice(&mut self, out: &mut dyn Write, slice: Slice) -> io::Result<()> {
        let Some(span) = self.span.clip(slice.span) else { return Ok(()) };
        let (name, mut args) = (slice.activity.name(), self.args(&slice.events));
        args.insert("node".into(), self.names.nodes[slice.node].clone().into());
        let is_lost = matches!(&slice.activity, Activity::Frame(frame) if !frame.decoded);
        let name = if is_lost { format!("{name} (lost)") } else { name.into() };
        let event = json!({"ph": "X", "name": name, "ts": span.start.us(), "dur": span.length().us(), "args": args});
        let tid = self.tid_of(out, &slice)?;
        self.write(out, slice.node, tid, event)
    }

    /// Counters belong to a process, so all but those of the AP's best effort carry their contender's name.
    fn write_count(
        &mut self,
        out: &mut dyn Write,
        contender: usize,
        time: Time,
        count: (usize, f64),
    ) -> io::Result<()> {
        let ((name, unit), own) = (COUNTERS[count.0], &self.names.network.flows.contenders[contender]);
        let (node, owner) = (own.node, self.names.contender(contender));
        let name = if owner == self.names.network.name(own.bss) { name.into() } else { format!("{owner} {name}") };
        let event = json!({"ph": "C", "name": name, "ts": time.us(), "args": {unit: count.1}});
        self.write(out, node, self.tid(node, false), event)
    }

    fn write_earlier_counts(&mut self, out: &mut dyn Write) -> io::Result<()> {
        for (contender, values) in std::mem::take(&mut self.earlier).into_iter().enumerate() {
            for count in values.into_iter().enumerate().filter_map(|(counter, value)| Some((counter, value?))) {
                self.write_count(out, contender, self.span.start, count)?;
            }
        }
        Ok(())
    }
}

impl Form for Perfetto {
    fn begin(&mut self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, r#"{{"displayTimeUnit":"ns","traceEvents":["#)?;
        let names = self.names.clone();
        for (node, name) in names.nodes.iter().enumerate() {
            if node == names.network.ap(names.network.owner(node)) {
                self.write(out, node, self.tid(node, false), naming("process_name", format!("BSS {name}")))?;
            }
            self.write(out, node, self.tid(node, true), naming("thread_name", format!("{name} NAV")))?;
            self.write(out, node, self.tid(node, false), naming("thread_name", name.clone()))?;
        }
        Ok(())
    }

    fn record(&mut self, out: &mut dyn Write, record: Record) -> io::Result<()> {
        let Record { time, node, contender, ref event } = record;
        let count = match *event {
            Event::TxopStart { tx_power, .. } => Some((0, tx_power.0)),
            Event::Queue { packets } => Some((1, packets as f64)),
            _ => None,
        };
        if self.span.contains(time) {
            self.write_earlier_counts(out)?;
            count.zip(contender).map_or(Ok(()), |(count, own)| self.write_count(out, own, time, count))?;
            if let Event::Loss { .. } | Event::Eifs { .. } | Event::InternalCollision = event {
                let (name, args) = (self.names.event_fields(event).0, self.args(std::slice::from_ref(event)));
                let instant = json!({"ph": "i", "s": "t", "name": name, "ts": time.us(), "args": args});
                self.write(out, node, self.tid(node, false), instant)?;
            }
        } else if let Some(((counter, value), own)) = count.zip(contender).filter(|_| time < self.span.start) {
            self.earlier[own][counter] = Some(value);
        }
        self.slicer.read(record).into_iter().try_for_each(|slice| self.write_slice(out, slice))
    }

    fn end(&mut self, out: &mut dyn Write) -> io::Result<()> {
        self.write_earlier_counts(out)?;
        self.slicer.finish(self.span.end).into_iter().try_for_each(|slice| self.write_slice(out, slice))?;
        writeln!(out, "\n]}}")
    }
}

fn naming(what: &str, name: String) -> Value {
    json!({"ph": "M", "name": what, "args": {"name": name}})
}
