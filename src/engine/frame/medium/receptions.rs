//! A reception for each part of each PPDU: of the one that a radio has on the air, or else of its last.

use std::ops::Range;

use super::interference::Interference;
use super::lanes::Lanes;
use super::ppdu::Part;
use super::reception::Reception;
use crate::base::units::{DecibelTable, Milliwatts, Time};
use crate::engine::frame::ids::{Id, RadioId};
use crate::wifi::phy::Channels;

/// A PPDU's first part has its sender's index. A sender that has had further parts keeps their places, after all those.
pub struct Receptions {
    all: Vec<Reception>,
    interference: Vec<Interference>,
    chain: Vec<Chained>,
    decibels: &'static DecibelTable,
}

#[derive(Clone, Copy, Default)]
struct Chained {
    to: RadioId,
    /// The place for the same sender's next part, or 0 if it has never needed one.
    next: u32,
    is_last: bool,
}

/// How one part has fared at its receiver.
#[derive(Clone, Copy)]
pub struct Received<'a> {
    to: RadioId,
    reception: &'a Reception,
    interference: &'a Interference,
}

impl Receptions {
    pub fn new(radios: usize) -> Receptions {
        Receptions {
            all: (0..radios).map(|_| Reception::default()).collect(),
            interference: vec![Interference::default(); radios],
            chain: vec![Chained { is_last: true, ..Chained::default() }; radios],
            decibels: DecibelTable::shared(),
        }
    }

    #[inline(always)]
    pub fn begin(&mut self, sender: RadioId, now: Time, channels: Channels, parts: impl IntoIterator<Item = Part>) {
        let mut last = None;
        for Part { to, incoming, payload, needs_primary_only } in parts {
            let place = last.map_or(sender.index(), |last| self.place_after(last));
            let reception = &mut self.all[place];
            reception.begin(incoming.header_limit, if needs_primary_only { Channels::NONE } else { channels });
            if let Some(payload) = payload {
                reception.expect_payload(payload.time, payload.mpdus, payload.limit);
            }
            self.interference[place] = Interference::begin(now, &incoming, reception.harmless());
            self.chain[place].to = to;
            self.chain[place].is_last = true;
            last = Some(place);
        }
        assert!(last.is_some(), "a PPDU is for somebody");
    }

    fn place_after(&mut self, place: usize) -> usize {
        if self.chain[place].next == 0 {
            self.chain[place].next = self.all.len() as u32;
            self.all.push(Reception::default());
            self.interference.push(Interference::default());
            self.chain.push(Chained::default());
        }
        self.chain[place].is_last = false;
        self.chain[place].next as usize
    }

    /// Visits the place and the receiver of each part of a sender's PPDU.
    #[inline(always)]
    pub fn visit(&mut self, sender: RadioId, mut visit: impl FnMut(&mut Receptions, usize, RadioId)) {
        let mut place = sender.index();
        loop {
            let Chained { to, next, is_last } = self.chain[place];
            visit(self, place, to);
            if is_last {
                return;
            }
            place = next as usize;
        }
    }

    /// The radios of one block that a sender's PPDU is for.
    #[inline(always)]
    pub fn addressees(&mut self, sender: RadioId, block: usize) -> Lanes {
        let mut lanes = Lanes::NONE;
        self.visit(sender, |_, _, to| lanes |= to.within(block));
        lanes
    }

    #[inline(always)]
    fn place(&self, sender: RadioId, part: usize) -> usize {
        (0..part).fold(sender.index(), |place, _| {
            assert!(!self.chain[place].is_last, "the PPDU has no such part");
            self.chain[place].next as usize
        })
    }

    #[inline(always)]
    pub fn of_part(&self, sender: RadioId, part: usize) -> Received<'_> {
        let place = self.place(sender, part);
        Received { to: self.chain[place].to, reception: &self.all[place], interference: &self.interference[place] }
    }

    pub fn lay_out_mpdus(&mut self, sender: RadioId, part: usize, ends: impl Iterator<Item = i64>) {
        let place = self.place(sender, part);
        self.all[place].lay_out_mpdus(ends);
    }

    /// The channels of which the worst counts, or none if only the receiver's primary does.
    #[inline(always)]
    pub fn channels(&self, place: usize) -> Channels {
        self.all[place].channels()
    }

    /// The receiver has begun to send, or has missed the preamble, which costs it the whole part.
    #[inline(always)]
    pub fn abort(&mut self, place: usize) {
        self.all[place].abort();
    }

    /// Takes in the receiver's new sum of powers.
    #[inline(always)]
    pub fn update(&mut self, place: usize, now: Time, sum: Milliwatts) {
        let interference = &mut self.interference[place];
        if let Some(stretch) = interference.update(now, sum, self.decibels) {
            let reception = &mut self.all[place];
            reception.suffer(stretch);
            interference.harmless = reception.harmless();
        }
    }

    #[inline(always)]
    pub fn conclude(&mut self, place: usize, now: Time) {
        if let Some(stretch) = self.interference[place].close_stretch(now) {
            self.all[place].suffer(stretch);
        }
    }

    /// Under a revised plan, a signal is rounded anew in its receiver's sum.
    pub fn revise(&mut self, place: usize, in_sum: Milliwatts) {
        self.interference[place].in_sum = in_sum;
    }

    #[inline(always)]
    pub fn prefetch(&self, sender: RadioId) {
        crate::engine::frame::prefetch::prefetch_at(&self.all, sender.index());
    }
}

impl<'a> Received<'a> {
    pub fn radio(self) -> RadioId {
        self.to
    }

    /// All of a control frame is header.
    #[inline(always)]
    pub fn is_header_decoded(self) -> bool {
        self.reception.header_decoded()
    }

    #[inline(always)]
    pub fn mpdus_decoded(self) -> u32 {
        self.reception.mpdus_decoded()
    }

    /// The places of the MPDUs that were lost though the header was not, disjoint and in rising order.
    #[inline(always)]
    pub fn lost_mpdus(self) -> &'a [Range<u32>] {
        self.reception.lost_mpdus()
    }

    /// The noise and interference in dBm, integrated over the PPDU.
    #[inline(always)]
    pub fn disturbance_dbm_ns(self) -> f64 {
        self.interference.disturbance_dbm_ns
    }

    pub fn peak_disturbance(self) -> Milliwatts {
        self.interference.peak
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::frame::medium::Incoming;

    #[test]
    fn each_part_of_a_ppdu_fares_on_its_own() {
        let (mut receptions, sender) = (Receptions::new(4), RadioId::new(0));
        let incoming = Incoming { noise: Milliwatts(1.0), header_limit: Milliwatts(2.0), ..Incoming::default() };
        let part = |to: usize| Part { to: RadioId::new(to), incoming, payload: None, needs_primary_only: false };
        for receivers in [vec![1, 2, 3], vec![2], vec![3, 2]] {
            receptions.begin(sender, Time(0), Channels::NONE, receivers.iter().copied().map(part));
            receptions.visit(sender, |all, place, to| {
                all.update(place, Time(0), Milliwatts(if to.index() == 2 { 5.0 } else { 0.5 }));
                all.conclude(place, Time(100));
            });
            assert_eq!(receptions.addressees(sender, 0).count() as usize, receivers.len());
            for (index, &to) in receivers.iter().enumerate() {
                let received = receptions.of_part(sender, index);
                assert_eq!((received.radio().index(), received.is_header_decoded()), (to, to != 2));
            }
        }
        assert_eq!(receptions.all.len(), 6);
    }
}
