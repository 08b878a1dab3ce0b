//! Our results against figures from elsewhere. `docs/validation.md` describes the case files.
//!
//! `files` finds the case files, and `case` reads each against `keys` and runs it. A `finding` sets our value of some
//! `subject` against the expected one, and a `report` holds them all.

mod case;
mod files;
mod finding;
mod keys;
mod report;
mod subject;

pub use case::CaseFile;
pub use files::open;
pub use finding::{Finding, Outcome, Status};
pub use report::Report;
