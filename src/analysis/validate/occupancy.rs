//! The time that a simulation spends in each of the chain's states, read from its trace.

use rustc_hash::FxHashMap;

use crate::analysis::stats::{Evidence, Tails, Verdict};
use crate::base::units::Time;
use crate::chain::{Chain, Entry, Group};
use crate::engine::MeasuredTime;
use crate::engine::trace::{Event, Observer, Record};
use crate::wifi::{FlowSpec, Network};

/// Chains with more states than this, over all channels, are judged on their metrics alone.
pub const MOST_STATES: usize = 10_000;

/// The share of the time, in percent, that one channel spends in one state.
#[derive(Clone, Debug)]
pub struct StateShare {
    pub channel: u64,
    /// `None` stands for all the states that the chain lacks.
    pub label: Option<String>,
    pub evidence: Evidence,
}

/// Every state of every channel with nothing measured yet, in the order of [`Occupancy::percentages`].
pub fn unmeasured_shares(chain: &Chain, margin: f64, resolution: f64) -> Vec<StateShare> {
    let mut shares = Vec::new();
    for group in chain.groups() {
        let share = |label, probability: f64| StateShare {
            channel: group.channel,
            label,
            evidence: Evidence {
                exact: Some(100.0 * probability),
                measured: Default::default(),
                margin,
                resolution,
                start_bias: 0.0,
            },
        };
        let states = group.probabilities.iter().enumerate();
        shares.extend(states.map(|(index, &probability)| share(Some(chain.label(group, index)), probability)));
        shares.push(share(None, 0.0));
    }
    shares
}

/// How far the measured shares are from the chain's distribution.
pub struct StateSummary<'a> {
    pub verdict: Verdict,
    pub compared: usize,
    pub furthest: &'a StateShare,
    pub largest_difference_pct: f64,
    /// The share of the time, from 0 to 1, that would have to move to turn one distribution into the other.
    /// Like the next figure, it is that of the channel where it is largest.
    pub total_variation: f64,
    pub outside_chain_pct: f64,
}

impl StateSummary<'_> {
    pub fn of(shares: &[StateShare], tails: Tails) -> Option<StateSummary<'_>> {
        let points = |share: &StateShare| share.evidence.difference().map_or(0.0, f64::abs);
        let furthest = shares.iter().max_by(|a, b| points(a).total_cmp(&points(b)))?;
        let channels = shares.chunk_by(|a, b| a.channel == b.channel);
        let variations = channels.map(|channel| channel.iter().map(points).sum::<f64>() / 200.0);
        Some(StateSummary {
            verdict: Verdict::of_all(shares.iter().map(|share| share.evidence.verdict(tails))),
            compared: shares.iter().filter(|share| share.label.is_some()).count(),
            furthest,
            largest_difference_pct: points(furthest),
            total_variation: variations.fold(0.0, f64::max),
            outside_chain_pct: shares.iter().filter(|share| share.label.is_none()).map(points).fold(0.0, f64::max),
        })
    }
}

/// Follows one replication.
pub struct Occupancy<'a> {
    measured: MeasuredTime,
    simulated: &'a Network,
    /// For each flow of the simulated side, the chain's number for it, or a number that the chain lacks.
    flow_in_chain: Vec<usize>,
    /// For each flow of the simulated side, the chain's width for it, if it has only one. A change of width alone then
    /// changes no state.
    sole_widths_mhz: Vec<Option<u32>>,
    channel_of_bss: Vec<usize>,
    channels: Vec<ChannelOccupancy<'a>>,
}

struct ChannelOccupancy<'a> {
    group: &'a Group,
    /// The entries under way, in the order in which they started.
    active: Vec<Entry>,
    /// The contender of each entry under way.
    holders: Vec<usize>,
    state: usize,
    since: Time,
    /// The time spent in each state. The last place is for the states that the chain lacks.
    time_in: Vec<Time>,
    /// Where a step has led from a state before, which spares searching the chain at every event.
    steps: FxHashMap<(u32, StartOrEnd), u32>,
}

