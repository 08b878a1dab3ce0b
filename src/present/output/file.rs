//! Output files that appear whole or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use same_file::Handle;

use crate::base::error::{Error, Result, refuse};

/// The temporary files that exist now, for an interrupt to remove.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes the temporary files. While the result is held, no other thread can start one.
#[must_use]
pub fn discard_unfinished() -> impl Sized {
    let paths = unfinished();
    for path in paths.iter() {
        let _ = fs::remove_file(path);
    }
    paths
}

/// A buffered file under a temporary name. Dropped without a [`commit`](Self::commit), it leaves
/// nothing behind, and an earlier file of its name stays as it was.
pub struct OutputFile {
    path: PathBuf,
    writer: BufWriter<File>,
    /// `None` for a device or a pipe, which is written directly.
    staging: Option<Staging>,
}

struct Staging {
    temporary: PathBuf,
    destination: PathBuf,
}

impl OutputFile {
    /// Starts a file, unless it is one of `inputs`, among which `-` is standard input.
    pub fn create(path: &Path, inputs: &[&Path]) -> Result<OutputFile> {
        let shown = path.display();
        if path == Path::new("-") {
            refuse!("cannot write to `-`, since standard output carries the results; give a file name");
        }
        if path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator) {
            refuse!("cannot write {shown}: it is a folder; give a file name");
        }
        if inputs.iter().any(|input| is_input(path, input)) {
            refuse!("cannot write {shown}: it is an input of this command, and would be lost; give another name");
        }
        match open(path) {
            Ok((file, staging)) => Ok(OutputFile { path: path.into(), writer: BufWriter::new(file), staging }),
            Err(cause) if matches!(cause.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
                refuse!("cannot write {shown}: its folder does not exist; make the folder first")
            }
            Err(cause) => Err(Error::writing(path, cause)),
        }
    }

    /// Writes the rest of the file and commits it.
    pub fn fill(mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        write(&mut self).map_err(|cause| Error::writing(&self.path, cause))?;
        self.commit()
    }

    /// Gives the file its name.
    pub fn commit(mut self) -> Result<()> {
        let outcome = self.writer.flush().and_then(|()| match &self.staging {
            Some(staging) => fs::rename(&staging.temporary, &staging.destination),
            None => Ok(()),
        });
        outcome.map_err(|cause| Error::writing(&self.path, cause))
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.writer.write_all(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        let mut paths = unfinished();
        let _ = fs::remove_file(&self.temporary);
        paths.retain(|path| *path != self.temporary);
    }
}

/// Only regular files are compared, since to open a pipe is to wait for its other end.
fn is_same_file(path: &Path, other: io::Result<Handle>) -> bool {
    path.is_file() && Handle::from_path(path).is_ok_and(|handle| other.is_ok_and(|other| other == handle))
}

fn is_input(path: &Path, input: &Path) -> bool {
    match input == Path::new("-") {
        true => is_same_file(path, Handle::stdin()),
        false => input.is_file() && is_same_file(path, Handle::from_path(input)),
    }
}

fn open(path: &Path) -> io::Result<(File, Option<Staging>)> {
    #[cfg(unix)]
    if is_same_file(path, Handle::stdout()) {
        // A rename would unlink the file that the results are going to.
        return Ok((std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned()?.into(), None));
    }
    // Opening an earlier file also shows whether the user may write to it.
    let permissions = match OpenOptions::new().append(true).open(path) {
        Ok(stream) if !stream.metadata()?.is_file() => return Ok((stream, None)),
        Ok(earlier) => Some(earlier.metadata()?.permissions()),
        Err(cause) if cause.kind() == ErrorKind::NotFound => None,
        Err(cause) => return Err(cause),
    };
    let (file, staging) = stage(behind_links(std::path::absolute(path)?))?;
    if let Some(permissions) = permissions {
        // Some file systems have no permissions to keep.
        let _ = file.set_permissions(permissions);
    }
    Ok((file, Some(staging)))
}

/// Where a symbolic link leads, even if nothing is there yet. A loop of links has failed to open before this.
fn behind_links(mut path: PathBuf) -> PathBuf {
    while let Ok(target) = fs::read_link(&path) {
        path.pop();
        path.push(target);
    }
    path
}

fn stage(destination: PathBuf) -> io::Result<(File, Staging)> {
    let folder = destination.parent().unwrap_or(&destination);
    let mut paths = unfinished();
    // `File::create_new` gives the permissions of any other new file, where tempfile's own are private.
    let named = tempfile::Builder::new().prefix(".sim-").suffix(".part").make_in(folder, |path| File::create_new(path));
    let (file, temporary) = named?.keep()?;
    paths.push(temporary.clone());
    Ok((file, Staging { temporary, destination }))
}
