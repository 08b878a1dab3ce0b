//! The power at each radio, and who detects and decodes what. It knows nothing of flows or backoff.
//!
//! Radios sit in blocks of 64, so that a set of them is one word. Each sender has a row of received powers, which is
//! added to the blocks in its reach when a [`Ppdu`] starts, and subtracted when it ends.
//!
//! All PPDUs of one instant are applied first, and each block that they disturb is then settled once. That shares the
//! work of a collision, and leaves no trace of the order in which its frames were handled.

mod addressees;
mod air;
mod ignored;
mod interference;
mod lanes;
mod listeners;
mod plan;
mod ppdu;
mod preambles;
mod reception;
mod receptions;
mod revision;
mod rounding;
mod rows;
mod sensed;
mod spectrum;

use std::collections::VecDeque;

use addressees::Addressees;
use air::Air;
use ignored::IgnoredFrames;
pub use interference::Incoming;
pub use lanes::{LANES, LaneRange, Lanes, PerLane};
use listeners::Listeners;
pub use listeners::Node;
pub use plan::MediumPlan;
pub use ppdu::{Decoders, Emission, Part, Payload, Ppdu, Reservation};
use preambles::Preambles;
use receptions::{Received, Receptions};
pub use rows::Rows;
use spectrum::Spectrum;

use super::features::Features;
use super::ids::{ById, Id, RadioId};
use super::prefetch::prefetch_at;
use crate::base::units::{Milliwatts, NOTICE, Time};
use crate::wifi::phy::Channels;

pub struct Medium {
    blocks: Vec<Block>,
    /// By sender: the one on the air, or else the last.
    ppdus: ById<RadioId, Ppdu>,
    receptions: Receptions,
    ppdus_on_air: usize,
    /// The senders of the PPDUs that start or end at this instant, and are yet to be put on the air or taken off.
    changing: Vec<RadioId>,
    /// The blocks that are yet to be settled at this instant.
    unsettled: Vec<usize>,
    /// PPDUs that may be too young to have been noticed, kept only if some choice depends on that.
    latest: VecDeque<(Time, Emission)>,
}

struct Block {
    air: Air,
    listeners: Listeners,
    addressees: Addressees,
    preambles: Preambles,
    spectrum: Spectrum,
    ignored: IgnoredFrames,
    changes: Changes,
}

/// What the PPDUs that start, or those that end, at one instant mean for the radios of a block.
#[derive(Clone, Copy, Default)]
pub struct Changes {
    pub block: usize,
    /// The radios that have to look at the medium again.
    pub disturbed: Lanes,
    pub overheard: Lanes,
    /// Of PPDUs that start.
    pub recorded: Lanes,
    /// Of PPDUs that end, among those that have overheard them.
    pub detected: Lanes,
    pub decoded: Lanes,
}

impl Block {
    #[inline(always)]
    fn disturb(&mut self, lanes: Lanes, index: usize, unsettled: &mut Vec<usize>) {
        if !self.changes.disturbed.any() {
            unsettled.push(index);
        }
        self.changes.disturbed |= lanes;
    }

    /// Whether it has to know each single frame, and not only their sum.
    #[inline(always)]
    fn follows_frames(&self, features: Features) -> bool {
        features.has(Features::FRAME_SENSING | Features::PREAMBLES)
            || (features.has(Features::TUNING) && self.listeners.tunable.any())
    }
}

impl Medium {
    pub fn new(plan: &MediumPlan) -> Medium {
        let block = |listeners: &Listeners| Block {
            listeners: listeners.clone(),
            air: Air::silent(),
            addressees: Addressees::NONE,
            preambles: Preambles::default(),
            spectrum: plan.spectrum.as_ref().map(Spectrum::silent).unwrap_or_default(),
            ignored: IgnoredFrames::default(),
            changes: Changes::default(),
        };
        Medium {
            blocks: plan.listeners.iter().map(block).collect(),
            ppdus: (0..plan.radio_count).map(|_| Ppdu::none_yet()).collect(),
            receptions: Receptions::new(plan.radio_count),
            ppdus_on_air: 0,
            changing: Vec::new(),
            unsettled: Vec::new(),
            latest: VecDeque::new(),
        }
    }

    /// Readies a PPDU that starts now. Nobody senses it until it is [put on the air](Self::put_on_air).
    #[inline(always)]
    pub fn prepare(&mut self, ppdu: Ppdu, parts: impl IntoIterator<Item = Part>) {
        let sender = ppdu.emission.sender;
        let (block, lane) = sender.locate();
        assert!(!self.blocks[block].air.sending.has(lane), "a radio sends one PPDU at a time");
        self.receptions.begin(sender, ppdu.start, ppdu.emission.channels, parts);
        self.ppdus[sender] = ppdu;
        self.changing.push(sender);
    }

