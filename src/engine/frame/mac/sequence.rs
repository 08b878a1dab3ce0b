//! The course of an exchange: RTS, CTS, DATA and its answer, or the timeout that cuts it short.

use super::exchange::Stage;
use super::plan::GroupPlan;
use super::state::Mac;
use crate::engine::agenda::Phase;
use crate::engine::frame::medium::{Lanes, locate};
use crate::engine::trace::{Event, Frame, FrameKind, Payload};
use crate::radio::Sequence;
use crate::units::{Db, Time};

impl Mac {
    /// Begins an exchange's next frame, once every node has made its decisions for this instant. The caller puts it on
    /// the air and schedules its end.
    #[inline(always)]
    pub(super) fn start_frame(&mut self, plan: &GroupPlan, id: usize) {
        if plan.is_bonded() && self.edcafs[id].exchange.next_frame == FrameKind::Rts {
            self.sense_before_rts(plan, id);
        }
        let exchange = &mut self.edcafs[id].exchange;
        let (emission, incoming, payload) =
            exchange.start_frame(self.now, &plan.links[exchange.link], (&plan.timing, &plan.medium));
        let has_sizes = plan.has_sizes && payload.is_some();
        self.medium.prepare(id, self.now, emission, incoming, payload);
        if has_sizes {
            self.lay_out_mpdus(plan, id);
        }
    }

    /// Decides what follows a frame. It leaves the air once every frame of this instant has been judged.
    #[inline(always)]
    pub(super) fn end_frame(&mut self, plan: &GroupPlan, id: usize) {
        if self.is_traced() {
            self.report_frame(plan, id);
        }
        let (now, exchange) = (self.now, &mut self.edcafs[id].exchange);
        let (kind, (reception, interference)) = (exchange.frame, self.medium.conclude(&plan.medium, id, now));
        if !kind.is_answer() {
            exchange.sent += exchange.frame_duration();
            exchange.disturbance_dbm_ns += interference.disturbance_dbm_ns;
        }
        let (decoded, link) = (reception.header_decoded(), &plan.links[exchange.link]);
        let (index, lane) = locate(link.receiver());
        match kind {
            FrameKind::Rts => {
                let has_channels = !plan.is_bonded() || exchange.has_width_for_cts(link);
                let is_willing = decoded && has_channels && self.blocks[index].radios.may_answer_rts(lane, now);
                self.await_answer(plan, id, FrameKind::Cts, is_willing);
            }
            FrameKind::Cts if decoded => {
                exchange.got_cts = true;
                self.after_sifs(plan, id, FrameKind::Data, link.sender());
            }
            FrameKind::Data => {
                exchange.mpdus_decoded = reception.mpdus_decoded();
                let is_willing = exchange.mpdus_decoded > 0;
                let answer = if exchange.sequence.has_block_ack { FrameKind::BlockAck } else { FrameKind::Ack };
                self.await_answer(plan, id, answer, is_willing);
            }
            FrameKind::CfEnd => self.leave_exchange(plan, id),
            FrameKind::Cts | FrameKind::Ack | FrameKind::BlockAck => {
                exchange.acknowledged = decoded;
                self.leave_exchange(plan, id);
            }
        }
    }

    #[inline(always)]
    fn await_answer(&mut self, plan: &GroupPlan, id: usize, answer: FrameKind, receiver_is_willing: bool) {
        let exchange = &self.edcafs[id].exchange;
        let link = &plan.links[exchange.link];
        // Where only one node of a BSS contends, its receiver has nothing else to do.
        let is_free = !plan.medium.has_rivals || link.own_bss.is_empty() || exchange.is_taken_up();
        if receiver_is_willing && (is_free || self.take_up(plan, id)) {
            self.after_sifs(plan, id, answer, link.receiver());
        } else {
            self.time_out(plan, id, answer);
        }
    }

    #[inline(always)]
    pub(super) fn after_sifs(&mut self, plan: &GroupPlan, id: usize, kind: FrameKind, sender: usize) {
        self.edcafs[id].exchange.follow_with(kind, &plan.timing);
        self.expect_sender(plan, id, sender);
        self.agenda.schedule(id, self.now + plan.timing.sifs, Phase::Start);
    }

    #[inline(always)]
    fn time_out(&mut self, plan: &GroupPlan, id: usize, answer: FrameKind) {
        let (timing, exchange) = (&plan.timing, &mut self.edcafs[id].exchange);
        let Sequence { cts, answer: ack, .. } = exchange.sequence;
        let wait = if answer == FrameKind::Cts { timing.cts_timeout(cts) } else { timing.timeout(ack) };
        exchange.stage = Stage::TimingOut;
        self.expect_sender(plan, id, plan.edcafs[id].node);
        self.agenda.schedule(id, self.now + wait, Phase::End);
    }

