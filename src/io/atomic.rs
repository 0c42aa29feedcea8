//! Output files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::model::Error;

/// A new file in the folder of `target`, so that a rename can put it in its place.
pub(crate) fn temporary_beside(target: &Path) -> io::Result<NamedTempFile> {
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty());
    let create = |path: &Path| File::create_new(path);
    tempfile::Builder::new().prefix(".mcbb-").make_in(folder.unwrap_or(".".as_ref()), create)
}

/// Where the content really goes, and a temporary file beside it. Devices and pipes get none.
fn prepare(path: &Path) -> io::Result<(PathBuf, Option<NamedTempFile>)> {
    let existing = fs::metadata(path).ok();
    match &existing {
        Some(metadata) if metadata.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
        Some(metadata) if !metadata.is_file() => return Ok((path.into(), None)),
        _ => {}
    }
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let file = temporary_beside(&target)?;
    if let Some(metadata) = existing {
        file.as_file().set_permissions(metadata.permissions())?;
    }
    Ok((target, Some(file)))
}

/// Whether two paths lead to one file, which need not exist yet.
pub(crate) fn same_file(a: &Path, b: &Path) -> bool {
    let resolve = |path: &Path| {
        let absolute = std::path::absolute(path).ok()?;
        fs::canonicalize(path)
            .ok()
            .or_else(|| Some(fs::canonicalize(absolute.parent()?).ok()?.join(path.file_name()?)))
    };
    resolve(a).is_some_and(|a| Some(&a) == resolve(b).as_ref() && (a.is_file() || !a.exists()))
}

/// Fails now if writing `path` later is bound to.
pub(crate) fn check_writable(path: &Path) -> Result<(), Error> {
    prepare(path).map(drop).map_err(|error| Error::io(path, error))
}

pub(crate) fn write_atomically(
    path: &Path,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    let fill = |file: &File| {
        let mut buffer = BufWriter::new(file);
        content(&mut buffer)?;
        buffer.flush()
    };
    let result = prepare(path).and_then(|(target, temporary)| match temporary {
        None => fill(&File::create(target)?),
        Some(temporary) => {
            fill(temporary.as_file())?;
            temporary.as_file().sync_all()?;
            temporary.persist(target).map(drop).map_err(|failure| failure.error)
        }
    });
    result.map_err(|error| Error::io(path, error))
}

/// [`write_atomically`], through gzip if the name ends in `.gz`.
pub(crate) fn write_packed(
    path: &Path,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz")) {
        return write_atomically(path, content);
    }
    write_atomically(path, |out| {
        let mut packed = BufWriter::new(flate2::write::GzEncoder::new(out, Default::default()));
        content(&mut packed)?;
        packed.into_inner()?.finish().map(drop)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out");
        write_atomically(&path, |out| out.write_all(b"old")).unwrap();
        let failing =
            |out: &mut dyn Write| out.write_all(b"new").and(Err(io::ErrorKind::StorageFull.into()));
        assert!(write_atomically(&path, failing).is_err());
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
