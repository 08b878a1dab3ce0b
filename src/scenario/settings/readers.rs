//! How the keys whose JSON is not simply their type are read.

use serde::{Deserialize, Deserializer};

use crate::base::units::Time;
use crate::scenario::traffic::{self, Traffic};

pub fn microseconds<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Time, D::Error> {
    f64::deserialize(deserializer).map(Time::from_us)
}

pub fn one_or_many<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Traffic>, D::Error> {
    let value = serde_json::Value::deserialize(deserializer)?;
    traffic::tables(&value).iter().map(Traffic::deserialize).collect::<Result<_, _>>().map_err(serde::de::Error::custom)
}

/// Reads a key whose one permitted word (`auto`, `none`, `adaptive`) stands for no number.
pub fn unless_word<'de, D: Deserializer<'de>, T: Deserialize<'de>>(deserializer: D) -> Result<Option<T>, D::Error> {
    let value = serde_json::Value::deserialize(deserializer)?;
    if value.is_string() { Ok(None) } else { T::deserialize(value).map(Some).map_err(serde::de::Error::custom) }
}
