//! A packet that expires has cost as much work as one that is sent, and no airtime holds their number down.

use crate::base::error::{Result, refuse};
use crate::base::limits;
use crate::base::random::Seed;
use crate::wifi::{Application, Network, SourceSpec};

/// Refuses a queue that could take in and drop more packets than a run can get through.
pub fn check_expiry(network: &Network) -> Result<()> {
    for contender in &network.flows.contenders {
        let Some(lifetime_ms) = network.node_settings(contender.node).mac.lifetime_ms else { continue };
        // A queue is looked at once in a slot at most.
        let stay_s = (lifetime_ms / 1e3).max(network.timing().slot.seconds());
        let sources = &network.flows.sources[contender.sources.clone()];
        let per_s: f64 = sources.iter().filter_map(|source| most_taken_per_s(network, source, stay_s)).sum();
        if per_s > limits::EXPIRIES_PER_S {
            refuse!(
                "with a mac.lifetime_ms of {lifetime_ms}, {per_s:.0} packets a second could expire in the queue of {}, \
                 over the limit of {}; lengthen the lifetime, lower the load or traffic.queue_packets, or saturate the \
                 node with traffic.alpha",
                network.node_name(contender.node),
                limits::EXPIRIES_PER_S
            );
        }
    }
    Ok(())
}

/// The packets that find room, if each stays for some time. `None` for a backlog.
fn most_taken_per_s(network: &Network, source: &SourceSpec, stay_s: f64) -> Option<f64> {
    let (load, flow) = (source.demand.load()?, &network.flows.specs[source.flows.start]);
    let trace = network.deployment.shared.trace_of(load);
    let (messages_per_s, mbps) = Application::new(load, trace, flow.direction, Seed::new(0).stream())
        .map_or((0.0, load.load_mbps.unwrap_or(0.0)), |application| application.mean_rate_and_mbps());
    let offered_per_s = messages_per_s.max(mbps * 1e6 / f64::from(flow.payload_bits));
    Some(offered_per_s.min(load.queue_packets as f64 / stay_s))
}
