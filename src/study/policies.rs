//! What a program adds to a study: policies, and a monitor.

use std::sync::Arc;

use super::definition::Study;
use super::keys;
use crate::base::error::{Error, Result, refuse};
use crate::base::monitor::Monitor;
use crate::control::policy::{Attached, Policy, Rule};
use crate::scenario::input::with_defaults;

impl Study {
    /// A copy in which some nodes follow a policy at every point, as by
    /// [`Scenario::with_policy`](crate::Scenario::with_policy). Its folder keeps the policy's name and not its code, so
    /// give a changed policy another name or another folder.
    pub fn with_policy<P: Policy + 'static>(
        &self,
        name: &str,
        nodes: &[&str],
        make: impl Fn() -> P + Send + Sync + 'static,
    ) -> std::result::Result<Study, Error> {
        self.with_attached(Attached::policy(name, nodes, make))
    }

    /// A copy in which some nodes follow a rule at every point, as by
    /// [`Scenario::with_rule`](crate::Scenario::with_rule).
    pub fn with_rule(
        &self,
        name: &str,
        nodes: &[&str],
        rule: impl Rule + 'static,
    ) -> std::result::Result<Study, Error> {
        self.with_attached(Attached::rule(name, nodes, rule))
    }

    /// A copy that tells this monitor how many of its drops are done, and that it can cancel.
    pub fn with_monitor(&self, monitor: &Monitor) -> Study {
        let mut study = self.clone();
        study.run.monitor = monitor.clone();
        study
    }

    fn with_attached(&self, attached: Attached) -> Result<Study> {
        let mut study = self.clone();
        study.sweep.base.policies.push(Arc::new(attached));
        (0..study.sweep.point_count()).try_for_each(|point| study.sweep.scenario(point).map(drop))?;
        study.resolved["policies"] = study.sweep.base.policies.iter().map(ToString::to_string).collect();
        study.resolved = with_defaults(keys::KEYS, &study.resolved);
        Ok(study)
    }

    /// A folder's study names its policies, but only the program that began it has them.
    pub(super) fn check_policies_are_attached(&self) -> Result<()> {
        let named = &self.resolved["policies"];
        if named.as_array().is_some_and(|named| named.len() != self.sweep.base.policies.len()) {
            refuse!(
                "{}: this study has the policies {named}, which no file holds; run it from the program that began it",
                self.name
            );
        }
        Ok(())
    }
}
