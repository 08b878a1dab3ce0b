//! The chain's six metrics for each BSS, and if asked for each flow, with their margins.

use std::sync::Arc;

use crate::analysis::stats::{Evidence, Metric, Results, Subject};
use crate::control::Rules;
use crate::wifi::Network;

/// The margin in percentage points, for the percentages and for the share of the time in each state.
pub const PERCENT_MARGIN: f64 = 0.5;
const THROUGHPUT_MARGIN_SHARE: f64 = 0.01;
const THROUGHPUT_MARGIN_MBPS: f64 = 0.5;
const MCS_MARGIN: f64 = 0.05;
const DB_MARGIN: f64 = 0.1;

const TOP_MCS: u8 = 11;
/// How far a TXOP's SINR or power may plausibly lie from the mean.
const DB_SPAN: f64 = 60.0;

/// One metric of one BSS or flow.
#[derive(Clone, Copy, Debug)]
pub struct Comparison {
    pub subject: Subject,
    pub metric: Metric,
    pub evidence: Evidence,
}

/// The most that a single TXOP can weigh.
#[derive(Clone, Copy, Debug, Default)]
pub struct LargestTxop {
    pub seconds: f64,
    pub mbps: f64,
    /// From the lowest power of any TXOP to the highest.
    pub power_span_db: f64,
}

impl LargestTxop {
    pub fn of_each_bss(network: &Network) -> Vec<LargestTxop> {
        let rules = Rules::of_each_flow(network);
        let of_bss = |bss: usize| {
            let rules = &rules[network.flows.flows_of(bss)];
            let highest_dbm = rules.iter().map(|own| own.full_power_dbm.0).fold(f64::MIN, f64::max);
            let below_highest_db = |own: &Arc<Rules>| highest_dbm - own.exact_power_dbm(own.access.least_power).0;
            let power_span_db = rules.iter().map(below_highest_db).fold(0.0, f64::max);
            let rates = rules.iter().flat_map(|rules| rules.widths()).flat_map(|rules| rules.rates.all());
            rates.fold(LargestTxop { power_span_db, ..LargestTxop::default() }, |largest, rate| LargestTxop {
                seconds: largest.seconds.max(rate.success.seconds()),
                mbps: largest.mbps.max(rate.bits_per_ns * 1e3),
                ..largest
            })
        };
        (0..network.bss_count()).map(of_bss).collect()
    }
}

pub fn throughput_margin_mbps(chain_mbps: f64) -> f64 {
    (THROUGHPUT_MARGIN_SHARE * chain_mbps).max(THROUGHPUT_MARGIN_MBPS)
}

/// Sets each metric of the simulation against the chain's. `measured_s` is the time of all the replications behind
/// `simulated` together, of which their start may have put `unsettled_share` in the wrong states.
pub fn compare(
    chain: &Results,
    simulated: &Results,
    txops: &[LargestTxop],
    measured_s: f64,
    margin_scale: f64,
    unsettled_share: f64,
) -> Vec<Comparison> {
    let mut comparisons = Vec::new();
    for subject in chain.bss_subjects().chain(chain.flow_subjects()) {
        let txop = txops[chain.bss_of(subject)];
        let airtime_s = measured_s * simulated.moments(subject, Metric::AirtimePct).mean / 100.0;
        for &metric in Metric::OF_CHAIN {
            let exact = chain.metrics(subject)[metric].map(|value| value.mean);
            let (margin, span, averaged_over_s) = match metric {
                Metric::ThroughputMbps => (throughput_margin_mbps(exact.unwrap_or(0.0)), txop.mbps, measured_s),
                Metric::AirtimePct => (PERCENT_MARGIN, 100.0, measured_s),
                Metric::AirtimeEfficiencyPct => (PERCENT_MARGIN, 100.0, airtime_s),
                Metric::MeanMcs => (MCS_MARGIN, TOP_MCS.into(), airtime_s),
                _ => (DB_MARGIN, DB_SPAN, airtime_s),
            };
            // A BSS without any flow has no TXOP to miss.
            let resolution = if txop.seconds > 0.0 { span * txop.seconds / averaged_over_s } else { 0.0 };
            let reach = if metric == Metric::MeanTxPowerDbm { txop.power_span_db } else { span };
            let unsettled =
                if unsettled_share > 0.0 { (unsettled_share * measured_s / averaged_over_s).min(1.0) } else { 0.0 };
            let evidence = Evidence {
                exact,
                measured: simulated.moments(subject, metric),
                margin: margin * margin_scale,
                resolution,
                start_bias: reach * unsettled,
            };
            comparisons.push(Comparison { subject, metric, evidence });
        }
    }
    comparisons
}
