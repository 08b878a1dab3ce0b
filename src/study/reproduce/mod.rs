//! The ConPA paper's evaluation, computed again and set beside what it prints.
//!
//! The `plan` names the studies. Their `outcomes` give the `claims`, the `sensitivity` and the `cliff`, each with intervals
//! from the `bootstrap` and a `verdict`. That `evaluation` is then written as `tables` and as a `page` of `figures`.

mod bootstrap;
mod claims;
mod cliff;
mod diagram;
mod evaluation;
mod figures;
mod outcomes;
mod page;
mod page_sensitivity;
mod paper;
mod plan;
mod sensitivity;
pub mod tables;
mod throughput_map;
mod verdict;
mod wording;

use std::path::Path;

pub use evaluation::Evaluation;
pub use plan::{Plan, REPORT_FILE};

use crate::base::error::Result;
use crate::present::output::file::OutputFile;

impl Evaluation<'_> {
    /// Writes the tables, the figures and the report.
    pub fn save(&self, out: &Path) -> Result<()> {
        let create = |name: &str| OutputFile::create(&out.join(name), &[]);
        create(plan::CLAIMS_FILE)?.fill(|file| tables::claims_csv(file, &self.claims))?;
        if let Some(sensitivity) = &self.sensitivity {
            create(plan::SENSITIVITY_FILE)?.fill(|file| tables::sensitivity_csv(file, sensitivity))?;
        }
        if let Some(cliff) = &self.cliff {
            create(plan::CLIFF_FILE)?.fill(|file| tables::cliff_csv(file, cliff))?;
        }
        page::save(self, out)
    }
}
