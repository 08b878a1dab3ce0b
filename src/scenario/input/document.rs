//! A tree of values that knows where each came from.

use std::sync::Arc;

use serde_json::Value;

use super::assign::Assignment;
use super::problem::{Problem, Step};
use super::syntax;
use super::text::line_at;
use crate::base::error::{Error, Result, refuse};

/// What the user wrote, with any later assignments, before it is checked.
#[derive(Clone, Debug)]
pub struct Document {
    pub value: Value,
    /// The file's name, for messages.
    pub origin: String,
    /// The text is kept so that a line is looked up only when there is something to report.
    text: Option<Arc<str>>,
    /// Where `value` stands in the text, if it is only a part of it.
    root: Vec<Step>,
    /// What was assigned since, and the flag or key that did it.
    assigned: Vec<(Vec<Step>, String)>,
}

impl Document {
    pub fn parse(text: &str, origin: &str) -> Result<Document> {
        if text.trim().is_empty() {
            refuse!("{origin}: the file is empty; `sim example two-bss` prints a scenario to start from");
        }
        match syntax::parse(text) {
            Ok(node) => Ok(Document { text: Some(text.into()), ..Document::from_value(node.into_value(), origin) }),
            Err(error) => refuse!("{origin}, line {}: {}", line_at(text.as_bytes(), error.offset), error.message),
        }
    }

    pub fn from_value(value: Value, origin: &str) -> Document {
        Document { value, origin: origin.into(), text: None, root: Vec::new(), assigned: Vec::new() }
    }

    /// The part under a top-level key, as a document of its own.
    pub fn part(&self, key: &str) -> Document {
        let part = Document::from_value(self.value[key].clone(), &self.origin);
        Document { text: self.text.clone(), root: [&self.root[..], &[key.into()]].concat(), ..part }
    }

    pub fn assign(&mut self, assignment: &Assignment) -> Result<()> {
        match assignment.apply(&mut self.value) {
            Ok(path) => self.assigned.push((path, assignment.source.clone())),
            Err(message) => refuse!("{}, {}: {message}", self.origin, assignment.source),
        }
        Ok(())
    }

    /// The path of each assignment so far.
    pub fn assigned_paths(&self) -> impl Iterator<Item = &[Step]> {
        self.assigned.iter().map(|(path, _)| &path[..])
    }

    /// The table that holds the key which was assigned last.
    pub fn last_assigned_table(&mut self) -> Option<&mut Value> {
        follow(&mut self.value, self.assigned.last()?.0.split_last()?.1)
    }

    /// What `checked`, a checked copy of this document, has at the key which was assigned last.
    pub fn last_assigned_in(&self, mut checked: Value) -> Option<Value> {
        follow(&mut checked, &self.assigned.last()?.0).map(Value::take)
    }

    /// Turns a problem into an error that names the file and the line, or the flag, behind it.
    pub fn error(&self, problem: Problem) -> Error {
        let touches = |path: &[Step]| problem.path.starts_with(path) || path.starts_with(&problem.path);
        let assigned = self.assigned.iter().rev().find(|(path, _)| !problem.path.is_empty() && touches(path));
        let place = match assigned {
            Some((_, source)) => format!(", {source}"),
            None => self.line_of(&problem.path).map(|line| format!(", line {line}")).unwrap_or_default(),
        };
        Error::Input(format!("{}{place}: {problem}", self.origin))
    }

    fn line_of(&self, path: &[Step]) -> Option<usize> {
        let text = self.text.as_ref()?;
        let offset = syntax::parse(text).ok()?.offset_of(&[&self.root, path].concat());
        Some(line_at(text.as_bytes(), offset))
    }
}

pub(super) fn follow<'a>(root: &'a mut Value, path: &[Step]) -> Option<&'a mut Value> {
    path.iter().try_fold(root, |value, step| match step {
        Step::Key(key) => value.get_mut(key),
        Step::Index(index) => value.get_mut(index),
    })
}
