//! Who is sending, and what each node receives from them.

use super::plan::{EdcafPlan, Neighbour, Plan};
use crate::base::units::{Milliwatts, Time};
use crate::scenario::settings::Sensing;
use crate::wifi::phy::Channels;

/// One contender as its neighbours see it.
#[derive(Clone, Copy, Default)]
pub struct Signal {
    /// The power on each of its channels. It is zero while the contender is idle.
    pub power: Milliwatts,
    /// The power that neighbours go by. It is zero until the entry has been noticed.
    pub noticed_power: Milliwatts,
    pub channels: Channels,
    pub flow: usize,
    pub started: Time,
    /// Rises with each start, and so gives the order of the entries.
    pub rank: u64,
}

impl Signal {
    pub fn is_active(&self) -> bool {
        self.power > Milliwatts::ZERO
    }
}

pub struct Air<'a> {
    plan: &'a Plan,
    /// The signal of each contender.
    pub signals: Vec<Signal>,
}

impl<'a> Air<'a> {
    pub fn new(plan: &'a Plan) -> Air<'a> {
        // An idle contender's flow is never used, but must be one of its own to be looked up.
        let idle = |own: &EdcafPlan| Signal { flow: own.first_flow, ..Signal::default() };
        Air { plan, signals: plan.edcafs.iter().map(idle).collect() }
    }

    /// What a contender has noticed of some of its neighbours on its primary channel.
    #[inline]
    pub fn sensed(&self, own: &EdcafPlan, neighbours: &[Neighbour]) -> Milliwatts {
        own.rules.access.sense(self.noticed_on(own.blocks.primary(), neighbours))
    }

    #[inline]
    fn noticed_on(&self, channel: Channels, neighbours: &[Neighbour]) -> impl Iterator<Item = Milliwatts> {
        neighbours.iter().map(move |other| {
            let signal = &self.signals[other.contender];
            self.on(channel, signal, signal.noticed_power * other.gain)
        })
    }

    /// The mean over some channels of a signal that has `power` on each of its own.
    #[inline(always)]
    fn on(&self, channels: Channels, signal: &Signal, power: Milliwatts) -> Milliwatts {
        if self.plan.has_primary_channels { power * channels.share_in(signal.channels) } else { power }
    }

    /// The width of the widest block that a contender finds free for one of its flows.
    #[inline]
    pub fn free_mhz(&self, own: &EdcafPlan, flow: usize, reuse_level: Option<u8>) -> u32 {
        let rules = &self.plan.links[flow].rules;
        rules.free_mhz(&own.blocks, |channel| {
            let threshold = rules.access.secondary_threshold_at(reuse_level);
            rules.access.finds_idle(self.noticed_on(channel, &own.neighbours), threshold)
        })
    }

    /// Whether a contender's node sends in another category.
    pub fn is_sending(&self, own: &EdcafPlan) -> bool {
        let is_of_node = |other: &Neighbour| {
            self.signals[other.contender].is_active() && self.plan.edcafs[other.contender].node == own.node
        };
        own.neighbours[own.own_bss.clone()].iter().any(is_of_node)
    }

    /// Whether a contender's counter runs: its node is in no entry, and its mechanism lets it start.
    #[inline]
    pub fn lets_count(&self, own: &EdcafPlan) -> bool {
        let (access, own_bss) = (&own.rules.access, &own.neighbours[own.own_bss.clone()]);
        if own_bss.is_empty() {
            return !access.defers() || self.sensed(own, &own.neighbours) < access.busy_from;
        }
        let is_for_node = |other: &Neighbour| {
            let signal = &self.signals[other.contender];
            signal.noticed_power > Milliwatts::ZERO && self.plan.links[signal.flow].receiver == own.node
        };
        access.may_start(self.sensed(own, &own.neighbours), || self.sensed(own, own_bss))
            && !own_bss.iter().any(is_for_node)
            && !self.is_sending(own)
    }

    /// The power from the other senders at an active contender's receiver, on the worst of its channels. Each sends at
    /// `power_of` its signal.
    #[inline]
    pub fn at_receiver(&self, id: usize, power_of: impl Fn(&Signal) -> Milliwatts) -> Milliwatts {
        let Signal { flow, channels, .. } = self.signals[id];
        let on = |channel: Channels| {
            let links = self.plan.edcafs[id].neighbours.iter().zip(&self.plan.links[flow].receiver_gains);
            let signals = links.map(|(other, &gain)| (&self.signals[other.contender], gain));
            signals.map(|(signal, gain)| self.on(channel, signal, power_of(signal) * gain)).sum()
        };
        if self.plan.has_primary_channels {
            channels.each().map(on).fold(Milliwatts::ZERO, Milliwatts::max)
        } else {
            on(channels)
        }
    }

    /// What an active contender senses of the entries that it had noticed when it started.
    #[inline]
    pub fn earlier_power(&self, id: usize) -> Milliwatts {
        let own = &self.plan.edcafs[id];
        own.rules.access.sense(self.earlier_among(
            id,
            own.neighbours.iter(),
            own.blocks.primary(),
            Sensing::Transmitters,
        ))
    }

    /// ConPA's `P`: the power of other BSSs' entries that the contender had noticed when it started, as a mean over all
    /// its channels.
    #[inline]
    pub fn interference(&self, id: usize, sensing: Sensing) -> Milliwatts {
        let EdcafPlan { neighbours, own_bss, channels, .. } = &self.plan.edcafs[id];
        self.earlier_among(id, neighbours[..own_bss.start].iter().chain(&neighbours[own_bss.end..]), *channels, sensing)
            .sum()
    }

    #[inline]
    fn earlier_among(
        &self,
        id: usize,
        neighbours: impl Iterator<Item = &'a Neighbour>,
        channels: Channels,
        sensing: Sensing,
    ) -> impl Iterator<Item = Milliwatts> {
        let own = &self.signals[id];
        let latest_start = own.started - self.plan.realism.notice_delay();
        let power_of = move |other: &Neighbour| {
            let signal = &self.signals[other.contender];
            let gain = match sensing {
                Sensing::Transmitters => other.gain,
                Sensing::Receivers => self.plan.links[signal.flow].receiver_gains[other.back],
            };
            let earlier = (signal.rank < own.rank) & (signal.started <= latest_start);
            self.on(channels, signal, signal.power * (gain * f64::from(u8::from(earlier))))
        };
        neighbours.map(power_of)
    }
}
