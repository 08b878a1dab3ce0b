//! Refusing a chain that is too large, early and in bounded memory.

use std::sync::Arc;

use crate::base::error::{Result, refuse};
use crate::base::limits;
use crate::base::monitor::Monitor;
use crate::control::Rules;
use crate::wifi::{Contender, Network};

/// What the chains of all channels may hold between them.
pub struct Budget {
    max_states: usize,
    spent_states: usize,
    /// What a user can do about a refusal.
    advice: &'static str,
    pub monitor: Monitor,
}

impl Budget {
    pub fn new(max_states: usize, advice: &'static str) -> Result<Budget> {
        if max_states > limits::STATES {
            refuse!("--max-states is {max_states}, over the limit of {}; lower it", limits::STATES);
        }
        Ok(Budget { max_states, spent_states: 0, advice, monitor: Monitor::default() })
    }

    /// Refuses if this many more states would not fit.
    pub fn check(&self, states: usize) -> Result<()> {
        if states > self.max_states - self.spent_states {
            refuse!("the chain has more states than the limit of {}; {}", self.max_states, self.advice);
        }
        self.monitor.check()
    }

    pub fn spend(&mut self, states: usize) -> Result<()> {
        self.check(states)?;
        self.spent_states += states;
        Ok(())
    }

    /// Refuses a large network before any table is built for it. Each subset of the TXOPs that can
    /// run at once without spatial reuse is a state, so it starts as many of those as it can.
    pub fn check_concurrency(&self, network: &Network, rules: &[Arc<Rules>], contenders: &[&Contender]) -> Result<()> {
        if contenders.len() <= self.max_states.max(1).ilog2() as usize {
            return Ok(());
        }
        let mut active = Vec::<&Contender>::new();
        for &contender in contenders {
            let access = |contender: &Contender| &rules[contender.flows.start].access;
            let loudest = |other: &Contender| {
                rules[other.flows.start].widths().last().map(|narrowest| narrowest.access.full_power)
            };
            let heard =
                |other: &&Contender| loudest(other).unwrap_or_default() * network.gain(other.node, contender.node);
            let at_most = access(contender).sense(active.iter().map(heard));
            let is_free = at_most < access(contender).busy_from && access(contender).reuse_level(at_most).is_none();
            // One TXOP for each BSS is enough to go by, and needs no look at who receives it.
            if is_free && active.last().is_none_or(|last| last.bss != contender.bss) {
                active.push(contender);
                self.check(1 << active.len())?;
            }
        }
        Ok(())
    }

    pub fn check_links(&self, links: usize) -> Result<()> {
        if links > limits::LINKS {
            refuse!(
                "the chain needs {links} links between senders and nodes, over the limit of {}, which --max-states does \
                 not raise; use fewer nodes on a channel, or `sim run` at the `protocol` fidelity",
                limits::LINKS
            );
        }
        Ok(())
    }
}
