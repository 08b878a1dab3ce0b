//! The one place where warnings are raised: about what the user wrote, about where the nodes stand, and
//! about what a run measured.
//!
//! `keys`, `hostapd`, `settings` and `channels` look at what was written, and `placement`, `narrowing` and `traces` at
//! the network. `contention`, `steadiness`, `queues`, `timing` and `precision` look at a run's replications. The codes themselves
//! are listed in `warning.rs`.

mod cap;
mod channels;
mod contention;
mod hostapd;
mod keys;
mod narrowing;
mod placement;
mod precision;
mod queues;
mod settings;
mod steadiness;
mod timing;
mod traces;

use std::ops::Range;

use cap::capped;
pub use keys::UnusedKeys;
pub use precision::Precision;
pub use settings::unlike_bss;
pub use steadiness::{ThroughputSpread, noise_mbps};

use crate::analysis::stats::{Replication, Sample};
use crate::base::units::Time;
use crate::base::warning::{Warning, WarningCode};
use crate::scenario::{Deployment, Scenario};
use crate::wifi::Network;

/// The chance that noise alone sets off a statistical warning, over all BSSs of a run.
const FALSE_ALARM_RATE: f64 = 0.001;

/// All that can be said before anything is computed. `engines` are the names of those that will run.
pub fn of_input(scenario: &Scenario, deployment: &Deployment, engines: &[&str]) -> Vec<Warning> {
    let (of_settings, unused) = of_settings(scenario, engines);
    [of_settings, unused.warnings(), of_placement(&Network::new(deployment.clone()))].concat()
}

/// The warnings that hold wherever the stations stand. The unused keys are returned apart, since another point of a
/// sweep may read them.
pub fn of_settings(scenario: &Scenario, engines: &[&str]) -> (Vec<Warning>, UnusedKeys) {
    let written = scenario.written_keys(engines);
    let imported = scenario.import_notes().iter().map(|note| Warning::new(WarningCode::Imported, note));
    let found =
        [keys::slips(&written, scenario.standard()), settings::traps(scenario, &written), channels::misread(scenario)]
            .concat();
    (imported.chain(capped(found)).collect(), UnusedKeys::among(written))
}

pub fn of_placement(network: &Network) -> Vec<Warning> {
    capped([placement::weak_links(network), placement::nodes_in_one_place(network), traces::doubts(network)].concat())
}

/// Looks at one BSS's replications, and given the error rate of its test, says what is wrong.
type Check = fn(&[&Sample], f64) -> Option<String>;

/// `drift` is the check that suits the scenario's traffic.
fn checks(drift: Check) -> [(WarningCode, Check); 11] {
    [
        (WarningCode::SrNeverFits, contention::sr_never_fits),
        (WarningCode::LockIn, steadiness::lock_in),
        (WarningCode::Drift, drift),
        (WarningCode::Overloaded, queues::overload),
        (WarningCode::NoSteadyDelay, queues::no_steady_delay),
        (WarningCode::NothingDelivered, queues::starvation),
        (WarningCode::HiddenLosses, queues::hidden_losses),
        (WarningCode::HiddenLosses, queues::lost_frames),
        (WarningCode::FewPackets, queues::few_packets),
        (WarningCode::FewPackets, queues::few_frames),
        (WarningCode::PooledQuantile, queues::pooled_quantiles),
    ]
}

/// The warnings about a run. `is_protocol` says that it had the doubling window and ConPA's history, which only the top
/// fidelity has.
pub fn of_run(
    network: &Network,
    replications: &[Replication],
    measured: Range<Time>,
    is_protocol: bool,
) -> Vec<Warning> {
    let tail = FALSE_ALARM_RATE / network.bss_count() as f64;
    let drift =
        if timing::changes_within(network, &measured) { steadiness::change_of_traffic } else { steadiness::drift };
    let mut found = Vec::new();
    let mut raise = |code, bss: usize, fault: String| {
        found.push(Warning::new(code, format!("BSS {}: {fault}", network.name(bss))).about([network.name(bss)]));
    };
    for bss in 0..network.bss_count() {
        let samples: Vec<&Sample> = replications.iter().map(|replication| &replication[bss]).collect();
        for (code, check) in checks(drift) {
            check(&samples, tail).into_iter().for_each(|fault| raise(code, bss, fault));
        }
    }
    timing::never_measured(network, &measured)
        .for_each(|(bss, fault)| raise(WarningCode::UnmeasuredTraffic, bss, fault));
    if is_protocol {
        let crowded = contention::fixed_windows(network, replications);
        crowded.into_iter().for_each(|(bss, fault)| raise(WarningCode::FixedWindow, bss, fault));
    }
    if let (true, [lone]) = (is_protocol, replications) {
        contention::pinned(network, lone).into_iter().for_each(|(bss, fault)| raise(WarningCode::LockIn, bss, fault));
    }
    capped(found)
}

/// Lock-in that shows only across the drops of a study, from the spread of each named BSS.
pub fn of_drops<'a>(spreads: impl Iterator<Item = (&'a str, &'a ThroughputSpread)>) -> Option<Warning> {
    let spreads = Vec::from_iter(spreads);
    let tail = FALSE_ALARM_RATE / spreads.len() as f64;
    let locked =
        Vec::from_iter(spreads.iter().filter_map(|(name, spread)| Some((*name, spread.locked_range_mbps(tail)?))));
    let ((name, [least, most]), code) = (locked.first()?, WarningCode::LockIn);
    let message = format!(
        "BSS {name}: the drops range from {least:.1} to {most:.1} Mb/s on the same positions; {}",
        code.summary()
    );
    Some(Warning::new(code, message).about(locked.iter().map(|(name, _)| *name)))
}

/// A warning of which a study has kept only the code. It has its figures again if the network alone gives them.
pub fn recalled(code: WarningCode, network: &Network) -> Warning {
    let again = of_placement(network).into_iter().find(|warning| warning.code == code);
    again.unwrap_or_else(|| Warning::new(code, code.summary()))
}

/// Stands for a part of a command's work that failed, where the rest is worth keeping.
pub fn not_computed(message: String) -> Warning {
    Warning::new(WarningCode::NotComputed, message)
}
