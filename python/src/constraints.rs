//! Constraints, as the tuples that cross to and from Python.

use mcbb::rules::{Monomial, StatedConstraint};
use mcbb::{Constraint, Decimal, Penalty};
use pyo3::prelude::*;
use pyo3::types::PyList;

use crate::domains::{MonomialTuple, monomial, monomial_tuple};
use crate::options::{decimal, parse};
use crate::{memory, raise};

/// A constraint in a vector that grows, a term that it keeps, and a term while its row is converted.
const BYTES_PER_ROW: usize = 500;
const BYTES_PER_TERM: usize = 40;
const BYTES_PER_TERM_IN_WORK: usize = 160;
/// A monomial takes the memory of this many terms.
const TERMS_PER_MONOMIAL: usize = 4;

/// The terms by index, the lower limit, the upper limit, the name, the origin, the monomials, the condition, and a
/// soft row's weight and penalty. A tuple from Python may end after the name or the origin.
pub type RowTuple = (
    Vec<(usize, String)>,
    Option<String>,
    Option<String>,
    Option<String>,
    &'static str,
    Vec<MonomialTuple>,
    Option<(usize, i64)>,
    Option<(String, &'static str)>,
);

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
        let monomials = if row.len()? > 5 { row.get_item(5)?.len()? } else { 0 };
        let length = row.get_item(0)?.len()? + TERMS_PER_MONOMIAL * monomials;
        memory::push(&mut lengths, length, "adding the constraints")?;
    }
    require_rows(problem, lengths)
}

pub fn limit(row: &Bound<PyAny>, place: usize) -> PyResult<Option<Decimal>> {
    let limit = row.get_item(place)?;
    if limit.is_none() { Ok(None) } else { decimal(&limit).map(Some) }
}

fn softness(pair: &Bound<PyAny>) -> PyResult<Option<(Decimal, Penalty)>> {
    let pair: Option<(Bound<PyAny>, Bound<PyAny>)> = pair.extract()?;
    pair.map(|(weight, penalty)| Ok((decimal(&weight)?, parse(&penalty)?))).transpose()
}

/// `problem` with a list of [`RowTuple`]s as well.
pub fn add_rows(mut problem: mcbb::Problem, rows: &Bound<PyList>) -> PyResult<mcbb::Problem> {
    require_tuples(&problem, rows)?;
    for row in rows {
        problem = problem.with_constraints([from_tuple(&row)?]).map_err(raise)?;
    }
    Ok(problem)
}

/// `problem` with the rows of a dimod model.
pub fn add_stated_rows(problem: mcbb::Problem, rows: &Bound<PyList>) -> PyResult<mcbb::Problem> {
    require_tuples(&problem, rows)?;
    problem.with_stated_constraints(stated_rows(rows)?).map_err(|(_, error)| raise(error))
}

/// Tuples of [`stated_terms`], two limits, a name and the softness.
pub fn stated_rows(rows: &Bound<PyList>) -> PyResult<Vec<StatedConstraint>> {
    let mut stated = Vec::new();
    for row in rows {
        let terms = stated_terms(&row.get_item(0)?)?;
        let (lower, upper, name) = (limit(&row, 1)?, limit(&row, 2)?, row.get_item(3)?.extract()?);
        let softness = softness(&row.get_item(4)?)?;
        stated.push(StatedConstraint { name, terms, lower, upper, softness, ..Default::default() });
    }
    Ok(stated)
}

/// Pairs of a list of variables and a coefficient.
pub fn stated_terms(pairs: &Bound<PyAny>) -> PyResult<Vec<Monomial>> {
    let mut terms = Vec::new();
    for pair in pairs.try_iter()? {
        let (variables, coefficient): (Vec<u32>, Bound<PyAny>) = pair?.extract()?;
        let term = Monomial::new(decimal(&coefficient)?, &variables);
        memory::push(&mut terms, term, "stating the model")?;
    }
    Ok(terms)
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
    if row.len()? > 5 {
        let monomials = row.get_item(5)?.try_iter()?.map(|tuple| monomial(&tuple?));
        constraint =
            constraint.with_monomials(monomials.collect::<PyResult<Vec<_>>>()?).map_err(raise)?;
        if let Some((variable, state)) = row.get_item(6)?.extract()? {
            constraint = constraint.only_if(variable, state);
        }
        if let Some((weight, penalty)) = softness(&row.get_item(7)?)? {
            constraint = constraint.soft(weight, penalty).map_err(raise)?;
        }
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
    let (lower, upper) = (text(constraint.lower()), text(constraint.upper()));
    let monomials = constraint.monomials().map(monomial_tuple).collect();
    let softness =
        constraint.softness().map(|(weight, penalty)| (weight.to_string(), penalty.name()));
    (terms, lower, upper, name, origin, monomials, constraint.condition(), softness)
}

/// `problem` with the tolerance, if one is given.
pub fn tolerate(problem: mcbb::Problem, share: Option<&Bound<PyAny>>) -> PyResult<mcbb::Problem> {
    match share {
        Some(share) => problem.with_row_tolerance(decimal(share)?).map_err(raise),
        None => Ok(problem),
    }
}
