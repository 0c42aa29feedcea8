//! Opens a stored solution or certificate, and hands it to the checker.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use crate::check::{StatedSolution, Verification, check_certificate, check_solution};
use crate::io::{SolutionReading, Text, gzip, read_entries, read_solution};
use crate::model::{Error, Problem, Setting};
use crate::proof::certificate::MAGIC;
use crate::search::CHECKPOINT_MAGIC;

/// Checks a certificate, or evaluates a solution; `-` is standard input.
/// A false claim or a damaged certificate is [`Error::Rejected`].
pub fn verify(problem: &Problem, file: impl AsRef<Path>) -> Result<Verification, Error> {
    verify_file(problem, false, file.as_ref())
}

/// [`verify`], for a run with [`Options::bisection`](crate::Options::bisection).
pub fn verify_bisection(problem: &Problem, file: &Path) -> Result<Verification, Error> {
    verify_file(problem, true, file)
}

fn verify_file(problem: &Problem, bisection: bool, path: &Path) -> Result<Verification, Error> {
    let (name, failed) = (path.display().to_string(), |error| Error::io(path, error));
    let mut input: Box<dyn BufRead> = match name.as_str() {
        "-" => Box::new(std::io::stdin().lock()),
        _ => Box::new(BufReader::new(File::open(path).map_err(failed)?)),
    };
    if gzip::is_packed(input.fill_buf().map_err(failed)?) {
        input = Box::new(BufReader::new(gzip::open(input)));
    }
    let mut start = Vec::new();
    input.by_ref().take(MAGIC.len() as u64).read_to_end(&mut start).map_err(failed)?;
    // A certificate that is damaged or cut short near its start is still no list of numbers.
    let faults = start.iter().zip(MAGIC).filter(|(found, expected)| found != expected).count();
    let input = (&start[..]).chain(input);
    if start.starts_with(CHECKPOINT_MAGIC) {
        let advice = Setting::Certificate.advice();
        let cause = format!("this is a checkpoint, which proves nothing; {advice} writes a proof");
        return Err(Error::in_file(name, cause));
    }
    let named = |error| match error {
        Error::Rejected(cause) => Error::Rejected(format!("{name}: {cause}")),
        other => other,
    };
    if faults * 4 < start.len() {
        return check_certificate(problem, bisection, input).map_err(named);
    }
    let text = Text::from_reader(name.clone(), input, 0, None)?;
    let stated = |read: SolutionReading| StatedSolution {
        assignment: read.assignment,
        claimed: read.claimed,
    };
    let mut solution = read_solution(&text, problem)?;
    let warnings = std::mem::take(&mut solution.warnings);
    let entries: Option<Vec<_>> =
        read_entries(&text, problem)?.map(|entries| entries.into_iter().map(stated).collect());
    let verified = check_solution(problem, bisection, &stated(solution), entries.as_deref());
    Ok(Verification { warnings, ..verified.map_err(named)? })
}
