//! Which climb is the largest, and which others could still be larger.

use super::shift::Shift;
use super::steps::{Climb, Step};
use crate::engine::Fidelity;

/// Sets `blamed` and `unresolved`. Where neither is set, no assumption moves any BSS beyond its margin.
pub fn rank(climbs: &mut [Climb]) {
    // The step from the chain to `markov` drops no assumption; the verdict speaks of that one.
    let mut climbs: Vec<&mut Climb> = climbs.iter_mut().filter(|climb| climb.to != Fidelity::Markov).collect();
    let evident_mbps = |climb: &Climb| climb.size_mbps(Shift::evident_mbps);
    let resolved = climbs.iter().filter(|climb| evident_mbps(climb) > 0.0);
    let leader = resolved.max_by(|a, b| evident_mbps(a).total_cmp(&evident_mbps(b)));
    let Some((leader, least_mbps)) = leader.map(|climb| (climb.to, climb.size_mbps(Shift::least_mbps))) else {
        climbs.iter_mut().for_each(|climb| climb.unresolved = !is_negligible(climb));
        return;
    };
    let is_rival = |climb: &Climb| climb.to != leader && climb.size_mbps(Shift::most_mbps) > least_mbps;
    if climbs.iter().all(|climb| is_negligible(climb)) && climbs.iter().any(|climb| is_rival(climb)) {
        return;
    }
    let steps = climbs.iter().flat_map(|climb| &climb.steps);
    let largest_mbps = steps.map(|step| step.size_mbps(Shift::least_mbps)).fold(0.0, f64::max);
    let could_hide_more = |step: &Step| {
        step.changes().any(|change| change.within_noise() && change.most_mbps() > largest_mbps.max(step.margin_mbps))
    };
    for climb in &mut climbs {
        climb.blamed = climb.to == leader;
        climb.unresolved = is_rival(climb) || climb.steps.iter().any(could_hide_more);
    }
}

fn is_negligible(climb: &Climb) -> bool {
    climb.steps.iter().all(|step| step.size_mbps(Shift::most_mbps) <= step.margin_mbps)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// From the size and the noise of the change in one BSS's mean and in its scatter, at each of two fidelities.
    /// Gives `blamed` and `unresolved` for each.
    fn ranked(at_fidelities: [[(f64, f64); 2]; 2]) -> [(bool, bool); 2] {
        let change = |(after_mbps, noise): (f64, f64)| Shift { before_mbps: 0.0, after_mbps, noise_mbps: Some(noise) };
        let mut climbs = [(Fidelity::Slotted, at_fidelities[0]), (Fidelity::Protocol, at_fidelities[1])].map(
            |(to, [mean, scatter])| {
                let steps = vec![Step { mean: change(mean), scatter: Some(change(scatter)), margin_mbps: 5.0 }];
                Climb { from: None, to, steps, blamed: false, unresolved: false }
            },
        );
        rank(&mut climbs);
        climbs.map(|climb| (climb.blamed, climb.unresolved))
    }

    const NONE: (f64, f64) = (0.0, 1.0);

    #[test]
    fn a_step_that_could_be_larger_than_the_blamed_one_is_unresolved() {
        let sure = [(13.0, 3.0), NONE];
        assert_eq!(ranked([sure, [(-325.0, 400.0), NONE]]), [(true, false), (false, true)]);
        assert_eq!(ranked([sure, [NONE, (5.0, 400.0)]]), [(true, false), (false, true)]);
        assert_eq!(ranked([sure, [(9.0, 2.0), NONE]]), [(true, false), (false, true)]);
        assert_eq!(ranked([sure, [(4.0, 5.0), NONE]]), [(true, false), (false, false)]);
    }

    #[test]
    fn scatter_is_blamed_though_the_mean_stays() {
        assert_eq!(ranked([[(13.0, 3.0), NONE], [(2.0, 150.0), (430.0, 200.0)]]), [(false, false), (true, false)]);
    }

    #[test]
    fn steps_within_the_margin_need_no_resolving() {
        assert_eq!(ranked([[(1.0, 3.0), NONE], [(2.0, 1.0), NONE]]), [(false, false); 2]);
        assert_eq!(ranked([[(1.0, 3.0), NONE], [(2.0, 30.0), NONE]]), [(false, false), (false, true)]);
    }
}
