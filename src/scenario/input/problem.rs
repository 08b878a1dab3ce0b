//! A fault in a tree of values, and where in the tree it is.

use std::fmt::Write;

use serde_json::Value;

use super::offer::{Offer, Remedy};

/// One step from a value to a part of it.
#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    Key(String),
    Index(usize),
}

impl From<&str> for Step {
    fn from(key: &str) -> Step {
        Step::Key(key.into())
    }
}

impl From<usize> for Step {
    fn from(index: usize) -> Step {
        Step::Index(index)
    }
}

#[derive(Debug)]
pub struct Problem {
    pub path: Vec<Step>,
    pub message: String,
    pub(super) offers: Vec<Offer>,
}

impl Problem {
    pub fn new(message: impl Into<String>) -> Problem {
        Problem { path: Vec::new(), message: message.into(), offers: Vec::new() }
    }

    /// A problem at a dotted key such as `mac.cw_max`.
    pub fn at(key: &str, message: impl Into<String>) -> Problem {
        Problem { path: key.split('.').map(Step::from).collect(), ..Problem::new(message) }
    }

    /// The same problem at another dotted key.
    pub fn moved_to(self, key: &str) -> Problem {
        Problem { offers: self.offers, ..Problem::at(key, self.message) }
    }

    /// Adds a clause that offers something in place of the faulty value.
    pub fn offering(mut self, clause: impl Into<String>, remedy: Remedy) -> Problem {
        let clause = clause.into();
        self.message += &clause;
        self.offers.push(Offer { clause, remedy });
        self
    }

    pub fn with_nearest(self, nearest: f64) -> Problem {
        self.offering(format!("; the nearest valid value is {nearest}"), Remedy::Nearest(nearest, None))
    }

    /// Adds words that offer nothing to try out.
    pub fn saying(mut self, words: &str) -> Problem {
        self.message += words;
        self
    }

    /// Whether a tree has a value at the problem's place.
    pub fn is_written_in(&self, tree: &Value) -> bool {
        !at(tree, &self.path).is_null()
    }

    /// Puts a step before the problem's path, as the check returns to the enclosing table or list.
    pub fn within(mut self, step: impl Into<Step>) -> Problem {
        self.path.insert(0, step.into());
        self
    }
}

/// The part of a tree at a path, or null.
pub fn at<'a>(table: &'a Value, path: &[Step]) -> &'a Value {
    path.iter().fold(table, |value, step| match step {
        Step::Key(key) => &value[key],
        Step::Index(index) => &value[index],
    })
}

/// The part of a tree at a dotted key such as `mac.cw_min`, or null.
pub fn at_key<'a>(table: &'a Value, key: &str) -> &'a Value {
    key.split('.').fold(table, |value, word| &value[word])
}

impl std::fmt::Display for Problem {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self.path[..] {
            [] => formatter.write_str(&self.message),
            _ => write!(formatter, "{}: {}", dotted(&self.path), self.message),
        }
    }
}

/// A path as users write it, such as `bss[1].mac.cw_min`.
pub(super) fn dotted(path: &[Step]) -> String {
    path.iter().fold(String::new(), |mut text, step| {
        let _ = match step {
            Step::Key(key) if text.is_empty() => write!(text, "{}", excerpt(key)),
            Step::Key(key) => write!(text, ".{}", excerpt(key)),
            Step::Index(index) => write!(text, "[{index}]"),
        };
        text
    })
}

/// A user's text, cut to a length that suits a message and without terminal controls.
pub fn excerpt(text: &str) -> String {
    const MOST_CHARS: usize = 60;
    let mut short: String = text.chars().take(MOST_CHARS).map(|c| if c.is_control() { ' ' } else { c }).collect();
    if text.chars().nth(MOST_CHARS).is_some() {
        short.push('…');
    }
    short
}
