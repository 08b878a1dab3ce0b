//! 802.11ax OBSS/PD spatial reuse: talk over a neighbour that is under the threshold, at a power that
//! falls by as much as the threshold is raised.

use std::sync::Arc;

use super::{Access, Needs, Reuse, Watching, dcf};
use crate::control::policy::{Node, Policy, Power, Transmission};
use crate::scenario::settings::{PowerCap, Settings, Sr};

pub fn access(settings: &Settings, spread: f64) -> Access {
    let plain = dcf::access(settings, spread);
    let reuse = Reuse::new(settings, plain.busy_from);
    let (busy_from, least_power) = match reuse.top_level() {
        Some(top) => (reuse.threshold(top), reuse.power(top) * plain.narrowing),
        None => (plain.busy_from, plain.full_power),
    };
    Access { busy_from, least_power, reuse: Some(Arc::new(reuse)), ..plain }
}

pub struct SpatialReuse {
    pub reuse: Arc<Reuse>,
    limits_txop: bool,
    power_cap: PowerCap,
}

impl SpatialReuse {
    pub fn new(reuse: Arc<Reuse>, settings: &Sr) -> SpatialReuse {
        SpatialReuse { reuse, limits_txop: settings.limit_txop, power_cap: settings.power_cap }
    }

    pub fn needs(&self) -> Needs {
        let remembers_ignored = self.power_cap == PowerCap::NextTxop && self.reuse.top_level().is_some();
        Needs {
            shapes_txops: remembers_ignored,
            cuts_txops: self.limits_txop,
            watches: if remembers_ignored && !self.limits_txop { Watching::None } else { Watching::Ignorable },
            remembers_ignored,
            ..Needs::default()
        }
    }
}

impl Policy for SpatialReuse {
    #[inline(always)]
    fn transmit(&mut self, node: &mut Node, transmission: &mut Transmission) {
        let strongest = match self.power_cap {
            PowerCap::Overlap => node.ignored(),
            // The cap lasts from an ignored frame to the end of the next TXOP (26.10.2.5).
            PowerCap::NextTxop => node.ignored_since_last_txop(),
        };
        let level = strongest.and_then(|strongest| self.reuse.level(strongest.0));
        transmission.reuse_level = level;
        transmission.obss_pd = level.map(|level| self.reuse.threshold(level));
        transmission.power = level.map_or(transmission.power, |level| Power(self.reuse.power(level)));
        transmission.ends_with_ignored = self.limits_txop && strongest.is_some();
    }
}
