//! The width at which a link that is too weak would work.

use crate::base::units::Db;
use crate::control::Rules;
use crate::scenario::settings::{Decoding, Radio};
use crate::wifi::{FlowSpec, Network};

/// The widest channel, narrower than their own, on which some flows get their data and their answers through.
pub fn working_width_mhz(network: &Network, flows: &[(&FlowSpec, &Rules)]) -> Option<u32> {
    let phy = network.timing().phy;
    let works = |&(flow, rules): &(&FlowSpec, &Rules), width_mhz: u32| {
        let [sender, receiver, station] =
            [flow.sender, flow.receiver, network.station_of(flow)].map(|node| &network.node_settings(node).radio);
        let (gain, slowest) = (network.gain(flow.sender, flow.receiver), rules.rates.of(station.mcs.unwrap_or(0)));
        let to_mhz = width_mhz.min(rules.width_mhz);
        let raised =
            |listener: &Radio| sender.spread(rules.width_mhz) / sender.spread(to_mhz) * quieting(listener, width_mhz);
        phy.allows(slowest.mcs, to_mhz, sender.spatial_streams.min(receiver.spatial_streams))
            && rules.access.full_power * gain / rules.noise * raised(receiver) >= slowest.needed_snr(rules.noise)
            && rules.answer_snr(gain) * raised(sender) >= rules.needed_answer_sinr(slowest)
    };
    let own_mhz = flows.iter().map(|(_, rules)| rules.width_mhz).max()?;
    let mut narrower = phy.widths.iter().rev().map(|width| width.0).filter(|&width_mhz| width_mhz < own_mhz);
    narrower.find(|&width_mhz| flows.iter().all(|flow| works(flow, width_mhz)))
}

/// How many times less signal a node needs once it is no wider than this.
fn quieting(radio: &Radio, width_mhz: u32) -> f64 {
    if radio.decoding == Decoding::Power {
        return 1.0;
    }
    let mut narrow = Radio { bandwidth_mhz: width_mhz.min(radio.bandwidth_mhz), ..radio.clone() };
    // A noise that is written as a number stays, whatever the width.
    if radio.has_thermal_noise() {
        let share = f64::from(narrow.narrowest_mhz()) / f64::from(radio.narrowest_mhz());
        narrow.noise_dbm = radio.noise_dbm + Db::from_ratio(share);
    }
    (radio.sensed_noise() - narrow.sensed_noise()).ratio()
}
