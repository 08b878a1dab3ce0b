//! Where a mean misleads.

mod queues;
mod steadiness;

use super::replication::{Replication, Sample};
use crate::radio::Network;
use crate::stats::Warning;

/// The chance that noise alone sets off a statistical warning, over all BSSs of a run.
const FALSE_ALARM_RATE: f64 = 0.001;
/// A large network would bury its results under warnings of one kind.
const MOST_OF_A_KIND: usize = 8;

/// Looks at one BSS's replications, and given the error rate of its test, says what is wrong.
type Check = fn(&[&Sample], f64) -> Option<String>;

const CHECKS: [(&str, Check); 6] = [
    ("replications that disagree", steadiness::groups),
    ("a drift", steadiness::drift),
    ("an overloaded queue", queues::overload),
    ("replications that deliver nothing", queues::starvation),
    ("losses that the delays leave out", queues::hidden_losses),
    ("quantiles that rest on too few packets", queues::few_packets),
];

pub fn find(network: &Network, replications: &[Replication]) -> Vec<Warning> {
    let tail = FALSE_ALARM_RATE / network.bss_count() as f64;
    let mut messages = Vec::new();
    for (kind, check) in CHECKS {
        let mut found = (0..network.bss_count()).filter_map(|bss| {
            let samples: Vec<&Sample> = replications.iter().map(|replication| &replication[bss]).collect();
            check(&samples, tail).map(|fault| format!("BSS {}: {fault}", network.name(bss)))
        });
        messages.extend(found.by_ref().take(MOST_OF_A_KIND));
        let more = found.count();
        messages.extend((more > 0).then(|| format!("and {more} more BSSs with {kind}")));
    }
    messages.into_iter().map(|message| Warning { message }).collect()
}
