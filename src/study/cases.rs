//! The `case` of a sweep: named sets of keys that change together, where a product would mix them.

use serde_json::Value;

use crate::base::limits;
use crate::scenario::input::{Assignment, Kind, Problem, excerpt};

/// No key of a scenario has this name.
pub const KEY: &str = "case";

const FORM: &str = r#"names, each with the keys that it sets, as in {"plain": {}, "wide": {"mac.cw_min": 64}}"#;

/// Each case's name, and what it sets.
pub fn read(written: &Value) -> Result<Vec<(Value, Vec<Assignment>)>, Problem> {
    let cases = written.as_object().filter(|cases| !cases.is_empty());
    let read_one = |(name, keys): (&String, &Value)| {
        let fault = |problem: Problem| problem.within(name.as_str());
        Kind::Name.check(&name.as_str().into()).map_err(fault)?;
        if !keys.is_object() {
            return Err(fault(Problem::new(r#"expected the keys that this case sets, as in {"mac.cw_min": 64}"#)));
        }
        let mut assignments = Vec::new();
        flatten(keys, "", &format!("sweep at case {}", excerpt(name)), &mut assignments);
        if assignments.len() > limits::SWEEP_KEYS {
            return Err(fault(Problem::new(format!("the keys are over the limit of {}", limits::SWEEP_KEYS))));
        }
        Ok((name.as_str().into(), assignments))
    };
    cases.ok_or_else(|| Problem::new(format!("expected {FORM}")))?.iter().map(read_one).collect()
}

/// A table sets its keys one by one, since TOML reads an unquoted dotted key as nested tables.
fn flatten(table: &Value, prefix: &str, source: &str, assignments: &mut Vec<Assignment>) {
    for (name, value) in table.as_object().into_iter().flatten() {
        let key = format!("{prefix}{name}");
        if value.as_object().is_some_and(|inner| !inner.is_empty()) {
            flatten(value, &format!("{key}."), source, assignments);
        } else {
            assignments.push(Assignment { key, value: value.clone(), source: source.into() });
        }
    }
}
