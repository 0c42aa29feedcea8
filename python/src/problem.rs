//! Problems, from lists of terms or from files.

use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;

use mcbb::rules::{self, Listing};
use mcbb::{Decimal, Kind};
use pyo3::exceptions::{PyKeyboardInterrupt, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyFloat, PyTuple};

use crate::array::{Element, Packed};
use crate::constraints::{RowTuple, from_tuple, to_tuple};
use crate::options::{for_each, parse, seconds, unknown};
use crate::{raise, supervise};

/// A label as Rust's string, as Python's, and as the number that it may become, with their lists.
const BYTES_PER_LABEL: usize = 160;

#[pyclass(frozen, name = "Problem", module = "mcbb._native")]
pub struct PyProblem(pub mcbb::Problem);

/// An `int`, a `float`, or the text of a number.
pub fn decimal(number: &Bound<PyAny>) -> PyResult<Decimal> {
    match number.cast::<PyFloat>() {
        Ok(float) => float.value().try_into().map_err(raise),
        Err(_) => {
            number.extract::<i64>().map(Decimal::from).or_else(|_| parse(number.str()?.as_any()))
        }
    }
}

/// Tuples of two indices and a number.
fn entries(terms: &Bound<PyAny>) -> PyResult<Vec<(usize, usize, Decimal)>> {
    let mut entries = Vec::new();
    for item in terms.try_iter()? {
        let (i, j, coefficient): (usize, usize, Bound<PyAny>) = item?.extract()?;
        entries.push((i, j, decimal(&coefficient)?));
    }
    Ok(entries)
}

fn build<W: TryInto<Decimal, Error: std::fmt::Display>>(
    kind: Kind,
    count: usize,
    terms: impl IntoIterator<Item = (usize, usize, W)>,
) -> PyResult<mcbb::Problem> {
    let problem = match kind {
        Kind::MaxCut => mcbb::Problem::max_cut(count, terms),
        Kind::Qubo => mcbb::Problem::qubo(count, terms),
        _ => mcbb::Problem::ising(count, terms),
    };
    problem.map_err(raise)
}

/// A matrix in bytes, or tuples of two indices and a number.
#[derive(FromPyObject)]
enum Terms<'py> {
    Packed(Packed),
    Tuples(Bound<'py, PyAny>),
}

impl Terms<'_> {
    fn exact(&self) -> PyResult<Vec<(usize, usize, Decimal)>> {
        match self {
            Self::Tuples(tuples) => entries(tuples),
            Self::Packed(matrix) => {
                let exact = |(i, j, element): (_, _, Element)| match element.try_into() {
                    Ok(decimal) => Ok((i, j, decimal)),
                    Err(error) => Err(PyValueError::new_err(format!("term ({i}, {j}): {error}"))),
                };
                matrix.entries().map(exact).collect()
            }
        }
    }
}

fn labelled(problem: mcbb::Problem, labels: Option<Vec<String>>) -> PyResult<mcbb::Problem> {
    match labels {
        Some(labels) => problem.with_labels(labels).map_err(raise),
        None => Ok(problem),
    }
}

fn constrained(
    problem: mcbb::Problem,
    rows: Vec<RowTuple<Bound<PyAny>>>,
) -> PyResult<mcbb::Problem> {
    let constraints: Vec<_> = rows.into_iter().map(from_tuple).collect::<PyResult<_>>()?;
    problem.with_constraints(constraints).map_err(raise)
}

/// A sequence of names and numbers, or one string with commas.
fn columns(value: &Bound<PyAny>) -> PyResult<Vec<String>> {
    match value.extract::<String>() {
        Ok(list) => Ok(list.split(',').map(String::from).collect()),
        Err(_) => value.try_iter()?.map(|column| Ok(column?.str()?.to_string())).collect(),
    }
}

#[pymethods]
impl PyProblem {
    #[new]
    #[pyo3(signature = (kind, count, terms, offset, labels, sense=None, rows=Vec::new(), products=Vec::new()))]
    #[expect(clippy::too_many_arguments, reason = "a pickle holds them in one tuple")]
    fn new(
        kind: &Bound<PyAny>,
        count: usize,
        terms: Terms,
        offset: &Bound<PyAny>,
        labels: Option<Vec<String>>,
        sense: Option<&Bound<PyAny>>,
        rows: Vec<RowTuple<Bound<PyAny>>>,
        products: Vec<(Vec<usize>, Bound<PyAny>)>,
    ) -> PyResult<Self> {
        let mut problem = match terms {
            Terms::Packed(matrix) => build(parse(kind)?, count, matrix.entries())?,
            Terms::Tuples(tuples) => build(parse(kind)?, count, entries(&tuples)?)?,
        };
        for (variables, coefficient) in products {
            problem =
                problem.with_products([(variables, decimal(&coefficient)?)]).map_err(raise)?;
        }
        let problem = labelled(problem, labels)?.with_offset(decimal(offset)?);
        let sense = sense.map(parse).transpose()?.unwrap_or(problem.sense());
        Ok(Self(constrained(problem.with_sense(sense), rows)?))
    }

