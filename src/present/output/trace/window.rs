//! The part of a run that a trace covers.

use std::str::FromStr;

use crate::base::error::{Result, refuse};
use crate::base::units::Time;
use crate::scenario::input::parse_seconds;

/// `START..END` as it was written, in time since the start of the warm-up.
#[derive(Clone, Copy, Debug)]
pub struct TraceWindow {
    pub(super) start: Time,
    pub(super) end: Option<Time>,
}

impl FromStr for TraceWindow {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<TraceWindow, &'static str> {
        const EXPECTED: &str = "expected START..END, with times from 0 up in s (the default), h, min, ms, us or ns, \
                                such as 0.5..0.6, 2ms..7ms, 500us.. or ..10ms";
        // In `0...5`, the third dot could belong to either time.
        let (start, end) = text.split_once("..").filter(|_| !text.contains("...")).ok_or(EXPECTED)?;
        let side = |text: &str| {
            (!text.trim().is_empty()).then(|| parse_seconds(text).map(Time::from_seconds).ok_or(EXPECTED)).transpose()
        };
        let (start, end) = (side(start)?.unwrap_or(Time::ZERO), side(end)?);
        if end.is_some_and(|end| end <= start) {
            return Err("the window is empty; put END after START (a time with no unit is in seconds)");
        }
        Ok(TraceWindow { start, end })
    }
}

/// From `start` up to, but not including, `end`.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub start: Time,
    pub end: Time,
}

impl Span {
    pub fn within(window: Option<TraceWindow>, run_end: Time) -> Result<Span> {
        let TraceWindow { start, end } = window.unwrap_or(TraceWindow { start: Time::ZERO, end: None });
        if start >= run_end {
            refuse!(
                "--trace-window is outside the run, which ends at {} s, warm-up included; \
                 start the window earlier, or lengthen --duration",
                run_end.seconds()
            );
        }
        Ok(Span { start, end: end.map_or(run_end, |end| end.min(run_end)) })
    }

    pub fn contains(self, time: Time) -> bool {
        self.start <= time && time < self.end
    }

    /// What the two have in common, if that is any time at all.
    pub fn clip(self, other: Span) -> Option<Span> {
        Some(Span { start: self.start.max(other.start), end: self.end.min(other.end) }).filter(|s| s.start < s.end)
    }

    pub fn length(self) -> Time {
        self.end - self.start
    }
}
