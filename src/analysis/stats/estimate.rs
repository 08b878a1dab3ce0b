//! Means and their Student intervals.

use serde::Serialize;
use statrs::distribution::{ContinuousCDF, StudentsT};

/// A mean over replications, and how sure it is.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The mean.
    pub mean: f64,
    /// The half-width of its Student 95% interval: `None` for one replication, 0 for the chain.
    pub ci95: Option<f64>,
}

impl Estimate {
    pub(crate) fn exact(value: f64) -> Estimate {
        Estimate { mean: value, ci95: Some(0.0) }
    }
}

/// The count, mean and spread of a stream of values, by Welford's method.
#[derive(Clone, Copy, Debug, Default)]
pub struct Moments {
    pub count: usize,
    pub mean: f64,
    squared_deviations: f64,
}

impl Moments {
    pub fn add(&mut self, value: f64) {
        self.count += 1;
        let deviation = value - self.mean;
        self.mean += deviation / self.count as f64;
        self.squared_deviations += deviation * (value - self.mean);
    }

    pub fn variance(&self) -> Option<f64> {
        (self.count > 1).then(|| self.squared_deviations / (self.count - 1) as f64)
    }

    pub fn standard_error(&self) -> Option<f64> {
        self.variance().map(|variance| (variance / self.count as f64).sqrt())
    }

    /// The distance that the mean overshoots the true one by with probability `tail`.
    pub fn half_width(&self, tail: f64) -> Option<f64> {
        Some(self.standard_error()? * student_quantile(self.count - 1, tail))
    }

    pub fn estimate(&self) -> Option<Estimate> {
        (self.count > 0).then(|| Estimate { mean: self.mean, ci95: self.half_width(0.025) })
    }
}

impl Extend<f64> for Moments {
    fn extend<I: IntoIterator<Item = f64>>(&mut self, values: I) {
        values.into_iter().for_each(|value| self.add(value));
    }
}

impl FromIterator<f64> for Moments {
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Moments {
        let mut moments = Moments::default();
        moments.extend(values);
        moments
    }
}

/// The value that Student's t exceeds with probability `tail`.
pub fn student_quantile(degrees: usize, tail: f64) -> f64 {
    // The inversion takes microseconds, and a large network asks for the same one 100,000 times.
    thread_local!(static LAST: std::cell::Cell<(usize, f64, f64)> = const { std::cell::Cell::new((0, 0.0, 0.0)) });
    let (last_degrees, last_tail, mut quantile) = LAST.get();
    if (last_degrees, last_tail) != (degrees, tail) {
        // The inversion loses accuracy beyond this, where t has long been all but normal.
        let student = StudentsT::new(0.0, 1.0, degrees.min(100_000) as f64).expect("at least one degree of freedom");
        quantile = portable(-student.inverse_cdf(tail));
        LAST.set((degrees, tail, quantile));
    }
    quantile
}

/// Rounds a value of `statrs` to nine significant digits. It computes with the system's maths library,
/// whose last digits differ between processors.
fn portable(value: f64) -> f64 {
    format!("{value:.8e}").parse().expect("a float reads back")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn intervals_follow_the_t_table() {
        for (degrees, printed) in [(1, 12.706), (7, 2.365), (31, 2.040), (5000, 1.960), (10_000_000, 1.960)] {
            assert!((student_quantile(degrees, 0.025) - printed).abs() < 1e-3, "{degrees}");
        }
        let estimate = [1.0, 2.0, 3.0].into_iter().collect::<Moments>().estimate().unwrap();
        assert!((estimate.mean - 2.0).abs() < 1e-12 && (estimate.ci95.unwrap() - 2.484).abs() < 1e-3);
        assert_eq!(std::iter::once(5.0).collect::<Moments>().estimate().unwrap().ci95, None);
    }
}
