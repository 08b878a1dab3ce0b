//! The durations that all BSSs share, and the waits that follow from them.

use serde::Deserialize;
use serde_json::Value;

use crate::base::units::Time;
use crate::scenario::input::{Problem, typed};
use crate::wifi::phy::{self, Band, Phy, Ppdu, Standard, TxVector};

/// A duration that is `None` comes from the PHY, frame by frame.
#[derive(Clone, Copy, Debug)]
pub struct Timing {
    pub phy: &'static Phy,
    /// `None` under the paper's model, which knows no bands.
    pub band: Option<Band>,
    pub slot: Time,
    pub sifs: Time,
    pub aifs: Time,
    pub difs: Time,
    pub rts: Option<Time>,
    pub cts: Option<Time>,
    pub ack: Option<Time>,
    pub block_ack: Option<Time>,
    pub cf_end: Time,
    preamble: Option<Time>,
    symbol: Option<Time>,
    follows_phy: bool,
    pub mpdu_overhead_bits: Option<u32>,
    cts_timeout: Option<Time>,
    /// Set if a node gives up on an answer once it should have seen its start, and does not wait for its end.
    start_delay: Option<Time>,
    pub eifs: Eifs,
    /// How much longer an EIFS is than an AIFS: a SIFS and the slowest Ack.
    pub eifs_excess: Time,
}

/// After which of the frames that it could not decode a node waits an EIFS.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Eifs {
    Never,
    AnyFrame,
    AfterPreamble,
}

impl Timing {
    /// Reads the resolved `timing` of a scenario.
    pub(super) fn new(keys: &Value, standard: Standard, frequency_ghz: f64) -> Result<Timing, Problem> {
        let (phy, band) = (standard.phy(), Band::of(frequency_ghz).filter(|_| standard != Standard::ConpaPaper));
        let own = |key: &str| keys[key].as_f64().map(Time::from_us);
        let always = |key: &str| typed(&keys[key]).map(Time::from_us);
        let slowest = TxVector::of_control(phy, band, phy.basic_rates_mbps[0]).ppdu();
        let sifs = always("sifs_us")?;
        Ok(Timing {
            phy,
            band,
            slot: always("slot_us")?,
            sifs,
            aifs: always("aifs_us")?,
            difs: always("difs_us")?,
            rts: own("rts_us"),
            cts: own("cts_us"),
            ack: own("ack_us"),
            block_ack: own("block_ack_us"),
            cf_end: slowest.duration(8 * phy::CF_END_BYTES),
            preamble: own("preamble_us"),
            symbol: own("symbol_us"),
            follows_phy: keys["durations"] == "phy",
            mpdu_overhead_bits: u32::deserialize(&keys["mpdu_overhead_bits"]).ok(),
            cts_timeout: own("cts_timeout_us"),
            start_delay: (keys["timeouts"] == "start-delay").then(|| Time::from_us(phy.start_delay_us)),
            eifs: match keys["eifs"].as_bool() {
                Some(false) => Eifs::Never,
                Some(true) => Eifs::AnyFrame,
                None => Eifs::AfterPreamble,
            },
            eifs_excess: sifs + own("cts_us").unwrap_or(slowest.duration(8 * phy::ACK_BYTES)),
        })
    }

    /// A DATA frame with whatever the scenario has put in place of the PHY's own.
    pub fn adjusted(&self, of_phy: Ppdu) -> Ppdu {
        let mut ppdu = if self.follows_phy { of_phy } else { of_phy.simplified() };
        (ppdu.preamble, ppdu.symbol) = (self.preamble.unwrap_or(ppdu.preamble), self.symbol.unwrap_or(ppdu.symbol));
        ppdu
    }

    /// Whether control frames have a rate, and not just a duration.
    pub fn has_control_rates(&self) -> bool {
        self.follows_phy
    }

    /// The wait for an answer of this length that does not come (10.3.2.11).
    #[inline]
    pub fn timeout(&self, answer: Time) -> Time {
        self.sifs + self.start_delay.map_or(answer, |delay| self.slot + delay)
    }

    #[inline]
    pub fn cts_timeout(&self, cts: Time) -> Time {
        self.cts_timeout.unwrap_or_else(|| self.timeout(cts))
    }

    /// How long after an RTS a node drops the NAV that it took from it, if nothing has followed (10.3.2.4).
    #[inline]
    pub fn nav_timeout(&self, cts: Time) -> Time {
        (self.sifs + self.slot) * 2 + cts + self.start_delay.unwrap_or_default()
    }
}
