//! A user's own heuristic, as a program that is given an instance and prints an assignment.

use std::cell::Cell;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;

use crate::cli::terminal::warn;
use crate::front::study::{Run, evaluate};
use crate::io::{Text, excerpt, read_solution_at};
use crate::model::Stop;
use crate::system::ProcessGroup;
use crate::{Error, Format, Options, Problem};

/// A program may write this much, and this much more for each variable.
const MAX_OUTPUT: u64 = 32 << 20;
const OUTPUT_PER_VARIABLE: u64 = 200;
/// A program is looked at after this share of its time so far, within these limits. That is the error of its timing.
const POLL_SHARE: f64 = 0.01;
const POLL_LIMITS: [Duration; 2] = [Duration::from_micros(50), Duration::from_millis(20)];

#[derive(Clone)]
pub(super) struct Program {
    pub name: String,
    words: Vec<String>,
}

/// What a program is to work on.
pub(super) struct Job<'a> {
    pub problem: &'a Problem,
    pub file: &'a InstanceFile,
    pub options: &'a Options,
    /// It is killed after this long.
    pub limit: Duration,
}

/// The user's own file, or else a temporary one with a catalogue instance.
pub(super) struct InstanceFile {
    path: PathBuf,
    _folder: Option<TempDir>,
    /// A doubt about an answer would come again with every run.
    has_warned: Cell<bool>,
}

impl InstanceFile {
    pub fn new(input: &Path, reading: &crate::ReadOptions) -> Result<Self, Error> {
        let fault = |error| Error::io(input, error);
        if input.is_file() {
            // An absolute path cannot be taken for a flag.
            return Ok(Self {
                path: std::path::absolute(input).map_err(fault)?,
                _folder: None,
                has_warned: false.into(),
            });
        } else if input == Path::new("-") || input.exists() {
            return Err(Error::in_file(input.display(), "a program needs a file, not a stream"));
        }
        let folder = TempDir::new().map_err(fault)?;
        let path = folder.path().join(input);
        crate::write(&crate::read(input, reading)?.problem, Format::Rudy, &path)?;
        Ok(Self { path, _folder: Some(folder), has_warned: false.into() })
    }
}

impl Program {
    /// Reads `NAME=COMMAND`. Quotes in the command hold words together, and nothing else in it is special.
    pub fn parse(text: &str) -> Result<Self, String> {
        let (name, command) = text.split_once('=').ok_or("expected NAME=COMMAND")?;
        let command = if cfg!(windows) { command.replace('\\', r"\\") } else { command.into() };
        let mut words = shlex::split(&command).ok_or("a quote in the command is not closed")?;
        if name.trim().is_empty() || words.is_empty() {
            return Err("expected NAME=COMMAND".into());
        } else if !words.iter().any(|word| word.contains("{input}")) {
            words.push("{input}".into());
        }
        Ok(Self { name: name.trim().into(), words })
    }

    pub fn uses(&self, placeholder: &str) -> bool {
        self.words.iter().any(|word| word.contains(placeholder))
    }

    /// Whatever goes wrong with the program is the run's failure, and no error.
    pub fn run(&self, job: &Job) -> Run {
        let mut seconds = 0.0;
        let value = TempDir::new().map_err(|error| error.to_string()).and_then(|folder| {
            let [out, err, answer] = ["out", "err", "answer"].map(|name| folder.path().join(name));
            let command = self.command(job, &out, &err, &answer);
            let started = Instant::now();
            let group = command.and_then(ProcessGroup::start);
            let group =
                group.map_err(|error| format!("`{}` did not start: {error}", self.words[0]))?;
            let ended = wait(group, job, [&out, &err, &answer]);
            seconds = started.elapsed().as_secs_f64();
            match ended? {
                status if !status.success() => {
                    Err(format!("it ended with {status}{}", last_words(&err)))
                }
                _ => read_answer(if self.uses("{output}") { &answer } else { &out }, job),
            }
        });
        Run { seed: job.options.seed, seconds, cuts_generated: 0, value }
    }

    fn command(&self, job: &Job, out: &Path, err: &Path, answer: &Path) -> io::Result<Command> {
        let seconds = job.options.time_limit.unwrap_or_default().as_secs_f64();
        let values: [(&str, OsString); 4] = [
            ("{input}", job.file.path.clone().into()),
            ("{output}", answer.into()),
            ("{seed}", job.options.seed.to_string().into()),
            ("{time}", seconds.to_string().into()),
        ];
        let mut command = Command::new(fill(&self.words[0], &values));
        command.args(self.words[1..].iter().map(|word| fill(word, &values)));
        command.stdin(Stdio::null()).stdout(File::create(out)?).stderr(File::create(err)?);
        Ok(command)
    }
}

/// `word` with its placeholders replaced. What is put in is not looked at again.
fn fill(mut word: &str, values: &[(&str, OsString)]) -> OsString {
    let mut filled = OsString::new();
    loop {
        let found = values.iter().filter_map(|entry| Some((word.find(entry.0)?, entry))).min();
        let Some((at, (placeholder, value))) = found else { break };
        filled.push(&word[..at]);
        filled.push(value);
        word = &word[at + placeholder.len()..];
    }
    filled.push(word);
    filled
}

/// Waits for the program to end by itself. If it does not, the group is killed as it is dropped.
fn wait(mut group: ProcessGroup, job: &Job, files: [&Path; 3]) -> Result<ExitStatus, String> {
    let (started, stop) = (Instant::now(), Stop::new(Some(job.limit), job.options.cancel.clone()));
    let most = MAX_OUTPUT + OUTPUT_PER_VARIABLE * job.problem.variables() as u64;
    loop {
        let status = group.try_wait().map_err(|error| error.to_string())?;
        if files.iter().any(|file| fs::metadata(file).is_ok_and(|it| it.len() > most)) {
            return Err(format!("it wrote more than {} MB", most >> 20));
        } else if let Some(status) = status {
            return Ok(status);
        } else if stop.is_set() {
            return Err(format!("it was killed after {} s", job.limit.as_secs_f64()));
        }
        std::thread::sleep(
            started.elapsed().mul_f64(POLL_SHARE).clamp(POLL_LIMITS[0], POLL_LIMITS[1]),
        );
    }
}

/// The last line of its standard error, after a colon.
fn last_words(err: &Path) -> String {
    let bytes = fs::read(err).unwrap_or_default();
    let text = String::from_utf8_lossy(&bytes);
    let line = text.lines().map(str::trim).rfind(|line| !line.is_empty());
    line.map_or(String::new(), |line| format!(": {}", excerpt(line)))
}

/// The value of the solution that is the whole of `file`, or else its last line.
fn read_answer(file: &Path, job: &Job) -> Result<crate::Value, String> {
    let bytes = fs::read(file).unwrap_or_default();
    if bytes.trim_ascii().is_empty() && job.problem.variables() > 0 {
        return Err("it gave no answer".into());
    }
    let read = |bytes: &[u8]| {
        read_solution_at(
            log::Level::Debug,
            &Text::new("its answer".into(), bytes.into(), None)?,
            job.problem,
        )
    };
    let last_line = bytes.trim_ascii().rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
    let reading = read(&bytes).or_else(|error| read(last_line).or(Err(error)));
    let reading = reading.map_err(|error| error.to_string())?;
    if !reading.warnings.is_empty() && !job.file.has_warned.replace(true) {
        warn(&reading.warnings);
    }
    let states: Vec<i64> = reading.assignment.view().states().collect();
    evaluate(job.problem, job.options.bisection, &states)
}
