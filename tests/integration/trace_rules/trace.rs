//! A trace, sorted into frames, exchanges, TXOPs and each contender's draws. Its `freeze`, `resume`, `nav` and `eifs`
//! records are the engine's own conclusions, and are not believed.

use serde_json::Value;

use super::quantities::{NEVER, Ns, ns, number, whole};
use super::setting::{HEADER_SENSITIVITY_DBM, Setting};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Rts,
    Cts,
    Data,
    BlockAck,
    Ack,
    CfEnd,
}

pub struct Frame<'a> {
    pub kind: Kind,
    pub txop: usize,
    /// For a CF-End, the one before it.
    pub exchange: usize,
    pub from: usize,
    pub to: usize,
    pub start: Ns,
    pub end: Ns,
    /// The part of its power that is sensed.
    pub sensed_dbm: f64,
    /// That of its rate.
    pub sensitivity_dbm: f64,
    pub record: &'a Value,
}

pub struct Exchange {
    pub txop: usize,
    pub flow: usize,
    pub sender: usize,
    pub receiver: usize,
    /// When its sender settled on it: at the start of the TXOP, or at the end of the exchange before.
    pub chosen_at: Ns,
    pub start: Ns,
    pub end: Ns,
    pub mcs: usize,
    pub frames: Vec<usize>,
    /// The end of its first frame, if that was answered. From then on the receiver is in it.
    pub taken_up: Option<Ns>,
    pub acknowledged_mpdus: i64,
}

pub struct Txop<'a> {
    pub contender: usize,
    pub sender: usize,
    pub start: Ns,
    pub end: Ns,
    pub power_dbm: f64,
    pub obss_pd_dbm: Option<f64>,
    pub delivered_bits: f64,
    pub exchanges: Vec<usize>,
    pub cf_end: Option<usize>,
    /// ConPA's `power` record.
    pub choice: Option<&'a Value>,
}

pub struct Draw {
    pub at: Ns,
    pub slots: i64,
    pub cw: i64,
}

#[derive(Default)]
pub struct Doings<'a> {
    pub txops: Vec<usize>,
    pub draws: Vec<Draw>,
    pub internal_collisions: Vec<Ns>,
    pub queue: Vec<(Ns, i64)>,
    /// Its `queue` and `loss` records.
    pub of_packets: Vec<&'a Value>,
    choice: Option<&'a Value>,
}

impl Doings<'_> {
    pub fn packets(&self, at: Ns) -> i64 {
        self.queue[..self.queue.partition_point(|change| change.0 <= at)].last().map_or(0, |change| change.1)
    }

    pub fn losses(&self, cause: &str) -> impl Iterator<Item = Ns> {
        self.of_packets.iter().filter(move |record| record["cause"] == *cause).map(|record| ns(&record["t_us"]))
    }
}

/// Frames, exchanges and TXOPs are in the order of their starts.
#[derive(Default)]
pub struct Trace<'a> {
    pub frames: Vec<Frame<'a>>,
    pub exchanges: Vec<Exchange>,
    pub txops: Vec<Txop<'a>>,
    /// By contender.
    pub doings: Vec<Doings<'a>>,
}

