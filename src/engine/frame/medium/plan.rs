//! Who reaches whom, and who listens for what.

use std::ops::Range;

use super::air::Followed;
use super::lanes::{LANES, LaneRange, Lanes, PerLane};
use super::listeners::{Listeners, Node};
use super::ppdu::{Emission, Hearers};
use super::rows::{Rows, Span};
use super::spectrum::SpectrumPlan;
use crate::base::units::{Milliwatts, Time};
use crate::engine::frame::features::Features;
use crate::wifi::phy::Channels;

pub struct MediumPlan {
    pub features: Features,
    pub radio_count: usize,
    pub rows: Rows,
    /// Set if any BSS bonds channels.
    pub spectrum: Option<SpectrumPlan>,
    /// Kept only if some are tunable, or bond channels.
    pub nodes: Vec<Node>,
    /// By block, as they are at the start.
    pub listeners: Vec<Listeners>,
}

impl MediumPlan {
    /// `bss` are the radios of each BSS. `secondary_idle` is the longest that any wants a secondary channel to have
    /// been idle for.
    pub fn new(
        features: Features,
        nodes: &[Node],
        mut rows: Rows,
        bss: impl Iterator<Item = Range<usize>>,
        secondary_idle: Time,
    ) -> MediumPlan {
        let listeners = Vec::from_iter(nodes.chunks(LANES).map(|block| Listeners::new(block, rows.rounding)));
        for own_bss in bss {
            for sender in own_bss.clone() {
                rows.mark_hearers(sender, &nodes[sender], LaneRange::new(own_bss.clone()), &listeners);
            }
        }
        MediumPlan {
            features,
            radio_count: nodes.len(),
            rows,
            spectrum: features.has(Features::BONDING).then(|| SpectrumPlan::new(nodes, secondary_idle)),
            nodes: if features.has(Features::TUNING | Features::BONDING) { nodes.into() } else { Vec::new() },
            listeners,
        }
    }

    /// The test of the features lets the compiler drop all that concerns bonding, wherever it knows them.
    #[inline(always)]
    pub(super) fn bonded(&self) -> Option<&SpectrumPlan> {
        if self.features.has(Features::BONDING) { self.spectrum.as_ref() } else { None }
    }

    /// The radios of a span that listen on any of some channels, and its part whose primary is among them. It is `None`
    /// if there are no such radios.
    #[inline(always)]
    pub(super) fn reach_on(&self, span: &Span, channels: Channels) -> Option<(Lanes, Span)> {
        let Some(spectrum) = self.bonded() else { return Some((span.reach, *span)) };
        let tuned = spectrum.tuned(span.block.into(), channels);
        (span.reach & tuned.by_any).any().then(|| (span.reach & tuned.by_any, span.only(tuned.by_primary)))
    }

    /// Those who would notice a frame, in a group of one block.
    pub fn hearers_in_lone_block(&self, frame: Emission) -> Hearers {
        let mut all = Hearers { overhearing: Lanes::NONE, recording: Lanes::NONE, own_bss: Lanes::NONE };
        for span in self.rows.spans(frame.sender) {
            let Some((reach, on_primary)) = self.reach_on(span, frame.channels) else { continue };
            let hearers = frame.hearers(self, &on_primary, &self.listeners[0]);
            all.overhearing |= hearers.overhearing;
            all.own_bss |= hearers.own_bss;
            all.recording |= frame.hearers(self, &span.only(reach), &self.listeners[0]).recording;
        }
        all
    }

    /// Those of a frame's `hearers` that decode it under steady `sums` of power, if its sender's row is one span.
    #[inline(always)]
    pub fn decoders_in_lone_block(&self, frame: &Emission, hearers: Lanes, sums: &PerLane<Milliwatts>) -> Lanes {
        let listeners = &self.listeners[0];
        let lanes = if frame.announces_nav { hearers } else { hearers & listeners.contending };
        let span = self.rows.spans(frame.sender)[0];
        let mut followed = Followed { span, share: frame.share, payload_sinr: frame.payload_sinr, lanes };
        followed.judge(&self.rows, sums, lanes, listeners);
        followed.lanes
    }
}

impl Emission {
    #[inline(always)]
    pub(super) fn hearers(&self, plan: &MediumPlan, span: &Span, listeners: &Listeners) -> Hearers {
        let block = usize::from(span.block);
        let own_bss = if plan.features.has(Features::RIVALS) { self.own_bss.within(block) } else { Lanes::NONE };
        let tunable = if plan.features.has(Features::TUNING) { listeners.tunable } else { Lanes::NONE };
        let received = |lane| plan.rows.received(span, lane, self.share);
        let mut heard = span.heard_at_most;
        if self.share != 1.0 || tunable.any() {
            let doubtful = (heard - span.heard_at_least) & if self.share == 1.0 { tunable } else { Lanes::ALL };
            heard -= doubtful.such_that(|lane| received(lane) < listeners.threshold(lane, own_bss));
        }
        if own_bss.any() {
            heard -= self.holder.within(block);
        }
        let mut recording = (heard - own_bss - tunable) & listeners.recording;
        if tunable.any() {
            let reached = (span.heard_at_most - own_bss) & tunable & listeners.recording;
            recording |= reached.such_that(|lane| received(lane) >= listeners.audible_from(lane));
        }
        Hearers { overhearing: heard & (listeners.deferring | own_bss), recording, own_bss }
    }

    /// The radios of other BSSs that remember it as ignored: it reaches their CCA threshold, but they do not overhear it.
    #[inline(always)]
    pub(super) fn ignorers(&self, plan: &MediumPlan, span: &Span, listeners: &Listeners, hearers: Hearers) -> Lanes {
        let others = span.reach - hearers.own_bss - self.holder.within(span.block.into());
        let lanes = (others & listeners.remembering_ignored) - hearers.overhearing;
        if lanes.any() { lanes & plan.rows.reaching(span, self.share, &listeners.own_heard_from) } else { lanes }
    }
}
