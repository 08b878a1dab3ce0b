//! What the keys, values and quantities of a report are called. A label that the user gives replaces the built-in one.

use std::collections::BTreeMap;

use serde_json::Value;

use super::key_names::{self, Term};
use crate::analysis::stats::Metric;
use crate::present::figure::Axis;
use crate::scenario::settings::Mechanism;
use crate::study::{Quantity, cases, value_name};

const MOST_CHARACTERS: usize = 200;

pub struct Words(pub BTreeMap<String, String>);

fn shortened(text: String) -> String {
    text.char_indices().nth(MOST_CHARACTERS).map_or_else(|| text.clone(), |(end, _)| format!("{}…", &text[..end]))
}

pub fn sets_mechanism(key: &str) -> bool {
    key.rsplit('.').next() == Some("mechanism")
}

impl Words {
    fn renamed(&self, name: &str, term: Term) -> Term {
        self.0.get(name).map(|label| Term::parse(label, &term.unit)).unwrap_or(term)
    }

    pub fn key(&self, key: &str) -> Term {
        self.renamed(key, key_names::of_key(key))
    }

    pub fn mechanism(&self, mechanism: Mechanism) -> String {
        self.label_of("mechanism", &mechanism.name().into()).cloned().unwrap_or(mechanism.title().into())
    }

    fn label_of(&self, key: &str, value: &Value) -> Option<&String> {
        // A value may be a list of many thousand links, which is not worth spelling out to find that it has no label.
        if self.0.is_empty() { None } else { self.0.get(&value_name(key, value)) }
    }

    /// A value without its key or its unit.
    pub fn value(&self, key: &str, value: &Value) -> String {
        if let Some(label) = self.label_of(key, value) {
            return label.clone();
        }
        shortened(match value {
            Value::Null => "default".into(),
            Value::Bool(is_on) => if *is_on { "on" } else { "off" }.into(),
            Value::Number(number) => number.to_string().replace('-', "−"),
            Value::String(word) => match Mechanism::ALL.into_iter().find(|mechanism| mechanism.name() == word) {
                Some(mechanism) if sets_mechanism(key) => self.mechanism(mechanism),
                _ if key.ends_with(".category") => key_names::words_for(word).unwrap_or(word).into(),
                _ => word.clone(),
            },
            Value::Array(items) if items.is_empty() => "none".into(),
            Value::Array(items) => {
                let item = |(index, item): (usize, &Value)| match self.value(&format!("{key}.{index}"), item) {
                    text if item.is_array() || item.is_object() => format!("({text})"),
                    text => text,
                };
                Vec::from_iter(items.iter().take(MOST_CHARACTERS).enumerate().map(item)).join(", ")
            }
            Value::Object(table) if table.is_empty() => "defaults".into(),
            Value::Object(table) => {
                // Within a table, a key need not say again whose it is.
                let own = key.rsplit('.').next().filter(|own| ["grid", "clique", "building", "mac"].contains(own));
                let inner = |(name, value)| self.equation(&format!("{}.{name}", own.unwrap_or_default()), value);
                Vec::from_iter(table.iter().map(inner)).join(", ")
            }
        })
    }

    /// A key with its value, such as `cubicle side = 4 m`. A value that says what it is stands alone.
    pub fn equation(&self, key: &str, value: &Value) -> String {
        let (Term { words, unit }, text) = (self.key(key), self.value(key, value));
        if [cases::KEY, "mechanism"].contains(&key) || value.is_object() || self.label_of(key, value).is_some() {
            return text;
        }
        let unit = if value.is_number() || value.is_array() { unit } else { String::new() };
        format!("{words} = {text} {unit}").trim_end().into()
    }

    pub fn quantity(&self, quantity: Quantity) -> Term {
        let label = match quantity {
            Quantity::TotalThroughput => "total throughput (Mb/s)".into(),
            Quantity::Fairness => "Jain's fairness".into(),
            Quantity::LeastThroughput => "least throughput (Mb/s)".into(),
            Quantity::StarvedDrops => "drops with a starved BSS (%)".into(),
            Quantity::Mean(metric) => Axis::of(metric).label,
        };
        self.renamed(quantity.name(), Term::parse(&label, ""))
    }

    pub fn metric(&self, metric: Metric) -> String {
        self.quantity(Quantity::Mean(metric)).label()
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn no_value_is_shown_as_json() {
        let words = Words([("grid.rows".into(), "floors (storeys)".into()), ("grid.side_m".into(), "D".into())].into());
        for (key, value, text) in [
            ("grid.side_m", json!(4), "D = 4 m"),
            ("grid.rows", json!(2), "floors = 2 storeys"),
            ("radio.noise_dbm", json!("thermal"), "noise power = thermal"),
            ("mac.rts_cts", json!(false), "RTS/CTS = off"),
            ("traffic.category", json!("vo"), "access category = voice"),
            ("grid.first.mechanism", json!("conpa"), "mechanism of first BSSs = ConPA"),
            (
                "conpa",
                json!({"c_db": -75, "sensing": "receivers"}),
                "ConPA's constant C = −75 dB, ConPA's sensing = receivers",
            ),
            ("conpa", json!({"curve": [[-85, 20], [-47, 1]]}), "power curve = (−85, 20), (−47, 1) dBm"),
        ] {
            assert_eq!(words.equation(key, &value), text);
        }
    }
}
