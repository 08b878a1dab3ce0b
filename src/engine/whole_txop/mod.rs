//! The four lower fidelities: an event simulation of whole TXOPs, here called entries.
//!
//! It shares the radio and the mechanisms with the chain, and knows nothing of its states or rates.
//!
//! `plan` is worked out in advance, and `state` is all that changes: each contender's `edcaf`, the signals on the
//! `air`, and the `timers`. The loop in `events` takes the next timer, has `entries` start or end a TXOP, and then lets
//! every contender in reach react.

mod air;
mod edcaf;
mod entries;
mod events;
mod plan;
mod state;
mod timers;

pub use plan::Plan;
pub use state::Engine;
