//! Writes a certificate and a checkpoint, and keeps the two in step.
//!
//! A checkpoint names the length of certificate that leads to its open nodes, and is written only
//! once that much is on the disk. Resuming cuts the certificate back to that length, so the two agree
//! wherever the run was killed. If a write fails the run goes on, and the last consistent pair stays.

use std::io::{self, BufWriter, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::lock::{Locked, Replaceable};
use crate::io::check_writable;
use crate::model::{Error, Setting};
use crate::search::{self, Setup, Snapshot};

/// Checkpoints come at a tenth of the time so far, within these limits.
const SHORTEST_INTERVAL: Duration = Duration::from_millis(200);
const LONGEST_INTERVAL: Duration = Duration::from_secs(30);
/// They also stay this many times their own cost apart.
const COST_RATIO: u32 = 30;

/// A certificate while it is written.
struct Stream {
    path: PathBuf,
    file: BufWriter<Locked>,
    length: u64,
    crc: crc32fast::Hasher,
}

impl Stream {
    fn new(path: &Path, file: Locked) -> Self {
        let file = BufWriter::with_capacity(1 << 18, file);
        Self { path: path.into(), file, length: 0, crc: Default::default() }
    }

    /// Starts afresh with `preamble`.
    fn begin(&mut self, preamble: &[u8]) -> io::Result<()> {
        let file = self.file.get_ref().file();
        if file.metadata()?.is_file() {
            file.set_len(0)?;
        }
        self.write(preamble)?;
        self.file.flush()
    }

    /// Checks that the file starts with the marked bytes, and drops what follows them.
    fn resume(&mut self, (length, crc): (u64, u32)) -> io::Result<()> {
        let file = self.file.get_ref().file();
        let (mut kept, mut buffer) = (file.take(length), vec![0; 1 << 16]);
        while let count @ 1.. = kept.read(&mut buffer)? {
            self.crc.update(&buffer[..count]);
            self.length += count as u64;
        }
        if self.mark() != (length, crc) {
            return Err(io::Error::other(
                "this is not the certificate that the checkpoint was written with",
            ));
        }
        file.set_len(length)
    }

    fn mark(&self) -> (u64, u32) {
        (self.length, self.crc.clone().finalize())
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.crc.update(bytes);
        self.length += bytes.len() as u64;
        self.file.write_all(bytes)
    }

    fn sync(&mut self) -> io::Result<()> {
        self.file.flush()?;
        self.file.get_ref().file().sync_data()
    }
}

struct Checkpoint {
    path: PathBuf,
    file: Replaceable,
    /// The start of the file, which every save repeats.
    setup: Vec<u8>,
}

pub(in crate::solve) struct Archive {
    certificate_path: Option<PathBuf>,
    certificate: Option<Stream>,
    checkpoint: Option<Checkpoint>,
    /// Whether the certificate has failed, so that the last checkpoint must stay as it is.
    frozen: bool,
    started: Instant,
    due: Instant,
    errors: Vec<String>,
}

impl Archive {
    /// For a run without files.
    pub fn empty() -> Self {
        Self {
            certificate_path: None,
            certificate: None,
            checkpoint: None,
            frozen: false,
            started: Instant::now(),
            due: Instant::now(),
            errors: Vec::new(),
        }
    }

    pub fn has_files(&self) -> bool {
        self.certificate_path.is_some() || self.checkpoint.is_some()
    }

    /// Locks the files that exist, and returns the checkpoint's content. It changes no file, and
    /// fails now, before any work, if one is in use or cannot be written.
    pub fn claim(
        certificate: Option<&Path>,
        checkpoint: Option<&Path>,
    ) -> Result<(Self, Option<(Setup, Snapshot)>), Error> {
        certificate.into_iter().chain(checkpoint).try_for_each(check_writable)?;
        let mut archive = Self { certificate_path: certificate.map(Into::into), ..Self::empty() };
        if let Some(path) = certificate.filter(|path| path.exists()) {
            let file = Locked::open(path).map_err(|error| Error::io(path, error))?;
            archive.certificate = Some(Stream::new(path, file));
        }
        let Some(path) = checkpoint else { return Ok((archive, None)) };
        let (file, content) = Replaceable::claim(path).map_err(|error| Error::io(path, error))?;
        archive.checkpoint = Some(Checkpoint { path: path.into(), file, setup: Vec::new() });
        let stored = content.map(|bytes| search::decode(&bytes)).transpose();
        let stored = stored.map_err(|cause| archive.refusal(&cause))?;
        Ok((archive, stored))
    }

    /// The error for a checkpoint that cannot be resumed.
    pub fn refusal(&self, cause: &str) -> Error {
        let path = self.checkpoint.as_ref().map_or(Path::new(""), |checkpoint| &checkpoint.path);
        Error::in_file(path.display(), format!("cannot resume: {cause}"))
    }

    /// Starts the certificate of a new run.
    pub fn begin_certificate(&mut self, preamble: impl FnOnce() -> Vec<u8>) -> Result<(), Error> {
        let Some(path) = &self.certificate_path else { return Ok(()) };
        let failed = |error| Error::io(path, error);
        let mut stream = match self.certificate.take() {
            Some(stream) => stream,
            None => Stream::new(path, Locked::open_or_create(path).map_err(failed)?),
        };
        stream.begin(&preamble()).map_err(failed)?;
        self.certificate = Some(stream);
        Ok(())
    }

    /// Goes on from the checkpoint's `snapshot`, once the caller has found that it fits the problem.
    pub fn resume(&mut self, snapshot: &Snapshot) -> Result<(), Error> {
        self.resume_certificate(snapshot.certificate)?;
        log::info!("resuming after {} nodes, with {} open", snapshot.nodes, snapshot.open.len());
        Ok(())
    }

    /// Carries the certificate on from the checkpoint's `mark`.
    fn resume_certificate(&mut self, mark: Option<(u64, u32)>) -> Result<(), Error> {
        match (&self.certificate_path, mark) {
            (None, None) => Ok(()),
            (Some(path), Some(mark)) => {
                let resumed = match &mut self.certificate {
                    Some(stream) => stream.resume(mark),
                    None => Err(io::Error::new(
                        ErrorKind::NotFound,
                        "the certificate that the checkpoint was written with is not here",
                    )),
                };
                resumed.map_err(|error| Error::io(path, error))
            }
            (Some(_), None) => Err(Error::invalid(
                "the checkpoint was made without a certificate, so one cannot be added now",
            )),
            (None, Some(_)) => Err(Error::invalid(format!(
                "the checkpoint was made with a certificate; give the same {} to resume",
                Setting::Certificate.advice()
            ))),
        }
    }

    /// Writes the first checkpoint. It is an error only if another run has taken the name meanwhile.
    pub fn begin_checkpoint(
        &mut self,
        first: impl FnOnce() -> (Setup, Snapshot),
    ) -> Result<(), Error> {
        let Some(checkpoint) = &mut self.checkpoint else { return Ok(()) };
        let (setup, snapshot) = first();
        checkpoint.setup = setup.encode();
        match self.write_checkpoint(snapshot) {
            Err(Error::Io { path, source }) if source.kind() == ErrorKind::ResourceBusy => {
                return Err(Error::Io { path, source });
            }
            Err(error) => self.fail(error),
            Ok(()) => {}
        }
        Ok(())
    }

    fn fail(&mut self, error: Error) {
        if !self.errors.contains(&error.to_string()) {
            log::error!("{error}");
            self.errors.push(error.to_string());
        }
    }

    fn with_certificate(&mut self, action: impl FnOnce(&mut Stream) -> io::Result<()>) {
        if let Some(stream) = self.certificate.as_mut().filter(|_| !self.frozen)
            && let Err(error) = action(stream)
        {
            let error = Error::io(&stream.path, error);
            self.frozen = true;
            self.fail(error);
        }
    }

    pub fn record(&mut self, records: &[u8]) {
        self.with_certificate(|stream| stream.write(records));
    }

    pub fn is_checkpoint_due(&self) -> bool {
        self.checkpoint.is_some() && Instant::now() >= self.due
    }

    /// Writes a checkpoint if it is time for one. `snapshot` must be what the records so far lead to.
    pub fn save_if_due(&mut self, snapshot: impl FnOnce() -> Snapshot) {
        if self.is_checkpoint_due() {
            self.write_checkpoint(snapshot()).unwrap_or_else(|error| self.fail(error));
        }
    }

    fn write_checkpoint(&mut self, snapshot: Snapshot) -> Result<(), Error> {
        let before = Instant::now();
        self.with_certificate(Stream::sync);
        let mut written = Ok(());
        if let Some(checkpoint) = self.checkpoint.as_mut().filter(|_| !self.frozen) {
            let certificate = self.certificate.as_ref().map(Stream::mark);
            let mut bytes = checkpoint.setup.clone();
            Snapshot { certificate, ..snapshot }.encode(&mut bytes);
            written = checkpoint.file.replace(&bytes).map_err(|e| Error::io(&checkpoint.path, e));
        }
        let interval = (self.started.elapsed() / 10).clamp(SHORTEST_INTERVAL, LONGEST_INTERVAL);
        self.due = Instant::now() + interval.max(COST_RATIO * before.elapsed());
        written
    }

    /// Saves once more, ends the certificate with its `claim`, and returns the writes that failed.
    pub fn finish(
        mut self,
        snapshot: impl FnOnce() -> Snapshot,
        claim: impl FnOnce() -> Vec<u8>,
    ) -> Vec<String> {
        self.due = self.started;
        self.save_if_due(snapshot);
        self.with_certificate(|stream| {
            stream.write(&claim())?;
            stream.file.flush()
        });
        self.errors
    }
}
