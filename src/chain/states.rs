//! States, numbered in the order in which they were found.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::base::limits;

const _: () = assert!(limits::STATES < u32::MAX as usize);

/// A TXOP under way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Entry {
    flow: u32,
    width_mhz: u16,
    /// Set for an SR TXOP.
    pub reuse_level: Option<u8>,
}

impl Entry {
    pub fn new(flow: usize, width_mhz: u32, reuse_level: Option<u8>) -> Entry {
        Entry { flow: flow as u32, width_mhz: width_mhz as u16, reuse_level }
    }

    pub fn width_mhz(self) -> u32 {
        self.width_mhz.into()
    }

    /// The number of its flow in the network.
    pub fn flow(self) -> usize {
        self.flow as usize
    }
}

/// The states of one channel. State 0 is the empty one.
pub struct States {
    /// Whether the order in which entries started matters. If not, a state is a set, and is kept sorted.
    pub ordered: bool,
    entries: Vec<Entry>,
    /// Where each state begins in `entries`, and then their end.
    bounds: Vec<usize>,
    indices: HashTable<u32>,
}

impl States {
    pub fn new(ordered: bool) -> States {
        let mut states = States { ordered, entries: Vec::new(), bounds: vec![0], indices: HashTable::new() };
        states.intern(&mut []);
        states
    }

    pub fn count(&self) -> usize {
        self.bounds.len() - 1
    }

    pub fn get(&self, index: usize) -> &[Entry] {
        &self.entries[self.bounds[index]..self.bounds[index + 1]]
    }

    /// Finds the state whose entries started in this order.
    pub fn index_of(&self, state: &[Entry]) -> Option<usize> {
        if self.ordered || state.is_sorted() {
            return self.find(state);
        }
        let mut set = state.to_vec();
        set.sort_unstable();
        self.find(&set)
    }

    /// The index of a state, which is added if it is new.
    pub fn intern(&mut self, state: &mut [Entry]) -> u32 {
        if !self.ordered {
            state.sort_unstable();
        }
        if let Some(index) = self.find(state) {
            return index as u32;
        }
        let index = self.count() as u32;
        self.entries.extend_from_slice(state);
        self.bounds.push(self.entries.len());
        let rehash = |&old: &u32| hash(&self.entries[self.bounds[old as usize]..self.bounds[old as usize + 1]]);
        self.indices.insert_unique(hash(state), index, rehash);
        index
    }

    fn find(&self, state: &[Entry]) -> Option<usize> {
        self.indices.find(hash(state), |&index| self.get(index as usize) == state).map(|&index| index as usize)
    }
}

fn hash(state: &[Entry]) -> u64 {
    FxBuildHasher.hash_one(state)
}
