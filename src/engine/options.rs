//! What to simulate, and for how long.

use std::fmt;

use crate::base::error::{Result, refuse};
use crate::base::limits;
use crate::base::monitor::Monitor;

/// How closely a simulation follows the protocol. Each fidelity of the ladder removes one of the chain's
/// simplifications.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Fidelity {
    /// The chain's own assumptions, simulated event by event.
    Markov,
    /// TXOPs last their nominal time, not an exponential one.
    FixedDurations,
    /// Backoff counts slots, so collisions appear.
    Slotted,
    /// Power and MCS are held through a TXOP.
    HeldPower,
    /// Real frames in both directions, with NAV and EIFS.
    Frames,
    /// ConPA's history window and binary exponential backoff too.
    Protocol,
}

impl Fidelity {
    /// Every fidelity, lowest first.
    pub const ALL: &'static [Fidelity] = &[
        Fidelity::Markov,
        Fidelity::FixedDurations,
        Fidelity::Slotted,
        Fidelity::HeldPower,
        Fidelity::Frames,
        Fidelity::Protocol,
    ];

    /// The name in files and on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Fidelity::Markov => "markov",
            Fidelity::FixedDurations => "fixed-durations",
            Fidelity::Slotted => "slotted",
            Fidelity::HeldPower => "held-power",
            Fidelity::Frames => "frames",
            Fidelity::Protocol => "protocol",
        }
    }

    pub(crate) fn named(name: &str) -> Option<Fidelity> {
        Fidelity::ALL.iter().copied().find(|fidelity| fidelity.name().eq_ignore_ascii_case(name))
    }
}

impl std::str::FromStr for Fidelity {
    type Err = crate::base::error::Error;

    fn from_str(name: &str) -> std::result::Result<Fidelity, Self::Err> {
        crate::scenario::input::choose("fidelity", name, Fidelity::ALL, Fidelity::name)
    }
}

impl fmt::Display for Fidelity {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// How to simulate. Start from `RunOptions::default()` and change its fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RunOptions {
    /// Default: [`Fidelity::Protocol`].
    pub fidelity: Fidelity,
    /// The simulated seconds that each replication measures. Default: 10.
    pub duration_s: f64,
    /// The simulated seconds before them. Default: `None`, for a tenth of the duration.
    pub warmup_s: Option<f64>,
    /// Default: 8.
    pub replications: usize,
    /// The root of all randomness, a grid's stations included. Default: 1.
    pub seed: u64,
    /// Whether to give [`Results::flows`](crate::Results::flows). Default: `false`.
    pub per_flow: bool,
    /// Tells of the progress, and can cancel the run.
    pub monitor: Monitor,
}

impl Default for RunOptions {
    fn default() -> RunOptions {
        RunOptions {
            fidelity: Fidelity::Protocol,
            duration_s: 10.0,
            warmup_s: None,
            replications: 8,
            seed: 1,
            per_flow: false,
            monitor: Monitor::default(),
        }
    }
}

impl RunOptions {
    pub(crate) fn warmup_or_default_s(&self) -> f64 {
        self.warmup_s.unwrap_or(self.duration_s / 10.0)
    }

    /// The measured time of all replications together.
    pub(crate) fn measured_s(&self) -> f64 {
        self.duration_s * self.replications as f64
    }

    /// All the attempts that a run simulates, if its warm-up has them at the rate of its measured time.
    pub(crate) fn attempts_with_warmup(&self, measured_attempts: u64) -> f64 {
        measured_attempts as f64 * (1.0 + self.warmup_or_default_s() / self.duration_s)
    }

    pub(crate) fn check(&self, bss_count: usize) -> Result<()> {
        let (duration_s, warmup_s, most_s) = (self.duration_s, self.warmup_or_default_s(), limits::DURATION_S);
        for (name, seconds, least_s) in [("duration", duration_s, 1e-6), ("warmup", warmup_s, 0.0)] {
            if !(least_s..=most_s).contains(&seconds) {
                refuse!("the {name} must be a number of seconds from {least_s} to the limit of {most_s}");
            }
        }
        if (duration_s + warmup_s) * bss_count as f64 > limits::BSS_SECONDS {
            refuse!("BSSs times seconds is over the limit of {}; shorten the duration", limits::BSS_SECONDS);
        }
        let most = most_replications(bss_count);
        if !(1..=most).contains(&self.replications) {
            refuse!("the replications must number from 1 to the limit of {most} for {bss_count} BSSs");
        }
        Ok(())
    }

    pub(crate) fn check_flows(&self, flow_count: usize) -> Result<()> {
        let most = most_replications(flow_count);
        if self.per_flow && self.replications > most {
            refuse!(
                "results for each of {flow_count} flows limit the replications to {most}; use fewer, or give up per-flow"
            );
        }
        Ok(())
    }
}

/// The most replications that a run may have. `subjects` are the BSSs, or the flows, of which each replication keeps a
/// sample.
pub fn most_replications(subjects: usize) -> usize {
    limits::REPLICATIONS.min(limits::BSS_REPLICATIONS / subjects.max(1))
}
