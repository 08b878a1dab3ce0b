//! The top layer: who may send, and what follows what.
//!
//! Three types hold its state, and are named as in the standard:
//!
//! - a [`Radio`](radio::Radio) is what one node knows of the medium: its NAVs, EIFS, and the TXOP that it is in;
//! - an [`Edcaf`](edcaf::Edcaf) is one category's backoff at one node, elsewhere called a contender;
//! - an [`Exchange`](exchange::Exchange) is the frames of one TXOP, or of one step in a burst.
//!
//! [`Mac`] holds them for one group, with the medium and the traffic, and acts on them in one file for each job:
//! `contention` between TXOPs, `launch` at the start of one, `bonding` for its width, `sequence` and `burst` during it, `sensing` of other nodes'
//! frames, and `packets` at the queues. `events` is the loop that calls them. `hooks` asks and tells each
//! contender's `policies`, through a `view`, and `tuning` changes a node as it runs.
//! `undisturbed` and `clique` are short cuts and `lookahead` fetches data early, none of which changes a result.

mod bonding;
mod burst;
mod clique;
mod contention;
mod countdowns;
mod edcaf;
mod events;
mod exchange;
mod hooks;
mod launch;
mod lookahead;
mod packets;
mod plan;
mod policies;
mod radio;
mod sensing;
mod sequence;
mod state;
mod tuning;
mod undisturbed;
mod view;

pub use clique::{is_answer_heard, silenced_by};
#[cfg(test)]
pub use exchange::Stage;
pub use plan::{CtsCheck, EdcafPlan, GroupPlan, Link, Watched, Way};
pub use state::Mac;
pub use undisturbed::is_self_contained;
