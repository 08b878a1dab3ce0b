//! The headline gain against the range between full power and ConPA's least.
//!
//! Of two close ConPA BSSs, the first to start has full power and the second little more than the least. A BSS
//! that delivers even so does so nearly all the time, and any other for at most about half of it, as under DCF. So the
//! median jumps where the range gets small enough for half of the BSSs to deliver, while the mean moves smoothly.

use super::bootstrap::Bootstrap;
use super::claims::{CLOSE_PAIR, gain_pct};
use super::outcomes::{Outcomes, Summary};
use super::paper::{LOSS_MODEL_KEY, POWER_KEY};
use super::sensitivity::{Sensitivity, Trial};
use super::verdict::Measured;
use crate::analysis::stats::Metric::{AirtimePct, ThroughputMbps};
use crate::base::error::Result;
use crate::scenario::settings::Mechanism::{Conpa, Dcf};
use crate::study::Method;

/// The keys that are varied, each with a short name.
const KEYS: [(&str, &str); 2] = [(LOSS_MODEL_KEY, "loss model"), (POWER_KEY, "tx_power_dbm")];

/// What one loss model and one full power give at N=2, D=2, besides the median gain of its [`Trial`].
pub struct Step {
    pub loss_model: String,
    pub full_power_dbm: f64,
    pub range_db: f64,
    pub mean_gain_pct: Measured,
    pub airtime_gain_pct: Measured,
    /// The share of ConPA's BSSs that deliver whether they start first or second.
    pub delivering_pct: Measured,
}

pub struct Cliff {
    /// The drops behind the gains. Table II has the drops of `sensitivity`.
    pub drops: u64,
    pub frequency_ghz: f64,
    pub sensitivity: Sensitivity,
    /// There is a step for each trial, ordered by loss model, and within it by rising power.
    steps: Vec<Step>,
}

impl Cliff {
    /// `pairs` has the headline's layout alone, and `layouts` has all six at the same settings, with fewer drops.
    pub fn compute(pairs: &Outcomes, layouts: &Outcomes) -> Result<Cliff> {
        let sensitivity = Sensitivity::compute(&KEYS, [pairs; 2], [layouts; 3])?;
        let study = pairs.study();
        let bootstrap = Bootstrap::new(study.run.seed, study.drops);
        let settings_at = |point| -> Result<_> {
            Ok(study.sweep.scenario(point)?.deploy(study.run.seed, 0).bss[0].settings().clone())
        };
        let step = |trial: &Trial| {
            let places = [Conpa, Dcf].map(|mechanism| CLOSE_PAIR.place(mechanism, &trial.settings));
            let settings = settings_at(pairs.point(&places[0]))?;
            let [conpa, dcf]: [&Summary; 2] = places.map(|place| pairs.at(Method::Chain, &place));
            Ok(Step {
                loss_model: trial.settings[0].1.clone(),
                full_power_dbm: settings.radio.tx_power_dbm.0,
                range_db: (settings.radio.tx_power_dbm - settings.conpa.min_power_dbm).0,
                mean_gain_pct: bootstrap
                    .measure(|drops| gain_pct(conpa.mean(ThroughputMbps, drops), dcf.mean(ThroughputMbps, drops))),
                airtime_gain_pct: bootstrap
                    .measure(|drops| gain_pct(conpa.median(AirtimePct, drops), dcf.median(AirtimePct, drops))),
                delivering_pct: bootstrap.measure(|drops| conpa.always_delivering_pct(drops)),
            })
        };
        let steps = sensitivity.trials.iter().map(step).collect::<Result<_>>()?;
        Ok(Cliff { drops: study.drops, frequency_ghz: settings_at(0)?.radio.frequency_ghz, sensitivity, steps })
    }

    pub fn steps(&self) -> impl Iterator<Item = (&Step, &Trial)> {
        self.steps.iter().zip(&self.sensitivity.trials)
    }

    /// The steps of each loss model.
    pub fn curves(&self) -> Vec<Vec<(&Step, &Trial)>> {
        let steps: Vec<_> = self.steps().collect();
        steps.chunk_by(|a, b| a.0.loss_model == b.0.loss_model).map(<[_]>::to_vec).collect()
    }
}
