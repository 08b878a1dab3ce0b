//! The 20 MHz channels of each band, and the blocks that they bond into (Annex E).

use std::ops::{BitAnd, BitOr, Sub};

use super::{Band, Standard};

/// The width of one channel.
pub const CHANNEL_MHZ: u32 = 20;
const WIDTHS_MHZ: [u32; 5] = [20, 40, 80, 160, 320];

/// A set of 20 MHz channels of one band, by their places in it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Channels(u64);

impl Channels {
    pub const NONE: Channels = Channels(0);

    #[inline(always)]
    pub fn at(place: usize) -> Channels {
        Channels(1 << place)
    }

    #[inline(always)]
    pub fn meets(self, other: Channels) -> bool {
        self.0 & other.0 != 0
    }

    #[inline(always)]
    pub fn count(self) -> u32 {
        self.0.count_ones()
    }

    /// The share of these channels that are among `other`.
    #[inline(always)]
    pub fn share_in(self, other: Channels) -> f64 {
        if self.0 & !other.0 == 0 { 1.0 } else { f64::from((self & other).count()) / f64::from(self.count()) }
    }

    /// The place of each channel in its band, in rising order.
    #[inline(always)]
    pub fn places(self) -> impl Iterator<Item = usize> + Clone {
        let rests = std::iter::successors(Some(self.0), |rest| Some(rest & rest.wrapping_sub(1)));
        rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
    }

    #[inline(always)]
    pub fn each(self) -> impl Iterator<Item = Channels> + Clone {
        self.places().map(Channels::at)
    }
}

impl BitAnd for Channels {
    type Output = Channels;
    fn bitand(self, other: Channels) -> Channels {
        Channels(self.0 & other.0)
    }
}

impl BitOr for Channels {
    type Output = Channels;
    fn bitor(self, other: Channels) -> Channels {
        Channels(self.0 | other.0)
    }
}

impl Sub for Channels {
    type Output = Channels;
    fn sub(self, other: Channels) -> Channels {
        Channels(self.0 & !other.0)
    }
}

/// One 20 MHz channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Channel {
    pub band: Band,
    pub number: u32,
    /// Which set of 320 MHz blocks it bonds into, 320-1 or 320-2. Without one, it is the first that has the channel.
    pub channelisation: Option<u8>,
}

impl Band {
    /// The band's channels, by rising number. Only 802.11b has channel 14.
    pub fn channels(self, standard: Standard) -> Vec<Channel> {
        let numbers: Vec<u32> = match self {
            Band::Ghz2_4 => (1..=if standard == Standard::B { 14 } else { 13 }).collect(),
            Band::Ghz5 => [36..=64, 100..=144, 149..=177].into_iter().flat_map(|run| run.step_by(4)).collect(),
            Band::Ghz6 => (1..=233).step_by(4).collect(),
        };
        numbers.into_iter().map(|number| Channel { band: self, number, channelisation: None }).collect()
    }

    /// The places that have a channel. Each run of channels begins at a multiple of 8, so that a block's places are
    /// aligned as its channels are.
    fn places(self) -> Channels {
        Channels([0x3ffe, 0xff0f_ffff, (1 << 59) - 1][self as usize])
    }

    pub fn channel_at(self, place: usize) -> Channel {
        let number = match (self, place as u32) {
            (Band::Ghz2_4, place) => place,
            (Band::Ghz5, place @ ..8) => 36 + 4 * place,
            (Band::Ghz5, place @ ..24) => 100 + 4 * (place - 8),
            (Band::Ghz5, place) => 149 + 4 * (place - 24),
            (Band::Ghz6, place) => 1 + 4 * place,
        };
        Channel { band: self, number, channelisation: None }
    }

    /// The primary just under the centre of the block that has this number and width, if there is such a block.
    pub fn primary_around(self, number: u32, width_mhz: u32) -> Option<Channel> {
        let below = self.places().places().map(|place| self.channel_at(place)).find(|one| one.number + 2 == number)?;
        let is_centred = |block: Channels| {
            block.places().map(|place| self.channel_at(place).number).sum::<u32>() == number * block.count()
        };
        let mut either = [None, Some(2)].map(|channelisation| Channel { channelisation, ..below }).into_iter();
        either.find(|primary| primary.block(width_mhz).is_some_and(is_centred))
    }
}

impl Channel {
    fn place(self) -> u32 {
        match (self.band, self.number) {
            (Band::Ghz2_4, number) => number,
            (Band::Ghz5, number @ ..100) => (number - 36) / 4,
            (Band::Ghz5, number @ ..149) => 8 + (number - 100) / 4,
            (Band::Ghz5, number) => 24 + (number - 149) / 4,
            (Band::Ghz6, number) => (number - 1) / 4,
        }
    }

    pub fn centre_mhz(self) -> u32 {
        match (self.band, self.number) {
            (Band::Ghz2_4, 14) => 2484,
            (band, number) => [2407, 5000, 5950][band as usize] + 5 * number,
        }
    }

