//! One look: fresh replications of the judged fidelity, set against the chain.

use rayon::prelude::*;

use super::comparison::{Comparison, LargestTxop, PERCENT_MARGIN, compare};
use super::occupancy::{MOST_STATES, Occupancy, StateShare, StateSummary, unmeasured_shares};
use crate::analysis::stats::{Evidence, REPLICATIONS_TO_DISAGREE, Results, Tails, Verdict, join};
use crate::base::error::Result;
use crate::base::random::Seed;
use crate::chain::Chain;
use crate::engine::trace::Unobserved;
use crate::engine::{Fidelity, MeasuredTime, Progress, Replicator, RunOptions};

/// The most that a wrong `agree`, or a wrong `disagree`, may happen over all looks.
pub const ERROR_RATE: f64 = 0.05;
/// Each look's part of the error rate. The third has most, since it is the one that decides the costly cases.
const ERROR_SHARES: [f64; 4] = [0.05, 0.1, 0.65, 0.2];
pub const MOST_LOOKS: usize = ERROR_SHARES.len();
/// Bounds the memory that the replications' times in each state take.
const REPLICATIONS_AT_ONCE: usize = 256;
/// A run of a fixed length keeps up to 1.3 times the bias of one of an exponential length. The rest is to spare.
const UNSETTLED_FACTOR: f64 = 2.0;

#[derive(Clone, Debug)]
pub struct Look {
    /// The look's number, from 1.
    pub number: usize,
    pub options: RunOptions,
    pub results: Results,
    pub comparisons: Vec<Comparison>,
    /// The largest TXOP of each BSS.
    pub largest_txops: Vec<LargestTxop>,
    /// The time in each of the chain's states. It is empty where the states are not compared.
    pub states: Vec<StateShare>,
}

impl Look {
    pub fn evidence(&self) -> impl Iterator<Item = &Evidence> {
        let of_metrics = self.comparisons.iter().map(|comparison| &comparison.evidence);
        of_metrics.chain(self.states.iter().map(|share| &share.evidence))
    }

    pub fn tails(&self) -> Tails {
        self.tails_at(self.number)
    }

    /// The tails that these comparisons have in the look of that number.
    pub fn tails_at(&self, number: usize) -> Tails {
        Tails::new(ERROR_RATE * ERROR_SHARES[number - 1], self.comparisons.len() + self.states.len())
    }

    pub fn verdict_on(&self, evidence: &Evidence) -> Verdict {
        evidence.verdict(self.tails())
    }

    pub fn verdict(&self) -> Verdict {
        Verdict::of_all(self.evidence().map(|evidence| self.verdict_on(evidence)))
    }

    /// Whether any difference is beyond its margin by more than noise explains.
    fn seems_to_differ(&self) -> bool {
        self.evidence().any(|evidence| {
            let doubted = evidence.difference().zip(evidence.uncertainty(self.tails().disagree));
            doubted.is_some_and(|(difference, doubt)| difference.abs() - doubt > evidence.margin)
        })
    }

    pub fn state_summary(&self) -> Option<StateSummary<'_>> {
        StateSummary::of(&self.states, self.tails())
    }

    /// The measured time of all replications together.
    pub fn measured_s(&self) -> f64 {
        self.options.measured_s()
    }

    /// The attempts simulated, those of the warm-up taken to come at the measured rate.
    pub fn cost(&self) -> f64 {
        self.options.attempts_with_warmup(self.results.attempts)
    }
}

/// What all looks share.
pub struct Trial<'a> {
    pub chain: &'a Chain,
    pub exact: &'a Results,
    pub replicator: Replicator,
    pub margin_scale: f64,
}

impl Trial<'_> {
    pub fn look(&self, number: usize, options: RunOptions, progress: Progress) -> Result<Look> {
        let measured_s = options.measured_s();
        let largest_txops = LargestTxop::of_each_bss(&self.replicator.network);
        let mut states = self.states_to_measure(options.fidelity, &largest_txops, measured_s);
        let follows_states = !states.is_empty();
        let replicate = |&index: &u64| {
            let seed = Seed::new(options.seed).named("look").numbered(number as u64).numbered(index);
            if !follows_states {
                return Ok((self.replicator.replicate(&options, seed, &mut Unobserved, progress)?, Vec::new()));
            }
            let mut occupancy = Occupancy::new(self.chain, &self.replicator.network, MeasuredTime::new(&options));
            Ok((self.replicator.replicate(&options, seed, &mut occupancy, progress)?, occupancy.percentages()))
        };

        let indices: Vec<u64> = (0..options.replications as u64).collect();
        let mut replications = Vec::new();
        for batch in indices.chunks(REPLICATIONS_AT_ONCE) {
            for (replication, percentages) in
                batch.par_iter().with_max_len(1).map(replicate).collect::<Result<Vec<_>>>()?
            {
                replications = join(replications, vec![replication]);
                states.iter_mut().zip(percentages).for_each(|(state, percent)| state.evidence.measured.add(percent));
            }
        }
        let results = self.replicator.results(&options, &replications);
        let comparisons = compare(self.exact, &results, &largest_txops, measured_s, self.margin_scale, 0.0);
        let mut look = Look { number, options, results, comparisons, largest_txops, states };
        // That takes another solve of the chain, so it waits until something seems to differ.
        if look.options.replications >= REPLICATIONS_TO_DISAGREE && look.seems_to_differ() {
            self.allow_for_start(&mut look);
        }
        Ok(look)
    }

    /// All replications start empty. If the chain is slow to forget that, they are all wrong alike, and their spread
    /// does not show it.
    fn allow_for_start(&self, look: &mut Look) {
        let run_s = look.options.warmup_or_default_s() + look.options.duration_s;
        // A chain too stiff for the solver may never forget.
        let share = UNSETTLED_FACTOR * self.chain.unsettled_share(run_s).unwrap_or(1.0);
        look.comparisons =
            compare(self.exact, &look.results, &look.largest_txops, look.measured_s(), self.margin_scale, share);
        // No start leads to a state that the chain lacks.
        for state in look.states.iter_mut().filter(|state| state.label.is_some()) {
            state.evidence.start_bias = 100.0 * share;
        }
    }

    fn states_to_measure(&self, fidelity: Fidelity, txops: &[LargestTxop], measured_s: f64) -> Vec<StateShare> {
        if fidelity != Fidelity::Markov || self.chain.state_count() > MOST_STATES {
            return Vec::new();
        }
        let longest_s = txops.iter().map(|txop| txop.seconds).fold(0.0, f64::max);
        unmeasured_shares(self.chain, PERCENT_MARGIN * self.margin_scale, 100.0 * longest_s / measured_s)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_looks_share_out_the_whole_error_rate_and_no_more() {
        assert!((super::ERROR_SHARES.iter().sum::<f64>() - 1.0).abs() < 1e-12);
    }
}
