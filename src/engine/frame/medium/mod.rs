//! The lowest layer: the power at each node, and who detects and decodes what.
//!
//! Nodes sit in blocks of 64, so that a set of them is one word. Each sender has a row of received powers,
//! which is added to the blocks in its reach when a frame starts, and subtracted when it ends.
//!
//! All frames of one instant are applied first, and each block that they disturb is then settled once. That
//! shares the work of a collision, and leaves no trace of the order in which its frames were handled.

mod addressees;
mod air;
mod collision;
mod emission;
mod interference;
mod lanes;
mod listeners;
mod plan;
mod preambles;
mod reception;
mod revision;
mod rounding;
mod rows;
mod sensed;
mod spectrum;

use std::collections::VecDeque;
use std::ops::Range;

use addressees::Addressees;
use air::Air;
pub use collision::Collider;
pub use emission::Emission;
pub use interference::Incoming;
use interference::Interference;
pub use lanes::{LANES, LaneRange, Lanes, PerLane, locate};
use listeners::Listeners;
pub use listeners::Node;
pub use plan::{MediumPlan, Receivers};
use preambles::Preambles;
use reception::Reception;
use spectrum::Spectrum;

use super::prefetch::prefetch;
use crate::units::{DecibelTable, Milliwatts, NOTICE, Time};

/// Frames go by the number of their TXOP's contender, which has at most one on the air.
pub struct Medium {
    blocks: Vec<Block>,
    /// By frame: the one on the air, or else the last.
    frames: Vec<Frame>,
    interference: Vec<Interference>,
    frames_on_air: usize,
    /// The blocks that are yet to be settled at this instant.
    unsettled: Vec<usize>,
    /// Frames that may be too young to have been noticed, kept only if some MCS depends on that.
    latest_frames: VecDeque<(Time, Emission)>,
    decibels: &'static DecibelTable,
}

#[derive(Default)]
pub struct Frame {
    pub emission: Emission,
    pub reception: Reception,
}

/// The MPDUs of a DATA frame.
pub struct Payload {
    pub time: Range<Time>,
    pub mpdus: u32,
    /// The most noise and interference that they survive.
    pub limit: Milliwatts,
}

struct Block {
    air: Air,
    listeners: Listeners,
    addressees: Addressees,
    preambles: Preambles,
    spectrum: Spectrum,
    changes: Changes,
    /// What a node hears of its own frame, for the SINR of one that arrives meanwhile.
    sent_power: PerLane<Milliwatts>,
}

/// What the frames that start, or those that end, at one instant mean for the nodes of a block.
#[derive(Clone, Copy, Default)]
pub struct Changes {
    /// The nodes that have to look at the medium again.
    pub disturbed: Lanes,
    pub overheard: Lanes,
    /// Of frames that start.
    pub recorded: Lanes,
    /// Of frames that end, among those that have overheard them.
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
}

impl Medium {
    pub fn new(plan: &MediumPlan, contenders: usize) -> Medium {
        let (changes, sent_power) = (Changes::default(), [Milliwatts::ZERO; LANES]);
        let block = |listeners: &Listeners| Block {
            listeners: listeners.clone(),
            air: Air::silent(),
            addressees: Addressees::NONE,
            preambles: Preambles::default(),
            spectrum: plan.spectrum.as_ref().map(Spectrum::silent).unwrap_or_default(),
            changes,
            sent_power,
        };
        Medium {
            blocks: plan.listeners.iter().map(block).collect(),
            frames: (0..contenders).map(|_| Frame::default()).collect(),
            interference: vec![Interference::default(); contenders],
            frames_on_air: 0,
            unsettled: Vec::new(),
            latest_frames: VecDeque::new(),
            decibels: DecibelTable::shared(),
        }
    }

    /// Readies a frame that starts now. Nobody senses it until it is [put on the air](Self::put_on_air).
    #[inline(always)]
    pub fn prepare(&mut self, id: usize, now: Time, emission: Emission, incoming: Incoming, payload: Option<Payload>) {
        let frame = &mut self.frames[id];
        frame.emission = emission;
        frame.reception.begin(incoming.header_limit);
        if let Some(Payload { time, mpdus, limit }) = payload {
            frame.reception.expect_payload(time, mpdus, limit);
        }
        self.interference[id] = Interference::begin(now, &incoming, frame.reception.harmless());
    }

    /// Says after how many bits each MPDU of a DATA frame ends. With none, they are of one length.
    pub fn lay_out_mpdus(&mut self, id: usize, ends: impl Iterator<Item = i64>) {
        let known = &mut self.frames[id].reception.mpdu_ends;
        known.clear();
        known.extend(ends);
    }

    #[inline(always)]
    pub fn put_on_air(&mut self, plan: &MediumPlan, id: usize, now: Time, power: Milliwatts) {
        let frame @ &Emission { sender, receiver, .. } = &self.frames[id].emission;
        self.frames_on_air += 1;
        self.blocks[sender / LANES].air.sending |= Lanes::only(sender);
        if plan.has_rivals {
            self.blocks[sender / LANES].sent_power[sender % LANES] = power;
        }
        self.blocks[receiver / LANES].addressees.add(receiver % LANES, id);
        for span in plan.rows.spans(sender) {
            let index = usize::from(span.block);
            let block = &mut self.blocks[index];
            let Some((reach, on_primary)) = plan.reach_on(span, frame.channels) else { continue };
            if let Some(spectrum) = &plan.spectrum {
                block.spectrum.add(spectrum, &plan.rows, span, frame, now);
                if (reach & block.listeners.recording).any() {
                    block.changes.recorded |= frame.hearers(plan, &span.only(reach), &block.listeners).recording;
                }
            }
            let span = &on_primary;
            let hearers = block.air.add(plan, span, frame, &block.listeners);
            if plan.receivers.follow_frames() {
                block.preambles.add(id, frame, span, hearers.overhearing, now);
            }
            block.changes.overheard |= hearers.overhearing;
            block.changes.recorded |= hearers.recording;
            block.disturb(reach, index, &mut self.unsettled);
        }
        if plan.tells_noticed_power && plan.spectrum.is_none() {
            while self.latest_frames.front().is_some_and(|&(start, _)| start + NOTICE <= now) {
                self.latest_frames.pop_front();
            }
            self.latest_frames.push_back((now, *frame));
        }
    }

