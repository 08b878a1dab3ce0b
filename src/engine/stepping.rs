//! A simulation that its user advances, reads and changes.

use std::sync::Arc;

use super::changes::{Change, Changes, sends};
use super::frame::{self, Tunable};
use super::options::Fidelity;
use super::replicator::replication_seed;
use crate::analysis::diagnosis;
use crate::analysis::stats::Tally;
use crate::base::error::{Error, refuse};
use crate::base::limits;
use crate::base::random::Seed;
use crate::base::units::Time;
use crate::base::warning::Warning;
use crate::control::policy::Behaviour;
use crate::scenario::Scenario;
use crate::scenario::input::did_you_mean;
use crate::wifi::{Network, Reach};

/// Nodes times simulated seconds, which take some milliseconds to compute.
const NODE_SECONDS_BETWEEN_QUESTIONS: f64 = 10.0;

/// One replication at the `protocol` fidelity, with no warm-up and no end. The size of the steps changes no result.
///
/// ```
/// use conpa_sim::{Change, Scenario, Simulation};
///
/// let mut live = Simulation::new(&Scenario::parse(r#"{"clique": {"bss": 2}}"#)?, 1)?;
/// assert_eq!(live.nodes(), ["A", "A.1", "B", "B.1"]);
/// let mut change = Change::default();
/// change.cw_min = Some(256);
/// live.set("A", &change)?;
/// let step = live.step(1.0)?;
/// assert!(step[2].attempts > 5 * step[0].attempts);
/// # Ok::<(), conpa_sim::Error>(())
/// ```
pub struct Simulation {
    network: Network,
    engine: frame::Engine,
    names: Vec<String>,
    warnings: Vec<Warning>,
    /// The counters of each node at the end of the last step.
    totals: Vec<Counters>,
    seed: Seed,
    changes: Changes,
    /// Whether the network has changes that the engine lacks. They wait for the next step, so that one plan serves all.
    needs_plan: bool,
    /// Whether a change can still start the engine afresh. That would start a user's policy twice.
    may_restart: bool,
    /// The time is kept unrounded, so that steps that are no whole number of nanoseconds do not drift.
    time_s: f64,
}

/// What a node has sent in a step. An exchange counts in the step in which it ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counters {
    /// The payload that its receivers have acknowledged.
    pub delivered_bits: u64,
    /// The TXOPs that it has started.
    pub attempts: u64,
    /// The attempts whose first frame got no answer.
    pub failures: u64,
    /// The time of its TXOPs, with the AIFS after each.
    pub airtime_ns: u64,
    /// The packets in its queues at the end of the step.
    pub queued_packets: u64,
}

impl Simulation {
    /// Starts a simulation. It has the stations and the random streams of the first replication of a
    /// [`run`](crate::run) with this seed.
    pub fn new(scenario: &Scenario, seed: u64) -> Result<Simulation, Error> {
        let network = Network::new(scenario.deploy(seed, 0));
        let plan = frame::Plan::new(&network, Fidelity::Protocol, Reach::Audible, Tunable::Yes);
        let plan = plan.map_err(|error| error.during(scenario.origin()))?;
        let mut attached = (0..network.node_count()).filter_map(|node| network.node_settings(node).policy.as_ref());
        let may_restart = !attached.any(|attached| matches!(attached.behaviour, Behaviour::Policy(_)));
        let seed = replication_seed(seed, 0);
        Ok(Simulation {
            engine: frame::Engine::new(Arc::new(plan), seed, false),
            names: (0..network.node_count()).map(|node| network.node_name(node)).collect(),
            warnings: diagnosis::of_input(scenario, &network.deployment, &[Fidelity::Protocol.name()]),
            totals: vec![Counters::default(); network.node_count()],
            seed,
            changes: Changes::none(&network),
            needs_plan: false,
            may_restart,
            time_s: 0.0,
            network,
        })
    }

    /// The name of each node: BSS by BSS, each AP before its stations.
    pub fn nodes(&self) -> &[String] {
        &self.names
    }

    /// The names of the nodes that have any flow to send.
    pub fn senders(&self) -> Vec<&str> {
        let of_nodes = self.network.flows.contenders.iter().map(|contender| contender.node);
        let in_order = std::collections::BTreeSet::from_iter(of_nodes);
        in_order.into_iter().map(|node| self.names[node].as_str()).collect()
    }

