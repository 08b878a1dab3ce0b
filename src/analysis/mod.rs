//! What the numbers say.
//!
//! The chain and the engines fill in `stats`, whose `Results` feed every format, and `diagnosis` raises each warning.
//! `inspect` looks at a layout before anything runs. `validate` sets the chain against a simulation, and `compare` sets
//! either against figures from elsewhere.

#[cfg(feature = "cli")]
pub mod compare;
pub mod diagnosis;
pub mod inspect;
pub mod stats;
pub mod validate;
