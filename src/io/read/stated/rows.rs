//! Hands a file's rows to the problem, and puts its errors on their lines.

use super::StatedRow;
use crate::io::read::Source;
use crate::model::{Error, Problem, StatedConstraint};

/// `problem` with `rows`, whose variables are its own.
pub(in crate::io::read) fn constrain(
    source: &Source,
    problem: Problem,
    rows: Vec<StatedRow>,
) -> Result<Problem, Error> {
    let lines: Vec<usize> = rows.iter().map(|row| row.line).collect();
    let mut heeded = Ok(());
    let stated = rows.into_iter().zip(1..).map_while(|(row, count)| {
        heeded = source.text.heed_stop(count);
        let StatedRow { name, terms, lower, upper, .. } = row;
        let terms = terms.into_iter().map(|term| (term.factors, term.coefficient)).collect();
        heeded.is_ok().then_some(StatedConstraint { name, terms, lower, upper, origin: None })
    });
    let constrained = problem.with_stated_constraints(stated);
    heeded?;
    constrained.map_err(|(position, error)| source.error(lines[position], error.to_string()))
}
