//! The models of CVXPY and Qiskit, which may have continuous variables that the others determine.

use mcbb::rules::{FlatModel, FlatVariable};
use pyo3::prelude::*;
use pyo3::types::PyList;

use crate::constraints::{limit, stated_rows, stated_terms};
use crate::errors::raise;
use crate::options::parse;
use crate::problem::PyProblem;

#[pyclass(frozen, name = "FlatModel", module = "mcbb._native")]
pub struct PyFlatModel(FlatModel);

/// A tuple of the name, whether it is an integer, and its two bounds.
fn variable(tuple: Bound<PyAny>) -> PyResult<FlatVariable> {
    let (name, is_integer) = (tuple.get_item(0)?.extract()?, tuple.get_item(1)?.extract()?);
    Ok(FlatVariable { name, is_integer, lower: limit(&tuple, 2)?, upper: limit(&tuple, 3)? })
}

#[pymethods]
impl PyFlatModel {
    #[new]
    fn new(
        variables: &Bound<PyList>,
        sense: &Bound<PyAny>,
        objective: &Bound<PyAny>,
        rows: &Bound<PyList>,
    ) -> PyResult<Self> {
        Ok(Self(FlatModel {
            name: "the model".into(),
            variables: variables.iter().map(variable).collect::<PyResult<_>>()?,
            sense: parse(sense)?,
            objective: stated_terms(objective)?,
            rows: stated_rows(rows)?,
            sets: Vec::new(),
        }))
    }

    /// The problem, and warnings.
    fn problem(&self, py: Python) -> PyResult<(PyProblem, Vec<String>)> {
        let reading = py.detach(|| self.0.to_problem()).map_err(raise)?;
        Ok((PyProblem(reading.problem), reading.warnings))
    }

    fn values(&self, py: Python, problem: &PyProblem, states: Vec<i64>) -> PyResult<Vec<f64>> {
        py.detach(|| self.0.values(&problem.0, &states)).map_err(raise)
    }
}
