//! The share of packets later than each delay, over many BSSs, estimated from the quantiles and the loss of each.

use crate::present::figure::Point;

const LEAST_MS: f64 = 0.01;
const STEPS_PER_DECADE: usize = 32;
const STEPS: usize = 10 * STEPS_PER_DECADE;
const STEPS_PER_DRAWN_POINT: usize = 4;

#[derive(Clone)]
pub struct Tail {
    /// At each step, the sum of the BSSs' shares.
    later: Vec<f64>,
    bss_count: f64,
}

impl Default for Tail {
    fn default() -> Tail {
        Tail { later: vec![0.0; STEPS + 1], bss_count: 0.0 }
    }
}

fn delay_ms(step: f64) -> f64 {
    LEAST_MS * libm::exp10(step / STEPS_PER_DECADE as f64)
}

/// The share of the delivered packets that are later than `ms`. It falls in a straight line to the median, and then
/// exponentially from quantile to quantile and beyond.
fn share_later(ms: f64, [p50, p99, p999]: [f64; 3]) -> f64 {
    if ms <= p50 {
        1.0 - 0.5 * ms / p50
    } else if ms <= p99 {
        0.5 * libm::pow(0.02, (ms - p50) / (p99 - p50))
    } else {
        0.01 * libm::pow(0.1, (ms - p99) / (p999 - p99).max(0.0))
    }
}

impl Tail {
    /// Adds one BSS, from its p50, p99 and p99.9. A lost packet is later than any delay.
    pub fn add(&mut self, quantiles_ms: Option<[f64; 3]>, loss: f64) {
        let (mut ms, ratio) = (LEAST_MS, delay_ms(1.0) / LEAST_MS);
        for later in &mut self.later {
            *later += loss + (1.0 - loss) * quantiles_ms.map_or(1.0, |quantiles_ms| share_later(ms, quantiles_ms));
            ms *= ratio;
        }
        self.bss_count += 1.0;
    }

    /// The delay that this share of the packets exceeds, which is infinite if more than that are lost.
    pub fn exceeded_by(&self, share: f64) -> f64 {
        let most = share * self.bss_count;
        match self.later.iter().position(|&later| later <= most) {
            None => f64::INFINITY,
            Some(0) => LEAST_MS,
            Some(step) => delay_ms(step as f64 - (most - self.later[step]) / (self.later[step - 1] - self.later[step])),
        }
    }

    /// The share of the packets that never arrive.
    pub fn share_endless(&self) -> f64 {
        self.later[STEPS] / self.bss_count
    }

    /// The line between two delays, which ends where it comes down to `least_share`.
    pub fn line(&self, [least_ms, greatest_ms]: [f64; 2], least_share: f64) -> Vec<Point> {
        let point = |step: usize| Point::new(delay_ms(step as f64), self.later[step] / self.bss_count);
        let above = (0..=STEPS).step_by(STEPS_PER_DRAWN_POINT).map(point).filter(|point| point.y.value > least_share);
        let end = Point::new(self.exceeded_by(least_share), least_share);
        above.chain([end]).filter(|point| (0.999 * least_ms..=1.001 * greatest_ms).contains(&point.x)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exponential_delays_pool_as_they_do_in_closed_form() {
        let mut tail = Tail::default();
        for mean_ms in [1.0, 1.0, 1.0, 50.0] {
            tail.add(Some([2.0, 100.0, 1000.0].map(|odds| mean_ms * libm::log(odds))), 0.0);
        }
        // Only the slow quarter reaches so far, and 1% of all packets is 4% of its own.
        assert!((tail.exceeded_by(0.01) / (50.0 * libm::log(25.0)) - 1.0).abs() < 0.01);
        tail.add(None, 1.0);
        assert_eq!(tail.exceeded_by(0.19), f64::INFINITY);
        assert!(tail.line([0.1, 1e4], 0.001).iter().all(|point| point.y.value >= 0.2));
    }
}
