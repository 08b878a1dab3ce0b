//! The sums behind the metrics of airtime and of attempts.

use super::metric::{Metric, PerMetric};
use crate::base::units::Time;
use crate::wifi::Rate;

/// Sums over one flow's TXOPs, or several flows'. The chain adds probabilities where the engines add nanoseconds.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub airtime_ns: f64,
    pub good_airtime_ns: f64,
    pub bits: f64,
    /// Each value, times the airtime that it held for.
    weighted: LinkQuality,
    /// The attempts without an RTS, and those with one. A failure is a first frame that got no answer.
    pub attempts: [Tries; 2],
    /// The attempts at a fidelity that has no first frame to fail.
    pub unjudged_attempts: u64,
    /// The chances to start an SR TXOP. One fails if the ignored TXOP leaves it no room.
    pub sr_chances: Tries,
    /// The MPDUs that were sent. One fails if it is not acknowledged.
    pub mpdus: Tries,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct LinkQuality {
    mcs: f64,
    phy_mbps: f64,
    width_mhz: f64,
    sinr_db: f64,
    power_dbm: f64,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Tries {
    pub all: u64,
    pub failed: u64,
}

impl LinkQuality {
    #[inline]
    pub fn new(rate: &Rate, sinr_db: f64, power_dbm: f64) -> LinkQuality {
        LinkQuality { mcs: rate.mcs.into(), phy_mbps: rate.phy_mbps, width_mhz: rate.width_mhz, sinr_db, power_dbm }
    }

    #[inline]
    fn add(&mut self, weight: f64, other: LinkQuality) {
        self.mcs += weight * other.mcs;
        self.phy_mbps += weight * other.phy_mbps;
        self.width_mhz += weight * other.width_mhz;
        self.sinr_db += weight * other.sinr_db;
        self.power_dbm += weight * other.power_dbm;
    }
}

impl Tries {
    pub fn plus(self, other: Tries) -> Tries {
        Tries { all: self.all + other.all, failed: self.failed + other.failed }
    }

    fn failed_share(self) -> Option<f64> {
        (self.all > 0).then(|| self.failed as f64 / self.all as f64)
    }
}

impl Tally {
    #[inline]
    pub fn add_airtime(&mut self, ns: f64, quality: LinkQuality) {
        self.airtime_ns += ns;
        self.weighted.add(ns, quality);
    }

    pub fn sum<'a>(tallies: impl IntoIterator<Item = &'a Tally>) -> Tally {
        let mut sum = Tally::default();
        for tally in tallies {
            sum.airtime_ns += tally.airtime_ns;
            sum.good_airtime_ns += tally.good_airtime_ns;
            sum.bits += tally.bits;
            sum.weighted.add(1.0, tally.weighted);
            sum.attempts = [0, 1].map(|kind| sum.attempts[kind].plus(tally.attempts[kind]));
            sum.unjudged_attempts += tally.unjudged_attempts;
            sum.sr_chances = sum.sr_chances.plus(tally.sr_chances);
            sum.mpdus = sum.mpdus.plus(tally.mpdus);
        }
        sum
    }

    pub fn judged_attempts(&self) -> Tries {
        self.attempts[0].plus(self.attempts[1])
    }

    /// The metrics that follow from these sums. `busy_ns` is the time in which any of the TXOPs was under way, if they
    /// can overlap.
    pub fn metrics(&self, busy_ns: Option<f64>, measured_ns: f64) -> PerMetric<f64> {
        let mean = |sum: f64| (self.airtime_ns > 0.0).then(|| sum / self.airtime_ns);
        let percent = |share: f64| 100.0 * share.min(1.0);
        PerMetric::from_fn(|metric| match metric {
            Metric::ThroughputMbps => Some(self.bits / measured_ns * 1e3),
            Metric::AirtimePct => Some(percent(busy_ns.unwrap_or(self.airtime_ns) / measured_ns)),
            Metric::AirtimeEfficiencyPct => mean(self.good_airtime_ns).map(percent),
            Metric::MeanMcs => mean(self.weighted.mcs),
            Metric::MeanPhyRateMbps => mean(self.weighted.phy_mbps),
            Metric::MeanBandwidthMhz => mean(self.weighted.width_mhz),
            Metric::MeanSinrDb => mean(self.weighted.sinr_db),
            Metric::MeanTxPowerDbm => mean(self.weighted.power_dbm),
            Metric::RtsFailureProbability => self.attempts[1].failed_share(),
            Metric::FailureProbability => self.judged_attempts().failed_share(),
            Metric::MpduLossRatio => self.mpdus.failed_share(),
            _ => None,
        })
    }
}

/// The time in which at least one of a BSS's TXOPs is under way.
#[derive(Clone, Copy, Default)]
pub struct Airtime {
    under_way: u32,
    counted_until: Time,
    measured_ns: Option<f64>,
}

impl Airtime {
    #[inline]
    pub fn begin(&mut self, now: Time) {
        if self.under_way == 0 {
            self.counted_until = self.counted_until.max(now);
        }
        self.under_way += 1;
    }

    /// A TXOP is over, and its airtime lasts until `end`. `measured` gives the part of a stretch that counts.
    #[inline]
    pub fn end(&mut self, end: Time, measured: impl FnOnce(Time, Time) -> Time) {
        self.under_way -= 1;
        *self.measured_ns.get_or_insert(0.0) += measured(self.counted_until, end).ns();
        self.counted_until = self.counted_until.max(end);
    }

    /// The measured airtime, or `None` if no TXOP has ended.
    pub fn measured_ns(&self) -> Option<f64> {
        self.measured_ns
    }
}
