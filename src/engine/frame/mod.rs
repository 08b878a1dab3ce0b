//! The two highest fidelities: real frames in both directions, with slotted backoff, NAV and EIFS.
//!
//! # The life of one TXOP
//!
//! 1. A contender, which is one access category of one radio, draws a counter. While its radio senses an idle medium
//!    and no NAV or EIFS runs, the counter loses one at each slot boundary. Otherwise it is frozen.
//! 2. When the counter expires, the scheduler picks a flow. Then come the power, a free block of channels, the MCS and a
//!    lease on as many of the flow's packets as fit. The radio's other categories freeze.
//! 3. Its RTS adds its power to every radio in reach. Those that sense it freeze 4 µs later, so a counter that
//!    expires before then makes a collision. Each later change of power at the receiver is set against the frame.
//! 4. When the RTS ends, those that overheard and decoded it set their NAV, and those that failed to wait an EIFS.
//!    The receiver answers if it decoded the RTS, has no NAV from another BSS, and is in no other TXOP. Its CTS may
//!    narrow the exchange to the channels that were idle for it.
//! 5. CTS, DATA and its answer follow a SIFS apart, and fare in the same way. Each MPDU is judged over its own share
//!    of the DATA frame. If an answer does not come, the TXOP ends at a timeout.
//! 6. The exchange is tallied, its lease is settled, and the window is doubled or reset. If a TXOP limit has room for
//!    another exchange, that follows after a SIFS. Else the contender draws again.
//!
//! # Parts
//!
//! | part | owns | knows nothing of |
//! | --- | --- | --- |
//! | [`medium`] | the power at each radio, and a reception for each part of each PPDU | flows, backoff |
//! | [`traffic`] | numbered packets, their queues and their delays | radios |
//! | [`channel_access`] | NAVs, windows and counters | flows, mechanisms |
//! | [`control`] | each contender's mechanism, policies and scheduler | their names |
//! | [`txop`] | one TXOP, from its grant to its end | other TXOPs, but for their [`sightings`] |
//! | [`group`] | the loop and its agendas | the rules |
//!
//! BSSs that cannot affect each other form groups with [`parts`] of their own, and an [`Engine`] takes its groups to an
//! instant one after the other. A [`plan`] has what a group knows in advance, among it the [`features`] that it uses,
//! which decide its [`short_cuts`]. Each kind of thing has its own type of number, in [`ids`].

mod channel_access;
mod control;
mod engine;
#[cfg(test)]
mod exactness;
mod features;
mod group;
mod ids;
mod log;
mod measuring;
mod medium;
mod parts;
mod plan;
mod prefetch;
mod roster;
mod short_cuts;
mod sightings;
mod tallies;
#[cfg(test)]
mod timelines;
mod tracer;
mod traffic;
mod txop;

pub use engine::Engine;
pub use measuring::Measuring;
pub use plan::{Plan, Tunable};
