//! What a figure of a study can have on its y axis.

use crate::analysis::stats::Metric;

#[derive(Clone, Copy, PartialEq)]
pub enum Quantity {
    TotalThroughput,
    Fairness,
    /// The throughput of each drop's worst BSS.
    LeastThroughput,
    /// The share of the drops in which a BSS is starved.
    StarvedDrops,
    /// The mean of a metric over the BSSs.
    Mean(Metric),
}

impl Quantity {
    pub fn all() -> impl Iterator<Item = Quantity> {
        let of_drops =
            [Quantity::TotalThroughput, Quantity::Fairness, Quantity::LeastThroughput, Quantity::StarvedDrops];
        of_drops.into_iter().chain(Metric::ALL.iter().copied().map(Quantity::Mean))
    }

    pub fn name(self) -> &'static str {
        match self {
            Quantity::TotalThroughput => "total_throughput_mbps",
            Quantity::Fairness => "jain_fairness",
            Quantity::LeastThroughput => "least_throughput_mbps",
            Quantity::StarvedDrops => "starved_drops_pct",
            Quantity::Mean(metric) => metric.name(),
        }
    }

    pub fn named(name: &str) -> Option<Quantity> {
        Quantity::all().find(|quantity| quantity.name() == name)
    }
}