impl<'a> Trace<'a> {
    pub fn of(setting: &Setting, records: &'a [Value]) -> Trace<'a> {
        assert!(records.is_sorted_by_key(|record| ns(&record["t_us"])), "the trace is not in time order");
        let doings = setting.contenders.iter().map(|_| Doings::default()).collect();
        let mut trace = Trace { doings, ..Trace::default() };
        records.iter().filter(|record| record["category"].is_string()).for_each(|record| trace.add(setting, record));
        trace
    }

    fn add(&mut self, setting: &Setting, record: &'a Value) {
        let named = |key: &str| setting.nodes.iter().position(|node| record[key] == node.name).unwrap();
        let (at, node) = (ns(&record["t_us"]), named("node"));
        let ends = || if record["direction"] == "uplink" { ["station", "bss"] } else { ["bss", "station"] }.map(named);
        let holder = if record["event"] == "frame" { ends()[0] } else { node };
        let contender =
            setting.contenders.iter().position(|own| own.node == holder && record["category"] == own.category).unwrap();
        let own = &mut self.doings[contender];
        let txop = own.txops.last().copied();
        match record["event"].as_str().unwrap() {
            "backoff" => own.draws.push(Draw { at, slots: whole(&record["slots"]), cw: whole(&record["cw"]) }),
            "queue" => {
                own.queue.push((at, whole(&record["packets"])));
                own.of_packets.push(record);
            }
            "internal-collision" => own.internal_collisions.push(at),
            "loss" => own.of_packets.push(record),
            "power" => own.choice = Some(record),
            "txop-start" => {
                assert_eq!(ends()[0], node, "{record}");
                own.txops.push(self.txops.len());
                self.txops.push(Txop {
                    contender,
                    sender: node,
                    start: at,
                    end: NEVER,
                    power_dbm: number(&record["tx_power_dbm"]),
                    obss_pd_dbm: record["obss_pd_dbm"].as_f64(),
                    delivered_bits: 0.0,
                    exchanges: Vec::new(),
                    cf_end: None,
                    choice: own.choice.take(),
                });
                self.begin_exchange(setting, self.txops.len() - 1, ends(), at, record);
            }
            "next-exchange" => {
                self.end_exchange(txop.unwrap(), at - setting.timing.sifs);
                self.begin_exchange(setting, txop.unwrap(), ends(), at - setting.timing.sifs, record);
            }
            "txop-end" => {
                self.end_exchange(txop.unwrap(), at);
                let txop = &mut self.txops[txop.unwrap()];
                (txop.end, txop.delivered_bits) = (at, number(&record["delivered_bits"]));
            }
            "frame" => assert_eq!(self.add_frame(setting, txop.unwrap(), ends(), record), node, "{record}"),
            _ => {}
        }
    }

    fn begin_exchange(&mut self, setting: &Setting, txop: usize, ends: [usize; 2], chosen_at: Ns, record: &Value) {
        let ([sender, receiver], flows) = (ends, &setting.contenders[self.txops[txop].contender].flows);
        self.txops[txop].exchanges.push(self.exchanges.len());
        self.exchanges.push(Exchange {
            txop,
            flow: *flows.iter().find(|&&flow| setting.flows[flow].receiver == receiver).unwrap(),
            sender,
            receiver,
            chosen_at,
            start: ns(&record["t_us"]),
            end: NEVER,
            mcs: whole(&record["mcs"]) as usize,
            frames: Vec::new(),
            taken_up: None,
            acknowledged_mpdus: 0,
        });
    }

    fn end_exchange(&mut self, txop: usize, at: Ns) {
        let exchange = &mut self.exchanges[*self.txops[txop].exchanges.last().unwrap()];
        exchange.end = exchange.end.min(at);
    }

    /// Returns the node that must have sent it.
    fn add_frame(&mut self, setting: &Setting, txop: usize, ends: [usize; 2], record: &'a Value) -> usize {
        let (index, start) = (*self.txops[txop].exchanges.last().unwrap(), ns(&record["t_us"]));
        let (exchange, timing) = (&mut self.exchanges[index], &setting.timing);
        let (flow, [sender, receiver]) = (&setting.flows[exchange.flow], ends);
        assert_eq!(receiver, exchange.receiver, "{record}");
        let of_control = flow.control_sensitivity(timing, exchange.mcs);
        let (kind, from, to, sensitivity_dbm) = match record["kind"].as_str().unwrap() {
            "rts" => (Kind::Rts, sender, receiver, of_control),
            "cts" => (Kind::Cts, receiver, sender, of_control),
            "data" => (Kind::Data, sender, receiver, timing.modes()[exchange.mcs].0),
            "block-ack" => (Kind::BlockAck, receiver, sender, of_control),
            "ack" => (Kind::Ack, receiver, sender, of_control),
            "cf-end" => (Kind::CfEnd, sender, receiver, HEADER_SENSITIVITY_DBM),
            other => panic!("a frame of kind {other}"),
        };
        if let Some(before) = exchange.frames.last().map(|&frame| &self.frames[frame]) {
            exchange.taken_up.get_or_insert(before.end);
            if before.kind == Kind::Data && record["decoded"] == true {
                exchange.acknowledged_mpdus = whole(&before.record["mpdus_decoded"]);
            }
        }
        if kind == Kind::CfEnd {
            (exchange.end, self.txops[txop].cf_end) = (start - timing.sifs, Some(self.frames.len()));
        } else {
            exchange.frames.push(self.frames.len());
        }
        let (end, sensed_dbm) = (start + ns(&record["duration_us"]), number(&record["tx_power_dbm"]) - flow.spread_db);
        self.frames.push(Frame {
            kind,
            txop,
            exchange: index,
            from,
            to,
            start,
            end,
            sensed_dbm,
            sensitivity_dbm,
            record,
        });
        from
    }
}
