//! All that the chain and the engines need of a flow's settings, in the units that they compute in.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Access;
use crate::base::units::{Db, Dbm, DecibelTable, Milliwatts};
use crate::control::policy::Transmission;
use crate::scenario::keys::LEAST_POWER_DBM;
use crate::scenario::settings::{AnswerPower, Bonding, Decoding, Edca};
use crate::wifi::phy::CHANNEL_MHZ;
use crate::wifi::{Ends, FlowSpec, Network, Rate, Rates, control_sinr, least_signal};

/// The rules for a flow's TXOPs of one width. A flow holds those of its widest, which lead to the narrower ones.
#[derive(Clone, Debug)]
pub struct Rules {
    pub width_mhz: u32,
    /// The rules at half the width, if a TXOP can narrow.
    pub narrower: Option<Arc<Rules>>,
    pub bonding: Bonding,
    /// When the sender may start, and at what power.
    pub access: Access,
    pub edca: Edca,
    pub rates: Rates,
    /// The noise at the receiver.
    pub noise: Milliwatts,
    /// The full power over the whole channel, which is `spread` above the powers of `access`.
    pub full_power_dbm: Dbm,
    pub spread: Db,
    /// The receiver's full power, unless it answers at the sender's.
    pub answer_power: Option<Milliwatts>,
    answer_power_dbm: Dbm,
    /// The mean backoff, which is the paper's `E[BO]`.
    pub mean_backoff_ns: f64,
    pub payload_bits: u32,
    /// How the sender hears the answers.
    sender_noise: Milliwatts,
    sender_control_snr: f64,
    sender_decoding: Decoding,
}

impl Rules {
    pub fn of_each_flow(network: &Network) -> Vec<Arc<Rules>> {
        Rules::of_each(network, &network.flows.specs)
    }

    /// The rules of each of `flows`. Flows that are alike share theirs.
    pub fn of_each(network: &Network, flows: &[FlowSpec]) -> Vec<Arc<Rules>> {
        let mut known = FxHashMap::default();
        let of_flow = |flow: &FlowSpec| {
            let profiles = [flow.sender, flow.receiver].map(|node| Arc::as_ptr(network.profile(node)));
            let direction = (profiles[0] != profiles[1]).then_some(flow.direction);
            let rules = known.entry((profiles, direction, flow.category, flow.payload_bits));
            Arc::clone(rules.or_insert_with(|| Arc::new(Rules::new(network, flow, widest_mhz(network, flow)))))
        };
        flows.iter().map(of_flow).collect()
    }

    fn new(network: &Network, flow: &FlowSpec, width_mhz: u32) -> Rules {
        let [sender, receiver, station] =
            [flow.sender, flow.receiver, network.station_of(flow)].map(|node| network.node_settings(node));
        let (timing, edca) = (network.timing(), sender.mac.edca(flow.category, network.timing()));
        let ends = Ends { sender, receiver, station, width_mhz };
        let spread = sender.radio.spread(width_mhz);
        let answers_at_own_power = sender.mac.answer_power == AnswerPower::Own;
        let sender_noise = sender.radio.sensed_noise().milliwatts();
        Rules {
            width_mhz,
            narrower: (sender.radio.has_primary_channel && width_mhz > CHANNEL_MHZ)
                .then(|| Arc::new(Rules::new(network, flow, width_mhz / 2))),
            bonding: sender.mac.bonding,
            access: Access::for_width(sender, width_mhz),
            edca,
            rates: Rates::new(ends, flow.payload_bits, &edca, timing),
            noise: receiver.radio.sensed_noise().milliwatts(),
            full_power_dbm: sender.radio.tx_power_dbm,
            spread: Db::from_ratio(spread),
            answer_power: answers_at_own_power.then(|| receiver.radio.tx_power_dbm.milliwatts() * (1.0 / spread)),
            answer_power_dbm: receiver.radio.tx_power_dbm,
            mean_backoff_ns: f64::from(edca.cw_min - 1) / 2.0 * timing.slot.ns(),
            payload_bits: flow.payload_bits,
            sender_noise,
            sender_control_snr: control_sinr(&sender.radio).max(least_signal(&sender.radio) / sender_noise),
            sender_decoding: sender.radio.decoding,
        }
    }

