//! The residential and the enterprise scenario of TGax (IEEE 802.11-14/0980, scenarios 1 and 2).

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use serde_json::Value;

use crate::base::limits;
use crate::base::random::{Seed, Stream};
use crate::scenario::bss::{Bss, Position};
use crate::scenario::input::Problem;
use crate::scenario::walls::Wall;
use crate::wifi::phy::Channel;

/// The side of the square that one AP serves: a flat, or a quarter of an office.
const AREA_M: f64 = 10.0;
/// Where the desks of such a quarter begin along each axis. They stand in groups of four, with aisles between.
const DESKS_FROM_M: [f64; 4] = [0.5, 2.5, 5.5, 7.5];
const DESK_M: f64 = 2.0;

#[derive(Clone, Copy, Debug, PartialEq)]
enum BuildingKind {
    Residential,
    Enterprise,
}

#[derive(Clone, Debug)]
pub struct Building {
    kind: BuildingKind,
    floors: usize,
    /// The rows and columns of rooms on a floor.
    rows: usize,
    columns: usize,
    pub stations_per_bss: usize,
    pub channels: usize,
    /// For each channel of the plan, the primaries that a BSS draws from. It is empty if the channels are only labels.
    pub primaries: Vec<Vec<Channel>>,
    pub joins_strongest: bool,
    wall_loss_db: f64,
    floor_height_m: f64,
    /// How many of the first BSSs have been given their channel.
    pub off_plan: usize,
}

/// The square that one AP serves.
struct Area {
    floor: usize,
    row: usize,
    column: usize,
    /// The area's number within its room, row by row.
    part: usize,
}

impl Building {
    pub fn read(written: &Value, floor_height_m: f64) -> Result<Building, Problem> {
        let (kind, [floors, rows, columns, stations, channels], wall_loss_db) = match written["kind"].as_str() {
            Some("residential") => (BuildingKind::Residential, [5, 2, 10, 5, 3], 5.0),
            Some(_) => (BuildingKind::Enterprise, [1, 2, 4, 16, 4], 7.0),
            None => return Err(Problem::at("kind", "missing; a building is `residential` or `enterprise`")),
        };
        let count = |key: &str, default: usize| written[key].as_u64().map_or(default, |count| count as usize);
        let first = &written["first"];
        let building = Building {
            kind,
            floors: count("floors", floors),
            rows: count("rows", rows),
            columns: count("columns", columns),
            stations_per_bss: count("stations_per_bss", stations),
            channels: count("channels", channels),
            primaries: Vec::new(),
            joins_strongest: written["association"] == "strongest",
            wall_loss_db: written["wall_loss_db"].as_f64().unwrap_or(wall_loss_db),
            floor_height_m,
            off_plan: first.get("channel").or(first.get("primary_channel")).and(first["count"].as_u64()).unwrap_or(0)
                as usize,
        };
        match building.bss_count() {
            ..=limits::BSS => Ok(building),
            count => Err(Problem::new(format!(
                "its {count} BSSs are over the limit of {}; use fewer floors, rows or columns",
                limits::BSS
            ))),
        }
    }

    /// How many APs stand along each side of a room.
    fn aps_across(&self) -> usize {
        if self.kind == BuildingKind::Residential { 1 } else { 2 }
    }

    pub fn aps_per_room(&self) -> usize {
        self.aps_across().pow(2)
    }

    pub fn bss_count(&self) -> usize {
        self.floors * self.rows * self.columns * self.aps_per_room()
    }

    /// BSSs go floor by floor, row by row and room by room.
    fn area(&self, bss: usize) -> Area {
        let (room, part) = (bss / self.aps_per_room(), bss % self.aps_per_room());
        let (floor, row) = (room / self.columns / self.rows, room / self.columns % self.rows);
        Area { floor, row, column: room % self.columns, part }
    }

    /// A point of an area, from its corner and as a share of the floor's height.
    fn position(&self, area: &Area, within_m: [f64; 2], height: f64) -> Position {
        let across = self.aps_across();
        let corner = [area.column * across + area.part % across, area.row * across + area.part / across];
        let [x, y] = [0, 1].map(|axis| corner[axis] as f64 * AREA_M + within_m[axis]);
        [x, y, (area.floor as f64 + height) * self.floor_height_m]
    }

    pub fn middle_of(&self, bss: usize) -> Position {
        self.position(&self.area(bss), [AREA_M / 2.0; 2], 0.5)
    }

    pub fn place(&self, bss: &mut Bss, index: usize, seed: Seed) {
        let area = self.area(index);
        let numbers = [area.floor, area.row, area.column, area.part];
        let seed = numbers.into_iter().fold(seed, |seed, number| seed.numbered(number as u64));
        let stream = &mut seed.stream();
        let channel = match self.kind {
            BuildingKind::Residential => {
                let channel = (stream.random::<f64>() * self.channels as f64) as usize;
                let nodes = std::iter::once(&mut bss.ap).chain(bss.stations.iter_mut().map(|station| &mut station.at));
                nodes.for_each(|at| *at = self.position(&area, in_square([0.0; 2], AREA_M, stream), 0.5));
                channel
            }
            BuildingKind::Enterprise => {
                // An AP hangs just under the ceiling, so that it is still on its own floor.
                bss.ap = self.position(&area, [AREA_M / 2.0; 2], 0.99);
                let mut desks = Vec::from_iter(DESKS_FROM_M.iter().flat_map(|&x| DESKS_FROM_M.map(|y| [x, y])));
                desks.shuffle(stream);
                for (station, &desk) in bss.stations.iter_mut().zip(desks.iter().cycle()) {
                    station.at = self.position(&area, in_square(desk, DESK_M, stream), 1.0 / 3.0);
                }
                (4 * (area.floor + area.row + area.column) + area.part) % self.channels
            }
        };
        if index >= self.off_plan {
            bss.channel = channel as u64;
            let choices = self.primaries.get(channel).map_or(&[][..], Vec::as_slice);
            bss.primary = choices.choose(&mut seed.named("primary").stream()).copied();
        }
    }

    /// The walls between the rooms. Each runs through the whole building, and no line between two nodes crosses an
    /// outer one.
    pub fn walls(&self) -> Vec<Wall> {
        let at = |rooms: usize| (rooms * self.aps_across()) as f64 * AREA_M;
        let (width_m, depth_m, loss_db) = (at(self.columns), at(self.rows), self.wall_loss_db);
        let across =
            (0..=self.columns).map(|column| Wall { from: [at(column), 0.0], to: [at(column), depth_m], loss_db });
        across
            .chain((0..=self.rows).map(|row| Wall { from: [0.0, at(row)], to: [width_m, at(row)], loss_db }))
            .collect()
    }
}

fn in_square(corner: [f64; 2], side_m: f64, stream: &mut Stream) -> [f64; 2] {
    corner.map(|from_m| from_m + stream.random::<f64>() * side_m)
}
