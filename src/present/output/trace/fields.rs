//! The named fields of a trace record, which every form writes.

use serde::Serialize;

use crate::base::units::{Dbm, Time};
use crate::engine::trace::{Event, Frame, Payload, Record};
use crate::scenario::traffic::Category;
use crate::wifi::Network;

#[derive(Debug, Serialize)]
#[serde(untagged)]
pub enum Field<'a> {
    Text(&'a str),
    Whole(i64),
    Number(f64),
    Flag(bool),
    /// Pairs of a time in µs and a power in dBm.
    History(Vec<(f64, f64)>),
    /// Runs of whole numbers, each given by its first, its count and perhaps more.
    Runs(Vec<Vec<u64>>),
    Null,
}

use Field::{Flag, History, Null, Number, Runs, Text, Whole};

pub type Fields<'a> = Vec<(&'static str, Field<'a>)>;

/// A network, with the name of each node. An AP's is its BSS's own.
pub struct Names {
    pub network: Network,
    pub nodes: Vec<String>,
}

impl Names {
    pub fn of(network: Network) -> Names {
        Names { nodes: (0..network.node_count()).map(|node| network.node_name(node)).collect(), network }
    }

    /// A contender's name: that of its node, and its category unless that is best effort.
    pub fn contender(&self, contender: usize) -> String {
        let own = &self.network.flows.contenders[contender];
        match own.category {
            Category::Be => self.nodes[own.node].clone(),
            category => format!("{} {category}", self.nodes[own.node]),
        }
    }

    /// `t_us`, `event` and `bss`, the event's own fields, and then `node` and any `category`.
    pub fn fields(&self, record: &Record) -> Fields<'_> {
        let (event, mut fields) = self.event_fields(&record.event);
        let bss = self.network.name(self.network.owner(record.node));
        fields.splice(..0, [("t_us", us(record.time)), ("event", Text(event)), ("bss", Text(bss))]);
        fields.push(("node", Text(&self.nodes[record.node])));
        fields
            .extend(record.contender.map(|own| ("category", Text(self.network.flows.contenders[own].category.name()))));
        fields
    }

    /// The events' own fields. Of two with one name, the later is kept.
    pub fn details(&self, events: &[Event]) -> Fields<'_> {
        let fields = events.iter().flat_map(|event| self.event_fields(event).1);
        fields.collect::<indexmap::IndexMap<_, _>>().into_iter().collect()
    }

    fn station(&self, flow: usize) -> (&'static str, Field<'_>) {
        let spec = &self.network.flows.specs[flow];
        ("station", Text(&self.nodes[self.network.station_of(spec)]))
    }

    fn direction(&self, flow: usize) -> (&'static str, Field<'_>) {
        ("direction", Text(self.network.flows.specs[flow].direction.name()))
    }

    /// The numbers of the lowest and the highest channel of a flow's frame, if channels have numbers.
    pub fn channel_span(&self, flow: usize, width_mhz: u32) -> Option<[u32; 2]> {
        self.network.deployment.bss[self.network.flows.specs[flow].bss].channel_span(width_mhz)
    }

    fn channels(&self, flow: usize, width_mhz: u32) -> Fields<'_> {
        let Some([lowest, highest]) = self.channel_span(flow, width_mhz) else { return Vec::new() };
        let fields = [("bandwidth_mhz", width_mhz), ("lowest_channel", lowest), ("highest_channel", highest)];
        fields.map(|(name, number)| (name, Whole(number.into()))).into()
    }

    /// An event's name and its own fields.
    pub fn event_fields(&self, event: &Event) -> (&'static str, Fields<'_>) {
        match *event {
            Event::Backoff { slots, cw } => ("backoff", vec![("slots", Whole(slots)), ("cw", Whole(cw.into()))]),
            Event::Freeze { slots } => ("freeze", vec![("slots", Whole(slots))]),
            Event::Resume { slots, first_boundary } => {
                ("resume", vec![("slots", Whole(slots)), ("first_boundary_us", us(first_boundary))])
            }
            Event::InternalCollision => ("internal-collision", Vec::new()),
            Event::Nav { until, is_intra_bss } => {
                ("nav", vec![("until_us", us(until)), ("intra_bss", Flag(is_intra_bss))])
            }
            Event::Eifs { until } => ("eifs", vec![("until_us", us(until))]),
            Event::Power { ref history, interference, tx_power } => (
                "power",
                vec![
                    ("tx_power_dbm", Number(tx_power.0)),
                    ("interference_dbm", dbm(interference)),
                    ("history", History(history.iter().map(|(time, power)| (time.us(), power.0)).collect())),
                ],
            ),
            Event::TxopStart { flow, tx_power, mcs, width_mhz, obss_pd, .. } => (
                "txop-start",
                [
                    self.station(flow),
                    ("tx_power_dbm", Number(tx_power.0)),
                    ("mcs", Whole(mcs.into())),
                    ("obss_pd_dbm", dbm(obss_pd)),
                    self.direction(flow),
                ]
                .into_iter()
                .chain(self.channels(flow, width_mhz))
                .collect(),
            ),
            Event::NextExchange { flow, mcs } => {
                ("next-exchange", vec![self.station(flow), ("mcs", Whole(mcs.into())), self.direction(flow)])
            }
            Event::TxopEnd { delivered_bits } => ("txop-end", vec![("delivered_bits", Number(delivered_bits))]),
            Event::Frame(ref frame) => ("frame", self.frame_fields(frame)),
            Event::Queue { packets } => ("queue", vec![("packets", Whole(packets as i64))]),
            Event::Loss { packets, cause } => {
                ("loss", vec![("packets", Whole(packets as i64)), ("cause", Text(cause.name()))])
            }
        }
    }

    fn frame_fields(&self, frame: &Frame) -> Fields<'_> {
        let mut fields = vec![
            ("kind", Text(frame.kind.name())),
            self.station(frame.flow),
            ("duration_us", us(frame.duration)),
            ("tx_power_dbm", Number(frame.tx_power.0)),
            ("sinr_db", Number(frame.lowest_sinr_db)),
            ("decoded", Flag(frame.decoded)),
        ];
        if let Some(payload) = &frame.payload {
            let counts =
                [("mcs", payload.mcs.into()), ("mpdus", payload.mpdus), ("mpdus_decoded", payload.mpdus_decoded)];
            fields.extend(counts.map(|(name, count)| (name, Whole(count.into()))));
        }
        fields.push(self.direction(frame.flow));
        fields.extend(self.channels(frame.flow, frame.width_mhz));
        if let Some(Payload { numbers, lost, .. }) = &frame.payload {
            let numbers = numbers.iter().map(|run| vec![run.first, run.count.into(), run.failures.into()]);
            let lost = lost.iter().map(|places| vec![places.start.into(), places.len() as u64]);
            fields.extend([("sequence_numbers", Runs(numbers.collect())), ("lost_mpdus", Runs(lost.collect()))]);
        }
        fields
    }
}

fn us(time: Time) -> Field<'static> {
    Number(time.us())
}

/// A power as a field. No power at all is null, since in dBm it is minus infinity, which few readers take.
fn dbm(power: Option<Dbm>) -> Field<'static> {
    power.filter(|power| power.0.is_finite()).map_or(Null, |power| Number(power.0))
}
