//! One thing on a timeline, and the words that go with it.

use crate::engine::trace::{Event, FrameKind, Record};
use crate::present::output::trace::fields::{Field, Names};
use crate::present::output::trace::slices::{Activity, Slice};
use crate::present::output::trace::window::Span;

const SHOWN_HISTORY: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Style {
    /// Data, or a whole TXOP at a fidelity without frames.
    Data,
    Rts,
    Reply,
    Lost,
    Txop,
    Wait,
    Backoff,
    Freeze,
    Nav,
    ReceiverNav,
    Dropped,
}

pub struct Mark {
    pub lane: usize,
    pub span: Span,
    pub style: Style,
    /// Set for whatever is on the air.
    pub power_dbm: Option<f64>,
    /// The share of a decoded frame's MPDUs that were lost.
    pub lost_share: f64,
    /// The labels, longest first. The first that fits is written on the mark.
    pub labels: Vec<String>,
    pub details: String,
}

impl Mark {
    fn new(lane: usize, span: Span, style: Style, details: String) -> Mark {
        Mark { lane, span, style, power_dbm: None, lost_share: 0.0, labels: Vec::new(), details }
    }

    pub fn of_loss(record: &Record, lane: usize, names: &Names) -> Mark {
        let fields = lines(names, std::slice::from_ref(&record.event));
        let details = format!("loss at {}\n{} µs{fields}", names.nodes[record.node], record.time.us());
        Mark::new(lane, Span { start: record.time, end: record.time }, Style::Dropped, details)
    }

    /// `is_own` says that the lane is that of the slice's node.
    pub fn of_slice(slice: &Slice, lane: usize, is_own: bool, names: &Names, has_frames: bool) -> Mark {
        let style = match &slice.activity {
            Activity::Wait => Style::Wait,
            Activity::Backoff => Style::Backoff,
            Activity::Freeze => Style::Freeze,
            Activity::Nav { .. } if is_own => Style::Nav,
            Activity::Nav { .. } => Style::ReceiverNav,
            Activity::Txop { .. } if has_frames => Style::Txop,
            Activity::Txop { delivered_bits: Some(0.0) } => Style::Lost,
            Activity::Txop { .. } => Style::Data,
            Activity::Frame(frame) => match frame.kind {
                _ if !frame.decoded => Style::Lost,
                FrameKind::Data => Style::Data,
                FrameKind::Rts | FrameKind::CfEnd => Style::Rts,
                FrameKind::Cts | FrameKind::Ack | FrameKind::BlockAck => Style::Reply,
            },
        };
        let (name, node, span) = (slice.activity.name(), &names.nodes[slice.node], slice.span);
        let (start_us, length_us, fields) = (span.start.us(), span.length().us(), lines(names, &slice.events));
        let details = format!("{name} at {node}\n{start_us} µs, for {length_us} µs{fields}");
        let mut mark = Mark::new(lane, span, style, details);
        match slice.events.last().filter(|_| has_frames).or(slice.events.first()) {
            Some(Event::Frame(frame)) => {
                mark.set_signal(frame.tx_power.0, frame.payload.as_ref().map(|payload| payload.mcs), name);
                mark.name_channels(
                    names.channel_span(frame.flow, frame.width_mhz).filter(|_| frame.payload.as_ref().is_some()),
                );
                let payload = frame.payload.as_ref().filter(|_| frame.decoded);
                mark.lost_share =
                    payload.map_or(0.0, |sent| 1.0 - f64::from(sent.mpdus_decoded) / f64::from(sent.mpdus));
            }
            Some(&Event::TxopStart { flow, tx_power, mcs, width_mhz, .. }) if !has_frames => {
                mark.set_signal(tx_power.0, Some(mcs), name);
                mark.name_channels(names.channel_span(flow, width_mhz));
            }
            _ => {}
        }
        mark
    }

    /// Puts the numbers of the channels before each label, since they are what differs most between the TXOPs of a BSS
    /// that bonds.
    fn name_channels(&mut self, span: Option<[u32; 2]>) {
        let Some([lowest, highest]) = span else { return };
        let numbers = if lowest == highest { lowest.to_string() } else { format!("{lowest}–{highest}") };
        self.labels.iter_mut().for_each(|label| *label = format!("ch {numbers} · {label}"));
        self.labels.extend([format!("ch {numbers}"), numbers]);
    }

    fn set_signal(&mut self, power_dbm: f64, mcs: Option<u8>, name: &str) {
        let power = format!("{} dBm", (power_dbm * 10.0).round() / 10.0 + 0.0);
        let name = if name == "block-ack" { "BA".into() } else { name.to_uppercase() };
        self.power_dbm = Some(power_dbm);
        self.labels = match mcs {
            Some(mcs) => vec![format!("{power} · MCS {mcs}"), power],
            None => vec![format!("{name} · {power}"), name],
        };
    }
}

/// A line for each field that the heading does not already give.
fn lines(names: &Names, events: &[Event]) -> String {
    let lines = names.details(events).into_iter().filter_map(|(name, field)| {
        let value = match field {
            _ if matches!(name, "kind" | "duration_us") => return None,
            // A long A-MPDU's runs would swamp a tooltip.
            Field::Null | Field::Runs(_) => return None,
            Field::Text(text) => text.into(),
            Field::Whole(number) => number.to_string(),
            Field::Number(number) => ((number * 1e3).round() / 1e3).to_string(),
            Field::Flag(flag) => flag.to_string(),
            Field::History(records) => {
                let newest = records.iter().rev().take(SHOWN_HISTORY);
                let newest: String = newest.map(|(us, dbm)| format!("\n    {dbm:.1} dBm at {us} µs")).collect();
                let more = if records.len() > SHOWN_HISTORY { "\n    …" } else { "" };
                format!("{} held{newest}{more}", records.len())
            }
        };
        Some(format!("\n{name}: {value}"))
    });
    lines.collect()
}
