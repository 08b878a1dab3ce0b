//! The frame engine takes every frame to last until it is noticed. The keys' ranges see to that for all but DATA.

use std::sync::Arc;

use crate::base::error::{Result, refuse};
use crate::base::units::{NOTICE, Time};
use crate::control::{Needs, Rules};
use crate::wifi::{Network, Rate};

/// `rules` go by flow, and `needs` by node.
pub fn check(network: &Network, rules: &[Arc<Rules>], needs: &[Arc<Needs>]) -> Result<()> {
    for (flow, rules) in rules.iter().enumerate() {
        let (spec, has_queue) = (&network.flows.specs[flow], network.flows.demand(flow).load().is_some());
        let sender = network.node_settings(spec.sender);
        // A queue may hold a single packet, and a burst, a window or an SR TXOP may have room for no more.
        let may_be_cut = has_queue
            || sender.policy.is_some()
            || rules.edca.txop_limit > Time::ZERO
            || sender.mac.block_ack_window.is_some()
            || needs[spec.sender].cuts_txops;
        let least_bits = if network.flows.demand(flow).is_application() { 1 } else { spec.payload_bits };
        let shortest = |rate: &Rate| if may_be_cut { rate.frames.lone(least_bits).data } else { rate.fullest.data };
        let may_use = |rate: &&Rate| sender.policy.is_some() || rules.rates.fixed_mcs.is_none_or(|mcs| mcs == rate.mcs);
        let data = rules.rates.all().iter().filter(may_use).map(shortest).fold(Time::NEVER, Time::min);
        if data < NOTICE {
            refuse!(
                "a data frame of BSS {} can last {} µs, and `frames` and `protocol` need the {} µs that it takes to \
                 notice one; raise timing.preamble_us by {}, or use a lower fidelity",
                network.name(spec.bss),
                data.us(),
                NOTICE.us(),
                (NOTICE - data).us()
            );
        }
    }
    Ok(())
}
