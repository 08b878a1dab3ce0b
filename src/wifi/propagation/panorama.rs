//! The walls around one node, sorted by direction, so that its many links need not each try every wall.
//!
//! The directions are cut into sectors, and the distances into rings. Walls are taken ring by ring from the node out. A
//! sector closes at the first ring beyond which the walls across it leave nothing audible, or no node lies, and
//! takes no further walls.

use std::ops::{Range, RangeInclusive};

use super::walls::{self, micro_db, side};
use crate::base::units::Db;
use crate::scenario::{Point, Wall};

const SECTORS: usize = 256;
/// Each ring is about a fifth wider than the last, from 1 m to beyond any two positions.
const RINGS: usize = 104;
/// The room left for rounding, as a share of a sector or of a distance. It is far more than any rounding takes.
const MARGIN: f64 = 1e-6;

pub struct Panorama<'a> {
    walls: &'a [Wall],
    /// By wall: the lowest and the highest corner of the box around it.
    boxes: Vec<[Point; 2]>,
    /// By ring: the most that walls may add for anything beyond it to be heard, in millionths of a dB.
    spare_micro_db: Vec<f64>,
    /// The lowest and the highest corner of the box around all nodes.
    bounds: [Point; 2],
    centre: Point,
    /// By wall: the square of a distance that it is no nearer than.
    gaps_m2: Vec<f64>,
    /// By sector: the walls that reach into it, and the square of the distance at which it closed.
    in_sector: Vec<Vec<&'a Wall>>,
    horizons_m2: [f64; SECTORS],
    farthest_m2: f64,
    /// By ring: the walls whose nearest point is in it, and the sectors that a wall has fully crossed by its edge.
    starting: Vec<Vec<&'a Wall>>,
    crossed: Vec<Vec<(usize, u64)>>,
}

/// The ring of a squared distance. Its exponent and the first bit of its mantissa count half octaves.
fn ring_of(square_m2: f64) -> usize {
    (((square_m2.max(1.0).to_bits() - 1f64.to_bits()) >> 51) as usize).min(RINGS - 1)
}

fn outer_edge_m2(ring: usize) -> f64 {
    f64::from_bits(1f64.to_bits() + ((ring as u64 + 1) << 51))
}

/// A direction from 0 to `SECTORS`, anticlockwise. It goes round a diamond and not a circle, which needs no arctangent.
fn bearing([x, y]: Point) -> f64 {
    let rise = y / (x.abs() + y.abs()).max(f64::MIN_POSITIVE);
    SECTORS as f64 / 4.0
        * match (x < 0.0, y < 0.0) {
            (true, _) => 2.0 - rise,
            (false, true) => 4.0 + rise,
            (false, false) => rise,
        }
}

/// The direction in which a sector begins.
fn edge_of(sector: usize) -> Point {
    let rise = (sector % (SECTORS / 4)) as f64 / (SECTORS / 4) as f64;
    [[1.0 - rise, rise], [-rise, 1.0 - rise], [rise - 1.0, -rise], [rise, rise - 1.0]][sector / (SECTORS / 4) % 4]
}

fn minus(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1]]
}

/// A length, or 0 if it is negative. Unlike `max`, this has no NaN to mind, and so vectorises.
fn positive(metres: f64) -> f64 {
    if metres > 0.0 { metres } else { 0.0 }
}

fn square([x, y]: Point) -> f64 {
    x * x + y * y
}

