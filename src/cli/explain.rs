//! `mcbb explain`.

use std::path::PathBuf;
use std::time::Instant;

use super::arguments::starting_now;
use super::flags::Flags;
use super::terminal::{fields, print, to_json, yes_or_no};
use super::{ANSWERED, UNPROVED, input};
use crate::{Error, Status};

#[derive(clap::Args)]
pub(super) struct ExplainArguments {
    /// A file, `-` for standard input, or a catalogue name such as g05_60.0
    input: PathBuf,
    /// Print one JSON object
    #[arg(long, help_heading = "Output")]
    json: bool,
}

pub(super) fn run(arguments: ExplainArguments, flags: &Flags) -> Result<u8, Error> {
    let started = Instant::now();
    let request = flags.request()?;
    let problem = input::read(&arguments.input, &request)?;
    let explanation = crate::explain(&problem, &starting_now(request.options, started))?;
    let mut rows = vec![("status", explanation.status.to_string())];
    for (place, name) in explanation.conflict.iter().enumerate() {
        rows.push((if place == 0 { "conflict" } else { "" }, name.escape_debug().to_string()));
    }
    if explanation.status == Status::Infeasible {
        rows.push(("minimal", yes_or_no(explanation.minimal)));
    }
    rows.push(("seconds", format!("{:.3}", explanation.seconds)));
    rows.extend(explanation.stopped_by.map(|reason| ("stopped by", reason.to_string())));
    print(&if arguments.json { to_json(&explanation) } else { fields(&rows) })?;
    Ok(if explanation.stopped_by.is_none() { ANSWERED } else { UNPROVED })
}
