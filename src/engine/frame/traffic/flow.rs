//! One station's traffic in one direction and category: its numbered packets, and the lease that an exchange has on some.

use std::ops::Range;

use super::line::{Acknowledged, Line};
use super::numbering::Numbering;
use super::plan::{QueuePlan, Retries};
use crate::analysis::stats::Delays;
use crate::base::units::Time;
use crate::engine::frame::ids::FlowId;
use crate::engine::trace::NumberRun;

/// An exchange's hold on the first packets of a flow. They stay in line until it is settled.
#[must_use]
pub struct Lease {
    pub(super) flow: FlowId,
}

/// How an exchange has ended, as far as its sender knows.
#[derive(Clone, Copy)]
pub enum Fate<'a> {
    /// `lost` has the places of the MPDUs that did not arrive, disjoint and in rising order.
    Acknowledged {
        lost: &'a [Range<u32>],
        data_end: Time,
    },
    Unanswered {
        is_at_limit: bool,
    },
}

/// What settling a lease has taken out of a flow's line.
#[derive(Default)]
pub struct Settled {
    pub acknowledged: Acknowledged,
    pub dropped: u32,
}

#[derive(Default)]
pub struct Flow {
    /// `None` for a backlog, which has as many packets as a TXOP can take.
    line: Option<Box<Line>>,
    numbering: Numbering,
    leased: u32,
}

impl Flow {
    pub fn with_line(line: Line) -> Flow {
        Flow { line: Some(Box::new(line)), ..Flow::default() }
    }

    #[inline]
    pub fn line(&self) -> Option<&Line> {
        self.line.as_deref()
    }

    #[inline]
    pub fn line_mut(&mut self) -> Option<&mut Line> {
        self.line.as_deref_mut()
    }

    /// The line that arrivals join.
    #[inline]
    pub fn entrance(&mut self) -> &mut Line {
        self.line_mut().expect("only flows with a load have arrivals")
    }

    /// The most MPDUs that an exchange may take.
    #[inline(always)]
    pub fn sendable(&self, window: Option<u32>) -> u32 {
        let packets = self.line().map_or(u32::MAX, |line| line.len() as u32);
        window.map_or(packets, |window| packets.min(self.numbering.within_window(window)))
    }

    #[inline(always)]
    pub fn lease(&mut self, mpdus: u32, is_numbered: bool) {
        assert!(self.leased == 0, "a flow is in one exchange at a time");
        self.leased = mpdus;
        if is_numbered {
            self.numbering.cover(mpdus);
        }
    }

    pub fn shorten_lease(&mut self, mpdus: u32) {
        assert!((1..=self.leased).contains(&mpdus), "a lease only shrinks");
        self.leased = mpdus;
    }

    pub fn leased_numbers(&self) -> impl Iterator<Item = NumberRun> {
        self.numbering.first(self.leased)
    }

    /// Ends the lease. `spare` is room for the numbering to work in, and is `None` where packets have no numbers.
    #[inline(always)]
    pub fn settle(
        &mut self,
        plan: &QueuePlan,
        fate: Fate,
        now: Time,
        spare: Option<&mut Vec<NumberRun>>,
        mut of_bss: Option<&mut Delays>,
    ) -> Settled {
        let sent = std::mem::take(&mut self.leased);
        let all = 0..sent;
        let mut settled = Settled::default();
        let lost = match fate {
            Fate::Acknowledged { lost, data_end } => {
                if let Some((line, of_bss)) = self.line.as_deref_mut().zip(of_bss.as_deref_mut()) {
                    let is_in_order = plan.window.is_none() || (lost.is_empty() && !line.holds_any());
                    let numbers =
                        self.numbering.first(sent).flat_map(|run| run.first..run.first + u64::from(run.count));
                    settled.acknowledged = if is_in_order {
                        line.deliver(sent, lost, data_end, of_bss)
                    } else {
                        line.hold(sent, lost, numbers)
                    };
                }
                lost
            }
            Fate::Unanswered { .. } => std::slice::from_ref(&all),
        };
        if let Some(spare) = spare {
            self.numbering.settle(sent, lost, spare);
        }
        if let Fate::Acknowledged { data_end, .. } = fate {
            self.release_in_order(data_end, of_bss.as_deref_mut());
        }
        settled.dropped = match (plan.retries, fate) {
            (Retries::PerPacket(limit), _) => self.numbering.exhausted(limit),
            (Retries::PerWindow, Fate::Unanswered { is_at_limit: true }) => sent,
            _ => 0,
        };
        if settled.dropped > 0 {
            self.line_mut().into_iter().for_each(|line| line.give_up(settled.dropped));
            self.forget_first(settled.dropped as usize, now, of_bss);
        }
        settled
    }

    /// Drops the packets that arrived before `time`, and counts them.
    pub fn expire(&mut self, time: Time, now: Time, of_bss: Option<&mut Delays>) -> usize {
        assert!(self.leased == 0, "packets in flight do not expire");
        let expired = self.line_mut().map_or(0, |line| line.expire(time));
        if expired > 0 {
            self.forget_first(expired, now, of_bss);
        }
        expired
    }

    /// The window moves past packets that are dropped, at once and without a Block Ack Request.
    fn forget_first(&mut self, packets: usize, now: Time, of_bss: Option<&mut Delays>) {
        self.numbering.drop_first(packets);
        self.release_in_order(now, of_bss);
    }

    #[inline(always)]
    fn release_in_order(&mut self, now: Time, of_bss: Option<&mut Delays>) {
        if let Some((line, of_bss)) = self.line.as_deref_mut().filter(|line| line.holds_any()).zip(of_bss) {
            line.release_before(self.numbering.window_start(), now, of_bss);
        }
    }
}
