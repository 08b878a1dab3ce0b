//! Who reaches whom, and who listens for what.

use std::ops::Range;

use super::emission::{Emission, Hearers};
use super::lanes::{LANES, LaneRange, Lanes};
use super::listeners::{Listeners, Node};
use super::rows::{Rows, Span};
use super::spectrum::SpectrumPlan;
use crate::phy::Channels;
use crate::units::Time;

pub struct MediumPlan {
    pub rows: Rows,
    /// Set if any BSS bonds channels.
    pub spectrum: Option<SpectrumPlan>,
    /// Kept only if they are tunable, or bond channels.
    pub nodes: Vec<Node>,
    /// By block, as they are at the start.
    pub listeners: Vec<Listeners>,
    /// Whether any node picks its MCS from the interference that it has had the time to notice.
    pub tells_noticed_power: bool,
    /// Whether the nodes of any BSS overhear each other, as they do where several contend.
    pub has_rivals: bool,
    pub receivers: Receivers,
}

/// How all nodes sense and receive.
#[derive(Clone, Copy)]
pub struct Receivers {
    /// Whether an overheard frame keeps the medium busy, whatever the sum of all.
    pub sense_frames: bool,
    /// Whether it matters who has detected a preamble, and whether only they can decode its frame.
    pub detect_preambles: bool,
    pub lock: bool,
    /// Whether thresholds and powers may change during a run, so that who hears whom is not known in advance.
    pub tunable: bool,
    /// The longest that any node wants a secondary channel to have been idle for.
    pub secondary_idle: Time,
}

impl Receivers {
    #[inline(always)]
    pub fn follow_frames(self) -> bool {
        self.sense_frames | self.detect_preambles | self.tunable
    }
}

impl MediumPlan {
    /// `gains` gives a sender's listeners in rising order, itself among them at a gain of 0. `bss` are the
    /// nodes of each BSS.
    pub fn new<G>(
        nodes: &[Node],
        receivers: Receivers,
        bss: impl Iterator<Item = Range<usize>>,
        gains: impl Fn(usize) -> G,
    ) -> MediumPlan
    where
        G: Iterator<Item = (usize, f64)>,
    {
        let mut rows = Rows::new(nodes, receivers.tunable, gains);
        let listeners =
            Vec::from_iter(nodes.chunks(LANES).map(|block| Listeners::new(block, rows.rounding, receivers.tunable)));
        for own_bss in bss {
            for sender in own_bss.clone() {
                rows.mark_hearers(
                    sender,
                    &nodes[sender],
                    LaneRange::new(own_bss.clone()),
                    &listeners,
                    receivers.tunable,
                );
            }
        }
        let tells_noticed_power = receivers.tunable || nodes.iter().any(|node| node.decodes_per_mcs);
        let has_rivals = nodes.iter().any(|node| !node.own_bss.is_empty());
        let spectrum = SpectrumPlan::new(nodes, receivers.secondary_idle);
        let nodes = if receivers.tunable || spectrum.is_some() { nodes.into() } else { Vec::new() };
        MediumPlan { rows, spectrum, nodes, listeners, tells_noticed_power, has_rivals, receivers }
    }

    /// The nodes of a span that listen on any of some channels, and its part whose primary is among them. It is `None`
    /// if there are no such nodes.
    #[inline(always)]
    pub fn reach_on(&self, span: &Span, channels: Channels) -> Option<(Lanes, Span)> {
        let Some(spectrum) = &self.spectrum else { return Some((span.reach, *span)) };
        let tuned = spectrum.tuned(span.block.into(), channels);
        (span.reach & tuned.by_any).any().then(|| (span.reach & tuned.by_any, span.only(tuned.by_primary)))
    }

    /// Those who would notice a frame, with the number of their block. A block may come more than once.
    pub fn hearers(&self, frame: Emission) -> impl Iterator<Item = (usize, Hearers)> + Clone {
        self.rows.spans(frame.sender).iter().map(move |span| {
            let block = usize::from(span.block);
            let Some(spectrum) = &self.spectrum else {
                return (block, frame.hearers(self, span, &self.listeners[block]));
            };
            let tuned = spectrum.tuned(block, frame.channels);
            let among = |lanes| frame.hearers(self, &span.only(lanes), &self.listeners[block]);
            (block, Hearers { recording: among(tuned.by_any).recording, ..among(tuned.by_primary) })
        })
    }
}

impl Emission {
    #[inline(always)]
    pub fn hearers(&self, plan: &MediumPlan, span: &Span, listeners: &Listeners) -> Hearers {
        let (rows, block, mut heard) = (&plan.rows, usize::from(span.block), span.heard_at_most);
        let own_bss = if plan.has_rivals { self.own_bss.within(block) } else { Lanes::NONE };
        if self.share != 1.0 || plan.receivers.tunable {
            let loud_enough = |lane| rows.received(span, lane, self.share) >= listeners.threshold(lane, own_bss);
            heard = span.heard_at_least | (heard - span.heard_at_least).such_that(loud_enough);
        }
        if own_bss.any() {
            heard -= Lanes::when(self.is_answer && self.receiver / LANES == block, self.receiver);
        }
        let (overhearing, mut recording) =
            (heard & (listeners.deferring | own_bss), (heard - own_bss) & listeners.recording);
        if plan.receivers.tunable {
            let is_audible = |lane| rows.received(span, lane, self.share) >= listeners.audible_from(lane);
            recording = ((span.heard_at_most - own_bss) & listeners.recording).such_that(is_audible);
        }
        Hearers { overhearing, recording, own_bss }
    }
}
