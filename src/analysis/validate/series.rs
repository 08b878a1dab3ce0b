//! The replications of one fidelity. Those of one number have the same seed at every fidelity.

use crate::analysis::stats::{Replication, Results, join};
use crate::base::error::Result;
use crate::engine::{Replicator, RunOptions};
use crate::scenario::Deployment;

/// Called with the name and the number of replications as each stage begins. It returns what to tell of that stage's
/// progress.
pub type Stages<'a> = &'a dyn Fn(&str, usize) -> Box<dyn Fn(f64) + Sync>;

/// One fidelity of the ladder: how it was run, and what it gave.
#[derive(Clone, Debug)]
pub struct FidelityRun {
    pub options: RunOptions,
    pub results: Results,
}

pub struct Series {
    /// The options, whose `replications` count those that have run.
    pub options: RunOptions,
    pub replications: Vec<Replication>,
    replicator: Replicator,
}

impl Series {
    /// Runs the replications of `options`, which must have been checked.
    pub fn start(deployment: &Deployment, options: RunOptions, stages: Stages) -> Result<Series> {
        let replicator = Replicator::new(deployment.clone(), options.fidelity)?;
        let mut series = Series { options, replications: Vec::new(), replicator };
        series.grow_to(series.options.replications, stages)?;
        Ok(series)
    }

    pub fn grow_to(&mut self, count: usize, stages: Stages) -> Result<()> {
        let indices = self.replications.len()..count;
        let progress = stages(self.options.fidelity.name(), indices.len());
        let added = self.replicator.unobserved(&self.options, indices, &progress)?;
        self.replications = join(std::mem::take(&mut self.replications), added);
        self.options.replications = self.replications.len();
        Ok(())
    }

    /// The attempts that growing to `count` would simulate, those of the warm-ups included.
    pub fn cost_to(&self, count: usize) -> f64 {
        let measured: u64 = self.replications.iter().flatten().map(|sample| sample.attempts).sum();
        self.options.attempts_with_warmup(measured) * (count as f64 / self.replications.len() as f64 - 1.0)
    }

    pub fn finished(&self) -> FidelityRun {
        FidelityRun {
            options: self.options.clone(),
            results: self.replicator.results(&self.options, &self.replications),
        }
    }
}
