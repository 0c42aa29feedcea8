//! `mcbb bound`.

use std::path::PathBuf;
use std::time::Instant;

use super::arguments::starting_now;
use super::flags::Flags;
use super::terminal::{fields, print, to_json, warn};
use super::{ANSWERED, input};
use crate::Error;

#[derive(clap::Args)]
pub(super) struct BoundArguments {
    /// A file, `-` for standard input, or a catalogue name such as g05_60.0
    input: PathBuf,
    /// Print one JSON object
    #[arg(long, help_heading = "Output")]
    json: bool,
}

pub(super) fn run(arguments: BoundArguments, flags: &Flags) -> Result<u8, Error> {
    let started = Instant::now();
    let request = flags.request()?;
    let problem = input::read(&arguments.input, &request)?;
    let outcome = crate::bound(&problem, &starting_now(request.options, started))?;
    warn(&outcome.warnings);
    let mut rows =
        vec![("bound", outcome.bound.to_string()), ("seconds", format!("{:.3}", outcome.seconds))];
    rows.extend(outcome.stopped_by.map(|reason| ("stopped by", reason.to_string())));
    print(&if arguments.json { to_json(&outcome) } else { fields(&rows) })?;
    Ok(ANSWERED)
}
