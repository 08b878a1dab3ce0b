//! Which block of channels a TXOP takes, when its counter has expired on the primary.

use rand::RngExt;

use super::{Access, Rules, sum_and_strongest_mw};
use crate::base::random::Stream;
use crate::base::units::Milliwatts;
use crate::scenario::settings::Bonding;
use crate::wifi::phy::{Blocks, CHANNEL_MHZ, Channels};

impl Access {
    /// The threshold on a secondary channel, for a TXOP that talks over what is under `obss_pd` on the primary.
    #[inline]
    pub fn secondary_threshold(&self, cca: Milliwatts, obss_pd: Option<Milliwatts>) -> Milliwatts {
        Milliwatts(self.secondary_busy_from.unwrap_or(cca).0.max(obss_pd.unwrap_or_default().0))
    }

    /// The threshold on a secondary channel by the pure rule. SR raises it only for an SR TXOP, and a mechanism that
    /// adapts its power always does.
    pub fn secondary_threshold_at(&self, reuse_level: Option<u8>) -> Milliwatts {
        let of_reuse = self.reuse.as_ref().zip(reuse_level).map(|(reuse, level)| reuse.threshold(level));
        let of_adaptation =
            self.adaptation.as_ref().map(|_| self.busy_from).filter(|&raised| raised > self.own_busy_from);
        self.secondary_threshold(self.own_busy_from, of_reuse.or(of_adaptation))
    }

    /// Whether a secondary channel with these signals on it is idle.
    #[inline]
    pub fn finds_idle(&self, signals: impl Iterator<Item = Milliwatts>, threshold: Milliwatts) -> bool {
        let (sum, strongest) = sum_and_strongest_mw(signals);
        match self.energy_from {
            _ if threshold == Milliwatts::INFINITE => true,
            Some(energy_from) => strongest < threshold.0 && sum < energy_from.0,
            None => sum < threshold.0,
        }
    }
}

impl Rules {
    /// These rules, and then those of each narrower width.
    pub fn widths(&self) -> impl Iterator<Item = &Rules> + Clone {
        std::iter::successors(Some(self), |wider| wider.narrower.as_deref())
    }

    #[inline]
    pub fn at(&self, width_mhz: u32) -> &Rules {
        self.widths().find(|rules| rules.width_mhz <= width_mhz).unwrap_or(self)
    }

    /// The width of the widest free block. `is_idle` is asked of single secondary channels.
    #[inline]
    pub fn free_mhz(&self, blocks: &Blocks, mut is_idle: impl FnMut(Channels) -> bool) -> u32 {
        let mut free_mhz = if self.narrower.is_some() { CHANNEL_MHZ } else { self.width_mhz };
        while free_mhz < self.width_mhz && (blocks.of(2 * free_mhz) - blocks.of(free_mhz)).each().all(&mut is_idle) {
            free_mhz *= 2;
        }
        free_mhz
    }

    /// The widths that the bonding rule takes, each as likely as the next. There are none if it waits for more.
    #[inline]
    pub fn choices_mhz(&self, free_mhz: u32) -> impl Iterator<Item = u32> + Clone {
        self.widths().map(|rules| rules.width_mhz).filter(move |&width_mhz| match self.bonding {
            Bonding::Widest | Bonding::PrimaryOnly => width_mhz == free_mhz,
            Bonding::Static => width_mhz == free_mhz && free_mhz == self.width_mhz,
            Bonding::Random => width_mhz <= free_mhz,
        })
    }

    #[inline]
    pub fn choose_mhz(&self, free_mhz: u32, stream: &mut Stream) -> Option<u32> {
        if self.narrower.is_none() {
            return Some(self.width_mhz);
        }
        let mut choices = self.choices_mhz(free_mhz);
        match choices.clone().count() as u32 {
            0 | 1 => choices.next(),
            count => choices.nth(stream.random_range(0..count) as usize),
        }
    }
}
