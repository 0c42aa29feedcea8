//! `mcbb solve`.

use std::path::PathBuf;
use std::time::Instant;

use super::answer::Answer;
use super::arguments::require_distinct;
use super::input::Input;
use super::searching::{Searching, show_progress};
use super::{extension, outcome, spectrum};
use crate::io::{check_writable, write_packed};
use crate::{Decimal, Error, Options, StopReason};

#[derive(clap::Args)]
pub(super) struct SolveArguments {
    /// A file, `-` for standard input, or a catalogue name such as g05_60.0
    input: PathBuf,
    /// Search until the optimum is proved
    #[arg(long)]
    prove: bool,
    /// Stop once the bound is within this fraction of the value, such as 0.01
    #[arg(long, value_name = "FRACTION", allow_negative_numbers = true)]
    gap: Option<f64>,
    /// Stop once a value at least this good is found
    #[arg(long, value_name = "VALUE", allow_negative_numbers = true)]
    target: Option<Decimal>,
    /// List the K best assignments
    #[arg(long, value_name = "K")]
    solutions: Option<usize>,
    /// List every optimal assignment
    #[arg(long, conflicts_with = "within")]
    all_optima: bool,
    /// List every assignment at most this far from the optimum
    #[arg(long, value_name = "DISTANCE", allow_negative_numbers = true)]
    within: Option<Decimal>,
    /// Write a proof that `mcbb verify` can check
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,
    /// Draw a list's values and their degeneracies as an SVG
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    searching: Searching,
    #[command(flatten)]
    answer: Answer,
    #[command(flatten)]
    reading: Input,
}

impl SolveArguments {
    /// Finds the faults that need not wait for the input to be read.
    fn check(&self) -> Result<(), Error> {
        self.searching.check()?;
        let files =
            [&self.answer.output, &self.certificate, &self.searching.checkpoint, &self.plot];
        require_distinct(files.into_iter().flatten().chain([&self.input]))?;
        self.answer.check()?;
        let Some(path) = &self.plot else { return Ok(()) };
        if self.solutions.is_none() && !self.all_optima && self.within.is_none() {
            return Err(Error::invalid("--plot draws a list; add one, such as --solutions 100"));
        }
        extension::require(path, "svg", "name it .svg")?;
        check_writable(path)
    }
}

pub(super) fn run(arguments: SolveArguments) -> Result<u8, Error> {
    let started = Instant::now();
    arguments.check()?;
    let problem = arguments.reading.read(&arguments.input, arguments.searching.run.time_limit)?;
    let options = Options {
        prove: arguments.prove,
        gap: arguments.gap,
        target: arguments.target,
        solutions: arguments.solutions,
        all_optima: arguments.all_optima,
        within: arguments.within,
        initial: arguments.answer.prepare(&problem)?,
        certificate: arguments.certificate,
        ..arguments.searching.options(started)?
    };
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
