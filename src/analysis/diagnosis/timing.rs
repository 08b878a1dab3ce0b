//! Traffic that starts or stops, set against the measured time.

use std::ops::Range;

use crate::base::units::Time;
use crate::wifi::Network;

pub fn changes_within(network: &Network, measured: &Range<Time>) -> bool {
    let mut changes = network.flows.sources.iter().flat_map(|source| [source.active.start, source.active.end]);
    changes.any(|time| measured.start < time && time < measured.end)
}

/// Each BSS with traffic that is over before the measured time begins, or starts after it ends.
pub fn never_measured(network: &Network, measured: &Range<Time>) -> impl Iterator<Item = (usize, String)> {
    (0..network.bss_count()).filter_map(move |bss| {
        let actives = network.flows.flows_of(bss).map(|flow| &network.flows.sources[network.flows.specs[flow].source].active);
        let active = actives.into_iter().find(|active| active.end <= measured.start || active.start >= measured.end)?;
        let (change, time) = if active.end <= measured.start { ("stops", active.end) } else { ("starts", active.start) };
        let fault = format!(
            "some traffic {change} at {} s, and the measured time runs from {} to {} s; start_s and stop_s count from the \
             start of the warm-up. Unless you mean to measure this stretch alone, change them, --warmup or --duration",
            time.seconds(),
            measured.start.seconds(),
            measured.end.seconds()
        );
        Some((bss, fault))
    })
}
