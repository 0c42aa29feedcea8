//! Reads the problem that a subcommand works on.

use std::path::Path;

use super::terminal::warn;
use crate::front::Request;
use crate::model::States;
use crate::solve::read_assignment;
use crate::{Error, Format, Kind, Options, Problem, ReadOptions, Sense};

/// Reads a problem within the run's time limit, and says how.
pub(super) fn read(input: &Path, request: &Request) -> Result<Problem, Error> {
    let options = ReadOptions { time_limit: request.options.time_limit, ..request.reading.clone() };
    let (problem, summary) = read_quietly(input, request, &options)?;
    log::info!("{summary}");
    Ok(problem)
}

/// The problem as `request` amends it, and the line that says how it was read. Warnings are logged.
pub(super) fn read_quietly(
    input: &Path,
    request: &Request,
    options: &ReadOptions,
) -> Result<(Problem, String), Error> {
    let reading = crate::read(input, options)?;
    warn(&reading.warnings);
    let problem = request.amended(reading.problem)?;
    let (kind, variables, terms) = match problem.kind() {
        Kind::MaxCut => ("cut of a graph", "vertices", "edges"),
        Kind::Qubo if !problem.is_binary() => ("polynomial", "variables", "terms"),
        Kind::Qubo => ("QUBO", "variables", "terms"),
        Kind::Ising => ("Ising energy", "spins", "terms"),
    };
    let mut summary = format!(
        "{}: read as {}; {} {kind}, {} {variables}, {} {terms}",
        input.display(),
        reading.format.map_or("a catalogue instance", Format::name),
        if problem.sense() == Sense::Maximize { "maximise" } else { "minimise" },
        problem.variables(),
        problem.terms().len() + problem.monomials().len(),
    );
    if let Some(parts) = problem.parts {
        summary += &format!(", at most {} parts", parts.count);
    }
    match problem.constraints().len() {
        0 => {}
        1 => summary += ", 1 constraint",
        count => summary += &format!(", {count} constraints"),
    }
    Ok((problem, summary))
}

/// The request's options, with the assignment that the run is to start from.
pub(super) fn options_with_start(problem: &Problem, request: Request) -> Result<Options, Error> {
    let mut options = request.options;
    let Some(path) = &request.initial_file else { return Ok(options) };
    // A start that does not fit is bad input, and no failed verification.
    match read_assignment(problem, path).map_err(|error| Error::invalid(error.to_string()))? {
        States::Narrow(states) => options.initial = Some(states),
        States::Wide(states) => options.initial_states = Some(states),
    }
    Ok(options)
}