    /// Says after how many bits each MPDU of a part ends, where they are not all of one length.
    pub fn lay_out_mpdus(&mut self, sender: RadioId, part: usize, ends: impl Iterator<Item = i64>) {
        self.receptions.lay_out_mpdus(sender, part, ends);
    }

    /// The sender of the next PPDU that has been prepared or concluded at this instant.
    #[inline(always)]
    pub fn next_changing(&mut self) -> Option<RadioId> {
        self.changing.pop()
    }

    pub fn changing_count(&self) -> usize {
        self.changing.len()
    }

    #[inline(always)]
    pub fn put_on_air(&mut self, plan: &MediumPlan, sender: RadioId) {
        let Ppdu { emission: frame, start: now, .. } = &self.ppdus[sender];
        self.ppdus_on_air += 1;
        self.blocks[sender.locate().0].air.sending |= Lanes::only(sender.index());
        self.receptions.visit(
            sender,
            #[inline(always)]
            |_, place, to| self.blocks[to.locate().0].addressees.add(to.locate().1, place),
        );
        for span in plan.rows.spans(sender) {
            let index = usize::from(span.block);
            let block = &mut self.blocks[index];
            let Some((reach, on_primary)) = plan.reach_on(span, frame.channels) else { continue };
            if let Some(spectrum) = plan.bonded() {
                block.spectrum.add(spectrum, &plan.rows, span, frame, *now);
                if (reach & block.listeners.recording).any() {
                    block.changes.recorded |= frame.hearers(plan, &span.only(reach), &block.listeners).recording;
                }
            }
            let span = &on_primary;
            let hearers = block.air.add(plan, span, frame, &block.listeners);
            if block.follows_frames(plan.features) {
                let addressees = self.receptions.addressees(sender, index);
                block.preambles.add(frame, span, [hearers.overhearing, addressees], *now);
            }
            if plan.features.has(Features::IGNORED_FRAMES) {
                block.ignored.add(span, frame.share, frame.ignorers(plan, span, &block.listeners, hearers), *now);
            }
            block.changes.overheard |= hearers.overhearing;
            block.changes.recorded |= hearers.recording;
            block.disturb(reach, index, &mut self.unsettled);
        }
        if plan.features.has(Features::NOTICED_POWER) && plan.bonded().is_none() {
            while self.latest.front().is_some_and(|&(start, _)| start + NOTICE <= *now) {
                self.latest.pop_front();
            }
            self.latest.push_back((*now, *frame));
        }
    }

    /// Judges a PPDU that ends now at its receivers. It stays on the air until it is [taken off](Self::take_off_air).
    #[inline(always)]
    pub fn conclude(&mut self, plan: &MediumPlan, sender: RadioId, now: Time) {
        self.receptions.visit(
            sender,
            #[inline(always)]
            |receptions, place, to| {
                let (block, lane) = to.locate();
                if plan.features.has(Features::LOCK) && !self.blocks[block].preambles.has_detected(sender, lane) {
                    receptions.abort(place);
                }
                receptions.conclude(place, now);
            },
        );
        self.changing.push(sender);
    }

    /// Tells `on_decoded` of each block in which some overhearers have decoded the PPDU.
    #[inline(always)]
    pub fn take_off_air(
        &mut self,
        plan: &MediumPlan,
        sender: RadioId,
        now: Time,
        mut on_decoded: impl FnMut(Reservation, Decoders),
    ) {
        let Ppdu { emission: frame, reservation, .. } = &self.ppdus[sender];
        let has_rivals = plan.features.has(Features::RIVALS);
        self.ppdus_on_air -= 1;
        self.blocks[sender.locate().0].air.sending -= Lanes::only(sender.index());
        self.receptions.visit(
            sender,
            #[inline(always)]
            |_, place, to| self.blocks[to.locate().0].addressees.remove(to.locate().1, place, has_rivals),
        );
        for span in plan.rows.spans(sender) {
            let index = usize::from(span.block);
            let block = &mut self.blocks[index];
            let Some((reach, on_primary)) = plan.reach_on(span, frame.channels) else { continue };
            if let Some(spectrum) = plan.bonded() {
                block.spectrum.remove(spectrum, &plan.rows, span, frame, now);
            }
            let span = &on_primary;
            let (mut hearers, mut decoded) = block.air.remove(plan, span, frame, &block.listeners);
            if block.follows_frames(plan.features) {
                let [sensed, detected] = block.preambles.remove(span);
                hearers.overhearing = sensed;
                block.changes.detected |= detected & sensed;
                decoded &= if plan.features.has(Features::LOCK) { detected } else { decoded };
            }
            if plan.features.has(Features::IGNORED_FRAMES) {
                block.ignored.remove(&plan.rows, span);
            }
            block.changes.overheard |= hearers.overhearing;
            block.changes.decoded |= decoded;
            block.disturb(reach, index, &mut self.unsettled);
            if decoded.any() {
                // Only the radios of its own BSS are ever asked whether it was for them.
                let addressees = if has_rivals { self.receptions.addressees(sender, index) } else { Lanes::NONE };
                on_decoded(
                    *reservation,
                    Decoders { block: index, lanes: decoded, own_bss: hearers.own_bss, addressees },
                );
            }
        }
    }

