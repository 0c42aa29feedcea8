//! `mcbb solve`.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::Instant;

use super::arguments::{Answer, Grid, Input, Relaxation, Run, named, require_distinct};
use super::terminal::{percent, progress_bar};
use super::{ANSWERED, BAD_INPUT, UNPROVED};
use crate::{Branch, Error, Method, Options, Progress, Status, StopReason};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A file, `-` for standard input, or a catalogue name such as g05_60.0
    input: PathBuf,
    /// Search until the optimum is proved
    #[arg(long)]
    prove: bool,
    #[command(flatten)]
    run: Run,
    /// Stop after bounding this many subproblems
    #[arg(long, value_name = "N")]
    node_limit: Option<u64>,
    /// Stop once the bound is within this fraction of the value, such as 0.01
    #[arg(long, value_name = "FRACTION", allow_negative_numbers = true)]
    gap: Option<f64>,
    /// Write a proof that `mcbb verify` can check
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,
    /// Save the search here as it goes; the same command resumes from it
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
    #[command(flatten)]
    answer: Answer,
    #[command(flatten)]
    reading: Input,
    #[command(flatten)]
    relaxation: Relaxation,
    /// The branching rule [default: dual-pair]
    #[arg(long, value_name = "RULE", help_heading = "Method", value_parser = named(Branch::ALL, Branch::name))]
    branch: Option<Branch>,
    /// Heuristics to run at every subproblem, such as gw,tabu, or `none` [default: a tuned mix]
    #[arg(long, value_name = "LIST", help_heading = "Method", value_parser = parse_heuristics)]
    heuristics: Option<Heuristics>,
    /// Powell's algorithm as published; other options override its parts
    #[arg(long, help_heading = "Method")]
    classic: bool,
    /// Do not reduce the problem, before or during the search
    #[arg(long, help_heading = "Method")]
    no_presolve: bool,
    #[command(flatten)]
    parameters: Grid,
}

#[derive(Clone)]
struct Heuristics(Vec<Method>);

fn parse_heuristics(list: &str) -> Result<Heuristics, Error> {
    list.split(',')
        .filter(|_| list != "none")
        .map(str::parse)
        .collect::<Result<_, _>>()
        .map(Heuristics)
}

pub(super) fn run(arguments: Arguments) -> Result<u8, Error> {
    let started = Instant::now();
    let parameters = arguments.parameters.single()?;
    let files = [&arguments.answer.output, &arguments.certificate, &arguments.checkpoint];
    require_distinct(files.into_iter().flatten().chain([&arguments.input]))?;
    let problem = arguments.reading.read(&arguments.input)?;
    let options = Options {
        prove: arguments.prove,
        node_limit: arguments.node_limit,
        gap: arguments.gap,
        initial: arguments.answer.prepare(&problem)?,
        bound: arguments.relaxation.bound,
        cuts: arguments.relaxation.cuts,
        branch: arguments.branch,
        heuristics: arguments.heuristics.map(|list| list.0),
        parameters,
        classic: arguments.classic,
        presolve: !arguments.no_presolve,
        certificate: arguments.certificate,
        checkpoint: arguments.checkpoint,
        ..arguments.run.options(started)
    };
    let bar = progress_bar("{wide_msg}");
    let mut logged = 0.0;
    let outcome = crate::solve_with(&problem, &options, |progress| {
        bar.set_message(describe(progress));
        if progress.seconds >= logged + 1.0 {
            logged = progress.seconds;
            log::debug!("{}", describe(progress));
        }
        ControlFlow::Continue(())
    });
    drop(bar);
    let outcome = outcome?;

    let mut rows = vec![
        ("status", outcome.status.to_string()),
        ("value", outcome.value.to_string()),
        ("bound", outcome.bound.to_string()),
        ("gap", percent(outcome.gap)),
        ("nodes", outcome.nodes.to_string()),
        ("seconds", format!("{:.3}", outcome.seconds)),
    ];
    if outcome.tolerance != 0 {
        rows.insert(4, ("tolerance", format!("{} (coefficients were rounded)", outcome.tolerance)));
    }
    rows.extend(outcome.stopped_by.map(|reason| ("stopped by", reason.to_string())));
    let save = |path: &_| outcome.save(&problem, path);
    arguments.answer.deliver(|| outcome.to_json(&problem), rows, &outcome.assignment, save)?;
    if !options.prove && outcome.stopped_by == Some(StopReason::Time) {
        log::info!(
            "To go on: a longer --time-limit for a better value, or --prove for the optimum."
        );
    }
    Ok(match outcome.status {
        _ if !outcome.write_errors.is_empty() => BAD_INPUT,
        Status::Feasible if options.prove => UNPROVED,
        _ => ANSWERED,
    })
}

fn describe(progress: &Progress) -> String {
    let Progress { value, bound, gap, nodes, closed, seconds, .. } = progress;
    let (gap, closed) = (percent(*gap), 100.0 * closed);
    format!(
        "{seconds:.1} s  nodes {nodes}  incumbent {value}  bound {bound}  gap {gap}  closed {closed:.1}%"
    )
}
