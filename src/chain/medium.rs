//! What holds in one state: the powers, what each sender senses, and how each TXOP fares.

use std::sync::Arc;

use super::size::Budget;
use super::states::{Entry, States};
use crate::analysis::stats::{LinkQuality, Tally};
use crate::base::error::Result;
use crate::base::units::{Db, Milliwatts};
use crate::control::Rules;
use crate::scenario::settings::Sensing;
use crate::wifi::phy::{Blocks, Channels};
use crate::wifi::{Contender, FlowSpec, Network, Rate};

/// The rules of every flow, and the exact gains within each channel.
pub struct Medium<'a> {
    pub network: &'a Network,
    pub rules: Vec<Arc<Rules>>,
    /// A row for each node that sends, with a column for each node of the BSSs that send on its channel.
    gains: Vec<f64>,
    /// Where the ends of each flow are in `gains`.
    places: Vec<GainIndex>,
}

/// Where a flow's ends are in the gains, and on which channels.
#[derive(Clone, Copy, Default)]
struct GainIndex {
    sender_row: usize,
    sender_column: usize,
    receiver_column: usize,
    blocks: Blocks,
    /// All that its sender listens on.
    sender_channels: Channels,
}

/// How a TXOP fares in a state.
pub struct Outcome<'a> {
    pub rate: &'a Rate,
    pub sinr: f64,
    pub good: bool,
}

/// What flows and BSSs do in one nanosecond, by their numbers in the network.
#[derive(Clone)]
pub struct Tallies {
    pub flows: Vec<Tally>,
    /// The chance that a BSS has any TXOP under way.
    pub busy: Vec<f64>,
}

impl Tallies {
    pub fn new(network: &Network) -> Tallies {
        Tallies { flows: vec![Tally::default(); network.flows.specs.len()], busy: vec![0.0; network.bss_count()] }
    }
}

impl<'a> Medium<'a> {
    pub fn new(network: &'a Network, channels: &[Vec<usize>], budget: &Budget) -> Result<Medium<'a>> {
        let rules = Rules::of_each_flow(network);
        let (mut tables, mut links) = (Vec::new(), 0);
        for channel in channels {
            let contenders = contenders(network, channel);
            budget.check_concurrency(network, &rules, &contenders)?;
            let runs_of_bss = contenders.chunk_by(|a, b| a.bss == b.bss);
            let columns = Vec::from_iter(runs_of_bss.flat_map(|run| network.nodes(run[0].bss)));
            links += columns.len() * contenders.chunk_by(|a, b| a.node == b.node).count();
            budget.check_links(links)?;
            tables.push((contenders, columns));
        }

        let (mut gains, mut places) = (Vec::with_capacity(links), vec![GainIndex::default(); rules.len()]);
        for (contenders, columns) in &tables {
            let column = |node: usize| columns.partition_point(|&other| other < node);
            for of_node in contenders.chunk_by(|a, b| a.node == b.node) {
                let (sender, sender_row) = (of_node[0].node, gains.len());
                // A receiver that is itself sending hears itself with no loss.
                gains.extend(columns.iter().map(|&node| if node == sender { 1.0 } else { network.gain(sender, node) }));
                for flow in of_node.iter().flat_map(|contender| contender.flows.clone()) {
                    let receiver_column = column(network.flows.specs[flow].receiver);
                    places[flow] = GainIndex {
                        sender_row,
                        sender_column: column(sender),
                        receiver_column,
                        blocks: *network.blocks(of_node[0].bss),
                        sender_channels: network.channels_of(sender),
                    };
                }
            }
        }
        Ok(Medium { network, rules, gains, places })
    }

    pub fn spec(&self, entry: Entry) -> &FlowSpec {
        &self.network.flows.specs[entry.flow()]
    }

    pub fn rules_of(&self, entry: Entry) -> &Rules {
        self.rules[entry.flow()].at(entry.width_mhz())
    }

    fn blocks(&self, flow: usize) -> &Blocks {
        &self.places[flow].blocks
    }

    fn channels(&self, entry: Entry) -> Channels {
        self.blocks(entry.flow()).of(entry.width_mhz())
    }

    /// The gain between the senders of two flows.
    fn gain_to_sender(&self, from: usize, to: usize) -> f64 {
        self.gains[self.places[from].sender_row + self.places[to].sender_column]
    }

    /// The gain between the sender of one flow and the receiver of another, or of the same.
    fn gain_to_receiver(&self, from: usize, to: usize) -> f64 {
        self.gains[self.places[from].sender_row + self.places[to].receiver_column]
    }

    /// The power of an entry on each of its channels, given those that started before it.
    pub fn power(&self, entry: Entry, earlier: &[Entry], powers: &[Milliwatts]) -> Milliwatts {
        self.rules_of(entry).access.power(entry.reuse_level, |adaptation| {
            let listens_on = self.places[entry.flow()].sender_channels;
            let gain = |other: &Entry| match adaptation.sensing {
                Sensing::Receivers => self.gain_to_receiver(entry.flow(), other.flow()),
                Sensing::Transmitters => self.gain_to_sender(entry.flow(), other.flow()),
            };
            let foreign =
                earlier.iter().zip(powers).filter(|(other, _)| self.spec(**other).bss != self.spec(entry).bss);
            foreign.map(|(other, &power)| power * gain(other) * listens_on.share_in(self.channels(*other))).sum()
        })
    }

    /// Set for an SR entry with no departure of its own: it leaves once its sender senses less of the earlier ones.
    pub fn ends_below(&self, entry: Entry) -> Option<Milliwatts> {
        self.rules[entry.flow()].access.ends_below(entry.reuse_level)
    }

    pub fn set_powers(&self, state: &[Entry], powers: &mut Vec<Milliwatts>) {
        powers.clear();
        for (position, &entry) in state.iter().enumerate() {
            powers.push(self.power(entry, &state[..position], powers));
        }
    }

    /// What the sender of a flow senses on its primary channel from the senders of some entries.
    pub fn sensed<'e>(&self, flow: usize, entries: impl Iterator<Item = (&'e Entry, &'e Milliwatts)>) -> Milliwatts {
        self.rules[flow].access.sense(self.signals(flow, self.blocks(flow).primary(), entries))
    }

