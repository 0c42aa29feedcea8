//! `mcbb solve`.

use std::path::PathBuf;
use std::time::Instant;

use super::answer::Answer;
use super::arguments::{require_distinct, starting_now};
use super::flags::Flags;
use super::progress::show_progress;
use super::{extension, input, outcome, spectrum};
use crate::io::{check_writable, write_packed};
use crate::{Error, Options, StopReason};

#[derive(clap::Args)]
pub(super) struct SolveArguments {
    /// A file, `-` for standard input, or a catalogue name such as g05_60.0
    input: PathBuf,
    /// Draw a list's values and their degeneracies as an SVG
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    answer: Answer,
}

impl SolveArguments {
    /// Finds the faults that need not wait for the input to be read.
    fn check(&self, options: &Options) -> Result<(), Error> {
        let files = [&self.answer.output, &options.certificate, &options.checkpoint, &self.plot];
        require_distinct(files.into_iter().flatten().chain([&self.input]))?;
        self.answer.check()?;
        let Some(path) = &self.plot else { return Ok(()) };
        if !options.lists() {
            return Err(Error::invalid("--plot draws a list; add one, such as --solutions 100"));
        }
        extension::require(path, "svg", "name it .svg")?;
        check_writable(path)
    }
}

pub(super) fn run(arguments: SolveArguments, flags: &Flags) -> Result<u8, Error> {
    let started = Instant::now();
    let request = flags.request()?;
    arguments.check(&request.options)?;
    let problem = input::read(&arguments.input, &request)?;
    let options = starting_now(input::options_with_start(&problem, request)?, started);
    let outcome = crate::solve_with(&problem, &options, show_progress())?;
    let plotted = arguments.plot.map_or(Ok(()), |path| {
        let drawing = spectrum::draw(&outcome, options.solutions);
        write_packed(&path, |out| out.write_all(drawing.as_bytes()))
    });
    outcome::deliver(&arguments.answer, &problem, &outcome).and(plotted)?;
    if !options.prove && !options.lists() && outcome.stopped_by == Some(StopReason::Time) {
        log::info!(
            "To go on: a longer --time-limit for a better value, or --prove for the optimum."
        );
    }
    Ok(outcome::exit_code(&problem, &options, &outcome))
}
