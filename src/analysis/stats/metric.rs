//! The metrics of a BSS or a flow. One line here puts a metric in every output format.

use std::ops::{Index, IndexMut};

macro_rules! metrics {
    ($($variant:ident $name:literal, $label:literal, $unit:literal, $decimals:literal, $about:literal;)*) => {
        /// Something measured for each BSS, and for each flow.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Metric {
            $(#[doc = $about] $variant,)*
        }

        impl Metric {
            /// Every metric, in the order of the outputs.
            pub const ALL: &'static [Metric] = &[$(Metric::$variant),*];

            /// The name in JSON and CSV, which carries the unit.
            pub fn name(self) -> &'static str {
                match self { $(Metric::$variant => $name,)* }
            }

            /// The name in tables and on axes.
            pub(crate) fn label(self) -> &'static str {
                match self { $(Metric::$variant => $label,)* }
            }

            /// The unit, which is empty for an index or a ratio.
            pub(crate) fn unit(self) -> &'static str {
                match self { $(Metric::$variant => $unit,)* }
            }

            /// How many decimals a table shows.
            pub(crate) fn decimals(self) -> usize {
                match self { $(Metric::$variant => $decimals,)* }
            }
        }
    };
}

metrics! {
    ThroughputMbps "throughput_mbps", "throughput", "Mb/s", 1, "Acknowledged payload, in Mb/s.";
    AirtimePct "airtime_pct", "airtime", "%", 1, "The share of the time in a TXOP, its AIFS included.";
    AirtimeEfficiencyPct "airtime_efficiency_pct", "efficiency", "%", 1, "The share of the airtime that delivers.";
    MeanMcs "mean_mcs", "MCS", "", 2, "The MCS index, averaged over the airtime.";
    MeanSinrDb "mean_sinr_db", "SINR", "dB", 1, "The SINR at the receiver in dB, averaged over the airtime.";
    MeanTxPowerDbm "mean_tx_power_dbm", "power", "dBm", 1, "The transmit power in dBm, averaged over the airtime.";
    RtsFailureProbability "rts_failure_probability", "RTS failure", "", 3, "The share of attempts without a CTS.";
    DelayMeanMs "delay_mean_ms", "mean delay", "ms", 3, "The mean time from arrival to delivery.";
    DelayP50Ms "delay_p50_ms", "p50 delay", "ms", 3, "The median delay.";
    DelayP99Ms "delay_p99_ms", "p99 delay", "ms", 3, "The 99th percentile of the delay.";
    DelayP999Ms "delay_p999_ms", "p99.9 delay", "ms", 3, "The 99.9th percentile of the delay.";
    LossRatio "loss_ratio", "loss", "", 4, "Lost packets over lost and delivered ones.";
    DeadlineMissRatio "deadline_miss_ratio", "deadline misses", "", 4, "The share of packets late, lost or overdue.";
    FailureProbability "failure_probability", "failure", "", 3, "The share of attempts whose first frame got no answer.";
    MeanPhyRateMbps "mean_phy_rate_mbps", "PHY rate", "Mb/s", 1, "The PHY's data rate, averaged over the airtime.";
    DelayP95Ms "delay_p95_ms", "p95 delay", "ms", 3, "The 95th percentile of the delay.";
    FrameDelayP99Ms "frame_delay_p99_ms", "p99 frame delay", "ms", 3, "The 99th percentile of the delay of a frame of video or a trace.";
    FrameMissRatio "frame_miss_ratio", "frame misses", "", 4, "The share of those frames late, lost or overdue.";
    MeanBandwidthMhz "mean_bandwidth_mhz", "width", "MHz", 1, "The width used, averaged over the airtime.";
    MpduLossRatio "mpdu_loss_ratio", "MPDU loss", "", 4, "The share of the MPDUs sent that were not acknowledged.";
    AccessDelayMeanMs "access_delay_mean_ms", "mean access delay", "ms", 3, "The mean wait for a TXOP that succeeds.";
    AccessDelayP99Ms "access_delay_p99_ms", "p99 access delay", "ms", 3, "The 99th percentile of that wait.";
    DeferringPct "deferring_pct", "deferring", "%", 1, "The share of the time in which a contender has data and is frozen.";
}

impl Metric {
    /// The six metrics on which the chain is judged.
    pub(crate) const OF_CHAIN: &'static [Metric] = Metric::ALL.split_at(6).0;
    /// New columns of a CSV go last. So the first metrics stand before its other columns, and the later ones after.
    pub(crate) const FIRST: &'static [Metric] = Metric::ALL.split_at(13).0;
    pub(crate) const LATER: &'static [Metric] = Metric::ALL.split_at(13).1;
    /// The metrics of the way to a delivery, which saturated flows have too.
    pub(crate) const OF_WAITS: &'static [Metric] =
        &[Metric::MpduLossRatio, Metric::AccessDelayMeanMs, Metric::AccessDelayP99Ms, Metric::DeferringPct];
    /// The metrics of flows with a load, in the order of a table.
    pub(crate) const OF_QUEUES: &'static [Metric] = &[
        Metric::DelayMeanMs,
        Metric::DelayP50Ms,
        Metric::DelayP95Ms,
        Metric::DelayP99Ms,
        Metric::DelayP999Ms,
        Metric::LossRatio,
        Metric::DeadlineMissRatio,
    ];
    /// The metrics of flows that come in frames.
    pub(crate) const OF_FRAMES: &'static [Metric] = &[Metric::FrameDelayP99Ms, Metric::FrameMissRatio];

    pub(crate) fn named(name: &str) -> Option<Metric> {
        Metric::ALL.iter().copied().find(|metric| metric.name() == name)
    }
}

/// A value for each metric that applies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PerMetric<T>([Option<T>; Metric::ALL.len()]);

impl<T> PerMetric<T> {
    pub fn from_fn(mut value_of: impl FnMut(Metric) -> Option<T>) -> PerMetric<T> {
        PerMetric(std::array::from_fn(|index| value_of(Metric::ALL[index])))
    }
}

impl<T: Copy> PerMetric<T> {
    /// A copy that has the value of `other` for each metric that this one lacks.
    pub fn or(&self, other: &PerMetric<T>) -> PerMetric<T> {
        PerMetric::from_fn(|metric| self[metric].or(other[metric]))
    }
}

impl<T> Default for PerMetric<T> {
    fn default() -> PerMetric<T> {
        PerMetric::from_fn(|_| None)
    }
}

impl<T> Index<Metric> for PerMetric<T> {
    type Output = Option<T>;
    fn index(&self, metric: Metric) -> &Option<T> {
        &self.0[metric as usize]
    }
}

impl<T> IndexMut<Metric> for PerMetric<T> {
    fn index_mut(&mut self, metric: Metric) -> &mut Option<T> {
        &mut self.0[metric as usize]
    }
}
