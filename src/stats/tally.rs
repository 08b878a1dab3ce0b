//! The sums behind a BSS's six airtime metrics.

use super::{Metric, PerMetric};

/// Sums over stretches of airtime. The chain adds probabilities where the engines add nanoseconds.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub airtime_ns: f64,
    pub good_airtime_ns: f64,
    pub bits: f64,
    mcs_ns: f64,
    sinr_db_ns: f64,
    power_dbm_ns: f64,
}

impl Tally {
    #[inline]
    pub fn add_airtime(&mut self, ns: f64, mcs: u8, sinr_db: f64, power_dbm: f64) {
        self.airtime_ns += ns;
        self.mcs_ns += ns * f64::from(mcs);
        self.sinr_db_ns += ns * sinr_db;
        self.power_dbm_ns += ns * power_dbm;
    }

    pub fn metrics(&self, measured_ns: f64) -> PerMetric<f64> {
        let mean = |sum: f64| (self.airtime_ns > 0.0).then(|| sum / self.airtime_ns);
        let percent = |share: f64| 100.0 * share.min(1.0);
        PerMetric::from_fn(|metric| match metric {
            Metric::ThroughputMbps => Some(self.bits / measured_ns * 1e3),
            Metric::AirtimePct => Some(percent(self.airtime_ns / measured_ns)),
            Metric::AirtimeEfficiencyPct => mean(self.good_airtime_ns).map(percent),
            Metric::MeanMcs => mean(self.mcs_ns),
            Metric::MeanSinrDb => mean(self.sinr_db_ns),
            Metric::MeanTxPowerDbm => mean(self.power_dbm_ns),
            _ => None,
        })
    }
}
