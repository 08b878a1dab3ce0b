//! Keeping a shard, or the merge, to one process.

use std::fs::{File, OpenOptions, TryLockError};
use std::io::ErrorKind;
use std::path::Path;

use crate::base::error::{Error, Result, refuse};

/// Opens a file for this process alone. The system frees it when the process ends, however it ends.
pub fn lock(path: &Path, what: &str) -> Result<File> {
    // Windows locks no file that is open for appending only, and NFS none that is not open for writing.
    let opened = OpenOptions::new().read(true).write(true).create(true).truncate(false).open(path);
    let file = opened.map_err(|cause| Error::writing(path, cause))?;
    judge(file.try_lock(), path, what).map(|()| file)
}

fn judge(outcome: std::result::Result<(), TryLockError>, path: &Path, what: &str) -> Result<()> {
    let path = path.display();
    match outcome {
        Ok(()) => Ok(()),
        // Where the file system has no locks, a second process would only write the same bytes to the same places.
        Err(TryLockError::Error(cause)) if cause.kind() == ErrorKind::Unsupported => Ok(()),
        Err(TryLockError::Error(cause)) => Err(Error::Failed(format!(
            "cannot lock {path} for {what}: {cause}; try again, or put the folder on a file system whose locks work"
        ))),
        Err(TryLockError::WouldBlock) => {
            refuse!("another process is already running {what}, and has locked {path}; wait for it, or stop it")
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use super::*;

    #[test]
    fn a_lock_is_held_by_one_and_on_a_file_that_every_system_can_lock() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("merge.lock");
        let mut held = lock(&path, "the merge").unwrap();
        assert!(held.read_to_end(&mut Vec::new()).is_ok());
        assert!(lock(&path, "the merge").unwrap_err().to_string().contains("already running the merge"));
    }

    #[test]
    fn only_a_file_system_without_locks_excuses_a_failure() {
        let after = |kind: ErrorKind| judge(Err(TryLockError::Error(kind.into())), Path::new("a.lock"), "shard 0/2");
        assert!(after(ErrorKind::Unsupported).is_ok());
        for kind in [ErrorKind::PermissionDenied, ErrorKind::InvalidInput, ErrorKind::Other] {
            assert!(after(kind).unwrap_err().to_string().contains("cannot lock a.lock for shard 0/2"));
        }
    }
}
