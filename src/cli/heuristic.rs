//! `mcbb heuristic`.

use std::path::PathBuf;
use std::time::Instant;

use super::answer::Answer;
use super::arguments::{named, require_distinct, starting_now};
use super::flags::Flags;
use super::terminal::{violation, warn};
use super::{ANSWERED, UNPROVED, input};
use crate::{BoundKind, Error, Method, Options};

#[derive(clap::Args)]
pub(super) struct HeuristicArguments {
    /// A file, `-` for standard input, or a catalogue name such as g05_60.0
    input: PathBuf,
    /// The heuristic
    #[arg(short, long, value_name = "NAME", value_parser = named(Method::ALL, Method::name))]
    method: Method,
    /// The SDP solver that gw, rank1 and rank2 start from [default: lowrank]
    #[arg(long, value_name = "NAME", value_parser = named(&[BoundKind::LowRank, BoundKind::Clarabel], BoundKind::name))]
    bound: Option<BoundKind>,
    #[command(flatten)]
    answer: Answer,
}

pub(super) fn run(arguments: HeuristicArguments, flags: &Flags) -> Result<u8, Error> {
    let started = Instant::now();
    let request = flags.request()?;
    require_distinct(arguments.answer.output.iter().chain([&arguments.input]))?;
    arguments.answer.check()?;
    let problem = input::read(&arguments.input, &request)?;
    let options = input::options_with_start(&problem, request)?;
    let options = starting_now(Options { bound: arguments.bound, ..options }, started);
    let outcome = crate::heuristic(&problem, arguments.method, &options)?;
    warn(&outcome.warnings);
    let found = outcome.status.has_assignment();
    let mut rows = vec![
        ("method", arguments.method.to_string()),
        if found {
            ("value", outcome.value.to_string())
        } else {
            ("status", outcome.status.to_string())
        },
        ("cuts", format!("{} generated", outcome.cuts_generated)),
        ("seconds", format!("{:.3}", outcome.seconds)),
    ];
    rows.extend(outcome.violation.as_ref().map(violation));
    rows.extend(outcome.stopped_by.map(|reason| ("stopped by", reason.to_string())));
    let states = found.then_some(outcome.view());
    arguments.answer.deliver(&problem, states, &rows, |out| outcome.write_json(&problem, out))?;
    Ok(if found { ANSWERED } else { UNPROVED })
}
