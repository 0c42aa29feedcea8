//! The files that a run keeps: its certificate and its checkpoint.
//!
//! A checkpoint names the length of certificate that leads to its open nodes, and is written only
//! once that much is on the disk. Resuming cuts the certificate back to that length, so the two agree
//! wherever the run was killed. If a write fails the run goes on, and the last consistent pair stays.

mod lock;

use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::io::{check_writable, write_atomically};
use crate::model::Error;
use crate::proof::certificate;
use crate::search::{Open, Snapshot, Tally, nodes_bounded};
use crate::solve::Options;
use crate::solve::instance::Instance;

/// Checkpoints come at a tenth of the time so far, within these limits.
const SHORTEST_INTERVAL: Duration = Duration::from_millis(200);
const LONGEST_INTERVAL: Duration = Duration::from_secs(30);
/// They also stay this many times their own cost apart.
const COST_RATIO: u32 = 30;

struct Stream {
    path: PathBuf,
    file: BufWriter<File>,
    length: u64,
    crc: crc32fast::Hasher,
}

impl Stream {
    fn new(path: &Path, file: File) -> Self {
        Self {
            path: path.into(),
            file: BufWriter::with_capacity(1 << 18, file),
            length: 0,
            crc: Default::default(),
        }
    }

    /// Opens a certificate that starts with the marked bytes, and drops what follows them.
    fn resume(path: &Path, (length, crc): (u64, u32)) -> io::Result<Self> {
        let mut stream = Self::new(path, File::options().read(true).write(true).open(path)?);
        let (mut kept, mut buffer) = (stream.file.get_ref().take(length), vec![0; 1 << 16]);
        while let count @ 1.. = kept.read(&mut buffer)? {
            stream.crc.update(&buffer[..count]);
            stream.length += count as u64;
        }
        if stream.mark() != (length, crc) {
            return Err(io::Error::other(
                "this is not the certificate that the checkpoint was written with",
            ));
        }
        stream.file.get_ref().set_len(length).map(|()| stream)
    }

    fn mark(&self) -> (u64, u32) {
        (self.length, self.crc.clone().finalize())
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.crc.update(bytes);
        self.length += bytes.len() as u64;
        self.file.write_all(bytes)
    }
}

pub(in crate::solve) struct Archive {
    certificate: Option<Stream>,
    /// The path, and the encoded setup.
    checkpoint: Option<(PathBuf, Vec<u8>)>,
    started: Instant,
    due: Instant,
    errors: Vec<String>,
}

impl Archive {
    /// Fails now, before any work, if the options' files cannot be written.
    pub fn check(options: &Options) -> Result<(), Error> {
        options
            .certificate
            .iter()
            .chain(&options.checkpoint)
            .try_for_each(|path| check_writable(path))
    }

    /// Starts the files, or with `resumed` (the checkpoint's mark, if any) carries them on.
    pub fn open(
        instance: &Instance,
        options: &Options,
        resumed: Option<Option<(u64, u32)>>,
    ) -> Result<Self, Error> {
        let certificate = match (&options.certificate, resumed) {
            (None, None | Some(None)) => None,
            (Some(path), Some(Some(mark))) => {
                Some(Stream::resume(path, mark).map_err(|error| Error::io(path, error))?)
            }
            (Some(path), None) => {
                let blocks =
                    instance.blocks.iter().map(|block| block.step).zip(&instance.presolved.members);
                let preamble = certificate::preamble(
                    &instance.fingerprint,
                    None,
                    &Default::default(),
                    &instance.presolved.reductions,
                    blocks,
                );
                let begin = |file| {
                    let mut stream = Stream::new(path, file);
                    stream.write(&preamble).and_then(|()| stream.file.flush()).map(|()| stream)
                };
                Some(File::create(path).and_then(begin).map_err(|error| Error::io(path, error))?)
            }
            (Some(_), Some(None)) => {
                return Err(Error::invalid(
                    "the checkpoint was made without a certificate, so one cannot be added now",
                ));
            }
            (None, Some(Some(_))) => {
                return Err(Error::invalid(
                    "the checkpoint was made with a certificate; give the same --certificate to resume",
                ));
            }
        };
        let checkpoint = options.checkpoint.clone().map(|path| (path, instance.setup().encode()));
        Ok(Self {
            certificate,
            checkpoint,
            started: Instant::now(),
            due: Instant::now(),
            errors: Vec::new(),
        })
    }

    fn fail(&mut self, error: Error) {
        if !self.errors.contains(&error.to_string()) {
            log::error!("{error}");
            self.errors.push(error.to_string());
        }
    }

    fn with_certificate(&mut self, action: impl FnOnce(&mut Stream) -> io::Result<()>) {
        if let Some(stream) = &mut self.certificate
            && let Err(error) = action(stream)
        {
            let error = Error::io(&stream.path, error);
            (self.certificate, self.checkpoint) = (None, None);
            self.fail(error);
        }
    }

    pub fn record(&mut self, records: &[u8]) {
        self.with_certificate(|stream| stream.write(records));
    }

    pub fn is_due(&self) -> bool {
        self.checkpoint.is_some() && Instant::now() >= self.due
    }

    /// Writes a checkpoint. `open` must be what the records so far lead to.
    pub fn save(&mut self, instance: &Instance, open: Vec<Open>) {
        if self.checkpoint.is_none() {
            return;
        }
        let before = Instant::now();
        self.with_certificate(|stream| {
            stream.file.flush().and_then(|()| stream.file.get_ref().sync_data())
        });
        let Some((path, setup)) = &self.checkpoint else { return };
        let snapshot = Snapshot {
            nodes: nodes_bounded(&instance.blocks),
            certificate: self.certificate.as_ref().map(Stream::mark),
            incumbents: instance.blocks.iter().map(|block| block.incumbent()).collect(),
            open,
        };
        let mut bytes = setup.clone();
        snapshot.encode(&mut bytes);
        if let Err(error) = write_atomically(path, |out| out.write_all(&bytes)) {
            self.fail(error);
        }
        let interval = (self.started.elapsed() / 10).clamp(SHORTEST_INTERVAL, LONGEST_INTERVAL);
        self.due = Instant::now() + interval.max(COST_RATIO * before.elapsed());
    }

    /// Saves once more, ends the certificate with its claim, and returns the writes that failed.
    pub fn finish(mut self, instance: &Instance, open: Vec<Open>, tally: Tally) -> Vec<String> {
        self.save(instance, open);
        self.with_certificate(|stream| {
            let (cut, weight) = instance.best_cut();
            stream.write(&certificate::end(
                &cut,
                weight,
                instance.presolved.weight(tally.ceiling),
            ))?;
            stream.file.flush()
        });
        self.errors
    }
}
