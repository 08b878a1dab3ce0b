//! From a user's file to a checked tree of values, with errors that point back into the file.
//!
//! `text` decodes the bytes, and `syntax` parses JSON or TOML into a [`Document`], which `assign` changes for `--set`.
//! A format is declared once, as a table of [`Key`]s. `check` holds a document against that table, and `schema` writes
//! the table as a JSON Schema. A check fails with a [`Problem`], which the document turns into an error with its line.
//! What its message offers is kept as an `offer` too, which `trial` tries out on the whole file.

mod assign;
mod check;
mod condition;
mod conversion;
mod document;
mod keys;
mod offer;
mod problem;
pub mod schema;
mod suggest;
mod syntax;
pub mod text;
mod time;
mod trial;
mod unknown_key;

pub use assign::Assignment;
pub use condition::Condition;
pub use document::Document;
pub use keys::{Key, Kind, number, retain, typed, with_defaults};
pub use offer::Remedy;
pub use problem::{Problem, Step, at, at_key, excerpt};
pub use suggest::{choose, did_you_mean, nearest};
pub use time::parse_seconds;
pub use trial::tried;
