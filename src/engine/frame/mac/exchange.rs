//! One exchange's frames: what was chosen for them at its start, and how they have fared. Most TXOPs have one.

use super::plan::Link;
use crate::engine::frame::medium::{Emission, Incoming, MediumPlan, Payload};
use crate::engine::frame::traffic::Outcome;
use crate::engine::trace::FrameKind;
use crate::policy;
use crate::radio::Sequence;
use crate::scenario::settings::Bonding;
use crate::scenario::timing::Timing;
use crate::stats::LinkQuality;
use crate::units::{DecibelTable, Milliwatts, Time};

#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(u8)]
pub enum Stage {
    Over,
    /// In the SIFS before a frame.
    BeforeFrame,
    DuringFrame,
    /// The RTS stands in for the whole exchange.
    Undisturbed,
    /// Waiting in vain for an answer.
    TimingOut,
}

pub struct Exchange {
    pub stage: Stage,
    /// The last that has started, and the one that will follow.
    pub frame: FrameKind,
    pub next_frame: FrameKind,
    pub next_duration: Time,
    pub flow: usize,
    /// That of its flow at its width.
    pub link: usize,
    /// The width that its CTS is yet to take, if the receiver found some channels of the RTS busy.
    pub narrowed_mhz: Option<u32>,
    pub txop_start: Time,
    /// Further exchanges may follow if they end by then.
    pub txop_end: Time,
    /// The end of the TXOP that this one talks over, if it must be over by then.
    pub reuse_end: Time,
    /// What the TXOP's earlier exchanges have delivered.
    pub earlier_bits: f64,
    pub start: Time,
    /// Until when its frames set a NAV.
    pub announced_end: Time,
    /// Of the last frame that has started.
    pub frame_start: Time,
    pub frame_end: Time,
    /// When the receiver took it up, if that node could have been doing something else.
    pub taken_up_at: Time,
    /// When the receiver's first frame started, if it has.
    pub first_answer: Time,
    /// Of the sender and of the receiver, and their shares of what they are at the sender's full power.
    pub powers: [Milliwatts; 2],
    pub shares: [f64; 2],
    /// The sender's, over the whole channel. It is interpolated wherever the power is lowered.
    pub power_dbm: f64,
    pub mcs: u8,
    pub sequence: Sequence,
    pub got_cts: bool,
    /// The MPDUs that the receiver decoded. They count once its answer has been decoded too.
    pub mpdus_decoded: u32,
    pub acknowledged: bool,
    /// By how much the acknowledged MPDUs fall short of full packets.
    pub unfilled_bits: u64,
    /// How long the sender has sent, and the receiver's noise and interference in dBm, integrated over that time.
    pub sent: Time,
    pub disturbance_dbm_ns: f64,
}

impl Exchange {
    /// The only exchange of a TXOP at full power, which has not yet sent anything.
    #[inline(always)]
    pub fn new(flow: usize, link: &Link, start: Time, mcs: u8, sequence: Sequence) -> Exchange {
        Exchange {
            stage: Stage::BeforeFrame,
            frame: FrameKind::Rts,
            next_frame: if sequence.has_rts { FrameKind::Rts } else { FrameKind::Data },
            next_duration: if sequence.has_rts { sequence.rts } else { sequence.data },
            flow,
            link: link.number,
            narrowed_mhz: None,
            txop_start: start,
            txop_end: start,
            reuse_end: Time::NEVER,
            earlier_bits: 0.0,
            start,
            announced_end: start + sequence.length,
            frame_start: start,
            frame_end: start,
            taken_up_at: Time::NEVER,
            first_answer: Time::NEVER,
            powers: link.full_powers,
            shares: [1.0; 2],
            power_dbm: link.rules.full_power_dbm.0,
            mcs,
            sequence,
            got_cts: false,
            mpdus_decoded: 0,
            acknowledged: false,
            unfilled_bits: 0,
            sent: Time::ZERO,
            disturbance_dbm_ns: 0.0,
        }
    }

    /// Becomes a new exchange like the last, which was the only one of its TXOP.
    #[inline(always)]
    pub fn repeat(&mut self, start: Time) {
        let Sequence { has_rts, rts, data, length, .. } = self.sequence;
        (self.next_frame, self.next_duration) = if has_rts { (FrameKind::Rts, rts) } else { (FrameKind::Data, data) };
        (self.stage, self.txop_start, self.start, self.announced_end) =
            (Stage::BeforeFrame, start, start, start + length);
        (self.taken_up_at, self.first_answer) = (Time::NEVER, Time::NEVER);
        (self.got_cts, self.mpdus_decoded, self.acknowledged) = (false, 0, false);
        (self.sent, self.disturbance_dbm_ns) = (Time::ZERO, 0.0);
    }

    /// Takes the outcome that its frames would have had, with nothing else on the air.
    #[inline(always)]
    pub fn succeed_in_silence(&mut self, link: &Link) {
        let (Sequence { has_rts, rts, data, mpdus, .. }, noise_dbm) = (self.sequence, link.ways[0].noise_dbm);
        let rts = if has_rts { rts } else { Time::ZERO };
        (self.got_cts, self.mpdus_decoded, self.acknowledged) = (has_rts, mpdus, true);
        (self.sent, self.disturbance_dbm_ns) = (rts + data, noise_dbm * rts.ns() + noise_dbm * data.ns());
    }

    #[inline(always)]
    pub fn set_power(&mut self, link: &Link, power: Milliwatts, decibels: &DecibelTable) {
        self.powers = [power, link.rules.answer_power(power)];
        self.shares = [0, 1].map(|end| self.powers[end] / link.full_powers[end]);
        self.power_dbm = decibels.db(power.0) + link.rules.spread.0;
    }

