//! Constraints, as the tuples that cross to and from Python.

use mcbb::{Constraint, Decimal};
use pyo3::prelude::*;
use pyo3::types::PyList;

use crate::problem::decimal;
use crate::{memory, raise};

/// A constraint in a vector that grows, a term that it keeps, and a term while its row is converted.
const BYTES_PER_ROW: usize = 500;
const BYTES_PER_TERM: usize = 40;
const BYTES_PER_TERM_IN_WORK: usize = 160;

/// The terms by index, the lower limit, the upper limit and the name.
pub type RowTuple<Number> = (Vec<(usize, Number)>, Option<Number>, Option<Number>, Option<String>);

/// Asks for the memory that `problem` needs to take rows of these lengths.
pub fn require_rows(
    problem: &mcbb::Problem,
    lengths: impl IntoIterator<Item = usize>,
) -> PyResult<()> {
    let (mut rows, mut terms, mut longest) = (0, 0, 0);
    for length in lengths {
        rows += 1;
        terms += length;
        longest = longest.max(length);
    }
    if rows == 0 {
        return Ok(());
    }
    let kept = (problem.constraints().len() + rows) * BYTES_PER_ROW + terms * BYTES_PER_TERM;
    memory::require(kept + longest * BYTES_PER_TERM_IN_WORK, "adding the constraints")
}

/// `problem` with a list of [`RowTuple`]s as well.
pub fn add_rows(mut problem: mcbb::Problem, rows: &Bound<PyList>) -> PyResult<mcbb::Problem> {
    let mut lengths = Vec::new();
    for row in rows {
        memory::push(&mut lengths, row.get_item(0)?.len()?, "adding the constraints")?;
    }
    require_rows(&problem, lengths)?;
    for row in rows {
        problem = problem.with_constraints([from_tuple(row.extract()?)?]).map_err(raise)?;
    }
    Ok(problem)
}

fn from_tuple((terms, lower, upper, name): RowTuple<Bound<PyAny>>) -> PyResult<Constraint> {
    let mut exact = Vec::with_capacity(terms.len());
    for (variable, coefficient) in terms {
        exact.push((variable, decimal(&coefficient)?));
    }
    let limit = |limit: Option<Bound<PyAny>>| limit.as_ref().map(decimal).transpose();
    let constraint = Constraint::range(exact, limit(lower)?, limit(upper)?).map_err(raise)?;
    Ok(match name {
        Some(name) => constraint.named(name),
        None => constraint,
    })
}

pub fn to_tuple(constraint: &Constraint) -> RowTuple<String> {
    let terms = constraint.terms().map(|(variable, a)| (variable, a.to_string())).collect();
    let text = |limit: Option<Decimal>| limit.map(|limit| limit.to_string());
    (terms, text(constraint.lower()), text(constraint.upper()), constraint.name().map(String::from))
}
