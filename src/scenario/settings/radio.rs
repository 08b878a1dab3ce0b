//! The checked `radio` of a node.

use serde::Deserialize;

use super::readers::{microseconds, unless_word};
use crate::base::units::{Db, Dbm, Time};
use crate::scenario::defaults::NOISE_DBM_PER_HZ;
use crate::wifi::phy::CHANNEL_MHZ;

#[derive(Clone, Debug, Deserialize)]
pub struct Radio {
    pub frequency_ghz: f64,
    pub channelisation: Option<u8>,
    pub bandwidth_mhz: u32,
    pub spatial_streams: u32,
    pub tx_power_dbm: Dbm,
    pub noise_dbm: Dbm,
    pub noise_figure_db: f64,
    pub cca_dbm: Dbm,
    pub capture_db: Db,
    pub decoding: Decoding,
    pub sensitivity_dbm: Dbm,
    #[serde(deserialize_with = "unless_word")]
    pub mcs: Option<u8>,
    #[serde(rename = "guard_interval_us", deserialize_with = "microseconds")]
    pub guard_interval: Time,
    #[serde(deserialize_with = "unless_word")]
    pub control_rate_mbps: Option<f64>,
    #[serde(rename = "packet_padding_us", deserialize_with = "microseconds")]
    pub packet_padding: Time,
    pub energy_detect_dbm: Dbm,
    /// `None` follows `cca_dbm`.
    #[serde(deserialize_with = "unless_word")]
    pub secondary_cca_dbm: Option<Dbm>,
    pub antenna_gain_dbi: Db,
    pub carrier_sense: CarrierSense,
    pub reception: Reception,
    /// Whether the node's BSS has a primary channel, which makes its noise and its thresholds those of 20 MHz.
    #[serde(skip)]
    pub has_primary_channel: bool,
}

impl Radio {
    /// Where nodes sense their primary 20 MHz, every power in a simulation is that within it. This is how many times
    /// greater the whole power of a signal of some width is.
    pub fn spread(&self, width_mhz: u32) -> f64 {
        let is_per_channel = self.carrier_sense == CarrierSense::Primary || self.has_primary_channel;
        if is_per_channel { f64::from(width_mhz / CHANNEL_MHZ) } else { 1.0 }
    }

    /// The width at which it puts the most power on one channel.
    pub fn narrowest_mhz(&self) -> u32 {
        if self.has_primary_channel { CHANNEL_MHZ } else { self.bandwidth_mhz }
    }

    /// Whether its noise is that of its width and its noise figure, as a resolved scenario rounds it.
    pub fn has_thermal_noise(&self) -> bool {
        let thermal_dbm = NOISE_DBM_PER_HZ + Db::from_ratio(f64::from(self.narrowest_mhz()) * 1e6).0;
        (self.noise_dbm.0 - thermal_dbm - self.noise_figure_db).abs() < 1e-5
    }

    /// The noise in the part of the channel that it senses.
    pub fn sensed_noise(&self) -> Dbm {
        self.noise_dbm + Db(-Db::from_ratio(self.spread(self.narrowest_mhz())).0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum CarrierSense {
    WholeChannel,
    Primary,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Reception {
    AnyFrame,
    FirstPreamble,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Decoding {
    Capture,
    PerMcs,
    /// By the received power alone, whatever the interference.
    Power,
}