    /// The width of its widest block that is no wider than `most_mhz`.
    pub fn widest_mhz(self, most_mhz: u32) -> u32 {
        let fits = |&width_mhz: &u32| width_mhz <= most_mhz && self.block(width_mhz).is_some();
        WIDTHS_MHZ.into_iter().rfind(fits).unwrap_or(CHANNEL_MHZ)
    }

    /// The block of some width that has this channel as its primary, if the band has one.
    pub fn block(self, width_mhz: u32) -> Option<Channels> {
        let (place, count) = (self.place(), width_mhz / CHANNEL_MHZ);
        let run_from = |first: u32| Channels(((1 << count) - 1) << first);
        let in_band = |block: Channels| (block - self.band.places() == Channels::NONE).then_some(block);
        match self.band {
            _ if count == 1 => Some(run_from(place)),
            _ if width_mhz > self.band.widest_mhz() => None,
            // These channels are 5 MHz apart, so the secondary is four numbers away. 1 pairs with 5, and 9 with 13.
            Band::Ghz2_4 => {
                in_band(Channels(1 << place | 1 << if place <= 4 || place == 9 { place + 4 } else { place - 4 }))
            }
            // 320 MHz has a second set of blocks, offset by half a block, which reaches higher.
            _ if count == 16 && self.channelisation.map_or(place >= 48, |set| set == 2) => {
                (8..56).contains(&place).then(|| run_from(place - (place - 8) % count))
            }
            _ => in_band(run_from(place - place % count)),
        }
    }
}

/// The channels that a BSS's frames take at each width.
#[derive(Clone, Copy, Debug, Default)]
pub struct Blocks([Channels; WIDTHS_MHZ.len()]);

impl Blocks {
    /// Where a channel is only a label, a frame of any width fills that one channel.
    pub const OF_LABEL: Blocks = Blocks([Channels(1); WIDTHS_MHZ.len()]);

    /// The blocks of a BSS that is `width_mhz` wide. The band must have a block of that width around `primary`.
    pub fn new(primary: Channel, width_mhz: u32) -> Blocks {
        Blocks(WIDTHS_MHZ.map(|of_frame| primary.block(of_frame.min(width_mhz)).expect("the width was checked")))
    }

    #[inline(always)]
    pub fn of(&self, width_mhz: u32) -> Channels {
        self.0[(width_mhz / CHANNEL_MHZ).trailing_zeros() as usize]
    }

    #[inline(always)]
    pub fn primary(&self) -> Channels {
        self.0[0]
    }

    pub fn whole(&self) -> Channels {
        self.0[WIDTHS_MHZ.len() - 1]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_blocks_are_the_standards() {
        let centres = |band: Band, width_mhz: u32| {
            let blocks = band.channels(Standard::Be).into_iter().filter_map(|primary| primary.block(width_mhz));
            let centre = |block: Channels| {
                block.places().map(|place| band.channel_at(place).number).sum::<u32>() / block.count()
            };
            Vec::from_iter(std::collections::BTreeSet::from_iter(blocks.map(centre)))
        };
        assert_eq!(centres(Band::Ghz2_4, 40), [3, 4, 5, 6, 8, 9, 10, 11]);
        assert_eq!(centres(Band::Ghz5, 40), [38, 46, 54, 62, 102, 110, 118, 126, 134, 142, 151, 159, 167, 175]);
        assert_eq!(centres(Band::Ghz5, 80), [42, 58, 106, 122, 138, 155, 171]);
        assert_eq!(centres(Band::Ghz5, 160), [50, 114, 163]);
        assert_eq!([20, 40, 80].map(|width_mhz| centres(Band::Ghz6, width_mhz).len()), [59, 29, 14]);
        assert_eq!(centres(Band::Ghz6, 160), [15, 47, 79, 111, 143, 175, 207]);
        assert_eq!(centres(Band::Ghz6, 320), [31, 95, 159, 191]);
        assert!(centres(Band::Ghz2_4, 80).is_empty() && centres(Band::Ghz5, 320).is_empty());
    }

    #[test]
    fn each_channelisation_has_three_blocks_that_hold_the_narrower_ones() {
        for (set, centres) in [(1, [31, 95, 159]), (2, [63, 127, 191])] {
            for channel in Band::Ghz6.channels(Standard::Be) {
                let block = Channel { channelisation: Some(set), ..channel }.block(320);
                let numbers = block.map(|all| Vec::from_iter(all.places().map(|at| Band::Ghz6.channel_at(at).number)));
                let centre = centres.into_iter().find(|centre| channel.number.abs_diff(*centre) <= 30);
                assert_eq!(numbers, centre.map(|centre| (centre - 30..=centre + 30).step_by(4).collect()));
                assert!(block.is_none_or(|block| channel.block(160).unwrap() - block == Channels::NONE));
            }
        }
    }
}
