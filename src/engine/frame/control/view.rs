//! The engine as one contender's mechanism and policies see it.

use std::error::Error;

use super::LiveSettings;
use super::policies::Named;
use crate::base::random::Stream;
use crate::base::units::Time;
use crate::control::policy::{Facts, Knowledge, Node, Power};
use crate::engine::frame::channel_access::ChannelAccess;
use crate::engine::frame::features::Features;
use crate::engine::frame::ids::{ById, EdcafId, RadioId};
use crate::engine::frame::medium::Medium;
use crate::engine::frame::plan::GroupPlan;
use crate::engine::frame::sightings::{Ignored, Sightings, Watch};
use crate::wifi::phy::Channels;

pub(super) struct View<'a> {
    pub plan: &'a GroupPlan,
    pub edcaf: EdcafId,
    pub now: Time,
    pub settings: &'a ById<EdcafId, LiveSettings>,
    pub access: &'a mut ChannelAccess,
    pub medium: &'a Medium,
    pub sightings: &'a Sightings,
    pub requests: &'a mut Requests,
    /// The rule of `mac.backoff`, while a counter is wanted.
    pub rule: Option<&'a mut Named>,
}

/// What a policy has asked for, until the engine has seen to it.
#[derive(Default)]
pub(super) struct Requests {
    pub thresholds: Option<[Power; 2]>,
    pub restarts_backoff: bool,
    pub failure: Option<Box<dyn Error + Send + Sync>>,
}

impl View<'_> {
    #[inline(always)]
    fn own(&self) -> &LiveSettings {
        &self.settings[self.edcaf]
    }

    #[inline(always)]
    fn radio(&self) -> RadioId {
        self.plan.access.edcafs[self.edcaf].radio
    }

    #[inline(always)]
    fn watch(&self, channels: impl FnOnce() -> Channels) -> Watch<'_> {
        let channels = self.plan.features.has(Features::BONDING).then(channels);
        Watch { watched: &self.plan.control[self.edcaf].watched, channels, now: self.now }
    }

    /// The TXOPs under way of which the contender has noticed a frame between its two thresholds.
    #[inline(always)]
    pub fn ignored_txops(&self) -> Option<Ignored> {
        let primary = || self.plan.blocks[self.plan.contenders[self.edcaf].bss].primary();
        self.sightings.ignored(self.watch(primary), &self.own().ignorable)
    }
}

impl Knowledge for View<'_> {
    #[inline(always)]
    fn now_ns(&self) -> u64 {
        self.now.0 as u64
    }

    #[inline]
    fn facts(&self) -> Facts {
        let edcaf = self.access.edcaf(self.edcaf);
        let [cw_min, cw_max] = edcaf.bounds();
        Facts {
            id: self.plan.roster.node(self.radio()),
            category: self.plan.control[self.edcaf].category.name(),
            retries: edcaf.retries(),
            window: edcaf.window(),
            cw_min,
            cw_max,
            full_power: self.own().full_power,
        }
    }

    fn name(&self) -> &str {
        &self.plan.control[self.edcaf].node_name
    }

    fn queued_packets(&self) -> Option<usize> {
        let loads = &self.plan.traffic.queues[self.plan.contenders[self.edcaf].queue].loads;
        (!loads.is_empty()).then(|| self.own().known_packets)
    }

    fn interference(&self) -> Power {
        let sensed = self.medium.noticed_foreign_power(&self.plan.medium, self.radio(), self.now);
        Power(sensed * self.plan.control[self.edcaf].access.widening)
    }

    #[inline(always)]
    fn ignored(&mut self) -> Option<Power> {
        self.ignored_txops().map(|ignored| Power(ignored.strongest))
    }

    #[inline(always)]
    fn ignored_since_last_txop(&self) -> Option<Power> {
        self.medium.strongest_ignored(&self.plan.medium, self.radio(), self.now).map(Power)
    }

    fn under_way(&self, from_receivers: bool) -> Power {
        let own = &self.plan.control[self.edcaf];
        Power(self.sightings.power(self.watch(|| own.channels), from_receivers) * own.access.widening)
    }

    fn stream(&mut self) -> &mut Stream {
        self.access.edcaf_mut(self.edcaf).stream()
    }

    fn ruled_backoff(&mut self) -> Option<u32> {
        let rule = self.rule.take()?;
        let slots = rule.policy.backoff(&mut Node(self));
        self.rule = Some(rule);
        Some(slots)
    }

    fn set_thresholds(&mut self, cca: Power, obss_pd: Power) {
        match [cca, obss_pd].into_iter().find(|threshold| !threshold.is_threshold()) {
            Some(wrong) => {
                self.fail(format!("it set a threshold of {} dBm; a threshold is -150 dBm or more", wrong.dbm()).into())
            }
            None => self.requests.thresholds = Some([cca, obss_pd]),
        }
    }

    fn restart_backoff(&mut self) {
        self.requests.restarts_backoff = true;
    }

    fn fail(&mut self, cause: Box<dyn Error + Send + Sync>) {
        self.requests.failure.get_or_insert(cause);
    }
}
