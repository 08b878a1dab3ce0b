//! What the TXOP engine knows before it starts.

use std::ops::Range;
use std::sync::Arc;

use crate::base::error::Result;
use crate::base::units::{NOTICE, Time};
use crate::control::Rules;
use crate::control::scheduler::Backlog;
use crate::engine::options::Fidelity;
use crate::scenario::timing::Timing;
use crate::scenario::traffic::Category;
use crate::wifi::phy::{Blocks, Channels};
use crate::wifi::{Contender, Neighbours, Network, Reach, StreamName};

/// Networks up to this size keep every link, so that they face the chain on equal terms.
const EXACT_UP_TO_BSS: usize = 64;

/// The three switches in which the four lower fidelities differ.
#[derive(Clone, Copy)]
pub struct Realism {
    /// A TXOP is one unit of work, not an exponential amount.
    pub fixed_durations: bool,
    /// Backoff counts slots, and an entry is noticed only after a delay.
    pub slotted: bool,
    /// Power and MCS are held, and the first RTS duration decides whether a TXOP fails.
    pub held_power: bool,
}

impl Realism {
    pub fn notice_delay(self) -> Time {
        if self.slotted { NOTICE } else { Time::ZERO }
    }
}

pub struct Plan {
    pub realism: Realism,
    pub timing: Timing,
    /// If not, every signal fills the one channel of all its neighbours.
    pub has_primary_channels: bool,
    /// The plan of each contender.
    pub edcafs: Vec<EdcafPlan>,
    /// The link of each flow.
    pub links: Vec<Link>,
    /// The name and the flows of each BSS.
    pub bss: Vec<(String, Range<usize>)>,
}

pub struct EdcafPlan {
    pub bss: usize,
    pub node: usize,
    pub category: Category,
    pub stream: StreamName,
    pub first_flow: usize,
    pub blocks: Blocks,
    /// All the channels that its node listens on.
    pub channels: Channels,
    /// The rules of its first flow. What concerns the sender alone is the same for all its flows.
    pub rules: Arc<Rules>,
    /// `None` if it never has data.
    pub backlog: Option<Backlog>,
    /// The contenders in reach, of which those of its own BSS stand at `own_bss`.
    pub neighbours: Vec<Neighbour>,
    pub own_bss: Range<usize>,
}

pub struct Neighbour {
    pub contender: usize,
    /// The place, among this neighbour's own neighbours, of the contender that lists it.
    pub back: usize,
    /// The gain between the two senders.
    pub gain: f64,
}

pub struct Link {
    pub rules: Arc<Rules>,
    pub receiver: usize,
    pub gain: f64,
    /// The gain between the receiver and each neighbour of the sender.
    pub receiver_gains: Box<[f64]>,
}

impl Plan {
    pub fn new(network: &Network, fidelity: Fidelity) -> Result<Plan> {
        crate::chain::expressible::check(network)?;
        let reach = if network.bss_count() <= EXACT_UP_TO_BSS { Reach::Exact } else { Reach::Audible };
        let (near, flows) = (Neighbours::find(network, reach)?, &network.flows);
        let (alphas, rules) = (crate::chain::alphas(network)?, Rules::of_each_flow(network));
        // A node that is itself sending hears itself with no loss.
        let gain = |from: usize, to: usize| if from == to { 1.0 } else { near.gain(network, from, to) };
        let others = neighbours(network, &near)?;
        let edcaf = |(id, own): (usize, &Contender)| {
            let neighbour = |&other: &usize| Neighbour {
                contender: other,
                back: others[other].partition_point(|&listed| listed < id),
                gain: gain(own.node, flows.contenders[other].node),
            };
            let (of_bss, sources) = (flows.contenders_of(own.bss), &flows.sources[own.sources.clone()]);
            let first_of_bss = others[id].partition_point(|&other| other < of_bss.start);
            EdcafPlan {
                bss: own.bss,
                node: own.node,
                category: own.category,
                stream: own.stream,
                first_flow: own.flows.start,
                blocks: *network.blocks(own.bss),
                channels: network.channels_of(own.node),
                rules: rules[own.flows.start].clone(),
                backlog: Backlog::new(sources.iter().flat_map(|source| runs_of_alpha(&alphas, source.flows.clone()))),
                neighbours: others[id].iter().map(neighbour).collect(),
                own_bss: first_of_bss..first_of_bss + of_bss.len() - 1,
            }
        };
        let links = flows.specs.iter().zip(&rules).map(|(spec, rules)| Link {
            rules: rules.clone(),
            receiver: spec.receiver,
            gain: gain(spec.receiver, spec.sender),
            receiver_gains: others[spec.contender]
                .iter()
                .map(|&other| gain(spec.receiver, flows.contenders[other].node))
                .collect(),
        });
        Ok(Plan {
            realism: Realism {
                fixed_durations: fidelity >= Fidelity::FixedDurations,
                slotted: fidelity >= Fidelity::Slotted,
                held_power: fidelity >= Fidelity::HeldPower,
            },
            timing: *network.timing(),
            has_primary_channels: network.has_primary_channels(),
            edcafs: flows.contenders.iter().enumerate().map(edcaf).collect(),
            links: links.collect(),
            bss: (0..network.bss_count()).map(|bss| (network.name(bss).into(), flows.flows_of(bss))).collect(),
        })
    }
}

/// Some flows, in runs that have the same `alpha`.
fn runs_of_alpha(alphas: &[f64], flows: Range<usize>) -> impl Iterator<Item = (f64, Range<usize>)> + Clone {
    alphas[flows.clone()].chunk_by(PartialEq::eq).scan(flows.start, |next, alike| {
        let first = std::mem::replace(next, *next + alike.len());
        Some((alike[0], first..*next))
    })
}

/// For each contender, the others in its own BSS and in those in reach, in rising order.
fn neighbours(network: &Network, near: &Neighbours) -> Result<Vec<Vec<usize>>> {
    let in_reach = |bss: usize| near.with_own(bss).flat_map(|other| network.flows.contenders_of(other));
    let pairs_of = |bss: usize| network.flows.flows_of(bss).len() * in_reach(bss).count();
    Neighbours::check_links((0..network.bss_count()).map(pairs_of).sum())?;
    let of_contender = |(id, own): (usize, &Contender)| in_reach(own.bss).filter(|&other| other != id).collect();
    Ok(network.flows.contenders.iter().enumerate().map(of_contender).collect())
}
