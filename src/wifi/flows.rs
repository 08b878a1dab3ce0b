//! The flows of a network, and the contenders that send them.
//!
//! A flow is one station's traffic in one direction and one category. A contender is one category of one node,
//! with its one backoff. A source is one table of traffic at one contender: the stations that share their BSS's
//! downlink share one source, unless that is a stream, call, game or trace, and every other flow has its own.

use std::ops::Range;

use crate::base::random::Seed;
use crate::base::units::Time;
use crate::scenario::traffic::{Category, Demand, Direction, Traffic};
use crate::scenario::{Bss, Deployment};

/// Each list goes BSS by BSS. Within a BSS, stations go by their positions and not by their order in the file, and so
/// do the names of their random streams. That keeps the order in the file from changing any result.
#[derive(Default)]
pub struct Flows {
    pub specs: Vec<FlowSpec>,
    pub sources: Vec<SourceSpec>,
    pub contenders: Vec<Contender>,
    /// Where the contenders, and the flows, of each BSS end.
    ends: Vec<[usize; 2]>,
}

pub struct FlowSpec {
    pub bss: usize,
    /// The station's number within its BSS, from 1 and in the file's order.
    pub station: usize,
    pub direction: Direction,
    pub category: Category,
    pub sender: usize,
    pub receiver: usize,
    pub payload_bits: u32,
    pub source: usize,
    pub contender: usize,
}

pub struct SourceSpec {
    /// The demand of all its flows together.
    pub demand: Demand,
    pub flows: Range<usize>,
    /// From when until when it has anything to send, counted from the start of the warm-up.
    pub active: Range<Time>,
    pub stream: StreamName,
}

impl SourceSpec {
    /// Whether it starts late, or stops.
    pub fn is_timed(&self) -> bool {
        self.active != (Time::ZERO..Time::NEVER)
    }
}

pub struct Contender {
    pub bss: usize,
    pub node: usize,
    pub category: Category,
    pub sources: Range<usize>,
    pub flows: Range<usize>,
    pub stream: StreamName,
}

/// Tells the random streams of one BSS apart. An AP's best effort has the BSS's own.
#[derive(Clone, Copy)]
pub struct StreamName(u64);

impl StreamName {
    /// A rank is a station's place by position, from 1. It is 0 for the AP, or for no one station.
    fn new(sender_rank: usize, category: Category, receiver_rank: usize) -> StreamName {
        StreamName((receiver_rank as u64) << 32 | (sender_rank as u64) << 8 | (category as u64 ^ Category::Be as u64))
    }

    pub fn within(self, of_bss: Seed) -> Seed {
        // A seed takes a name byte by byte, so numbers from 256 up cannot be mistaken for a longer name.
        if self.0 == 0 { of_bss } else { of_bss.numbered(256 + self.0) }
    }
}

/// A BSS whose flows are being listed.
struct NumberedBss<'a> {
    index: usize,
    bss: &'a Bss,
    ap: usize,
}

impl Flows {
    /// `aps` are the numbers of the APs among all nodes.
    pub fn new(deployment: &Deployment, aps: &[usize]) -> Flows {
        let mut flows = Flows::default();
        for (index, bss) in deployment.bss.iter().enumerate() {
            let (at, ranked) =
                (NumberedBss { index, bss, ap: aps[index] }, ranked_stations(deployment, bss, aps[index]));
            let sharing =
                Vec::from_iter(ranked.iter().copied().filter(|&station| bss.stations[station - 1].traffic().is_none()));
            let with_own =
                |(station, rank): (usize, usize)| Some((station, rank, bss.stations[station - 1].traffic()?));
            let with_own = Vec::from_iter(ranked.iter().copied().zip(1..).filter_map(with_own));
            let shared = if sharing.is_empty() { &[][..] } else { &bss.settings().traffic };
            for category in Category::ALL {
                match find(shared, Direction::Downlink, category) {
                    Some(traffic) if traffic.demand.is_application() => {
                        let (demand, all) = (traffic.demand.split(sharing.len()), ranked.iter().copied().zip(1..));
                        for (station, rank) in all.filter(|&(station, _)| bss.stations[station - 1].traffic().is_none())
                        {
                            flows.add_source(&at, traffic, demand, 0, &[station], [0, rank]);
                        }
                    }
                    Some(traffic) => flows.add_source(&at, traffic, traffic.demand, 0, &sharing, [0, 0]),
                    None => {}
                }
                for &(station, rank, own) in &with_own {
                    if let Some(traffic) = find(own, Direction::Downlink, category) {
                        flows.add_source(&at, traffic, traffic.demand, 0, &[station], [0, rank]);
                    }
                }
            }
            for (station, rank) in ranked.into_iter().zip(1..) {
                let (tables, stations) =
                    bss.stations[station - 1].traffic().map_or((shared, sharing.len()), |own| (own, 1));
                for traffic in
                    Category::ALL.into_iter().filter_map(|category| find(tables, Direction::Uplink, category))
                {
                    flows.add_source(&at, traffic, traffic.demand.split(stations), station, &[station], [rank, 0]);
                }
            }
            flows.ends.push([flows.contenders.len(), flows.specs.len()]);
        }
        flows
    }