    /// Lets further exchanges follow until `txop_end`.
    #[inline(always)]
    pub fn limit_to(&mut self, txop_end: Time, link: &Link) {
        self.txop_end = txop_end;
        if link.announces_limit {
            self.announced_end = self.announced_end.max(txop_end);
        }
    }

    /// The RTS of a static sender is answered on its whole width or not at all (10.3.2.9).
    #[inline(always)]
    pub fn has_width_for_cts(&self, link: &Link) -> bool {
        self.narrowed_mhz.is_none() || link.rules.bonding != Bonding::Static
    }

    #[inline(always)]
    pub fn opens_txop(&self) -> bool {
        self.start == self.txop_start
    }

    #[inline(always)]
    pub fn has_full_power(&self) -> bool {
        self.shares[0] == 1.0
    }

    #[inline(always)]
    pub fn is_under_way(&self) -> bool {
        self.stage != Stage::Over
    }

    #[inline(always)]
    pub fn is_taken_up(&self) -> bool {
        self.taken_up_at != Time::NEVER
    }

    #[inline(always)]
    pub fn frame_duration(&self) -> Time {
        self.frame_end - self.frame_start
    }

    #[inline(always)]
    pub fn follow_with(&mut self, kind: FrameKind, timing: &Timing) {
        (self.stage, self.next_frame) = (Stage::BeforeFrame, kind);
        self.next_duration = match kind {
            FrameKind::Rts => self.sequence.rts,
            FrameKind::Cts => self.sequence.cts,
            FrameKind::Data => self.sequence.data,
            FrameKind::Ack | FrameKind::BlockAck => self.sequence.answer,
            FrameKind::CfEnd => timing.cf_end,
        };
    }

    #[inline(always)]
    pub fn frame_power(&self) -> Milliwatts {
        self.powers[usize::from(self.frame.is_answer())]
    }

    /// Starts its next frame, and describes that to the medium.
    #[inline(always)]
    pub fn start_frame(
        &mut self,
        now: Time,
        link: &Link,
        (timing, medium): (&Timing, &MediumPlan),
    ) -> (Emission, Incoming, Option<Payload>) {
        self.frame = self.next_frame;
        let (kind, end) = (self.frame, usize::from(self.frame.is_answer()));
        (self.stage, self.frame_start, self.frame_end) = (Stage::DuringFrame, now, now + self.next_duration);
        if kind.is_answer() {
            self.first_answer = self.first_answer.min(now);
        }
        let (way, signal) = (&link.ways[end], link.ways[end].usable(self.powers[end] * link.gain));
        let mut emission = link.emission(kind, self.shares[end]);
        let in_sum = medium.rows.rounding.round(way.in_row * emission.share);
        let mut incoming = Incoming {
            in_sum,
            noise: way.noise,
            noise_dbm: way.noise_dbm,
            header_limit: signal * way.inverse_control_sinr,
        };
        let mut payload = None;
        if kind == FrameKind::Data {
            let rate = link.rules.rates.of(self.mcs);
            let (time, limit) = (rate.frames.payload_time(now..self.frame_end), signal * (1.0 / rate.needed_sinr));
            (emission.payload_sinr, payload) =
                (rate.per_mcs_sinr, Some(Payload { time, mpdus: self.sequence.mpdus, limit }));
        } else if timing.has_control_rates() && kind != FrameKind::CfEnd {
            emission.payload_sinr = link.rules.rates.of(self.mcs).per_mcs_control_sinr;
            incoming.header_limit = signal * way.inverse_sinr_for(emission.payload_sinr);
        }
        (emission, incoming, payload)
    }

    #[inline(always)]
    pub fn mpdus_acknowledged(&self) -> u32 {
        if self.acknowledged { self.mpdus_decoded } else { 0 }
    }

    #[inline(always)]
    fn delivered_bits(&self, link: &Link) -> u64 {
        u64::from(self.mpdus_acknowledged()) * u64::from(link.rules.payload_bits) - self.unfilled_bits
    }

    /// What the TXOP has delivered so far.
    pub fn txop_bits(&self, link: &Link) -> f64 {
        self.earlier_bits + self.delivered_bits(link) as f64
    }

    pub fn as_its_sender_knows(&self, link: &Link, now: Time) -> policy::Outcome {
        policy::Outcome {
            succeeded: self.acknowledged,
            answered: self.got_cts | self.acknowledged,
            mpdus: self.sequence.mpdus,
            mpdus_acknowledged: self.mpdus_acknowledged(),
            delivered_bits: self.delivered_bits(link),
            duration_ns: (now - self.start).0 as u64,
        }
    }

    /// Of an exchange that is over. Its airtime lasts until the next one, or until the AIFS after the TXOP has ended.
    #[inline(always)]
    pub fn outcome(&self, link: &Link, airtime_end: Time) -> Outcome {
        let sinr_db = self.power_dbm - link.loss.0 - self.disturbance_dbm_ns / self.sent.ns();
        Outcome {
            airtime: self.start..airtime_end,
            quality: LinkQuality::new(link.rules.rates.of(self.mcs), sinr_db, self.power_dbm),
            mpdus: self.sequence.mpdus,
            mpdus_acknowledged: self.mpdus_acknowledged(),
            payload_bits: link.rules.payload_bits,
            unfilled_bits: self.unfilled_bits,
            opens_txop: self.opens_txop(),
            sent_rts: self.sequence.has_rts,
            was_answered: self.got_cts | self.acknowledged,
        }
    }
}
