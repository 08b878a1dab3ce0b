//! The named fields of a trace record, which every form writes.

use serde::Serialize;

use crate::engine::trace::{Event, Frame, Record};
use crate::scenario::Deployment;
use crate::units::{Dbm, Time};

#[derive(Debug, Serialize)]
#[serde(untagged)]
pub enum Field<'a> {
    Text(&'a str),
    Whole(i64),
    Number(f64),
    Flag(bool),
    /// Pairs of a time in µs and a power in dBm.
    History(Vec<(f64, f64)>),
    Null,
}

use Field::{Flag, History, Null, Number, Text, Whole};

pub type Fields<'a> = Vec<(&'static str, Field<'a>)>;

/// The names of the nodes by BSS: the AP's, which is the BSS's own, and then the stations'.
pub struct Names(Vec<Vec<String>>);

impl Names {
    pub fn of(deployment: &Deployment) -> Names {
        let nodes = deployment.bss.iter().map(|bss| (0..=bss.stations.len()).map(|n| bss.node_name(n)).collect());
        Names(nodes.collect())
    }

    /// `t_us`, `event` and `bss`, and then the event's own fields.
    pub fn fields(&self, record: &Record) -> Fields<'_> {
        let nodes = &self.0[record.bss];
        let (event, mut fields) = event_fields(&record.event, nodes);
        fields.splice(..0, [("t_us", us(record.time)), ("event", Text(event)), ("bss", Text(&nodes[0]))]);
        fields
    }

    pub fn nodes(&self, bss: usize) -> &[String] {
        &self.0[bss]
    }

    /// The events' own fields. Of two with one name, the later is kept.
    pub fn details(&self, bss: usize, events: &[Event]) -> Fields<'_> {
        let fields = events.iter().flat_map(|event| event_fields(event, &self.0[bss]).1);
        fields.collect::<indexmap::IndexMap<_, _>>().into_iter().collect()
    }
}

fn us(time: Time) -> Field<'static> {
    Number(time.us())
}

/// No power at all is minus infinity in dBm, which few readers take.
fn dbm(power: Option<Dbm>) -> Field<'static> {
    power.filter(|power| power.0.is_finite()).map_or(Null, |power| Number(power.0))
}

fn event_fields<'a>(event: &Event, nodes: &'a [String]) -> (&'static str, Fields<'a>) {
    match *event {
        Event::Backoff { slots, cw } => ("backoff", vec![("slots", Whole(slots)), ("cw", Whole(cw.into()))]),
        Event::Freeze { slots } => ("freeze", vec![("slots", Whole(slots))]),
        Event::Resume { slots, first_boundary } => {
            ("resume", vec![("slots", Whole(slots)), ("first_boundary_us", us(first_boundary))])
        }
        Event::Nav { node, until } => ("nav", vec![("node", Text(&nodes[node])), ("until_us", us(until))]),
        Event::Eifs { until } => ("eifs", vec![("until_us", us(until))]),
        Event::Power { ref history, interference, tx_power } => (
            "power",
            vec![
                ("tx_power_dbm", Number(tx_power.0)),
                ("interference_dbm", dbm(interference)),
                ("history", History(history.iter().map(|(time, power)| (time.us(), power.0)).collect())),
            ],
        ),
        Event::TxopStart { station, tx_power, mcs, obss_pd, .. } => (
            "txop-start",
            vec![
                ("station", Text(&nodes[station])),
                ("tx_power_dbm", Number(tx_power.0)),
                ("mcs", Whole(mcs.into())),
                ("obss_pd_dbm", dbm(obss_pd)),
            ],
        ),
        Event::TxopEnd { delivered_bits } => ("txop-end", vec![("delivered_bits", Number(delivered_bits))]),
        Event::Frame(ref frame) => ("frame", frame_fields(frame, nodes)),
        Event::Queue { packets } => ("queue", vec![("packets", Whole(packets as i64))]),
        Event::Loss { packets, queue_full } => {
            let cause = if queue_full { "queue-full" } else { "retry-limit" };
            ("loss", vec![("packets", Whole(packets as i64)), ("cause", Text(cause))])
        }
    }
}

fn frame_fields<'a>(frame: &Frame, nodes: &'a [String]) -> Fields<'a> {
    let mut fields = vec![
        ("kind", Text(frame.kind.name())),
        ("station", Text(&nodes[frame.station])),
        ("duration_us", us(frame.duration)),
        ("tx_power_dbm", Number(frame.tx_power.0)),
        ("sinr_db", Number(frame.lowest_sinr_db)),
        ("decoded", Flag(frame.decoded)),
    ];
    if let Some(payload) = frame.payload {
        let counts = [("mcs", payload.mcs.into()), ("mpdus", payload.mpdus), ("mpdus_decoded", payload.mpdus_decoded)];
        fields.extend(counts.map(|(name, count)| (name, Whole(count.into()))));
    }
    fields
}
