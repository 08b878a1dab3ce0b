//! What the nodes of one block listen for. Only a policy, or a user who steps the engine, changes it.

use super::lanes::{LANES, LaneRange, Lanes, PerLane};
use super::rounding::Rounding;
use crate::base::units::Milliwatts;
use crate::wifi::HEADER_SINR;
use crate::wifi::phy::Channels;

/// One node, as the medium needs to know it.
#[derive(Clone, Copy)]
pub struct Node {
    pub contends: bool,
    /// Whether its thresholds may move during a run, so that what it hears is not known in advance.
    pub is_tunable: bool,
    /// Whether it keeps the strongest frame that it has ignored since its last TXOP.
    pub remembers_ignored: bool,
    /// Whether an RTS of its own BSS can keep it from answering. It then overhears that BSS even if it does not contend.
    pub is_blockable: bool,
    pub primary: Channels,
    /// All that it listens on.
    pub channels: Channels,
    /// Whether it overhears other BSSs' frames, and keeps a NAV for them.
    pub defers: bool,
    /// Whether its mechanism is known to want what it senses. A user's policy says so only when it starts.
    pub records: bool,
    /// Another BSS's frame of this power is overheard. For a node that never defers and is not tunable, it is recorded.
    pub heard_from: Milliwatts,
    /// The threshold of plain DCF, which holds within its own BSS whatever the mechanism.
    pub own_heard_from: Milliwatts,
    /// The nodes of its BSS. It is empty unless several of them contend, or an RTS for one can block another.
    pub own_bss: LaneRange,
    /// Set if the thresholds are for single frames, and a sum counts only from this power.
    pub energy_from: Option<Milliwatts>,
    pub noise: Milliwatts,
    pub control_sinr: f64,
    pub decodes_per_mcs: bool,
    /// The highest and the lowest power that it sends at.
    pub most_power: Milliwatts,
    pub least_power: Milliwatts,
}

impl Node {
    /// The sums that make the medium busy: that of all frames, and that of its own BSS's.
    fn busy_from(&self) -> [Milliwatts; 2] {
        let in_all = if self.defers { self.energy_from.unwrap_or(self.heard_from) } else { Milliwatts::INFINITE };
        [in_all, self.energy_from.unwrap_or(self.own_heard_from)]
    }
}

#[derive(Clone)]
pub struct Listeners {
    pub contending: Lanes,
    pub tunable: Lanes,
    pub remembering_ignored: Lanes,
    pub blockable: Lanes,
    pub deferring: Lanes,
    /// Nodes whose policies want to be told what they sense.
    pub recording: Lanes,
    /// Nodes that the medium can be busy for.
    pub sensing: Lanes,
    /// Nodes that must tell their own BSS's power from the rest, since another threshold applies to it.
    pub telling_apart: Lanes,
    /// Nodes whose need for a DATA frame depends on its MCS.
    pub per_mcs: Lanes,
    /// Nodes that decode whatever they overhear, as long as nothing else is on the air.
    pub decode_in_silence: Lanes,
    pub heard_from: PerLane<Milliwatts>,
    pub busy_from: PerLane<Milliwatts>,
    pub own_heard_from: PerLane<Milliwatts>,
    pub own_busy_from: PerLane<Milliwatts>,
    pub noise: PerLane<Milliwatts>,
    pub control_sinr: PerLane<f64>,
    pub preamble_sinr: PerLane<f64>,
}

impl Listeners {
    /// `nodes` are those of one block, lane by lane.
    pub fn new(nodes: &[Node], rounding: Rounding) -> Listeners {
        let lanes = |test: &dyn Fn(&Node) -> bool| {
            LaneRange::new(0..nodes.len()).within(0).such_that(|lane| test(&nodes[lane]))
        };
        let thresholds = |of: fn(&Node) -> Milliwatts| -> PerLane<Milliwatts> {
            std::array::from_fn(|lane| {
                nodes.get(lane).map_or(Milliwatts::INFINITE, |node| rounding.threshold(of(node)))
            })
        };
        let meets_own = |node: &Node| (node.contends || node.is_blockable) && !node.own_bss.is_empty();
        let decodes_in_silence = |node: &Node| {
            let suffices = |threshold| rounding.threshold(threshold) >= node.noise * node.control_sinr;
            let (of_others, of_own) = (suffices(node.heard_from), suffices(node.own_heard_from));
            !node.decodes_per_mcs && (of_others || !node.defers) && (of_own || !meets_own(node))
        };
        Listeners {
            contending: lanes(&|node| node.contends),
            tunable: lanes(&|node| node.is_tunable),
            remembering_ignored: lanes(&|node| node.remembers_ignored),
            blockable: lanes(&|node| node.is_blockable),
            deferring: lanes(&|node| node.defers || node.is_tunable),
            recording: lanes(&|node| node.records),
            sensing: lanes(&|node| node.defers || meets_own(node) || node.is_tunable),
            telling_apart: lanes(&|node| {
                meets_own(node) && (node.busy_from()[0] != node.busy_from()[1] || node.is_tunable)
            }),
            per_mcs: lanes(&|node| node.decodes_per_mcs),
            decode_in_silence: lanes(&|node| decodes_in_silence(node) && !node.is_tunable),
            heard_from: thresholds(|node| node.heard_from),
            busy_from: thresholds(|node| node.busy_from()[0]),
            own_heard_from: thresholds(|node| node.own_heard_from),
            own_busy_from: thresholds(|node| node.busy_from()[1]),
            preamble_sinr: [HEADER_SINR.threshold(); LANES],
            noise: std::array::from_fn(|lane| nodes.get(lane).map_or(Milliwatts::ZERO, |node| node.noise)),
            control_sinr: std::array::from_fn(|lane| nodes.get(lane).map_or(0.0, |node| node.control_sinr)),
        }
    }

    /// The least power of which a recording node is told.
    #[inline(always)]
    pub fn audible_from(&self, lane: usize) -> Milliwatts {
        self.noise[lane % LANES].as_threshold()
    }

    pub fn retune(&mut self, lane: usize, node: &Node, rounding: Rounding) {
        assert!(self.tunable.has(lane), "the rows have settled what this radio hears");
        [self.heard_from[lane], self.own_heard_from[lane]] =
            [node.heard_from, node.own_heard_from].map(|from| rounding.threshold(from));
        [self.busy_from[lane], self.own_busy_from[lane]] = node.busy_from().map(|from| rounding.threshold(from));
    }

    /// The power from which a node hears a frame, given the nodes of the sender's own BSS.
    #[inline(always)]
    pub fn threshold(&self, lane: usize, own_bss: Lanes) -> Milliwatts {
        if own_bss.has(lane) { self.own_heard_from[lane % LANES] } else { self.heard_from[lane % LANES] }
    }
}
