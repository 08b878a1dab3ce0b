//! The link between each station and its AP, at full power and while no other node sends.

use crate::base::units::{Db, Dbm};
use crate::control::Rules;
use crate::scenario::traffic::{Category, Direction};
use crate::wifi::{FlowSpec, LossTerms, Network};

pub struct StationLink {
    pub station: usize,
    pub loss: LossTerms,
    pub downlink: Reception,
    pub uplink: Reception,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Reception {
    /// The received power over the whole channel.
    pub power: Dbm,
    pub snr: Db,
    pub mcs: u8,
    pub phy_rate_mbps: f64,
    /// Whether both the data and its answer are decoded.
    pub is_in_range: bool,
}

impl Reception {
    pub(super) fn at(loss: Db, rules: &Rules) -> Reception {
        let gain = Db(-loss.0).ratio();
        let (rate, snr) = (rules.rate_in_silence(gain), rules.access.full_power * gain / rules.noise);
        let power = rules.full_power_dbm + Db(-loss.0);
        Reception {
            power,
            snr: power - (rules.noise.dbm() + rules.spread),
            mcs: rate.mcs,
            phy_rate_mbps: rate.phy_mbps,
            is_in_range: snr >= rate.needed_snr(rules.noise) && rules.highest_answered_mcs(gain).is_some(),
        }
    }
}

/// A flow that a station might have. Neither its category nor its payload bears on its rate.
pub(super) fn any_flow(network: &Network, station: usize, direction: Direction) -> FlowSpec {
    let bss = network.owner(station);
    let ap = network.ap(bss);
    let (sender, receiver) = if direction == Direction::Downlink { (ap, station) } else { (station, ap) };
    let (category, payload_bits) = (Category::Be, network.settings(bss).mac.payload_bits);
    FlowSpec {
        bss,
        station: station - ap,
        direction,
        category,
        sender,
        receiver,
        payload_bits,
        source: 0,
        contender: 0,
    }
}

pub(super) fn of_each_station(network: &Network) -> Vec<StationLink> {
    let stations = Vec::from_iter((0..network.bss_count()).flat_map(|bss| network.stations(bss)));
    let [down, up] = [Direction::Downlink, Direction::Uplink].map(|direction| {
        Rules::of_each(network, &Vec::from_iter(stations.iter().map(|&station| any_flow(network, station, direction))))
    });
    let link = |(index, &station): (usize, &usize)| {
        let loss = network.loss_terms(network.ap(network.owner(station)), station);
        let [downlink, uplink] = [&down[index], &up[index]].map(|rules| Reception::at(loss.total(), rules));
        StationLink { station, loss, downlink, uplink }
    };
    stations.iter().enumerate().map(link).collect()
}