    /// Settles a medium of one block that has nothing on the air.
    #[inline(always)]
    pub fn forget_changes(&mut self) {
        self.blocks[0].changes = Changes::default();
        self.unsettled.clear();
    }

    /// Has some radios look at the medium again when their block is settled, though no PPDU has reached them.
    #[inline(always)]
    pub fn disturb(&mut self, index: usize, lanes: Lanes) {
        self.blocks[index].disturb(lanes, index, &mut self.unsettled);
    }

    /// Settles the next block that PPDUs have started in.
    #[inline(always)]
    pub fn settle_starts(&mut self, plan: &MediumPlan, now: Time) -> Option<Changes> {
        let changes = self.settle(plan, now)?;
        let Block { air, listeners, preambles, .. } = &mut self.blocks[changes.block];
        air.judge_overheard(&plan.rows, changes.disturbed, listeners);
        if plan.features.has(Features::PREAMBLES) {
            preambles.judge(&plan.rows, (&air.power, air.sending), listeners, plan.features.has(Features::LOCK), now);
        }
        Some(changes)
    }

    /// Settles the next block that PPDUs have ended in. An end harms no overheard frame, so none is judged.
    #[inline(always)]
    pub fn settle(&mut self, plan: &MediumPlan, now: Time) -> Option<Changes> {
        let index = self.unsettled.pop()?;
        let block = &mut self.blocks[index];
        let changes = Changes { block: index, ..std::mem::take(&mut block.changes) };
        let has_rivals = plan.features.has(Features::RIVALS);
        block.addressees.visit(
            changes.disturbed,
            has_rivals,
            #[inline(always)]
            |lane, place| {
                let mut sum = block.air.power[lane];
                if let Some(spectrum) = plan.bonded()
                    && self.receptions.channels(place) != Channels::NONE
                {
                    sum = block.spectrum.worst(spectrum, lane, self.receptions.channels(place));
                }
                if has_rivals && block.air.sending.has(lane) {
                    // A radio hears its own PPDU at full strength, which counts in the SINR of one that arrives.
                    sum += self.ppdus[RadioId::at(index, lane)].power;
                    self.receptions.abort(place);
                }
                self.receptions.update(place, now, sum);
            },
        );
        Some(changes)
    }

    #[inline(always)]
    pub fn is_silent(&self) -> bool {
        self.ppdus_on_air == 0
    }

    /// A radio's PPDU: the one on the air, or else its last.
    #[inline(always)]
    pub fn ppdu(&self, sender: RadioId) -> &Ppdu {
        &self.ppdus[sender]
    }

    /// The senders of all PPDUs on the air.
    pub fn senders(&self) -> impl Iterator<Item = RadioId> {
        let blocks = self.blocks.iter().enumerate();
        blocks.flat_map(|(index, block)| block.air.sending.into_iter().map(move |lane| RadioId::at(index, lane)))
    }

    #[inline(always)]
    pub fn received(&self, sender: RadioId, part: usize) -> Received<'_> {
        self.receptions.of_part(sender, part)
    }

    /// The strongest frame that a radio has ignored, among those on the air and those since its last TXOP.
    pub fn strongest_ignored(&self, plan: &MediumPlan, radio: RadioId, now: Time) -> Option<Milliwatts> {
        let (block, lane) = radio.locate();
        self.blocks[block].ignored.strongest(&plan.rows, lane, now)
    }

    /// A radio's TXOP has ended.
    #[inline(always)]
    pub fn forget_ignored(&mut self, plan: &MediumPlan, radio: RadioId) {
        if plan.features.has(Features::IGNORED_FRAMES) {
            let (block, lane) = radio.locate();
            self.blocks[block].ignored.forget(lane);
        }
    }

    #[inline(always)]
    pub fn prefetch(&self, plan: &MediumPlan, sender: RadioId) {
        prefetch_at(&self.ppdus, sender.index());
        self.receptions.prefetch(sender);
        plan.rows.prefetch(sender);
    }
}