    /// The SNR of the answers to frames at full power, as a ratio.
    pub fn answer_snr(&self, gain: f64) -> f64 {
        self.answer_power(self.access.full_power) * gain / self.sender_noise
    }

    /// The SINR that the sender needs for the answers to a rate, while no other node sends.
    pub fn needed_answer_sinr(&self, rate: &Rate) -> f64 {
        let goes_by_rate = self.sender_decoding == Decoding::PerMcs && rate.per_mcs_control_sinr > 0.0;
        if goes_by_rate { rate.per_mcs_control_sinr } else { self.sender_control_snr }
    }

    /// The highest MCS whose answers the sender decodes, or `None` if no answer gets through, even in silence.
    pub fn highest_answered_mcs(&self, gain: f64) -> Option<u8> {
        let is_answered = |rate: &&Rate| self.answer_snr(gain) >= self.needed_answer_sinr(rate);
        self.rates.usable().filter(is_answered).last().map(|rate| rate.mcs)
    }

    /// The rate of a frame at full power, while no other node sends.
    pub fn rate_in_silence(&self, gain: f64) -> &Rate {
        let by_signal = self.rates.choose(self.access.full_power * gain, self.noise).mcs;
        self.rates.of(by_signal.min(self.highest_answered_mcs(gain).unwrap_or(u8::MAX)))
    }

    /// The power of the answers to a sender that uses `power`. If that is lowered, they are no louder.
    #[inline]
    pub fn answer_power(&self, power: Milliwatts) -> Milliwatts {
        match self.answer_power {
            Some(own) if power == self.access.full_power || own < power => own,
            _ => power,
        }
    }

    /// Why a policy's choice cannot be sent under these rules, if it cannot.
    pub fn impossibility(&self, chosen: &Transmission) -> Option<String> {
        let rates = self.rates.all();
        let has_mcs = |mcs: u8| rates.get(usize::from(mcs)).is_some_and(|rate| rate.is_allowed);
        match chosen.mcs {
            _ if chosen.declined => None,
            _ if chosen.power.mw().is_nan() || chosen.power.0 < Dbm(LEAST_POWER_DBM).threshold() => Some(format!(
                "it chose a power of {} dBm; a power is {LEAST_POWER_DBM} dBm or more",
                chosen.power.dbm()
            )),
            _ if self.widths().all(|rules| rules.width_mhz != chosen.width_mhz) => {
                let allowed = Vec::from_iter(self.widths().map(|rules| rules.width_mhz));
                let why =
                    if self.narrower.is_none() { "; to narrow, it needs a primary_channel and bonding" } else { "" };
                Some(format!("it chose a width of {} MHz, and this link has {allowed:?}{why}", chosen.width_mhz))
            }
            Some(mcs) if !has_mcs(mcs) => {
                let allowed = Vec::from_iter((0..rates.len() as u8).filter(|&mcs| has_mcs(mcs)));
                Some(format!("it chose MCS {mcs}, and this link has {allowed:?}"))
            }
            _ => None,
        }
    }

    /// A transmit power as users know it.
    pub fn exact_power_dbm(&self, power: Milliwatts) -> Dbm {
        match power {
            _ if power == self.access.full_power => self.full_power_dbm,
            _ if Some(power) == self.answer_power => self.answer_power_dbm,
            _ => power.dbm() + self.spread,
        }
    }

    /// A transmit power in dBm, for averaging: exact at full power, and quick at any other.
    #[inline]
    pub fn power_dbm(&self, power: Milliwatts, decibels: &DecibelTable) -> f64 {
        if power == self.access.full_power { self.full_power_dbm.0 } else { decibels.db(power.0) + self.spread.0 }
    }
}

/// The widest that a flow's TXOPs can be, which the narrower of its two ends sets.
fn widest_mhz(network: &Network, flow: &FlowSpec) -> u32 {
    let [sender, receiver] = [flow.sender, flow.receiver].map(|node| network.node_settings(node));
    let never_bonds = sender.radio.has_primary_channel && sender.mac.bonding == Bonding::PrimaryOnly;
    if never_bonds { CHANNEL_MHZ } else { sender.radio.bandwidth_mhz.min(receiver.radio.bandwidth_mhz) }
}
