//! Nodes in blocks of 64, so that a set of a block's nodes is one word.

use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, Range, Sub, SubAssign};

use crate::engine::frame::ids::{Id, RadioId};

pub const LANES: usize = 64;

/// One value for each node of a block.
pub type PerLane<T> = [T; LANES];

impl RadioId {
    #[inline(always)]
    pub fn at(block: usize, lane: usize) -> RadioId {
        RadioId::new(block * LANES + lane)
    }

    /// Its block, and its lane in that.
    #[inline(always)]
    pub fn locate(self) -> (usize, usize) {
        (self.index() / LANES, self.index() % LANES)
    }

    /// Its lane, if it is in this block.
    #[inline(always)]
    pub fn within(self, block: usize) -> Lanes {
        Lanes::when(self.locate().0 == block, self.index())
    }
}

/// A set of the nodes of one block.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Lanes(u64);

impl Lanes {
    pub const NONE: Lanes = Lanes(0);
    pub const ALL: Lanes = Lanes(u64::MAX);

    /// Bit `i` stands for lane `i`.
    #[inline(always)]
    pub fn from_bits(bits: u64) -> Lanes {
        Lanes(bits)
    }

    #[inline(always)]
    pub fn only(lane: usize) -> Lanes {
        Lanes::when(true, lane)
    }

    #[inline(always)]
    pub fn when(included: bool, lane: usize) -> Lanes {
        Lanes(u64::from(included) << (lane % LANES))
    }

    #[inline(always)]
    pub fn any(self) -> bool {
        self.0 != 0
    }

    #[inline(always)]
    pub fn count(self) -> u32 {
        self.0.count_ones()
    }

    #[inline(always)]
    pub fn has(self, lane: usize) -> bool {
        (self & Lanes::only(lane)).any()
    }

    /// Those of the lanes that pass a test.
    #[inline(always)]
    pub fn such_that(self, mut test: impl FnMut(usize) -> bool) -> Lanes {
        self.into_iter().fold(Lanes::NONE, |passed, lane| passed | Lanes::when(test(lane), lane))
    }

    /// The lanes whose values pass a test. It looks at all of them, four at a time and without a branch.
    #[inline(always)]
    pub fn whose<T: Copy>(values: &PerLane<T>, test: impl Fn(T) -> bool) -> Lanes {
        let (mut bits, mut gathered) = ([1, 2, 4, 8], [0; 4]);
        for four in values.as_chunks::<4>().0 {
            for i in 0..4 {
                gathered[i] |= bits[i] & u64::from(test(four[i])).wrapping_neg();
                bits[i] <<= 4;
            }
        }
        Lanes(gathered.into_iter().fold(0, |all, some| all | some))
    }

    /// Empties the set, and returns what it held.
    #[inline(always)]
    pub fn take(&mut self) -> Lanes {
        std::mem::take(self)
    }
}

/// Consecutive nodes, such as those of one BSS.
#[derive(Clone, Copy, Debug, Default)]
pub struct LaneRange {
    start: u32,
    end: u32,
}

impl LaneRange {
    pub fn new(nodes: Range<usize>) -> LaneRange {
        LaneRange { start: nodes.start as u32, end: nodes.end as u32 }
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.start == self.end
    }

    /// Those of the nodes that are in one block.
    #[inline(always)]
    pub fn within(self, block: usize) -> Lanes {
        if self.is_empty() {
            return Lanes::NONE;
        }
        let below = |node: u32| {
            let count = (node as usize).saturating_sub(block * LANES).min(LANES);
            Lanes(((1u128 << count) - 1) as u64)
        };
        below(self.end) - below(self.start)
    }
}

impl IntoIterator for Lanes {
    type Item = usize;
    type IntoIter = Rising;

    #[inline(always)]
    fn into_iter(self) -> Rising {
        Rising(self.0)
    }
}

/// The lanes of a set, lowest first.
pub struct Rising(u64);

impl Iterator for Rising {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        if self.0 == 0 {
            return None;
        }
        let lane = self.0.trailing_zeros() as usize;
        self.0 &= self.0 - 1;
        Some(lane % LANES)
    }
}

macro_rules! set_operation {
    ($Operation:ident $operate:ident, $Assignment:ident $assign:ident, |$a:ident, $b:ident| $bits:expr) => {
        impl $Operation for Lanes {
            type Output = Lanes;

            #[inline(always)]
            fn $operate(self, other: Lanes) -> Lanes {
                let ($a, $b) = (self.0, other.0);
                Lanes($bits)
            }
        }

        impl $Assignment for Lanes {
            #[inline(always)]
            fn $assign(&mut self, other: Lanes) {
                *self = self.$operate(other);
            }
        }
    };
}
set_operation!(BitOr bitor, BitOrAssign bitor_assign, |a, b| a | b);
set_operation!(BitAnd bitand, BitAndAssign bitand_assign, |a, b| a & b);
set_operation!(Sub sub, SubAssign sub_assign, |a, b| a & !b);
