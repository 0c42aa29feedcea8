//! Domains and the factors of monomials, as they cross to and from Python.

use mcbb::{Decimal, Domain, Factor};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyList;

use crate::errors::raise;
use crate::memory;
use crate::options::decimal;

/// A domain on its way, and in the problem.
const BYTES_PER_DOMAIN: usize = 160;

/// `"bit"` or `"spin"`, the bounds of an integer, or the number of a category's cases.
#[derive(FromPyObject, IntoPyObject)]
pub enum PyDomain {
    Binary(String),
    Integer((Option<i64>, Option<i64>)),
    Category(usize),
}

/// The index of a variable, alone or with the state that is asked for.
#[derive(FromPyObject, IntoPyObject)]
pub enum PyFactor {
    State(usize),
    Case((usize, i64)),
}

pub type MonomialTuple = (Vec<PyFactor>, String);

pub fn monomial(tuple: &Bound<PyAny>) -> PyResult<(Vec<Factor>, Decimal)> {
    let (factors, coefficient): (Vec<PyFactor>, Bound<PyAny>) = tuple.extract()?;
    let factor = |factor| match factor {
        PyFactor::State(variable) => Factor::from(variable),
        PyFactor::Case((variable, state)) => Factor::is(variable, state),
    };
    Ok((factors.into_iter().map(factor).collect(), decimal(&coefficient)?))
}

pub fn monomial_tuple((factors, coefficient): (Vec<Factor>, Decimal)) -> MonomialTuple {
    let factor = |factor: Factor| match factor.case() {
        Some(state) => PyFactor::Case((factor.variable(), state)),
        None => PyFactor::State(factor.variable()),
    };
    (factors.into_iter().map(factor).collect(), coefficient.to_string())
}

/// `problem` over a list of [`PyDomain`]s.
pub fn with_domains(problem: mcbb::Problem, domains: &Bound<PyList>) -> PyResult<mcbb::Problem> {
    memory::require(domains.len() * BYTES_PER_DOMAIN, "building the problem")?;
    let domain = |domain: Bound<PyAny>| match domain.extract()? {
        PyDomain::Binary(name) if name == "bit" => Ok(Domain::Bit),
        PyDomain::Binary(name) if name == "spin" => Ok(Domain::Spin),
        PyDomain::Binary(name) => Err(PyValueError::new_err(format!("`{name}` is no domain"))),
        PyDomain::Integer((lower, upper)) => Ok(Domain::Integer(lower, upper)),
        PyDomain::Category(cases) => Ok(Domain::Category(cases)),
    };
    problem.with_domains(domains.iter().map(domain).collect::<PyResult<_>>()?).map_err(raise)
}

/// `problem` where these variables are spins, and the others bits. The pickles of earlier releases say it so.
pub fn with_spins(problem: mcbb::Problem, spins: &[usize]) -> PyResult<mcbb::Problem> {
    memory::require(problem.variables() * BYTES_PER_DOMAIN, "building the problem")?;
    let mut domains = vec![Domain::Bit; problem.variables()];
    for &spin in spins {
        *domains.get_mut(spin).ok_or_else(|| PyValueError::new_err("no such variable"))? =
            Domain::Spin;
    }
    problem.with_domains(domains).map_err(raise)
}

/// The domains of a QUBO, unless all are bits.
pub fn domains_of(problem: &mcbb::Problem) -> PyResult<Option<Vec<PyDomain>>> {
    let domains = || (0..problem.variables()).map(|variable| problem.domain(variable));
    if problem.kind() != mcbb::Kind::Qubo || domains().all(|domain| domain == Domain::Bit) {
        return Ok(None);
    }
    memory::require(problem.variables() * BYTES_PER_DOMAIN, "listing the domains")?;
    let convert = |domain| match domain {
        Domain::Integer(lower, upper) => PyDomain::Integer((lower, upper)),
        Domain::Category(cases) => PyDomain::Category(cases),
        Domain::Spin => PyDomain::Binary("spin".into()),
        _ => PyDomain::Binary("bit".into()),
    };
    Ok(Some(domains().map(convert).collect()))
}

/// The number of a graph's parts, if it has any.
pub fn parts_of(problem: &mcbb::Problem) -> Option<usize> {
    let has_vertices = problem.kind() == mcbb::Kind::MaxCut && problem.variables() > 0;
    match has_vertices.then(|| problem.domain(0)) {
        Some(Domain::Category(parts)) => Some(parts),
        _ => problem.alike_parts().map(|(parts, _)| parts),
    }
}
