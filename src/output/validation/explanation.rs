//! The ladder in one sentence.

use crate::engine::Fidelity;
use crate::scenario::Deployment;
use crate::scenario::settings::Mechanism;
use crate::validate::{Climb, Validation};

/// `None` unless the whole ladder was asked for.
pub fn explanation(validation: &Validation) -> Option<String> {
    // The step from the chain to `markov` drops no assumption; the verdict speaks of that one.
    let climbs = || validation.climbs.iter().filter(|climb| climb.to != Fidelity::Markov);
    let largest = climbs().max_by(|a, b| a.evident_mbps().total_cmp(&b.evident_mbps()))?;
    Some(if largest.evident_mbps() > 0.0 {
        blame(largest, &validation.look.results.deployment)
    } else if climbs().flat_map(|climb| &climb.steps).any(|step| step.noise_mbps.is_none()) {
        "One replication cannot tell a step from noise; raise --replications.".into()
    } else {
        "No assumption moves any BSS's throughput beyond noise.".into()
    })
}

fn blame(climb: &Climb, deployment: &Deployment) -> String {
    // A climb past a rung that was left out drops that rung's assumption too.
    let dropped = Fidelity::ALL.iter().filter(|&&rung| Some(rung) > climb.from && rung <= climb.to);
    let assumptions: Vec<_> = dropped.filter_map(|&rung| assumption(rung, deployment)).collect();
    let steps = deployment.bss.iter().zip(&climb.steps);
    let (bss, step) =
        steps.max_by(|(_, a), (_, b)| a.evident_mbps().total_cmp(&b.evident_mbps())).expect("there is a BSS");
    let total = match climb.steps.iter().filter(|step| !step.within_noise()).count() {
        1 => String::new(),
        moved => format!(", and moves {moved} BSSs by {:.1} Mb/s in all", climb.evident_mbps()),
    };
    format!(
        "The assumption that matters most is that {}: dropping it at `{}` takes {} from {:.1} to {:.1} Mb/s{total}.",
        assumptions.join(" and that "),
        climb.to,
        bss.name,
        step.before_mbps,
        step.after_mbps
    )
}

/// What the rung before assumes, and this one does not.
fn assumption(rung: Fidelity, deployment: &Deployment) -> Option<&'static str> {
    let settings = || deployment.bss.iter().map(|bss| bss.settings());
    let has_conpa = settings().any(|settings| settings.mechanism == Mechanism::Conpa);
    let window_doubles = settings().any(|settings| settings.mac.cw_max > settings.mac.cw_min);
    Some(match rung {
        Fidelity::Markov => return None,
        Fidelity::FixedDurations => "a TXOP lasts an exponential time",
        Fidelity::Slotted => "backoff has no slots and no collisions",
        Fidelity::HeldPower => "power, MCS and success follow the interference during a TXOP",
        Fidelity::Frames => "a TXOP is one signal from the AP, with no replies, NAV or EIFS",
        Fidelity::Protocol => match (has_conpa, window_doubles) {
            (true, true) => "ConPA needs no history to know the interference and the backoff window never doubles",
            (true, false) => "ConPA needs no history to know the interference",
            (false, _) => "the backoff window never doubles",
        },
    })
}