    fn signals<'e>(
        &self,
        flow: usize,
        channel: Channels,
        entries: impl Iterator<Item = (&'e Entry, &'e Milliwatts)>,
    ) -> impl Iterator<Item = Milliwatts> {
        let on_channel = entries.filter(move |(other, _)| self.channels(**other).meets(channel));
        on_channel.map(move |(other, &power)| power * self.gain_to_sender(other.flow(), flow))
    }

    /// The width of the widest block that the sender of a flow finds free in a state.
    pub fn free_mhz(&self, flow: usize, reuse_level: Option<u8>, state: &[Entry], powers: &[Milliwatts]) -> u32 {
        let access = &self.rules[flow].access;
        self.rules[flow].free_mhz(self.blocks(flow), |channel| {
            access.finds_idle(
                self.signals(flow, channel, state.iter().zip(powers)),
                access.secondary_threshold_at(reuse_level),
            )
        })
    }

    /// An entry fares as its worst channel does.
    pub fn outcome(&self, state: &[Entry], powers: &[Milliwatts], position: usize) -> Outcome<'_> {
        let (flow, rules) = (state[position].flow(), self.rules_of(state[position]));
        let received = |from: usize| powers[from] * self.gain_to_receiver(state[from].flow(), flow);
        let interference_on = |channel: Channels| {
            let others =
                (0..state.len()).filter(|&other| other != position && self.channels(state[other]).meets(channel));
            others.map(received).sum::<Milliwatts>()
        };
        let interference =
            self.channels(state[position]).each().map(interference_on).fold(Milliwatts::ZERO, Milliwatts::max);
        let (signal, disturbance) = (received(position), rules.noise + interference);
        // A signal that underflows to 0 must still have a value in dB.
        let (rate, sinr) = (rules.rates.choose(signal, disturbance), (signal / disturbance).max(f64::MIN_POSITIVE));
        Outcome { rate, sinr, good: rate.is_decoded(signal, sinr) }
    }

    /// Sets the tallies of a channel's flows and BSSs from its distribution.
    pub fn tally(&self, channel: &[usize], states: &States, probabilities: &[f64], tallies: &mut Tallies) {
        for &bss in channel {
            tallies.flows[self.network.flows.flows_of(bss)].fill(Tally::default());
            tallies.busy[bss] = 0.0;
        }
        let mut powers = Vec::new();
        for (index, &share) in probabilities.iter().enumerate() {
            let state = states.get(index);
            self.set_powers(state, &mut powers);
            for (position, &entry) in state.iter().enumerate() {
                let Outcome { rate, sinr, good } = self.outcome(state, &powers, position);
                let (tally, bss) = (&mut tallies.flows[entry.flow()], self.spec(entry).bss);
                let power_dbm = powers[position].dbm() + self.rules_of(entry).spread;
                tally.add_airtime(share, LinkQuality::new(rate, Db::from_ratio(sinr).0, power_dbm.0));
                if good {
                    tally.good_airtime_ns += share;
                    tally.bits += share * rate.bits_per_ns;
                }
                if state[..position].iter().all(|&earlier| self.spec(earlier).bss != bss) {
                    tallies.busy[bss] += share;
                }
            }
        }
    }
}

/// The contenders of a channel that ever start.
pub fn contenders<'a>(network: &'a Network, channel: &[usize]) -> Vec<&'a Contender> {
    let all = channel.iter().flat_map(|&bss| network.flows.contenders_in(bss));
    all.filter(|contender| network.flows.live_flows(contender).next().is_some()).collect()
}
