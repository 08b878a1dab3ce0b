//! Exact timelines under scripted counters. Times are in µs.
//!
//! With the defaults and single MPDUs, a TXOP that starts at `t` runs
//! `RTS t..t+52, CTS t+68..t+112, DATA t+128..t+244, Block Ack t+260..t+292`.
//! The first boundary of a run is at 43.

mod downlink;
mod standard;
mod uplink;

use std::sync::Arc;

use serde_json::{Value, json};

use super::{Engine, Measuring, Plan, Tunable};
use crate::analysis::stats::Replication;
use crate::base::random::Seed;
use crate::base::units::Time;
use crate::engine::Fidelity;
use crate::engine::replication::{Measurable, MeasuredTime};
use crate::engine::trace::{Event, Frame, FrameKind, Record};
use crate::scenario::Scenario;
use crate::wifi::{Network, Reach};

/// Stands for "never again" in a script.
const LATE: i64 = 100_000;

struct Timeline {
    network: Network,
    records: Vec<Record>,
    samples: Replication,
}

/// Plays 10 ms. Each AP is 60 dB from its station, and other links are `default_db` unless listed.
fn play(default_db: f64, links: Value, changes: &[(&str, &str)], scripts: &[&[i64]]) -> Timeline {
    let names = &["A", "B", "C"][..scripts.len()];
    let mut links = links.as_array().unwrap().clone();
    links.extend(names.iter().map(|name| json!([name, format!("{name}.1"), 60])));
    let text = json!({
        "radio": {"path_loss": {"model": "matrix", "default_db": default_db, "links": links}},
        "mac": {"max_ampdu": 1},
        "bss": names.iter().map(|name| json!({"name": name})).collect::<Vec<_>>(),
    });
    let change = |scenario: Scenario, (key, value): &(&str, &str)| scenario.with(key, value).unwrap();
    let scenario = changes.iter().fold(Scenario::parse(&text.to_string()).unwrap(), change);
    play_scenario(&scenario, scripts)
}

/// `scripts` go by contender: in each BSS the AP's first, and a node's highest category first.
fn play_scenario(scenario: &Scenario, scripts: &[&[i64]]) -> Timeline {
    let network = Network::new(scenario.deploy(1, 0));
    assert_eq!(scripts.len(), network.flows.contenders.len());
    let plan = Arc::new(Plan::new(&network, Fidelity::Protocol, Reach::Exact, Tunable::IfNeeded).unwrap());
    let mut engine = Engine::unbegun(plan, Seed::new(1), true);
    for (plan, parts) in engine.parts() {
        for edcaf in plan.contenders.ids() {
            parts.access.edcaf_mut(edcaf).script(scripts[plan.roster.contender(edcaf)].iter().copied().chain([LATE]));
        }
    }
    let engine = engine.begin();
    let (measured, mut records) = (MeasuredTime { start: Time::ZERO, end: Time::from_us(10_000.0) }, Vec::new());
    let mut measuring = Measuring::new(engine, measured, true, &mut records);
    measuring.advance_to(measured.end).unwrap();
    let samples = measuring.finish().unwrap();
    Timeline { network, records, samples }
}

impl Timeline {
    fn of<T>(&self, bss: usize, pick: impl Fn(&Event) -> Option<T>) -> Vec<(f64, T)> {
        let own = self.records.iter().filter(|record| self.network.owner(record.node) == bss);
        own.filter_map(|record| Some((record.time.us(), pick(&record.event)?))).collect()
    }

    fn frames(&self, bss: usize) -> Vec<(f64, Frame)> {
        self.of(bss, |event| if let Event::Frame(frame) = event { Some(frame.clone()) } else { None })
    }

    /// When each RTS started, and whether the station decoded it.
    fn rts(&self, bss: usize) -> Vec<(f64, bool)> {
        self.of(bss, |event| match event {
            Event::Frame(frame) if frame.kind == FrameKind::Rts => Some(frame.decoded),
            _ => None,
        })
    }

    fn ap_nav(&self, bss: usize) -> Vec<(f64, f64)> {
        self.nav(self.network.ap(bss))
    }

    /// When each of a node's NAVs was set, and until when.
    fn nav(&self, node: usize) -> Vec<(f64, f64)> {
        let set = |record: &Record| {
            if let Event::Nav { until, .. } = record.event { Some((record.time.us(), until.us())) } else { None }
        };
        self.records.iter().filter(|record| record.node == node).filter_map(set).collect()
    }

    /// The start, the kind and the fate of each frame in a contender's TXOPs.
    fn txops(&self, contender: usize) -> Vec<(f64, FrameKind, bool)> {
        let frame = |record: &Record| {
            if let Event::Frame(frame) = &record.event {
                Some((record.time.us(), frame.kind, frame.decoded))
            } else {
                None
            }
        };
        self.records.iter().filter(|record| record.contender == Some(contender)).filter_map(frame).collect()
    }
}
