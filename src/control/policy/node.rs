//! All that a policy can know and do.

use std::error::Error;

use rand::{RngExt, SeedableRng};

use super::Power;
use crate::base::random::Stream;

/// A node, as the policy of one of its backoffs sees it. It tells only what a real node could know.
pub struct Node<'a>(pub(crate) &'a mut dyn Knowledge);

/// The engine's side of a [`Node`].
pub(crate) trait Knowledge {
    fn now_ns(&self) -> u64;
    fn facts(&self) -> Facts;
    fn name(&self) -> &str;
    fn queued_packets(&self) -> Option<usize>;
    fn interference(&self) -> Power;
    fn ignored(&mut self) -> Option<Power>;
    fn ignored_since_last_txop(&self) -> Option<Power>;
    /// The power of other BSSs' TXOPs under way, as if their senders, or their receivers, sent throughout. No real
    /// node knows that. It stands in for sensing at the `frames` fidelity.
    fn under_way(&self, from_receivers: bool) -> Power;
    fn stream(&mut self) -> &mut Stream;
    fn ruled_backoff(&mut self) -> Option<u32>;
    fn set_thresholds(&mut self, cca: Power, obss_pd: Power);
    fn restart_backoff(&mut self);
    fn fail(&mut self, cause: Box<dyn Error + Send + Sync>);
}

pub(crate) struct Facts {
    pub id: usize,
    pub category: &'static str,
    pub retries: u32,
    pub window: u32,
    pub cw_min: u32,
    pub cw_max: u32,
    pub full_power: Power,
}

impl Node<'_> {
    /// The simulated time, from the start of the warm-up.
    #[inline(always)]
    pub fn now_ns(&self) -> u64 {
        self.0.now_ns()
    }

    /// The node's number, which serves as its address. Nodes are numbered BSS by BSS, each AP before its stations.
    pub fn id(&self) -> usize {
        self.0.facts().id
    }

    /// The node's name, such as `A` for an AP, and `A.1` for its first station.
    pub fn name(&self) -> &str {
        self.0.name()
    }

    /// The access category of this backoff: `vo`, `vi`, `be` or `bk`.
    pub fn category(&self) -> &'static str {
        self.0.facts().category
    }

    /// The failures since the last success, or since the retry limit was last reached.
    pub fn retries(&self) -> u32 {
        self.0.facts().retries
    }

    /// The window of binary exponential backoff after [`retries`](Self::retries) failures.
    pub fn window(&self) -> u32 {
        self.0.facts().window
    }

    /// The first window.
    pub fn cw_min(&self) -> u32 {
        self.0.facts().cw_min
    }

    /// The widest window.
    pub fn cw_max(&self) -> u32 {
        self.0.facts().cw_max
    }

    /// The highest power that the node can send at.
    pub fn full_power(&self) -> Power {
        self.0.facts().full_power
    }

    /// The packets in the queue, as of the last expiry or exchange. `None` for traffic that has no load.
    pub fn queued_packets(&self) -> Option<usize> {
        self.0.queued_packets()
    }

    /// The power that it senses now from other BSSs, over its whole channel. Frames take 4 µs to be noticed.
    pub fn interference(&self) -> Power {
        self.0.interference()
    }

    /// The strongest frame, from its CCA threshold up to its OBSS/PD threshold, in any TXOP of another BSS that is
    /// still under way.
    #[inline(always)]
    pub fn ignored(&mut self) -> Option<Power> {
        self.0.ignored()
    }

    /// The strongest such frame that is on the air, or has been since the node's last TXOP ended. 802.11ax caps the
    /// power by it.
    #[inline(always)]
    pub fn ignored_since_last_txop(&self) -> Option<Power> {
        self.0.ignored_since_last_txop()
    }

    /// A whole number from 0 to `count − 1`, on the node's own seeded stream.
    pub fn draw(&mut self, count: u32) -> u32 {
        if count == 0 {
            self.fail("it drew from a window of 0; a window is at least 1");
        }
        self.0.stream().random_range(0..count.max(1))
    }

    /// In [`backoff`](super::Policy::backoff): the next counter by the rule of `mac.backoff`. It is `None` in other
    /// hooks, and for `exponential`, which is a draw from the [`window`](Self::window).
    pub fn ruled_backoff(&mut self) -> Option<u32> {
        self.0.ruled_backoff()
    }

    /// A stream for the policy to keep, seeded from the node's own.
    pub fn random(&mut self) -> Random {
        Random(Stream::from_rng(self.0.stream()))
    }

    /// From the next frame on, the node senses its own BSS from `cca`, and other BSSs from `obss_pd`. With
    /// [`Power::INFINITE`] it never defers to those. Any of its receivers that never contend follow it.
    pub fn set_thresholds(&mut self, cca: Power, obss_pd: Power) {
        self.0.set_thresholds(cca, obss_pd);
    }

    /// Replaces the frozen counter by a new one from [`backoff`](super::Policy::backoff). Call it in `overheard` or
    /// `interrupted`.
    pub fn restart_backoff(&mut self) {
        self.0.restart_backoff();
    }

    /// Ends the run with an [`Error::Policy`](crate::Error::Policy) that has this as its source.
    pub fn fail(&mut self, cause: impl Into<Box<dyn Error + Send + Sync>>) {
        self.0.fail(cause.into());
    }
}

/// A seeded stream of random numbers.
#[derive(Clone, Debug)]
pub struct Random(Stream);

impl Random {
    /// A whole number from 0 to `count − 1`, or `None` if `count` is 0.
    pub fn draw(&mut self, count: u32) -> Option<u32> {
        (count > 0).then(|| self.0.random_range(0..count))
    }

    /// A number from 0 up to 1, which is left out.
    pub fn uniform(&mut self) -> f64 {
        self.0.random()
    }
}
