//! The policies that one contender follows.

use super::plan::EdcafPlan;
use crate::access::{BuiltIn, backoff};
use crate::policy::{Behaviour, Interests, Policy};

pub struct Policies {
    pub mechanism: BuiltIn,
    /// That of `mac.backoff`. It is told everything even under a user's policy, which may leave the counters to it.
    pub rule: Option<Box<OwnPolicy>>,
    pub users: Option<Box<OwnPolicy>>,
}

pub struct OwnPolicy {
    pub name: String,
    pub policy: Box<dyn Policy>,
    pub interests: Interests,
}

impl Policies {
    pub fn new(plan: &EdcafPlan, is_protocol: bool) -> Policies {
        let settings = &plan.profile.settings;
        let named =
            |name: &str, policy| Box::new(OwnPolicy { name: name.into(), policy, interests: Interests::default() });
        Policies {
            mechanism: BuiltIn::new(&plan.access, settings, is_protocol),
            rule: backoff::rule(settings).map(|rule| named(settings.mac.backoff.name(), rule)),
            users: settings.policy.as_ref().and_then(|attached| match &attached.behaviour {
                Behaviour::Policy(make) => Some(named(&attached.name, make())),
                Behaviour::Rule(_) => None,
            }),
        }
    }

    /// The rule first.
    pub fn with_state(&mut self) -> impl Iterator<Item = &mut Box<OwnPolicy>> {
        self.rule.iter_mut().chain(&mut self.users)
    }
}
