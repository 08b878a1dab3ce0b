//! When a key has any effect, in terms of the other keys.

/// A test of dotted keys, whose values are compared as text.
#[derive(Clone, Copy)]
pub enum Condition {
    /// The key has one of these values.
    Is(&'static str, &'static [&'static str]),
    IsNot(&'static str, &'static str),
    Given(&'static str),
    Absent(&'static str),
    Unequal(&'static str, &'static str),
    Either(&'static [Condition]),
}

impl Condition {
    /// Whether the condition holds. `values_of` gives no value for an absent key, and several where any of them may
    /// apply.
    pub fn holds(&self, values_of: &dyn Fn(&str) -> Vec<String>) -> bool {
        match *self {
            Condition::Is(key, wanted) => values_of(key).iter().any(|value| wanted.contains(&value.as_str())),
            Condition::IsNot(key, unwanted) => values_of(key).iter().any(|value| value != unwanted),
            Condition::Given(key) => !values_of(key).is_empty(),
            Condition::Absent(key) => values_of(key).is_empty(),
            Condition::Unequal(one, other) => values_of(one) != values_of(other),
            Condition::Either(any) => any.iter().any(|condition| condition.holds(values_of)),
        }
    }

    pub fn in_words(&self) -> String {
        match *self {
            Condition::Is(key, wanted) => format!("{key} is {}", wanted.join(" or ")),
            Condition::IsNot(key, unwanted) => format!("{key} is not {unwanted}"),
            Condition::Given(key) => format!("{key} is given"),
            Condition::Absent(key) => format!("{key} is not given"),
            Condition::Unequal(one, other) => format!("{one} differs from {other}"),
            Condition::Either(any) => Vec::from_iter(any.iter().map(Condition::in_words)).join(", or "),
        }
    }
}
