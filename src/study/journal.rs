//! A shard's finished drops, in a file that only grows and that survives a crash at any byte.
//!
//! It opens with a line that names the version and the study. Each drop follows as a line with its
//! length and checksum, and then its rows of `results.csv` and of any `flows.csv`.

use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::definition::Study;
use crate::base::error::{Error, Result, refuse};

/// No line that the journal writes for itself is longer.
const MOST_LINE_BYTES: u64 = 200;

pub const VERSION: &str = env!("CARGO_PKG_VERSION");
/// The releases whose partial work this version can finish. Their rows only lack its last columns.
const EARLIER_VERSIONS: [&str; 1] = ["0.1.0"];

pub fn is_known(version: &str) -> bool {
    version == VERSION || EARLIER_VERSIONS.contains(&version)
}

fn opening_line(version: &str, study: &Study) -> String {
    format!("conpa-sim {version} study {:08x}\n", crc32fast::hash(study.identity().as_bytes()))
}

fn record_line(rows: &[u8]) -> String {
    format!("{} {:08x}\n", rows.len(), crc32fast::hash(rows))
}

fn read_line(reader: &mut impl BufRead) -> io::Result<String> {
    let mut line = Vec::new();
    reader.take(MOST_LINE_BYTES).read_until(b'\n', &mut line)?;
    Ok(String::from_utf8_lossy(&line).into_owned())
}

/// Reads the record that starts here into `rows` and returns its size, unless it is torn or absent.
fn read_record(reader: &mut impl BufRead, rows: &mut Vec<u8>) -> io::Result<Option<u64>> {
    let line = read_line(reader)?;
    let Some(length) = line.split(' ').next().and_then(|length| length.parse().ok()) else { return Ok(None) };
    rows.clear();
    reader.take(length).read_to_end(rows)?;
    Ok((line == record_line(rows)).then_some(line.len() as u64 + length))
}

/// Reads a journal's records in turn. It holds no file open in between, as there may be thousands.
pub struct Cursor {
    path: PathBuf,
    /// The end of the last whole record read, or 0 if even the opening line is torn.
    offset: u64,
}

impl Cursor {
    /// Refuses a journal of another study, or of an unknown version.
    pub fn new(path: &Path, study: &Study) -> Result<Cursor> {
        let first_line = File::open(path).and_then(|file| read_line(&mut BufReader::new(file)));
        let (found, expected) = (first_line.map_err(|cause| unreadable(path, cause))?, opening_line(VERSION, study));
        let is_earlier = EARLIER_VERSIONS.iter().any(|version| found == opening_line(version, study));
        let is_ours = is_earlier || found == expected;
        if found.ends_with('\n') && !is_ours {
            refuse!(
                "{} is the partial work of another version or study (`{}`, where this is `{}`); \
                 finish it with the sim that began it, or give another --out",
                path.display(),
                crate::scenario::input::excerpt(found.trim_end()),
                expected.trim_end()
            );
        }
        Ok(Cursor { path: path.into(), offset: if is_ours { found.len() as u64 } else { 0 } })
    }

    /// Visits up to `most` further records, stopping early at a torn one, and counts them.
    pub fn read(&mut self, most: u64, mut visit: impl FnMut(&[u8])) -> Result<u64> {
        if self.offset == 0 {
            return Ok(0);
        }
        let mut read = || {
            let (mut reader, mut rows, mut count) = (BufReader::new(File::open(&self.path)?), Vec::new(), 0);
            reader.seek(SeekFrom::Start(self.offset))?;
            while count < most
                && let Some(size) = read_record(&mut reader, &mut rows)?
            {
                visit(&rows);
                (self.offset, count) = (self.offset + size, count + 1);
            }
            Ok(count)
        };
        read().map_err(|cause| unreadable(&self.path, cause))
    }
}

fn unreadable(path: &Path, cause: io::Error) -> Error {
    Error::Failed(format!("cannot read {}: {cause}", path.display()))
}

pub struct Journal {
    file: File,
    path: PathBuf,
    /// The drops that it holds.
    pub done: u64,
}

impl Journal {
    /// Opens a journal of at most `size` drops for writing, and cuts off what a crash left torn.
    pub fn resume(path: &Path, study: &Study, size: u64) -> Result<Journal> {
        let mut cursor =
            if path.exists() { Cursor::new(path, study)? } else { Cursor { path: path.into(), offset: 0 } };
        let done = cursor.read(size, |_| ())?;
        let reopen = || {
            let mut file = OpenOptions::new().write(true).create(true).truncate(false).open(path)?;
            file.set_len(cursor.offset)?;
            if file.seek(SeekFrom::End(0))? == 0 {
                file.write_all(opening_line(VERSION, study).as_bytes())?;
            }
            io::Result::Ok(file)
        };
        Ok(Journal { file: reopen().map_err(|cause| Error::writing(path, cause))?, path: path.into(), done })
    }

    pub fn append(&mut self, rows: &[u8]) -> Result<()> {
        let written = self.file.write_all(&[record_line(rows).as_bytes(), rows].concat());
        written.map_err(|cause| Error::writing(&self.path, format!("{cause}; the same command resumes from here")))?;
        self.done += 1;
        Ok(())
    }

    /// Waits for the disk, so that a merge on another machine finds it all.
    pub fn close(self) -> Result<()> {
        self.file.sync_all().map_err(|cause| Error::writing(&self.path, cause))
    }
}