    /// Judges a frame that ends now at its receiver. It stays on the air until it is [taken off](Self::take_off_air).
    #[inline(always)]
    pub fn conclude(&mut self, plan: &MediumPlan, id: usize, now: Time) -> (&Reception, &Interference) {
        let (index, lane) = locate(self.frames[id].emission.receiver);
        if plan.receivers.lock && !self.blocks[index].preambles.has_detected(id, lane) {
            self.frames[id].reception.abort();
        }
        let (reception, interference) = (&mut self.frames[id].reception, &mut self.interference[id]);
        if let Some(stretch) = interference.close_stretch(now) {
            reception.suffer(stretch);
        }
        (reception, interference)
    }

    /// Tells `on_decoded` of each block in which some overhearers have decoded the frame: its number, those
    /// nodes, and the nodes of the frame's own BSS.
    #[inline(always)]
    pub fn take_off_air(
        &mut self,
        plan: &MediumPlan,
        id: usize,
        now: Time,
        mut on_decoded: impl FnMut(usize, Lanes, Lanes),
    ) {
        let frame @ &Emission { sender, receiver, .. } = &self.frames[id].emission;
        self.frames_on_air -= 1;
        self.blocks[sender / LANES].air.sending -= Lanes::only(sender);
        self.blocks[receiver / LANES].addressees.remove(receiver % LANES, id, plan.has_rivals);
        for span in plan.rows.spans(sender) {
            let index = usize::from(span.block);
            let block = &mut self.blocks[index];
            let Some((reach, on_primary)) = plan.reach_on(span, frame.channels) else { continue };
            if let Some(spectrum) = &plan.spectrum {
                block.spectrum.remove(spectrum, &plan.rows, span, frame, now);
            }
            let span = &on_primary;
            let (mut hearers, mut decoded) = block.air.remove(plan, span, frame, &block.listeners);
            if plan.receivers.follow_frames() {
                let [sensed, detected] = block.preambles.remove(span);
                hearers.overhearing = sensed;
                block.changes.detected |= detected & sensed;
                decoded &= if plan.receivers.lock { detected } else { decoded };
            }
            block.changes.overheard |= hearers.overhearing;
            block.changes.decoded |= decoded;
            block.disturb(reach, index, &mut self.unsettled);
            if decoded.any() {
                on_decoded(index, decoded, hearers.own_bss);
            }
        }
    }

    /// Settles a medium of one block that has nothing on the air.
    #[inline(always)]
    pub fn forget_changes(&mut self) {
        self.blocks[0].changes = Changes::default();
        self.unsettled.clear();
    }

    /// Has some nodes look at the medium again when their block is settled, though no frame has reached them.
    #[inline(always)]
    pub fn disturb(&mut self, index: usize, lanes: Lanes) {
        self.blocks[index].disturb(lanes, index, &mut self.unsettled);
    }

    /// Settles the next block that frames have started in, and returns its number and what has changed there.
    #[inline(always)]
    pub fn settle_starts(&mut self, plan: &MediumPlan, now: Time) -> Option<(usize, Changes)> {
        let (index, changes) = self.settle(plan, now)?;
        let Block { air, listeners, preambles, .. } = &mut self.blocks[index];
        air.judge_overheard(&plan.rows, changes.disturbed, listeners);
        if plan.receivers.detect_preambles {
            preambles.judge(&plan.rows, (&air.power, air.sending), listeners, plan.receivers.lock, now);
        }
        Some((index, changes))
    }

    /// Settles the next block that frames have ended in. An end harms no overheard frame, so none is judged.
    #[inline(always)]
    pub fn settle(&mut self, plan: &MediumPlan, now: Time) -> Option<(usize, Changes)> {
        let index = self.unsettled.pop()?;
        let block = &mut self.blocks[index];
        let changes = std::mem::take(&mut block.changes);
        block.addressees.visit(
            changes.disturbed,
            plan.has_rivals,
            #[inline(always)]
            |lane, id| {
                let (interference, mut sum) = (&mut self.interference[id], block.air.power[lane]);
                if let Some(spectrum) = &plan.spectrum
                    && !self.frames[id].emission.needs_primary_only
                {
                    sum = block.spectrum.worst(spectrum, lane, self.frames[id].emission.channels);
                }
                if plan.has_rivals && block.air.sending.has(lane) {
                    sum += block.sent_power[lane];
                    self.frames[id].reception.abort();
                }
                if let Some(stretch) = interference.update(now, sum, self.decibels) {
                    let reception = &mut self.frames[id].reception;
                    reception.suffer(stretch);
                    interference.harmless = reception.harmless();
                }
            },
        );
        Some((index, changes))
    }

    #[inline(always)]
    pub fn frames_on_air(&self) -> usize {
        self.frames_on_air
    }

    #[inline(always)]
    pub fn frame(&self, id: usize) -> &Frame {
        &self.frames[id]
    }

    #[inline(always)]
    pub fn prefetch(&self, id: usize) {
        prefetch(&self.frames[id..=id]);
    }
}
