//! Problems, from lists of terms or from files.

use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;

use mcbb::front::Group;
use mcbb::rules::{self, Listing, Spelling, StandIns};
use mcbb::{Decimal, Kind};
use pyo3::exceptions::{PyKeyboardInterrupt, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyList, PyTuple};

use crate::array::Packed;
use crate::constraints::{RowTuple, add_rows, add_stated_rows, require_rows, to_tuple, tolerate};
use crate::domains::{
    MonomialTuple, PyDomain, domains_of, monomial, monomial_tuple, parts_of, with_domains,
    with_spins,
};
use crate::errors::raise;
use crate::memory;
use crate::options::{decimal, parse, request};
use crate::supervisor::supervise;

/// A label as Rust's string, as Python's, and as the number that it may become, with their lists.
const BYTES_PER_LABEL: usize = 160;
/// A label's hash and index, and a pair of indices if it resembles another.
const BYTES_PER_COMPARISON: usize = 48;
/// A term in a vector that grows, or an edge while the readers' rules pair it with its mirror image.
const BYTES_PER_TERM: usize = 96;
/// A product in a vector that grows, and each of its variables.
const BYTES_PER_PRODUCT: usize = 200;
const BYTES_PER_FACTOR: usize = 24;
/// A pickle's strings and tuples, in Rust and in Python, take up to this many times the problem's memory.
const PICKLE_GROWTH: usize = 16;

const BUILDING: &str = "building the problem";

#[pyclass(frozen, name = "Problem", module = "mcbb._native")]
pub struct PyProblem(pub mcbb::Problem);

/// The rest of a pickle: the number of parts and whether they are balanced, and the two fields of [`StandIns`].
type Extras = (Option<(usize, bool)>, Vec<String>, Option<(String, String)>);

/// The terms, the other products, the offset and the rows, with each number as its text.
type Coefficients = (Vec<(usize, usize, String)>, Vec<MonomialTuple>, String, Vec<RowTuple>);

/// Tuples of two indices and a number.
fn entries(terms: &Bound<PyAny>) -> PyResult<Vec<(usize, usize, Decimal)>> {
    let mut entries = Vec::new();
    for item in terms.try_iter()? {
        let (i, j, coefficient): (usize, usize, Bound<PyAny>) = item?.extract()?;
        memory::push(&mut entries, (i, j, decimal(&coefficient)?), BUILDING)?;
    }
    Ok(entries)
}

fn build<W: TryInto<Decimal, Error: std::fmt::Display>>(
    kind: Kind,
    count: usize,
    term_count: usize,
    terms: impl IntoIterator<Item = (usize, usize, W)>,
) -> PyResult<mcbb::Problem> {
    memory::require(term_count * BYTES_PER_TERM, BUILDING)?;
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
                let mut entries = Vec::new();
                for (i, j, element) in matrix.entries() {
                    let weight = Decimal::try_from(element).map_err(|error| {
                        PyValueError::new_err(format!("term ({i}, {j}): {error}"))
                    })?;
                    memory::push(&mut entries, (i, j, weight), BUILDING)?;
                }
                Ok(entries)
            }
        }
    }
}

/// `problem` with a list of (factors, coefficient) as well.
fn add_products(mut problem: mcbb::Problem, products: &Bound<PyList>) -> PyResult<mcbb::Problem> {
    if products.is_empty() {
        return Ok(problem);
    }
    // Short products join the terms, which may then have to move.
    let mut bytes = 2 * memory::footprint(&problem);
    for product in products {
        bytes += BYTES_PER_PRODUCT + product.get_item(0)?.len()? * BYTES_PER_FACTOR;
    }
    memory::require(bytes, BUILDING)?;
    for product in products {
        problem = problem.with_monomials([monomial(&product)?]).map_err(raise)?;
    }
    Ok(problem)
}

fn labelled(problem: mcbb::Problem, labels: Option<&Bound<PyList>>) -> PyResult<mcbb::Problem> {
    let Some(labels) = labels else { return Ok(problem) };
    let mut bytes = 0;
    for label in labels {
        bytes += BYTES_PER_LABEL + 4 * label.len()?;
    }
    memory::require(bytes, "labelling the problem")?;
    problem.with_labels(labels.extract::<Vec<String>>()?).map_err(raise)
}

