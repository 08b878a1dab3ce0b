//! All that changes at the 64 nodes of a block.

use super::air::Air;
use super::backoff::Backoffs;
use super::lanes::Lanes;
use super::nav::Nav;

pub struct Block<'a> {
    pub air: Air<'a>,
    pub nav: Nav,
    pub backoffs: Backoffs,
    /// Nodes to which a frame on the air is addressed.
    pub receiving: Lanes,
    pub in_txop: Lanes,

    // What has happened at this moment. It is gathered frame by frame, and acted on once.
    pub disturbed: Lanes,
    pub heard: Lanes,
    pub decoded: Lanes,
    pub leaving_txop: Lanes,
}

impl<'a> Block<'a> {
    pub fn silent() -> Block<'a> {
        Block {
            air: Air::silent(),
            nav: Nav::CLEAR,
            backoffs: Backoffs::IDLE,
            receiving: Lanes::NONE,
            in_txop: Lanes::NONE,
            disturbed: Lanes::NONE,
            heard: Lanes::NONE,
            decoded: Lanes::NONE,
            leaving_txop: Lanes::NONE,
        }
    }

    #[inline(always)]
    pub fn enter_txop(&mut self, lane: usize) {
        self.in_txop |= Lanes::only(lane);
    }

    /// Notes that these nodes must look at the medium again, and lists the block if it is not yet.
    #[inline(always)]
    pub fn disturb(&mut self, lanes: Lanes, index: usize, disturbed_blocks: &mut Vec<usize>) {
        if !self.disturbed.any() {
            disturbed_blocks.push(index);
        }
        self.disturbed |= lanes;
    }
}
