//! ConPA: never defer, and map the interference to a transmit power.

use std::sync::Arc;

use super::history::History;
use super::mapping::Mapping;
use super::{Access, Adaptation, dcf};
use crate::base::units::{Milliwatts, Time};
use crate::control::policy::{Interests, Node, Policy, Power, Transmission};
use crate::scenario::settings::{self, Settings};

pub fn access(settings: &Settings, spread: f64) -> Access {
    let conpa = &settings.conpa;
    let mapping = Mapping::new(conpa);
    let adaptation = Adaptation::of_conpa(mapping, conpa.sensing, conpa.min_power_dbm, settings.radio.tx_power_dbm);
    Access { busy_from: Milliwatts::INFINITE, ..dcf::access(settings, spread).adapting(adaptation) }
}

/// ConPA as a real node runs it: it estimates the interference from what it has sensed of late.
pub struct Conpa {
    pub history: History,
    pub adaptation: Arc<Adaptation>,
}

impl Conpa {
    pub fn new(adaptation: Arc<Adaptation>, settings: &settings::Conpa) -> Conpa {
        Conpa { history: History::new(settings), adaptation }
    }
}

impl Policy for Conpa {
    fn start(&mut self, _: &mut Node) -> Interests {
        Interests { sensed: true, ..Interests::default() }
    }

    #[inline(always)]
    fn sensed(&mut self, node: &mut Node, interference: Power) {
        self.history.record(Time(node.now_ns() as i64), interference.0);
    }

    #[inline(always)]
    fn transmit(&mut self, node: &mut Node, transmission: &mut Transmission) {
        transmission.power = Power(self.adaptation.power(self.history.interference(Time(node.now_ns() as i64))));
    }
}
