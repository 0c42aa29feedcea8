//! `mcbb count` and `mcbb sample`.

use std::path::PathBuf;
use std::time::Instant;

use super::answer::Answer;
use super::arguments::{require_distinct, starting_now};
use super::flags::Flags;
use super::progress::show_progress;
use super::{input, outcome};
use crate::Error;

#[derive(clap::Args)]
pub(super) struct CountArguments {
    /// A file, `-` for standard input, or a catalogue name such as g05_60.0
    input: PathBuf,
    /// Only here to be refused with the reason
    #[arg(long, value_name = "FILE", hide = true)]
    certificate: Option<PathBuf>,
    #[command(flatten)]
    answer: Answer,
}

/// `samples` is how many to draw unless the flags say so.
pub(super) fn run(
    arguments: CountArguments,
    flags: &Flags,
    samples: Option<usize>,
) -> Result<u8, Error> {
    let started = Instant::now();
    if arguments.certificate.is_some() {
        return Err(Error::invalid(
            "a count has no certificate, as it never visits the optima one by one; \
             `mcbb solve --all-optima` lists them with one",
        ));
    }
    let mut request = flags.request()?;
    request.options.samples = request.options.samples.or(samples);
    let files = [&arguments.answer.output, &request.options.checkpoint];
    require_distinct(files.into_iter().flatten().chain([&arguments.input]))?;
    arguments.answer.check()?;
    let problem = input::read(&arguments.input, &request)?;
    let options = starting_now(input::options_with_start(&problem, request)?, started);
    let outcome = crate::count_with(&problem, &options, show_progress())?;
    outcome::deliver(&arguments.answer, &problem, &outcome)?;
    Ok(outcome::exit_code(&problem, &options, &outcome))
}
