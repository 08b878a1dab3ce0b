//! One drop of a study, by every engine.

use super::definition::{Method, Study};
use super::rows::Row;
use crate::ctmc::Chain;
use crate::engine::{NO_PROGRESS, Simulation};
use crate::error::Result;
use crate::scenario::{Deployment, Scenario};
use crate::stats::{Metric, Moments, PerMetric};

/// The rows of one drop of a point's scenario. An engine that cannot compute it leaves its reason in them.
pub fn rows(study: &Study, scenario: &Scenario, drop: u64) -> Vec<Row> {
    let deployment = scenario.deploy(study.run.seed, drop);
    let mut rows = Vec::new();
    for &engine in &study.engines {
        let outcome = metrics(study, deployment.clone(), engine, drop);
        rows.extend(deployment.bss.iter().enumerate().map(|(index, bss)| Row {
            engine,
            bss: bss.name.clone(),
            mechanism: bss.settings().mechanism,
            station_m: [bss.stations[0][0], bss.stations[0][1]],
            metrics: outcome.as_ref().map_or_else(|_| PerMetric::default(), |by_bss| by_bss[index]),
            error: outcome.as_ref().err().map(ToString::to_string),
        }));
    }
    rows
}

fn metrics(study: &Study, deployment: Deployment, engine: Method, drop: u64) -> Result<Vec<PerMetric<f64>>> {
    let Method::Simulated(fidelity) = engine else {
        let results = Chain::solve(deployment, study.max_states)?.results();
        return Ok(results.bss.iter().map(|bss| PerMetric::from_fn(|metric| Some(bss.get(metric)?.mean))).collect());
    };
    let mut sums = vec![[Moments::default(); Metric::ALL.len()]; deployment.bss.len()];
    let simulation = Simulation::new(deployment, fidelity)?;
    // A drop has the same streams at every point, which pairs the comparisons further.
    let replications = study.run.replications as u64;
    for index in drop * replications..(drop + 1) * replications {
        for (sums, sample) in sums.iter_mut().zip(simulation.numbered(&study.run, index, NO_PROGRESS)) {
            sums.iter_mut().zip(Metric::ALL).for_each(|(sum, &metric)| sum.extend(sample.metrics[metric]));
        }
    }
    let means = |sums: &[Moments; Metric::ALL.len()]| {
        PerMetric::from_fn(|metric| Some(sums[metric as usize]).filter(|sum| sum.count > 0).map(|sum| sum.mean))
    };
    Ok(sums.iter().map(means).collect())
}
