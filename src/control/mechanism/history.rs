//! ConPA's window over the interference that a node has sensed.

use crate::base::units::{Milliwatts, Time};
use crate::scenario::settings::Conpa;

pub struct History {
    /// A ring, in which `next` is the oldest record and the next to be replaced.
    records: Box<[(Time, Milliwatts)]>,
    next: usize,
    max_age: Time,
}

impl History {
    pub fn new(conpa: &Conpa) -> History {
        let (length, max_age) = (conpa.history_length, conpa.history_max_age);
        let long_ago = Time::ZERO - Time::NEVER;
        History { records: vec![(long_ago, Milliwatts::ZERO); length].into(), next: 0, max_age }
    }

    #[inline(always)]
    pub fn record(&mut self, now: Time, sensed: Milliwatts) {
        self.records[self.next] = (now, sensed);
        self.next = if self.next + 1 == self.records.len() { 0 } else { self.next + 1 };
    }

    /// The mean of the records that are young enough, or zero without any.
    #[inline(always)]
    pub fn interference(&self, now: Time) -> Milliwatts {
        // On a busy medium even the oldest is, and then none needs a look at its age.
        if now - self.records[self.next].0 <= self.max_age {
            return Milliwatts(
                self.records.iter().map(|record| record.1).sum::<Milliwatts>().0 / self.records.len() as f64,
            );
        }
        let (mut sum, mut count) = (Milliwatts::ZERO, 0);
        for &(time, sensed) in &self.records {
            let young = u32::from(now - time <= self.max_age);
            sum += sensed * f64::from(young);
            count += young;
        }
        Milliwatts(sum.0 / f64::from(count.max(1)))
    }

    /// The records that are young enough, oldest first.
    pub fn young(&self, now: Time) -> impl Iterator<Item = (Time, Milliwatts)> {
        let (newer, older) = self.records.split_at(self.next);
        older.iter().chain(newer).copied().filter(move |&(time, _)| now - time <= self.max_age)
    }
}
