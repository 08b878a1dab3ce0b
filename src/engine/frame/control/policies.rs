//! The policies that one contender follows besides its mechanism.

use crate::control::backoff;
use crate::control::policy::{Behaviour, Interests, Policy};
use crate::scenario::settings::Settings;

#[derive(Default)]
pub struct Policies {
    /// The rule of `mac.backoff`. It is told everything even under a user's policy, which may leave the counters to it.
    pub rule: Option<Box<Named>>,
    pub users: Option<Box<Named>>,
}

pub struct Named {
    pub name: String,
    pub policy: Box<dyn Policy>,
    pub interests: Interests,
}

impl Policies {
    pub fn new(settings: &Settings) -> Policies {
        let named = |name: &str, policy| Box::new(Named { name: name.into(), policy, interests: Interests::default() });
        Policies {
            rule: backoff::rule(settings).map(|rule| named(settings.mac.backoff.name(), rule)),
            users: settings.policy.as_ref().and_then(|attached| match &attached.behaviour {
                Behaviour::Policy(make) => Some(named(&attached.name, make())),
                Behaviour::Rule(_) => None,
            }),
        }
    }

    /// The rule, and then the user's policy.
    pub fn each(&mut self) -> impl Iterator<Item = &mut Box<Named>> {
        self.rule.iter_mut().chain(&mut self.users)
    }

    #[inline]
    pub fn any(&self, wants: impl Fn(Interests) -> bool) -> bool {
        self.rule.iter().chain(&self.users).any(|named| wants(named.interests))
    }
}
