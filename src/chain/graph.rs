//! The states that one channel can reach from the empty one, and the transitions between them.

use super::medium::{Medium, Outcome, contenders};
use super::size::Budget;
use super::states::{Entry, States};
use crate::base::error::Result;
use crate::base::units::Milliwatts;
use crate::wifi::Contender;

/// A smaller `alpha` counts as this, so that no rate underflows to 0.
const LEAST_ALPHA: f64 = 1e-150;

/// One flow starting or ending a TXOP.
#[derive(Clone, Copy, Debug)]
pub struct Transition {
    to: u32,
    /// Twice the flow, and 1 more for a start. There may be many millions, so they are kept to 16 bytes.
    flow_and_start: u32,
    /// For a start, the rate at an `alpha` of 1, so that one graph serves any traffic.
    rate_per_ns: f64,
}

impl Transition {
    fn new(to: u32, flow: usize, starts: bool, rate_per_ns: f64) -> Transition {
        Transition { to, flow_and_start: 2 * flow as u32 + u32::from(starts), rate_per_ns }
    }

    pub fn to(&self) -> usize {
        self.to as usize
    }

    pub fn flow(&self) -> usize {
        self.flow_and_start as usize / 2
    }

    pub fn starts(&self) -> bool {
        self.flow_and_start % 2 == 1
    }

    /// The transition's rate, given the `alpha` of each flow.
    pub fn rate_per_ns(&self, alphas: &[f64]) -> f64 {
        if self.starts() { self.rate_per_ns * alphas[self.flow()].max(LEAST_ALPHA) } else { self.rate_per_ns }
    }
}

/// States are numbered breadth first, so each but the empty one has a transition from a lower number.
pub struct Graph {
    pub states: States,
    transitions: Vec<Transition>,
    /// Where the transitions out of each state begin, and then their end.
    bounds: Vec<usize>,
}

/// A list of entries and their powers.
#[derive(Default)]
struct Powered {
    entries: Vec<Entry>,
    powers: Vec<Milliwatts>,
}

impl Graph {
    pub fn explore(medium: &Medium, channel: &[usize], budget: &mut Budget) -> Result<Graph> {
        let contenders = contenders(medium.network, channel);
        let all = channel.iter().flat_map(|&bss| medium.network.flows.flows_of(bss));
        let ordered = all.into_iter().any(|flow| medium.rules[flow].access.depends_on_order());
        let mut graph = Graph { states: States::new(ordered), transitions: Vec::new(), bounds: vec![0] };
        let (mut state, mut next) = (Powered::default(), Powered::default());
        while graph.bounds.len() <= graph.states.count() {
            graph.states.get(graph.bounds.len() - 1).clone_into(&mut state.entries);
            medium.set_powers(&state.entries, &mut state.powers);
            graph.add_starts(medium, &contenders, &state, &mut next.entries);
            graph.add_departures(medium, &state, &mut next);
            graph.bounds.push(graph.transitions.len());
            budget.check(graph.states.count())?;
        }
        budget.spend(graph.states.count())?;
        Ok(graph)
    }

    pub fn transitions_from(&self, state: usize) -> &[Transition] {
        &self.transitions[self.bounds[state]..self.bounds[state + 1]]
    }

    /// Every transition, after the state that it leaves.
    pub fn transitions(&self) -> impl Iterator<Item = (usize, &Transition)> {
        (0..self.states.count()).flat_map(|from| self.transitions_from(from).iter().map(move |step| (from, step)))
    }

    fn add_starts(&mut self, medium: &Medium, contenders: &[&Contender], state: &Powered, next: &mut Vec<Entry>) {
        let is_in =
            |node: usize, &entry: &Entry| [medium.spec(entry).sender, medium.spec(entry).receiver].contains(&node);
        for contender in contenders.iter().filter(|own| !state.entries.iter().any(|entry| is_in(own.node, entry))) {
            let flows = medium.network.flows.live_flows(contender);
            let first = flows.clone().next().expect("a contender that starts has a flow");
            let (rules, under_way) = (&medium.rules[first], state.entries.iter().zip(&state.powers));
            let sensed = medium.sensed(first, under_way.clone());
            let from_own_bss =
                || medium.sensed(first, under_way.filter(|(entry, _)| medium.spec(**entry).bss == contender.bss));
            if !rules.access.may_start(sensed, from_own_bss) {
                continue;
            }
            let rate_per_ns = 1.0 / (rules.mean_backoff_ns * flows.clone().count() as f64);
            let reuse_level = rules.access.reuse_level(sensed);
            for flow in flows {
                let choices =
                    medium.rules[flow].choices_mhz(medium.free_mhz(flow, reuse_level, &state.entries, &state.powers));
                let share = 1.0 / choices.clone().count() as f64;
                for width_mhz in choices {
                    next.clone_from(&state.entries);
                    next.push(Entry::new(flow, width_mhz, reuse_level));
                    let to = self.states.intern(next);
                    self.transitions.push(Transition::new(to, flow, true, rate_per_ns * share));
                }
            }
        }
    }

    fn add_departures(&mut self, medium: &Medium, state: &Powered, next: &mut Powered) {
        for (position, entry) in
            state.entries.iter().enumerate().filter(|&(_, &entry)| medium.ends_below(entry).is_none())
        {
            let Outcome { rate, good, .. } = medium.outcome(&state.entries, &state.powers, position);
            let rate_per_ns = 1.0 / if good { rate.success } else { rate.failure }.ns();
            next.keep_after_departure(medium, state, position);
            let to = self.states.intern(&mut next.entries);
            self.transitions.push(Transition::new(to, entry.flow(), false, rate_per_ns));
        }
    }
}

impl Powered {
    /// Becomes `state` without one entry, and without the SR entries that share its departure.
    /// Powers are set only as far as an SR entry needs them.
    fn keep_after_departure(&mut self, medium: &Medium, state: &Powered, leaver: usize) {
        state.entries[..leaver].clone_into(&mut self.entries);
        state.powers[..leaver].clone_into(&mut self.powers);
        for &entry in &state.entries[leaver + 1..] {
            if let Some(least) = medium.ends_below(entry) {
                for unset in self.powers.len()..self.entries.len() {
                    self.powers.push(medium.power(self.entries[unset], &self.entries[..unset], &self.powers));
                }
                if medium.sensed(entry.flow(), self.entries.iter().zip(&self.powers)) < least {
                    continue;
                }
            }
            self.entries.push(entry);
        }
    }
}
