//! Signs that a mechanism did not do what its user took it to do.

use std::cell::LazyCell;

use crate::analysis::stats::{Metric, Replication, Sample};
use crate::base::units::Milliwatts;
use crate::control::{Access, backoff};
use crate::wifi::{Contender, Neighbours, Network, Reach};

/// From this share of failed attempts, a window that doubled would be several times as wide.
const CROWDED_FAILURES: f64 = 0.5;
/// Fewer attempts or chances than this show nothing.
const LEAST_EVENTS: u64 = 20;
/// SR acts as DCF if it takes no more than this share of its chances.
const NEXT_TO_NONE: f64 = 0.01;
/// A power within this share of its range from one end is at that end.
const END_OF_RANGE: f64 = 0.25;

pub fn sr_never_fits(samples: &[&Sample], _: f64) -> Option<String> {
    let fitted: u64 = samples.iter().map(|sample| sample.sr_txops).sum();
    let chances = fitted + samples.iter().map(|sample| sample.sr_misfits).sum::<u64>();
    (chances >= LEAST_EVENTS && fitted as f64 <= NEXT_TO_NONE * chances as f64).then(|| {
        format!(
            "{fitted} of {chances} SR TXOPs fitted within the TXOP that they ignored, so SR acts as DCF; \
             set sr.limit_txop to false"
        )
    })
}

/// The BSSs that left `cw_max` at its default among so many neighbours that most of their attempts collide.
pub fn fixed_windows(network: &Network, replications: &[Replication]) -> Vec<(usize, String)> {
    let near = LazyCell::new(|| Neighbours::find(network, Reach::Audible).ok());
    let check = |bss: usize| {
        let total = |count: fn(&Sample) -> u64| replications.iter().map(|all| count(&all[bss])).sum::<u64>();
        let attempts = total(|sample| sample.attempts);
        let failed = total(|sample| sample.unanswered) as f64 / attempts as f64;
        let contenders = |bss: usize| network.flows.contenders_in(bss);
        let edca = |own: &Contender| network.node_settings(own.node).mac.edca(own.category, network.timing());
        let is_default = |own: &&Contender| {
            network.profile(own.node).has_default_cw_max
                && edca(own).cw_max == edca(own).cw_min
                && backoff::with_memory(network.node_settings(own.node)).is_none()
        };
        // Another simulator's file says for itself whether the window grows.
        let own = contenders(bss).iter().find(is_default).filter(|_| !network.deployment.shared.is_imported)?;
        if attempts < LEAST_EVENTS || failed < CROWDED_FAILURES {
            return None;
        }
        let access = Access::new(network.node_settings(own.node));
        let is_heard = |other: &&Contender| {
            let power = Access::new(network.node_settings(other.node)).full_power * network.gain(other.node, own.node);
            other.node != own.node && power >= if other.bss == bss { access.own_busy_from } else { access.busy_from }
        };
        // Hidden nodes fail too, so the rivals in range must explain the failures, by Bianchi's formula.
        let rivals = Vec::from_iter(near.as_ref()?.with_own(bss).flat_map(contenders).filter(is_heard));
        let stays_silent = |other: &&Contender| 1.0 - 2.0 / f64::from(edca(other).cw_min + 1);
        (1.0 - rivals.iter().map(stays_silent).product::<f64>() >= CROWDED_FAILURES).then(|| {
            let (percent, rivals, window) = (100.0 * failed, rivals.len(), edca(own).cw_min);
            let fault = format!(
                "{percent:.0}% of its attempts fail among {rivals} neighbours, since the window stays at {window} and \
                 never doubles, as in the paper; set mac.cw_max to 1024 for 802.11's backoff"
            );
            (bss, fault)
        })
    };
    (0..network.bss_count()).filter_map(check).collect()
}

/// Lock-in as a single run shows it: a quiet BSS beside a loud one that it would pin in turn, were it the loud one.
pub fn pinned(network: &Network, run: &Replication) -> Vec<(usize, String)> {
    let near = LazyCell::new(|| Neighbours::find(network, Reach::Audible).ok());
    // A BSS's mean power tells of a lock only where one node sends in it.
    let lone_sender = |bss: usize| match network.flows.contenders_in(bss) {
        [first, .., last] if first.node != last.node => None,
        contenders => Some(contenders.first()?.node),
    };
    let of_node = network.per_node(Access::new);
    let access =
        Vec::from_iter((0..network.bss_count()).map(|bss| &of_node[lone_sender(bss).unwrap_or(network.ap(bss))]));
    let in_dbm = |bss: usize, sensed: Milliwatts| {
        let radio = &network.settings(bss).radio;
        (sensed * radio.spread(radio.bandwidth_mhz)).dbm().0
    };
    // From 0 at the least power to 1 at the full one.
    let height = |bss: usize, dbm: f64| {
        let (least, full) = (in_dbm(bss, access[bss].least_power), in_dbm(bss, access[bss].full_power));
        (access[bss].adaptation.is_some() && least < full).then(|| (dbm - least) / (full - least))
    };
    let mean_dbm = |bss: usize| run[bss].metrics[Metric::MeanTxPowerDbm];
    let is_low = |bss: usize, dbm: f64| height(bss, dbm).is_some_and(|height| height < END_OF_RANGE);
    let check = |quiet: usize| {
        let quiet_dbm = mean_dbm(quiet).filter(|&dbm| is_low(quiet, dbm))?;
        near.as_ref()?.of[quiet].iter().find_map(|&loud| {
            let loud_dbm = mean_dbm(loud).filter(|&dbm| height(loud, dbm) > Some(1.0 - 2.0 * END_OF_RANGE))?;
            let sensed = access[quiet].full_power * network.gain(lone_sender(quiet)?, lone_sender(loud)?);
            is_low(loud, in_dbm(loud, access[loud].power(None, |_| sensed))).then(|| {
                let fault = format!(
                    "it is pinned at {quiet_dbm:.1} dBm by {} at {loud_dbm:.1} dBm. The two lock in, and another run \
                     may have it the other way round; add replications",
                    network.name(loud)
                );
                (quiet, fault)
            })
        })
    };
    (0..network.bss_count()).filter_map(check).collect()
}
