//! How results are shown.
//!
//! `output` writes tables, JSON, CSV and traces. `figure` draws plain data as SVG and PDF, for the `map` of a deployment
//! and the `report` of a study.

pub mod figure;
pub mod map;
pub mod output;
pub mod report;
