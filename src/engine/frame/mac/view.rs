//! The engine as one contender's policies see it.

use std::error::Error;

use super::edcaf::Edcaf;
use super::exchange::Exchange;
use super::plan::{GroupPlan, Watched};
use super::policies::OwnPolicy;
use crate::engine::frame::medium::Medium;
use crate::engine::frame::traffic::Traffic;
use crate::phy::Channels;
use crate::policy::{Facts, Knowledge, Node, Power};
use crate::random::Stream;
use crate::units::{Milliwatts, NOTICE, Time};

pub struct View<'a> {
    pub plan: &'a GroupPlan,
    pub id: usize,
    pub now: Time,
    pub edcafs: &'a mut [Edcaf],
    pub medium: &'a Medium,
    pub traffic: &'a Traffic,
    pub requests: &'a mut Requests,
    /// The rule of `mac.backoff`, while a counter is wanted.
    pub rule: Option<&'a mut OwnPolicy>,
}

/// What a policy has asked for, until the engine has seen to it.
#[derive(Default)]
pub struct Requests {
    pub thresholds: Option<[Power; 2]>,
    pub restarts_backoff: bool,
    pub failure: Option<Box<dyn Error + Send + Sync>>,
}

/// What a contender makes of the TXOPs that it is ignoring.
#[derive(Clone, Copy)]
pub struct Ignored {
    strongest: Milliwatts,
    pub earliest: usize,
}

impl View<'_> {
    /// Visits each TXOP under way in the BSSs that the contender watches: its contender, its exchange, and the
    /// gains from its sender and from its receiver, as a mean over some channels.
    #[inline(always)]
    fn watch(&self, channels: Channels, mut visit: impl FnMut(usize, &Exchange, [f64; 2])) {
        for Watched { contenders, first_node, gains } in &self.plan.edcafs[self.id].watched {
            for other in contenders.clone() {
                let exchange = &self.edcafs[other].exchange;
                if exchange.is_under_way() {
                    let link = &self.plan.links[exchange.link];
                    let share = if self.plan.is_bonded() { channels.share_in(link.channels) } else { 1.0 };
                    visit(
                        other,
                        exchange,
                        [link.sender(), link.receiver()].map(|node| gains[node - first_node] * share),
                    );
                }
            }
        }
    }

    /// The TXOPs under way of which the contender has noticed a frame between its two thresholds.
    #[inline(always)]
    pub fn ignored_txops(&self) -> Option<Ignored> {
        let (ignorable, mut found) = (&self.edcafs[self.id].ignorable, None::<Ignored>);
        let seniority = |id: usize| {
            let edcaf = &self.edcafs[id];
            (edcaf.exchange.txop_start, edcaf.exchange.announced_end, edcaf.identity)
        };
        self.watch(self.plan.edcafs[self.id].blocks.primary(), |other, exchange, gains| {
            for (end, first_frame) in [exchange.txop_start, exchange.first_answer].into_iter().enumerate() {
                let received = exchange.powers[end] * gains[end];
                if first_frame + NOTICE <= self.now && ignorable.contains(&received) {
                    let all = found.get_or_insert(Ignored { strongest: received, earliest: other });
                    all.strongest = Milliwatts(all.strongest.0.max(received.0));
                    all.earliest = std::cmp::min_by_key(all.earliest, other, |&id| seniority(id));
                }
            }
        });
        found
    }
}

impl Knowledge for View<'_> {
    #[inline(always)]
    fn now_ns(&self) -> u64 {
        self.now.0 as u64
    }

    #[inline]
    fn facts(&self) -> Facts {
        let (own, edcaf) = (&self.plan.edcafs[self.id], &self.edcafs[self.id]);
        Facts {
            id: self.plan.roster.nodes[own.node],
            category: own.category_name,
            retries: edcaf.retries,
            window: edcaf.contention_window(),
            cw_min: edcaf.cw_min,
            cw_max: edcaf.cw_max,
            full_power: edcaf.full_power,
        }
    }

    fn name(&self) -> &str {
        &self.plan.edcafs[self.id].node_name
    }

    fn queued_packets(&self) -> Option<usize> {
        self.traffic.has_queue(self.id).then(|| self.edcafs[self.id].known_packets)
    }

    fn interference(&self) -> Power {
        let own = &self.plan.edcafs[self.id];
        Power(self.medium.noticed_foreign_power(&self.plan.medium, own.node, self.now) * own.access.widening)
    }

    #[inline(always)]
    fn ignored(&mut self) -> Option<Power> {
        self.ignored_txops().map(|ignored| Power(ignored.strongest))
    }

    fn under_way(&self, from_receivers: bool) -> Power {
        let (end, mut sum) = (usize::from(from_receivers), Milliwatts::ZERO);
        self.watch(self.plan.edcafs[self.id].channels, |_, exchange, gains| {
            if exchange.txop_start + NOTICE <= self.now {
                sum += exchange.powers[end] * gains[end];
            }
        });
        Power(sum * self.plan.edcafs[self.id].access.widening)
    }

    fn stream(&mut self) -> &mut Stream {
        &mut self.edcafs[self.id].draws.stream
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
