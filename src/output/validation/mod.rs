//! A validation as a table, JSON and CSV.

mod conclusion;
pub mod csv;
pub mod json;
pub mod table;
