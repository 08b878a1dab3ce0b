//! What a message offers in place of a mistake, in a form that can be tried out.

use serde_json::{Map, Value};

use super::problem::Step;

#[derive(Debug)]
pub struct Offer {
    /// The words of the message that make the offer.
    pub clause: String,
    pub remedy: Remedy,
}

#[derive(Debug)]
pub enum Remedy {
    /// The nearest number that one check allows, and the far end of its range if it has one.
    Nearest(f64, Option<f64>),
    /// A value that may have been meant, and is not worth naming if it is refused in turn.
    Guess(Value),
    /// The word that was misspelt.
    Word(Value),
    /// The places where an unknown key may belong, in groups from the nearest on, and the value that it has there.
    Move(Vec<Vec<Place>>, Value),
}

/// A key's place in a file.
#[derive(Clone, Debug)]
pub struct Place {
    /// How a message names it.
    pub shown: String,
    /// A key that follows a list is that of each of its tables. `None` stands where there must be such a list.
    pub path: Vec<Option<Step>>,
}

/// Some places as a message lists them.
pub(super) fn either<'a>(places: impl IntoIterator<Item = &'a Place>) -> String {
    Vec::from_iter(places.into_iter().map(|place| place.shown.as_str())).join(" or ")
}

/// Writes a value, making tables on the way. It fails where the file has no room for one.
pub(super) fn put(file: &mut Value, path: &[Option<Step>], value: &Value) -> Option<()> {
    match (path, file) {
        ([], Value::Object(table)) if value.is_object() => table.extend(value.as_object()?.clone()),
        ([], file) => *file = value.clone(),
        ([Some(Step::Index(index)), rest @ ..], file) => put(file.get_mut(index)?, rest, value)?,
        ([None, rest @ ..], Value::Array(items)) | (rest @ [Some(Step::Key(_)), ..], Value::Array(items)) => {
            items.iter_mut().try_for_each(|item| put(item, rest, value))?;
        }
        ([Some(Step::Key(key)), rest @ ..], file) => {
            if file.is_null() {
                *file = Map::new().into();
            }
            put(file.as_object_mut()?.entry(key).or_insert(Value::Null), rest, value)?;
        }
        ([None, ..], _) => return None,
    }
    Some(())
}

/// A copy of a file that lacks the key at the end of `path`.
pub(super) fn without(file: &Value, path: &[Step]) -> Value {
    let mut rest = file.clone();
    if let Some((Step::Key(last), outer)) = path.split_last()
        && let Some(Value::Object(table)) = super::document::follow(&mut rest, outer)
    {
        table.retain(|key, _| key != last);
    }
    rest
}
