//! One drop of a study, by every engine.

use super::definition::{Method, Study};
use super::rows::{self, Row};
use super::{cells, flow_rows};
use crate::analysis::diagnosis;
use crate::analysis::stats::{PerMetric, Results, join};
use crate::base::error::Result;
use crate::base::warning::Codes;
use crate::chain::Chain;
use crate::engine::{NO_PROGRESS, Replicator};
use crate::scenario::{Deployment, Scenario};
use crate::wifi::Network;

/// Parts the lines of `results.csv` from those of `flows.csv` in a drop's record. UTF-8 never has this byte.
const SEPARATOR: u8 = 0xff;

/// A drop's lines of `results.csv`, and those of `flows.csv`.
pub fn split(record: &[u8]) -> [&[u8]; 2] {
    let mut parts = record.splitn(2, |&byte| byte == SEPARATOR);
    [(); 2].map(|()| parts.next().unwrap_or_default())
}

/// The record of one drop of a point's scenario. An engine that cannot compute it leaves its reason in the rows.
pub fn record(study: &Study, scenario: &Scenario, point_cells: &[String], drop: u64) -> Result<Vec<u8>> {
    let network = Network::new(scenario.deploy(study.run.seed, drop));
    let (deployment, of_placement) = (&network.deployment, diagnosis::of_placement(&network));
    let (mut rows, mut flow_lines) = (Vec::new(), Vec::new());
    for &engine in &study.engines {
        let mut own = Vec::from_iter(deployment.bss.iter().map(|bss| Row::blank(engine, bss)));
        let (mut warnings, flows) = match fill(&mut own, study, deployment.clone(), engine, drop) {
            Ok(results) => (results.warnings, results.flows),
            Err(error) if error.is_fatal() => return Err(error),
            Err(error) => {
                own.iter_mut().for_each(|row| row.error = Some(error.to_string()));
                Default::default()
            }
        };
        warnings.extend_from_slice(&of_placement);
        let codes = Codes::by_bss(&warnings, deployment.bss.iter().map(|bss| bss.name.as_str()));
        let of_flows = flows.iter().map(|flow| flow_rows::cells(engine, flow, &network, codes[flow.bss_number]));
        flow_lines.extend(of_flows.map(|cells| [point_cells, &[drop.to_string()], &cells].concat()));
        rows.extend(own.into_iter().zip(codes).map(|(row, warnings)| Row { warnings, ..row }));
    }
    let mut record = rows::encode(point_cells, drop, &rows);
    if study.run.per_flow {
        record.push(SEPARATOR);
        record.extend(cells::lines(flow_lines));
    }
    Ok(record)
}

/// Puts what an engine computes into the rows of the BSSs, and returns all its results.
fn fill(rows: &mut [Row], study: &Study, deployment: Deployment, engine: Method, drop: u64) -> Result<Results> {
    let results = match engine {
        Method::Chain => {
            Chain::solve_watched(deployment, study.max_states, &study.run.monitor)?.results(study.run.per_flow)
        }
        Method::Simulated(fidelity) => {
            let (replicator, count) = (Replicator::new(deployment, fidelity)?, study.run.replications as u64);
            // A drop has the same streams at every point, which pairs the comparisons further.
            let mut replications = Vec::new();
            for index in drop * count..(drop + 1) * count {
                replications = join(replications, vec![replicator.numbered(&study.run, index, NO_PROGRESS)?]);
            }
            for (bss, row) in rows.iter_mut().enumerate() {
                let samples = || replications.iter().map(|replication| &replication[bss]);
                let variance: f64 = samples().map(|one| diagnosis::noise_mbps(one).powi(2)).sum();
                (row.attempts, row.noise_mbps) =
                    (Some(samples().map(|one| one.attempts).sum()), Some(variance.sqrt() / count as f64));
            }
            replicator.results(&study.run, &replications)
        }
    };
    for (row, bss) in rows.iter_mut().zip(&results.bss) {
        (row.metrics, row.packets) = (PerMetric::from_fn(|metric| Some(bss.get(metric)?.mean)), bss.packets);
    }
    Ok(results)
}
