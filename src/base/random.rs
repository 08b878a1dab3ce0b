//! Every random number comes from the one seed, through streams that are named and never shared.

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

pub type Stream = Xoshiro256PlusPlus;

/// A place in the tree of streams. A BSS's stream hangs on its name, so neither the order of the
/// BSSs nor that of simultaneous events changes what it draws.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Seed(u64);

impl Seed {
    pub fn new(seed: u64) -> Seed {
        Seed(0).numbered(seed)
    }

    pub fn numbered(self, index: u64) -> Seed {
        // The output function of SplitMix64 (Steele, Lea and Flood, 2014): a bijection that mixes well.
        let mut mixed = (self.0 ^ index).wrapping_add(0x9e37_79b9_7f4a_7c15);
        mixed = (mixed ^ (mixed >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        Seed(mixed ^ (mixed >> 31))
    }

    pub fn named(self, name: &str) -> Seed {
        name.bytes().fold(self, |seed, byte| seed.numbered(byte.into()))
    }

    /// The seed of a pair, which does not depend on which of the two comes first.
    pub fn paired_with(self, other: Seed) -> Seed {
        self.min(other).numbered(0).numbered(self.max(other).0)
    }

    pub fn stream(self) -> Stream {
        Stream::seed_from_u64(self.0)
    }
}
