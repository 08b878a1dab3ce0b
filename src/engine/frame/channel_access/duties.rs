//! Which radios take part in a TXOP. A radio does one thing at a time: it holds a TXOP, or answers one, or neither.

use crate::base::random::Seed;
use crate::base::units::{Milliwatts, Time};
use crate::engine::frame::ids::{RadioId, TxopId};
use crate::engine::frame::medium::Lanes;

/// The duties of the radios of one block.
#[derive(Default)]
pub struct Duties {
    holding: Lanes,
    answering: Lanes,
    /// These radios' part has ended at this instant. They count as occupied until the instant is over.
    leaving: Lanes,
}

impl Duties {
    #[inline(always)]
    pub fn holding(&self) -> Lanes {
        self.holding
    }

    #[inline(always)]
    pub fn occupied(&self) -> Lanes {
        self.holding | self.answering
    }

    #[inline(always)]
    pub fn hold(&mut self, lane: usize) {
        assert!(!self.occupied().has(lane), "an occupied radio's counters are frozen");
        self.holding |= Lanes::only(lane);
    }

    #[inline(always)]
    pub fn answer(&mut self, lane: usize) {
        assert!(!self.holding.has(lane), "a radio answers nobody during its own TXOP");
        self.answering |= Lanes::only(lane);
    }

    #[inline(always)]
    pub fn leave(&mut self, lane: usize) {
        assert!(self.occupied().has(lane), "only a radio with a duty leaves it");
        self.leaving |= Lanes::only(lane);
    }

    /// Frees a holder before the instant is over.
    #[inline(always)]
    pub fn release_now(&mut self, lane: usize) {
        self.holding -= Lanes::only(lane);
        self.leaving -= Lanes::only(lane);
    }

    #[inline(always)]
    pub fn release_leaving(&mut self) {
        let leaving = self.leaving.take();
        self.holding -= leaving;
        self.answering -= leaving;
    }
}

/// A TXOP's call on a radio that has decoded its frame.
#[derive(Clone, Copy)]
pub struct Claim {
    pub txop: TxopId,
    pub radio: RadioId,
    pub received: Milliwatts,
    /// Breaks ties without regard to the order of the contenders.
    pub identity: Seed,
}

/// The claims that were granted at the latest instant, which a stronger frame of that instant may still overturn.
#[derive(Default)]
pub struct Claims {
    time: Time,
    granted: Vec<Claim>,
    overturned: Vec<TxopId>,
}

impl Claims {
    /// Says whether a claim is granted. Of the frames that a radio decodes at one instant, it answers the strongest.
    pub fn weigh(&mut self, claim: Claim, is_free: bool, now: Time) -> bool {
        if std::mem::replace(&mut self.time, now) != now {
            self.granted.clear();
        }
        if is_free {
            self.granted.push(claim);
            return true;
        }
        let is_weaker = |rival: &&mut Claim| {
            rival.radio == claim.radio && (rival.received, rival.identity) <= (claim.received, claim.identity)
        };
        let Some(rival) = self.granted.iter_mut().find(is_weaker) else { return false };
        self.overturned.push(std::mem::replace(rival, claim).txop);
        true
    }

    #[inline(always)]
    pub fn next_overturned(&mut self) -> Option<TxopId> {
        self.overturned.pop()
    }
}
