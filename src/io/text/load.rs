//! A file's bytes, read in a way that a stop can end.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::Path;
use std::time::Duration;

use super::decode::read_limited;
use super::gzip;
use crate::model::{Error, Stop};
use crate::system::{memory, pipe};

/// The longest wait, and the most bytes, between two looks at the stop signal.
const PATIENCE: Duration = Duration::from_millis(50);
const CHUNK: usize = 4 << 20;

/// Fails once the signal is set.
struct Stoppable<'a, R>(R, &'a Stop);

impl<R: Read> Read for Stoppable<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = buffer.len().min(CHUNK);
        while !self.1.is_set() {
            match self.0.read(&mut buffer[..length]) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => {}
                result => return result,
            }
        }
        Err(ErrorKind::TimedOut.into())
    }
}

/// Fails with `WouldBlock` where a read would wait for long.
struct Polled(File);

impl Read for Polled {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if pipe::is_ready(&self.0, PATIENCE)? {
            self.0.read(buffer)
        } else {
            Err(ErrorKind::WouldBlock.into())
        }
    }
}

/// The error for a read that failed, if a stop or a lack of memory is behind it.
fn interruption(name: &str, error: &io::Error, stop: &Stop) -> Option<Error> {
    match error.kind() {
        ErrorKind::TimedOut => Some(Error::Stopped { file: name.into(), reason: stop.reason()? }),
        ErrorKind::OutOfMemory => {
            Some(Error::OutOfMemory(format!("not enough memory to read {name}")))
        }
        _ => None,
    }
}

/// What messages call a file, or standard input for `-`, and its bytes.
pub(in crate::io) fn load(path: &Path, stop: Option<&Stop>) -> Result<(String, Vec<u8>), Error> {
    let is_standard = path == Path::new("-");
    let name = if is_standard { "standard input".into() } else { path.display().to_string() };
    let size = if is_standard { 0 } else { path.metadata().map_or(0, |metadata| metadata.len()) };
    if size <= super::decode::MAX_BYTES {
        memory::require(size as usize, || format!("reading {name}"))?;
    }
    let bytes = match stop {
        None if is_standard => read_limited(io::stdin().lock(), 0),
        None => File::open(path).and_then(|file| read_limited(file, size)),
        Some(stop) => {
            let file = if is_standard { pipe::standard_input() } else { pipe::open(path) };
            file.and_then(|file| read_limited(Stoppable(Polled(file), stop), size))
        }
    };
    match bytes {
        Ok(bytes) => Ok((name, bytes)),
        Err(error) => Err(interruption(&name, &error, stop.unwrap_or(&Stop::default()))
            .unwrap_or_else(|| Error::io(name.as_ref(), error))),
    }
}

/// The bytes inside a gzip file; any others stay as they are.
pub(in crate::io) fn unpack(name: &str, bytes: Vec<u8>, stop: &Stop) -> Result<Vec<u8>, Error> {
    if !gzip::is_packed(&bytes) {
        return Ok(bytes);
    }
    let unpacker = Stoppable(gzip::open(&bytes[..]), stop);
    read_limited(unpacker, 0).map_err(|error| {
        interruption(name, &error, stop).unwrap_or_else(|| {
            Error::in_file(name, format!("cannot unpack the gzip data: {error}"))
        })
    })
}
