//! The rules of `mac.backoff`, each a [`Policy`] like any user's.

mod deterministic;
mod eca;
mod iyt;

use crate::control::policy::{Behaviour, Policy};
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
