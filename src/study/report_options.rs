//! What a study, or whoever draws it, asks of the figures. None of it bears on the results.

use std::collections::BTreeMap;

use serde_json::Value;

use super::quantity::Quantity;
use super::sweep::{Sweep, value_text};
use crate::scenario::input::{Kind, Problem, did_you_mean, excerpt};
use crate::scenario::settings::Mechanism;

/// What goes where in the figures of a report, and what things are called. It has the keys of a study's `report`.
/// Whatever is left empty is taken from the study, or else chosen to suit the sweep.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReportOptions {
    /// The swept key on the x axis.
    pub x: Option<String>,
    /// The quantities that each get a figure at the top of the page: metrics, or totals such as `total_throughput_mbps`.
    pub y: Vec<String>,
    /// The swept keys whose values each get a line, or a bar.
    pub series: Vec<String>,
    /// The swept keys whose values each get a panel.
    pub panels: Vec<String>,
    /// What to call a swept key, a quantity, or one value of a key, which is written as `KEY:VALUE`.
    pub labels: BTreeMap<String, String>,
}

/// The name under which [`ReportOptions::labels`] has the label of one value.
pub fn value_name(key: &str, value: &Value) -> String {
    format!("{key}:{}", value_text(value))
}

/// Reads one name, or a list of them.
fn names(report: &Value, key: &str) -> Result<Vec<String>, Problem> {
    let all = match &report[key] {
        Value::Null => &[],
        Value::Array(all) => &all[..],
        one => std::slice::from_ref(one),
    };
    let names: Option<_> = all.iter().map(|name| name.as_str().map(String::from)).collect();
    names.ok_or_else(|| Problem::at(key, "expected a name in quotes, or a list of names"))
}

/// TOML reads an unquoted dotted key as nested tables, so those are joined again.
fn add_labels(written: &Value, prefix: &str, labels: &mut BTreeMap<String, String>) -> Result<(), Problem> {
    let form = r#"expected names, each with its label, as in {"grid.columns": "BSSs"}"#;
    for (name, label) in written.as_object().ok_or_else(|| Problem::new(form))? {
        match label {
            Value::Object(_) => add_labels(label, &format!("{prefix}{name}."), labels)?,
            _ => drop(labels.insert(format!("{prefix}{name}"), value_text(&Kind::Name.check(label)?))),
        }
    }
    Ok(())
}

impl ReportOptions {
    /// Reads the checked `report` of a study, which is null if there is none.
    pub(super) fn read(report: &Value, sweep: &Sweep) -> Result<ReportOptions, Problem> {
        let mut labels = BTreeMap::new();
        if !report["labels"].is_null() {
            add_labels(&report["labels"], "", &mut labels).map_err(|problem| problem.within("labels"))?;
        }
        let (x, y) = (report["x"].as_str().map(String::from), names(report, "y")?);
        let options =
            ReportOptions { x, y, series: names(report, "series")?, panels: names(report, "panels")?, labels };
        options.check(sweep).map(|()| options)
    }

    /// These options, with those of `stored` for what they leave open. A key that is placed here leaves its stored place.
    pub(crate) fn over(&self, stored: &ReportOptions) -> ReportOptions {
        let is_free = |key: &&String| self.places().all(|(_, placed)| placed != *key);
        let either = |own: &[String], stored: &[String]| match own {
            [] => stored.iter().filter(is_free).cloned().collect(),
            _ => own.to_vec(),
        };
        ReportOptions {
            x: self.x.as_ref().or(stored.x.as_ref().filter(is_free)).cloned(),
            y: either(&self.y, &stored.y),
            series: either(&self.series, &stored.series),
            panels: either(&self.panels, &stored.panels),
            labels: stored.labels.clone().into_iter().chain(self.labels.clone()).collect(),
        }
    }

    /// Each key that is given a place, after the name of that place.
    fn places(&self) -> impl Iterator<Item = (&'static str, &String)> {
        let lists = [("x", self.x.as_slice()), ("series", &self.series), ("panels", &self.panels)];
        lists.into_iter().flat_map(|(place, keys)| keys.iter().map(move |key| (place, key)))
    }

    pub(crate) fn check(&self, sweep: &Sweep) -> Result<(), Problem> {
        let keys = Vec::from_iter(sweep.axes.iter().map(|axis| axis.key.as_str()));
        for (index, (place, key)) in self.places().enumerate() {
            if !keys.contains(&key.as_str()) {
                let swept =
                    if keys.is_empty() { "It has no sweep".into() } else { format!("It sweeps {}", keys.join(", ")) };
                let guess = did_you_mean(key, keys.iter().copied());
                return Err(Problem::at(place, format!("the study does not sweep `{}`{guess} {swept}", excerpt(key))));
            }
            if let Some((earlier, _)) = self.places().take(index).find(|(_, other)| *other == key) {
                return Err(Problem::at(place, format!("`{}` is in {earlier} already; keep one", excerpt(key))));
            }
        }
        let quantities = Vec::from_iter(Quantity::all().map(Quantity::name));
        for (index, name) in self.y.iter().enumerate() {
            if !quantities.contains(&name.as_str()) {
                let (guess, all) = (did_you_mean(name, quantities.iter().copied()), quantities.join(", "));
                return Err(Problem::at(
                    "y",
                    format!("there is no quantity `{}`{guess} Use one of {all}", excerpt(name)),
                ));
            }
            if self.y[..index].contains(name) {
                return Err(Problem::at("y", format!("`{name}` is listed twice; keep one")));
            }
        }
        self.check_labels(sweep, [keys, quantities].concat()).map_err(|problem| problem.within("labels"))
    }

    fn check_labels(&self, sweep: &Sweep, keys_and_quantities: Vec<&str>) -> Result<(), Problem> {
        if self.labels.is_empty() {
            return Ok(());
        }
        let values = sweep.axes.iter().flat_map(|axis| axis.values.iter().map(|value| value_name(&axis.key, value)));
        // A mechanism is named in every legend, swept or not.
        let mechanisms = Mechanism::ALL.map(|mechanism| value_name("mechanism", &mechanism.name().into()));
        let known = keys_and_quantities.into_iter().map(String::from).chain(values).chain(mechanisms);
        let known = indexmap::IndexSet::<String>::from_iter(known);
        for (name, label) in &self.labels {
            if !known.contains(name) {
                let (guess, name) = (did_you_mean(name, known.iter().map(String::as_str)), excerpt(name));
                let fix = "Name a swept key, a quantity, or one value as KEY:VALUE";
                return Err(Problem::new(format!("nothing in the figures is `{name}`{guess} {fix}")));
            }
            Kind::Name.check(&label.as_str().into()).map_err(|problem| problem.within(name.as_str()))?;
        }
        Ok(())
    }
}
