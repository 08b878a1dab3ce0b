//! The checked `mac` of a node.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::readers::{microseconds, unless_word};
use crate::base::units::Time;
use crate::scenario::timing::Timing;
use crate::scenario::traffic::Category;

#[derive(Clone, Debug, Deserialize)]
pub struct Mac {
    pub cw_min: u32,
    pub cw_max: u32,
    #[serde(deserialize_with = "unless_word")]
    pub retry_limit: Option<u32>,
    pub retry_count: RetryCount,
    pub scheduler: Scheduling,
    #[serde(deserialize_with = "unless_word")]
    pub block_ack_window: Option<u32>,
    pub rts_cts: bool,
    pub payload_bits: u32,
    pub max_ampdu: u32,
    #[serde(rename = "txop_limit_us", deserialize_with = "microseconds")]
    pub max_ppdu: Time,
    #[serde(deserialize_with = "unless_word")]
    pub max_ampdu_bytes: Option<u32>,
    #[serde(deserialize_with = "unless_word")]
    pub rts_threshold_bytes: Option<u32>,
    pub lone_mpdu_answer: Answer,
    pub answer_power: AnswerPower,
    pub block_ack_agreement: bool,
    #[serde(deserialize_with = "unless_word")]
    pub lifetime_ms: Option<f64>,
    pub nav_from: NavFrom,
    pub nav_reset: bool,
    #[serde(default)]
    pub own_rts_blocks: bool,
    pub txop_nav: TxopNav,
    pub backoff: Backoff,
    #[serde(deserialize_with = "unless_word")]
    pub base_slots: Option<u32>,
    pub bonding: Bonding,
    pub secondary_idle: SecondaryIdle,
    pub cts_narrows: bool,
    pub qos: bool,
    pub countdown: Countdown,
    edca: BTreeMap<Category, EdcaKeys>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Backoff {
    Exponential,
    Deterministic,
    Eca,
    Iyt,
}

impl Backoff {
    pub fn name(self) -> &'static str {
        ["exponential", "deterministic", "eca", "iyt"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum RetryCount {
    Window,
    Packet,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Scheduling {
    Auto,
    RoundRobin,
    Oldest,
    Airtime,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Bonding {
    Widest,
    Static,
    Random,
    PrimaryOnly,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum SecondaryIdle {
    Instant,
    Pifs,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Answer {
    BlockAck,
    Ack,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum AnswerPower {
    Sender,
    Own,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum NavFrom {
    RtsCts,
    EveryFrame,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum TxopNav {
    Exchange,
    Limit,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Countdown {
    Edca,
    Dcf,
}

impl Countdown {
    /// The slots that a counter has lost once some boundaries have passed. Under EDCA it loses one at each boundary
    /// (10.23.2.4), and under DCF one for each whole slot that was idle (10.3.4.3).
    #[inline(always)]
    pub fn slots_lost(self, boundaries: i64) -> i64 {
        (boundaries - i64::from(self == Countdown::Dcf)).max(0)
    }
}

#[derive(Clone, Debug, Deserialize)]
struct EdcaKeys {
    cw_min: Option<u32>,
    cw_max: Option<u32>,
    aifsn: i64,
    #[serde(rename = "txop_limit_us", deserialize_with = "microseconds")]
    txop_limit: Time,
}

/// How one access category contends, or a node without QoS.
#[derive(Clone, Copy, Debug)]
pub struct Edca {
    pub cw_min: u32,
    pub cw_max: u32,
    pub aifs: Time,
    pub txop_limit: Time,
    pub countdown: Countdown,
}

impl Mac {
    pub fn edca(&self, category: Category, timing: &Timing) -> Edca {
        /// `timing.aifs_us` is the AIFS of this many slots, which is best effort's.
        const AIFSN_OF_TIMING: i64 = 3;
        let (own, countdown) = (&self.edca[&category], self.countdown);
        if !self.qos {
            return Edca {
                cw_min: self.cw_min,
                cw_max: self.cw_max,
                aifs: timing.difs,
                txop_limit: Time::ZERO,
                countdown,
            };
        }
        let cw_min = own.cw_min.unwrap_or(self.cw_min);
        let aifs = timing.aifs + timing.slot * (own.aifsn - AIFSN_OF_TIMING);
        Edca {
            cw_min,
            cw_max: own.cw_max.unwrap_or(self.cw_max.max(cw_min)),
            aifs,
            txop_limit: own.txop_limit,
            countdown,
        }
    }
}
