//! A transmit power that follows the interference, by ConPA's mapping or by a user's rule.

use std::fmt;
use std::sync::Arc;

use super::mapping::Mapping;
use crate::base::units::{Dbm, Milliwatts};
use crate::control::policy::{Node, Policy, Power, Rule, Transmission};
use crate::scenario::keys::LEAST_POWER_DBM;
use crate::scenario::settings::Sensing;

/// Maps the interference to a transmit power. Both are powers over the whole channel.
pub struct Adaptation {
    pub sensing: Sensing,
    pub least: Milliwatts,
    full: Milliwatts,
    source: PowerSource,
}

enum PowerSource {
    Conpa(Mapping),
    Rule(Arc<dyn Rule>),
}

impl Adaptation {
    pub fn of_rule(rule: &Arc<dyn Rule>, full: Dbm) -> Adaptation {
        let (least, full) = (Dbm(LEAST_POWER_DBM).milliwatts(), full.milliwatts());
        Adaptation { sensing: Sensing::Transmitters, least, full, source: PowerSource::Rule(rule.clone()) }
    }

    pub fn of_conpa(mapping: Mapping, sensing: Sensing, least: Dbm, full: Dbm) -> Adaptation {
        Adaptation { sensing, least: least.milliwatts(), full: full.milliwatts(), source: PowerSource::Conpa(mapping) }
    }

    #[inline(always)]
    pub fn power(&self, interference: Milliwatts) -> Milliwatts {
        let wanted = match &self.source {
            PowerSource::Conpa(mapping) => mapping.power(interference),
            PowerSource::Rule(rule) => rule.power(Power(interference)).0,
        };
        let raised = self.least.max(wanted);
        if raised > self.full { self.full } else { raised }
    }

    pub fn is_conpa(&self) -> bool {
        matches!(self.source, PowerSource::Conpa(_))
    }
}

impl fmt::Debug for Adaptation {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(if self.is_conpa() { "ConPA's mapping" } else { "a rule" })
    }
}

/// Adapts to the interference of the instant, and remembers nothing.
pub struct Memoryless {
    pub adaptation: Arc<Adaptation>,
    /// At `frames`, the interference is that of the TXOPs under way, and not that of the frames on the air.
    pub knows_txops: bool,
    /// The interference that its last power went by, which traces show.
    pub interference: Power,
}

impl Policy for Memoryless {
    #[inline(always)]
    fn transmit(&mut self, node: &mut Node, transmission: &mut Transmission) {
        let from_receivers = self.adaptation.sensing == Sensing::Receivers;
        self.interference = if self.knows_txops { node.0.under_way(from_receivers) } else { node.interference() };
        transmission.power = Power(self.adaptation.power(self.interference.0));
    }
}
