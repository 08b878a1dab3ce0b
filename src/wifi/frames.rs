//! The frames that carry some MPDUs of a flow at one MCS, and how long each lasts.

use std::ops::Range;

use crate::base::units::Time;
use crate::scenario::settings::{Answer, Edca, Mac, TxopNav};
use crate::scenario::timing::Timing;
use crate::wifi::phy::{self, Framing, Ppdu, TxVector, Wrapping};

/// One exchange: any RTS and CTS, the DATA frame and its answer, each a SIFS after the last.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sequence {
    pub mpdus: u32,
    pub has_rts: bool,
    pub has_block_ack: bool,
    pub rts: Time,
    pub cts: Time,
    pub data: Time,
    pub answer: Time,
    pub length: Time,
}

impl Sequence {
    #[inline(always)]
    pub fn first_frame(&self) -> phy::FrameKind {
        if self.has_rts { phy::FrameKind::Rts } else { phy::FrameKind::Data }
    }

    /// How long it lasts if its first frame gets no answer.
    #[inline]
    pub fn until_first_timeout(&self, timing: &Timing) -> Time {
        if self.has_rts { self.rts + timing.cts_timeout(self.cts) } else { self.data + timing.timeout(self.answer) }
    }

    /// The longest that the exchange can last, however it ends.
    pub fn longest(&self, timing: &Timing) -> Time {
        let until_answer_timeout = self.length - self.answer - timing.sifs + timing.timeout(self.answer);
        self.length.max(until_answer_timeout).max(self.until_first_timeout(timing))
    }
}

#[derive(Clone, Debug)]
pub struct Frames {
    pub ppdu: Ppdu,
    control: Ppdu,
    pub wrapping: Wrapping,
    /// The framing of full packets.
    framing: Framing,
    rts: Time,
    cts: Time,
    ack: Time,
    /// The duration of a Block Ack, or `None` where that depends on the number of MPDUs.
    block_ack: Option<Time>,
    sifs: Time,
    /// A longer PSDU is preceded by an RTS.
    rts_threshold_bits: i64,
    acks_lone_mpdu: bool,
    /// The limits on one A-MPDU, and the full packets that they allow.
    most_bits: i64,
    max_ampdu: u32,
    most_mpdus: u32,
    announces_limit: bool,
}

impl Frames {
    pub fn new(data: TxVector, control: TxVector, mac: &Mac, payload_bits: u32, timing: &Timing) -> Frames {
        let (ppdu, control) = (timing.adjusted(data.ppdu()), control.ppdu());
        let of_phy = Wrapping::of_phy(mac.qos, timing.phy);
        let wrapping = timing.mpdu_overhead_bits.map_or(of_phy, |bits| Wrapping::Overhead { bits });
        let framing = wrapping.around(payload_bits);
        let bits = |bytes: Option<u32>| bytes.map_or(i64::MAX, |bytes| 8 * i64::from(bytes));
        let most_bits = ppdu.bits_within(mac.max_ppdu).min(bits(mac.max_ampdu_bytes));
        let max_ampdu = mac.max_ampdu.min(mac.block_ack_window.unwrap_or(u32::MAX));
        let of_control = |written: Option<Time>, bytes: i64| written.unwrap_or(control.duration(8 * bytes));
        Frames {
            ppdu,
            control,
            wrapping,
            framing,
            rts: of_control(timing.rts, phy::RTS_BYTES),
            cts: of_control(timing.cts, phy::ACK_BYTES),
            ack: of_control(timing.ack, phy::ACK_BYTES),
            block_ack: timing.block_ack,
            sifs: timing.sifs,
            rts_threshold_bits: if mac.rts_cts { 0 } else { bits(mac.rts_threshold_bytes) },
            acks_lone_mpdu: mac.lone_mpdu_answer == Answer::Ack,
            most_bits,
            max_ampdu,
            most_mpdus: framing.mpdus_within(most_bits).clamp(1, max_ampdu),
            announces_limit: mac.txop_nav == TxopNav::Limit,
        }
    }

    /// The same frames with an RTS before every one, or before none.
    pub fn with_rts(&self, has_rts: bool) -> Frames {
        Frames { rts_threshold_bits: if has_rts { 0 } else { i64::MAX }, ..self.clone() }
    }

    pub fn sequence(&self, mpdus: u32) -> Sequence {
        self.carrying(mpdus, self.framing.psdu_bits(mpdus))
    }

