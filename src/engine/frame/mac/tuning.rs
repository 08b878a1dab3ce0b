//! Changing a node's windows, power and thresholds while the engine runs.

use std::sync::Arc;

use super::exchange::Stage;
use super::plan::GroupPlan;
use super::state::Mac;
use crate::access::BuiltIn;
use crate::policy::Power;
use crate::units::Milliwatts;

/// A node, and its receivers that never contend, as an AP announces its thresholds to its stations.
fn with_followers(plan: &GroupPlan, node: usize) -> impl Iterator<Item = usize> {
    let links = plan.edcafs[plan.contenders_of(node)].iter().flat_map(|own| &plan.links[own.flows.clone()]);
    links.map(|link| link.receiver()).filter(|&receiver| plan.contenders_of(receiver).is_empty()).chain([node])
}

impl Mac {
    /// Moves the CCA and OBSS/PD thresholds of a node and its followers, at the request of a policy.
    pub(super) fn set_thresholds(&mut self, plan: &GroupPlan, node: usize, thresholds: [Power; 2]) {
        let thresholds = thresholds.map(|power| power.0.as_threshold());
        with_followers(plan, node).for_each(|node| self.move_thresholds(plan, node, thresholds));
    }

    fn move_thresholds(&mut self, plan: &GroupPlan, node: usize, [cca, obss_pd]: [Milliwatts; 2]) {
        self.moved_thresholds[node] = Some([cca, obss_pd]);
        self.medium.set_thresholds(&plan.medium, node, cca, obss_pd);
        self.edcafs[plan.contenders_of(node)].iter_mut().for_each(|edcaf| edcaf.ignorable = cca..obss_pd);
    }

    /// Goes on under a revised plan. The exchanges under way keep their powers, and policies all that they have learnt.
    pub fn revise(&mut self, earlier: &GroupPlan, plan: &GroupPlan) {
        let on_air = (0..self.edcafs.len()).filter(|&id| self.edcafs[id].exchange.stage == Stage::DuringFrame);
        self.medium.revise(&earlier.medium, &plan.medium, on_air);
        for (id, (before, own)) in earlier.edcafs.iter().zip(&plan.edcafs).enumerate() {
            let exchange = &mut self.edcafs[id].exchange;
            exchange.shares = [0, 1].map(|end| exchange.powers[end] / plan.links[exchange.link].full_powers[end]);
            if !Arc::ptr_eq(&before.profile, &own.profile) {
                self.take_settings(plan, id, before.access.own_busy_from != own.access.own_busy_from);
            }
        }
        for node in 0..self.moved_thresholds.len() {
            if let Some(thresholds) = self.moved_thresholds[node] {
                self.move_thresholds(plan, node, thresholds);
            }
        }
    }

    fn take_settings(&mut self, plan: &GroupPlan, id: usize, has_new_cca: bool) {
        let (own, edcaf) = (&plan.edcafs[id], &mut self.edcafs[id]);
        edcaf.full_power = Power(own.profile.settings.radio.tx_power_dbm.milliwatts());
        edcaf.ignorable = own.access.own_busy_from..own.access.busy_from;
        let mechanism = BuiltIn::new(&own.access, &own.profile.settings, plan.is_protocol);
        let earlier = std::mem::replace(&mut self.policies[id].mechanism, mechanism);
        self.policies[id].mechanism.take_over(&earlier, self.now);
        // The thresholds that `polite` has moved rest on its settings. Those of a user's policy overrule the settings.
        if matches!(earlier, BuiltIn::Polite(_)) && self.moved_thresholds[own.node].is_some() {
            match &self.policies[id].mechanism {
                BuiltIn::Polite(polite) if has_new_cca => self.set_thresholds(plan, own.node, polite.thresholds()),
                BuiltIn::Polite(_) => {}
                _ => with_followers(plan, own.node).for_each(|node| self.moved_thresholds[node] = None),
            }
        }
    }

    /// Gives each of a node's contenders a first and a widest window. The counters that are running stay as they are.
    pub fn set_windows(&mut self, plan: &GroupPlan, node: usize, windows: impl Iterator<Item = [u32; 2]>) {
        for (edcaf, window) in self.edcafs[plan.contenders_of(node)].iter_mut().zip(windows) {
            [edcaf.cw_min, edcaf.cw_max] = window;
        }
    }
}
