//! What `solve` and `count` share: the options of a search, and its line of progress.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::Instant;

use super::arguments::{RelaxationFlags, Run, named};
use super::grid::ParameterGrid;
use super::terminal::{percent, progress_bar};
use crate::{Branch, Error, Method, Options, Progress};

#[derive(clap::Args)]
pub(super) struct Searching {
    #[command(flatten)]
    pub run: Run,
    /// Stop after bounding this many subproblems
    #[arg(long, value_name = "N")]
    node_limit: Option<u64>,
    /// Save the search here as it goes; the same command resumes from it
    #[arg(long, value_name = "FILE")]
    pub checkpoint: Option<PathBuf>,
    #[command(flatten)]
    relaxation: RelaxationFlags,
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
    parameters: ParameterGrid,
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

impl Searching {
    /// Finds the faults that need not wait for the input to be read.
    pub fn check(&self) -> Result<(), Error> {
        self.parameters.single().map(drop)
    }

    /// The options for a command that began at `started`.
    pub fn options(self, started: Instant) -> Result<Options, Error> {
        Ok(Options {
            node_limit: self.node_limit,
            bound: self.relaxation.bound,
            cuts: self.relaxation.cuts,
            branch: self.branch,
            heuristics: self.heuristics.map(|list| list.0),
            parameters: self.parameters.single()?,
            classic: self.classic,
            presolve: !self.no_presolve,
            checkpoint: self.checkpoint,
            ..self.run.options(started)
        })
    }
}

/// A callback that shows progress on a terminal, or logs it every second, until it is dropped.
pub(super) fn show_progress() -> impl FnMut(&Progress) -> ControlFlow<()> {
    let (bar, mut logged) = (progress_bar("{wide_msg}"), 0.0);
    move |progress| {
        bar.set_message(describe(progress));
        if progress.seconds >= logged + 1.0 {
            logged = progress.seconds;
            log::debug!("{}", describe(progress));
        }
        ControlFlow::Continue(())
    }
}

fn describe(progress: &Progress) -> String {
    let Progress { value, bound, gap, nodes, closed, seconds, .. } = progress;
    let standing = if progress.has_value {
        format!("incumbent {value}  bound {bound}  gap {}", percent(*gap))
    } else {
        format!("no incumbent  bound {bound}")
    };
    let outlook = progress.seconds_left.map(|left| format!("  estimate: {} left", roughly(left)));
    format!(
        "{seconds:.1} s  nodes {nodes}  {standing}  closed {:.1}%{}",
        100.0 * closed,
        outlook.unwrap_or_default()
    )
}

/// A duration in the largest unit that it has two of.
fn roughly(seconds: f64) -> String {
    const YEAR: f64 = 365.0 * 86400.0;
    if seconds > 100.0 * YEAR {
        return "centuries".into();
    }
    let units = [(YEAR, "years"), (86400.0, "days"), (3600.0, "h"), (60.0, "min")];
    let (size, name) = units.into_iter().find(|unit| seconds >= 2.0 * unit.0).unwrap_or((1.0, "s"));
    format!("{:.0} {name}", (seconds / size).ceil())
}
