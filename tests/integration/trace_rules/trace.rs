//! A trace, sorted into frames, TXOPs and each AP's draws. Its `freeze`, `resume`, `nav` and `eifs` records are the
//! engine's own conclusions, and are not believed.

use serde_json::Value;

use super::setting::{NEVER, Ns, Setting, ns, number, whole};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Rts,
    Cts,
    Data,
    BlockAck,
}

pub struct Frame<'a> {
    pub kind: Kind,
    pub txop: usize,
    pub from: usize,
    pub to: usize,
    pub start: Ns,
    pub end: Ns,
    pub power_dbm: f64,
    pub record: &'a Value,
}

pub struct Txop<'a> {
    pub bss: usize,
    pub station: usize,
    pub start: Ns,
    pub end: Ns,
    pub mcs: usize,
    pub power_dbm: f64,
    pub obss_pd_dbm: Option<f64>,
    pub delivered_bits: f64,
    pub frames: Vec<usize>,
    /// ConPA's `power` record.
    pub choice: Option<&'a Value>,
}

pub struct Draw {
    pub at: Ns,
    pub slots: i64,
    pub cw: i64,
}

#[derive(Default)]
pub struct Ap {
    pub txops: Vec<usize>,
    pub draws: Vec<Draw>,
    pub queue: Vec<(Ns, i64)>,
}

impl Ap {
    pub fn packets(&self, at: Ns) -> i64 {
        self.queue[..self.queue.partition_point(|change| change.0 <= at)].last().map_or(0, |change| change.1)
    }
}

/// Frames and TXOPs are in the order of their starts.
pub struct Trace<'a> {
    pub frames: Vec<Frame<'a>>,
    pub txops: Vec<Txop<'a>>,
    pub aps: Vec<Ap>,
}

impl<'a> Trace<'a> {
    pub fn of(setting: &Setting, records: &'a [Value]) -> Trace<'a> {
        assert!(records.is_sorted_by_key(|record| ns(&record["t_us"])), "the trace is not in time order");
        let (mut frames, mut txops) = (Vec::new(), Vec::<Txop>::new());
        let mut aps: Vec<Ap> = setting.bss.iter().map(|_| Ap::default()).collect();
        let mut choices = vec![None; aps.len()];
        for record in records {
            let name = record["bss"].as_str().unwrap();
            let bss = setting.bss.iter().position(|bss| bss.name == name).unwrap();
            let (at, ap, ap_node) = (ns(&record["t_us"]), &mut aps[bss], setting.bss[bss].ap);
            let station = || ap_node + record["station"].as_str().unwrap()[name.len() + 1..].parse::<usize>().unwrap();
            match record["event"].as_str().unwrap() {
                "backoff" => ap.draws.push(Draw { at, slots: whole(&record["slots"]), cw: whole(&record["cw"]) }),
                "queue" => ap.queue.push((at, whole(&record["packets"]))),
                "power" => choices[bss] = Some(record),
                "txop-start" => {
                    ap.txops.push(txops.len());
                    txops.push(Txop {
                        bss,
                        station: station(),
                        start: at,
                        end: NEVER,
                        mcs: whole(&record["mcs"]) as usize,
                        power_dbm: number(&record["tx_power_dbm"]),
                        obss_pd_dbm: record["obss_pd_dbm"].as_f64(),
                        delivered_bits: 0.0,
                        frames: Vec::new(),
                        choice: choices[bss].take(),
                    });
                }
                "txop-end" => {
                    let txop = &mut txops[*ap.txops.last().unwrap()];
                    (txop.end, txop.delivered_bits) = (at, number(&record["delivered_bits"]));
                }
                "frame" => {
                    let (kind, from, to) = match record["kind"].as_str().unwrap() {
                        "rts" => (Kind::Rts, ap_node, station()),
                        "cts" => (Kind::Cts, station(), ap_node),
                        "data" => (Kind::Data, ap_node, station()),
                        "block-ack" => (Kind::BlockAck, station(), ap_node),
                        other => panic!("a frame of kind {other}"),
                    };
                    let (txop, end) = (*ap.txops.last().unwrap(), at + ns(&record["duration_us"]));
                    let power_dbm = number(&record["tx_power_dbm"]);
                    txops[txop].frames.push(frames.len());
                    frames.push(Frame { kind, txop, from, to, start: at, end, power_dbm, record });
                }
                _ => {}
            }
        }
        Trace { frames, txops, aps }
    }
}
