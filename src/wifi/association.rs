//! Stations that join the strongest AP of their room.

use super::network::Network;
use crate::base::limits;
use crate::scenario::{Deployment, Position};

/// Moves each station to the AP that it receives best, among the `aps_per_room` of its room. It stays where it would
/// leave its AP without stations, or overfill the other.
pub fn join_strongest(deployment: Deployment, aps_per_room: usize) -> Deployment {
    let network = Network::new(deployment);
    let mut counts = Vec::from_iter((0..network.bss_count()).map(|bss| network.stations(bss).len()));
    let mut joined = vec![Vec::<Position>::new(); network.bss_count()];
    for home in 0..network.bss_count() {
        let first = home - home % aps_per_room;
        for station in network.stations(home) {
            let received_dbm =
                |bss: &usize| network.settings(*bss).radio.tx_power_dbm.0 - network.loss(network.ap(*bss), station).0;
            let is_open = |&bss: &usize| bss == home || (counts[home] > 1 && counts[bss] < limits::STATIONS_PER_BSS);
            let open = (first..first + aps_per_room).filter(is_open);
            let best = open.max_by(|a, b| received_dbm(a).total_cmp(&received_dbm(b))).unwrap_or(home);
            counts[home] -= 1;
            counts[best] += 1;
            joined[best].push(network.position(station));
        }
    }
    let mut deployment = network.deployment;
    deployment.bss.iter_mut().zip(joined).for_each(|(bss, positions)| bss.place_stations(&positions));
    deployment
}
