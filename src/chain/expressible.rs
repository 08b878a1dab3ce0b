//! What the chain cannot express. The four lower fidelities share its picture of a sender, and so these limits: a backoff
//! is known by its mean, a mechanism is a pure rule, and traffic is a steady chance of a full A-MPDU.

use super::load::shares_airtime;
use crate::base::error::{Result, refuse};
use crate::control::{backoff, polite};
use crate::wifi::{Contender, Network};

/// Refuses a network that needs `frames` or `protocol`, with the key that does, and what else would mend it.
pub fn check(network: &Network) -> Result<()> {
    for contender in &network.flows.contenders {
        if let Some((cause, other_fix)) = obstacle(network, contender) {
            refuse!(
                "{} {cause} neither the chain nor a fidelity below `frames` can express; use `sim run` at the \
                 `frames` or `protocol` fidelity{other_fix}",
                network.node_name(contender.node)
            );
        }
    }
    Ok(())
}

fn obstacle(network: &Network, contender: &Contender) -> Option<(String, &'static str)> {
    let settings = network.node_settings(contender.node);
    let sources = &network.flows.sources[contender.sources.clone()];
    let mut loads = sources.iter().filter_map(|source| source.demand.load());
    let mechanism = || polite::is_followed(settings).then(|| format!("the mechanism `{}`", settings.mechanism));
    if let Some(cause) = backoff::with_memory(settings).or_else(mechanism) {
        Some((format!("follows {cause}, whose memory"), ""))
    } else if let Some(load) = loads.clone().find(|load| load.load_mbps.is_none()) {
        // What a call or a game costs is the channel access of each small packet.
        Some((
            format!("has {} arrivals, whose single packets", load.arrivals.name()),
            ", or set a traffic.load_mbps of poisson arrivals",
        ))
    } else if sources.iter().any(|source| source.is_timed()) {
        Some(("has a traffic.start_s or traffic.stop_s, whose change over time".into(), ", or remove that key"))
    } else if shares_airtime(network, contender) && loads.any(|load| load.load_mbps > Some(0.0)) {
        Some(("has a load under the mac.scheduler `airtime`, whose shares".into(), ", or saturate its flows"))
    } else {
        None
    }
}
