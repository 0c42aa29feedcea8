//! `mcbb gaps`: heuristics against the optimum.

mod plot;
mod report;
mod study;
mod subjects;

use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use super::arguments::{named, require_distinct};
use super::flags::Flags;
use super::terminal::{catch_interrupts, parse_seconds, print, progress_bar, warn};
use super::{ANSWERED, BAD_INPUT, extension, input};
use crate::front::Request;
use crate::io::{check_writable, write_packed};
use crate::solve::ignored::unused_parameters;
use crate::{Error, Method, Options, Parameters, ReadOptions};
use report::Style;
use study::{Study, Trial};

#[derive(clap::Args)]
pub(super) struct GapsArguments {
    /// Files, folders, catalogue names, or catalogue families such as g05_60
    #[arg(required = true)]
    inputs: Vec<PathBuf>,
    /// The heuristics to compare [default: all]
    #[arg(short, long, alias = "method", value_name = "LIST", value_delimiter = ',')]
    #[arg(value_parser = named(Method::ALL, Method::name))]
    methods: Vec<Method>,
    /// Runs of each method on each instance, with consecutive seeds
    #[arg(long, value_name = "COUNT", default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    seeds: u32,
    /// Take reference values from this table (name, value, status) instead of proving them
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
    /// Draw the gaps as an SVG: by method, and as a heat map for an M × N grid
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

pub(super) fn run(arguments: GapsArguments, flags: &Flags) -> Result<u8, Error> {
    let grid = flags.combinations()?;
    // The requests differ only in the heuristics' parameters.
    let request = &grid[0];
    let inputs = subjects::expand(&arguments.inputs);
    let outputs = || arguments.output.iter().chain(&arguments.plot);
    outputs().try_for_each(|path| check_writable(path))?;
    inputs
        .iter()
        .chain(&arguments.values)
        .try_for_each(|input| require_distinct(outputs().chain([input])))?;
    let style = arguments.style.resolve(arguments.output.as_deref())?;
    if let Some(path) = &arguments.plot {
        extension::require(path, "svg", "name it .svg")?;
    }
    if arguments.values.is_some() && request.options.bisection {
        log::warn!("the values are taken as optima of bisections, not of cuts");
    }
    if arguments.values.is_some() && flags.contains("cardinality") {
        log::warn!("the values are taken as optima under the cardinality");
    }
    let methods = if arguments.methods.is_empty() { Method::ALL } else { &arguments.methods };
    let settings = valid_settings(&grid)?;
    warn(&unused_parameters(&settings[0], methods));
    let trials = Trial::all(methods, &settings);
    let values =
        arguments.values.as_deref().map(subjects::read_values).transpose()?.unwrap_or_default();
    let options = Options {
        parameters: Parameters::default(),
        cancel: Some(catch_interrupts()),
        ..request.options.clone()
    };
    let reading = ReadOptions { cancel: options.cancel.clone(), ..request.reading.clone() };
    let interrupted = || options.cancel.as_ref().is_some_and(|flag| flag.load(Relaxed));

    let mut study = Study::new(trials, arguments.seeds, arguments.prove_limit);
    let bar = progress_bar("{bar:30} {pos}/{len} {wide_msg}");
    bar.set_length(inputs.len() as u64);
    for input in inputs.iter().take_while(|_| !interrupted()) {
        bar.set_message(input.display().to_string());
        let read = bar.suspend(|| input::read_quietly(input, request, &reading));
        if interrupted() {
            break;
        }
        let measured = read.and_then(|(problem, summary)| {
            log::debug!("{summary}");
            study.measure(input, &problem, subjects::look_up(&values, input), &options)
        });
        if let Err(error) = measured {
            bar.suspend(|| log::error!("{error}"));
            study.failures.push(error.to_string());
        }
        bar.inc(1);
    }
    drop(bar);
    if interrupted() {
        log::warn!("interrupted: the report holds the instances that were finished");
    }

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
        Some(path) => write_packed(path, |out| out.write_all(plot::draw(&study).as_bytes())),
        None => Ok(()),
    };
    // One output failing does not stop the others.
    saved.and(drawn).and(printed)?;
    Ok(if study.failures.is_empty() { ANSWERED } else { BAD_INPUT })
}
