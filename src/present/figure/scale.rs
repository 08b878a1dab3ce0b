//! The range of an axis, and its ticks.

use super::data::Axis;

/// Data nearer together than this share of their size count as constant.
const RESOLUTION: f64 = 1e-6;
/// Larger values have no place on an axis, so that no sum of them overflows.
const LARGEST: f64 = 1e100;

#[derive(Clone, Debug)]
pub struct Scale {
    /// On a log axis, the ends are exponents.
    low: f64,
    high: f64,
    is_log: bool,
    pub ticks: Vec<(f64, String)>,
}

impl Scale {
    /// The scale has about `intervals` between its ticks, and seldom more.
    pub fn new(axis: &Axis, values: &[f64], intervals: f64) -> Scale {
        let given = axis.range.as_ref().map_or(values, |range| range);
        let shown = given.iter().map(|&v| if axis.is_log { libm::log10(v) } else { v }).filter(|v| v.abs() < LARGEST);
        let ends = shown.map(|v| (v, v)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (mut low, mut high) = ends.unwrap_or((0.0, 1.0));
        if high - low <= RESOLUTION * high.abs().max(RESOLUTION) {
            let margin = if axis.is_log { 0.3 } else { 0.1 * high.abs() };
            (low, high) = if margin < RESOLUTION { (0.0, 1.0) } else { (low - margin, high + margin) };
        }
        let mut scale = Scale { low, high, is_log: axis.is_log, ticks: Vec::new() };
        let (intervals, may_grow) = (intervals.max(2.0), axis.range.is_none());
        let are_counts = may_grow && high - low >= 2.0 && values.iter().all(|value| value.fract() == 0.0);
        match axis.is_log {
            true => scale.tick_decades(intervals, may_grow),
            false => scale.tick_evenly(if are_counts { intervals.min(high - low) } else { intervals }, may_grow),
        }
        if !axis.ticks.is_empty() {
            scale.ticks = axis.ticks.iter().map(|&tick| (tick, tick.to_string().replace('-', "−"))).collect();
        }
        scale
    }

    fn tick_evenly(&mut self, intervals: f64, may_grow: bool) {
        let least = (self.high - self.low) / intervals;
        let decade = libm::exp10(libm::log10(least).floor());
        let step = [1.0, 2.0, 5.0].into_iter().find(|m| m * decade >= least * 0.999).unwrap_or(10.0) * decade;
        if may_grow {
            // Data that barely pass a tick are not worth a whole further step.
            self.low = self.low.min((self.low / step + 0.1).floor() * step);
            self.high = self.high.max((self.high / step - 0.1).ceil() * step);
        }
        let decimals = (-libm::log10(step) - 1e-6).ceil().max(0.0) as usize;
        let multiples = (self.low / step - 1e-6).ceil() as i64..=(self.high / step + 1e-6).floor() as i64;
        let label = |value: f64| match (1e-6..1e7).contains(&step) || value == 0.0 {
            true => format!("{value:.decimals$}"),
            false => format!("{:e}", value as f32),
        };
        self.ticks = multiples.map(|n| n as f64 * step).map(|value| (value, label(value).replace('-', "−"))).collect();
    }

    fn tick_decades(&mut self, intervals: f64, may_grow: bool) {
        let decades = self.high - self.low;
        let multiples: &[f64] = if 3.0 * decades <= intervals { &[1.0, 2.0, 5.0] } else { &[1.0] };
        let stride = (decades / intervals).ceil().max(1.0) as i32;
        let exponents =
            (self.low.floor() as i32 - stride..=self.high.ceil() as i32 + stride).filter(|e| e % stride == 0);
        let round: Vec<(f64, i32)> =
            exponents.flat_map(|exponent| multiples.iter().map(move |&m| (m, exponent))).collect();
        let place = |&(multiple, exponent): &(f64, i32)| libm::log10(multiple) + f64::from(exponent);
        if may_grow {
            self.low = round.iter().map(place).rfind(|&at| at <= self.low + 1e-9).unwrap_or(self.low);
            self.high = round.iter().map(place).find(|&at| at >= self.high - 1e-9).unwrap_or(self.high);
        }
        let within = round.iter().filter(|tick| (self.low - 1e-9..=self.high + 1e-9).contains(&place(tick)));
        let tick = |&(multiple, exponent): &(f64, i32)| {
            let value = multiple * 10f64.powi(exponent);
            match self.low > -4.5 && self.high < 5.5 {
                true => (value, format!("{value:.*}", (-exponent).max(0) as usize)),
                false => (value, format!("{multiple}e{exponent}").replace('-', "−")),
            }
        };
        self.ticks = within.map(tick).collect();
    }

    fn span(&self) -> f64 {
        self.high - self.low
    }

    /// Where a value lies, from 0 at the low end to 1 at the high end and beyond, unless it has no place.
    pub fn share(&self, value: f64) -> Option<f64> {
        let value = if self.is_log { libm::log10(value) } else { value };
        (value.abs() < LARGEST).then(|| (value - self.low) / self.span())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: Axis, values: &[f64]) -> String {
        Scale::new(&axis, values, 6.0).ticks.into_iter().map(|tick| tick.1).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_whatever_the_data() {
        assert_eq!(labels(Axis::linear(""), &[-0.13, 0.27]), "−0.2 −0.1 0.0 0.1 0.2 0.3");
        assert_eq!(labels(Axis::linear(""), &[100.0, 100.0]), "90 95 100 105 110");
        assert_eq!(labels(Axis::linear(""), &[f64::NAN]), "0.0 0.2 0.4 0.6 0.8 1.0");
        assert_eq!(labels(Axis::log(""), &[0.0, 0.02, 70.0, f64::INFINITY]), "0.01 0.1 1 10 100");
        assert_eq!(labels(Axis::linear(""), &[0.0, 1.0, 3.0]), "0 1 2 3");
        assert_eq!(labels(Axis { ticks: vec![8.0, 64.0], ..Axis::log("") }, &[8.0, 64.0]), "8 64");
        assert_eq!(labels(Axis::log(""), &[3.0, 17.0]), "2 5 10 20");
    }
}
