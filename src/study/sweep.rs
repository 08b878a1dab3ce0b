//! The points of a study: the product of the lists in its `sweep`, the last key changing fastest.

use serde_json::Value;

use super::{cases, range};
use crate::base::error::Result;
use crate::base::limits;
use crate::present::output::escape::csv_text;
use crate::scenario::input::{Assignment, Document, Problem, excerpt};
use crate::scenario::{Draft, Scenario};

#[derive(Clone, Debug)]
pub struct Axis {
    pub key: String,
    /// The values are distinct, and each has its one spelling.
    pub values: Vec<Value>,
    /// What each case sets, if the values are the names of cases.
    cases: Vec<Vec<Assignment>>,
}

impl Axis {
    /// Whether any of its values sets this key.
    pub fn sets(&self, key: &str) -> bool {
        self.key == key || self.cases.iter().flatten().any(|assignment| assignment.key == key)
    }

    /// Its values as a stored study has them, in which a range is a list.
    pub(super) fn written(&self) -> Value {
        if self.cases.is_empty() {
            return self.values.clone().into();
        }
        let keys = |case: &Vec<Assignment>| Value::from_iter(case.iter().map(|one| (&one.key, one.value.clone())));
        self.values.iter().map(value_text).zip(self.cases.iter().map(keys)).collect()
    }
}

#[derive(Clone, Debug)]
pub struct Sweep {
    pub axes: Vec<Axis>,
    pub(super) base: Draft,
}

/// A value as people read it: text without its quotes, and anything else as JSON.
pub fn value_text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), String::from)
}

/// A value as a CSV cell. A negative number stays a number.
pub fn value_cell(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), csv_text)
}

fn assignment(key: &str, value: &Value) -> Assignment {
    let source = excerpt(&format!("{key} = {value}"));
    Assignment { key: key.into(), value: value.clone(), source: format!("sweep at {source}") }
}

fn value_count(value: &Value) -> usize {
    match value {
        Value::Array(items) => 1 + items.iter().map(value_count).sum::<usize>(),
        Value::Object(table) => 1 + table.values().map(value_count).sum::<usize>(),
        _ => 1,
    }
}

/// Every point is read in full, so the work is bounded before any of it is done.
fn check_size(lists: &[(String, Value)], scenario: &Value) -> std::result::Result<(), Problem> {
    let (mut points, mut values) = (1, value_count(scenario));
    for (key, list) in lists {
        let length = list.as_array().map(Vec::len).or(list.as_object().map(serde_json::Map::len));
        let Some(length) = length.filter(|&length| length > 0) else { continue };
        points *= length;
        values += (value_count(list) - 1) / length;
        if points > limits::SWEEP_POINTS {
            let message = format!("the sweep is over the limit of {} points; split it", limits::SWEEP_POINTS);
            return Err(Problem::new(message).within(key.as_str()));
        }
    }
    if points * values > limits::SWEEP_VALUES {
        return Err(Problem::new(format!(
            "{points} points times the scenario's {values} values is over the limit of {}; split the study",
            limits::SWEEP_VALUES
        )));
    }
    Ok(())
}

