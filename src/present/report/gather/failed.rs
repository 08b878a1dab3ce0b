//! The drops that an engine could not compute.

use crate::study::{DropRows, Method};

const MOST_LISTED: usize = 20;

pub struct Failure {
    pub point: usize,
    pub drop: u64,
    pub engine: Method,
    pub cause: String,
}

#[derive(Default)]
pub struct FailedDrops {
    pub count: u64,
    /// The first few of them.
    pub listed: Vec<Failure>,
}

impl FailedDrops {
    pub fn add(&mut self, drop: &DropRows) {
        let failure = drop.by_engine().find_map(|rows| Some((rows[0].engine, rows[0].error.as_ref()?)));
        let Some((engine, cause)) = failure else { return };
        self.count += 1;
        if self.listed.len() < MOST_LISTED {
            self.listed.push(Failure { point: drop.point, drop: drop.drop, engine, cause: cause.clone() });
        }
    }
}