    /// A graph by the readers' rules for mirrored edges, repeats and loops, and their warnings.
    #[staticmethod]
    fn graph(
        count: usize,
        edges: Terms,
        labels: Option<Vec<String>>,
        listing: &str,
    ) -> PyResult<(Self, Vec<String>)> {
        let listing = match listing {
            "list" => Listing::List,
            "matrix" => Listing::Matrix,
            "parallel" => Listing::Parallel,
            _ => return Err(PyValueError::new_err("the listing is list, matrix or parallel")),
        };
        let (problem, warnings) = rules::graph(count, &edges.exact()?, listing).map_err(raise)?;
        Ok((Self(labelled(problem, labels)?), warnings))
    }

    /// The variable of each of a matrix's rows, and a warning.
    #[staticmethod]
    fn align(rows: Vec<String>, columns: Vec<String>) -> PyResult<(Vec<usize>, Option<String>)> {
        let alignment = rules::align(&rows, &columns).map_err(raise)?;
        Ok((alignment.rows, alignment.warning))
    }

    /// Which of a graph's numeric edge attributes is the weight, and warnings.
    #[staticmethod]
    fn weight_attribute(names: Vec<String>) -> PyResult<(Option<usize>, Vec<String>)> {
        rules::weight_attribute(&names).map_err(raise)
    }

    /// The two columns whose names say that they are the ends of edges.
    #[staticmethod]
    fn ends_by_name(names: Vec<String>) -> Option<[usize; 2]> {
        rules::ends_by_name(&names)
    }

    /// The columns of a data frame that hold the ends of its edges, and a warning.
    #[staticmethod]
    fn frame_ends(names: Vec<String>) -> PyResult<([usize; 2], Option<String>)> {
        rules::frame_ends(&names).map_err(raise)
    }

    /// Which of a data frame's other columns is the weight, and warnings.
    #[staticmethod]
    fn frame_weight(
        columns: Vec<(String, bool)>,
        wanted: Option<String>,
    ) -> PyResult<(Option<usize>, Vec<String>)> {
        rules::frame_weight(&columns, wanted.as_deref()).map_err(raise)
    }

    /// For pickling.
    fn __getnewargs__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let terms: Vec<_> = self.0.terms().map(|(i, j, value)| (i, j, value.to_string())).collect();
        let offset = self.0.offset().to_string();
        let rows: Vec<_> = self.0.constraints().iter().map(to_tuple).collect();
        let products: Vec<_> =
            self.0.products().map(|(variables, value)| (variables, value.to_string())).collect();
        (
            self.kind(),
            self.0.variables(),
            terms,
            offset,
            self.labels()?,
            self.sense(),
            rows,
            products,
        )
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
                "columns" => options.columns = Some(columns(value)?),
                "weight" => options.weight = Some(value.str()?.to_string()),
                "time_limit" => options.time_limit = Some(seconds(value.extract()?)?),
                _ => return Err(unknown()),
            }
            Ok(())
        })?;
        let job = |supervised: mcbb::Options| {
            options.cancel = supervised.cancel;
            let reading = mcbb::read(input, &options)?;
            Ok((reading, options.cancel.is_some_and(|cancel| cancel.load(Relaxed))))
        };
        let (reading, interrupted) = supervise(py, mcbb::Options::default(), job, |_| Ok(false))?;
        if interrupted {
            return Err(PyKeyboardInterrupt::new_err(()));
        }
        Ok((Self(reading.problem), reading.warnings))
    }

    fn with_sense(&self, sense: &Bound<PyAny>) -> PyResult<Self> {
        Ok(Self(self.0.clone().with_sense(parse(sense)?)))
    }

    fn with_constraints(
        &self,
        rows: Vec<RowTuple<Bound<PyAny>>>,
        cardinality: Option<usize>,
        fixed: Vec<(usize, i8)>,
        conflicts: Vec<(usize, usize)>,
    ) -> PyResult<Self> {
        let mut problem = constrained(self.0.clone(), rows)?;
        if let Some(ones) = cardinality {
            problem = problem.with_cardinality(ones);
        }
        for (variable, state) in fixed {
            problem = problem.with_fixed(variable, state).map_err(raise)?;
        }
        for (i, j) in conflicts {
            problem = problem.with_conflict(i, j).map_err(raise)?;
        }
        Ok(Self(problem))
    }

    fn constraint_count(&self) -> usize {
        self.0.constraints().len()
    }

    fn kind(&self) -> &'static str {
        self.0.kind().name()
    }

    fn sense(&self) -> &'static str {
        self.0.sense().name()
    }

    fn labels(&self) -> PyResult<Vec<String>> {
        let bytes = self.0.variables() * BYTES_PER_LABEL;
        rules::require_memory(bytes, "listing the labels").map_err(raise)?;
        Ok(self.0.labels().map(String::from).collect())
    }

    fn evaluate(&self, assignment: Vec<i8>) -> PyResult<String> {
        self.0.evaluate(&assignment).map(|value| value.to_string()).map_err(raise)
    }

    /// The assignment, and the reader's warnings.
    fn read_solution(&self, file: PathBuf) -> PyResult<(Vec<i8>, Vec<String>)> {
        rules::solution_and_warnings(&self.0, file).map_err(raise)
    }
}
