//! The one place where bytes become text.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::base::error::{Error, Result, refuse};
use crate::base::limits;

/// How messages name a path, where `-` is standard input.
pub fn label(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
}

/// A file's name without its ending, as a name for what it holds, or else `fallback`.
pub fn default_name(path: &Path, fallback: &str) -> String {
    let stem = path.file_stem().filter(|stem| *stem != "-").unwrap_or_default().to_string_lossy();
    let printable: String = stem.chars().filter(|c| !c.is_control()).take(limits::NAME_CHARS).collect();
    if printable.trim().is_empty() { fallback.into() } else { printable }
}

/// Reads a file, or standard input for `-`, as text with `\n` line ends.
pub fn read(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    let most = limits::FILE_BYTES as u64 + 1;
    let outcome = if path == Path::new("-") {
        std::io::stdin().take(most).read_to_end(&mut bytes)
    } else {
        File::open(path).and_then(|file| file.take(most).read_to_end(&mut bytes))
    };
    outcome.map_err(|cause| Error::Input(format!("cannot read {}: {cause}", label(path))))?;
    if bytes.len() > limits::FILE_BYTES {
        refuse!(
            "{}: the file is over the size limit of {} MiB ({} bytes); a `grid` describes a large layout briefly",
            label(path),
            limits::FILE_BYTES >> 20,
            limits::FILE_BYTES
        );
    }
    decode(&bytes).map_err(|error| error.during(label(path)))
}

pub fn decode(bytes: &[u8]) -> Result<String> {
    let (text, encoding, malformed) = unmarked_encoding(bytes).decode(bytes);
    if malformed {
        refuse!("the file is not valid {}; save it again as UTF-8", encoding.name());
    }
    if text.contains('\0') {
        refuse!("the file is not text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8 JSON, TOML or CSV");
    }
    if encoding == WINDOWS_1252 {
        check_western(bytes)?;
    }
    // Editors and `type` leave further byte-order marks at the start, and DOS an end-of-file mark.
    Ok(text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}').replace("\r\n", "\n").replace('\r', "\n"))
}

/// The encoding of a file that has no byte-order mark. All our formats begin in ASCII.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, ..] => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}

/// Any bytes decode as Windows-1252, so this refuses those that are more likely something else.
fn check_western(bytes: &[u8]) -> Result<()> {
    let (mut sound, mut stray) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        sound += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        stray += chunk.invalid().len();
    }
    if let Some(error) = str::from_utf8(bytes).err().filter(|_| sound >= stray) {
        let line = line_at(bytes, error.valid_up_to());
        refuse!("line {line} has a byte that is not UTF-8, though other text is; type it again and save as UTF-8");
    }
    // Western words do not have four accented letters in a row.
    if let Some(offset) = bytes.windows(4).position(|run| run.iter().all(|byte| !byte.is_ascii())) {
        refuse!("line {} is in neither UTF-8 nor Windows-1252; save the file as UTF-8", line_at(bytes, offset));
    }
    Ok(())
}

/// The number of the line that holds the byte at `offset`, from 1.
pub(super) fn line_at(bytes: &[u8], offset: usize) -> usize {
    1 + bytes.iter().take(offset).filter(|&&byte| byte == b'\n').count()
}
