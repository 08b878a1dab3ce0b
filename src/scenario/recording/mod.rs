//! Recorded traffic, for `trace` arrivals: a CSV file of times and sizes, as people and their tools save it.
//!
//! `header` finds the columns, by their `names` or by the scenario's `hints`. `shape` refuses rows whose values may not
//! stand in those columns, `rows` reads the values, and `capture` looks at what a capture's other columns tell.

mod capture;
mod cells;
mod dates;
mod fault;
mod files;
mod header;
mod hints;
mod names;
mod rows;
mod shape;
#[cfg(test)]
mod tests;

use std::path::PathBuf;
use std::sync::Arc;

use fault::Fault;
pub use files::{Recordings, TraceFiles};
use hints::Hints;
pub use rows::Message;

use crate::base::limits;
use crate::scenario::input::text;

/// The rows of a trace that hold any bytes, which repeat without end.
#[derive(Debug)]
pub struct Recording {
    /// The messages in order, with times from the file's first row.
    pub messages: Vec<Message>,
    pub period_ns: f64,
    pub mean_bytes: f64,
    pub largest_bytes: f64,
    /// The first two senders that the file names, if it names several.
    pub senders: Option<[String; 2]>,
    /// Whether the gaps may count from frames that are not in the file.
    pub may_skip_frames: bool,
    /// The checksum covers the times and sizes alone, so it stays the same when the file is saved in another form.
    pub checksum: u64,
}

/// A trace as it was when it was read.
#[derive(Debug)]
pub struct TraceFile {
    /// The file's name as the scenario has it.
    pub name: String,
    /// The absolute path of the file that was read.
    pub path: PathBuf,
    pub bytes: Arc<Vec<u8>>,
    /// Whether it was read without `columns` and `fps`.
    pub is_plain: bool,
    pub recording: Recording,
}

impl TraceFile {
    /// The checksum of the rows that the file has without `columns` and `fps`, if it can be read so.
    pub fn plain_checksum(&self) -> Option<u64> {
        let read_again = || Some(Recording::read(&self.bytes, "", &Hints::default()).ok()?.checksum);
        if self.is_plain { Some(self.recording.checksum) } else { read_again() }
    }

    /// A checksum of the whole text, which does not depend on its encoding or its line ends.
    pub fn text_checksum(&self) -> u64 {
        let text = text::decode(&self.bytes).unwrap_or_default();
        u64::from(crc32fast::hash(text.as_bytes())) << 32 | text.len() as u64
    }
}

impl Recording {
    /// `origin` names the file in a refusal.
    fn read(bytes: &[u8], origin: &str, hints: &Hints) -> Result<Recording, String> {
        let text = text::decode(bytes).map_err(|error| format!("{origin}: {error}"))?;
        Recording::parse(&text, hints).map_err(|Fault { line, message }| format!("{origin}, line {line}: {message}"))
    }

    fn parse(text: &str, hints: &Hints) -> Result<Recording, Fault> {
        let header = header::find(text, hints)?;
        shape::check(text, &header)?;
        let rows = rows::read(text, &header)?;
        let (mut messages, period_ns) = rows::timeline(&rows, header.clock)?;
        let last_line = rows.last().map_or(header.line, |row| row.line);
        if messages.len() as f64 > limits::TRACE_ROWS_PER_S * period_ns / 1e9 {
            let most = limits::TRACE_ROWS_PER_S;
            return Fault::at(
                last_line,
                format!("the rows are over the limit of {most} a second; check the time's unit"),
            );
        }
        messages.retain(|message| message.bytes > 0.0);
        if messages.is_empty() {
            return Fault::at(
                last_line,
                "no row up to here holds a byte; check the sizes, or name their column in `columns`",
            );
        }
        let sizes = || messages.iter().map(|message| message.bytes);
        let times = messages.iter().map(|message| message.at_ns).chain([period_ns]);
        Ok(Recording {
            period_ns,
            mean_bytes: sizes().sum::<f64>() / messages.len() as f64,
            largest_bytes: sizes().fold(0.0, f64::max),
            senders: capture::two_senders(text, &header),
            may_skip_frames: capture::may_skip_frames(text, &header),
            checksum: u64::from(checksum(times)) << 32 | u64::from(checksum(sizes())),
            messages,
        })
    }
}

fn checksum(whole_numbers: impl Iterator<Item = f64>) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    whole_numbers.for_each(|number| hasher.update(&(number as u64).to_le_bytes()));
    hasher.finalize()
}
