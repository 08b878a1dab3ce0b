//! A trace in the Trace Event format: a process for each BSS, and two threads for each of its nodes.

use std::io::{self, Write};

use serde_json::{Map, Value, json};

use super::fields::Names;
use super::slices::{Activity, Slice, Slicer};
use super::{Form, Setting, Span};
use crate::engine::trace::{Event, Record};
use crate::units::Time;

/// Each counter's name and unit.
const COUNTERS: [(&str, &str); 2] = [("power", "dBm"), ("queue", "packets")];

pub struct Perfetto {
    names: Names,
    span: Span,
    slicer: Slicer,
    /// The process id of each BSS. Its threads take the ids that follow, since readers want them unique.
    pids: Vec<usize>,
    /// The counters of each BSS before the window, until they are written at its start.
    earlier: Vec<[Option<f64>; 2]>,
    separator: &'static str,
}

impl Perfetto {
    pub fn new(setting: &Setting) -> Perfetto {
        let (all, mut next) = (&setting.deployment.bss, 1);
        let pids = all.iter().map(|bss| {
            let pid = next;
            next += 3 + 2 * bss.stations.len();
            pid
        });
        Perfetto {
            names: Names::of(setting.deployment),
            span: setting.span,
            slicer: Slicer::new(setting, all.len()),
            pids: pids.collect(),
            earlier: vec![[None; 2]; all.len()],
            separator: "",
        }
    }

    /// A NAV can straddle its node's other slices, so it has a thread of its own.
    fn tid(&self, bss: usize, node: usize, is_nav: bool) -> usize {
        self.pids[bss] + 1 + 2 * node + usize::from(is_nav)
    }

    fn write(&mut self, out: &mut dyn Write, bss: usize, tid: usize, mut event: Value) -> io::Result<()> {
        (event["pid"], event["tid"]) = (self.pids[bss].into(), tid.into());
        write!(out, "{}{event}", std::mem::replace(&mut self.separator, ",\n"))
    }

    fn args(&self, bss: usize, events: &[Event]) -> Map<String, Value> {
        self.names.details(bss, events).into_iter().map(|(name, field)| (name.into(), json!(field))).collect()
    }

    fn write_slice(&mut self, out: &mut dyn Write, slice: Slice) -> io::Result<()> {
        let Some(span) = self.span.clip(slice.span) else { return Ok(()) };
        let (name, args) = (slice.activity.name(), self.args(slice.bss, &slice.events));
        let is_lost = matches!(&slice.activity, Activity::Frame(frame) if !frame.decoded);
        let name = if is_lost { format!("{name} (lost)") } else { name.into() };
        let event = json!({"ph": "X", "name": name, "ts": span.start.us(), "dur": span.length().us(), "args": args});
        self.write(out, slice.bss, self.tid(slice.bss, slice.node, slice.activity == Activity::Nav), event)
    }

    fn write_count(&mut self, out: &mut dyn Write, bss: usize, time: Time, count: (usize, f64)) -> io::Result<()> {
        let (name, unit) = COUNTERS[count.0];
        let event = json!({"ph": "C", "name": name, "ts": time.us(), "args": {unit: count.1}});
        self.write(out, bss, self.tid(bss, 0, false), event)
    }

    fn write_earlier_counts(&mut self, out: &mut dyn Write) -> io::Result<()> {
        for (bss, values) in std::mem::take(&mut self.earlier).into_iter().enumerate() {
            for count in values.into_iter().enumerate().filter_map(|(counter, value)| Some((counter, value?))) {
                self.write_count(out, bss, self.span.start, count)?;
            }
        }
        Ok(())
    }
}

impl Form for Perfetto {
    fn begin(&mut self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, r#"{{"displayTimeUnit":"ns","traceEvents":["#)?;
        let naming = |what: &str, name: String| json!({"ph": "M", "name": what, "args": {"name": name}});
        for bss in 0..self.pids.len() {
            let nodes = self.names.nodes(bss).to_vec();
            self.write(out, bss, self.tid(bss, 0, false), naming("process_name", format!("BSS {}", nodes[0])))?;
            for (node, name) in nodes.into_iter().enumerate() {
                self.write(out, bss, self.tid(bss, node, true), naming("thread_name", format!("{name} NAV")))?;
                self.write(out, bss, self.tid(bss, node, false), naming("thread_name", name))?;
            }
        }
        Ok(())
    }

    fn record(&mut self, out: &mut dyn Write, record: Record) -> io::Result<()> {
        let Record { time, bss, ref event } = record;
        let count = match *event {
            Event::TxopStart { tx_power, .. } => Some((0, tx_power.0)),
            Event::Queue { packets } => Some((1, packets as f64)),
            _ => None,
        };
        if self.span.contains(time) {
            self.write_earlier_counts(out)?;
            count.map_or(Ok(()), |count| self.write_count(out, bss, time, count))?;
            if let Event::Loss { .. } | Event::Eifs { .. } = event {
                let name = if matches!(event, Event::Loss { .. }) { "loss" } else { "eifs" };
                let args = self.args(bss, std::slice::from_ref(event));
                let instant = json!({"ph": "i", "s": "t", "name": name, "ts": time.us(), "args": args});
                self.write(out, bss, self.tid(bss, 0, false), instant)?;
            }
        } else if let Some((counter, value)) = count.filter(|_| time < self.span.start) {
            self.earlier[bss][counter] = Some(value);
        }
        self.slicer.read(record).into_iter().try_for_each(|slice| self.write_slice(out, slice))
    }

    fn end(&mut self, out: &mut dyn Write) -> io::Result<()> {
        self.write_earlier_counts(out)?;
        self.slicer.finish(self.span.end).into_iter().try_for_each(|slice| self.write_slice(out, slice))?;
        writeln!(out, "\n]}}")
    }
}
