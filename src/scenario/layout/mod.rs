//! Where the nodes are: listed one by one, drawn in a grid of cubicles or in a building, or all alike in a clique.

mod building;
mod profiles;
mod reader;

use rand::RngExt;

use super::bss::Bss;
use super::channels;
use super::walls::Wall;
use crate::base::random::Seed;
use building::Building;

#[derive(Clone, Debug)]
pub struct Layout {
    /// A node that is drawn stands in the middle of its room until then.
    pub bss: Vec<Bss>,
    pub drawn: Drawn,
}

/// What each drop draws anew.
#[derive(Clone, Debug)]
pub enum Drawn {
    Nothing,
    InCubicles { side_m: f64 },
    InBuilding(Building),
}

/// A, B, …, Z, AA, AB, ….
pub fn default_name(index: usize) -> String {
    let letter = char::from(b'A' + (index % 26) as u8);
    if index < 26 { letter.into() } else { format!("{}{letter}", default_name(index / 26 - 1)) }
}

impl Layout {
    /// The walls that come with the layout, which only a building has.
    pub fn walls(&self) -> Vec<Wall> {
        if let Drawn::InBuilding(building) = &self.drawn { building.walls() } else { Vec::new() }
    }

    /// The BSSs with their nodes in place. A node's place in its room depends on the seed and on the room's floor, row
    /// and column alone, so layouts of any size are paired.
    pub fn place(&self, seed: Seed) -> Vec<Bss> {
        let (mut placed, seed) = (self.bss.clone(), seed.named("layout"));
        for (index, bss) in placed.iter_mut().enumerate() {
            match &self.drawn {
                Drawn::Nothing => {}
                Drawn::InCubicles { side_m } => place_in_cubicle(bss, *side_m, seed),
                Drawn::InBuilding(building) => building.place(bss, index, seed),
            }
        }
        channels::label(&mut placed);
        placed
    }
}

fn place_in_cubicle(bss: &mut Bss, side_m: f64, seed: Seed) {
    let [column, row] = [0, 1].map(|axis| (bss.ap[axis] / side_m) as u64);
    let mut stream = seed.numbered(row).numbered(column).stream();
    for station in &mut bss.stations {
        for coordinate in &mut station.at[..2] {
            *coordinate += (stream.random::<f64>() - 0.5) * side_m;
        }
    }
}
