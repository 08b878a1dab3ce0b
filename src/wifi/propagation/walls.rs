//! Which walls the line between two nodes crosses, seen from above.

use crate::base::units::Db;
use crate::scenario::{Point, Wall};

/// Positive if `point` is to the left of the line from `from` to `to`, and 0 if it is on it.
#[inline]
pub fn side(from: Point, to: Point, point: Point) -> f64 {
    (to[0] - from[0]) * (point[1] - from[1]) - (to[1] - from[1]) * (point[0] - from[0])
}

/// A wall's loss in millionths of a dB, since whole numbers add up to the same in any order.
pub fn micro_db(wall: &Wall) -> u64 {
    (wall.loss_db * 1e6 + 0.5) as u64
}

/// What some walls add to the loss between two points. A point on a wall does not cross it.
///
/// A line through the end of a wall is taken to pass just left of it or just right of it, whichever loses more. So a
/// wall loses the same whether it is given whole or in pieces.
pub fn loss<'a>(walls: impl IntoIterator<Item = &'a Wall>, one: Point, other: Point) -> Db {
    // A fixed order makes the rounding the same in both directions.
    let (a, b) = if one < other { (one, other) } else { (other, one) };
    let (mut passing_left, mut passing_right) = (0, 0);
    for wall in walls {
        let (from, to) = (side(a, b, wall.from), side(a, b, wall.to));
        if from * to <= 0.0 && side(wall.from, wall.to, a) * side(wall.from, wall.to, b) < 0.0 {
            passing_left += u64::from((from > 0.0) != (to > 0.0)) * micro_db(wall);
            passing_right += u64::from((from < 0.0) != (to < 0.0)) * micro_db(wall);
        }
    }
    Db(passing_left.max(passing_right) as f64 / 1e6)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ends_joints_and_corners_count_as_a_line_beside_them_would() {
        let through = |ends: &[[Point; 2]], a: Point, b: Point| {
            let walls = Vec::from_iter(ends.iter().map(|&[from, to]| Wall { from, to, loss_db: 1.0 }));
            assert_eq!(loss(&walls, a, b), loss(&walls, b, a));
            loss(&walls, a, b).0
        };
        let (west, east, middle) = ([-1.0, 0.0], [1.0, 0.0], [0.0, 0.0]);
        let (north, south) = ([0.0, 1.0], [0.0, -1.0]);
        assert_eq!(through(&[[north, south]], west, east), 1.0);
        assert_eq!(through(&[[north, middle]], west, east), 1.0);
        assert_eq!(through(&[[north, middle], [middle, south]], west, east), 1.0);
        assert_eq!(through(&[[north, [0.0, 0.1]]], west, east), 0.0);
        assert_eq!(through(&[[north, south]], west, middle), 0.0);
        assert_eq!(through(&[[west, east]], [-2.0, 0.0], [2.0, 0.0]), 0.0);
        assert_eq!(through(&[north, east, south, west].map(|end| [middle, end]), [-1.0, -1.0], [1.0, 1.0]), 2.0);
    }
}
