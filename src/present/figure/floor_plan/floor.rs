//! What stands on one floor of a plan.

use crate::present::figure::colour::Colour;
use crate::scenario::Point;

pub struct Floor {
    pub title: String,
    pub spots: Vec<Spot>,
    /// Each tie leads from one node to another.
    pub ties: Vec<(Tie, [Point; 2])>,
}

/// A node.
pub struct Spot {
    pub at: Point,
    pub is_ap: bool,
    /// The label is shown where there is room.
    pub label: String,
    pub paint: Paint,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Paint {
    Fixed(Colour),
    Value(f64),
    /// The node has no value.
    Blank,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tie {
    Link,
    BrokenLink,
    BothDefer,
    /// The first node defers to the second.
    OneDefers,
    Exposed,
    Hidden,
}
