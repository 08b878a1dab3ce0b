//! Collects the events of one group for a trace, and costs one test where there is none.

use super::ids::{EdcafId, QueueId, RadioId};
use crate::base::units::Time;
use crate::engine::trace::Event;

/// What an event is about.
#[derive(Clone, Copy)]
pub enum Subject {
    Radio(RadioId),
    Edcaf(EdcafId),
    Queue(QueueId),
    /// The sender of a frame, and the contender that holds its TXOP.
    Frame(RadioId, EdcafId),
}

pub struct Tracer {
    is_on: bool,
    /// They are not in time order: a frame is stamped with its start, but known only at its end.
    notes: Vec<(Time, Subject, Event)>,
}

impl Tracer {
    pub fn new(is_on: bool) -> Tracer {
        Tracer { is_on, notes: Vec::new() }
    }

    #[inline(always)]
    pub fn is_on(&self) -> bool {
        self.is_on
    }

    #[inline(always)]
    pub fn note(&mut self, time: Time, subject: Subject, event: impl FnOnce() -> Event) {
        if self.is_on {
            self.add(time, subject, event());
        }
    }

    #[cold]
    fn add(&mut self, time: Time, subject: Subject, event: Event) {
        self.notes.push((time, subject, event));
    }

    pub fn take_notes(&mut self) -> Vec<(Time, Subject, Event)> {
        std::mem::take(&mut self.notes)
    }
}
