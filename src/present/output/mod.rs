//! Results as tables, JSON and CSV, traces, and the files that hold them.
//!
//! Each form has a file that writes it from the one type of results, and `public` gives those forms to the library as
//! `Serialize` and `Display`. Every file is written through `file`, so that it appears whole, and every user's text
//! passes through `escape`.

#[cfg(feature = "cli")]
pub mod compare;
pub mod csv;
pub mod distribution;
pub mod dot;
pub mod escape;
pub mod file;
pub mod fold;
mod grid;
pub mod inspection;
pub mod json;
mod public;
pub mod replications;
pub mod table;
pub mod trace;
pub mod validation;
