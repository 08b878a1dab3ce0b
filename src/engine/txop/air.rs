//! Who is sending, and what each node receives from them.

use super::plan::{CellPlan, Plan};
use crate::scenario::settings::Sensing;
use crate::units::{Milliwatts, Time};

/// One BSS as its neighbours see it.
#[derive(Clone, Copy, Default)]
pub struct Signal {
    /// Zero while the BSS is idle.
    pub power: Milliwatts,
    /// Zero until the entry has been noticed.
    pub noticed_power: Milliwatts,
    pub station: usize,
    pub started: Time,
    /// Rises with each start, and so gives the order of the entries.
    pub rank: u64,
}

impl Signal {
    pub fn is_active(&self) -> bool {
        self.power > Milliwatts::ZERO
    }
}

pub struct Air<'a> {
    plan: &'a Plan,
    pub signals: Vec<Signal>,
}

impl<'a> Air<'a> {
    pub fn new(plan: &'a Plan) -> Air<'a> {
        Air { plan, signals: vec![Signal::default(); plan.cells.len()] }
    }

    /// What an AP has noticed of the other APs.
    #[inline]
    pub fn sensed(&self, cell: &CellPlan) -> Milliwatts {
        cell.neighbours.iter().map(|other| self.signals[other.bss].noticed_power * other.ap_gain).sum()
    }

    /// The power at a station from the other APs, each sending at `power_of` its signal.
    #[inline]
    pub fn at_station(&self, cell: &CellPlan, station: usize, power_of: impl Fn(&Signal) -> Milliwatts) -> Milliwatts {
        let links = cell.neighbours.iter().zip(cell.station_gains(station));
        links.map(|(other, &gain)| power_of(&self.signals[other.bss]) * gain).sum()
    }

    /// The power at an active BSS's AP from the entries that it had noticed when it started.
    #[inline]
    pub fn earlier_power(&self, bss: usize, sensing: Sensing) -> Milliwatts {
        let (own, mut sum) = (&self.signals[bss], Milliwatts::ZERO);
        let latest_start = own.started - self.plan.policy.notice_delay();
        for other in &self.plan.cells[bss].neighbours {
            let signal = &self.signals[other.bss];
            let gain = match sensing {
                Sensing::Transmitters => other.ap_gain,
                Sensing::Receivers => self.plan.cells[other.bss].station_gains(signal.station)[other.back],
            };
            let earlier = (signal.rank < own.rank) & (signal.started <= latest_start);
            sum += signal.power * (gain * f64::from(u8::from(earlier)));
        }
        sum
    }
}
