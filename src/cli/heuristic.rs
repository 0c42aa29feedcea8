//! `mcbb heuristic`.

use std::path::PathBuf;
use std::time::Instant;

use super::ANSWERED;
use super::arguments::{Answer, Grid, Input, Run, named, require_distinct};
use crate::{BoundKind, Error, Method, Options};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A file, `-` for standard input, or a catalogue name such as g05_60.0
    input: PathBuf,
    /// The heuristic
    #[arg(short, long, value_name = "NAME", value_parser = named(Method::ALL, Method::name))]
    method: Method,
    /// The SDP solver that gw, rank1 and rank2 start from [default: lowrank]
    #[arg(long, value_name = "NAME", value_parser = named(&[BoundKind::LowRank, BoundKind::Clarabel], BoundKind::name))]
    bound: Option<BoundKind>,
    #[command(flatten)]
    run: Run,
    #[command(flatten)]
    answer: Answer,
    #[command(flatten)]
    parameters: Grid,
    #[command(flatten)]
    reading: Input,
}

pub(super) fn run(arguments: Arguments) -> Result<u8, Error> {
    let started = Instant::now();
    let parameters = arguments.parameters.single()?;
    require_distinct(arguments.answer.output.iter().chain([&arguments.input]))?;
    let problem = arguments.reading.read(&arguments.input)?;
    let initial = arguments.answer.prepare(&problem)?;
    let options =
        Options { initial, parameters, bound: arguments.bound, ..arguments.run.options(started) };
    let outcome = crate::heuristic(&problem, arguments.method, &options)?;
    let mut rows = vec![
        ("method", arguments.method.to_string()),
        ("value", outcome.value.to_string()),
        ("cuts", format!("{} generated", outcome.cuts_generated)),
        ("seconds", format!("{:.3}", outcome.seconds)),
    ];
    rows.extend(outcome.stopped_by.map(|reason| ("stopped by", reason.to_string())));
    let save = |path: &_| outcome.save(&problem, path);
    arguments.answer.deliver(|| outcome.to_json(&problem), rows, &outcome.assignment, save)?;
    Ok(ANSWERED)
}
