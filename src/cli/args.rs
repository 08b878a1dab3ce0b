//! The flags that several commands share.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::console::tell;
use crate::base::error::Result;
use crate::base::limits;
use crate::base::warning::{Warning, WarningCode};
use crate::engine::{Fidelity, RunOptions};
use crate::scenario::input::{Assignment, parse_seconds};
use crate::scenario::settings::Mechanism;
use crate::scenario::{Draft, Scenario};

#[derive(clap::Args, Clone, Debug)]
pub struct CommonArgs {
    /// Threads to work on. The results do not depend on it [default: all]
    #[arg(long, global = true, value_name = "N", value_parser = count_up_to(limits::THREADS), display_order = 100)]
    pub threads: Option<usize>,
    /// Show no progress. Warnings and errors still appear
    #[arg(long, short, global = true, display_order = 100)]
    pub quiet: bool,
    /// Leave out the warnings with this code, such as unused-key. Repeatable
    #[arg(long, global = true, value_name = "CODE", value_delimiter = ',', display_order = 100)]
    #[arg(value_parser = choice_of(WarningCode::ALL, WarningCode::name), hide_possible_values = true)]
    pub silence: Vec<WarningCode>,
}

impl CommonArgs {
    /// Drops the warnings that the user has silenced.
    pub fn sift(&self, warnings: &mut Vec<Warning>) {
        warnings.retain(|warning| !self.silence.contains(&warning.code));
    }

    /// Warnings bear on what the results mean, so `--quiet` does not hide them.
    pub fn warn(&self, warnings: &[Warning]) {
        for Warning { code, message, .. } in warnings.iter().filter(|warning| !self.silence.contains(&warning.code)) {
            tell(format_args!("warning: {message} [{code}]"));
        }
    }
}

#[derive(clap::Args, Clone, Debug)]
pub struct ScenarioArgs {
    /// A JSON, TOML or Komondor file, a result in JSON, the name of a built-in example, or - for standard input
    pub scenario: PathBuf,
    /// Give every node this mechanism
    #[arg(long, value_parser = choice_of(&Mechanism::ALL, Mechanism::name))]
    pub mechanism: Option<Mechanism>,
    /// Change a key of the scenario, as in conpa.c_db=-70 or bss.B.mechanism=dcf. Repeatable
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
    /// In a Komondor file, substitute for what is not modelled instead of refusing it
    #[arg(long)]
    pub approximate: bool,
    /// The root of all randomness, drawn positions and shadowing included
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = seed)]
    pub seed: u64,
    /// Give the metrics of each flow too: one station, one direction, one category. In CSV they replace the BSSs' rows
    #[arg(long)]
    pub per_flow: bool,
}

impl ScenarioArgs {
    /// The scenario after `--mechanism` and then each `--set`, so that a `--set` can make an exception.
    pub fn draft(&self) -> Result<Draft> {
        let mut draft = Draft::open_with(&self.scenario, self.approximate)?;
        if let Some(mechanism) = self.mechanism {
            draft.use_mechanism(mechanism)?;
        }
        for text in &self.set {
            draft.assign(&Assignment::parse("--set", text)?)?;
        }
        Ok(draft)
    }

    /// The files that no output may replace.
    pub fn inputs<'a>(&'a self, checked: &'a Scenario) -> Vec<&'a Path> {
        checked.trace_paths().chain([self.scenario.as_path()]).collect()
    }
}

#[derive(clap::Args, Clone, Debug)]
pub struct TimeArgs {
    /// Simulated time that each replication measures, in seconds or as 500ms or 2min [default: 10]
    #[arg(long, value_name = "TIME", value_parser = seconds_from(1e-6), allow_hyphen_values = true)]
    pub duration: Option<f64>,
    /// Simulated time before the measurement [default: a tenth of the duration]
    #[arg(long, value_name = "TIME", value_parser = seconds_from(0.0), allow_hyphen_values = true)]
    pub warmup: Option<f64>,
    /// How many independent replications to simulate. Their spread gives the intervals [default: 8]
    #[arg(long, value_name = "N", value_parser = count_up_to(limits::REPLICATIONS))]
    pub replications: Option<usize>,
}

impl TimeArgs {
    pub fn run_options(&self, fidelity: Fidelity, scenario: &ScenarioArgs) -> RunOptions {
        let default = RunOptions::default();
        RunOptions {
            fidelity,
            seed: scenario.seed,
            per_flow: scenario.per_flow,
            duration_s: self.duration.unwrap_or(default.duration_s),
            warmup_s: self.warmup,
            replications: self.replications.unwrap_or(default.replications),
            ..RunOptions::default()
        }
    }
}

#[derive(ValueEnum, Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Format {
    #[default]
    Table,
    Json,
    Csv,
}

pub fn fidelity_parser() -> impl TypedValueParser<Value = Fidelity> {
    choice_of(Fidelity::ALL, Fidelity::name)
}

pub fn choice_of<T: Copy + Send + Sync>(
    all: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().copied().map(name)).try_map(move |word| {
        all.iter().copied().find(|&choice| name(choice).eq_ignore_ascii_case(&word)).ok_or("no such choice")
    })
}

type Parsed<T> = std::result::Result<T, String>;

/// A parser of whole numbers from 1 to `most`, which may be written as `1e6`.
pub fn count_up_to(most: usize) -> impl Fn(&str) -> Parsed<usize> + Clone {
    move |text| match text.trim().parse::<f64>() {
        Ok(count) if count.fract() == 0.0 && (1.0..=most as f64).contains(&count) => Ok(count as usize),
        _ => Err(format!("expected a whole number from 1 to the limit of {most}")),
    }
}

/// A parser of simulated time, which gives seconds.
pub fn seconds_from(least_s: f64) -> impl Fn(&str) -> Parsed<f64> + Clone {
    move |text| {
        parse_seconds(text).filter(|seconds| (least_s..=limits::DURATION_S).contains(seconds)).ok_or_else(|| {
            format!(
                "expected a time such as 2.5, 10s or 500ms, in s (the default), h, min, ms, us or ns, \
                 from {least_s} s to the limit of {} s",
                limits::DURATION_S
            )
        })
    }
}

pub fn seed(text: &str) -> Parsed<u64> {
    text.trim().parse().map_err(|_| format!("expected a whole number from 0 to the limit of {}", u64::MAX))
}
