//! What `sim inspect` prints.

pub mod json;
pub mod table;
