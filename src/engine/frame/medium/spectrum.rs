//! What is on each 20 MHz channel at the nodes of one block, in a group whose BSSs bond channels.
//!
//! The rest of the medium knows each node's primary alone, which is all that backoff and NAV go by. A frame reaches it
//! only at the nodes whose primary is among the frame's channels. The secondary channels are looked at here, and only
//! when a TXOP starts or a frame's worst channel is wanted.

use super::lanes::{LANES, Lanes, PerLane};
use super::listeners::Node;
use super::ppdu::Emission;
use super::revision::Revision;
use super::rows::{Rows, Span};
use crate::base::units::{Milliwatts, NOTICE, Time};
use crate::wifi::phy::Channels;

pub struct SpectrumPlan {
    /// The place in the band of the group's lowest channel, from which its channels are counted.
    lowest: usize,
    /// By block, and then by channel.
    tuned: Vec<Vec<Tuned>>,
    /// For how long a frame that has ended may still keep a channel from being free.
    pub memory: Time,
}

/// The nodes of a block that are on some channels.
#[derive(Clone, Copy, Default)]
pub struct Tuned {
    pub by_primary: Lanes,
    pub by_any: Lanes,
}

impl SpectrumPlan {
    pub fn new(nodes: &[Node], memory: Time) -> SpectrumPlan {
        let places = nodes.iter().fold(Channels::NONE, |all, node| all | node.channels).places();
        let (lowest, highest) = places.clone().next().zip(places.last()).expect("a radio listens on a channel");
        let of_block = |nodes: &[Node]| {
            let mut tuned = vec![Tuned::default(); highest + 1 - lowest];
            for (lane, node) in nodes.iter().enumerate() {
                node.primary.places().for_each(|place| tuned[place - lowest].by_primary |= Lanes::only(lane));
                node.channels.places().for_each(|place| tuned[place - lowest].by_any |= Lanes::only(lane));
            }
            tuned
        };
        SpectrumPlan { lowest, tuned: nodes.chunks(LANES).map(of_block).collect(), memory }
    }

    #[inline(always)]
    pub fn tuned(&self, block: usize, channels: Channels) -> Tuned {
        let on_each = channels.places().map(|place| self.tuned[block][place - self.lowest]);
        on_each.fold(Tuned::default(), |all, one| Tuned {
            by_primary: all.by_primary | one.by_primary,
            by_any: all.by_any | one.by_any,
        })
    }
}

struct Signal {
    span: Span,
    share: f64,
    channels: Channels,
    own_bss: Lanes,
    start: Time,
    /// `NEVER` while it is on the air.
    end: Time,
}

#[derive(Default)]
pub struct Spectrum {
    /// By channel: the sum of all frames.
    power: Vec<PerLane<Milliwatts>>,
    /// Those on the air, and those that have ended of late.
    signals: Vec<Signal>,
}

impl Spectrum {
    pub fn silent(plan: &SpectrumPlan) -> Spectrum {
        Spectrum { power: vec![[Milliwatts::ZERO; LANES]; plan.tuned[0].len()], signals: Vec::new() }
    }

    /// The power of each frame on the air must be added again afterwards.
    pub fn revise(&mut self, revision: &Revision) {
        self.power.fill([Milliwatts::ZERO; LANES]);
        self.signals.iter_mut().for_each(|signal| revision.carry(&mut signal.span, &mut signal.share));
    }

    #[inline(always)]
    pub fn add_power(&mut self, plan: &SpectrumPlan, rows: &Rows, span: &Span, frame: &Emission) {
        for place in frame.channels.places() {
            rows.apply(&mut self.power[place - plan.lowest], span, frame.share, |sum, power| sum + power);
        }
    }

    #[inline(always)]
    pub fn add(&mut self, plan: &SpectrumPlan, rows: &Rows, span: &Span, frame: &Emission, now: Time) {
        self.add_power(plan, rows, span, frame);
        let (Emission { share, channels, .. }, own_bss) = (*frame, frame.own_bss.within(span.block.into()));
        self.signals.push(Signal { span: *span, share, channels, own_bss, start: now, end: Time::NEVER });
    }

    #[inline(always)]
    pub fn remove(&mut self, plan: &SpectrumPlan, rows: &Rows, span: &Span, frame: &Emission, now: Time) {
        for place in frame.channels.places() {
            rows.apply(&mut self.power[place - plan.lowest], span, frame.share, |sum, power| sum - power);
        }
        self.signals.retain_mut(|signal| {
            signal.end = if signal.span.is(span) { signal.end.min(now) } else { signal.end };
            signal.end + plan.memory > now
        });
    }

    #[inline(always)]
    pub fn is_silent(&self) -> bool {
        self.signals.is_empty()
    }

    /// The greatest sum on any of some channels.
    #[inline(always)]
    pub fn worst(&self, plan: &SpectrumPlan, lane: usize, channels: Channels) -> Milliwatts {
        channels
            .places()
            .map(|place| self.power[place - plan.lowest][lane % LANES])
            .fold(Milliwatts::ZERO, Milliwatts::max)
    }

    /// The powers on one channel just before `instant`, of the frames that a node has noticed by `now`.
    #[inline(always)]
    pub fn noticed_on(
        &self,
        rows: &Rows,
        (lane, channel): (usize, Channels),
        instant: Time,
        now: Time,
    ) -> impl Iterator<Item = Milliwatts> {
        let is_there = move |signal: &&Signal| {
            let is_noticed = signal.start + NOTICE <= now && signal.start < instant && instant <= signal.end;
            signal.channels.meets(channel) && signal.span.reach.has(lane) && is_noticed
        };
        self.signals.iter().filter(is_there).map(move |signal| rows.received(&signal.span, lane, signal.share))
    }

    /// The instants since `since` just before which a sum may have peaked. `NEVER` stands for the present.
    #[inline(always)]
    pub fn peaks(&self, since: Time) -> impl Iterator<Item = Time> {
        let ends = self.signals.iter().map(|signal| signal.end);
        ends.filter(move |&end| since < end && end < Time::NEVER).chain([Time::NEVER])
    }

    /// The mean over some channels of the power from other BSSs' frames that have started by some time.
    #[inline(always)]
    pub fn foreign_power(&self, rows: &Rows, lane: usize, channels: Channels, started_by: Time) -> Milliwatts {
        let is_foreign = |signal: &&Signal| {
            signal.end == Time::NEVER && signal.start <= started_by && (signal.span.reach - signal.own_bss).has(lane)
        };
        let power =
            |signal: &Signal| rows.received(&signal.span, lane, signal.share) * channels.share_in(signal.channels);
        self.signals.iter().filter(is_foreign).map(power).sum()
    }
}
