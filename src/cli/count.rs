//! `mcbb count`.

use std::path::PathBuf;
use std::time::Instant;

use super::answer::Answer;
use super::arguments::require_distinct;
use super::input::Input;
use super::outcome;
use super::searching::{Searching, show_progress};
use crate::{Error, Options};

#[derive(clap::Args)]
pub(super) struct CountArguments {
    /// A file, `-` for standard input, or a catalogue name such as g05_60.0
    input: PathBuf,
    /// Only here to be refused with the reason
    #[arg(long, value_name = "FILE", hide = true)]
    certificate: Option<PathBuf>,
    #[command(flatten)]
    searching: Searching,
    #[command(flatten)]
    answer: Answer,
    #[command(flatten)]
    reading: Input,
}

pub(super) fn run(arguments: CountArguments) -> Result<u8, Error> {
    let started = Instant::now();
    if arguments.certificate.is_some() {
        return Err(Error::invalid(
            "a count has no certificate, as it never visits the optima one by one; \
             `mcbb solve --all-optima` lists them with one",
        ));
    }
    arguments.searching.check()?;
    let files = [&arguments.answer.output, &arguments.searching.checkpoint];
    require_distinct(files.into_iter().flatten().chain([&arguments.input]))?;
    arguments.answer.check()?;
    let problem = arguments.reading.read(&arguments.input, arguments.searching.run.time_limit)?;
    let initial = arguments.answer.prepare(&problem)?;
    let options = Options { initial, ..arguments.searching.options(started)? };
    let outcome = crate::count_with(&problem, &options, show_progress())?;
    outcome::deliver(&arguments.answer, &problem, &outcome)?;
    Ok(outcome::exit_code(&problem, &options, &outcome))
}