#[pymethods]
impl PyProblem {
    #[new]
    #[pyo3(signature = (kind, count, terms, offset, labels, sense=None, rows=None, products=None, row_tolerance=None, spins=Vec::new(), domains=None, extras=None))]
    #[expect(clippy::too_many_arguments, reason = "a pickle holds them in one tuple")]
    fn new(
        kind: &Bound<PyAny>,
        count: usize,
        terms: Terms,
        offset: &Bound<PyAny>,
        labels: Option<&Bound<PyList>>,
        sense: Option<&Bound<PyAny>>,
        rows: Option<&Bound<PyList>>,
        products: Option<&Bound<PyList>>,
        row_tolerance: Option<&Bound<PyAny>>,
        spins: Vec<usize>,
        domains: Option<&Bound<PyList>>,
        extras: Option<Extras>,
    ) -> PyResult<Self> {
        let kind = parse(kind)?;
        let mut problem = match terms {
            Terms::Packed(matrix) => {
                build(kind, count, matrix.entries().count(), matrix.entries())?
            }
            Terms::Tuples(tuples) => {
                let entries = entries(&tuples)?;
                build(kind, count, entries.len(), entries)?
            }
        };
        problem = labelled(problem, labels)?.with_offset(decimal(offset)?);
        if let Some(domains) = domains {
            problem = with_domains(problem, domains)?;
        } else if !spins.is_empty() {
            problem = with_spins(problem, &spins)?;
        }
        let (parts, names, pushed) = extras.unwrap_or_default();
        let pushed =
            pushed.map(|(name, sense)| Ok((name, sense.parse()?))).transpose().map_err(raise)?;
        problem = problem.with_stand_ins(StandIns { names, pushed });
        if let Some((count, are_balanced)) = parts {
            problem = problem.with_parts(count).map_err(raise)?;
            if are_balanced {
                problem = problem.with_balanced_parts().map_err(raise)?;
            }
        }
        if let Some(products) = products {
            problem = add_products(problem, products)?;
        }
        if let Some(sense) = sense {
            problem = problem.with_sense(parse(sense)?);
        }
        if let Some(rows) = rows {
            problem = add_rows(problem, rows)?;
        }
        tolerate(problem, row_tolerance).map(Self)
    }

    /// A graph by the readers' rules for mirrored edges, repeats and loops, and their warnings.
    #[staticmethod]
    fn graph(
        count: usize,
        edges: Terms,
        labels: Option<&Bound<PyList>>,
        listing: &str,
    ) -> PyResult<(Self, Vec<String>)> {
        let listing = match listing {
            "list" => Listing::List,
            "matrix" => Listing::Matrix,
            "parallel" => Listing::Parallel,
            _ => return Err(PyValueError::new_err("the listing is list, matrix or parallel")),
        };
        let edges = edges.exact()?;
        memory::require(edges.len() * BYTES_PER_TERM, BUILDING)?;
        let (problem, warnings) = rules::graph(count, &edges, listing).map_err(raise)?;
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

    fn coefficients(&self) -> PyResult<Coefficients> {
        let labels = self.0.variables() * BYTES_PER_LABEL;
        let bytes = PICKLE_GROWTH * memory::footprint(&self.0) + labels;
        memory::require(bytes, "handing over the problem's coefficients")?;
        Ok((
            self.0.terms().map(|(i, j, value)| (i, j, value.to_string())).collect(),
            self.0.monomials().map(monomial_tuple).collect(),
            self.0.offset().to_string(),
            self.0.constraints().iter().map(to_tuple).collect(),
        ))
    }

    /// For pickling.
    fn __getnewargs__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let (terms, products, offset, mut rows) = self.coefficients()?;
        // The only rows of parts that are alike are those that balance them, which are made again.
        let alike = self.0.alike_parts();
        rows.retain(|_| alike.is_none());
        let StandIns { names, pushed } = self.0.stand_ins().clone();
        let parts = alike.or(self.parts().map(|count| (count, false)));
        let extras: Extras = (parts, names, pushed.map(|(name, sense)| (name, sense.to_string())));
        (
            self.kind(),
            self.0.variables(),
            terms,
            offset,
            self.labels()?,
            self.sense(),
            rows,
            products,
            self.0.row_tolerance().map(|share| share.to_string()),
            Vec::<usize>::new(),
            self.domains()?,
            extras,
        )
            .into_pyobject(py)
    }