impl Sweep {
    /// Reads the `sweep` of the study in `document`.
    pub fn read(document: &Document, written: &Value, base: Draft) -> Result<Sweep> {
        let fault = |problem: Problem| document.error(problem.within("sweep"));
        let form = format!(
            "a list of one or more values, as in {{\"conpa.c_db\": [-65, -70]}}, or a range such as {}",
            range::EXAMPLE
        );
        let lists =
            written.as_object().ok_or_else(|| fault(Problem::new(format!("expected keys, each with {form}"))))?;
        let mut lists: Vec<(String, &Value)> = lists.iter().map(|(key, list)| (key.clone(), list)).collect();
        // TOML reads an unquoted dotted key as nested tables.
        let is_nested = |(key, list): &(String, &Value)| {
            key != cases::KEY && !range::is_range(list) && list.as_object().is_some_and(|table| !table.is_empty())
        };
        while lists.len() <= limits::SWEEP_KEYS
            && let Some(at) = lists.iter().position(is_nested)
        {
            let (outer, table) = lists[at].clone();
            let inner = table.as_object().into_iter().flatten();
            lists.splice(at..=at, inner.map(|(key, list)| (format!("{outer}.{key}"), list)));
        }
        if lists.len() > limits::SWEEP_KEYS {
            return Err(fault(Problem::new(format!("the keys are over the limit of {}", limits::SWEEP_KEYS))));
        }

        let spelled_out = |(key, list): (String, &Value)| match key != cases::KEY && range::is_range(list) {
            true => Ok((key.clone(), range::values(list).map_err(|problem| fault(problem.within(key.as_str())))?)),
            false => Ok((key, list.clone())),
        };
        let lists = lists.into_iter().map(spelled_out).collect::<Result<Vec<_>>>()?;
        check_size(&lists, &base.spelled_out()?).map_err(fault)?;

        let mut axes = Vec::<Axis>::new();
        for (key, list) in lists {
            if key == cases::KEY {
                let named = cases::read(&list).map_err(|problem| fault(problem.within(cases::KEY)))?;
                let (values, cases) = named.into_iter().unzip();
                axes.push(Axis { key, values, cases });
                continue;
            }
            let fault = |message: String| fault(Problem::new(message).within(key.as_str()));
            let list =
                list.as_array().filter(|list| !list.is_empty()).ok_or_else(|| fault(format!("expected {form}")))?;
            if axes.iter().any(|axis| axis.key == key) {
                return Err(fault("this key is given twice; keep one".into()));
            }
            let values =
                list.iter().map(|value| base.spelling_of(&assignment(&key, value))).collect::<Result<Vec<_>>>()?;
            let mut seen = std::collections::HashSet::new();
            if let Some(twice) = values.iter().find(|value| !seen.insert(value_cell(value))) {
                return Err(fault(format!("{} is listed twice; keep one", excerpt(&twice.to_string()))));
            }
            axes.push(Axis { key, values, cases: Vec::new() });
        }
        Ok(Sweep { axes, base })
    }

    pub fn point_count(&self) -> usize {
        self.axes.iter().map(|axis| axis.values.len()).product()
    }

    /// For each axis, the position of a point's value in its list.
    pub fn positions(&self, mut point: usize) -> Vec<usize> {
        let mut positions = vec![0; self.axes.len()];
        for (position, axis) in positions.iter_mut().zip(&self.axes).rev() {
            (*position, point) = (point % axis.values.len(), point / axis.values.len());
        }
        positions
    }

    /// The inverse of [`positions`](Self::positions).
    pub fn point_at(&self, positions: &[usize]) -> usize {
        self.axes.iter().zip(positions).fold(0, |point, (axis, position)| point * axis.values.len() + position)
    }

    pub fn values(&self, point: usize) -> impl Iterator<Item = &Value> {
        self.axes.iter().zip(self.positions(point)).map(|(axis, position)| &axis.values[position])
    }

    pub fn cells(&self, point: usize) -> Vec<String> {
        self.values(point).map(value_cell).collect()
    }

    /// A point as messages name it, such as `grid.side_m = 4, mechanism = dcf`. It is empty without a sweep.
    pub fn describe(&self, point: usize) -> String {
        let equation = |(axis, value): (&Axis, _)| format!("{} = {}", axis.key, excerpt(&value_text(value)));
        Vec::from_iter(self.axes.iter().zip(self.values(point)).map(equation)).join(", ")
    }

    pub fn scenario(&self, point: usize) -> Result<Scenario> {
        let mut draft = self.base.clone();
        for (axis, position) in self.axes.iter().zip(self.positions(point)) {
            match axis.cases.get(position) {
                Some(case) => case.iter().try_for_each(|assignment| draft.assign(assignment))?,
                None => draft.assign(&assignment(&axis.key, &axis.values[position]))?,
            }
        }
        draft.check()
    }
}