    /// Commits the receiver to an exchange until it ends, unless that node is in another. Of frames that it
    /// decodes at one instant, it answers the strongest.
    fn take_up(&mut self, plan: &GroupPlan, id: usize) -> bool {
        let (now, (index, lane)) = (self.now, locate(plan.links[self.edcafs[id].exchange.link].receiver()));
        let radios = &self.blocks[index].radios;
        if radios.holding.has(lane) {
            return false;
        }
        if radios.answering.has(lane) {
            let claim = |id: usize| {
                let edcaf = &self.edcafs[id];
                (edcaf.exchange.powers[0] * plan.links[edcaf.exchange.link].gain, edcaf.identity)
            };
            let rival = radios[lane].answers as usize;
            let exchange = &self.edcafs[rival].exchange;
            let answer = exchange.next_frame;
            if exchange.stage != Stage::BeforeFrame || exchange.taken_up_at != now || claim(rival) > claim(id) {
                return false;
            }
            self.edcafs[rival].exchange.taken_up_at = Time::NEVER;
            self.time_out(plan, rival, answer);
        }
        self.blocks[index].radios.start_answering(lane, id);
        self.edcafs[id].exchange.taken_up_at = now;
        // It may have decoded a frame that was too weak to stop its counters.
        if self.freeze_at_once(plan, index, Lanes::only(lane), now) {
            self.schedule_expiry(plan, index);
        }
        true
    }

    #[inline(always)]
    pub(super) fn leave_exchange(&mut self, plan: &GroupPlan, id: usize) {
        self.expect_sender(plan, id, plan.edcafs[id].node);
        self.agenda.cancel(id);
        self.finishing.push(id);
    }

    /// Ends an exchange, after the frames that end with it have left the air.
    #[inline(always)]
    pub(super) fn finish_exchange(&mut self, plan: &GroupPlan, id: usize) {
        let (now, own, edcaf) = (self.now, &plan.edcafs[id], &mut self.edcafs[id]);
        if plan.has_txop_limits && edcaf.exchange.frame == FrameKind::CfEnd {
            return self.finish_txop(plan, id);
        }
        let (succeeded, txop_end) = (edcaf.exchange.acknowledged, edcaf.exchange.txop_end);
        let gives_up = edcaf.count_attempt(succeeded, own);
        if plan.medium.has_rivals && edcaf.exchange.is_taken_up() {
            let (index, lane) = locate(plan.links[edcaf.exchange.link].receiver());
            self.blocks[index].radios.leaving |= Lanes::only(lane);
            self.medium.disturb(index, Lanes::only(lane));
        }
        if own.has_queue {
            self.clear_packets(plan, id, gives_up);
        }
        if plan.has_policies {
            let edcaf = &mut self.edcafs[id];
            edcaf.known_packets = self.traffic.queued(id);
            let outcome = edcaf.exchange.as_its_sender_knows(&plan.links[edcaf.exchange.link], now);
            self.tell_outcome(plan, id, outcome);
        }
        if !(plan.has_txop_limits && succeeded && txop_end > now && self.continue_txop(plan, id)) {
            self.tally_exchange(plan, id, now + own.aifs);
            self.finish_txop(plan, id);
        }
    }

    #[inline(always)]
    pub(super) fn tally_exchange(&mut self, plan: &GroupPlan, id: usize, airtime_end: Time) {
        let (own, exchange) = (&plan.edcafs[id], &self.edcafs[id].exchange);
        self.traffic.tally(exchange.flow, exchange.outcome(&plan.links[exchange.link], airtime_end));
        if plan.has_rivals(own) {
            let measured = self.traffic.measured;
            self.traffic.airtime(own.bss).end(airtime_end, |from, to| measured.overlap(from, to));
        }
    }

    #[inline(always)]
    fn finish_txop(&mut self, plan: &GroupPlan, id: usize) {
        let (own, exchange) = (&plan.edcafs[id], &mut self.edcafs[id].exchange);
        exchange.stage = Stage::Over;
        if self.trace.is_some() {
            let delivered_bits = exchange.txop_bits(&plan.links[exchange.link]);
            self.report(plan, self.now, id, Event::TxopEnd { delivered_bits });
        }
        let (index, lane) = locate(own.node);
        let recording = self.medium.if_recording(&plan.medium, index, lane);
        if recording.any() {
            self.tell_sensed(plan, index, recording);
        }
        self.blocks[index].radios.leaving |= Lanes::only(lane);
        while let Some(waiter) = self.edcafs[id].waiting.pop() {
            self.stop_waiting(plan, waiter);
        }
        self.contend(plan, id);
    }

    #[cold]
    fn report_frame(&mut self, plan: &GroupPlan, id: usize) {
        let (exchange, (reception, interference)) =
            (&self.edcafs[id].exchange, self.medium.conclude(&plan.medium, id, self.now));
        let (kind, link, duration) = (exchange.frame, &plan.links[exchange.link], exchange.frame_duration());
        let payload = (kind == FrameKind::Data).then(|| Payload {
            mcs: exchange.mcs,
            mpdus: exchange.sequence.mpdus,
            mpdus_decoded: reception.mpdus_decoded(),
        });
        let sinr = exchange.frame_power() * link.gain / interference.peak;
        let frame = Frame {
            kind,
            flow: plan.roster.flows[exchange.flow],
            duration,
            width_mhz: link.rules.width_mhz,
            tx_power: link.rules.exact_power_dbm(exchange.frame_power()),
            lowest_sinr_db: Db::from_ratio(sinr.max(f64::MIN_POSITIVE)).0,
            decoded: payload.map_or(reception.header_decoded(), |payload| payload.mpdus_decoded > 0),
            payload,
        };
        if let Some(trace) = &mut self.trace {
            let sender = link.ways[usize::from(kind.is_answer())].from;
            trace.add(plan, self.now - duration, sender, Some(id), Event::Frame(frame));
        }
    }
}
