//! The ladder in words.

use crate::analysis::validate::{Climb, Shift, Step, Validation};
use crate::engine::Fidelity;
use crate::scenario::settings::{Mechanism, Reception};
use crate::scenario::{Bss, Deployment};

/// A change of scatter under this share of its climb's largest step goes unmentioned.
const NOTABLE_SCATTER_SHARE: f64 = 0.25;

/// Says which assumption matters most. It is `None` unless the whole ladder was asked for.
pub fn explanation(validation: &Validation) -> Option<String> {
    let Validation { climbs, look, .. } = validation;
    if climbs.is_empty() {
        return None;
    }
    let most_replications = validation.side_runs().map(|run| run.options.replications).max().unwrap_or(1);
    let rivals: Vec<&Climb> = climbs.iter().filter(|climb| climb.unresolved && !climb.blamed).collect();
    let blame = climbs.iter().find(|climb| climb.blamed).map(|climb| blame(climb, &look.results.deployment));
    Some(match (blame, rivals.is_empty()) {
        _ if most_replications == 1 => "One replication cannot tell a step from noise; raise --replications.".into(),
        (Some(blame), true) => format!("The assumption that matters most is that {blame}"),
        (None, true) => "No assumption moves any BSS's throughput by more than 1%, or 0.5 Mb/s if that is more.".into(),
        (None, false) => format!("No step is resolved, so none is blamed: {}", doubt(&rivals, most_replications)),
        (Some(blame), false) => format!(
            "A step that may be larger than the largest known is unresolved: {} \
             The largest known comes from assuming that {blame}",
            doubt(&rivals, most_replications)
        ),
    })
}

/// How large the unresolved climbs could be, and what to do about it.
fn doubt(rivals: &[&Climb], replications: usize) -> String {
    let bound = |climb: &&Climb| match climb.size_mbps(Shift::most_mbps) {
        mbps if mbps.is_finite() => format!("`{}` could move the BSSs by up to {mbps:.1} Mb/s in all", climb.to),
        _ => format!("`{}` could move the BSSs by any amount", climb.to),
    };
    let bounds = rivals.iter().map(bound).collect::<Vec<_>>().join(", and ");
    format!("{bounds}. To resolve that, raise --replications to {} or more.", 4 * replications)
}

fn blame(climb: &Climb, deployment: &Deployment) -> String {
    // A climb past a fidelity that was left out drops that fidelity's assumption too.
    let dropped = Fidelity::ALL.iter().filter(|&&fidelity| Some(fidelity) > climb.from && fidelity <= climb.to);
    let assumptions: Vec<_> = dropped.filter_map(|&fidelity| assumption(fidelity, deployment)).collect();
    let largest = |change_of: fn(&Step) -> Option<Shift>| {
        let changes = deployment.bss.iter().zip(&climb.steps).filter_map(|(bss, step)| Some((bss, change_of(step)?)));
        let resolved = changes.filter(|(_, change)| !change.within_noise());
        resolved.max_by(|(_, a), (_, b)| a.evident_mbps().total_cmp(&b.evident_mbps()))
    };
    let effect = match largest(|step| Some(step.mean)) {
        Some((bss, mean)) => format!("takes {} from {:.1} to {:.1} Mb/s", bss.name, mean.before_mbps, mean.after_mbps),
        None => "changes the single replications more than their mean".into(),
    };
    let total = match climb.steps.iter().filter(|step| step.evident_mbps() > 0.0).count() {
        1 => String::new(),
        moved => format!(", and moves {moved} BSSs by {:.1} Mb/s in all", climb.size_mbps(Shift::evident_mbps)),
    };
    let notable_mbps = NOTABLE_SCATTER_SHARE * climb.steps.iter().map(Step::evident_mbps).fold(0.0, f64::max);
    let scatter = largest(|step| step.scatter).filter(|(_, scatter)| scatter.evident_mbps() >= notable_mbps);
    let lock_in = scatter.map(|(bss, scatter)| lock_in(&bss.name, scatter)).unwrap_or_default();
    format!("{}: dropping it at `{}` {effect}{total}.{lock_in}", assumptions.join(" and that "), climb.to)
}

fn lock_in(bss: &str, scatter: Shift) -> String {
    let trend = if scatter.mbps() > 0.0 { "lock in to different states" } else { "lock in less" };
    // Noise can take an estimate of the scatter under 0.
    let [before, after] = [scatter.before_mbps, scatter.after_mbps].map(|mbps| mbps.max(0.0));
    format!(
        " There the replications {trend}: two of them differ in {bss}'s throughput by {after:.1} Mb/s beyond \
         their own noise, against {before:.1} at the fidelity before."
    )
}

/// What the fidelity before assumes, and this one does not.
fn assumption(fidelity: Fidelity, deployment: &Deployment) -> Option<&'static str> {
    let settings =
        || deployment.bss.iter().flat_map(|bss| (0..=bss.stations.len()).map(|node| &bss.node_profile(node).settings));
    let has_conpa = settings().any(|settings| settings.mechanism == Mechanism::Conpa);
    let window_doubles = deployment.bss.iter().flat_map(Bss::traffic).any(|(traffic, _)| {
        let mut windows = settings().map(|settings| settings.mac.edca(traffic.category(), &deployment.shared.timing));
        windows.any(|edca| edca.cw_max > edca.cw_min)
    });
    Some(match fidelity {
        Fidelity::Markov => return None,
        Fidelity::FixedDurations => "a TXOP lasts an exponential time",
        Fidelity::Slotted => "backoff has no slots and no collisions",
        Fidelity::HeldPower => "power, MCS and success follow the interference during a TXOP",
        Fidelity::Frames if settings().any(|settings| settings.radio.reception == Reception::FirstPreamble) => {
            "a TXOP is one signal from its sender, with no replies, NAV or EIFS, and no preamble to detect"
        }
        Fidelity::Frames => "a TXOP is one signal from its sender, with no replies, NAV or EIFS",
        Fidelity::Protocol => match (has_conpa, window_doubles) {
            (true, true) => "ConPA needs no history to know the interference and the backoff window never doubles",
            (true, false) => "ConPA needs no history to know the interference",
            (false, _) => "the backoff window never doubles",
        },
    })
}
