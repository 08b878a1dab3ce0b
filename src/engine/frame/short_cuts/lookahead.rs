//! Fetching the data of the next instant's events while those of this one are handled. It supports every feature, since
//! it changes nothing.
//!
//! In a large network one instant has many events, each far from the last, and their data are in no near cache.

use crate::engine::agenda::{Agenda, EventTime};
use crate::engine::frame::ids::{ById, Id, RadioId, TxopId};
use crate::engine::frame::parts::Parts;
use crate::engine::frame::plan::GroupPlan;
use crate::engine::frame::prefetch::prefetch_at;
use crate::engine::frame::txop::SingleUser;

/// About how many contenders fit in a second-level cache.
const CONTENDERS_IN_CACHE: usize = 256;

pub struct Lookahead {
    /// The radio whose row a TXOP's next event will read.
    next_senders: ById<TxopId, RadioId>,
    /// The TXOPs and contenders of the next instant whose data are yet to be fetched. Where each radio has one flow, its
    /// TXOP, contender, flow and path all have one index. Elsewhere it is only a guess.
    upcoming: Vec<usize>,
}

impl Lookahead {
    pub fn new(plan: &GroupPlan) -> Lookahead {
        let next_senders = plan.first_edcafs.iter().map(|&edcaf| plan.access.edcafs[edcaf].radio).collect();
        Lookahead { next_senders, upcoming: Vec::new() }
    }

    #[inline(always)]
    pub fn serves(plan: &GroupPlan) -> bool {
        plan.first_edcafs.len() > CONTENDERS_IN_CACHE
    }

    #[inline(always)]
    pub fn expect(&mut self, plan: &GroupPlan, txop: TxopId, next_sender: impl FnOnce() -> RadioId) {
        if Lookahead::serves(plan) {
            self.next_senders[txop] = next_sender();
        }
    }

    #[inline(never)]
    pub fn list_upcoming(&mut self, plan: &GroupPlan, parts: &Parts, steps: &Agenda, next: EventTime) {
        steps.visit_due(next, |txop| self.upcoming.push(txop));
        parts.access.visit_expiring(&plan.access, next, |edcaf| self.upcoming.push(edcaf.index()));
    }

    /// Fetches for an even share of them before each of this instant's PPDUs, so that no fetch has to queue.
    #[inline(always)]
    pub fn fetch_some(&mut self, plan: &GroupPlan, parts: &Parts, txops: &[SingleUser]) {
        if !self.upcoming.is_empty() {
            self.fetch_share(plan, parts, txops);
        }
    }

    #[inline(never)]
    fn fetch_share(&mut self, plan: &GroupPlan, parts: &Parts, txops: &[SingleUser]) {
        let ppdus_left = parts.medium.changing_count();
        let kept = self.upcoming.len() * ppdus_left.saturating_sub(1) / ppdus_left.max(1);
        for index in self.upcoming.drain(kept..) {
            prefetch_at(txops, index);
            prefetch_at(&plan.contenders, index);
            prefetch_at(&plan.paths, index);
            parts.access.prefetch(&plan.access, index);
            parts.control.prefetch(index);
            parts.tallies.prefetch(index);
            if let Some(&sender) = self.next_senders.get(index) {
                parts.medium.prefetch(&plan.medium, sender);
            }
        }
    }
}
