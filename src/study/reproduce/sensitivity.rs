//! The headline gain and Table II, under every combination of the values of some keys.

use super::bootstrap::{Bootstrap, Drops};
use super::claims::{CLOSE_PAIR, gain_pct};
use super::outcomes::{Outcomes, Place};
use super::paper::{self, Cell};
use super::verdict::{Measured, Target, Verdict};
use crate::analysis::stats::Metric::{AirtimeEfficiencyPct, ThroughputMbps};
use crate::base::error::Result;
use crate::scenario::Scenario;
use crate::scenario::settings::Mechanism::{Conpa, Dcf};
use crate::study::{Method, value_text};

/// The keys that the paper leaves open, each with a short name.
pub const OPEN_KEYS: [(&str, &str); 5] = [
    (paper::INTERCEPT_KEY, "intercept"),
    ("conpa.sensing", "sensing"),
    ("radio.decoding", "decoding"),
    ("sr.obss_pd_dbm", "SR threshold"),
    ("mac.max_ampdu", "max_ampdu"),
];

/// One combination of settings, and what the chain gives for it.
pub struct Trial {
    pub settings: Place,
    /// The settings that are not at their default, in words.
    pub departures: Vec<String>,
    pub median_gain_pct: Measured,
    pub cells: Vec<(Cell, Option<f64>)>,
}

impl Trial {
    pub fn gives_gain(&self) -> bool {
        Target::percentage(paper::MEDIAN_GAIN_PCT).is_met_by(self.median_gain_pct.value)
    }

    pub fn gain_verdict(&self) -> Verdict {
        Target::percentage(paper::MEDIAN_GAIN_PCT).verdict(self.median_gain_pct)
    }

    pub fn gives_cell(&self, index: usize) -> bool {
        let (cell, ours) = self.cells[index];
        Target::percentage(cell.printed_pct).is_met_by(ours)
    }

    /// The positions of the cells that do not hold.
    pub fn missed_cells(&self) -> Vec<usize> {
        (0..self.cells.len()).filter(|&index| !self.gives_cell(index)).collect()
    }

    /// The cells that hold in `other`, and not here.
    pub fn cells_lost(&self, other: &Trial) -> Vec<Cell> {
        self.missed_cells()
            .into_iter()
            .filter(|&index| other.gives_cell(index))
            .map(|index| self.cells[index].0)
            .collect()
    }

    pub fn intercept_db(&self) -> &str {
        &self.settings[0].1
    }

    pub fn cells_held(&self) -> usize {
        self.cells.len() - self.missed_cells().len()
    }

    /// The root mean square of the differences from Table II.
    pub fn rms_points(&self) -> f64 {
        let squares = self.cells.iter().map(|(cell, ours)| (ours.unwrap_or(0.0) - cell.printed_pct).powi(2));
        (squares.sum::<f64>() / self.cells.len() as f64).sqrt()
    }

    pub fn name(&self) -> String {
        if self.departures.is_empty() { "the defaults".into() } else { self.departures.join(", ") }
    }
}

/// Something that the paper prints, and the trials that give it.
pub struct Goal<'a> {
    pub name: String,
    pub count: usize,
    /// Of those trials, this one is nearest to Table II.
    pub nearest: Option<&'a Trial>,
}

pub struct Sensitivity {
    pub drops: u64,
    pub trials: Vec<Trial>,
}

impl Sensitivity {
    /// The gain is that of the first of `gain_studies`, ConPA's, over the second, DCF's. `studies` gives Table II,
    /// with one for each mechanism. A study need sweep only the keys that touch its mechanism: all share their
    /// drops, so every combination can be put together from them.
    pub fn compute(
        keys: &[(&'static str, &str)],
        gain_studies: [&Outcomes; 2],
        studies: [&Outcomes; 3],
    ) -> Result<Sensitivity> {
        let mut combinations = vec![Place::new()];
        for &(key, _) in keys {
            let values = studies.iter().map(|study| study.values(key)).find(|values| !values.is_empty());
            let values = values.unwrap_or_default();
            let extend = |place: &Place| {
                values.iter().map(|value| [&place[..], &[(key, value.clone())]].concat()).collect::<Vec<_>>()
            };
            combinations = combinations.iter().flat_map(extend).collect();
        }
        let study = studies[0].study();
        let defaults = Scenario::parse(&study.resolved["scenario"].to_string())?.deploy(study.run.seed, 0).to_json();
        let default_of = |key: &str| value_text(key.split('.').fold(&defaults, |table, part| &table[part]));
        let bootstrap = Bootstrap::new(study.run.seed, gain_studies[0].study().drops);
        let trial = |settings: Place| {
            let conpa = gain_studies[0].at(Method::Chain, &CLOSE_PAIR.place(Conpa, &settings));
            let dcf = gain_studies[1].at(Method::Chain, &CLOSE_PAIR.place(Dcf, &settings));
            let efficiency = |cell: Cell| {
                let place = cell.layout.place(cell.mechanism, &settings);
                (
                    cell,
                    studies[cell.mechanism as usize].at(Method::Chain, &place).mean(AirtimeEfficiencyPct, Drops::All),
                )
            };
            let departures = settings.iter().zip(keys).filter(|((key, value), _)| *value != default_of(key));
            Trial {
                departures: departures.map(|((_, value), (_, name))| format!("{name} {value}")).collect(),
                median_gain_pct: bootstrap
                    .measure(|drops| gain_pct(conpa.median(ThroughputMbps, drops), dcf.median(ThroughputMbps, drops))),
                cells: Cell::all().map(efficiency).collect(),
                settings,
            }
        };
        Ok(Sensitivity { drops: study.drops, trials: combinations.into_iter().map(trial).collect() })
    }

    pub fn defaults(&self) -> &Trial {
        self.trials.iter().find(|trial| trial.departures.is_empty()).expect("the studies include the defaults")
    }

    /// The headline gain, each cell that the defaults miss, and then these together.
    pub fn goals(&self) -> Vec<Goal<'_>> {
        let goal = |name: String, is_met: &dyn Fn(&Trial) -> bool| {
            let met = || self.trials.iter().filter(|trial| is_met(trial));
            Goal { name, count: met().count(), nearest: met().min_by(|a, b| a.rms_points().total_cmp(&b.rms_points())) }
        };
        let (defaults, missed) = (self.defaults(), self.defaults().missed_cells());
        let gives_missed = |trial: &Trial| missed.iter().all(|&index| trial.gives_cell(index));
        let mut goals = vec![goal(format!("the {}% gain", paper::MEDIAN_GAIN_PCT), &Trial::gives_gain)];
        for &index in &missed {
            goals.push(goal(format!("the cell {}", defaults.cells[index].0), &|trial| trial.gives_cell(index)));
        }
        if missed.len() > 1 {
            goals.push(goal("these cells together".into(), &gives_missed));
        }
        if !missed.is_empty() {
            goals.push(goal("the gain and these cells".into(), &|trial| trial.gives_gain() && gives_missed(trial)));
        }
        goals.push(goal("all of Table II".into(), &|trial| trial.missed_cells().is_empty()));
        goals
    }
}
