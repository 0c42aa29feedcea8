//! Checks a stored solution against a problem.

use std::path::Path;

use serde::Serialize;

use super::Status;
use crate::io::{Text, read_solution};
use crate::model::{Error, Problem, Sense, Value};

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

/// Evaluates a solution, or checks a certificate. A false claim is [`Error::Rejected`].
pub fn verify(problem: &Problem, file: impl AsRef<Path>) -> Result<Verification, Error> {
    let text = Text::open(file.as_ref(), None)?;
    let (assignment, claimed) = read_solution(&text, problem)?;
    let value = problem.value_at(&assignment);
    // Another program may have passed the claim through a float.
    if let Some(claimed) = claimed.filter(|claimed| claimed.to_f64() != value.to_f64()) {
        return Err(Error::Rejected(format!(
            "{}: it claims the value {claimed}, but has {value}",
            text.name
        )));
    }
    let (status, tolerance) = (Status::Feasible, Value::default());
    Ok(Verification { status, sense: problem.sense(), value, bound: None, tolerance })
}