    /// The problem, and the reader's warnings.
    #[staticmethod]
    fn read(py: Python, input: PathBuf, keywords: &Bound<PyDict>) -> PyResult<(Self, Vec<String>)> {
        let request =
            request(keywords, |entry| entry.group == Group::Reading || entry.name == "time_limit")?;
        let mut options = request.reading;
        options.time_limit = request.options.time_limit;
        let job = |supervised: mcbb::Options| {
            options.cancel = supervised.cancel;
            let reading = mcbb::read(input, &options)?;
            Ok((reading, options.cancel.is_some_and(|cancel| cancel.load(Relaxed))))
        };
        let mut on_one_thread = mcbb::Options::default();
        on_one_thread.threads = 1;
        let (reading, interrupted) = supervise(py, on_one_thread, job, |_| Ok(false))?;
        if interrupted {
            return Err(PyKeyboardInterrupt::new_err(()));
        }
        Ok((Self(reading.problem), reading.warnings))
    }

    fn with_sense(&self, sense: &Bound<PyAny>) -> PyResult<Self> {
        Ok(Self(memory::copy(&self.0)?.with_sense(parse(sense)?)))
    }

    /// A copy, with the changes that the options of the groups `problem` and `partition` ask for.
    fn amended(&self, keywords: &Bound<PyDict>) -> PyResult<Self> {
        let request =
            request(keywords, |entry| matches!(entry.group, Group::Problem | Group::Partition))?;
        request.amended(memory::copy(&self.0)?).map(Self).map_err(raise)
    }

    fn with_constraints(
        &self,
        rows: &Bound<PyList>,
        fixed: &Bound<PyList>,
        conflicts: &Bound<PyList>,
        row_tolerance: Option<&Bound<PyAny>>,
    ) -> PyResult<Self> {
        let mut problem = add_rows(memory::copy(&self.0)?, rows)?;
        require_rows(&problem, std::iter::repeat_n(2, fixed.len() + conflicts.len()))?;
        for pair in fixed {
            let (variable, state) = pair.extract()?;
            problem = problem.with_fixed_state(variable, state).map_err(raise)?;
        }
        for pair in conflicts {
            let (i, j) = pair.extract()?;
            problem = problem.with_conflict(i, j).map_err(raise)?;
        }
        tolerate(problem, row_tolerance).map(Self)
    }

    /// A copy with the rows of a dimod model.
    fn with_stated(&self, rows: &Bound<PyList>) -> PyResult<Self> {
        add_stated_rows(memory::copy(&self.0)?, rows).map(Self)
    }

    fn domains(&self) -> PyResult<Option<Vec<PyDomain>>> {
        domains_of(&self.0)
    }

    fn parts(&self) -> Option<usize> {
        parts_of(&self.0)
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
        memory::require(self.0.variables() * BYTES_PER_LABEL, "listing the labels")?;
        Ok(self.0.labels().map(String::from).collect())
    }

    /// A warning if labels look alike. Identifiers may differ by case.
    fn lookalike_labels(&self, are_identifiers: bool) -> PyResult<Option<String>> {
        memory::require(self.0.variables() * BYTES_PER_COMPARISON, "comparing the labels")?;
        let spelling = if are_identifiers { Spelling::Identifier } else { Spelling::FreeText };
        rules::lookalike_labels(&self.0, spelling).map_err(raise)
    }

    fn evaluate(&self, assignment: Vec<i64>) -> PyResult<String> {
        self.0.evaluate_states(&assignment).map(|value| value.to_string()).map_err(raise)
    }

    /// The assignment, and the reader's warnings.
    fn read_solution<'py>(
        &self,
        py: Python<'py>,
        file: PathBuf,
    ) -> PyResult<(Bound<'py, PyBytes>, Vec<String>)> {
        memory::require(self.0.variables() * BYTES_PER_LABEL, "reading the solution")?;
        let (assignment, warnings) = rules::solution_and_warnings(&self.0, file).map_err(raise)?;
        Ok((memory::states(py, &assignment)?, warnings))
    }
}
