//! The built-in mechanisms, one file each. [`BuiltIn`] picks a node's by its settings, and says what it [`Needs`].

mod adaptation;
mod conpa;
mod dcf;
mod history;
mod mapping;
pub mod polite;
mod reuse;
mod sr;

pub use adaptation::Adaptation;
use adaptation::Memoryless;
use conpa::Conpa;
use dcf::Dcf;
use polite::Polite;
pub use reuse::Reuse;
use sr::SpatialReuse;

use super::Access;
use crate::base::units::{Dbm, Milliwatts, Time};
use crate::control::policy::{Behaviour, Interests, Knowledge, Node, Outcome, Policy, Power, Transmission};
use crate::scenario::settings::{Mechanism, Settings};

impl Access {
    /// The rule for frames as wide as the node's channel.
    pub fn new(settings: &Settings) -> Access {
        Access::for_width(settings, settings.radio.bandwidth_mhz)
    }

    pub fn for_width(settings: &Settings, width_mhz: u32) -> Access {
        let spread = settings.radio.spread(width_mhz);
        if let Some(Behaviour::Rule(rule)) = settings.policy.as_ref().map(|attached| &attached.behaviour) {
            let adapting =
                dcf::access(settings, spread).adapting(Adaptation::of_rule(rule, settings.radio.tx_power_dbm));
            return Access { busy_from: rule.defers_from().0.as_threshold(), ..adapting };
        }
        match settings.mechanism {
            Mechanism::Dcf => dcf::access(settings, spread),
            Mechanism::Sr => sr::access(settings, spread),
            Mechanism::Conpa => conpa::access(settings, spread),
            Mechanism::Polite => polite::access(settings, spread),
        }
    }
}

/// The built-in mechanisms as one type, so that the engine calls their policies directly.
pub enum BuiltIn {
    Dcf(Dcf),
    Sr(SpatialReuse),
    Conpa(Conpa),
    Memoryless(Memoryless),
    Polite(Polite),
}

/// What a mechanism needs of the frame engine, which provides nothing else.
#[derive(Clone, Copy, Default)]
pub struct Needs {
    /// Whether its TXOPs may differ from each other even where it finds nothing to watch.
    pub shapes_txops: bool,
    /// Whether it may cut a TXOP short.
    pub cuts_txops: bool,
    /// Whether it is told what its node senses.
    pub records: bool,
    pub watches: Watching,
    /// Whether it asks for the frames that its node has ignored since its last TXOP.
    pub remembers_ignored: bool,
    /// Whether it is told outcomes, and may move its node's thresholds.
    pub learns: bool,
}

/// The other BSSs whose TXOPs a mechanism looks at when it starts its own.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Watching {
    #[default]
    None,
    /// Those that may arrive between its CCA and OBSS/PD thresholds.
    Ignorable,
    All,
}

/// What the power of a TXOP rests on, which traces show.
#[derive(Default)]
pub struct Grounds {
    pub estimate: Option<Estimate>,
    pub obss_pd: Option<Dbm>,
}

/// The interference that a power went by, and any records behind that.
pub struct Estimate {
    pub records: Vec<(Time, Milliwatts)>,
    pub interference: Milliwatts,
}

/// What one category of a node has learnt, and its other categories share.
#[derive(Clone, Copy)]
pub struct Lesson(Dbm);

macro_rules! dispatch {
    ($self:ident, |$policy:ident| $call:expr) => {
        match $self {
            BuiltIn::Dcf($policy) => $call,
            BuiltIn::Sr($policy) => $call,
            BuiltIn::Conpa($policy) => $call,
            BuiltIn::Memoryless($policy) => $call,
            BuiltIn::Polite($policy) => $call,
        }
    };
}

