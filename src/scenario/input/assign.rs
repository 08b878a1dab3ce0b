//! Setting one dotted key, for `--set` and for sweeps.

use std::fmt::Display;

use serde_json::{Map, Value};

use super::problem::{Step, excerpt};
use super::syntax;
use crate::base::error::{Result, refuse};
use crate::base::limits;

#[derive(Clone, Debug)]
pub struct Assignment {
    /// The dotted key, such as `conpa.c_db`, `bss.1.mechanism`, `bss[1].mechanism` or `bss.B.mechanism`.
    pub key: String,
    pub value: Value,
    /// How messages name this assignment.
    pub source: String,
}

impl Assignment {
    /// Reads the `KEY=VALUE` that followed `flag`.
    pub fn parse(flag: &str, text: &str) -> Result<Assignment> {
        let source = format!("{flag} {}", excerpt(text));
        let Some((key, value)) = text.split_once('=') else {
            refuse!("{source}: expected KEY=VALUE, such as conpa.c_db=-70");
        };
        match syntax::parse_value(value.trim()) {
            Ok(value) => Ok(Assignment { key: key.trim().into(), value, source }),
            Err(message) => refuse!("{source}: {message}"),
        }
    }

    /// Reads the keys and values that a program gives.
    pub fn settings(pairs: impl IntoIterator<Item = (impl Display, impl Display)>) -> Result<Vec<Assignment>> {
        pairs.into_iter().map(|(key, value)| Assignment::parse("setting", &format!("{key}={value}"))).collect()
    }

    /// The key's words, with a position in brackets as one of them.
    pub fn words(&self) -> Vec<&str> {
        self.key.split(['.', '[']).map(|word| word.trim_end_matches(']')).collect()
    }

    /// What `root` already has at the first `depth` words of the key.
    pub fn find_in<'a>(&self, root: &'a mut Value, depth: usize) -> Option<&'a mut Value> {
        self.words().into_iter().take(depth).try_fold(root, |place, word| match place {
            Value::Array(items) => index_in(items, word).map(|index| &mut items[index]),
            _ => place.get_mut(word),
        })
    }

    /// Stores the value, making tables on the way, and returns the path that it took.
    pub(super) fn apply(&self, root: &mut Value) -> std::result::Result<Vec<Step>, String> {
        let words = self.words();
        if words.contains(&"") {
            return Err("a key is words joined by dots, such as conpa.c_db".into());
        }
        if words.len() > limits::NESTING {
            return Err(format!("the key is deeper than the limit of {} levels", limits::NESTING));
        }
        let mut path = Vec::new();
        let mut place = root;
        for (depth, &word) in words.iter().enumerate() {
            if place.is_null() {
                *place = Map::new().into();
            }
            let parent = excerpt(&words[..depth].join("."));
            place = match place {
                Value::Object(table) => {
                    path.push(word.into());
                    table.entry(word).or_insert(Value::Null)
                }
                Value::Array(items) => {
                    let index = index_in(items, word).ok_or_else(|| {
                        format!(
                            "`{parent}` has no entry `{}`; give a name, or a position from 0 to {}",
                            excerpt(word),
                            items.len().saturating_sub(1)
                        )
                    })?;
                    let is_bracketed = self.key.contains(&format!("[{word}]"));
                    if let Some(named) = index_of_name(items, word).filter(|&named| named != index && !is_bracketed) {
                        return Err(format!(
                            "`{index}` is both a position and a name in `{parent}`; \
                             write {parent}[{index}] or {parent}[{named}]"
                        ));
                    }
                    path.push(index.into());
                    &mut items[index]
                }
                _ => return Err(format!("`{parent}` is a single value, with no `{}` in it", excerpt(word))),
            };
        }
        *place = self.value.clone();
        Ok(path)
    }
}

fn index_in(items: &[Value], word: &str) -> Option<usize> {
    let by_position = word.parse().ok().filter(|&index| index < items.len());
    by_position.or_else(|| index_of_name(items, word))
}

fn index_of_name(items: &[Value], word: &str) -> Option<usize> {
    let is_number = |name: &Value| name.as_u64().is_some_and(|number| word.parse() == Ok(number));
    items.iter().position(|item| item["name"] == word || is_number(&item["name"]))
}
