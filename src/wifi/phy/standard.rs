//! The values of a scenario's `standard`, and the PHY of each.

use std::fmt;

use serde::Deserialize;

use super::tables::{self, Phy};

/// Picks a PHY and a set of defaults.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
pub enum Standard {
    #[serde(rename = "conpa-paper")]
    ConpaPaper,
    #[serde(rename = "802.11b")]
    B,
    #[serde(rename = "802.11a")]
    A,
    #[serde(rename = "802.11g")]
    G,
    #[serde(rename = "802.11n")]
    N,
    #[serde(rename = "802.11ac")]
    Ac,
    #[serde(rename = "802.11ax")]
    Ax,
    #[serde(rename = "802.11be")]
    Be,
}

impl Standard {
    pub const ALL: [Standard; 8] = {
        use Standard::*;
        [ConpaPaper, B, A, G, N, Ac, Ax, Be]
    };
    pub const NAMES: &[&str] =
        &["conpa-paper", "802.11b", "802.11a", "802.11g", "802.11n", "802.11ac", "802.11ax", "802.11be"];

    pub fn name(self) -> &'static str {
        Standard::NAMES[self as usize]
    }

    pub fn named(name: &str) -> Option<Standard> {
        Standard::ALL.into_iter().find(|standard| standard.name() == name)
    }

    /// The standard's PHY. The paper takes its rates from 802.11ax.
    pub fn phy(self) -> &'static Phy {
        match self {
            Standard::B => &tables::DSSS,
            Standard::A => &tables::OFDM,
            Standard::G => &tables::ERP,
            Standard::N => &tables::HT,
            Standard::Ac => &tables::VHT,
            Standard::Ax | Standard::ConpaPaper => &tables::HE,
            Standard::Be => &tables::EHT,
        }
    }
}

impl fmt::Display for Standard {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(self.name())
    }
}
