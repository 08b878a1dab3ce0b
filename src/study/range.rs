//! A range of numbers in a sweep, which stands for the list of its values.

use serde_json::Value;

use crate::base::limits;
use crate::scenario::input::Kind::{Number, Table};
use crate::scenario::input::{Key, Kind, Problem, number};

const ANY: Kind = Number(-1e12, 1e12);

pub const KEYS: &[Key] = &[
    Key::optional("from", ANY, "The first value"),
    Key::optional("to", ANY, "The last value, if a step lands on it. No value passes it"),
    Key::optional("step", ANY, "The distance between two values. Default: 1"),
    Key::optional("factor", Number(1e-12, 1e12), "In place of step: the ratio between two values"),
];

pub const EXAMPLE: &str = r#"{"from": 2, "to": 20, "step": 2}"#;

/// Rounding to this many digits takes away the error of the sums, so that three steps of 0.1 make 0.3.
const DIGITS: i32 = 13;

/// Tells a range from the nested table that TOML makes of a dotted key, in which every value is a list or a table.
pub fn is_range(written: &Value) -> bool {
    let is_single = |value: &Value| !value.is_array() && !value.is_object();
    KEYS.iter().any(|key| written.get(key.name).is_some_and(is_single))
}

/// Lists the values, which fall if `to` is less than `from`.
pub fn values(written: &Value) -> Result<Value, Problem> {
    let checked = Table(KEYS).check(written)?;
    let [from, to, step, factor] = ["from", "to", "step", "factor"].map(|key| checked[key].as_f64());
    let (Some(from), Some(to)) = (from, to) else {
        return Err(Problem::new(format!("a range needs both `from` and `to`, as in {EXAMPLE}")));
    };
    // Unlike a plain `f64`, `number` shows a very large or small number with an exponent.
    let way = format!("from {} to {}", number(from), number(to));
    let (steps, nth): (f64, Box<dyn Fn(f64) -> f64>) = match (step, factor) {
        (Some(_), Some(_)) => return Err(Problem::at("factor", "a range has a step or a factor; keep one")),
        (None, Some(factor)) => {
            if from * to <= 0.0 {
                return Err(Problem::at("factor", format!("no factor leads {way}; give a step")));
            }
            let factor = if to / from < 1.0 && factor > 1.0 { 1.0 / factor } else { factor };
            let nth = move |index| from * libm::pow(factor, index);
            (libm::log(to / from) / libm::log(factor), Box::new(move |index| rounded(nth(index), nth(index))))
        }
        (step, None) => {
            let step = step.unwrap_or(1.0);
            let (step, size) = (if to < from { -step.abs() } else { step }, from.abs().max(to.abs()));
            ((to - from) / step, Box::new(move |index| rounded(from + index * step, size)))
        }
    };
    let stands_still = step == Some(0.0) || factor == Some(1.0);
    if stands_still || steps.is_nan() || steps < 0.0 {
        let (key, fix) = if factor.is_some() { ("factor", "over 1") } else { ("step", "over 0") };
        return Err(Problem::at(key, format!("this never leads {way}; give a {key} {fix}")));
    }
    let count = (steps + 1e-9).floor() + 1.0;
    if count > limits::SWEEP_POINTS as f64 {
        let limit = limits::SWEEP_POINTS;
        return Err(Problem::new(format!("its values {way} are over the limit of {limit} points; take larger steps")));
    }
    Ok((0..count as u32).map(|index| number(nth(f64::from(index)))).collect())
}

/// Keeps as many decimals as a number of this size has within [`DIGITS`].
fn rounded(value: f64, size: f64) -> f64 {
    let decimals = (DIGITS - 1 - libm::log10(size.abs().max(1e-30)).floor() as i32).max(0) as usize;
    format!("{value:.decimals$}").parse().unwrap_or(value)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_range_has_the_values_that_one_would_write() {
        for (range, list) in [
            (json!({"from": 1, "to": 3}), json!([1, 2, 3])),
            (json!({"from": 2, "to": 7, "step": 2}), json!([2, 4, 6])),
            (json!({"from": -0.3, "to": 0.3, "step": 0.1}), json!([-0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3])),
            (json!({"from": -60, "to": -70, "step": 5}), json!([-60, -65, -70])),
            (json!({"from": -60, "to": -70, "step": -5}), json!([-60, -65, -70])),
            (json!({"from": 0, "to": 0}), json!([0])),
            (json!({"from": 0.001, "to": 1, "factor": 10}), json!([0.001, 0.01, 0.1, 1])),
            (json!({"from": 81, "to": 8, "factor": 3}), json!([81, 27, 9])),
            (json!({"from": 8, "to": 2, "factor": 0.5}), json!([8, 4, 2])),
        ] {
            assert_eq!(values(&range).unwrap(), list, "{range}");
        }
    }

    #[test]
    fn a_range_that_never_ends_or_is_too_long_is_refused() {
        for (range, cause) in [
            (json!({"from": 1}), "both"),
            (json!({"from": 1, "to": 2, "step": 0}), "never leads"),
            (json!({"from": 1, "to": 2, "step": -1}), "never leads"),
            (json!({"from": 1, "to": 2, "factor": 1}), "never leads"),
            (json!({"from": 1, "to": 2, "factor": 0.5}), "never leads"),
            (json!({"from": 0, "to": 2, "factor": 2}), "no factor"),
            (json!({"from": 1, "to": 2, "factor": 2, "step": 1}), "keep one"),
            (json!({"from": 0, "to": 1e12, "step": 1e-9}), "over the limit"),
            (json!({"from": 1, "to": 2, "stpe": 1}), "`step`"),
            (json!({"from": 1, "to": 2, "step": 1e-300}), "over the limit"),
            (json!({"from": 1, "to": 2, "step": 1e-320}), "over the limit"),
            (json!({"from": 1e-300, "to": 2, "step": 0}), "never leads from 1e-300 to 2"),
            (json!({"from": -1e-300, "to": 2, "factor": 2}), "no factor leads from -1e-300"),
        ] {
            let message = values(&range).unwrap_err().message;
            assert!(message.contains(cause), "{range}: {message}");
            assert!(message.split(|c: char| !c.is_ascii_digit()).all(|digits| digits.len() < 20), "{message}");
        }
    }
}