impl BuiltIn {
    pub fn new(access: &Access, settings: &Settings, is_protocol: bool) -> BuiltIn {
        match (access.reuse.clone(), access.adaptation.clone()) {
            (Some(reuse), _) => BuiltIn::Sr(SpatialReuse::new(reuse, &settings.sr)),
            (_, Some(adaptation)) if is_protocol && adaptation.is_conpa() => {
                BuiltIn::Conpa(Conpa::new(adaptation, &settings.conpa))
            }
            (_, Some(adaptation)) => {
                BuiltIn::Memoryless(Memoryless { adaptation, knows_txops: !is_protocol, interference: Power::ZERO })
            }
            _ if polite::is_followed(settings) => BuiltIn::Polite(Polite::new(access, settings)),
            _ => BuiltIn::Dcf(Dcf),
        }
    }

    /// Keeps what an earlier mechanism of the same node has learnt.
    pub fn take_over(&mut self, earlier: &BuiltIn, now: Time) {
        match (self, earlier) {
            (BuiltIn::Conpa(new), BuiltIn::Conpa(earlier)) => {
                earlier.history.young(now).for_each(|(time, sensed)| new.history.record(time, sensed));
            }
            (BuiltIn::Polite(new), BuiltIn::Polite(earlier)) => new.take_over(earlier),
            _ => {}
        }
    }

    pub fn needs(&self) -> Needs {
        let shaping = Needs { shapes_txops: true, ..Needs::default() };
        match self {
            BuiltIn::Dcf(_) => Needs::default(),
            BuiltIn::Sr(sr) => sr.needs(),
            BuiltIn::Conpa(_) => Needs { records: true, ..shaping },
            BuiltIn::Memoryless(_) => Needs { watches: Watching::All, ..shaping },
            BuiltIn::Polite(_) => Needs { watches: Watching::All, cuts_txops: true, learns: true, ..shaping },
        }
    }

    /// For a TXOP that has just begun.
    pub fn grounds(&self, reuse_level: Option<u8>, now: Time) -> Grounds {
        let of_instant = |interference: Power| Estimate { records: Vec::new(), interference: interference.0 };
        match self {
            BuiltIn::Dcf(_) => Grounds::default(),
            BuiltIn::Sr(sr) => {
                Grounds { estimate: None, obss_pd: reuse_level.map(|level| sr.reuse.threshold_dbm(level)) }
            }
            BuiltIn::Conpa(Conpa { history, .. }) => {
                let estimate =
                    Estimate { records: history.young(now).collect(), interference: history.interference(now) };
                Grounds { estimate: Some(estimate), obss_pd: None }
            }
            BuiltIn::Memoryless(own) => Grounds { estimate: Some(of_instant(own.interference)), obss_pd: None },
            BuiltIn::Polite(own) => {
                Grounds { estimate: own.ignored.map(of_instant), obss_pd: own.ignored.map(|_| own.threshold) }
            }
        }
    }

    pub fn outcome(&mut self, node: &mut Node, outcome: &Outcome) {
        dispatch!(self, |policy| policy.outcome(node, outcome))
    }

    pub fn lesson(&self) -> Option<Lesson> {
        if let BuiltIn::Polite(polite) = self { Some(Lesson(polite.threshold)) } else { None }
    }

    pub fn learn(&mut self, Lesson(threshold): Lesson) {
        if let BuiltIn::Polite(polite) = self {
            polite.threshold = threshold;
        }
    }

    /// The CCA and OBSS/PD thresholds of a mechanism that moves them.
    pub fn own_thresholds(&self) -> Option<[Power; 2]> {
        if let BuiltIn::Polite(polite) = self { Some(polite.thresholds()) } else { None }
    }

    pub fn start(&mut self, node: &mut Node) -> Interests {
        dispatch!(self, |policy| policy.start(node))
    }

    /// Each mechanism gets arguments of its own, so those that are inlined can keep theirs in registers.
    #[inline(always)]
    pub fn transmit<K: Knowledge>(
        &mut self,
        node: impl FnOnce() -> K,
        usual: impl Fn() -> Transmission,
    ) -> Transmission {
        dispatch!(self, |policy| {
            let mut transmission = usual();
            policy.transmit(&mut Node(&mut node()), &mut transmission);
            transmission.clone()
        })
    }

    #[inline(always)]
    pub fn sensed(&mut self, node: &mut Node, interference: Power) {
        dispatch!(self, |policy| policy.sensed(node, interference))
    }
}
