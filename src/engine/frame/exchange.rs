//! The course of a TXOP: RTS, CTS, DATA and Block Ack, or the timeout that cuts it short.

use super::Engine;
use super::cell::Stage;
use super::lanes::{Lanes, locate};
use super::level::Level;
use crate::engine::agenda::Phase;
use crate::engine::trace::{Event, Frame, FrameKind, Observer, Payload};
use crate::units::{Db, Time};

impl<O: Observer> Engine<'_, O> {
    #[inline(always)]
    fn duration_of(&self, bss: usize, kind: FrameKind) -> Time {
        match kind {
            FrameKind::Rts => self.plan.timing.rts,
            FrameKind::Cts => self.plan.timing.cts,
            FrameKind::Data => self.cells[bss].txop.data,
            FrameKind::BlockAck => self.plan.timing.block_ack,
        }
    }

    /// The frame reaches the air once every AP has made its decisions for this instant. The caller
    /// schedules its end.
    #[inline(always)]
    pub(super) fn start_frame(&mut self, bss: usize, kind: FrameKind) {
        let (now, end) = (self.now, self.now + self.duration_of(bss, kind));
        let cell = &mut self.cells[bss];
        cell.frame = cell.emission(kind);
        let txop = &mut cell.txop;
        cell.stage = Stage::During(kind);
        cell.reception.begin(&txop.incoming);
        if kind == FrameKind::Data {
            let limit = txop.incoming.signal * (1.0 / txop.rate.needed_sinr);
            cell.reception.expect_payload(now + self.plan.timing.preamble..end, txop.mpdus, limit);
        } else if kind != FrameKind::Rts {
            txop.first_answer = txop.first_answer.min(now);
        }
        self.levels[bss] = Level::begin(now, &txop.incoming, cell.reception.harmless());
        cell.frame_end = end;
        self.changing_frames.push(bss);
    }

    /// Decides what follows a frame. It leaves the air once every frame of this instant has been judged.
    #[inline(always)]
    pub(super) fn end_frame(&mut self, bss: usize, kind: FrameKind) {
        let (now, timing, duration) = (self.now, &self.plan.timing, self.duration_of(bss, kind));
        let cell = &mut self.cells[bss];
        let (block, lane) = locate(cell.frame.receiver);
        let (txop, level) = (&mut cell.txop, &mut self.levels[bss]);
        if let Some(stretch) = level.close_stretch(now) {
            cell.reception.suffer(stretch);
        }
        if kind.sent_by_ap() {
            txop.sent += duration;
            txop.disturbance_dbm_ns += level.disturbance_dbm_ns;
        }
        let decoded = cell.reception.header_decoded();
        let next = match kind {
            FrameKind::Rts if decoded && self.blocks[block].nav.end(lane) <= now => Next::Frame(FrameKind::Cts),
            FrameKind::Rts => Next::Timeout(timing.cts_timeout),
            FrameKind::Cts => {
                txop.got_cts = decoded;
                if decoded { Next::Frame(FrameKind::Data) } else { Next::Finish }
            }
            FrameKind::Data => {
                txop.mpdus_decoded = cell.reception.mpdus_decoded();
                if txop.mpdus_decoded > 0 {
                    Next::Frame(FrameKind::BlockAck)
                } else {
                    Next::Timeout(timing.sifs + timing.block_ack)
                }
            }
            FrameKind::BlockAck => {
                txop.acknowledged = decoded;
                Next::Finish
            }
        };
        self.next_senders[bss] = if matches!(next, Next::Frame(_)) { cell.frame.receiver } else { cell.plan.ap } as u32;
        match next {
            Next::Frame(kind) => {
                cell.stage = Stage::Before(kind);
                self.agenda.schedule(bss, now + timing.sifs, Phase::Start);
            }
            Next::Timeout(wait) => {
                cell.stage = Stage::TimingOut;
                self.agenda.schedule(bss, now + wait, Phase::End);
            }
            Next::Finish => self.leave_exchange(bss),
        }
        self.changing_frames.push(bss);
        self.report_frame(bss, kind, duration);
    }

    #[inline(always)]
    pub(super) fn leave_exchange(&mut self, bss: usize) {
        self.agenda.cancel(bss);
        self.finishing.push(bss);
    }

    /// Ends a TXOP, after the frames that end with it have left the air.
    #[inline(always)]
    pub(super) fn finish_txop(&mut self, bss: usize) {
        let (now, cell) = (self.now, &mut self.cells[bss]);
        let (plan, (block, lane)) = (cell.plan, locate(cell.plan.ap));
        cell.stage = Stage::Contending;
        cell.tally_txop(
            now + self.plan.timing.aifs,
            self.window,
            cell.txop.power_dbm - plan.stations[cell.txop.station].loss.0,
        );
        let gives_up = !cell.txop.acknowledged && Some(cell.retries) == plan.settings.mac.retry_limit;
        cell.retries = if cell.txop.acknowledged || gives_up { 0 } else { cell.retries.saturating_add(1) };
        let bits = || f64::from(cell.txop.mpdus_acknowledged()) * f64::from(plan.settings.mac.payload_bits);
        self.log.add(now, bss, || Event::TxopEnd { delivered_bits: bits() });

        let sensed = self.blocks[block].air.power[lane];
        if plan.keeps_history && sensed >= self.plan.listeners[block].threshold[lane] {
            self.histories[bss].record(now, sensed);
        }
        if cell.queue.is_some() {
            self.clear_packets(bss, gives_up);
        }
        self.blocks[block].leaving_txop |= Lanes::only(lane);
        while let Some(waiter) = self.cells[bss].waiting.pop() {
            self.stop_waiting(waiter);
        }
        self.contend(bss);
    }

    #[inline(always)]
    fn report_frame(&mut self, bss: usize, kind: FrameKind, duration: Time) {
        if !O::LISTENS {
            return;
        }
        let (txop, reception) = (&self.cells[bss].txop, &self.cells[bss].reception);
        self.log.add(self.now - duration, bss, || {
            let payload = Payload { mcs: txop.rate.mcs, mpdus: txop.mpdus, mpdus_decoded: txop.mpdus_decoded };
            let payload = (kind == FrameKind::Data).then_some(payload);
            Event::Frame(Frame {
                kind,
                station: txop.station + 1,
                duration,
                tx_power: txop.exact_power_dbm(),
                lowest_sinr_db: Db::from_ratio((txop.incoming.signal / self.levels[bss].peak).max(f64::MIN_POSITIVE)).0,
                decoded: payload.map_or(reception.header_decoded(), |payload| payload.mpdus_decoded > 0),
                payload,
            })
        });
    }
}

enum Next {
    Frame(FrameKind),
    Timeout(Time),
    Finish,
}
