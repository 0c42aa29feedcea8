//! `mcbb verify`.

use std::path::PathBuf;

use super::ANSWERED;
use super::arguments::Input;
use super::terminal::{fields, print, to_json};
use crate::Error;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The problem: a file, `-` for standard input, or a catalogue name
    input: PathBuf,
    /// A certificate, a solution from --output, or a plain list of 0/1 or ±1
    file: PathBuf,
    /// Print one JSON object
    #[arg(long, help_heading = "Output")]
    json: bool,
    #[command(flatten)]
    reading: Input,
}

pub(super) fn run(arguments: Arguments) -> Result<u8, Error> {
    let problem = arguments.reading.read(&arguments.input)?;
    let verified = crate::verify(&problem, &arguments.file)?;
    let mut rows = vec![
        ("verified", if verified.bound.is_some() { "certificate" } else { "solution" }.into()),
        ("status", verified.status.to_string()),
        ("value", verified.value.to_string()),
    ];
    rows.extend(verified.bound.iter().map(|bound| ("bound", bound.to_string())));
    rows.extend((verified.tolerance != 0).then(|| ("tolerance", verified.tolerance.to_string())));
    print(&if arguments.json { to_json(&verified) } else { fields(&rows) })?;
    Ok(ANSWERED)
}
