//! The two highest fidelities: real frames in both directions, with slotted backoff, NAV and EIFS.
//!
//! # The life of one TXOP
//!
//! 1. A contender, which is one access category of one node, draws a counter. While its node senses an idle medium
//!    and no NAV or EIFS runs, the counter loses one at each slot boundary. Otherwise it is frozen.
//! 2. When the counter expires, the contender picks one of its flows, then the power, a free block of channels, the
//!    MCS and as many of the flow's packets as fit. Its node's other categories freeze.
//! 3. Its RTS adds its power to every node in reach. Those that sense it freeze 4 µs later, so a counter that
//!    expires before then makes a collision. Each later change of power at the receiver is set against the frame.
//! 4. When the RTS ends, those that overheard and decoded it set their NAV, and those that failed to wait an EIFS.
//!    The receiver answers if it decoded the RTS, has no NAV from another BSS, and is in no other TXOP. Its CTS may
//!    narrow the exchange to the channels that were idle for it.
//! 5. CTS, DATA and its answer follow a SIFS apart, and fare in the same way. Each MPDU is judged over its own share
//!    of the DATA frame. If an answer does not come, the TXOP ends at a timeout.
//! 6. The exchange is tallied for its flow, the acknowledged packets leave the queue, and the window is doubled or
//!    reset. If a TXOP limit has room for another exchange, that follows after a SIFS. Else the contender draws again.
//!
//! # Layers
//!
//! | layer | owns |
//! | --- | --- |
//! | [`medium`] | the power at each node, and who detects and decodes what |
//! | [`traffic`] | each flow's packets and tally, and each contender's queue |
//! | [`mac`] | each node's carrier sense, each contender's backoff and exchange, and the event loop |
//!
//! Each uses only those above it in this table. BSSs that cannot affect each other form groups with layers of
//! their own, and an [`Engine`] takes its groups to an instant one after the other.

#[cfg(test)]
mod exactness;
mod groups;
mod log;
mod mac;
mod measuring;
mod medium;
mod plan;
mod prefetch;
mod roster;
mod short_frames;
#[cfg(test)]
mod timelines;
mod traffic;

pub use groups::Engine;
pub use measuring::Measuring;
pub use plan::{Plan, Tunable};
