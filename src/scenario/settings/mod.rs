//! The checked settings of a BSS and of the scenario. `keys/` says what each field means.

mod mac;
mod radio;
mod readers;

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use mac::{
    Answer, AnswerPower, Backoff, Bonding, Countdown, Edca, Mac, NavFrom, RetryCount, Scheduling, SecondaryIdle,
    TxopNav,
};
pub use radio::{CarrierSense, Decoding, Radio, Reception};
use readers::{microseconds, one_or_many, unless_word};

use super::traffic::Traffic;
use crate::base::units::{Db, Dbm, Time};
use crate::control::policy::Attached;

/// A way to get on the channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Mechanism {
    /// Listen before talk: defer while the medium is busy.
    Dcf,
    /// 802.11ax spatial reuse: talk over weak neighbours at a lower power.
    Sr,
    /// Never defer, and lower the power as the interference rises.
    Conpa,
    /// This project's own rule, and not the paper's: talk over neighbours at a lower power for as long as that works.
    Polite,
}

impl std::str::FromStr for Mechanism {
    type Err = crate::base::error::Error;

    fn from_str(name: &str) -> std::result::Result<Mechanism, Self::Err> {
        crate::scenario::input::choose("mechanism", name, &Mechanism::ALL, Mechanism::name)
    }
}

impl Mechanism {
    pub(crate) const ALL: [Mechanism; 4] = [Mechanism::Dcf, Mechanism::Sr, Mechanism::Conpa, Mechanism::Polite];
    pub(crate) const OF_PAPER: [Mechanism; 3] = [Mechanism::Dcf, Mechanism::Sr, Mechanism::Conpa];

    /// The name in files and on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Mechanism::Dcf => "dcf",
            Mechanism::Sr => "sr",
            Mechanism::Conpa => "conpa",
            Mechanism::Polite => "polite",
        }
    }

    /// The name in prose and figures.
    pub(crate) fn title(self) -> &'static str {
        match self {
            Mechanism::Dcf => "DCF",
            Mechanism::Sr => "SR",
            Mechanism::Conpa => "ConPA",
            Mechanism::Polite => "Polite (conpa-sim)",
        }
    }
}

impl fmt::Display for Mechanism {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// All that one BSS, or one station, may set for itself.
#[derive(Clone, Debug, Deserialize)]
pub struct Settings {
    pub mechanism: Mechanism,
    pub radio: Radio,
    pub mac: Mac,
    pub conpa: Conpa,
    pub sr: Sr,
    #[serde(deserialize_with = "one_or_many")]
    pub traffic: Vec<Traffic>,
    /// The user's own policy or rule. A program may add one, but no file can.
    #[serde(skip)]
    pub policy: Option<Arc<Attached>>,
}

#[derive(Clone, Debug, Deserialize)]
pub struct Conpa {
    pub c_db: Db,
    pub min_power_dbm: Dbm,
    pub sensing: Sensing,
    pub history_length: usize,
    #[serde(rename = "history_max_age_us", deserialize_with = "microseconds")]
    pub history_max_age: Time,
    /// Pairs of interference and transmit power, by rising interference.
    pub curve: Option<Vec<(Dbm, Dbm)>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Sensing {
    Receivers,
    Transmitters,
}

#[derive(Clone, Debug, Deserialize)]
pub struct Sr {
    /// The fixed threshold, or `None` for an adaptive one.
    #[serde(deserialize_with = "unless_word")]
    pub obss_pd_dbm: Option<Dbm>,
    pub reference_power_dbm: Dbm,
    pub limit_txop: bool,
    pub departure: Departure,
    pub power_cap: PowerCap,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum PowerCap {
    Overlap,
    NextTxop,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Departure {
    Shared,
    Own,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(tag = "model", rename_all = "kebab-case")]
pub enum PathLoss {
    LogDistance {
        intercept_db: f64,
        exponent: f64,
        shadowing_db: f64,
        obstacles_db: f64,
    },
    Tgax {
        breakpoint_m: f64,
        floor_height_m: f64,
    },
    #[serde(alias = "tgax-residential")]
    KomondorResidential,
    FreeSpace,
    MultiSlope {
        /// The slopes by rising distance, from 0.
        slopes: Vec<Slope>,
    },
    Matrix {
        default_db: Db,
        links: Vec<(String, String, Db)>,
    },
}

/// The loss from some distance on.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(default)]
pub struct Slope {
    pub from_m: f64,
    pub intercept_db: f64,
    pub exponent: f64,
    pub frequency_exponent: f64,
    pub db_per_m: f64,
}
