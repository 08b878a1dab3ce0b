//! A validation as a table, JSON and CSV.

mod conclusion;
pub mod csv;
mod explanation;
pub mod json;
mod ladder;
pub mod table;
