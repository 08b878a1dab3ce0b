//! Channel access for the 64 radios of one block: how frames stop and start their counters.

use super::countdowns::Countdowns;
use super::duties::Duties;
use super::navs::Navs;
use super::plan::{AccessPlan, Habits};
use crate::base::units::Time;
use crate::engine::frame::medium::Lanes;
use crate::engine::frame::tracer::{Subject, Tracer};
use crate::engine::trace::Event;

pub struct Block {
    pub navs: Navs,
    pub duties: Duties,
    /// By category, the highest first.
    countdowns: Box<[Countdowns]>,
}

impl Block {
    pub fn new(plan: &AccessPlan, habits: Habits) -> Block {
        let countdowns = (0..plan.categories()).map(|_| Countdowns::of_nobody()).collect();
        Block { navs: Navs::idle(habits), duties: Duties::default(), countdowns }
    }

    #[inline(always)]
    pub fn countdowns(&self, plan: &AccessPlan) -> &[Countdowns] {
        &self.countdowns[..plan.categories()]
    }

    #[inline(always)]
    pub fn countdowns_mut(&mut self, plan: &AccessPlan) -> &mut [Countdowns] {
        &mut self.countdowns[..plan.categories()]
    }

    /// The radios that `of` gives in any category.
    #[inline(always)]
    pub fn lanes(&self, plan: &AccessPlan, of: impl Fn(&Countdowns) -> Lanes) -> Lanes {
        self.countdowns(plan).iter().fold(Lanes::NONE, |all, countdowns| all | of(countdowns))
    }

    #[inline(always)]
    pub fn earliest_expiry(&self, plan: &AccessPlan) -> Time {
        self.countdowns(plan)
            .iter()
            .fold(Time::NEVER, |earliest, countdowns| earliest.min(countdowns.earliest_expiry()))
    }

    /// Stops the counters of the radios that are `busy`, and says whether any was counting. `stopped` is told of those
    /// of each category.
    #[inline(always)]
    pub fn freeze(
        &mut self,
        plan: &AccessPlan,
        busy: Lanes,
        noticed_at: Time,
        mut stopped: impl FnMut(&Countdowns, Lanes),
    ) -> bool {
        let mut any = false;
        for countdowns in self.countdowns_mut(plan) {
            let lanes = countdowns.freeze(busy, noticed_at, plan.slot);
            any |= lanes.any();
            stopped(countdowns, lanes);
        }
        any
    }

    /// Lets the resuming counters run on a medium that has been idle `since` then, and returns their earliest expiry.
    #[inline(always)]
    pub fn resume(&mut self, plan: &AccessPlan, since: Time, only_empty: bool, trace: &mut Tracer) -> Time {
        let navs = &self.navs;
        let mut earliest = Time::NEVER;
        for countdowns in &mut self.countdowns[..plan.categories()] {
            let (lanes, expiry) = countdowns.resume(only_empty, |lane| since.max(navs.quiet_until(lane)), plan.slot);
            earliest = earliest.min(expiry);
            for lane in if trace.is_on() { lanes } else { Lanes::NONE } {
                trace.note(since, Subject::Edcaf(countdowns.edcaf(lane)), || Event::Resume {
                    slots: countdowns.slots(lane),
                    first_boundary: countdowns.first_boundary(lane),
                });
            }
        }
        earliest
    }
}
