//! What a run or a solved chain gives. Every output format is written from this.

use super::{Estimate, Metric, Moments, Packets, PerMetric, QUANTILE_RESOLUTION, QUANTILE_TAILS, Replication};
use crate::base::warning::{Codes, Warning};
use crate::scenario::Deployment;
use crate::scenario::settings::Mechanism;
use crate::scenario::traffic::{Category, Direction};
use crate::wifi::Network;

/// The metrics of every BSS of a scenario, from a simulation or from the chain.
///
/// It serialises to the JSON of `sim run` or `sim ctmc`, and displays as their table.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Results {
    /// One entry for each BSS, in the scenario's order.
    pub bss: Vec<BssResults>,
    /// One entry for each flow, by BSS, station, direction and category. Empty unless `per_flow` was set.
    pub flows: Vec<FlowResults>,
    /// The sum of the throughputs, in Mb/s.
    pub total_throughput_mbps: Estimate,
    /// Jain's index of the BSSs' throughputs: 1 if they are equal, `None` if nothing is delivered.
    pub jain_fairness: Option<Estimate>,
    /// The TXOPs started in the measured time of all replications. 0 for the chain.
    pub attempts: u64,
    /// The number of states, if this is the chain.
    pub states: Option<usize>,
    /// Reasons not to take the means at face value.
    pub warnings: Vec<Warning>,
    pub(crate) deployment: Deployment,
    /// The metrics by replication, and then by BSS. There are none for the chain.
    pub(crate) samples: Vec<Vec<PerMetric<f64>>>,
    /// The metrics by replication, and then in the order of `flows`.
    flow_samples: Vec<Vec<PerMetric<f64>>>,
    /// Whether flows were asked for, which a scenario need not have.
    pub(crate) per_flow: bool,
    /// `None` for the chain.
    pub(crate) run: Option<RunFacts>,
}

/// How a set of results was simulated.
#[derive(Clone, Copy, Debug)]
pub struct RunFacts {
    pub fidelity: &'static str,
    pub duration_s: f64,
    pub warmup_s: f64,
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
    /// The counts of all replications together, if the BSS has a queue.
    pub(crate) packets: Option<Packets>,
}

impl BssResults {
    /// The value of a metric, or `None` where it does not apply.
    pub fn get(&self, metric: Metric) -> Option<Estimate> {
        self.metrics[metric]
    }
}

/// The metrics of one station's traffic in one direction and one access category.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FlowResults {
    /// The name of its BSS.
    pub bss: String,
    /// The name of its station, such as `A.1`.
    pub station: String,
    /// Whether the station receives or sends.
    pub direction: Direction,
    /// Its access category.
    pub category: Category,
    /// The mechanism that its sender uses.
    pub mechanism: Mechanism,
    /// The number of its BSS, and its own in the network.
    pub(crate) bss_number: usize,
    pub(crate) number: usize,
    pub(crate) metrics: PerMetric<Estimate>,
    pub(crate) packets: Option<Packets>,
    pub(crate) attempts: u64,
}

impl FlowResults {
    /// The value of a metric, or `None` where it does not apply.
    pub fn get(&self, metric: Metric) -> Option<Estimate> {
        self.metrics[metric]
    }
}

/// What has metrics, by its place in [`Results::bss`] or [`Results::flows`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Subject {
    Bss(usize),
    Flow(usize),
}

impl Results {
    /// Puts the warnings about the scenario itself before the others.
    pub(crate) fn after_warnings(mut self, of_input: Vec<Warning>) -> Results {
        self.warnings.splice(..0, of_input);
        self
    }

    /// For each BSS, the codes of those of `warnings` that concern it.
    pub(crate) fn codes_by_bss(&self, warnings: &[Warning]) -> Vec<Codes> {
        Codes::by_bss(warnings, self.bss.iter().map(|bss| bss.name.as_str()))
    }

    /// Means and intervals over replications, which have their flows if `per_flow` is set.
    pub(crate) fn of_replications(network: &Network, replications: &[Replication], per_flow: bool) -> Results {
        let mut results = Results::summarise(network, replications, per_flow, Moments::estimate);
        // Replications whose quantiles share a bucket of the histogram show no spread, yet are not exact.
        let all = results
            .bss
            .iter_mut()
            .map(|bss| &mut bss.metrics)
            .chain(results.flows.iter_mut().map(|flow| &mut flow.metrics));
        for metrics in all {
            for metric in QUANTILE_TAILS.map(|(metric, _)| metric).into_iter().chain([Metric::FrameDelayP99Ms]) {
                if let Some(quantile) = &mut metrics[metric] {
                    quantile.ci95 = quantile.ci95.map(|ci95| ci95.max(QUANTILE_RESOLUTION * quantile.mean));
                }
            }
        }
        results
    }

    /// The chain's values, in the form of one replication.
    pub(crate) fn exact(network: &Network, values: Replication, per_flow: bool, states: usize) -> Results {
        let exact = |moments: &Moments| (moments.count > 0).then(|| Estimate::exact(moments.mean));
        let results = Results::summarise(network, &[values], per_flow, exact);
        Results { states: Some(states), samples: Vec::new(), flow_samples: Vec::new(), ..results }
    }

    /// The flows if they were asked for, and else the BSSs.
    pub(crate) fn finest_subjects(&self) -> Vec<Subject> {
        if self.per_flow { self.flow_subjects().collect() } else { self.bss_subjects().collect() }
    }