    /// What there is to say of the scenario before it runs.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The simulated time so far.
    pub fn time_s(&self) -> f64 {
        self.engine.now().seconds()
    }

    /// Goes on for some seconds, and returns what each of the [`nodes`](Self::nodes) has done in them.
    pub fn step(&mut self, seconds: f64) -> Result<Vec<Counters>, Error> {
        self.step_while(seconds, || true)
    }

    /// Like [`step`](Self::step), but a long step asks `goes_on` every so often, and ends with [`Error::Cancelled`] if
    /// it says no. What the nodes have done until then counts in the next step.
    pub fn step_while(&mut self, seconds: f64, mut goes_on: impl FnMut() -> bool) -> Result<Vec<Counters>, Error> {
        let most_s = limits::DURATION_S;
        if !(0.0..=most_s - self.time_s).contains(&seconds) {
            refuse!("a step of {seconds:?} s: it must be 0 or more, and end within the limit of {most_s} s in all");
        }
        if self.needs_plan {
            self.plan_again().map_err(|error| error.during("after the changes of `set`"))?;
        }
        self.may_restart &= seconds == 0.0;
        let (end_s, piece_s) = (self.time_s + seconds, NODE_SECONDS_BETWEEN_QUESTIONS / self.names.len() as f64);
        while self.time_s + piece_s < end_s {
            self.time_s += piece_s;
            self.engine.advance_to(Time::from_seconds(self.time_s))?;
            if !goes_on() {
                return Err(Error::Cancelled);
            }
        }
        self.time_s = end_s;
        self.engine.advance_to(Time::from_seconds(self.time_s))?;
        let mut totals = vec![Counters::default(); self.names.len()];
        self.engine.visit_contenders(|node, tally: Tally, queued_packets| {
            let (own, attempts) = (&mut totals[node], tally.judged_attempts());
            own.delivered_bits += tally.bits.round() as u64;
            own.attempts += attempts.all;
            own.failures += attempts.failed;
            own.airtime_ns += tally.airtime_ns as u64;
            own.queued_packets += queued_packets as u64;
        });
        let since = |(now, before): (&Counters, &Counters)| Counters {
            delivered_bits: now.delivered_bits - before.delivered_bits,
            attempts: now.attempts - before.attempts,
            failures: now.failures - before.failures,
            airtime_ns: now.airtime_ns - before.airtime_ns,
            queued_packets: now.queued_packets,
        };
        let step = totals.iter().zip(&self.totals).map(since).collect();
        self.totals = totals;
        Ok(step)
    }

    /// Changes one node, as if the scenario had these keys for it. An exchange under way goes on as it began.
    ///
    /// A station that sends nothing follows its AP, in each setting that the scenario gives both alike.
    pub fn set(&mut self, node: &str, change: &Change) -> Result<(), Error> {
        let Some(number) = self.names.iter().position(|name| name == node) else {
            refuse!(
                "there is no node `{node}`{} Stations are A.1, A.2, …",
                did_you_mean(node, self.names.iter().map(String::as_str))
            );
        };
        if !change.tunes_radio() && !sends(&self.network, number) {
            refuse!(
                "{node} has no flow to send, so nothing would change; name a node that sends, or give it `traffic`"
            );
        }
        let checked = change.check(self.network.node_settings(number));
        checked.map_err(|problem| Error::Input(format!("{node}: {}", problem.message)))?;
        self.needs_plan |= self.changes.add(&mut self.network, number, change) || self.may_restart;
        if change.cw_min.or(change.cw_max).is_some() {
            self.engine.set_windows(number, self.changes.windows(&self.network, number));
        }
        Ok(())
    }

    /// Derives everything from the changed settings, in the same way as from a scenario's.
    fn plan_again(&mut self) -> Result<(), Error> {
        if self.may_restart {
            let plan = frame::Plan::new(&self.network, Fidelity::Protocol, Reach::Audible, Tunable::Yes)?;
            let mut engine = frame::Engine::unbegun(Arc::new(plan), self.seed, false);
            self.changes.nodes().for_each(|node| engine.set_windows(node, self.changes.windows(&self.network, node)));
            self.engine = engine.begin();
        } else {
            self.engine.revise(self.engine.plan().revised(&self.network)?);
        }
        self.needs_plan = false;
        Ok(())
    }
}
