//! The groups of BSSs that a report keeps apart.

use super::demands::TrafficClasses;
use crate::scenario::settings::Mechanism;
use crate::study::{Method, Row};

/// Some BSSs under one variant, as one engine computed them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Group {
    pub variant: usize,
    /// `None` stands for all of them together, which have only totals.
    pub members: Option<Members>,
    pub engine: Method,
}

/// The BSSs that are alike in their mechanism and their traffic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Members {
    pub class: usize,
    pub mechanism: Mechanism,
}

impl Members {
    pub fn of(row: &Row, classes: &TrafficClasses) -> Members {
        Members { class: classes.of(row), mechanism: row.mechanism }
    }
}
