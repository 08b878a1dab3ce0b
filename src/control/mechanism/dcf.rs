//! DCF: defer at the carrier-sense threshold, and send at full power.

use super::Access;
use crate::base::units::Dbm;
use crate::control::policy::Policy;
use crate::scenario::settings::{CarrierSense, Settings};

pub fn access(settings: &Settings, spread: f64) -> Access {
    let radio = &settings.radio;
    let (full_power, busy_from) = (radio.tx_power_dbm.milliwatts() * (1.0 / spread), radio.cca_dbm.threshold());
    Access {
        busy_from,
        own_busy_from: busy_from,
        energy_from: (radio.carrier_sense == CarrierSense::Primary).then(|| radio.energy_detect_dbm.threshold()),
        secondary_busy_from: radio.secondary_cca_dbm.map(Dbm::threshold),
        full_power,
        least_power: full_power,
        reuse: None,
        adaptation: None,
        widening: radio.spread(radio.bandwidth_mhz),
        narrowing: 1.0 / spread,
    }
}

/// DCF is what a policy does by default, so it overrides nothing.
pub struct Dcf;

impl Policy for Dcf {}
