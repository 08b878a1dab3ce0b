//! What radios sense of the air, and the thresholds that they sense it by.

use super::{Block, Emission, LANES, Lanes, Medium, MediumPlan, Node};
use crate::base::units::{Milliwatts, NOTICE, Time};
use crate::engine::frame::features::Features;
use crate::engine::frame::ids::{Id, RadioId};
use crate::wifi::phy::Channels;

impl Medium {
    /// Those of a block's `candidates` that sense a busy medium. `known` are sure to.
    #[inline(always)]
    pub fn busy(&self, plan: &MediumPlan, index: usize, candidates: Lanes, known: Lanes) -> Lanes {
        let block = &self.blocks[index];
        let mut known = if plan.features.has(Features::FRAME_SENSING) { block.preambles.sensing() } else { known };
        if plan.features.has(Features::LOCK) {
            known |= block.preambles.receiving();
        }
        block.air.busy(plan, candidates, known, &block.listeners)
    }

    #[inline(always)]
    pub fn sending(&self, index: usize) -> Lanes {
        self.blocks[index].air.sending
    }

    /// What a recording radio senses of other BSSs, in the part of the channel that it goes by. Over bonded channels
    /// that is the mean.
    #[inline(always)]
    pub fn foreign_power(&self, plan: &MediumPlan, index: usize, lane: usize) -> Milliwatts {
        let Block { air, spectrum, .. } = &self.blocks[index];
        match plan.bonded() {
            Some(_) => spectrum.foreign_power(&plan.rows, lane, plan.nodes[index * LANES + lane].channels, Time::NEVER),
            None if plan.features.has(Features::RIVALS) => air.power[lane] - air.own_power(&plan.rows, lane),
            None => air.power[lane],
        }
    }

    /// Whether a radio records, and senses enough of other BSSs for that.
    #[inline(always)]
    pub fn has_something_to_record(&self, plan: &MediumPlan, radio: RadioId) -> bool {
        let (index, lane) = radio.locate();
        let listeners = &self.blocks[index].listeners;
        listeners.recording.has(lane) && self.foreign_power(plan, index, lane) >= listeners.audible_from(lane)
    }

    /// The power at a radio from the frames that have been on the air long enough to be noticed, on the worst of
    /// some channels.
    pub fn noticed_power(&self, plan: &MediumPlan, radio: RadioId, channels: Channels, now: Time) -> Milliwatts {
        let (index, lane) = radio.locate();
        if plan.bonded().is_some() {
            let on =
                |channel| self.blocks[index].spectrum.noticed_on(&plan.rows, (lane, channel), Time::NEVER, now).sum();
            return channels.each().map(on).fold(Milliwatts::ZERO, Milliwatts::max);
        }
        let unnoticed = self.unnoticed(now).map(|frame| plan.rows.between(frame.sender, radio, frame.share));
        self.blocks[index].air.power[lane] - unnoticed.sum()
    }

    /// The same from other BSSs alone. Only for a tunable radio.
    pub fn noticed_foreign_power(&self, plan: &MediumPlan, radio: RadioId, now: Time) -> Milliwatts {
        let (index, lane) = radio.locate();
        if plan.bonded().is_some() {
            let channels = plan.nodes[radio.index()].channels;
            return self.blocks[index].spectrum.foreign_power(&plan.rows, lane, channels, now - NOTICE);
        }
        let foreign = self.unnoticed(now).filter(|frame| !frame.own_bss.within(index).has(lane));
        let unnoticed = foreign.map(|frame| plan.rows.between(frame.sender, radio, frame.share));
        self.foreign_power(plan, index, lane) - unnoticed.sum()
    }

    /// Whether the frames that a radio has noticed on a secondary channel have passed a test throughout some time.
    #[inline(always)]
    pub fn has_been(
        &self,
        plan: &MediumPlan,
        (radio, channel): (RadioId, Channels),
        time: std::ops::Range<Time>,
        passes: impl Fn(&mut dyn Iterator<Item = Milliwatts>) -> bool,
    ) -> bool {
        let (index, lane) = radio.locate();
        let spectrum = &self.blocks[index].spectrum;
        let on_channel = |instant| spectrum.noticed_on(&plan.rows, (lane, channel), instant, time.end);
        spectrum.is_silent() || spectrum.peaks(time.start).all(|instant| passes(&mut on_channel(instant)))
    }

    fn unnoticed(&self, now: Time) -> impl Iterator<Item = &Emission> {
        self.latest.iter().filter(move |(start, _)| *start + NOTICE > now).map(|(_, frame)| frame)
    }

    pub fn start_recording(&mut self, radio: RadioId) {
        let (index, lane) = radio.locate();
        self.blocks[index].listeners.recording |= Lanes::only(lane);
    }

    /// The frames on the air are still overheard by those that they were at their starts.
    pub fn set_thresholds(&mut self, plan: &MediumPlan, radio: RadioId, of_own_bss: Milliwatts, of_others: Milliwatts) {
        let (index, lane) = radio.locate();
        let defers = of_others < Milliwatts::INFINITE;
        let tuned = Node { own_heard_from: of_own_bss, heard_from: of_others, defers, ..plan.nodes[radio.index()] };
        self.blocks[index].listeners.retune(lane, &tuned, plan.rows.rounding);
    }
}
