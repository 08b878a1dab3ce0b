//! The vocabulary in which a file format is declared. One declaration gives its checks, its defaults
//! and its JSON Schema.

use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use super::condition::Condition;
use super::problem::Problem;

/// A float holds every whole number up to here.
pub(super) const EXACT_BELOW: f64 = 9e15;
pub struct Key {
    pub name: &'static str,
    pub kind: Kind,
    /// The default, as JSON text. Without one, the key is optional or its default depends on other keys.
    pub default: Option<&'static str>,
    pub about: &'static str,
    /// The key has an effect only where all of these conditions hold.
    pub read_if: &'static [Condition],
    /// A number outside this range may be a slip of sign or unit.
    pub usual: Option<(f64, f64)>,
    /// What to do instead of writing 0 or `off`, where the nearest valid value would do the opposite.
    pub off: Option<&'static str>,
}

impl Key {
    pub const fn new(name: &'static str, kind: Kind, default: &'static str, about: &'static str) -> Key {
        Key { default: Some(default), ..Key::optional(name, kind, about) }
    }

    pub const fn optional(name: &'static str, kind: Kind, about: &'static str) -> Key {
        Key { name, kind, default: None, about, read_if: &[], usual: None, off: None }
    }

    pub const fn read_if(self, conditions: &'static [Condition]) -> Key {
        Key { read_if: conditions, ..self }
    }

    pub const fn usually(self, least: f64, most: f64) -> Key {
        Key { usual: Some((least, most)), ..self }
    }

    pub const fn instead_of_off(self, advice: &'static str) -> Key {
        Key { off: Some(advice), ..self }
    }

    pub fn default_value(&self) -> Option<Value> {
        self.default.map(|text| serde_json::from_str(text).expect("defaults are declared as JSON"))
    }
}

/// The values that a key takes. Ranges include both ends.
pub enum Kind {
    Number(f64, f64),
    Whole(u64, u64),
    WholeOf(&'static [u64]),
    Flag,
    Name,
    /// A position from 1 up to this one, or else a name.
    PositionOrName(u64),
    Text,
    Choice(&'static [&'static str]),
    /// A word such as `auto`, or else a value of the other kind.
    WordOr(&'static str, &'static Kind),
    /// The kind of the items, the fewest and the most of them, and the list's form in words.
    List(&'static Kind, usize, usize, &'static str),
    /// A list with one kind per position, and its form in words.
    Tuple(&'static [Kind], &'static str),
    Table(&'static [Key]),
    /// A table of the first kind, or else a list of the second.
    TableOrList(&'static Kind, &'static Kind),
    /// Any value, which the code that reads it must check.
    Unchecked,
    /// An unchecked value that may hold a file of another format. That format serves only to suggest where a stray key
    /// belongs.
    Embedded(&'static Kind),
}

/// A number as JSON, whole where it can be, so that `16.0` and `16` give the same bytes.
pub fn number(value: f64) -> Value {
    if value.fract() == 0.0 && value.abs() < EXACT_BELOW { (value as i64).into() } else { value.into() }
}

pub(super) fn names(keys: &[Key]) -> impl Iterator<Item = &'static str> {
    keys.iter().map(|key| key.name).filter(|name| !name.starts_with('$'))
}

/// A checked table with the declared default of each key that it lacks.
pub fn with_defaults(keys: &[Key], table: &Value) -> Value {
    let entry = |key: &Key| Some((key.name.to_string(), table.get(key.name).cloned().or_else(|| key.default_value())?));
    keys.iter().filter_map(entry).collect::<Map<_, _>>().into()
}

/// Keeps the keys of a table that pass a test.
pub fn retain(table: &mut Value, keep: impl Fn(&str) -> bool) {
    if let Some(table) = table.as_object_mut() {
        table.retain(|key, _| keep(key));
    }
}

/// A checked value as the type that holds it.
pub fn typed<T: DeserializeOwned>(value: &Value) -> Result<T, Problem> {
    T::deserialize(value).map_err(|error| Problem::new(error.to_string()))
}
