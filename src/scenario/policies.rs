//! Giving the nodes of a scenario a mechanism of the user's own.

use std::collections::HashMap;
use std::sync::Arc;

use serde_json::json;

use super::settings::Settings;
use super::{Bss, Profile, Scenario};
use crate::base::error::Error;
use crate::control::policy::{Attached, Behaviour, Policy, Power, Rule};
use crate::scenario::input::{Kind, Problem, did_you_mean};

impl Scenario {
    /// A copy in which some nodes follow a [`Policy`]. `make` is called for each of their backoffs in each replication.
    ///
    /// `nodes` are the names of BSSs, each with all its nodes, or of stations, such as `A.1`. None stand for all. The
    /// more specific name holds, and else the later call. Results and errors call the policy by `name`.
    pub fn with_policy<P: Policy + 'static>(
        &self,
        name: &str,
        nodes: &[&str],
        make: impl Fn() -> P + Send + Sync + 'static,
    ) -> Result<Scenario, Error> {
        self.with_attached(Attached::policy(name, nodes, make))
    }

    /// A copy in which some nodes follow a [`Rule`]. The other arguments are as for [`with_policy`](Self::with_policy).
    pub fn with_rule(&self, name: &str, nodes: &[&str], rule: impl Rule + 'static) -> Result<Scenario, Error> {
        self.with_attached(Attached::rule(name, nodes, rule))
    }

    fn with_attached(&self, attached: Attached) -> Result<Scenario, Error> {
        let mut draft = self.draft.clone();
        draft.policies.push(Arc::new(attached));
        draft.check()
    }
}

/// Puts each node's policy into its settings.
pub(super) fn attach(all: &[Arc<Attached>], bss: &mut [Bss]) -> Result<(), Problem> {
    if all.is_empty() {
        return Ok(());
    }
    check(all, bss)?;
    let named: HashMap<&str, &Arc<Attached>> =
        all.iter().flat_map(|one| one.nodes.iter().map(move |name| (name.as_str(), one))).collect();
    let general = all.iter().rfind(|one| one.nodes.is_empty());
    // Nodes that shared a profile go on sharing one.
    let mut known = HashMap::new();
    let mut with = |profile: &Arc<Profile>, policy: &Arc<Attached>, departures| {
        let entry = known.entry((Arc::as_ptr(profile), Arc::as_ptr(policy), departures));
        let (_, attached) = entry.or_insert_with(|| {
            let settings = Settings { policy: Some(policy.clone()), ..profile.settings.clone() };
            let departures = if departures { profile.departures.clone() } else { json!({}) };
            // The old profile is kept, so that no other can take its address.
            (
                profile.clone(),
                Arc::new(Profile { settings, departures, has_default_cw_max: profile.has_default_cw_max }),
            )
        });
        attached.clone()
    };
    for bss in bss {
        let of_bss = named.get(bss.name.as_str()).copied().or(general);
        for index in 0..bss.stations.len() {
            let own = named.get(bss.node_name(index + 1).as_str()).copied();
            let station = &mut bss.stations[index];
            match (&station.profile, own) {
                (Some(profile), _) => {
                    station.profile = Some(own.or(of_bss).map_or(profile.clone(), |one| with(profile, one, true)))
                }
                (None, Some(policy)) => station.profile = Some(with(&bss.station_profile, policy, false)),
                (None, None) => {}
            }
        }
        if let Some(policy) = of_bss {
            bss.ap_profile = with(&bss.ap_profile, policy, true);
            bss.station_profile = with(&bss.station_profile, policy, true);
        }
    }
    Ok(())
}

fn check(all: &[Arc<Attached>], bss: &[Bss]) -> Result<(), Problem> {
    let names: indexmap::IndexSet<String> = bss.iter().flat_map(Bss::node_names).collect();
    for Attached { name, nodes, behaviour } in all.iter().map(Arc::as_ref) {
        Kind::Name
            .check(&json!(name))
            .map_err(|problem| Problem::new(format!("a policy's name: {}", problem.message)))?;
        if let Some(unknown) = nodes.iter().find(|node| !names.contains(*node)) {
            let guess = did_you_mean(unknown, names.iter().map(String::as_str));
            return Err(Problem::new(format!(
                "policy {name}: there is no BSS or station `{unknown}`{guess} Stations are A.1, A.2, …"
            )));
        }
        if let Behaviour::Rule(rule) = behaviour {
            check_rule(rule.as_ref()).map_err(|cause| Problem::new(format!("policy {name}: {cause}")))?;
        }
    }
    Ok(())
}

/// A rule has no state, so an impossible answer can be looked for before anything runs.
fn check_rule(rule: &dyn Rule) -> Result<(), String> {
    if !rule.defers_from().is_threshold() {
        return Err(format!("it defers from {} dBm; a threshold is -150 dBm or more", rule.defers_from().dbm()));
    }
    let mut levels = (-150..=50).map(|dbm| Power::from_dbm(dbm.into())).chain([Power::ZERO]);
    match levels.find(|&level| rule.power(level).mw().is_nan()) {
        Some(level) => {
            Err(format!("its power amid {:.0} dBm is not a number; give one for every interference", level.dbm()))
        }
        None => Ok(()),
    }
}
