//! One load, whose packets go to its flows at random and share its room.

use rand_distr::{Binomial, Distribution};

use super::arrivals::ArrivalProcess;
use super::cutter::Cutter;
use super::flow::Flow;
use super::plan::LoadPlan;
use crate::base::random::{Seed, Stream};
use crate::base::units::Time;
use crate::engine::frame::ids::{ById, FlowId, Ids};
use crate::wifi::Application;

pub struct Source {
    supply: Supply,
    flows: Ids<FlowId>,
    len: usize,
    room: usize,
    /// Packets that found no room, and have not yet been put down to a flow.
    overflow: u64,
    overflow_stream: Stream,
}

enum Supply {
    Full(ArrivalProcess),
    /// For one flow alone.
    Cut(Box<Cutter>),
}

impl Source {
    pub fn new(plan: &LoadPlan, seed: Seed) -> Source {
        let LoadPlan { load, payload_bits, active, .. } = plan;
        let application = Application::new(load, plan.trace.as_ref(), plan.direction, seed.named("arrivals").stream());
        let supply = match application {
            Some(application) => Supply::Cut(Box::new(Cutter::new(application, *payload_bits, active.clone()))),
            None => Supply::Full(ArrivalProcess::new(load, *payload_bits, active.clone(), seed)),
        };
        let overflow_stream = seed.named("overflow").stream();
        Source { supply, flows: plan.flows, len: 0, room: load.queue_packets, overflow: 0, overflow_stream }
    }

    #[inline]
    pub fn flows(&self) -> Ids<FlowId> {
        self.flows
    }

    pub fn has_frames(&self) -> bool {
        matches!(&self.supply, Supply::Cut(cutter) if cutter.has_frames())
    }

    #[inline]
    pub fn next_arrival(&self) -> Time {
        match &self.supply {
            Supply::Full(process) => process.next_arrival(),
            Supply::Cut(cutter) => cutter.next_arrival(),
        }
    }

    /// Puts the packets up to `now` that find room in the lines of their flows, and tells `admitted` of their times.
    #[inline]
    pub fn admit(&mut self, now: Time, flows: &mut ById<FlowId, Flow>, mut admitted: impl FnMut(Time)) -> usize {
        let flows = flows.within_mut(self.flows);
        let room = self.room - self.len;
        let mut packets = 0;
        match &mut self.supply {
            Supply::Full(process) => {
                while packets < room && process.next_arrival() <= now {
                    let arrival = process.next_arrival();
                    flows[process.take(flows.len())].entrance().push(arrival);
                    admitted(arrival);
                    packets += 1;
                }
            }
            Supply::Cut(cutter) => {
                while packets < room && cutter.next_arrival() <= now {
                    admitted(cutter.next_arrival());
                    cutter.take(flows[0].entrance());
                    packets += 1;
                }
            }
        }
        self.len += packets;
        packets
    }

    /// Loses the arrivals up to `now` that `admit` had no room for, and counts them.
    pub fn shed(&mut self, now: Time, flows: &mut ById<FlowId, Flow>) -> u64 {
        let lost = match &mut self.supply {
            Supply::Full(process) => process.skip_to(now),
            Supply::Cut(cutter) => cutter.skip_to(now, flows.within_mut(self.flows)[0].entrance()),
        };
        self.overflow = self.overflow.saturating_add(lost).min(i64::MAX as u64 / 2);
        lost
    }

    #[inline]
    pub fn free(&mut self, packets: usize) {
        self.len -= packets;
    }

    pub fn forget_overflow(&mut self) {
        self.overflow = 0;
    }

    /// Each lost packet was for any of the flows with the same chance, so they are dealt out in one go.
    pub fn deal_out_overflow(&mut self, flows: &mut ById<FlowId, Flow>) {
        let flows = flows.within_mut(self.flows);
        for (left, flow) in (1..=flows.len()).rev().zip(flows) {
            let draw = Binomial::new(self.overflow, 1.0 / left as f64);
            let lost = draw.map_or(0, |lost| lost.sample(&mut self.overflow_stream));
            flow.entrance().count_overflow(lost);
            self.overflow -= lost;
        }
    }
}
