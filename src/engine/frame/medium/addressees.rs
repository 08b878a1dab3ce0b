//! Which receptions are under way at which radios of one block.

use super::lanes::{LANES, Lanes, PerLane};

pub struct Addressees {
    lanes: Lanes,
    /// The place of one reception for each of `lanes`.
    first: PerLane<u32>,
    /// The lanes and places of any others. Only an AP with stations that collide has them, so a group without
    /// rivals in any BSS need not look.
    further: Vec<(usize, u32)>,
}

impl Addressees {
    pub const NONE: Addressees = Addressees { lanes: Lanes::NONE, first: [0; LANES], further: Vec::new() };

    #[inline(always)]
    pub fn add(&mut self, lane: usize, place: usize) {
        if self.lanes.has(lane) {
            self.further.push((lane, place as u32));
        } else {
            self.lanes |= Lanes::only(lane);
            self.first[lane] = place as u32;
        }
    }

    #[inline(always)]
    pub fn remove(&mut self, lane: usize, place: usize, has_rivals: bool) {
        if !has_rivals {
            return self.lanes -= Lanes::only(lane);
        }
        let is_first = self.first[lane] == place as u32;
        match self.further.iter().rposition(|&other| other.0 == lane && (is_first || other.1 == place as u32)) {
            Some(index) if is_first => self.first[lane] = self.further.swap_remove(index).1,
            Some(index) => _ = self.further.swap_remove(index),
            None => self.lanes -= Lanes::only(lane),
        }
    }

    /// Visits the lane and the place of each reception at one of `lanes`.
    #[inline(always)]
    pub fn visit(&self, lanes: Lanes, has_rivals: bool, mut visit: impl FnMut(usize, usize)) {
        for lane in self.lanes & lanes {
            visit(lane, self.first[lane] as usize);
        }
        if !has_rivals {
            return;
        }
        for &(lane, place) in self.further.iter().filter(|other| lanes.has(other.0)) {
            visit(lane, place as usize);
        }
    }
}
