//! Constraints, as the tuples that cross to and from Python.

use mcbb::{Constraint, Decimal};
use pyo3::prelude::*;

use crate::problem::decimal;
use crate::raise;

/// The terms by index, the lower limit, the upper limit and the name.
pub type RowTuple<Number> = (Vec<(usize, Number)>, Option<Number>, Option<Number>, Option<String>);

pub fn from_tuple((terms, lower, upper, name): RowTuple<Bound<PyAny>>) -> PyResult<Constraint> {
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
