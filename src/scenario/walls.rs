//! The walls of a scenario.

use serde::Deserialize;
use serde_json::{Value, json};

use super::keys;
use crate::base::limits;
use crate::scenario::input::{Problem, number, typed, with_defaults};

/// A point seen from above, in metres.
pub type Point = [f64; 2];

/// A straight wall, which stands on every floor.
#[derive(Clone, Copy, Debug, Deserialize)]
pub struct Wall {
    pub from: Point,
    pub to: Point,
    pub loss_db: f64,
}

impl Wall {
    fn read(entry: &Value) -> Result<Wall, Problem> {
        if let Some(key) = ["from", "to"].into_iter().find(|key| entry.get(key).is_none()) {
            return Err(Problem::at(
                key,
                "missing; a wall needs both its ends, as in {\"from\": [5, 0], \"to\": [5, 10]}",
            ));
        }
        let wall: Wall = typed(&with_defaults(keys::WALL, entry))?;
        if wall.from == wall.to {
            return Err(Problem::at("to", "the wall ends where it starts, so it has no length; move one of its ends"));
        }
        Ok(wall)
    }

    pub fn to_json(self) -> Value {
        json!({"from": self.from.map(number), "to": self.to.map(number), "loss_db": number(self.loss_db)})
    }
}

/// The walls that were written, after those that come with a layout of so many nodes.
pub fn read(written: &Value, mut walls: Vec<Wall>, nodes: usize) -> Result<Vec<Wall>, Problem> {
    for (index, entry) in written.as_array().into_iter().flatten().enumerate() {
        walls.push(Wall::read(entry).map_err(|problem| problem.within(index).within("walls"))?);
    }
    if walls.len() > limits::WALLS || walls.len() * nodes > limits::WALLS_TIMES_NODES {
        let message = format!(
            "{} walls among {nodes} nodes are over the limit of {} walls, or of {} walls times nodes; \
             join walls that are in line, or use fewer nodes",
            walls.len(),
            limits::WALLS,
            limits::WALLS_TIMES_NODES
        );
        return Err(Problem::at(if written.is_null() { "building" } else { "walls" }, message));
    }
    Ok(walls)
}
