//! Problems, from lists of terms or from files.

use std::path::PathBuf;

use mcbb::{Decimal, Kind};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyFloat, PyTuple};

use crate::options::{for_each, parse, unknown};
use crate::raise;

#[pyclass(frozen, module = "mcbb._native")]
pub struct Problem(pub mcbb::Problem);

/// An `int`, a `float`, or the text of a number.
fn decimal(number: &Bound<PyAny>) -> PyResult<Decimal> {
    match number.cast::<PyFloat>() {
        Ok(float) => float.value().try_into().map_err(raise),
        Err(_) => {
            number.extract::<i64>().map(Decimal::from).or_else(|_| parse(number.str()?.as_any()))
        }
    }
}

#[pymethods]
impl Problem {
    #[new]
    #[pyo3(signature = (kind, count, terms, offset, labels, sense=None))]
    fn new(
        kind: &Bound<PyAny>,
        count: usize,
        terms: &Bound<PyAny>,
        offset: &Bound<PyAny>,
        labels: Option<Vec<String>>,
        sense: Option<&Bound<PyAny>>,
    ) -> PyResult<Self> {
        let term = |item: PyResult<Bound<PyAny>>| {
            let (i, j, coefficient): (usize, usize, Bound<PyAny>) = item?.extract()?;
            Ok((i, j, decimal(&coefficient)?))
        };
        let terms: Vec<_> = terms.try_iter()?.map(term).collect::<PyResult<_>>()?;
        let mut problem = match parse(kind)? {
            Kind::MaxCut => mcbb::Problem::max_cut(count, terms),
            Kind::Qubo => mcbb::Problem::qubo(count, terms),
            _ => mcbb::Problem::ising(count, terms),
        };
        if let Some(labels) = labels {
            problem = problem.and_then(|problem| problem.with_labels(labels));
        }
        let problem = problem.map_err(raise)?.with_offset(decimal(offset)?);
        let sense = sense.map(parse).transpose()?.unwrap_or(problem.sense());
        Ok(Self(problem.with_sense(sense)))
    }

    /// For pickling.
    fn __getnewargs__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let terms: Vec<_> = self.0.terms().map(|(i, j, value)| (i, j, value.to_string())).collect();
        let offset = self.0.offset().to_string();
        (self.kind(), self.0.variables(), terms, offset, self.labels(), self.sense())
            .into_pyobject(py)
    }

    /// The problem, and the reader's warnings.
    #[staticmethod]
    fn read(py: Python, input: PathBuf, keywords: &Bound<PyDict>) -> PyResult<(Self, Vec<String>)> {
        let mut options = mcbb::ReadOptions::default();
        for_each(keywords, |name, value| {
            match name {
                "format" => options.format = Some(parse(value)?),
                "kind" => options.kind = Some(parse(value)?),
                "encoding" => options.encoding = Some(value.extract()?),
                "decimal" => options.decimal = Some(parse(value)?),
                "header" => options.header = Some(value.extract()?),
                "missing_weight" => options.missing_weight = Some(decimal(value)?),
                "index" => options.index = Some(value.extract()?),
                _ => return Err(unknown()),
            }
            Ok(())
        })?;
        let reading = py.detach(|| mcbb::read(input, &options)).map_err(raise)?;
        Ok((Self(reading.problem), reading.warnings))
    }

    fn with_sense(&self, sense: &Bound<PyAny>) -> PyResult<Self> {
        Ok(Self(self.0.clone().with_sense(parse(sense)?)))
    }

    fn kind(&self) -> &'static str {
        self.0.kind().name()
    }

    fn sense(&self) -> &'static str {
        self.0.sense().name()
    }

    fn labels(&self) -> Vec<String> {
        self.0.labels().map(String::from).collect()
    }

    fn evaluate(&self, assignment: Vec<i8>) -> PyResult<String> {
        self.0.evaluate(&assignment).map(|value| value.to_string()).map_err(raise)
    }

    fn read_solution(&self, file: PathBuf) -> PyResult<Vec<i8>> {
        mcbb::read_solution(&self.0, file).map_err(raise)
    }
}
