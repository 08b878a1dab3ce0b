//! Checks a value against its declared [`Kind`], and says what is wrong with it.

use serde_json::{Map, Value};

use super::conversion::rounded;
use super::keys::{EXACT_BELOW, Key, Kind, names, number};
use super::offer::Remedy;
use super::problem::{Problem, excerpt};
use super::{suggest, unknown_key};
use crate::base::limits;

/// Stands in for the full message until the check is back at the top of the file.
const UNKNOWN_KEY: &str = "unknown key";

/// The endings of keys whose unit can be mistaken for one 1000 times as large or small.
const LINEAR_UNITS: [(&str, &str); 8] = [
    ("_us", "µs"),
    ("_ms", "ms"),
    ("_s", "seconds"),
    ("_m", "metres"),
    ("_mhz", "MHz"),
    ("_ghz", "GHz"),
    ("_mbps", "Mb/s"),
    ("_bits", "bits"),
];

/// What people write to turn something off.
const OFF: [&str; 6] = ["off", "false", "no", "none", "disable", "disabled"];

impl Kind {
    /// Checks a value and returns it in its one spelling: `"16"` as 16, `ConPA` as `conpa`.
    pub fn check(&self, value: &Value) -> Result<Value, Problem> {
        self.check_part(value).map_err(|problem| match problem.message == UNKNOWN_KEY {
            // Only here is the whole format at hand, to look for where the key belongs.
            true => unknown_key::problem(self, value, problem.path),
            false => problem,
        })
    }

    fn check_part(&self, value: &Value) -> Result<Value, Problem> {
        let wrong = || Problem::new(format!("found {}, but expected {}", shown(value), self.in_words()));
        let word = value.as_str().map(|text| text.trim().to_lowercase().replace(['_', ' '], "-"));
        match self {
            Kind::Number(least, most) => self.in_range(as_number(value).ok_or_else(wrong)?, *least, *most).map(number),
            Kind::Whole(least, most) => {
                let exact = value.as_u64().or_else(|| value.as_str()?.trim().parse().ok());
                if let Some(whole) = exact.filter(|whole| (least..=most).contains(&whole)) {
                    return Ok(whole.into());
                }
                let whole = as_number(value).filter(|found| found.fract() == 0.0).ok_or_else(wrong)?;
                if self.in_range(whole, *least as f64, *most as f64)? >= EXACT_BELOW {
                    let (found, fix) = (shown(value), format!("write it in digits alone, up to the limit of {most}"));
                    return Err(Problem::new(format!("{found} is too large to read exactly; {fix}")));
                }
                Ok((whole as u64).into())
            }
            Kind::WholeOf(allowed) => {
                let found = as_number(value).ok_or_else(wrong)?;
                let distance = |whole: &&u64| (**whole as f64 - found).abs();
                let closest = allowed.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).ok_or_else(wrong)?;
                match distance(&closest) / *closest as f64 {
                    0.0 => Ok((*closest).into()),
                    ..=0.25 => {
                        Err(wrong()
                            .offering(format!("; the nearest is {closest}"), Remedy::Nearest(*closest as f64, None)))
                    }
                    _ => Err(wrong()),
                }
            }
            Kind::Flag => value.as_bool().or_else(|| word?.parse().ok()).map(Value::from).ok_or_else(wrong),
            Kind::Name => as_name(value).map(Value::from).ok_or_else(wrong),
            Kind::PositionOrName(most) if as_number(value).is_some() => Kind::Whole(1, *most).check_part(value),
            Kind::PositionOrName(_) => as_name(value).map(Value::from).ok_or_else(wrong),
            Kind::Text => value.as_str().map(Value::from).ok_or_else(wrong),
            Kind::Choice(choices) => {
                let word = word.ok_or_else(wrong)?;
                if choices.contains(&word.as_str()) {
                    return Ok(word.into());
                }
                let closest = suggest::nearest(&word, choices.iter().copied()).ok_or_else(wrong)?;
                Err(wrong().offering(format!("; the nearest is `{closest}`"), Remedy::Word(closest.into())))
            }
            Kind::WordOr(special, _) if word.as_deref() == Some(special) => Ok((*special).into()),
            Kind::WordOr(special, other) => other.check(value).map_err(|problem| {
                let (meaning, word) = (if *special == "none" { " for no limit" } else { "" }, (*special).into());
                // Other programs write -1 for this word, and 0 would be its opposite.
                if as_number(value) == Some(-1.0) && matches!(*special, "none" | "auto") {
                    let problem = Problem::new(format!("found -1, but expected {}", other.in_words()));
                    return problem.offering(format!("; write \"{special}\"{meaning}"), Remedy::Guess(word));
                }
                problem.offering(format!("; or write \"{special}\"{meaning}"), Remedy::Guess(word))
            }),
            Kind::List(item, fewest, most, _) => {
                let items = value.as_array().filter(|items| items.len() >= *fewest).ok_or_else(wrong)?;
                if items.len() > *most {
                    let (count, form) = (items.len(), self.in_words());
                    return Err(Problem::new(format!("{count} entries are over the limit of {most}; expected {form}")));
                }
                check_items(std::iter::repeat(*item), items)
            }
            Kind::Tuple(kinds, _) => check_items(
                kinds.iter(),
                value.as_array().filter(|items| items.len() == kinds.len()).ok_or_else(wrong)?,
            ),
            Kind::Table(keys) => check_table(keys, value.as_object().ok_or_else(wrong)?),
            Kind::TableOrList(table, _) if value.is_object() => table.check_part(value),
            Kind::TableOrList(_, list) if value.is_array() => list.check_part(value),
            Kind::TableOrList(..) => Err(wrong()),
            Kind::Unchecked | Kind::Embedded(_) => Ok(value.clone()),
        }
    }

    fn in_range(&self, found: f64, least: f64, most: f64) -> Result<f64, Problem> {
        let (side, bound, far_end) = match found {
            _ if found < least => ("under", least, most),
            _ if found > most => ("over", most, least),
            _ => return Ok(found),
        };
        let problem = Problem::new(format!("{} is {side} the limit of {bound}", number(found)))
            .offering(", the nearest valid value", Remedy::Nearest(bound, Some(far_end)))
            .saying(&format!("; expected {}", self.in_words()));
        if !(least..=most).contains(&-found) {
            return Err(problem);
        }
        let question = if found > 0.0 { "Is a minus sign lost?" } else { "Is the minus sign a slip?" };
        Err(problem.offering(format!(". {question} {} would do", number(-found)), Remedy::Guess(number(-found))))
    }

    fn in_words(&self) -> String {
        match self {
            Kind::Number(least, most) => format!("a number from {least} to {most}"),
            Kind::Whole(least, most) => format!("a whole number from {least} to {most}"),
            Kind::WholeOf(allowed) => format!("one of {allowed:?}"),
            Kind::Flag => "true or false".into(),
            Kind::Name => format!("a name on one line, within the limit of {} characters", limits::NAME_CHARS),
            Kind::PositionOrName(most) => format!("a position from 1 to {most}, or {}", Kind::Name.in_words()),
            Kind::Text => "text".into(),
            Kind::Choice(choices) => format!("one of {}", choices.join(", ")),
            Kind::WordOr(special, other) => format!("\"{special}\" or {}", other.in_words()),
            Kind::List(.., form) | Kind::Tuple(_, form) => (*form).into(),
            Kind::Table(keys) => format!("a table of keys ({})", names(keys).collect::<Vec<_>>().join(", ")),
            Kind::TableOrList(table, list) => format!("{}, or {}", list.in_words(), table.in_words()),
            Kind::Unchecked | Kind::Embedded(_) => "any value".into(),
        }
    }
}