impl<'a> Panorama<'a> {
    /// `spare` says how much walls may add at a distance, for a link to be kept.
    pub fn new(walls: &'a [Wall], nodes: impl Iterator<Item = Point>, spare: impl Fn(f64) -> Db) -> Panorama<'a> {
        let grow = |[low, high]: [Point; 2], at: Point| {
            [[0, 1].map(|axis| low[axis].min(at[axis])), [0, 1].map(|axis| high[axis].max(at[axis]))]
        };
        Panorama {
            bounds: nodes.fold([[f64::MAX; 2], [f64::MIN; 2]], grow),
            walls,
            boxes: walls
                .iter()
                .map(|wall| [f64::min, f64::max].map(|pick| [0, 1].map(|axis| pick(wall.from[axis], wall.to[axis]))))
                .collect(),
            gaps_m2: vec![0.0; walls.len()],
            spare_micro_db: (0..RINGS).map(|ring| spare(outer_edge_m2(ring).sqrt()).0 * 1e6).collect(),
            centre: [0.0; 2],
            in_sector: vec![Vec::new(); SECTORS],
            horizons_m2: [f64::INFINITY; SECTORS],
            farthest_m2: f64::INFINITY,
            starting: vec![Vec::new(); RINGS],
            crossed: vec![Vec::new(); RINGS],
        }
    }

    pub fn look_from(&mut self, centre: Point) {
        (self.centre, self.horizons_m2) = (centre, [f64::INFINITY; SECTORS]);
        self.in_sector.iter_mut().chain(&mut self.starting).for_each(Vec::clear);
        self.crossed.iter_mut().for_each(Vec::clear);
        for (gap_m2, [low, high]) in self.gaps_m2.iter_mut().zip(&self.boxes) {
            let outside = |axis: usize| positive(low[axis] - centre[axis]) + positive(centre[axis] - high[axis]);
            *gap_m2 = square([outside(0), outside(1)]) * (1.0 - MARGIN);
        }
        // The last node's reach is a good guess at this one's, and spares sorting the many walls beyond it.
        let guess = ring_of(self.farthest_m2);
        self.sort_into_rings(0.0..outer_edge_m2(guess));
        let (last_rings, mut across_micro_db, mut open) = (self.last_rings_with_nodes(), [0; SECTORS], SECTORS);
        for ring in 0..RINGS {
            if ring == guess + 1 {
                self.sort_into_rings(outer_edge_m2(guess)..f64::INFINITY);
            }
            for index in 0..self.starting[ring].len() {
                self.add(self.starting[ring][index], ring);
            }
            self.crossed[ring].iter().for_each(|&(sector, micro_db)| across_micro_db[sector] += micro_db);
            for (sector, horizon_m2) in self.horizons_m2.iter_mut().enumerate() {
                let is_blocked = across_micro_db[sector] as f64 > self.spare_micro_db[ring] + 1.0;
                if *horizon_m2 == f64::INFINITY && (is_blocked || ring == last_rings[sector]) {
                    (*horizon_m2, open) = (outer_edge_m2(ring), open - 1);
                }
            }
            if open == 0 {
                break;
            }
        }
        self.farthest_m2 = self.horizons_m2.into_iter().fold(0.0, f64::max);
    }

    /// By sector: the ring in which it leaves the box around the nodes. That is farthest at an edge or at a corner.
    fn last_rings_with_nodes(&self) -> [usize; SECTORS] {
        let [low, high] = self.bounds.map(|corner| minus(corner, self.centre));
        let exit_m2 = |edge: Point| {
            let steps = |axis: usize| {
                ((if edge[axis] < 0.0 { low[axis] } else { high[axis] }).abs() + MARGIN) / edge[axis].abs()
            };
            square(edge) * steps(0).min(steps(1)).powi(2)
        };
        let mut reach_m2: [f64; SECTORS] =
            std::array::from_fn(|sector| exit_m2(edge_of(sector)).max(exit_m2(edge_of(sector + 1))));
        for corner in [low, high, [low[0], high[1]], [high[0], low[1]]] {
            let own = &mut reach_m2[bearing(corner) as usize % SECTORS];
            *own = own.max(square(corner));
        }
        reach_m2.map(|square_m2| ring_of(square_m2 * (1.0 + MARGIN)))
    }

    fn sort_into_rings(&mut self, gaps_m2: Range<f64>) {
        for (wall, &gap_m2) in self.walls.iter().zip(&self.gaps_m2).filter(|(_, gap_m2)| gaps_m2.contains(gap_m2)) {
            self.starting[ring_of(gap_m2)].push(wall);
        }
    }

    /// The bearings over which a wall is seen, of which the second may be past a whole turn.
    fn span_of(&self, wall: &Wall) -> RangeInclusive<f64> {
        let is_anticlockwise = side(wall.from, wall.to, self.centre) > 0.0;
        let ends = if is_anticlockwise { [wall.from, wall.to] } else { [wall.to, wall.from] };
        let [first, last] = ends.map(|end| bearing(minus(end, self.centre)) + SECTORS as f64);
        // No wall fills over half the view, so more than that is a sliver whose ends were swapped in rounding.
        let width = last - first + if last < first { SECTORS as f64 } else { 0.0 };
        first..=first + if width > 0.75 * SECTORS as f64 { 0.0 } else { width }
    }

    fn add(&mut self, wall: &'a Wall, ring: usize) {
        let (offset, along) = (side(wall.from, wall.to, self.centre), minus(wall.to, wall.from));
        if offset == 0.0 {
            return;
        }
        let (first, last) = self.span_of(wall).into_inner();
        let reach_m2 = |edge: Point| square(edge) * (offset / (edge[0] * along[1] - edge[1] * along[0])).powi(2);
        for sector in (first - MARGIN) as usize..=(last + MARGIN) as usize {
            if self.horizons_m2[sector % SECTORS] < f64::INFINITY {
                continue;
            }
            self.in_sector[sector % SECTORS].push(wall);
            if first + MARGIN < sector as f64 && (sector + 1) as f64 + MARGIN < last {
                let behind_m2 = reach_m2(edge_of(sector)).max(reach_m2(edge_of(sector + 1))) * (1.0 + MARGIN);
                self.crossed[ring_of(behind_m2).max(ring)].push((sector % SECTORS, micro_db(wall)));
            }
        }
    }

    /// What the walls add on the way to a point, unless it is certain to be out of reach.
    #[inline]
    pub fn loss_to(&self, point: Point) -> Option<Db> {
        let way = minus(point, self.centre);
        let sector = (square(way) < self.farthest_m2).then(|| bearing(way) as usize % SECTORS)?;
        let is_in_reach = square(way) < self.horizons_m2[sector];
        is_in_reach.then(|| walls::loss(self.in_sector[sector].iter().copied(), self.centre, point))
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::base::random::Seed;

    #[test]
    fn it_gives_what_trying_every_wall_would_and_drops_only_what_is_out_of_reach() {
        let mut stream = Seed::new(1).stream();
        // Whole metres put many nodes on walls and many lines through their ends.
        for step_m in [1.0, 1e-3] {
            let mut point =
                |reach_m: f64| [(); 2].map(|()| (stream.random_range(-reach_m..reach_m) / step_m).round() * step_m);
            let wall = |index: usize| {
                let from = point(40.0);
                Wall {
                    from,
                    to: minus(from, point([3.0, 10.0, 10.0, 60.0][index % 4])),
                    loss_db: 1.5 * (index % 5) as f64,
                }
            };
            let walls = Vec::from_iter((0..400).map(wall));
            let (nodes, spare) =
                (Vec::from_iter((0..200).map(|_| point(50.0))), |distance_m: f64| Db(60.0 - distance_m / 4.0));
            let (mut panorama, mut dropped) = (Panorama::new(&walls, nodes.iter().copied(), spare), 0);
            for &a in &nodes {
                panorama.look_from(a);
                for &b in &nodes {
                    let whole = walls::loss(&walls, a, b);
                    let found = panorama.loss_to(b);
                    assert!(
                        found.map_or(whole > spare(square(minus(a, b)).sqrt()), |loss| loss == whole),
                        "{a:?} {b:?}"
                    );
                    dropped += usize::from(found.is_none());
                }
            }
            assert!((5000..35_000).contains(&dropped), "{dropped}");
        }
    }
}
