//! Checks a stored solution or certificate against a problem.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use serde::Serialize;

use super::Status;
use crate::io::{Text, read_solution};
use crate::model::{Error, Mapping, Problem, Sense, Value};
use crate::proof::certificate::MAGIC;
use crate::search::CHECKPOINT_MAGIC;

/// What [`verify`] established.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Verification {
    /// `Optimal` only if a certificate proves it.
    pub status: Status,
    /// The direction of the objective.
    pub sense: Sense,
    /// The objective at the file's assignment.
    pub value: Value,
    /// The bound that a certificate proves; `None` for a solution.
    pub bound: Option<Value>,
    /// As in [`Outcome`](crate::Outcome).
    pub tolerance: Value,
}

/// Checks a certificate, or evaluates a solution; `-` is standard input.
/// A false claim or a damaged certificate is [`Error::Rejected`].
pub fn verify(problem: &Problem, file: impl AsRef<Path>) -> Result<Verification, Error> {
    let path = file.as_ref();
    let (name, failed) = (path.display().to_string(), |error| Error::io(path, error));
    let mut input: Box<dyn BufRead> = match name.as_str() {
        "-" => Box::new(std::io::stdin().lock()),
        _ => Box::new(BufReader::new(File::open(path).map_err(failed)?)),
    };
    if input.fill_buf().map_err(failed)?.starts_with(&[0x1f, 0x8b]) {
        input = Box::new(BufReader::new(flate2::bufread::MultiGzDecoder::new(input)));
    }
    let mut start = Vec::new();
    input.by_ref().take(MAGIC.len() as u64).read_to_end(&mut start).map_err(failed)?;
    // A certificate that is damaged or cut short near its start is still no list of numbers.
    let faults = start.iter().zip(MAGIC).filter(|(found, expected)| found != expected).count();
    let input = (&start[..]).chain(input);
    if start.starts_with(CHECKPOINT_MAGIC) {
        Err(Error::in_file(
            name,
            "this is a checkpoint, which proves nothing; --certificate writes a proof",
        ))
    } else if faults * 4 < start.len() {
        check_certificate(problem, input)
            .map_err(|cause| Error::Rejected(format!("{name}: {cause}")))
    } else {
        evaluate(problem, &Text::from_reader(name, input, 0, None)?)
    }
}

fn check_certificate(problem: &Problem, input: impl Read) -> Result<Verification, String> {
    let crate::check::Finding { assignment, bound, mapping, .. } =
        crate::check::check(input, problem)?;
    let (assignment, bound) = assignment.zip(bound).ok_or("it has no solution")?;
    let value = problem.value_at(&assignment);
    let status = if mapping.meets(&value, &bound) { Status::Optimal } else { Status::Feasible };
    Ok(Verification {
        status,
        sense: problem.sense(),
        value,
        bound: Some(bound),
        tolerance: mapping.tolerance(),
    })
}

fn evaluate(problem: &Problem, text: &Text) -> Result<Verification, Error> {
    let crate::io::SolutionReading { assignment, claimed, .. } = read_solution(text, problem)?;
    let value = problem.value_at(&assignment);
    // Another program may have passed the claim through a float, which shows in a point or an exponent.
    let agrees = |claimed: &Value| {
        *claimed == value
            || (claimed.0.fractional_digit_count() != 0 && claimed.to_f64() == value.to_f64())
    };
    if let Some(claimed) = claimed.filter(|claimed| !agrees(claimed)) {
        return Err(Error::Rejected(format!(
            "{}: it claims the value {claimed}, but has {value}",
            text.name
        )));
    }
    let (status, tolerance) = (Status::Feasible, Value::default());
    Ok(Verification { status, sense: problem.sense(), value, bound: None, tolerance })
}
