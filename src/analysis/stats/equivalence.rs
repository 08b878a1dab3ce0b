//! Whether a mean over replications lies within a margin of an exact value, beyond it, or cannot be told.

use std::fmt;

use super::Moments;

/// Whether a simulation and the chain agree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// Every difference is shown to be within its margin.
    Agree,
    /// A difference is shown to be beyond its margin.
    Disagree,
    /// Neither is shown.
    Inconclusive,
}

impl Verdict {
    /// The name in the outputs.
    pub fn name(self) -> &'static str {
        match self {
            Verdict::Agree => "agree",
            Verdict::Disagree => "disagree",
            Verdict::Inconclusive => "inconclusive",
        }
    }

    /// The verdict on several comparisons. One disagreement decides, while agreement takes them all.
    pub(crate) fn of_all(verdicts: impl IntoIterator<Item = Verdict>) -> Verdict {
        verdicts.into_iter().fold(Verdict::Agree, |so_far, next| match (so_far, next) {
            (Verdict::Disagree, _) | (_, Verdict::Agree) => so_far,
            _ => next,
        })
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// With fewer replications, all of them may well sit in the same one of a scenario's long-lived modes.
pub const REPLICATIONS_TO_DISAGREE: usize = 32;

/// The error rate of each one-sided test.
#[derive(Clone, Copy, Debug)]
pub struct Tails {
    pub agree: f64,
    pub disagree: f64,
}

impl Tails {
    /// Agreement needs every test to pass, so it needs no correction (the intersection-union principle).
    /// Any one test can disagree, in either direction, so there Bonferroni's applies.
    pub fn new(error_rate: f64, comparisons: usize) -> Tails {
        Tails { agree: error_rate, disagree: error_rate / (2 * comparisons) as f64 }
    }
}

/// A quantity as the chain has it and as the replications measured it. Either may leave it undefined.
#[derive(Clone, Copy, Debug)]
pub struct Evidence {
    pub exact: Option<f64>,
    pub measured: Moments,
    pub margin: f64,
    /// The most that one more event could have moved the mean.
    pub resolution: f64,
    /// The most that the mean may owe to the state in which all replications start.
    pub start_bias: f64,
}

impl Evidence {
    /// The measured mean less the exact value.
    pub fn difference(&self) -> Option<f64> {
        self.exact.filter(|_| self.measured.count > 0).map(|exact| self.measured.mean - exact)
    }

    /// What events too rare to have been seen may add. One that is due `k` times is missed with probability `e^-k`.
    pub fn unseen(&self, tail: f64) -> f64 {
        -libm::log(tail) * self.resolution
    }

    /// Student's half-width, but never so narrow as to trust replications that are alike for want of events.
    pub fn uncertainty(&self, tail: f64) -> Option<f64> {
        Some(self.measured.half_width(tail)?.max(self.unseen(tail)))
    }

    /// The bias of a short replication (its start, its ratios) is no smaller in the mean of many. It fades
    /// as 1/duration and their spread only as 1/√duration, so the spread serves as an allowance for it.
    pub fn bias_allowance(&self) -> f64 {
        self.measured.variance().map_or(0.0, f64::sqrt)
    }

    /// The verdict on this quantity. It is `Agree` if both of Schuirmann's one-sided tests pass.
    pub fn verdict(&self, tails: Tails) -> Verdict {
        let Some(distance) = self.difference().map(f64::abs) else {
            return match (self.exact, self.measured.count) {
                (None, 0) => Verdict::Agree,
                (None, _) => Verdict::Disagree,
                (Some(_), _) => Verdict::Inconclusive,
            };
        };
        let within = |uncertainty| distance + uncertainty < self.margin;
        let beyond = |uncertainty| distance - uncertainty - self.bias_allowance() - self.start_bias > self.margin;
        if self.uncertainty(tails.agree).is_some_and(within) {
            Verdict::Agree
        } else if self.measured.count >= REPLICATIONS_TO_DISAGREE
            && self.uncertainty(tails.disagree).is_some_and(beyond)
        {
            Verdict::Disagree
        } else {
            Verdict::Inconclusive
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;
    use rand_distr::StandardNormal;

    use super::Verdict::{Agree, Disagree, Inconclusive};
    use super::*;
    use crate::base::random::Seed;

    fn against_zero(values: impl IntoIterator<Item = f64>) -> Evidence {
        Evidence {
            exact: Some(0.0),
            measured: values.into_iter().collect(),
            margin: 1.0,
            resolution: 0.0,
            start_bias: 0.0,
        }
    }

    fn verdict(evidence: Evidence) -> Verdict {
        evidence.verdict(Tails::new(0.05, 1))
    }

    #[test]
    fn no_significant_difference_is_not_agreement() {
        let around = |mean: f64, spread: f64| against_zero([mean - spread, mean + spread].repeat(16));
        assert_eq!(verdict(around(0.0, 10.0)), Inconclusive);
        assert_eq!(verdict(around(0.9, 0.01)), Agree);
        assert_eq!(verdict(around(-1.1, 0.01)), Disagree);
    }

    #[test]
    fn a_difference_just_at_the_margin_agrees_at_the_error_rate() {
        let mut stream = Seed::new(1).stream();
        let mut trial = || verdict(against_zero((0..32).map(|_| 1.0 + 0.2 * stream.sample::<f64, _>(StandardNormal))));
        let verdicts: Vec<_> = (0..2000).map(|_| trial()).collect();
        let count = |wanted| verdicts.iter().filter(|&&verdict| verdict == wanted).count();
        assert!((70..=130).contains(&count(Agree)), "{}", count(Agree));
        assert!(count(Disagree) <= 100);
    }

    #[test]
    fn identical_replications_prove_nothing_without_events() {
        for (value, decided) in [(0.0, Agree), (5.0, Disagree)] {
            assert_eq!(verdict(against_zero([value; 32])), decided);
            assert_eq!(verdict(Evidence { resolution: 2.0, ..against_zero([value; 32]) }), Inconclusive);
        }
        assert_eq!(verdict(against_zero([5.0; 31])), Inconclusive);
    }

    #[test]
    fn undefined_values_agree_only_with_each_other() {
        assert_eq!(verdict(Evidence { exact: None, ..against_zero([]) }), Agree);
        assert_eq!(verdict(Evidence { exact: None, ..against_zero([0.0]) }), Disagree);
        assert_eq!(verdict(against_zero([])), Inconclusive);
        assert_eq!(verdict(against_zero([0.0])), Inconclusive);
    }

    #[test]
    fn the_worst_verdict_stands() {
        assert_eq!(Verdict::of_all([Agree, Inconclusive, Agree]), Inconclusive);
        assert_eq!(Verdict::of_all([Inconclusive, Disagree, Inconclusive, Agree]), Disagree);
    }
}
