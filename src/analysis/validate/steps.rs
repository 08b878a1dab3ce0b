//! How far each fidelity moves each BSS's throughput: its mean, and its scatter from replication to replication.

use std::f64::consts::FRAC_2_PI;

use super::comparison::throughput_margin_mbps;
use super::look::Look;
use super::series::Series;
use super::shift::{Shift, Test};
use crate::analysis::stats::{Metric, Moments, Results, Sample};
use crate::engine::Fidelity;

/// The move up to one fidelity.
#[derive(Clone, Debug)]
pub struct Climb {
    /// The last fidelity below that ran, or `None` for the chain.
    pub from: Option<Fidelity>,
    pub to: Fidelity,
    /// The step of each BSS.
    pub steps: Vec<Step>,
    /// Whether its resolved steps are the largest of the ladder.
    pub blamed: bool,
    /// Whether it could be larger than what has been resolved.
    pub unresolved: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub mean: Shift,
    /// The shift in how far two replications differ beyond their own noise. Lock-in can raise that and leave the mean
    /// alone. `None` for the step from the chain, and where it is surely under the margin at both fidelities.
    pub scatter: Option<Shift>,
    /// A change under this is not worth resolving.
    pub margin_mbps: f64,
}

impl Step {
    pub fn changes(&self) -> impl Iterator<Item = Shift> {
        std::iter::once(self.mean).chain(self.scatter)
    }

    /// The larger of its two changes, by one of the measures of [`Shift`].
    pub fn size_mbps(&self, measure: fn(&Shift) -> f64) -> f64 {
        self.changes().map(|change| measure(&change)).fold(0.0, f64::max)
    }

    pub fn evident_mbps(&self) -> f64 {
        self.size_mbps(Shift::evident_mbps)
    }
}

impl Climb {
    pub fn size_mbps(&self, measure: fn(&Shift) -> f64) -> f64 {
        self.steps.iter().map(|step| step.size_mbps(measure)).sum()
    }

    /// Whether a BSS's step is not told from 0, and yet too uncertain to be called noise.
    pub fn leaves_open(&self, bss: usize) -> bool {
        let Step { mean, margin_mbps, .. } = self.steps[bss];
        self.unresolved && mean.within_noise() && mean.most_mbps() > margin_mbps
    }
}

/// A climb for each fidelity of `ladder`, none of them ranked yet. Their tests share `error_rate`.
///
/// The judged fidelity's means are those of its look. Scatter depends on the duration, so it is always a series'.
pub fn climbs(chain: &Results, look: &Look, ladder: &[Series], error_rate: f64) -> Vec<Climb> {
    // Each step has two changes, and each of those two directions.
    let tail = error_rate / (4 * ladder.len() * chain.bss.len()) as f64;
    let txops = &look.largest_txops;
    let is_judged = |series: &Series| series.options.fidelity == look.options.fidelity;

    let step = |below: Option<&Series>, above: &Series, bss: usize| {
        let test = |measured_s: f64| Test { tail, resolution_mbps: txops[bss].mbps * txops[bss].seconds / measured_s };
        let means = |series: &Series| -> (Vec<f64>, f64) {
            if is_judged(series) {
                let of_look = look.results.samples.iter().filter_map(|sample| sample[bss][Metric::ThroughputMbps]);
                return (of_look.collect(), look.measured_s());
            }
            (series.replications.iter().map(|all| throughput_mbps(&all[bss])).collect(), series.options.measured_s())
        };
        let exact_mbps = chain.bss[bss].get(Metric::ThroughputMbps).map_or(0.0, |value| value.mean);
        let (margin_mbps, (after, after_s)) = (throughput_margin_mbps(exact_mbps), means(above));
        let Some(below) = below else {
            return Step { mean: test(after_s).against_exact(exact_mbps, &after), scatter: None, margin_mbps };
        };
        let (before, before_s) = means(below);
        let compare = if is_judged(below) || is_judged(above) { Test::independent } else { Test::paired };
        let mean = compare(test(before_s.min(after_s)), &before, &after);
        let scatter = test(below.options.measured_s().min(above.options.measured_s()))
            .paired(&gaps(below, bss), &gaps(above, bss));
        let highest_mbps = scatter.before_mbps.max(scatter.after_mbps) + scatter.noise_mbps.unwrap_or(f64::INFINITY);
        Step { mean, scatter: (highest_mbps > margin_mbps).then_some(scatter), margin_mbps }
    };
    let climb = |(below, above): (Option<&Series>, &Series)| Climb {
        from: below.map(|series| series.options.fidelity),
        to: above.options.fidelity,
        steps: (0..chain.bss.len()).map(|bss| step(below, above, bss)).collect(),
        blamed: false,
        unresolved: false,
    };
    std::iter::once(None).chain(ladder.iter().map(Some)).zip(ladder).map(climb).collect()
}

fn throughput_mbps(sample: &Sample) -> f64 {
    sample.metrics[Metric::ThroughputMbps].unwrap_or(0.0)
}

/// How far replications 0 and 1, 2 and 3, and so on lie apart, less what their own noise would give on average.
/// Unlike distances from the mean these are independent, so a t test holds even where the replications form groups.
fn gaps(series: &Series, bss: usize) -> Vec<f64> {
    let variance_of_mean = |sample: &Sample| {
        sample.halves.iter().filter_map(Moments::standard_error).map(|error| error * error / 4.0).sum::<f64>()
    };
    let gap = |one: &Sample, other: &Sample| {
        let explained_mbps = (FRAC_2_PI * (variance_of_mean(one) + variance_of_mean(other))).sqrt();
        (throughput_mbps(one) - throughput_mbps(other)).abs() - explained_mbps
    };
    series.replications.chunks_exact(2).map(|two| gap(&two[0][bss], &two[1][bss])).collect()
}