    /// Adds a source with a flow for each of `stations`. `sender` is 0 for the AP. The sources of one contender must be
    /// added one after the other.
    fn add_source(
        &mut self,
        at: &NumberedBss,
        traffic: &Traffic,
        demand: Demand,
        sender: usize,
        stations: &[usize],
        ranks: [usize; 2],
    ) {
        let (node, category, first_flow, source) =
            (at.ap + sender, traffic.category(), self.specs.len(), self.sources.len());
        if self.contenders.last().is_none_or(|last| (last.node, last.category) != (node, category)) {
            let (sources, flows, stream) =
                (source..source, first_flow..first_flow, StreamName::new(ranks[0], category, 0));
            self.contenders.push(Contender { bss: at.index, node, category, sources, flows, stream });
        }
        let (contender, of_mac) = (self.contenders.len() - 1, at.bss.node_profile(sender).settings.mac.payload_bits);
        self.specs.extend(stations.iter().map(|&station| FlowSpec {
            bss: at.index,
            station,
            direction: if sender == 0 { Direction::Downlink } else { Direction::Uplink },
            category,
            sender: node,
            receiver: at.ap + station - sender,
            payload_bits: traffic.payload_bytes.map_or(of_mac, |bytes| 8 * bytes),
            source,
            contender,
        }));
        let stream = StreamName::new(ranks[0], category, ranks[1]);
        self.sources.push(SourceSpec { demand, flows: first_flow..self.specs.len(), active: traffic.active(), stream });
        (self.contenders[contender].sources.end, self.contenders[contender].flows.end) = (source + 1, self.specs.len());
    }

    pub fn contenders_of(&self, bss: usize) -> Range<usize> {
        self.range_of(bss, 0)
    }

    /// The contenders themselves, where [`contenders_of`](Self::contenders_of) gives their numbers.
    pub fn contenders_in(&self, bss: usize) -> &[Contender] {
        &self.contenders[self.contenders_of(bss)]
    }

    pub fn flows_of(&self, bss: usize) -> Range<usize> {
        self.range_of(bss, 1)
    }

    fn range_of(&self, bss: usize, list: usize) -> Range<usize> {
        bss.checked_sub(1).map_or(0, |before| self.ends[before][list])..self.ends[bss][list]
    }

    pub fn demand(&self, flow: usize) -> &Demand {
        &self.sources[self.specs[flow].source].demand
    }

    /// The flows of a contender that ever have data.
    pub fn live_flows(&self, contender: &Contender) -> impl Iterator<Item = usize> + Clone {
        contender.flows.clone().filter(|&flow| self.demand(flow).wanted_alpha() > 0.0)
    }

    /// The flows in the order of the outputs: by BSS, station, direction and category.
    pub fn listed(&self) -> Vec<usize> {
        let mut listed = Vec::from_iter(0..self.specs.len());
        listed.sort_by_key(|&flow| self.specs[flow].identity());
        listed
    }
}

impl FlowSpec {
    /// What tells this flow from all others, in any scenario with these BSSs.
    pub fn identity(&self) -> (usize, usize, Direction, Category) {
        (self.bss, self.station, self.direction, self.category)
    }
}

fn find(tables: &[Traffic], direction: Direction, category: Category) -> Option<&Traffic> {
    tables.iter().find(|traffic| traffic.goes(direction) && traffic.category() == category)
}

/// A BSS's stations, from 1, by their positions, then by their listed loss to the AP, and then by their settings.
pub(super) fn ranked_stations(deployment: &Deployment, bss: &Bss, ap: usize) -> Vec<usize> {
    let mut stations = Vec::from_iter(1..=bss.stations.len());
    stations.sort_by_cached_key(|&station| {
        let (own, loss) = (&bss.stations[station - 1], deployment.shared.links.get(&(ap, ap + station)));
        // Micrometres and millionths of a dB are whole numbers, which have an order.
        let whole = |value: f64| (value * 1e6) as i64;
        (own.at.map(whole), loss.map(|loss| whole(loss.0)), own.profile.as_ref().map(|own| own.departures.to_string()))
    });
    stations
}

/// A contender starts at most once per mean backoff, so the mean `alpha` of its flows is at most 1. What some
/// flows leave of that goes to those that want more. This gives the most that one flow may have, from each source's
/// wanted `alpha` and its number of flows. Flows that want nothing do not count.
pub fn fair_level(sources: impl Iterator<Item = (f64, usize)> + Clone) -> f64 {
    let mut level = 1.0;
    loop {
        let (mut room, mut takers) = (0.0, 0.0);
        for (wanted, flows) in sources.clone().filter(|&(wanted, _)| wanted > 0.0) {
            room += flows as f64 * if wanted < level { 1.0 - wanted } else { 1.0 };
            takers += if wanted < level { 0.0 } else { flows as f64 };
        }
        if takers == 0.0 || room / takers <= level {
            return level;
        }
        level = room / takers;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_light_flows_leave_goes_to_those_that_want_more() {
        let level = |sources: &[(f64, usize)]| fair_level(sources.iter().copied());
        assert_eq!(level(&[(f64::INFINITY, 3)]), 1.0);
        assert_eq!(level(&[(f64::INFINITY, 1), (0.0, 5)]), 1.0);
        assert_eq!(level(&[(f64::INFINITY, 1), (0.25, 2)]), 2.5);
        assert_eq!(level(&[(f64::INFINITY, 1), (1.25, 1), (0.25, 2)]), 2.25);
        assert!(level(&[(1.25, 1), (0.25, 1)]) >= 1.25);
    }
}
