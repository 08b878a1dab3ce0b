//! Puts trace records in time order. A frame is stamped with its start, but known only at its end.

use std::collections::BTreeMap;

use crate::engine::trace::{Event, Observer, Record};
use crate::units::Time;

pub struct Log<'a, O> {
    observer: &'a mut O,
    /// By time, then by order of arrival. It spans one longest frame, however long the run.
    held: BTreeMap<(Time, u64), Record>,
    added: u64,
}

impl<'a, O: Observer> Log<'a, O> {
    pub fn new(observer: &'a mut O) -> Log<'a, O> {
        Log { observer, held: BTreeMap::new(), added: 0 }
    }

    #[inline(always)]
    pub fn add(&mut self, time: Time, bss: usize, event: impl FnOnce() -> Event) {
        if O::LISTENS {
            self.added += 1;
            self.held.insert((time, self.added), Record { time, bss, event: event() });
        }
    }

    /// Hands on the records stamped before `time`, of which no more may come.
    pub fn release_before(&mut self, time: Time) {
        while let Some(first) = self.held.first_entry().filter(|first| first.key().0 < time) {
            self.observer.observe(first.remove());
        }
    }
}
