//! Settings that are allowed, but more likely a slip than a wish.

use std::collections::HashMap;

use super::{Network, Rates};
use crate::scenario::settings::PathLoss;
use crate::units::Db;

/// More of one kind would bury the results.
const MOST_OF_A_KIND: usize = 5;
/// Packet sizes in bytes that are also whole bytes when read as bits.
const COMMON_BYTES: [u32; 7] = [1000, 1024, 1200, 1400, 1472, 2304, 9000];
const LARGEST_MPDU_BYTES: u32 = 11_454;

/// A sentence for each likely slip.
pub fn slips(network: &Network) -> Vec<String> {
    let mut sentences = Vec::new();
    let mut add = |kind: &str, mut found: Vec<String>| {
        let more = found.len().saturating_sub(MOST_OF_A_KIND);
        found.truncate(MOST_OF_A_KIND);
        sentences.extend(found.into_iter().chain((more > 0).then(|| format!("and {more} more {kind}"))));
    };
    add("stations are too far from their APs", stations_out_of_reach(network));
    add("nodes share a place", nodes_in_one_place(network));
    add("payloads look like bytes", payloads_in_bytes(network));
    sentences
}

fn node_name(network: &Network, node: usize) -> String {
    let bss = network.owner(node);
    network.deployment.bss[bss].node_name(node - network.ap(bss))
}

fn has_geometry(network: &Network) -> bool {
    !matches!(network.deployment.shared.path_loss, PathLoss::Matrix { .. })
}

fn stations_out_of_reach(network: &Network) -> Vec<String> {
    let rates = network.per_bss(|settings| Rates::new(settings, network.timing()));
    let fix = if has_geometry(network) { "positions are in metres" } else { "list that link in the matrix" };
    let check = |bss: usize, station: usize| {
        let radio = &network.settings(bss).radio;
        let received = radio.tx_power_dbm + Db(-network.loss(network.ap(bss), station).0);
        let needed = rates[bss].choose(received.milliwatts(), radio.noise_dbm.milliwatts()).needed_sinr;
        let snr = received - radio.noise_dbm;
        (snr.ratio() < needed).then(|| {
            format!(
                "station {} is too far from its AP to decode any data: its SNR is {:.1} dB where {:.1} is needed; {fix}",
                node_name(network, station),
                snr.0,
                Db::from_ratio(needed).0
            )
        })
    };
    let links = (0..network.bss_count()).flat_map(|bss| network.stations(bss).map(move |station| (bss, station)));
    links.filter_map(|(bss, station)| check(bss, station)).collect()
}

fn nodes_in_one_place(network: &Network) -> Vec<String> {
    let all = network.deployment.bss.iter().filter(|_| has_geometry(network));
    // Adding 0 makes -0 and 0 one place.
    let places = all.flat_map(|bss| bss.positions().map(|at| (bss.channel, at.map(|metres| (metres + 0.0).to_bits()))));
    let mut first_at = HashMap::new();
    let check = |(node, place)| {
        let first = *first_at.entry(place).or_insert(node);
        (first != node).then(|| {
            let (first, second) = (node_name(network, first), node_name(network, node));
            format!(
                "{first} and {second} are in the same place, so there is no loss between them; check their positions"
            )
        })
    };
    places.enumerate().filter_map(check).collect()
}

fn payloads_in_bytes(network: &Network) -> Vec<String> {
    let mut sizes: Vec<u32> = (0..network.bss_count()).map(|bss| network.settings(bss).mac.payload_bits).collect();
    sizes.sort_unstable();
    sizes.dedup();
    sizes.retain(|size| COMMON_BYTES.contains(size) || (size % 8 != 0 && *size <= LARGEST_MPDU_BYTES));
    let advice = |size| format!("payload_bits is {size}, which looks like bytes; {size} bytes are {} bits", 8 * size);
    sizes.into_iter().map(advice).collect()
}
