//! Input that may keep a reader waiting: pipes, FIFOs and terminals.

use std::fs::File;
use std::io;
use std::path::Path;
use std::time::Duration;

/// Opens a file without waiting for a FIFO's writer. Call [`is_ready`] before each read.
#[cfg(unix)]
pub(crate) fn open(path: &Path) -> io::Result<File> {
    use std::os::unix::fs::OpenOptionsExt;
    File::options().read(true).custom_flags(libc::O_NONBLOCK).open(path)
}

/// Standard input without a buffer, which would hide its content from [`is_ready`].
#[cfg(unix)]
pub(crate) fn standard_input() -> io::Result<File> {
    use std::os::fd::AsFd;
    Ok(io::stdin().as_fd().try_clone_to_owned()?.into())
}

/// Waits at most `patience` for something to read, or for the end of the input.
#[cfg(unix)]
pub(crate) fn is_ready(file: &File, patience: Duration) -> io::Result<bool> {
    use std::os::fd::AsRawFd;
    let mut request = libc::pollfd { fd: file.as_raw_fd(), events: libc::POLLIN, revents: 0 };
    // SAFETY: the pointer is to one live `pollfd`, whose descriptor `file` keeps open.
    match unsafe { libc::poll(&mut request, 1, patience.as_millis() as libc::c_int) } {
        -1 => Err(io::Error::last_os_error()),
        ready => Ok(ready > 0),
    }
}

#[cfg(windows)]
pub(crate) fn open(path: &Path) -> io::Result<File> {
    File::open(path)
}

#[cfg(windows)]
pub(crate) fn standard_input() -> io::Result<File> {
    use std::os::windows::io::AsHandle;
    Ok(io::stdin().as_handle().try_clone_to_owned()?.into())
}

/// Here a read simply waits, and a stop is seen once it returns.
#[cfg(windows)]
pub(crate) fn is_ready(_: &File, _: Duration) -> io::Result<bool> {
    Ok(true)
}
