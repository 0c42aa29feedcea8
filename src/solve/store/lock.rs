//! One run at a time on a certificate or a checkpoint.
//!
//! The lock is the operating system's, on the file itself, so it ends with the process and no lock
//! file is left behind. A checkpoint is replaced at every save: its successor is locked before it
//! takes the name, and whoever gets a lock checks that the name still leads to the locked file.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::io::temporary_beside;

fn in_use() -> io::Error {
    io::Error::new(
        ErrorKind::ResourceBusy,
        "another run is using this file; wait for it to end, or name another file",
    )
}

/// An open file that no other run can have.
pub(super) struct Locked(File);

impl Locked {
    fn new(file: File) -> io::Result<Self> {
        match file.try_lock() {
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => return Err(in_use()),
            // Some network file systems have no locks, and runs must still work there.
            Err(TryLockError::Error(error)) => log::debug!("a file cannot be locked: {error}"),
        }
        Ok(Self(file))
    }

    /// Opens `path` without changing it. A device or a pipe is only written to, and is not locked.
    pub fn open(path: &Path) -> io::Result<Self> {
        if !fs::metadata(path)?.is_file() {
            return File::options().write(true).open(path).map(Self);
        }
        let locked = Self::new(File::options().read(true).write(true).open(path)?)?;
        if still_named(&locked.0, path)? { Ok(locked) } else { Err(in_use()) }
    }

    /// As `open`, but makes an empty file if there is none.
    pub fn open_or_create(path: &Path) -> io::Result<Self> {
        if !path.exists() {
            File::options().append(true).create(true).open(path)?;
        }
        Self::open(path)
    }

    pub fn file(&self) -> &File {
        &self.0
    }
}

impl Write for Locked {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl Drop for Locked {
    /// Closing alone would leave the lock with any child process that inherited the file.
    fn drop(&mut self) {
        _ = self.0.unlock();
    }
}

#[cfg(unix)]
fn still_named(file: &File, path: &Path) -> io::Result<bool> {
    use std::os::unix::fs::MetadataExt;
    let (held, named) = (file.metadata()?, fs::metadata(path)?);
    Ok((held.dev(), held.ino()) == (named.dev(), named.ino()))
}

#[cfg(not(unix))]
fn still_named(file: &File, path: &Path) -> io::Result<bool> {
    use same_file::Handle;
    Ok(Handle::from_file(file.try_clone()?)? == Handle::from_path(path)?)
}

/// A file that is replaced whole, again and again, and stays locked throughout.
pub(super) struct Replaceable {
    /// With links resolved, so that replacing the file keeps them.
    target: PathBuf,
    current: Option<Locked>,
}

impl Replaceable {
    /// Takes the file, and returns its content if it exists.
    pub fn claim(path: &Path) -> io::Result<(Self, Option<Vec<u8>>)> {
        match fs::metadata(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => {
                return Ok((Self { target: path.into(), current: None }, None));
            }
            Ok(metadata) if !metadata.is_file() => {
                return Err(io::Error::other("a checkpoint must be an ordinary file"));
            }
            _ => {}
        }
        let current = Locked::open(path)?;
        let mut content = Vec::new();
        current.file().read_to_end(&mut content)?;
        Ok((Self { target: fs::canonicalize(path)?, current: Some(current) }, Some(content)))
    }

    /// Fails with `ResourceBusy` if another run has made the file since it was claimed.
    pub fn replace(&mut self, content: &[u8]) -> io::Result<()> {
        let (file, temporary) = self.successor()?.into_parts();
        let mut next = Locked::new(file)?;
        next.write_all(content)?;
        next.file().sync_all()?;
        if self.current.is_some() {
            self.overwrite(&temporary)?;
        } else if let Err(refusal) = temporary.persist_noclobber(&self.target) {
            if self.target.exists() {
                return Err(in_use());
            }
            // This file system cannot refuse to overwrite, so a close race goes unseen.
            fs::rename(&refusal.path, &self.target)?;
        }
        self.current = Some(next);
        Ok(())
    }

    /// Gives the name to `successor`.
    ///
    /// Windows replaces an open file only on some file systems. On the others ours is closed first.
    /// A run that takes it in that moment holds it open, so the rename fails and only one goes on.
    fn overwrite(&mut self, successor: &Path) -> io::Result<()> {
        let renamed = fs::rename(successor, &self.target);
        if renamed.is_ok() || !cfg!(windows) {
            return renamed;
        }
        self.current = None;
        let renamed = fs::rename(successor, &self.target);
        if renamed.is_err() {
            self.current = Some(Locked::open(&self.target)?);
        }
        renamed
    }

    fn successor(&self) -> io::Result<NamedTempFile> {
        let file = temporary_beside(&self.target)?;
        if let Some(current) = &self.current {
            file.as_file().set_permissions(current.file().metadata()?.permissions())?;
        }
        Ok(file)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_busy<T>(result: io::Result<T>) -> bool {
        result.is_err_and(|error| error.kind() == ErrorKind::ResourceBusy)
    }

    #[test]
    fn the_lock_follows_the_name_through_replacements() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("state");
        let (mut first, _) = Replaceable::claim(&path).unwrap();
        let (mut second, _) = Replaceable::claim(&path).unwrap();
        for content in [b"one", b"two"] {
            first.replace(content).unwrap();
            assert!(is_busy(second.replace(b"other")) && is_busy(Replaceable::claim(&path)));
        }
        drop(first);
        assert_eq!(Replaceable::claim(&path).unwrap().1.unwrap(), b"two");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[cfg(windows)]
    #[test]
    fn a_reader_that_prevents_one_replacement_costs_neither_the_lock_nor_the_next() {
        use std::os::windows::fs::OpenOptionsExt;
        /// Others may read and write, but not delete, as most programs open a file.
        const SHARE_READ_AND_WRITE: u32 = 3;

        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("state");
        let (mut run, _) = Replaceable::claim(&path).unwrap();
        run.replace(b"one").unwrap();
        let reader = File::options().read(true).share_mode(SHARE_READ_AND_WRITE).open(&path);
        assert!(run.replace(b"two").is_err() && is_busy(Replaceable::claim(&path)));
        drop(reader.unwrap());
        run.replace(b"three").unwrap();
        drop(run);
        assert_eq!(fs::read(&path).unwrap(), b"three");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
