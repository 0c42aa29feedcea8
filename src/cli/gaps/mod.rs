//! `mcbb gaps`: heuristics against the optimum.

mod bench;
mod program;
mod report;
mod trials;

use std::path::PathBuf;
use std::time::Duration;

use super::arguments::{named, require_distinct};
use super::flags::Flags;
use super::terminal::{catch_interrupts, parse_seconds, print, warn};
use super::{ANSWERED, BAD_INPUT, extension};
use crate::front::Request;
use crate::front::study::{References, Study, expand};
use crate::io::{check_writable, same_file, write_packed};
use crate::solve::ignored::unused_parameters;
use crate::{Error, Method, Options, Parameters};
use bench::Bench;
use program::Program;
use report::Style;
use trials::Trial;

#[derive(clap::Args)]
pub(super) struct GapsArguments {
    /// Files, folders, catalogue names, or catalogue families such as g05_60
    #[arg(required = true)]
    inputs: Vec<PathBuf>,
    /// The heuristics to compare [default: all]
    #[arg(short, long, alias = "method", value_name = "LIST", value_delimiter = ',')]
    #[arg(value_parser = named(Method::ALL, Method::name))]
    methods: Vec<Method>,
    /// A heuristic of your own, which prints an assignment. COMMAND is run without a shell, and may have
    /// {input}, {seed}, {time} and {output}
    #[arg(long = "program", value_name = "NAME=COMMAND", value_parser = Program::parse)]
    programs: Vec<Program>,
    /// Run none of our own heuristics
    #[arg(long, requires = "programs", conflicts_with = "methods")]
    only_programs: bool,
    /// Kill a program after this many seconds [default: twice the time limit and a second, or else 60]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    program_limit: Option<Duration>,
    /// Runs of each method on each instance, with consecutive seeds
    #[arg(long, value_name = "COUNT", default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    seeds: u32,
    /// Keep proved optima in this file for later studies, or take references from a table of names and values
    #[arg(long, value_name = "FILE")]
    values: Option<PathBuf>,
    /// The most seconds for each proof; an unproved reference is marked
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = parse_seconds)]
    prove_limit: Duration,
    #[command(flatten)]
    style: report::Choice,
    /// Write the report to this file; its extension (.csv, .md, .json) sets the style
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,
    /// Draw the gaps as an SVG: their spread, against time, and as a heat map for an M × N grid
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    plot: Option<PathBuf>,
}

/// The grid without the combinations that make no sense, which must not be all of them.
fn valid_settings(grid: &[Request]) -> Result<Vec<Parameters>, Error> {
    let settings = grid.iter().map(|request| request.options.parameters.clone());
    let (valid, invalid): (Vec<_>, Vec<_>) =
        settings.partition(|setting| setting.validate().is_ok());
    match invalid.first().map(Parameters::validate) {
        Some(Err(error)) if valid.is_empty() => return Err(error),
        Some(Err(error)) => log::warn!("left out {} setting(s): {error}", invalid.len()),
        _ => {}
    }
    Ok(valid)
}

impl GapsArguments {
    /// Finds the faults that need not wait for an instance.
    fn check(&self, inputs: &[PathBuf], trials: &[Trial], options: &Options) -> Result<(), Error> {
        let outputs = || self.output.iter().chain(&self.plot);
        outputs().try_for_each(|path| check_writable(path))?;
        require_distinct(outputs().chain(&self.values))?;
        inputs.iter().try_for_each(|input| require_distinct(outputs().chain([input])))?;
        if let Some(path) = &self.plot {
            extension::require(path, "svg", "name it .svg")?;
        }
        let mut names: Vec<_> = trials.iter().map(|trial| &trial.label).collect();
        for program in &self.programs {
            if names.contains(&&program.name) {
                return Err(Error::invalid(format!("two methods are called `{}`", program.name)));
            } else if program.uses("{time}") && options.time_limit.is_none() {
                return Err(Error::invalid("{time} stands for --time-limit, which is not given"));
            }
            names.push(&program.name);
        }
        Ok(())
    }
}

pub(super) fn run(arguments: GapsArguments, flags: &Flags) -> Result<u8, Error> {
    let grid = flags.combinations()?;
    // The requests differ only in the heuristics' parameters.
    let request = &grid[0];
    let mut inputs = expand(&arguments.inputs);
    // A folder may hold the values of its own instances.
    inputs
        .retain(|input| !arguments.values.as_ref().is_some_and(|values| same_file(values, input)));
    let takes_all = arguments.methods.is_empty() && !arguments.only_programs;
    let methods = if takes_all { Method::ALL } else { &arguments.methods };
    let settings = valid_settings(&grid)?;
    let trials = Trial::all(methods, &settings);
    arguments.check(&inputs, &trials, &request.options)?;
    let style = arguments.style.resolve(arguments.output.as_deref())?;
    warn(&unused_parameters(&settings[0], methods));
    let references = References::new(arguments.values.as_deref(), arguments.prove_limit)?;
    if references.go_by_name() && request.options.bisection {
        log::warn!("the values are taken as optima of bisections, not of cuts");
    }
    if references.go_by_name() && flags.contains("cardinality") {
        log::warn!("the values are taken as optima under the cardinality");
    }
    let options = Options {
        parameters: Parameters::default(),
        cancel: Some(catch_interrupts()),
        ..request.options.clone()
    };
    let study =
        Study { grid: trials.iter().filter_map(Trial::grid_point).collect(), ..Study::default() };
    let GapsArguments { ref programs, program_limit, seeds, .. } = arguments;
    let bench =
        Bench { programs, program_limit, seeds, request, trials, options, references, study };
    let study = bench.measure_all(&inputs);

    let text = report::render(&study, style);
    let mut shown = text.clone();
    let mut saved = Ok(());
    if let Some(path) = &arguments.output {
        saved = write_packed(path, |out| out.write_all(text.as_bytes()));
        if saved.is_ok() {
            shown = report::render(&study, Style::Table);
        }
    }
    let printed = print(&shown);
    let drawn = match &arguments.plot {
        Some(path) => write_packed(path, |out| out.write_all(study.to_svg().as_bytes())),
        None => Ok(()),
    };
    // One output failing does not stop the others.
    saved.and(drawn).and(printed)?;
    Ok(if study.errors.is_empty() { ANSWERED } else { BAD_INPUT })
}
