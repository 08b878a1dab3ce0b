//! The rules of `mac.backoff`, each a [`Policy`] like any user's.

mod deterministic;
mod eca;
mod iyt;

use super::polite;
use crate::error::{Result, refuse};
use crate::policy::{Behaviour, Policy};
use crate::radio::Network;
use crate::scenario::settings::{Backoff, Settings};

/// The rule that draws a node's counters. `None` is binary exponential backoff, which needs no state of its own.
pub fn rule(settings: &Settings) -> Option<Box<dyn Policy>> {
    let base_slots = settings.mac.base_slots;
    Some(match settings.mac.backoff {
        Backoff::Exponential => return None,
        Backoff::Deterministic => Box::new(deterministic::Deterministic::new(base_slots)),
        Backoff::Eca => Box::new(eca::Eca::new(base_slots)),
        Backoff::Iyt => Box::new(iyt::ItsYourTurn::default()),
    })
}

/// Names the policy or the rule that gives a node's backoff a memory, if there is one.
pub fn with_memory(settings: &Settings) -> Option<String> {
    match (settings.policy.as_deref(), settings.mac.backoff) {
        (Some(attached), _) if matches!(attached.behaviour, Behaviour::Policy(_)) => {
            Some(format!("the policy {}", attached.name))
        }
        (_, Backoff::Exponential) => None,
        (_, backoff) => Some(format!("mac.backoff `{}`", backoff.name())),
    }
}

/// Refuses a backoff or a mechanism that has a memory. The chain and the four lower fidelities know a backoff only by
/// its mean, and a mechanism as a pure rule.
pub fn refuse_memory(network: &Network) -> Result<()> {
    for contender in &network.flows.contenders {
        let settings = network.node_settings(contender.node);
        let mechanism = || polite::is_followed(settings).then(|| format!("the mechanism `{}`", settings.mechanism));
        if let Some(cause) = with_memory(settings).or_else(mechanism) {
            refuse!(
                "{} follows {cause}, whose memory neither the chain nor a fidelity below `frames` can express; \
                 run it at `frames` or `protocol`",
                network.node_name(contender.node)
            );
        }
    }
    Ok(())
}
