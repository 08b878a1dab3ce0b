//! Polite reuse, this project's own rule and not the paper's: ConPA's idea of talking over a neighbour at a lower
//! power, for only as long as that works, and without taking the neighbour's turn.

use super::{Access, dcf};
use crate::base::units::{Db, Dbm, Milliwatts};
use crate::control::policy::{Behaviour, Node, Outcome, Policy, Power, Transmission};
use crate::scenario::settings::{Mechanism, Settings};

/// From here the power falls, by half as many dB as the ignored frame is stronger.
const KNEE: Dbm = Dbm(-85.0);
const SLOPE: f64 = 0.5;
/// The power has then fallen by 19 dB, which is ConPA's range. No stronger frame is talked over.
const HIGHEST_THRESHOLD: Dbm = Dbm(-47.0);
const GREATEST_CUT_DB: f64 = SLOPE * (HIGHEST_THRESHOLD.0 - KNEE.0);
/// A near receiver needs no more power than arrives this far above the ignored frame.
const ENOUGH_SIR_DB: f64 = 25.0;
/// An exchange has worked if more than this share of its MPDUs were acknowledged.
const WORKING_SHARE: f64 = 0.9;
const FALL_DB: f64 = 6.0;
const RISE_DB: f64 = 0.1;
/// An overlap this long is as good as a turn. Yielding after shorter ones would leave a queue no time to drain.
const LONG_OVERLAP_NS: u64 = 3_000_000;
const YIELDED_TURNS: u32 = 2;

/// Whether a node follows `polite`, which it does not if a user's rule has taken the mechanism's place.
pub fn is_followed(settings: &Settings) -> bool {
    let has_rule = settings.policy.as_ref().is_some_and(|attached| matches!(attached.behaviour, Behaviour::Rule(_)));
    settings.mechanism == Mechanism::Polite && !has_rule
}

pub fn access(settings: &Settings, spread: f64) -> Access {
    let plain = dcf::access(settings, spread);
    let busy_from = Milliwatts(HIGHEST_THRESHOLD.threshold().0.max(plain.busy_from.0));
    Access { busy_from, least_power: plain.full_power * Db(-GREATEST_CUT_DB).ratio(), ..plain }
}

#[derive(Clone, Copy)]
pub struct Polite {
    cca: Dbm,
    /// Turns what the node senses of a frame into the frame's power over the whole channel.
    widening: Db,
    /// Its OBSS/PD threshold, which all categories of a node share.
    pub threshold: Dbm,
    /// The strongest frame that its latest TXOP began over.
    pub ignored: Option<Power>,
    turns_to_yield: u32,
}

impl Polite {
    pub fn new(access: &Access, settings: &Settings) -> Polite {
        let (cca, widening) = (settings.radio.cca_dbm, Db::from_ratio(access.widening));
        Polite { cca, widening, threshold: Dbm(HIGHEST_THRESHOLD.0.max(cca.0)), ignored: None, turns_to_yield: 0 }
    }

    /// Takes over what an earlier instance has learnt, and keeps its own settings.
    pub fn take_over(&mut self, earlier: &Polite) {
        *self = Polite { cca: self.cca, widening: self.widening, ..*earlier };
        self.move_threshold(earlier.threshold.0);
    }

    /// Its CCA and OBSS/PD thresholds.
    pub fn thresholds(&self) -> [Power; 2] {
        [self.cca, self.threshold].map(|threshold| Power::from_dbm(threshold.0))
    }

    fn move_threshold(&mut self, wanted_dbm: f64) {
        self.threshold = Dbm(wanted_dbm.min(HIGHEST_THRESHOLD.0).max(self.cca.0));
    }
}

impl Policy for Polite {
    fn transmit(&mut self, node: &mut Node, transmission: &mut Transmission) {
        self.ignored = node.ignored();
        let Some(ignored_dbm) = self.ignored.map(Power::dbm) else {
            // An idle medium is the only chance of those that cannot overlap, so they get it first.
            transmission.obss_pd = None;
            transmission.declined = self.turns_to_yield > 0;
            self.turns_to_yield = self.turns_to_yield.saturating_sub(1);
            return;
        };
        let full_dbm = node.full_power().dbm();
        let allowed_dbm = full_dbm - SLOPE * (ignored_dbm - KNEE.0).max(0.0);
        let enough_dbm = ignored_dbm + self.widening.0 + transmission.loss_db + ENOUGH_SIR_DB;
        let power = Power::from_dbm(allowed_dbm.min(enough_dbm).max(full_dbm - GREATEST_CUT_DB));
        transmission.power = Power::from_mw(power.mw().min(node.full_power().mw()));
        // Ending with the ignored TXOP lets the medium go idle for all at once, so a neighbour that defers still finds
        // its gaps.
        transmission.ends_with_ignored = true;
    }

    fn outcome(&mut self, node: &mut Node, outcome: &Outcome) {
        if outcome.mpdus == 0 {
            return;
        }
        let has_worked = f64::from(outcome.mpdus_acknowledged) > WORKING_SHARE * f64::from(outcome.mpdus);
        // A failure on an idle medium counts too: whoever talked over this node is likely to suffer from it in turn.
        let moved_dbm = match has_worked {
            true => self.threshold.0 + RISE_DB,
            false => self.ignored.map_or(self.threshold.0, |ignored| ignored.dbm().min(self.threshold.0)) - FALL_DB,
        };
        self.move_threshold(moved_dbm);
        if !has_worked || self.ignored.is_some() {
            self.turns_to_yield = if has_worked && outcome.duration_ns > LONG_OVERLAP_NS { YIELDED_TURNS } else { 0 };
        }
        let [cca, obss_pd] = self.thresholds();
        node.set_thresholds(cca, obss_pd);
    }
}