    pub(crate) fn bss_subjects(&self) -> impl Iterator<Item = Subject> + use<> {
        (0..self.bss.len()).map(Subject::Bss)
    }

    pub(crate) fn flow_subjects(&self) -> impl Iterator<Item = Subject> + use<> {
        (0..self.flows.len()).map(Subject::Flow)
    }

    pub(crate) fn metrics(&self, subject: Subject) -> &PerMetric<Estimate> {
        match subject {
            Subject::Bss(bss) => &self.bss[bss].metrics,
            Subject::Flow(flow) => &self.flows[flow].metrics,
        }
    }

    pub(crate) fn bss_of(&self, subject: Subject) -> usize {
        match subject {
            Subject::Bss(bss) => bss,
            Subject::Flow(flow) => self.flows[flow].bss_number,
        }
    }

    /// A subject's name, such as `A` or `A.1 uplink be`.
    pub(crate) fn name_of(&self, subject: Subject) -> String {
        match subject {
            Subject::Bss(bss) => self.bss[bss].name.clone(),
            Subject::Flow(flow) => {
                let FlowResults { station, direction, category, .. } = &self.flows[flow];
                format!("{station} {direction} {category}")
            }
        }
    }

    pub(crate) fn sample(&self, replication: usize, subject: Subject) -> &PerMetric<f64> {
        match subject {
            Subject::Bss(bss) => &self.samples[replication][bss],
            Subject::Flow(flow) => &self.flow_samples[replication][flow],
        }
    }

    /// A metric over the replications in which it is defined.
    pub(crate) fn moments(&self, subject: Subject, metric: Metric) -> Moments {
        (0..self.samples.len()).filter_map(|replication| self.sample(replication, subject)[metric]).collect()
    }

    fn summarise(
        network: &Network,
        replications: &[Replication],
        per_flow: bool,
        estimate: impl Fn(&Moments) -> Option<Estimate>,
    ) -> Results {
        let estimates = |values: &mut dyn Iterator<Item = &PerMetric<f64>>| {
            let values = Vec::from_iter(values);
            PerMetric::from_fn(|metric| estimate(&values.iter().filter_map(|one| one[metric]).collect()))
        };
        let bss = |index: usize| BssResults {
            name: network.name(index).into(),
            mechanism: network.settings(index).mechanism,
            metrics: estimates(&mut replications.iter().map(|all| &all[index].metrics)),
            packets: replications.iter().filter_map(|all| all[index].packets).reduce(Packets::plus),
        };
        let mut flow_samples = vec![Vec::new(); replications.len()];
        let flow = |number: usize| {
            let spec = &network.flows.specs[number];
            let own =
                replications.iter().map(|all| &all[spec.bss].flows[number - network.flows.flows_of(spec.bss).start]);
            flow_samples.iter_mut().zip(own.clone()).for_each(|(all, sample)| all.push(sample.metrics));
            FlowResults {
                bss: network.name(spec.bss).into(),
                station: network.node_name(network.station_of(spec)),
                direction: spec.direction,
                category: spec.category,
                mechanism: network.node_settings(spec.sender).mechanism,
                bss_number: spec.bss,
                number,
                metrics: estimates(&mut own.clone().map(|sample| &sample.metrics)),
                packets: own.clone().filter_map(|sample| sample.packets).reduce(Packets::plus),
                attempts: own.map(|sample| sample.attempts).sum(),
            }
        };
        let flows = if per_flow { network.flows.listed().into_iter().map(flow).collect() } else { Vec::new() };
        let samples: Vec<Vec<_>> = replications.iter().map(|all| all.iter().map(|bss| bss.metrics).collect()).collect();
        let of_samples = Vec::from_iter(samples.iter().filter_map(|sample| Totals::of(sample.iter())));
        let totals: Moments = of_samples.iter().map(|totals| totals.throughput_mbps).collect();
        let fairness: Moments = of_samples.iter().filter_map(|totals| totals.jain_fairness).collect();
        Results {
            bss: (0..network.bss_count()).map(bss).collect(),
            flows,
            total_throughput_mbps: estimate(&totals).expect("there is at least one sample"),
            jain_fairness: estimate(&fairness),
            attempts: replications.iter().flatten().map(|bss| bss.attempts).sum(),
            states: None,
            warnings: Vec::new(),
            deployment: network.deployment.clone(),
            samples,
            flow_samples,
            per_flow,
            run: None,
        }
    }
}

/// What all BSSs together get in one replication or drop.
#[derive(Clone, Copy, Debug)]
pub struct Totals {
    pub throughput_mbps: f64,
    /// `None` if nothing is delivered.
    pub jain_fairness: Option<f64>,
}

impl Totals {
    /// The totals of some BSSs, or `None` if no BSS has a throughput, as in a drop that failed.
    pub fn of<'a>(bss: impl Iterator<Item = &'a PerMetric<f64>>) -> Option<Totals> {
        let throughputs = bss.filter_map(|metrics| metrics[Metric::ThroughputMbps]);
        let add = |(count, sum, squares): (f64, f64, f64), mbps: f64| (count + 1.0, sum + mbps, squares + mbps * mbps);
        let (count, sum, squares) = throughputs.fold((0.0, 0.0, 0.0), add);
        let jain_fairness = (squares > 0.0).then(|| (sum * sum / (count * squares)).min(1.0));
        (count > 0.0).then_some(Totals { throughput_mbps: sum, jain_fairness })
    }
}
