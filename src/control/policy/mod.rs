//! Mechanisms of your own.
//!
//! A [`Policy`] decides for one backoff of one node, and may keep any state. DCF, SR, ConPA and the backoff rules are
//! policies too. Yours may draw the counters in place of `mac.backoff`, and has the last word on each transmission,
//! after the scenario's `mechanism`. It runs at the `frames` and `protocol` fidelities.
//!
//! ```
//! use conpa_sim::policy::{Node, Outcome, Policy};
//! use conpa_sim::{RunOptions, Scenario};
//!
//! /// Doubles its window after a failure, and only halves it after a success.
//! struct Gentle {
//!     window: u32,
//! }
//!
//! impl Policy for Gentle {
//!     fn backoff(&mut self, node: &mut Node) -> u32 {
//!         node.draw(self.window)
//!     }
//!
//!     fn outcome(&mut self, _: &mut Node, outcome: &Outcome) {
//!         self.window = if outcome.succeeded { self.window / 2 } else { self.window * 2 }.clamp(16, 1024);
//!     }
//! }
//!
//! let crowd = Scenario::parse(r#"{"standard": "802.11a", "clique": {"bss": 30}}"#)?;
//! let gentle = crowd.with_policy("gentle", &[], || Gentle { window: 16 })?;
//! let mut options = RunOptions::default();
//! options.duration_s = 1.0;
//! let mbps = |scenario| conpa_sim::run(scenario, &options).map(|results| results.total_throughput_mbps.mean);
//! assert!(mbps(&gentle)? > 1.05 * mbps(&crowd)?);
//! # Ok::<(), conpa_sim::Error>(())
//! ```
//!
//! A [`Rule`] has no state, and goes by the sensed power alone. In return it gets the chain, every fidelity and the
//! verdict.

mod attached;
mod events;
mod node;
mod power;

pub(crate) use attached::{Attached, Behaviour};
pub use events::{Interests, Outcome, Overheard, Transmission};
pub(crate) use node::{Facts, Knowledge};
pub use node::{Node, Random};
pub use power::Power;

pub use crate::wifi::phy::FrameKind;

/// Decides for one backoff of one node in one replication. Every method has a default, which leaves things as the
/// scenario has them.
#[allow(unused_variables)]
pub trait Policy: Send {
    /// Called once, before the first counter is drawn. It returns what else the policy wants to be told of.
    fn start(&mut self, node: &mut Node) -> Interests {
        Interests::default()
    }

    /// The next counter, in slots. The default is the scenario's `mac.backoff`.
    fn backoff(&mut self, node: &mut Node) -> u32 {
        node.ruled_backoff().unwrap_or_else(|| node.draw(node.window()))
    }

    /// The counter has expired and there is something to send. `transmission` holds what the scenario's mechanism
    /// has chosen.
    fn transmit(&mut self, node: &mut Node, transmission: &mut Transmission) {}

    /// An exchange has ended, or a higher category of the same node has taken its slot.
    fn outcome(&mut self, node: &mut Node, outcome: &Outcome) {}

    /// With [`Interests::overheard`]: the node has decoded a frame of another node's TXOP, which ends now.
    fn overheard(&mut self, node: &mut Node, frame: &Overheard) {}

    /// With [`Interests::interrupted`]: a busy medium has stopped the counter after its AIFS was over.
    fn interrupted(&mut self, node: &mut Node) {}

    /// With [`Interests::sensed`]: another BSS's frame starts at the noise power or more while the node is in no TXOP
    /// of its own, or such a TXOP ends amid that much. `interference` is the power of all other BSSs together.
    fn sensed(&mut self, node: &mut Node, interference: Power) {}
}

/// A mechanism that is a pure function of the sensed power. It takes the place of the scenario's `mechanism`.
pub trait Rule: Send + Sync {
    /// The node defers to other BSSs while it senses this much or more. It may be [`Power::INFINITE`].
    fn defers_from(&self) -> Power;

    /// The transmit power of a TXOP that starts amid this much power from other BSSs. It is kept between −50 dBm
    /// and the node's full power.
    fn power(&self, interference: Power) -> Power;
}
