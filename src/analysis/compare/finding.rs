//! An expected value, and how ours stands against it.

use serde_json::Value;

use super::keys::required;
use super::subject::Subject;
use crate::analysis::stats::{Estimate, Metric, Results};
use crate::base::warning::Warning;
use crate::engine::RunOptions;
use crate::scenario::input::{Problem, did_you_mean};
use crate::wifi::Network;

#[derive(Clone, Debug)]
pub struct Expectation {
    pub subject: Subject,
    pub metric: Metric,
    pub theirs: Estimate,
    /// The tolerance, in the metric's unit.
    pub tolerance: f64,
    pub known_difference: Option<f64>,
    pub note: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Pass,
    /// The two differ, by as much as the file records and explains.
    Known,
    Fail,
}

pub struct Finding {
    pub expected: Expectation,
    /// Our value, or `None` where the engine does not give the metric.
    pub ours: Option<Estimate>,
}

/// What one case gave.
pub struct Outcome {
    pub case: String,
    /// `None` for the chain.
    pub run: Option<RunOptions>,
    pub findings: Vec<Finding>,
    pub warnings: Vec<Warning>,
}

impl Expectation {
    /// Reads a checked entry of `expect`.
    pub(super) fn read(entry: &Value, network: &Network) -> Result<Expectation, Problem> {
        let number = |key: &str| entry[key].as_f64();
        let metric = required(entry, "metric", "name one, such as throughput_mbps", Value::as_str)?;
        let metric = Metric::named(metric).ok_or_else(|| {
            let known = Vec::from_iter(Metric::ALL.iter().map(|metric| metric.name()));
            let guess = did_you_mean(metric, known.iter().copied());
            Problem::at("metric", format!("there is no metric `{metric}`{guess} The metrics are {}", known.join(", ")))
        })?;
        let mean = required(entry, "value", "give the reference's figure", Value::as_f64)?;
        let relative = number("tolerance_pct").map(|percent| mean.abs() * percent / 100.0);
        let tolerance = number("tolerance").into_iter().chain(relative).reduce(|a, b| a + b);
        let tolerance = tolerance.ok_or_else(|| Problem::new("give a `tolerance`, a `tolerance_pct` or both"))?;
        let (known_difference, note) = (number("known_difference"), entry["note"].as_str().map(String::from));
        if known_difference.is_some() && note.as_ref().is_none_or(|note| note.trim().is_empty()) {
            return Err(Problem::at("known_difference", "add a `note` that explains the difference"));
        }
        let (subject, theirs) = (Subject::read(entry, metric, network)?, Estimate { mean, ci95: number("ci95") });
        Ok(Expectation { subject, metric, theirs, tolerance, known_difference, note })
    }

    pub(super) fn judge(&self, results: &Results) -> Finding {
        Finding { expected: self.clone(), ours: self.subject.estimate(results, self.metric) }
    }
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Status::Pass => "pass",
            Status::Known => "known",
            Status::Fail => "fail",
        }
    }
}

impl Finding {
    pub fn difference(&self) -> Option<f64> {
        self.ours.map(|ours| ours.mean - self.expected.theirs.mean)
    }

    /// The tolerance plus both intervals. Ours adds no more than the tolerance, or a run would pass by being noisy.
    pub fn allowance(&self) -> f64 {
        let Expectation { tolerance, theirs, .. } = self.expected;
        tolerance + theirs.ci95.unwrap_or(0.0) + self.our_ci95().min(tolerance)
    }

    /// Whether it fails by less than our own noise, so that a longer run might pass.
    pub fn is_too_noisy(&self) -> bool {
        let Expectation { tolerance, known_difference, .. } = self.expected;
        let uncapped = self.allowance() + (self.our_ci95() - tolerance).max(0.0);
        let distance = self.difference().map(|found| (found - known_difference.unwrap_or(0.0)).abs());
        self.status() == Status::Fail && distance.is_some_and(|distance| distance <= uncapped)
    }

    fn our_ci95(&self) -> f64 {
        self.ours.and_then(|ours| ours.ci95).unwrap_or(0.0)
    }

    /// A known difference is held to its recorded size, so that it cannot hide a new one.
    pub fn status(&self) -> Status {
        let is_near = |target: f64| self.difference().is_some_and(|found| (found - target).abs() <= self.allowance());
        match self.expected.known_difference {
            None if is_near(0.0) => Status::Pass,
            Some(known) if is_near(known) => Status::Known,
            _ => Status::Fail,
        }
    }
}

impl Outcome {
    pub fn engine(&self) -> &'static str {
        self.run.as_ref().map_or("ctmc", |run| run.fidelity.name())
    }
}