fn shown(value: &Value) -> String {
    excerpt(&value.to_string())
}

fn as_number(value: &Value) -> Option<f64> {
    let written = || value.as_str()?.trim().replace('−', "-").parse().ok();
    value.as_f64().or_else(written).filter(|number: &f64| number.is_finite())
}

fn as_name(value: &Value) -> Option<String> {
    let name = value.as_str().map(String::from).or_else(|| value.as_number().map(ToString::to_string))?;
    let fits = !name.trim().is_empty() && name.chars().count() <= limits::NAME_CHARS;
    (fits && !name.contains(char::is_control)).then_some(name)
}

fn check_items<'a>(kinds: impl Iterator<Item = &'a Kind>, items: &[Value]) -> Result<Value, Problem> {
    let checked = kinds.zip(items).enumerate();
    checked.map(|(index, (kind, item))| kind.check_part(item).map_err(|problem| problem.within(index))).collect()
}

/// The result lists its keys in the declared order, so the order in a file changes no output.
fn check_table(keys: &[Key], table: &Map<String, Value>) -> Result<Value, Problem> {
    if let Some(unknown) = table.keys().find(|name| keys.iter().all(|key| key.name != *name)) {
        return Err(Problem::new(UNKNOWN_KEY).within(unknown.as_str()));
    }
    let mut checked = Map::new();
    for key in keys {
        let Some(value) = table.get(key.name).filter(|value| !value.is_null() || key.default.is_some()) else {
            continue;
        };
        let spelled = key.kind.check_part(value).map_err(|problem| advised(problem, key, value).within(key.name));
        checked.insert(key.name.into(), spelled?);
    }
    Ok(checked.into())
}

/// Adds what the key itself knows to the problem of its value.
fn advised(problem: Problem, key: &Key, value: &Value) -> Problem {
    let word = value.as_str().map_or_else(|| shown(value), |text| text.trim().to_lowercase());
    if let Some(advice) = key.off.filter(|_| as_number(value) == Some(0.0) || OFF.contains(&word.as_str())) {
        let kind = if let Kind::WordOr(_, other) = key.kind { other } else { &key.kind };
        return Problem::new(format!("found {}, but expected {}; {advice}", shown(value), kind.in_words()));
    }
    match as_number(value).and_then(|found| in_other_unit(key, found)) {
        Some((clause, scaled)) => problem.offering(clause, Remedy::Guess(scaled)),
        None => problem,
    }
}

/// Given a number that `key` refuses, the valid number it would be in another unit, and a hint that names it.
fn in_other_unit(key: &Key, found: f64) -> Option<(String, Value)> {
    if matches!(key.kind, Kind::PositionOrName(_)) {
        return None;
    }
    let (_, unit) = LINEAR_UNITS.iter().find(|(ending, _)| key.name.ends_with(ending))?;
    [1e3, 1e6, 1e9].into_iter().flat_map(|factor| [found * factor, found / factor]).find_map(|scaled| {
        let scaled = rounded(scaled).filter(|scaled| key.kind.check(scaled).is_ok())?;
        Some((format!(". Is it in another unit? In {unit} it may be {scaled}"), scaled))
    })
}
