//! A deployment made ready for one fidelity, and its replications.

use rayon::prelude::*;

use super::options::{Fidelity, RunOptions};
use super::replication::{Replication, Window, measure};
use super::trace::{Observer, Unobserved};
use super::{frame, txop};
use crate::error::Result;
use crate::radio::{Network, Reach};
use crate::random::Seed;
use crate::scenario::Deployment;
use crate::stats::Results;

/// Called from any thread with the share of one replication that has just been done.
pub type Progress<'a> = &'a (dyn Fn(f64) + Sync);

pub const NO_PROGRESS: Progress = &|_| {};

/// The tables that all replications share.
pub struct Simulation {
    network: Network,
    plan: Plan,
}

enum Plan {
    Txop(txop::Plan),
    Frame(frame::Plan),
}

impl Simulation {
    pub fn new(deployment: Deployment, fidelity: Fidelity) -> Result<Simulation> {
        let network = Network::new(deployment);
        let plan = match fidelity {
            Fidelity::Frames | Fidelity::Protocol => Plan::Frame(frame::Plan::new(&network, fidelity, Reach::Audible)?),
            _ => Plan::Txop(txop::Plan::new(&network, fidelity)?),
        };
        Ok(Simulation { network, plan })
    }

    /// One replication of the duration and warm-up in `options`, which must have been checked.
    pub fn replicate(
        &self,
        options: &RunOptions,
        seed: Seed,
        observer: &mut impl Observer,
        progress: Progress,
    ) -> Replication {
        let window = Window::new(options);
        match &self.plan {
            Plan::Txop(plan) => measure(txop::Engine::new(plan, window, seed, observer), window, progress),
            Plan::Frame(plan) => measure(frame::Engine::new(plan, window, seed, observer), window, progress),
        }
    }

    /// All the replications of `options`, in parallel. `observer` watches the first.
    pub fn run(
        &self,
        options: &RunOptions,
        observer: &mut (impl Observer + Send),
        progress: Progress,
    ) -> Result<Results> {
        options.check(self.network.bss_count())?;
        let seed = |index: usize| Seed::new(options.seed).named("replication").numbered(index as u64);
        let unobserved = |index| self.replicate(options, seed(index), &mut Unobserved, progress);
        let (first, mut replications): (_, Vec<_>) = rayon::join(
            || self.replicate(options, seed(0), observer, progress),
            || (1..options.replications).into_par_iter().map(unobserved).collect(),
        );
        replications.insert(0, first);
        Ok(self.results(&replications))
    }

    pub fn results(&self, replications: &[Replication]) -> Results {
        let samples = replications.iter().map(|one| one.iter().map(|bss| bss.metrics).collect()).collect();
        let attempts = replications.iter().flatten().map(|bss| bss.attempts).sum();
        Results { attempts, ..Results::of_samples(self.network.deployment.clone(), samples) }
    }
}
