//! `mcbb gaps`: heuristics against the optimum.

mod plot;
mod report;
mod study;
mod subjects;

use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use super::arguments::{Run, named, require_distinct};
use super::grid::ParameterGrid;
use super::input::Input;
use super::terminal::{parse_seconds, print, progress_bar, warn};
use super::{ANSWERED, BAD_INPUT, extension};
use crate::io::{check_writable, write_packed};
use crate::solve::ignored::unused_parameters;
use crate::{Error, Method, Options, Parameters};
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
    run: Run,
    #[command(flatten)]
    style: report::Choice,
    /// Write the report to this file; its extension (.csv, .md, .json) sets the style
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,
    /// Draw the gaps as an SVG: by method, and as a heat map for an M × N grid
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    parameters: ParameterGrid,
    #[command(flatten)]
    reading: Input,
}

/// The grid without the combinations that make no sense, which must not be all of them.
fn valid_settings(grid: &ParameterGrid) -> Result<Vec<Parameters>, Error> {
    let (valid, invalid): (Vec<_>, Vec<_>) =
        grid.combinations().into_iter().partition(|setting| setting.validate().is_ok());
    match invalid.first().map(Parameters::validate) {
        Some(Err(error)) if valid.is_empty() => return Err(error),
        Some(Err(error)) => log::warn!("left out {} setting(s): {error}", invalid.len()),
        _ => {}
    }
    Ok(valid)
}

pub(super) fn run(arguments: GapsArguments) -> Result<u8, Error> {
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
    if arguments.values.is_some() && arguments.run.bisection {
        log::warn!("the values are taken as optima of bisections, not of cuts");
    }
    if arguments.values.is_some() && arguments.reading.cardinality.is_some() {
        log::warn!("the values are taken as optima under the cardinality");
    }
    let methods = if arguments.methods.is_empty() { Method::ALL } else { &arguments.methods };
    let settings = valid_settings(&arguments.parameters)?;
    warn(&unused_parameters(&settings[0], methods));
    let trials = Trial::all(methods, &settings);
    let values =
        arguments.values.as_deref().map(subjects::read_values).transpose()?.unwrap_or_default();
    let options =
        Options { time_limit: arguments.run.time_limit, ..arguments.run.options(Instant::now()) };
    let interrupted = || options.cancel.as_ref().is_some_and(|flag| flag.load(Relaxed));

    let mut study = Study::new(trials, arguments.seeds, arguments.prove_limit);
    let bar = progress_bar("{bar:30} {pos}/{len} {wide_msg}");
    bar.set_length(inputs.len() as u64);
    for input in inputs.iter().take_while(|_| !interrupted()) {
        bar.set_message(input.display().to_string());
        let read =
            bar.suspend(|| arguments.reading.read_quietly(input, None, options.cancel.clone()));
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
    let saved = arguments
        .output
        .as_ref()
        .map(|path| write_packed(path, |out| out.write_all(text.as_bytes())));
    let shown =
        if matches!(saved, Some(Ok(()))) { report::render(&study, Style::Table) } else { text };
    let printed = print(&shown);
    let drawn = arguments
        .plot
        .map(|path| write_packed(&path, |out| out.write_all(plot::draw(&study).as_bytes())));
    saved.into_iter().chain(drawn).chain([printed]).collect::<Result<(), _>>()?;
    Ok(if study.failures.is_empty() { ANSWERED } else { BAD_INPUT })
}
