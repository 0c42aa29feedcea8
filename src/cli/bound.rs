//! `mcbb bound`.

use std::path::PathBuf;
use std::time::Instant;

use super::ANSWERED;
use super::arguments::{RelaxationFlags, Run};
use super::input::Input;
use super::terminal::{fields, print, to_json, warn};
use crate::{Error, Options};

#[derive(clap::Args)]
pub(super) struct BoundArguments {
    /// A file, `-` for standard input, or a catalogue name such as g05_60.0
    input: PathBuf,
    #[command(flatten)]
    run: Run,
    /// Print one JSON object
    #[arg(long, help_heading = "Output")]
    json: bool,
    #[command(flatten)]
    relaxation: RelaxationFlags,
    #[command(flatten)]
    reading: Input,
}

pub(super) fn run(arguments: BoundArguments) -> Result<u8, Error> {
    let started = Instant::now();
    let problem = arguments.reading.read(&arguments.input, arguments.run.time_limit)?;
    let RelaxationFlags { bound, cuts } = arguments.relaxation;
    let outcome =
        crate::bound(&problem, &Options { bound, cuts, ..arguments.run.options(started) })?;
    warn(&outcome.warnings);
    let mut rows =
        vec![("bound", outcome.bound.to_string()), ("seconds", format!("{:.3}", outcome.seconds))];
    rows.extend(outcome.stopped_by.map(|reason| ("stopped by", reason.to_string())));
    print(&if arguments.json { to_json(&outcome) } else { fields(&rows) })?;
    Ok(ANSWERED)
}
