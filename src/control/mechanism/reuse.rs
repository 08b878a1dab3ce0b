//! The OBSS/PD thresholds that an SR node may use, and the power that goes with each.

use crate::base::units::{Dbm, Milliwatts};
use crate::scenario::settings::{Departure, Settings};

const OBSS_PD_MIN: Dbm = Dbm(-82.0);
const OBSS_PD_MAX: Dbm = Dbm(-62.0);

#[derive(Clone, Debug)]
pub struct Reuse {
    /// Below this the AP acts as DCF.
    pub from: Milliwatts,
    /// Whether an SR TXOP ends once the TXOPs that started before it are sensed below `from`.
    pub shares_departure: bool,
    /// The thresholds that it may use, lowest first: one if fixed, each whole dBm if adaptive.
    levels: Vec<Threshold>,
}

#[derive(Clone, Debug)]
struct Threshold {
    threshold_dbm: Dbm,
    threshold: Milliwatts,
    power: Milliwatts,
}

impl Reuse {
    pub fn new(settings: &Settings, from: Milliwatts) -> Reuse {
        let (radio, sr) = (&settings.radio, &settings.sr);
        let thresholds = match sr.obss_pd_dbm {
            Some(fixed) => vec![fixed],
            None => (radio.cca_dbm.0.floor() as i32..=OBSS_PD_MAX.0 as i32).map(|whole| Dbm(whole.into())).collect(),
        };
        let level = |threshold_dbm: Dbm| {
            let capped = sr.reference_power_dbm + (OBSS_PD_MIN - threshold_dbm);
            let power = Dbm(capped.0.min(radio.tx_power_dbm.0)).milliwatts();
            Threshold { threshold_dbm, threshold: threshold_dbm.threshold(), power }
        };
        let levels: Vec<Threshold> =
            thresholds.into_iter().filter(|&threshold| threshold > radio.cca_dbm).map(level).collect();
        Reuse { from, shares_departure: sr.departure == Departure::Shared, levels }
    }

    /// The level of the highest threshold, unless none lies above that of carrier sense.
    pub fn top_level(&self) -> Option<u8> {
        self.levels.len().checked_sub(1).map(|top| top as u8)
    }

    /// The lowest threshold that lets the AP start over `sensed`, unless it needs none or none does.
    pub fn level(&self, sensed: Milliwatts) -> Option<u8> {
        if sensed < self.from {
            return None;
        }
        let level = self.levels.partition_point(|level| level.threshold <= sensed);
        (level < self.levels.len()).then_some(level as u8)
    }

    pub fn power(&self, level: u8) -> Milliwatts {
        self.levels[usize::from(level)].power
    }

    pub fn threshold(&self, level: u8) -> Milliwatts {
        self.levels[usize::from(level)].threshold
    }

    pub fn threshold_dbm(&self, level: u8) -> Dbm {
        self.levels[usize::from(level)].threshold_dbm
    }
}