/// The start or the end of an entry, packed into one word to hash quickly.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct StartOrEnd(u64);

impl StartOrEnd {
    fn start(entry: Entry) -> StartOrEnd {
        StartOrEnd(
            (entry.flow() as u64) << 32
                | u64::from(entry.width_mhz()) << 16
                | entry.reuse_level.map_or(1, |level| u64::from(level) + 2),
        )
    }

    fn end(entry: Entry) -> StartOrEnd {
        StartOrEnd((entry.flow() as u64) << 32)
    }
}

impl<'a> Occupancy<'a> {
    pub fn new(chain: &'a Chain, simulated: &'a Network, measured: MeasuredTime) -> Occupancy<'a> {
        let groups = chain.groups();
        let mut channel_of_bss = vec![0; groups.iter().map(|group| group.bss.len()).sum()];
        for (number, group) in groups.iter().enumerate() {
            group.bss.iter().for_each(|&bss| channel_of_bss[bss] = number);
        }
        let known: FxHashMap<_, usize> = chain.network().flows.specs.iter().map(FlowSpec::identity).zip(0..).collect();
        let in_chain = |(spec, unknown): (&FlowSpec, usize)| known.get(&spec.identity()).copied().unwrap_or(unknown);
        let flow_in_chain: Vec<usize> = simulated.flows.specs.iter().zip(known.len()..).map(in_chain).collect();
        Occupancy {
            measured,
            simulated,
            sole_widths_mhz: flow_in_chain.iter().map(|&flow| chain.sole_width_mhz(flow)).collect(),
            flow_in_chain,
            channel_of_bss,
            channels: groups.iter().map(ChannelOccupancy::idle).collect(),
        }
    }

    /// The share of the measured time in each state, once the replication is over.
    pub fn percentages(mut self) -> Vec<f64> {
        let measured = self.measured;
        self.channels.iter_mut().for_each(|channel| channel.stay_until(measured.end, measured));
        let times = self.channels.iter().flat_map(|channel| &channel.time_in);
        times.map(|time| 100.0 * time.ns() / measured.length().ns()).collect()
    }
}

impl Observer for Occupancy<'_> {
    #[inline]
    fn observe(&mut self, Record { time, node, contender, event }: Record) {
        let channel = &mut self.channels[self.channel_of_bss[self.simulated.owner(node)]];
        let step = match (event, contender) {
            (Event::TxopStart { flow, width_mhz, reuse_level, .. }, Some(holder)) => {
                let entry =
                    Entry::new(self.flow_in_chain[flow], self.sole_widths_mhz[flow].unwrap_or(width_mhz), reuse_level);
                channel.active.push(entry);
                channel.holders.push(holder);
                StartOrEnd::start(entry)
            }
            (Event::TxopEnd { .. }, Some(holder)) => {
                let Some(position) = channel.holders.iter().position(|&other| other == holder) else { return };
                channel.holders.remove(position);
                StartOrEnd::end(channel.active.remove(position))
            }
            _ => return,
        };
        channel.stay_until(time, self.measured);
        channel.state = channel.state_after(step);
    }
}

impl<'a> ChannelOccupancy<'a> {
    fn idle(group: &'a Group) -> ChannelOccupancy<'a> {
        ChannelOccupancy {
            group,
            active: Vec::new(),
            holders: Vec::new(),
            state: look_up(group, &[]),
            since: Time::ZERO,
            time_in: vec![Time::ZERO; group.probabilities.len() + 1],
            steps: FxHashMap::default(),
        }
    }

    fn stay_until(&mut self, time: Time, measured: MeasuredTime) {
        self.time_in[self.state] += measured.overlap(self.since, time);
        self.since = time;
    }

    fn state_after(&mut self, step: StartOrEnd) -> usize {
        let search = || look_up(self.group, &self.active);
        if self.state == self.group.probabilities.len() {
            return search();
        }
        *self.steps.entry((self.state as u32, step)).or_insert_with(|| search() as u32) as usize
    }
}

fn look_up(group: &Group, active: &[Entry]) -> usize {
    group.index_of(active).unwrap_or(group.probabilities.len())
}
