//! The outcomes of all the cases that one command has run.

use super::case::CaseFile;
use super::finding::{Finding, Outcome, Status};

pub struct Report {
    pub seed: u64,
    pub files: Vec<(CaseFile, Vec<Outcome>)>,
}

impl Report {
    pub fn findings(&self) -> impl Iterator<Item = (&CaseFile, &Outcome, &Finding)> {
        let outcomes = self.files.iter().flat_map(|(file, outcomes)| outcomes.iter().map(move |one| (file, one)));
        outcomes.flat_map(|(file, outcome)| outcome.findings.iter().map(move |finding| (file, outcome, finding)))
    }

    pub fn count(&self, status: Status) -> usize {
        self.findings().filter(|(.., finding)| finding.status() == status).count()
    }
}
