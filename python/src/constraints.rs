//! Constraints, as the tuples that cross to and from Python.

use mcbb::rules::StatedConstraint;
use mcbb::{Constraint, Decimal};
use pyo3::prelude::*;
use pyo3::types::PyList;

use crate::options::{decimal, parse};
use crate::{memory, raise};

/// A constraint in a vector that grows, a term that it keeps, and a term while its row is converted.
const BYTES_PER_ROW: usize = 500;
const BYTES_PER_TERM: usize = 40;
const BYTES_PER_TERM_IN_WORK: usize = 160;

/// The terms by index, the lower limit, the upper limit, the name and the origin.
pub type RowTuple =
    (Vec<(usize, String)>, Option<String>, Option<String>, Option<String>, &'static str);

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

/// [`require_rows`] for tuples that start with their terms.
fn require_tuples(problem: &mcbb::Problem, rows: &Bound<PyList>) -> PyResult<()> {
    let mut lengths = Vec::new();
    for row in rows {
        memory::push(&mut lengths, row.get_item(0)?.len()?, "adding the constraints")?;
    }
    require_rows(problem, lengths)
}

fn limit(row: &Bound<PyAny>, place: usize) -> PyResult<Option<Decimal>> {
    let limit = row.get_item(place)?;
    if limit.is_none() { Ok(None) } else { decimal(&limit).map(Some) }
}

/// `problem` with a list of [`RowTuple`]s as well.
pub fn add_rows(mut problem: mcbb::Problem, rows: &Bound<PyList>) -> PyResult<mcbb::Problem> {
    require_tuples(&problem, rows)?;
    for row in rows {
        problem = problem.with_constraints([from_tuple(&row)?]).map_err(raise)?;
    }
    Ok(problem)
}

/// `problem` with rows whose terms each have a list of at most two variables, and which have no origin.
pub fn add_stated_rows(problem: mcbb::Problem, rows: &Bound<PyList>) -> PyResult<mcbb::Problem> {
    require_tuples(&problem, rows)?;
    let mut stated = Vec::new();
    for row in rows {
        let mut terms = Vec::new();
        for term in row.get_item(0)?.try_iter()? {
            let (variables, coefficient): (Vec<u32>, Bound<PyAny>) = term?.extract()?;
            let factors = [variables.first().copied(), variables.get(1).copied()];
            memory::push(&mut terms, (factors, decimal(&coefficient)?), "adding the constraints")?;
        }
        let (lower, upper, name) = (limit(&row, 1)?, limit(&row, 2)?, row.get_item(3)?.extract()?);
        stated.push(StatedConstraint { name, terms, lower, upper, origin: None });
    }
    problem.with_stated_constraints(stated).map_err(|(_, error)| raise(error))
}

fn from_tuple(row: &Bound<PyAny>) -> PyResult<Constraint> {
    let mut terms = Vec::new();
    for (variable, coefficient) in row.get_item(0)?.extract::<Vec<(usize, Bound<PyAny>)>>()? {
        terms.push((variable, decimal(&coefficient)?));
    }
    let mut constraint = Constraint::range(terms, limit(row, 1)?, limit(row, 2)?).map_err(raise)?;
    if let Some(name) = row.get_item(3)?.extract::<Option<String>>()? {
        constraint = constraint.named(name);
    }
    // The pickles of earlier releases have no origin.
    if row.len()? > 4 {
        constraint = constraint.with_origin(parse(&row.get_item(4)?)?);
    }
    Ok(constraint)
}

pub fn to_tuple(constraint: &Constraint) -> RowTuple {
    let terms = constraint.terms().map(|(variable, a)| (variable, a.to_string())).collect();
    let text = |limit: Option<Decimal>| limit.map(|limit| limit.to_string());
    let (name, origin) = (constraint.name().map(String::from), constraint.origin().name());
    (terms, text(constraint.lower()), text(constraint.upper()), name, origin)
}

/// `problem` with the tolerance, if one is given.
pub fn tolerate(problem: mcbb::Problem, share: Option<&Bound<PyAny>>) -> PyResult<mcbb::Problem> {
    match share {
        Some(share) => problem.with_row_tolerance(decimal(share)?).map_err(raise),
        None => Ok(problem),
    }
}
