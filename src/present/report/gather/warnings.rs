//! The study's warnings, without those that are silenced.

use crate::base::warning::{Codes, Warning, WarningCode};
use crate::study::Counted;

const MOST_ROWS: usize = 200;

#[derive(Default)]
pub struct Warnings {
    pub digest: Vec<Warning>,
    pub listed: Vec<Counted>,
    pub unlisted: usize,
    pub hidden: Codes,
}

impl Warnings {
    pub fn new(mut silenced: Codes) -> Warnings {
        // The report never pools unlike BSSs.
        silenced.extend([WarningCode::UnlikeBss]);
        Warnings { hidden: silenced, ..Warnings::default() }
    }

    pub fn add(&mut self, of_point: Vec<Counted>) {
        for counted in of_point.into_iter().filter(|counted| !self.hidden.contains(counted.warning.code)) {
            if self.listed.len() < MOST_ROWS { self.listed.push(counted) } else { self.unlisted += 1 }
        }
    }

    pub fn finish(&mut self, digest: Vec<Warning>) {
        self.digest = digest.into_iter().filter(|warning| !self.hidden.contains(warning.code)).collect();
    }
}