    #[inline(always)]
    fn carrying(&self, mpdus: u32, bits: i64) -> Sequence {
        let (has_rts, has_block_ack) = (bits > self.rts_threshold_bits, mpdus > 1 || !self.acks_lone_mpdu);
        let block_ack = || self.block_ack.unwrap_or_else(|| self.control.duration(8 * phy::block_ack_bytes(mpdus)));
        let (data, answer) = (self.ppdu.duration(bits), if has_block_ack { block_ack() } else { self.ack });
        let handshake = if has_rts { self.rts + self.cts + self.sifs * 2 } else { Time::ZERO };
        let length = handshake + data + self.sifs + answer;
        Sequence { mpdus, has_rts, has_block_ack, rts: self.rts, cts: self.cts, data, answer, length }
    }

    /// The part of a DATA frame's time that carries its MPDUs.
    #[inline]
    pub fn payload_time(&self, frame: Range<Time>) -> Range<Time> {
        frame.start + self.ppdu.preamble..frame.end
    }

    /// The fullest exchange of up to `packets` that is over within `room`, if any is.
    pub fn sequence_within(&self, packets: u32, room: Time) -> Option<Sequence> {
        let fullest = self.sequence(packets.min(self.most_mpdus));
        if fullest.length <= room {
            return Some(fullest);
        }
        // With the other frames as they are, this many fit. Fewer MPDUs may shorten those, and so let a few more in.
        let mut mpdus = self.framing.mpdus_within(self.ppdu.bits_within(room - (fullest.length - fullest.data)));
        while mpdus + 1 < fullest.mpdus && self.sequence(mpdus + 1).length <= room {
            mpdus += 1;
        }
        // A written Ack may be longer than a Block Ack, so that a lone MPDU needs more room than was reckoned.
        (mpdus > 0).then(|| self.sequence(mpdus)).filter(|sequence| sequence.length <= room)
    }

    /// The first exchange of a TXOP, which may pass the TXOP limit only with a single MPDU.
    pub fn opening(&self, packets: u32, txop_limit: Time) -> Sequence {
        self.sequence_within(packets, room_of(txop_limit)).unwrap_or_else(|| self.sequence(1))
    }

    /// As [`sequence_within`](Self::sequence_within), for the first few of some packets that differ in size.
    pub fn sized_within(&self, payload_bits: impl Iterator<Item = u32>, room: Time) -> Option<Sequence> {
        let psdus = (1..=self.max_ampdu).zip(self.wrapping.psdu_bits(payload_bits));
        let allowed = psdus.take_while(|&(mpdus, bits)| mpdus == 1 || bits <= self.most_bits);
        let sequences = allowed.map(|(mpdus, bits)| self.carrying(mpdus, bits));
        sequences.filter(|sequence| sequence.length <= room).last()
    }

    /// As [`opening`](Self::opening), for packets that differ in size.
    pub fn sized_opening(&self, mut payload_bits: impl Iterator<Item = u32> + Clone, txop_limit: Time) -> Sequence {
        let fitted = self.sized_within(payload_bits.clone(), room_of(txop_limit));
        fitted.unwrap_or_else(|| self.lone(payload_bits.next().unwrap_or_default()))
    }

    pub fn lone(&self, payload_bits: u32) -> Sequence {
        self.carrying(1, self.wrapping.around(payload_bits).psdu_bits(1))
    }

    /// An exchange that no other outlasts in any frame. It serves as a bound, since small packets can fill an A-MPDU
    /// further than full ones do.
    pub fn brimful(&self) -> Sequence {
        self.carrying(self.max_ampdu, self.framing.psdu_bits(self.max_ampdu).min(self.most_bits).max(1))
    }

    /// Whether a TXOP with `room` left after its last exchange gives that back with a CF-End.
    pub fn truncates(&self, room: Time, timing: &Timing) -> bool {
        self.announces_limit && room > timing.sifs + timing.cf_end
    }

    /// A TXOP that never runs out of packets: its first exchange, its length and its MPDUs.
    pub fn fullest_txop(&self, edca: &Edca, timing: &Timing) -> (Sequence, Time, i64) {
        let first = self.opening(u32::MAX, edca.txop_limit);
        let (mut length, mut mpdus) = (first.length, i64::from(first.mpdus));
        while let Some(next) = self.sequence_within(u32::MAX, edca.txop_limit - length - self.sifs) {
            let repeats = (edca.txop_limit - length).0 / (self.sifs + next.length).0;
            length += (self.sifs + next.length) * repeats;
            mpdus += i64::from(next.mpdus) * repeats;
        }
        if self.truncates(edca.txop_limit - length, timing) {
            length += timing.sifs + timing.cf_end;
        }
        (first, length, mpdus)
    }
}

/// A TXOP limit of 0 allows one exchange of any length.
fn room_of(txop_limit: Time) -> Time {
    if txop_limit > Time::ZERO { txop_limit } else { Time::NEVER }
}
