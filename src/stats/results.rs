//! What a run or a solved chain gives. Every output format is written from this.

use super::{Estimate, Metric, Moments, Packets, PerMetric};
use crate::radio::{Network, slips};
use crate::scenario::Deployment;
use crate::scenario::settings::Mechanism;

/// The metrics of every BSS of a scenario, from a simulation or from the chain.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Results {
    /// One entry for each BSS, in the scenario's order.
    pub bss: Vec<BssResults>,
    /// The sum of the throughputs, in Mb/s.
    pub total_throughput_mbps: Estimate,
    /// Jain's index of the throughputs: 1 if they are equal, `None` if nothing is delivered.
    pub jain_fairness: Option<Estimate>,
    /// The TXOPs started in the measured time of all replications. 0 for the chain.
    pub attempts: u64,
    /// The number of states, if this is the chain.
    pub states: Option<usize>,
    /// Reasons not to take the means at face value.
    pub warnings: Vec<Warning>,
    pub(crate) deployment: Deployment,
    /// By replication, then by BSS. Empty for the chain.
    pub(crate) samples: Vec<Vec<PerMetric<f64>>>,
}

/// The metrics of one BSS.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BssResults {
    /// The BSS's name.
    pub name: String,
    /// The mechanism that it uses.
    pub mechanism: Mechanism,
    pub(crate) metrics: PerMetric<Estimate>,
    /// With a queue: the counts of all replications together.
    pub(crate) packets: Option<Packets>,
}

/// A reason not to take a result at face value.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Warning {
    /// A sentence that names the BSS and gives the figures.
    pub message: String,
}

impl BssResults {
    /// The value of a metric, or `None` where it does not apply.
    pub fn get(&self, metric: Metric) -> Option<Estimate> {
        self.metrics[metric]
    }
}

impl Warning {
    /// The likely slips in a scenario, whatever is computed from it.
    pub(crate) fn about_input(deployment: &Deployment) -> Vec<Warning> {
        let imported = deployment.shared.import_warnings.iter().cloned();
        imported.chain(slips(&Network::new(deployment.clone()))).map(|message| Warning { message }).collect()
    }
}

impl Results {
    /// Puts the warnings about the scenario itself before the others.
    pub(crate) fn with_input_warnings(mut self) -> Results {
        self.warnings.splice(..0, Warning::about_input(&self.deployment));
        self
    }

    /// Means and intervals over `samples`, which go by replication and then by BSS.
    pub(crate) fn of_samples(deployment: Deployment, samples: Vec<Vec<PerMetric<f64>>>) -> Results {
        let summary = Results::summarise(deployment, &samples, Moments::estimate);
        Results { samples, ..summary }
    }

    /// The chain's values, by BSS.
    pub(crate) fn exact(deployment: Deployment, values: Vec<PerMetric<f64>>, states: usize) -> Results {
        let exact = |moments: &Moments| (moments.count > 0).then(|| Estimate::exact(moments.mean));
        Results { states: Some(states), ..Results::summarise(deployment, &[values], exact) }
    }

    /// A metric of one BSS over the replications in which it is defined.
    pub(crate) fn moments(&self, bss: usize, metric: Metric) -> Moments {
        moments(&self.samples, bss, metric)
    }

    fn summarise(
        deployment: Deployment,
        samples: &[Vec<PerMetric<f64>>],
        estimate: impl Fn(&Moments) -> Option<Estimate>,
    ) -> Results {
        let bss = deployment.bss.iter().enumerate().map(|(index, bss)| BssResults {
            name: bss.name.clone(),
            mechanism: bss.settings().mechanism,
            metrics: PerMetric::from_fn(|metric| estimate(&moments(samples, index, metric))),
            packets: None,
        });
        let (mut totals, mut fairness) = (Moments::default(), Moments::default());
        for sample in samples {
            let throughputs = || sample.iter().filter_map(|metrics| metrics[Metric::ThroughputMbps]);
            let (sum, squares): (f64, f64) = (throughputs().sum(), throughputs().map(|mbps| mbps * mbps).sum());
            totals.add(sum);
            if squares > 0.0 {
                fairness.add((sum * sum / (sample.len() as f64 * squares)).min(1.0));
            }
        }
        Results {
            bss: bss.collect(),
            total_throughput_mbps: estimate(&totals).expect("there is at least one sample"),
            jain_fairness: estimate(&fairness),
            attempts: 0,
            states: None,
            warnings: Vec::new(),
            deployment,
            samples: Vec::new(),
        }
    }
}

fn moments(samples: &[Vec<PerMetric<f64>>], bss: usize, metric: Metric) -> Moments {
    samples.iter().filter_map(|sample| sample[bss][metric]).collect()
}
