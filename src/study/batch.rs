//! Computes a shard's drops on all threads, and journals them in order.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::compute;
use super::folder::Folder;
use super::journal::Journal;
use super::shard::Shard;
use crate::base::error::{Error, Result};
use crate::base::warning::Warning;
use crate::scenario::Scenario;

/// Threads wait once this much finished work is held up behind one slow drop.
const MOST_HELD_BYTES: usize = 4 << 20;

/// Told how many of how many drops are done: once at the start, and then after each.
pub type DropProgress<'a> = &'a (dyn Fn(u64, u64) + Sync);

/// Computes what a shard still lacks. Without a `shard` it computes all, and then merges.
pub fn run(folder: &Folder, shard: Option<Shard>, progress: DropProgress) -> Result<Option<Vec<Warning>>> {
    let (study, own) = (&folder.study, shard.unwrap_or(Shard::WHOLE));
    if folder.lacks_drops() {
        study.check_policies_are_attached()?;
        folder.check_shard_count(own.count)?;
        let path = folder.partial()?.join(own.file_name());
        let _lock = super::lock::lock(&path.with_extension("lock"), &format!("shard {own}"))?;
        let size = own.size(folder.drops_to_compute());
        let journal = Journal::resume(&path, study, size)?;
        progress(journal.done, size);
        let state =
            Mutex::new(State { next: journal.done, journal, held: BTreeMap::new(), held_bytes: 0, error: None });
        let work = Work { folder, shard: own, size, progress, state, room: Condvar::new() };
        rayon::broadcast(|_| work.take_part());
        let state = work.state.into_inner().unwrap_or_else(PoisonError::into_inner);
        state.error.map_or_else(|| state.journal.close(), Err)?;
    }
    shard.is_none().then(|| super::merge(folder)).transpose()
}

struct Work<'a> {
    folder: &'a Folder,
    shard: Shard,
    size: u64,
    progress: DropProgress<'a>,
    state: Mutex<State>,
    room: Condvar,
}

struct State {
    journal: Journal,
    /// The first of the shard's drops that no thread has taken.
    next: u64,
    /// Finished drops that wait for an earlier one.
    held: BTreeMap<u64, Vec<u8>>,
    held_bytes: usize,
    error: Option<Error>,
}

/// The point that a thread is at, kept because consecutive drops mostly share it.
struct CurrentPoint {
    index: usize,
    scenario: Scenario,
    cells: Vec<String>,
}

impl Work<'_> {
    fn take_part(&self) {
        let mut point = None;
        while let Some(nth) = self.take_drop() {
            let rows = self.compute(nth, &mut point);
            let mut state = self.lock();
            if state.error.is_none() {
                state.error = rows.and_then(|rows| state.store(nth, rows)).err();
            }
            (self.progress)(state.journal.done + state.held.len() as u64, self.size);
            self.room.notify_all();
        }
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn take_drop(&self) -> Option<u64> {
        let crowded = |state: &mut State| state.held_bytes > MOST_HELD_BYTES && state.error.is_none();
        let mut state = self.room.wait_while(self.lock(), crowded).unwrap_or_else(PoisonError::into_inner);
        (state.next < self.size && state.error.is_none()).then(|| {
            state.next += 1;
            state.next - 1
        })
    }

    fn compute(&self, nth: u64, last: &mut Option<CurrentPoint>) -> Result<Vec<u8>> {
        let (study, (index, drop)) = (&self.folder.study, self.folder.drop_at(self.shard.place_of(nth)));
        let sweep = &study.sweep;
        let point = match last {
            Some(point) if point.index == index => point,
            _ => last.insert(CurrentPoint { index, scenario: sweep.scenario(index)?, cells: sweep.cells(index) }),
        };
        compute::record(study, &point.scenario, &point.cells, drop)
    }
}

impl State {
    fn store(&mut self, nth: u64, rows: Vec<u8>) -> Result<()> {
        self.held_bytes += rows.len();
        self.held.insert(nth, rows);
        while let Some(rows) = self.held.remove(&self.journal.done) {
            self.held_bytes -= rows.len();
            self.journal.append(&rows)?;
        }
        Ok(())
    }
}
