//! Checks a stored file against the bisections of a graph.

use std::path::Path;

use super::Verification;
use super::verify::{is_mirrored, verify_file};
use crate::model::{Error, Problem};

/// [`verify`](crate::verify()), for a run with [`Options::bisection`](crate::Options::bisection).
pub fn verify_bisection(problem: &Problem, file: &Path) -> Result<Verification, Error> {
    let verify = |bisected: Problem| verify_file(&bisected, file, is_mirrored(problem));
    let verified = verify(problem.clone().with_bisection()?);
    let count = problem.variables();
    let may_be_mirrored = count % 2 == 1 && problem.constraints().is_empty();
    if !may_be_mirrored || !matches!(verified, Err(Error::Rejected(_))) || !file.is_file() {
        return verified;
    }
    // Certificates take side 1 for the smaller, but a solution may have it either way.
    let either = problem.clone().with_count("bisection".into(), 0..count, count / 2, count / 2 + 1);
    let retried = verify(either);
    retried.or(verified)
}
