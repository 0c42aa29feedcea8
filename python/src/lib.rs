//! `mcbb._native`: the solver, for the Python code in `mcbb/`. Results cross over as JSON.

mod array;
mod cluster;
mod constraints;
mod domains;
mod errors;
mod flat;
mod memory;
mod options;
mod problem;
mod start;
mod study;
mod supervisor;
mod wording;

use std::ffi::OsString;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Mutex;

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use errors::{VerificationError, raise};
use problem::PyProblem;
use supervisor::supervise;

/// A listed value as JSON, in a string that grows and then as Python's bytes.
const BYTES_PER_VALUE: usize = 128;

fn json(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).expect("every key is a string")
}

/// A result's JSON and its assignment, the values of a list or of samples as JSON and their assignments, and any
/// marginals as JSON.
type Reply<'py> = (String, Bound<'py, PyBytes>, Bound<'py, PyBytes>, Bound<'py, PyBytes>, String);

/// Solves, or with `counts` counts. `progress` gets the state as JSON, and answers whether to stop. So does
/// `is_cancelled`, which gets nothing and is asked from the start.
#[pyfunction]
#[pyo3(signature = (problem, options, progress, counts = false, is_cancelled = None))]
fn solve<'py>(
    py: Python<'py>,
    problem: &PyProblem,
    options: &Bound<PyDict>,
    progress: Option<Py<PyAny>>,
    counts: bool,
    is_cancelled: Option<Py<PyAny>>,
) -> PyResult<Reply<'py>> {
    let latest = Mutex::new(None);
    let exchange = |state: Option<String>| {
        latest.lock().ok().and_then(|mut latest| std::mem::replace(&mut *latest, state))
    };
    let job = |options| {
        let report = |state: &mcbb::Progress| {
            exchange(Some(json(state)));
            ControlFlow::Continue(())
        };
        if counts {
            mcbb::count_with(&problem.0, &options, report)
        } else {
            mcbb::solve_with(&problem.0, &options, report)
        }
    };
    let tick = |py: Python| match progress.as_ref().zip(exchange(None)) {
        Some((progress, state)) => progress.call1(py, (state,))?.is_truthy(py),
        None => is_cancelled.as_ref().map_or(Ok(false), |ask| ask.call0(py)?.is_truthy(py)),
    };
    let outcome = supervise(py, options::convert(options)?, job, tick)?;
    let assignment = memory::states(py, &outcome.states())?;
    let entries = outcome.samples.as_ref().unwrap_or(&outcome.solutions);
    memory::require(entries.len() * BYTES_PER_VALUE, "handing over the list")?;
    let values: Vec<_> = entries.iter().map(|entry| &entry.value).collect();
    let values = memory::bytes(py, json(&values).as_bytes())?;
    let listed = memory::listed_states(py, entries, problem.0.variables())?;
    Ok((json(&outcome), assignment, values, listed, json(&outcome.marginals)))
}

#[pyfunction]
fn heuristic<'py>(
    py: Python<'py>,
    problem: &PyProblem,
    method: &str,
    options: &Bound<PyDict>,
) -> PyResult<(String, Bound<'py, PyBytes>)> {
    let method = method.parse().map_err(raise)?;
    let job = |options| mcbb::heuristic(&problem.0, method, &options);
    let outcome = supervise(py, options::convert(options)?, job, |_| Ok(false))?;
    Ok((json(&outcome), memory::states(py, &outcome.states())?))
}

#[pyfunction]
fn bound(py: Python, problem: &PyProblem, options: &Bound<PyDict>) -> PyResult<String> {
    let job = |options| mcbb::bound(&problem.0, &options);
    supervise(py, options::convert(options)?, job, |_| Ok(false)).map(|outcome| json(&outcome))
}

#[pyfunction]
fn explain(py: Python, problem: &PyProblem, options: &Bound<PyDict>) -> PyResult<String> {
    memory::require(2 * memory::footprint(&problem.0), "copying the constraints")?;
    let job = |options| mcbb::explain(&problem.0, &options);
    supervise(py, options::convert(options)?, job, |_| Ok(false)).map(|outcome| json(&outcome))
}

/// The decimal that a float stands for, if it is in range.
#[pyfunction]
fn shortest(float: f64) -> Option<String> {
    mcbb::Decimal::try_from(float).ok().map(|decimal| decimal.to_string())
}

#[pyfunction]
fn verify(py: Python, problem: &PyProblem, file: PathBuf, bisection: bool) -> PyResult<String> {
    if bisection {
        memory::require(2 * memory::footprint(&problem.0), "stating the bisection")?;
    }
    let job = || {
        if bisection {
            mcbb::rules::verify_bisection(&problem.0, &file)
        } else {
            mcbb::verify(&problem.0, &file)
        }
    };
    py.detach(job).map(|verified| json(&verified)).map_err(raise)
}

#[pyfunction]
#[pyo3(name = "main")]
fn command(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| mcbb::cli::run(arguments))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    mcbb::front::set_wording(wording::as_keyword);
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("VerificationError", module.py().get_type::<VerificationError>())?;
    module.add_class::<PyProblem>()?;
    module.add_class::<cluster::PyCampaign>()?;
    module.add_class::<flat::PyFlatModel>()?;
    module.add_class::<study::PyStudy>()?;
    module.add_function(wrap_pyfunction!(solve, module)?)?;
    module.add_function(wrap_pyfunction!(heuristic, module)?)?;
    module.add_function(wrap_pyfunction!(bound, module)?)?;
    module.add_function(wrap_pyfunction!(explain, module)?)?;
    module.add_function(wrap_pyfunction!(start::repair, module)?)?;
    module.add_function(wrap_pyfunction!(memory::require, module)?)?;
    module.add_function(wrap_pyfunction!(options::keywords, module)?)?;
    module.add_function(wrap_pyfunction!(shortest, module)?)?;
    module.add_function(wrap_pyfunction!(verify, module)?)?;
    module.add_function(wrap_pyfunction!(command, module)?)?;
    module.add_function(wrap_pyfunction!(cluster::work, module)?)
}
