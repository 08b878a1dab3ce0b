//! A deployment made ready for one fidelity, and its replications.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::options::{Fidelity, RunOptions};
use super::replication::{MeasuredTime, Progress, measure};
use super::trace::{Observer, Unobserved};
use super::{frame, whole_txop};
use crate::analysis::diagnosis::{self, Precision};
use crate::analysis::stats::{Replication, Results, RunFacts, join};
use crate::base::error::Result;
use crate::base::random::Seed;
use crate::scenario::Deployment;
use crate::wifi::{Network, Reach};

/// The tables that all replications share.
pub struct Replicator {
    pub network: Network,
    fidelity: Fidelity,
    plan: EnginePlan,
}

enum EnginePlan {
    Txop(Box<whole_txop::Plan>),
    Frame(Arc<frame::Plan>),
}

impl Replicator {
    pub fn new(deployment: Deployment, fidelity: Fidelity) -> Result<Replicator> {
        let network = Network::new(deployment);
        let plan = match fidelity {
            Fidelity::Frames | Fidelity::Protocol => EnginePlan::Frame(Arc::new(frame::Plan::new(
                &network,
                fidelity,
                Reach::Audible,
                frame::Tunable::IfNeeded,
            )?)),
            _ => EnginePlan::Txop(Box::new(whole_txop::Plan::new(&network, fidelity)?)),
        };
        Ok(Replicator { network, fidelity, plan })
    }

    /// One replication of the duration and warm-up in `options`, which must have been checked.
    pub fn replicate<O: Observer>(
        &self,
        options: &RunOptions,
        seed: Seed,
        observer: &mut O,
        progress: Progress,
    ) -> Result<Replication> {
        let (measured, per_flow) = (MeasuredTime::new(options), options.per_flow);
        match &self.plan {
            EnginePlan::Txop(plan) => measure(
                whole_txop::Engine::new(plan, measured, per_flow, seed, observer),
                measured,
                progress,
                &options.monitor,
            ),
            EnginePlan::Frame(plan) => {
                let engine = frame::Engine::new(plan.clone(), seed, O::LISTENS);
                measure(
                    frame::Measuring::new(engine, measured, per_flow, observer),
                    measured,
                    progress,
                    &options.monitor,
                )
            }
        }
    }

    /// All the replications of `options`, in parallel. `observer` watches the first.
    pub fn run(
        &self,
        options: &RunOptions,
        observer: &mut (impl Observer + Send),
        progress: Progress,
    ) -> Result<Results> {
        Ok(self.results(options, &self.first_replications(options, observer, progress)?))
    }

    /// Like [`run`](Self::run), then adds replications until a precision is met or its budget is spent.
    /// `stage` is told how many each round has, and gives that round's progress.
    pub fn run_to_precision<P: Fn(f64) + Sync>(
        &self,
        options: &RunOptions,
        precision: Option<Precision>,
        observer: &mut (impl Observer + Send),
        stage: impl Fn(usize) -> P,
    ) -> Result<Results> {
        let mut replications = self.first_replications(options, observer, &stage(options.replications))?;
        while let Some(precision) = precision
            && let Some(loosest) = precision.unmet(&replications)
        {
            let (done, wanted) = (replications.len(), precision.next_count(replications.len(), &loosest));
            if wanted <= done {
                break;
            }
            replications = join(replications, self.unobserved(options, done..wanted, &stage(wanted - done))?);
        }
        let mut results = self.results(options, &replications);
        results.warnings.extend(precision.and_then(|precision| precision.shortfall(&self.network, &replications)));
        Ok(results)
    }

    fn first_replications(
        &self,
        options: &RunOptions,
        observer: &mut (impl Observer + Send),
        progress: Progress,
    ) -> Result<Vec<Replication>> {
        options.check(self.network.bss_count())?;
        options.check_flows(self.network.flows.specs.len())?;
        let (first, others) = rayon::join(
            || self.replicate(options, replication_seed(options.seed, 0), observer, progress),
            || self.unobserved(options, 1..options.replications, progress),
        );
        Ok(join(vec![first?], others?))
    }

    /// The replications with these numbers, in parallel.
    pub fn unobserved(
        &self,
        options: &RunOptions,
        indices: Range<usize>,
        progress: Progress,
    ) -> Result<Vec<Replication>> {
        let each = indices.into_par_iter().with_max_len(1);
        let each = each.map(|index| Ok(vec![self.numbered(options, index as u64, progress)?]));
        each.try_reduce(Vec::new, |earlier, later| Ok(join(earlier, later)))
    }

    /// The replication that has this number in any run of `options`, which must have been checked.
    pub fn numbered(&self, options: &RunOptions, index: u64, progress: Progress) -> Result<Replication> {
        self.replicate(options, replication_seed(options.seed, index), &mut Unobserved, progress)
    }

    pub fn results(&self, options: &RunOptions, replications: &[Replication]) -> Results {
        let mut results = Results::of_replications(&self.network, replications, options.per_flow);
        let MeasuredTime { start, end } = MeasuredTime::new(options);
        results.warnings =
            diagnosis::of_run(&self.network, replications, start..end, self.fidelity == Fidelity::Protocol);
        let (duration_s, warmup_s) = (options.duration_s, options.warmup_or_default_s());
        results.run = Some(RunFacts { fidelity: self.fidelity.name(), duration_s, warmup_s });
        results
    }
}

pub(super) fn replication_seed(seed: u64, index: u64) -> Seed {
    Seed::new(seed).named("replication").numbered(index)
}
